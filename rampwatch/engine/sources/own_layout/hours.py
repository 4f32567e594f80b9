"""Trade day, hour ending and interval, as the market labels its time."""

import re

import numpy as np
import pandas as pd

from rampwatch.engine.sources.cells import values
from rampwatch.engine.sources.cells.context import current, distinct, refuse

_HOUR = re.compile(r"(?:H[EB]?|HR)? ?(\d\d?)(?::00(?::00)?|[.,]0+)?( ?[*X])?", re.IGNORECASE)
_EXTRA_HOUR = 25


def hour_starts(
    days: pd.Series, text: pd.Series, kind: str, zones: pd.Series, series: np.ndarray, file: str
) -> tuple[pd.Series, pd.Series]:
    """The wall-clock start of each row's hour, and whether it is the second of the repeated hours (NaN: unknown).

    `kind` is `hour_ending`, `hour_beginning`, or `hour` where the header does not say.
    """
    ending, is_starred = _hours_ending(text, kind, file)
    length = _day_lengths(days, zones)
    is_long, is_short = length == 25, length == 23
    cause = "is on a day without a repeated hour; correct it, or name the file's clock with --timezone"
    refuse(((ending == _EXTRA_HOUR) | is_starred) & ~is_long, text, file, cause)

    def day_has(hour: int) -> pd.Series:
        return (ending == hour).groupby([series, days], dropna=False).transform("any")

    start, is_second = ending - 1, pd.Series(np.nan, text.index)
    if not (is_long | is_short).any():
        return days + pd.to_timedelta(start, "h"), is_second
    # The market skips hour ending 3 in spring. Other files skip 2, or count the day's hours from 1 to 23.
    counted = is_short & day_has(2) & day_has(3) & day_has(23) & ~day_has(24)
    start = start.mask(counted & (ending >= 3), ending)
    start = start.mask(is_short & day_has(1) & ~day_has(2) & (ending == 3), 1)
    has_extra = is_long & day_has(_EXTRA_HOUR)
    if counted.any():
        current().options.note(f"{file}: on the days of a clock change, hours are counted through, to 23 and to 25.")
        start = start.mask(has_extra & (ending >= 3), ending - 2)
        is_second = is_second.mask(has_extra, (ending == 3).astype(float))
    elif has_extra.any():
        current().options.note("Hour ending 25 is the repeated autumn hour, between hours ending 2 and 3.")
        start = start.mask(ending == _EXTRA_HOUR, 1)
        is_second = is_second.mask(has_extra, (ending == _EXTRA_HOUR).astype(float))
    if is_starred.any():
        has_star = is_starred.groupby([series, days], dropna=False).transform("any")
        is_second = is_second.mask(has_star, is_starred.astype(float))
    return days + pd.to_timedelta(start, "h"), is_second


def minutes_past(text: pd.Series, minutes: pd.Series, file: str) -> pd.Series:
    """How far into its hour each numbered interval starts. An hourly row may have interval 0, or none."""
    number = values.integers(text, file)
    number = number.mask((minutes == 60) & (number.fillna(0) == 0), 1)
    outside = minutes.notna() & ~number.between(1, 60 / minutes)
    refuse(outside, text, file, "is not an interval of its hour: 1 to 4 at 15 minutes, 1 to 12 at 5; correct it")
    return (number - 1) * minutes


def minutes_by_count(text: pd.Series, series: np.ndarray, file: str) -> pd.Series:
    """Interval lengths from how many intervals an hour has."""
    most = values.integers(text, file).fillna(0).clip(lower=1).groupby(series).transform("max")
    cause = "belongs to no hour of 1, 4, 12 or 60 intervals; give their length with --interval-minutes"
    refuse(~most.isin((1, 4, 12, 60)), text, file, cause)
    current().options.note("interval_minutes is taken from the number of intervals in an hour.")
    return 60 / most


def _hours_ending(text: pd.Series, kind: str, file: str) -> tuple[pd.Series, pd.Series]:
    codes, cells = distinct(text)
    found = [_HOUR.fullmatch(cell) for cell in cells]
    hours = pd.Series(np.array([int(hour[1]) if hour else np.nan for hour in found], float)[codes], text.index)
    is_starred = pd.Series(np.array([bool(hour and hour[2]) for hour in found], bool)[codes], text.index)
    refuse(hours.isna(), text, file, "is not the number of an hour; correct it")
    if kind == "hour":
        has_zero, has_24 = (hours == 0).any(), (hours >= 24).any()
        cause = f'may be an hour\'s end or its start; use --map "{text.name}=hour_ending" or hour_beginning'
        refuse(np.full(len(text), has_zero == has_24), text, file, cause)
        kind = "hour_beginning" if has_zero else "hour_ending"
    if kind == "hour_beginning":
        refuse(hours > 23, text, file, "is not an hour beginning, 0 to 23; correct it")
        return hours + 1, is_starred
    refuse(~hours.between(1, _EXTRA_HOUR), text, file, "is not an hour ending, 1 to 25; correct it")
    return hours, is_starred


def _day_lengths(days: pd.Series, zones: pd.Series) -> pd.Series:
    hours = pd.Series(24.0, days.index)
    for zone in zones.unique():
        rows = (zones == zone) & days.dt.year.between(1900, 2250)
        start, end = ((days[rows] + pd.Timedelta(days=step)).dt.tz_localize(zone, "NaT", "NaT") for step in (0, 1))
        hours[rows] = (end - start) / pd.Timedelta(hours=1)
    return hours
