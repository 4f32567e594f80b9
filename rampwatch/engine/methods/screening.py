"""Finds bad readings in load, solar and wind, actual or forecast. Nothing here alters a reading.

A fault leaves the series abruptly and comes back as abruptly. A real ramp, however steep, does not come back.
Every limit is a multiple of what was usual in the days before.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rampwatch.engine.arrays import Bools, Floats, runs
from rampwatch.engine.methods.excursions import JUMP_SHARES, excursions
from rampwatch.engine.methods.spikes import FEW_READINGS, dropouts, longest_spike, spikes
from rampwatch.engine.methods.usual import DAY_MINUTES, Usual, before, by_day, quantiles, usual

JUMP_OVER_USUAL = 4
"""A jump is this many times the series' usual large step, ..."""
MATERIAL_SHARE = 0.02
"""... and at least this share of the level of the area's largest component."""
SHORTEST_FROZEN_MINUTES = 60
STUCK_HOURS = {"load": 8, "solar": 24, "wind": 24}
"""For load half as long will do, if it then has to catch up."""
LOAD_TIMES_HIGH = 3
LOAD_SHARE_OF_LOW = 0.2
"""No weather triples a day's high within three weeks, or takes four fifths off its low."""
PLANT_TIMES_PEAK = 10
SCHEDULE_DAYS = 5
"""From the day on which an hourly reading has stood out this many days running, it is a schedule, not a fault."""
DAYS_BACK, DAYS_AHEAD = 27, 2
"""Readings further off than this have no bearing on a reading's findings."""


@dataclass(frozen=True)
class Findings:
    """Masks over one component's readings."""

    spike: Bools
    dropout: Bools
    bad_run: Bools
    """Too long for a spike."""
    frozen: Bools
    stuck: Bools
    """Frozen for so long that the reading cannot be near the truth."""

    @property
    def set_aside(self) -> Bools:
        """Readings that are frozen briefly are only flagged: they are wrong by an unknown and often small amount."""
        return self.spike | self.dropout | self.bad_run | self.stuck


def screen(
    components: Mapping[str, Floats], step_minutes: int, *, is_forecast: bool = False, area_mw: Floats | None = None
) -> dict[str, Findings]:
    """Screen `load`, `solar` and `wind` readings on an unbroken grid of whole days, where NaN is missing.

    For a part of an area, `area_mw` is the usual level of the whole.
    """
    usuals = {
        name: usual(_credible(values, step_minutes) if name == "load" else values, step_minutes)
        for name, values in components.items()
    }
    largest_mw = np.fmax.reduce([np.abs(of.peak_mw) for of in usuals.values()]) if usuals else 0
    material_mw = np.fmax(1.0, MATERIAL_SHARE * (largest_mw if area_mw is None else area_mw))
    return {
        name: _screen(name, values, step_minutes, usuals[name], material_mw, is_forecast)
        for name, values in components.items()
    }


def mismatched(forecast_mw: Floats, actual_mw: Floats) -> Bools:
    """Hours in which a load and its forecast differ tenfold, for a fault that is too old to stand out from its past.

    Both should be without the readings that are already set aside.
    """
    larger_mw = np.maximum(forecast_mw, actual_mw)
    is_tenfold = np.minimum(forecast_mw, actual_mw) < larger_mw / PLANT_TIMES_PEAK
    if not is_tenfold.any():
        return is_tenfold
    normal = usual(larger_mw, 60)
    return is_tenfold & (normal.low_mw > LOAD_SHARE_OF_LOW * normal.high_mw) & (larger_mw > normal.low_mw / 2)


