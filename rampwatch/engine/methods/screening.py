"""Finds bad readings in load, solar and wind. Nothing here alters a reading.

A fault leaves the series abruptly and comes back as abruptly. A real ramp, however steep, does not come back.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rampwatch.engine.arrays import Bools, Floats, Ints

USUAL_STEP_QUANTILE = 0.9
JUMP_OVER_USUAL = 4
"""A jump is this many times the series' usual large step, ..."""
JUMP_OVER_NEARBY = 4
"""... this many times the median of the steps around it, ..."""
MATERIAL_SHARE = 0.02
"""... and at least this share of the level of the area's largest component."""
LONGEST_SPIKE_MINUTES = 30
LONGEST_DROPOUT_MINUTES = 360
SHORTEST_FROZEN_MINUTES = 60
SCHEDULE_DAYS = 5
"""An hourly reading that stands out at the same hour on this many days running is a schedule, not a fault."""

_NEARBY_STEPS = 8
_FEW_READINGS = 3
_JUMP_AT_EDGE = 3  # With one neighbour, only a far larger jump tells a fault from a real change.


@dataclass(frozen=True)
class Findings:
    """Masks over one component's readings."""

    spike: Bools
    dropout: Bools
    frozen: Bools

    @property
    def set_aside(self) -> Bools:
        """Frozen readings are only flagged: they are wrong by an unknown and often small amount."""
        return self.spike | self.dropout


def screen(components: Mapping[str, Floats], step_minutes: int) -> dict[str, Findings]:
    """Screen `load`, `solar` and `wind` readings on an unbroken grid, where NaN is missing."""
    levels = {name: _quantile(np.abs(values), 0.95) for name, values in components.items()}
    material_mw = max(1.0, MATERIAL_SHARE * max(levels.values(), default=0))
    found = {}
    for name, values in components.items():
        small_mw = MATERIAL_SHARE * levels[name]
        jump_mw = max(material_mw, JUMP_OVER_USUAL * _quantile(np.abs(np.diff(values)), USUAL_STEP_QUANTILE))
        dropout = dropouts(values, step_minutes, jump_mw, small_mw)
        if name == "load" and levels[name] > 0:
            dropout |= values == 0
        spike = spikes(np.where(dropout, np.nan, values), step_minutes, jump_mw)
        if step_minutes == 60:
            spike &= ~_recurs_daily(spike)
        stuck = frozen(values, step_minutes, small_mw) & ~dropout
        if name != "load" and stuck.any() and np.nanmin(values) < levels[name] / 2:
            stuck &= values < np.nanmax(values[~spike])  # Plants do sit at their full output for hours.
        found[name] = Findings(spike, dropout, stuck)
    return found


def spikes(values: Floats, step_minutes: int, jump_mw: float) -> Bools:
    """Short runs that a jump enters and a jump leaves, and that lie well beyond the readings on both sides."""
    longest = _longest_spike(step_minutes)
    found = np.zeros(len(values), dtype=bool)
    known = np.flatnonzero(~np.isnan(values))
    for places in np.split(known, np.flatnonzero(np.diff(known) > longest + 1) + 1):
        found[places] = _spikes_in_stretch(values[places], places, longest, jump_mw)
    return found


def dropouts(values: Floats, step_minutes: int, jump_mw: float, small_mw: float) -> Bools:
    """Runs at about zero between two readings that are far from it."""
    found = np.zeros(len(values), dtype=bool)
    starts, ends = runs(np.abs(values) <= small_mw / 4)
    inside = (starts > 0) & (ends < len(values))
    starts, ends = starts[inside], ends[inside]
    beside_mw = np.minimum(values[starts - 1], values[ends])
    short = (ends - starts <= _longest_spike(step_minutes)) & (beside_mw > 5 * small_mw)
    long = ((ends - starts) * step_minutes <= LONGEST_DROPOUT_MINUTES) & (beside_mw > jump_mw)
    # A series that is nearly always zero has no level to drop from.
    for start, end in zip(starts[short | long], ends[short | long], strict=True):
        found[start:end] = small_mw > 0
    return found


def frozen(values: Floats, step_minutes: int, small_mw: float) -> Bools:
    """One value repeated for an hour or more. Values near zero, such as solar at night, do repeat."""
    found = np.zeros(len(values), dtype=bool)
    starts, ends = runs((values[1:] == values[:-1]) & (np.abs(values[1:]) > small_mw))
    long = ends - starts + 1 >= max(SHORTEST_FROZEN_MINUTES // step_minutes, _FEW_READINGS + 1)
    for start, end in zip(starts[long], ends[long], strict=True):
        found[start : end + 1] = True
    return found


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """Where each run of True starts, and the place just after its end."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def _spikes_in_stretch(values: Floats, places: Ints, longest: int, jump_mw: float) -> Bools:
    found = np.zeros(len(values), dtype=bool)
    # A change across a few missing readings has had longer to build up.
    steps = np.abs(np.diff(values)) / np.sqrt(np.diff(places))
    large: list[int] = np.flatnonzero(steps > jump_mw).tolist()
    jumps = [at for at in large if steps[at] > JUMP_OVER_NEARBY * _nearby_step(steps, at)]
    good_from, unpaired = 0, []
    for number, before in enumerate(jumps):
        if before < good_from:
            continue
        exits = [at for at in jumps[number + 1 : number + 1 + longest] if at - before <= longest]
        exits = [at for at in exits if _stands_out(values[before : at + 2], jump_mw)]
        if exits:
            # A fault can swing both ways, so it ends where the series comes back closest.
            good_from = 1 + exits[np.argmin(np.abs(values[np.add(exits, 1)] - values[before]))]
            found[before + 1 : good_from] = True
        else:
            unpaired.append(before)
    for at in unpaired:
        if steps[at] > _JUMP_AT_EDGE * jump_mw:
            if at < _FEW_READINGS:
                found[: at + 1] = True
            elif at >= len(steps) - _FEW_READINGS:
                found[at + 1 :] = True
    return found


def _recurs_daily(hourly: Bools) -> Bools:
    found = np.zeros(len(hourly), dtype=bool)
    for hour in range(24):
        for start, end in zip(*runs(hourly[hour::24]), strict=True):
            found[hour::24][start:end] = end - start >= SCHEDULE_DAYS
    return found


def _stands_out(values: Floats, jump_mw: float) -> bool:
    """Whether all but the first and last value lie well outside the range of those two."""
    low, high = sorted((values[0], values[-1]))
    inner = values[1:-1]
    return bool(np.all((inner > high + jump_mw / 2) | (inner < low - jump_mw / 2)))


def _nearby_step(steps: Floats, at: int) -> float:
    return float(np.median(steps[max(at - _NEARBY_STEPS, 0) : at + _NEARBY_STEPS + 1]))


def _longest_spike(step_minutes: int) -> int:
    return max(LONGEST_SPIKE_MINUTES // step_minutes, _FEW_READINGS)


def _quantile(values: Floats, share: float) -> float:
    known = values[~np.isnan(values)]
    rank = int(share * (len(known) - 1))
    return float(np.partition(known, rank)[rank]) if len(known) else 0.0
