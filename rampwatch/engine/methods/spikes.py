"""Short faults in wind, solar and any reading finer than hourly, found by the jumps at their two ends."""

import numpy as np

from rampwatch.engine.arrays import Bools, Floats, Ints, runs

JUMP_OVER_NEARBY = 4
"""A jump is this many times the median of the steps around it."""
LONGEST_SPIKE_MINUTES = 30
LONGEST_DROPOUT_MINUTES = 360
FEW_READINGS = 3

_NEARBY_STEPS = 8
_JUMP_AT_EDGE = 3  # With one neighbour, only a far larger jump tells a fault from a real change.


def spikes(values: Floats, step_minutes: int, jump_mw: Floats) -> Bools:
    """Short runs that a jump enters and a jump leaves, and that lie well beyond the readings on both sides."""
    longest = longest_spike(step_minutes)
    found = np.zeros(len(values), dtype=bool)
    known = np.flatnonzero(~np.isnan(values))
    for places in np.split(known, np.flatnonzero(np.diff(known) > longest + 1) + 1):
        found[places] = _spikes_in_stretch(values[places], places, longest, jump_mw[places])
    return found


def dropouts(values: Floats, step_minutes: int, jump_mw: Floats, small_mw: Floats) -> Bools:
    """Runs at about zero between two readings that are far from it."""
    found = np.zeros(len(values), dtype=bool)
    starts, ends = runs(np.abs(values) <= small_mw / 4)
    inside = (starts > 0) & (ends < len(values))
    starts, ends = starts[inside], ends[inside]
    beside_mw = np.minimum(values[starts - 1], values[ends])
    short = (ends - starts <= longest_spike(step_minutes)) & (beside_mw > 5 * small_mw[starts])
    long = ((ends - starts) * step_minutes <= LONGEST_DROPOUT_MINUTES) & (beside_mw > jump_mw[starts])
    # A series that is nearly always zero has no level to drop from.
    for start, end in zip(starts[short | long], ends[short | long], strict=True):
        found[start:end] = small_mw[start] > 0
    return found


def longest_spike(step_minutes: int) -> int:
    return max(LONGEST_SPIKE_MINUTES // step_minutes, FEW_READINGS)


def _spikes_in_stretch(values: Floats, places: Ints, longest: int, jump_mw: Floats) -> Bools:
    found = np.zeros(len(values), dtype=bool)
    # A change across a few missing readings has had longer to build up.
    steps = np.abs(np.diff(values)) / np.sqrt(np.diff(places))
    large: list[int] = np.flatnonzero(steps > jump_mw[1:]).tolist()
    jumps = [at for at in large if steps[at] > JUMP_OVER_NEARBY * _nearby_step(steps, at)]
    good_from, unpaired = 0, []
    for number, before in enumerate(jumps):
        if before < good_from:
            continue
        exits = [at for at in jumps[number + 1 : number + 1 + longest] if at - before <= longest]
        exits = [at for at in exits if _stands_out(values[before : at + 2], jump_mw[before])]
        if exits:
            # A fault can swing both ways, so it ends where the series comes back closest.
            good_from = 1 + exits[np.argmin(np.abs(values[np.add(exits, 1)] - values[before]))]
            found[before + 1 : good_from] = True
        else:
            unpaired.append(before)
    for at in unpaired:
        if steps[at] > _JUMP_AT_EDGE * jump_mw[at]:
            if at < FEW_READINGS:
                found[: at + 1] = True
            elif at >= len(steps) - FEW_READINGS:
                found[at + 1 :] = True
    return found


def _stands_out(values: Floats, jump_mw: float) -> bool:
    """Whether all but the first and last value lie well outside the range of those two."""
    low, high = sorted((values[0], values[-1]))
    inner = values[1:-1]
    return bool(np.all((inner > high + jump_mw / 2) | (inner < low - jump_mw / 2)))


def _nearby_step(steps: Floats, at: int) -> float:
    return float(np.median(steps[max(at - _NEARBY_STEPS, 0) : at + _NEARBY_STEPS + 1]))