def _credible(load_mw: Floats, step_minutes: int) -> Floats:
    """The loads that may define what is usual: above zero, and under three times their day's median."""
    days = by_day(np.where(load_mw > 0, load_mw, np.nan), DAY_MINUTES // step_minutes)
    middle_mw = quantiles(days, 0.5)[0][:, None]
    return np.where(days < LOAD_TIMES_HIGH * middle_mw, days, np.nan).ravel()[: len(load_mw)]


def _screen(
    name: str, values: Floats, step_minutes: int, normal: Usual, material_mw: Floats, is_forecast: bool
) -> Findings:
    is_load = name == "load"
    small_mw = MATERIAL_SHARE * np.nan_to_num(np.abs(normal.peak_mw))
    jump_mw = np.fmax(material_mw, JUMP_OVER_USUAL * normal.step_mw)
    dropout, wrong = _impossible_load(values, step_minutes, normal) if is_load else _impossible_output(values, normal)
    if not is_load:
        dropout |= dropouts(values, step_minutes, jump_mw, small_mw)
    repeats = frozen(values, step_minutes, small_mw) & ~dropout
    if not is_load:  # Plants do sit at their full output for hours.
        repeats &= (values < normal.peak_mw) | (normal.low_mw > normal.peak_mw / 2)
    stuck = _stuck(values, repeats, name, step_minutes, normal, material_mw)
    left = np.where(dropout | wrong | stuck, np.nan, values)
    if is_load and step_minutes == 60:
        odd = excursions(left, normal, material_mw, is_forecast=is_forecast)
    else:
        odd = spikes(left, step_minutes, jump_mw)
        if is_load:
            odd |= _long_excursions(np.where(odd, np.nan, left), 60 // step_minutes, material_mw, is_forecast)
    if step_minutes == 60:
        odd &= ~_recurs_daily(odd & ~_in_runs_of(odd, FEW_READINGS + 1))
    wrong = (wrong | odd) & ~stuck
    long = _in_runs_of(wrong, longest_spike(step_minutes) + 1)
    return Findings(wrong & ~long, dropout, long, repeats & ~wrong, stuck)


def _impossible_load(values: Floats, step_minutes: int, normal: Usual) -> tuple[Bools, Bools]:
    """Loads at or below zero, and those of the wrong magnitude. A net load that often nears zero may also cross it."""
    keeps_up = normal.low_mw > LOAD_SHARE_OF_LOW * normal.high_mw
    gone = ((values == 0) & ((normal.high_mw > 0) | _precedes_load(values, step_minutes))) | (
        keeps_up & (values < MATERIAL_SHARE * normal.low_mw)
    )
    times_high = np.where(keeps_up, LOAD_TIMES_HIGH, PLANT_TIMES_PEAK)
    wrong = np.abs(values) > times_high * np.fmax(np.abs(normal.high_mw), np.abs(normal.low_mw))
    return gone, (wrong | (keeps_up & (values < LOAD_SHARE_OF_LOW * normal.low_mw))) & ~gone


def _precedes_load(values: Floats, step_minutes: int) -> Bools:
    """Within a day before a positive reading. A record may open with zeros, when nothing is usual yet."""
    so_far = np.cumsum(values > 0)
    return so_far[np.minimum(np.arange(len(values)) + DAY_MINUTES // step_minutes, len(values) - 1)] > so_far


def _impossible_output(values: Floats, normal: Usual) -> tuple[Bools, Bools]:
    """Wind or solar far below zero, and wind or solar far above its recent peak. A new plant is exempt from both."""
    has_run = normal.peak_mw > 1
    negative = has_run & (values < np.minimum(normal.low_mw, 0) - normal.peak_mw / 2)
    for start, end in zip(*runs(negative), strict=True):
        # Storage behind the same meter takes it below zero by degrees.
        negative[start:end] = not values[start - 1] - values[start] < normal.peak_mw[start]
    return negative, has_run & (values > PLANT_TIMES_PEAK * normal.peak_mw)


def _stuck(values: Floats, repeats: Bools, name: str, step_minutes: int, normal: Usual, material_mw: Floats) -> Bools:
    """Readings that repeat for hours in a series that usually moves. The first of them is taken as true."""
    found = np.zeros(len(values), dtype=bool)
    if not _in_runs_of(repeats, STUCK_HOURS[name] * 30 // step_minutes).any():
        return found
    steps = by_day(np.abs(np.diff(values, prepend=np.nan)), DAY_MINUTES // step_minutes)
    would_move = before(steps, 0.75).ravel() > 0
    for start, end in zip(*runs(repeats[1:] & (values[1:] == values[:-1])), strict=True):
        if would_move[start + 1 : end + 1].mean() < 1 / 3:
            continue
        # Rounded readings do repeat on a plateau, but then go on without having to catch up.
        catches_up = end + 1 < len(values) and abs(values[end + 1] - values[end]) > 2 * normal.step_mw[start]
        hours = (end - start + 1) * step_minutes / 60
        found[start + 1 : end + 1] = hours >= STUCK_HOURS[name] / (2 if catches_up and name == "load" else 1)
    return found & normal.moves & (np.fmax(normal.peak_mw, values) - np.fmin(normal.low_mw, values) > material_mw)


def _long_excursions(values: Floats, per_hour: int, material_mw: Floats, is_forecast: bool) -> Bools:
    """Long faults in readings finer than hourly: found in hourly samples, then cut at the largest step at each end."""
    found, hourly = np.zeros(len(values), dtype=bool), values[::per_hour]
    steps = np.nan_to_num(np.abs(np.diff(values, prepend=np.nan, append=np.nan)))
    normal = usual(hourly, 60)
    odd = excursions(hourly, normal, material_mw[::per_hour], is_forecast=is_forecast)
    for start, end in zip(*runs(odd), strict=True):
        opens, closes = (max((hour - 1) * per_hour + 1, 0) for hour in (start, end))
        first, after = (at + np.argmax(steps[at : at + per_hour]) for at in (opens, closes))
        # What is abrupt from hour to hour may be smooth in the readings between.
        is_jump = steps[[first, after]] > [steps[at : at + per_hour].sum() / 2 for at in (opens, closes)]
        found[first:after] = (is_jump & (steps[[first, after]] > JUMP_SHARES[0] * normal.high_mw[start])).any()
    return found & ~np.isnan(values)


def _in_runs_of(mask: Bools, fewest: int) -> Bools:
    found = np.zeros(len(mask), dtype=bool)
    for start, end in zip(*runs(mask), strict=True):
        found[start:end] = end - start >= fewest
    return found


def frozen(values: Floats, step_minutes: int, small_mw: Floats) -> Bools:
    """One value repeated for an hour or more. Values near zero, such as solar at night, do repeat."""
    found = np.zeros(len(values), dtype=bool)
    starts, ends = runs((values[1:] == values[:-1]) & (np.abs(values[1:]) > small_mw[1:]))
    long = ends - starts + 1 >= max(SHORTEST_FROZEN_MINUTES // step_minutes, FEW_READINGS + 1)
    for start, end in zip(starts[long], ends[long], strict=True):
        found[start : end + 1] = True
    return found


def _recurs_daily(hourly: Bools) -> Bools:
    found = np.zeros(len(hourly), dtype=bool)
    for hour in range(24 if hourly.sum() >= SCHEDULE_DAYS else 0):
        for start, end in zip(*runs(hourly[hour::24]), strict=True):
            found[hour::24][start + SCHEDULE_DAYS - 1 : end] = True
    return found
