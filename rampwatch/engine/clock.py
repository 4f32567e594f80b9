"""The market's clock: trade days, hours ending and day types."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import DAY, MONTH, Bools, Days, Ints
from rampwatch.engine.epoch import HOUR_SECONDS, HOUR_US
from rampwatch.engine.months import day_label, first_day, shift

PACIFIC = "America/Los_Angeles"
EASTERN = "America/New_York"
_CLOCK_NAMES = {
    PACIFIC: "Pacific",
    "America/Phoenix": "Arizona",
    "America/Denver": "Mountain",
    "America/Chicago": "Central",
    EASTERN: "Eastern",
    "Etc/GMT+5": "Eastern Standard",
}
DAY_SPAN = 1 << 20
"""More days than any date has, so that a group's number and a day fit one sortable key."""


def clock_name(zone: str) -> str:
    return _CLOCK_NAMES.get(zone, zone)


def clock_label(start: datetime, zone: str) -> str:
    """Such as "2 Nov 2025 01:15 PST". The zone tells the two autumn hours apart."""
    local = pd.Timestamp(start).tz_convert(zone)
    return f"{day_label(local)} {local:%H:%M %Z}"


def hour_label(start: datetime, zone: str) -> str:
    local = pd.Timestamp(start).tz_convert(zone)
    return f"{day_label(local)}, hour ending {local.hour + 1}"


def microseconds(times: pd.Series | pd.Index) -> Ints:
    """Since 1970 UTC, whatever unit the times are held in."""
    return pd.DatetimeIndex(times).as_unit("us").asi8


def wall_clock(times: pd.Series | pd.DatetimeIndex, zone: str) -> pd.DatetimeIndex:
    """Zone-aware times as a wall clock shows them, which charts draw alike for every viewer."""
    return pd.DatetimeIndex(times).tz_convert(zone).tz_localize(None)


def midnights(days: Sequence[date] | Days | pd.Series, zone: str) -> pd.DatetimeIndex:
    """When each day begins. Some countries change their clocks at midnight, and so skip or repeat it."""
    walls = pd.DatetimeIndex(days).as_unit("us")
    return walls.tz_localize(zone, ambiguous=np.ones(len(walls), dtype=bool), nonexistent="shift_forward")


def day_hours(days: pd.Series, zones: pd.Series) -> pd.Series:
    """The 23, 24 or 25 hours of each day, on the clock that `zones` names for it."""
    hours = pd.Series(24.0, days.index)
    for zone, own in days.groupby(zones):
        hours[own.index] = (midnights(own + pd.Timedelta(days=1), zone) - midnights(own, zone)) / pd.Timedelta(hours=1)
    return hours


def interval_starts(months: Sequence[str], zone: str, minutes: int) -> pd.DatetimeIndex:
    """In UTC, every interval from the first of `months` to the last on this clock."""
    edges = midnights([first_day(min(months)), first_day(shift(max(months), 1))], zone)
    return pd.date_range(*edges, freq=f"{minutes}min", inclusive="left", unit="us").tz_convert("UTC")


def trade_day_and_hour(times: pd.Series | pd.DatetimeIndex, zone: str) -> tuple[Days, Ints]:
    """Trade day and hour ending (1 to 24). The repeated autumn hour belongs to hour ending 2."""
    hours = microseconds(times) // HOUR_US
    if len(hours):
        # Offsets change on the hour, so converting each hour once is enough and much faster.
        first = hours.min()
        hours = _wall_hours(int(first), int(hours.max()), zone)[hours - first]
    return (hours // 24).astype("datetime64[D]"), hours % 24 + 1


@lru_cache(maxsize=64)
def _wall_hours(first: int, last: int, zone: str) -> Ints:
    """Hours since 1970 on the wall clock. Remembered, because every area and table asks for the same months."""
    grid = pd.to_datetime(np.arange(first, last + 1) * HOUR_SECONDS, unit="s", utc=True)
    return microseconds(wall_clock(grid, zone)) // HOUR_US


def last_hour_ending(first: int, hours: int) -> int:
    """The last hour ending of a window of hours, which may run past midnight."""
    return (first + hours - 2) % 24 + 1


def year_earlier(days: Days) -> Days:
    """The same date a year before, and 28 February for the 29th."""
    month = days.astype("datetime64[M]")
    start, end = (month - 12 * MONTH).astype(days.dtype), (month - 11 * MONTH).astype(days.dtype)
    return np.minimum(start + (days - month.astype(days.dtype)), end - DAY)


def is_weekend(days: Days, *, holidays: bool) -> Bools:
    """Saturdays and Sundays, and with `holidays` NERC's six as well."""
    return ~(np.is_busday(days, busdaycal=_nerc_calendar()) if holidays else np.is_busday(days))


@cache
def _nerc_calendar() -> np.busdaycalendar:
    years = np.arange("1990", "2100", dtype="datetime64[Y]")

    def month(number: int) -> Days:
        return (years.astype("datetime64[M]") + (number - 1) * MONTH).astype("datetime64[D]")

    fixed = np.concatenate([month(1), month(7) + 3 * DAY, month(12) + 24 * DAY])
    return np.busdaycalendar(
        holidays=np.concatenate(
            [
                # NERC moves a Sunday holiday to Monday and leaves a Saturday one.
                np.busday_offset(fixed, 0, roll="forward", weekmask="1111110"),
                np.busday_offset(month(6), -1, roll="forward", weekmask="Mon"),
                np.busday_offset(month(9), 0, roll="forward", weekmask="Mon"),
                np.busday_offset(month(11), 3, roll="forward", weekmask="Thu"),
            ]
        )
    )
