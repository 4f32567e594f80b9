"""Whether the month or the day comes first, where every date of a file fits both."""

import re
from collections.abc import Iterable, Sequence
from datetime import date

import numpy as np

from rampwatch.engine.epoch import DAY_SECONDS, HOUR_SECONDS

_CONSECUTIVE = "which gives consecutive days"

Reading = tuple[date, date, float]
"""The day with the month first, the day with the day first, and the seconds since its midnight."""


def likely(
    readings: Sequence[Reading], cells: Iterable[str], is_american: bool, is_series: bool
) -> tuple[str, str] | None:
    """`mdy` or `dmy` and the reason, or None where the file leaves it open."""
    written = [found.groups() for cell in cells if (found := re.search(r"(\d\d?)([-/.]) ?(\d\d?)", cell))]
    is_american = is_american and all(mark != "." for _, mark, _ in written)
    by_custom = ("mdy", "as is usual in North America") if is_american else None
    if not is_series:
        return by_custom
    days = {"mdy": {reading[0] for reading in readings}, "dmy": {reading[1] for reading in readings}}
    unbroken = [order for place, order in enumerate(days) if _runs_through_midnight(readings, place)]
    if len(unbroken) == 1:
        return unbroken[0], _CONSECUTIVE
    consecutive = [order for order in days if _follow_each_other(days[order])]
    if consecutive != ["dmy"]:
        return ("mdy", _CONSECUTIVE) if consecutive == ["mdy"] else by_custom
    if all(day.day == 1 for day in days["mdy"]):
        return by_custom  # The first of each month, or the first days of January.
    if not is_american:
        return "dmy", _CONSECUTIVE
    # A few days, or the same day of a few months. American spreadsheets write no leading zeros.
    if all(len(first) == len(second) == 2 for first, _, second in written):
        is_sparse = len(readings) == 2 and any(seconds for *_, seconds in readings)
        return by_custom if is_sparse else ("dmy", _CONSECUTIVE)
    return by_custom if len(days["dmy"]) <= 3 else None


def _follow_each_other(days: set[date]) -> bool:
    steps = np.diff(sorted(day.toordinal() for day in days))
    return bool(len(steps) and (steps == 1).mean() >= 0.5)


def _runs_through_midnight(readings: Sequence[Reading], place: int) -> bool:
    """Whether some time is followed within the hour by one of the next day."""
    times = np.unique([days[place].toordinal() * DAY_SECONDS + seconds for *days, seconds in readings])
    return bool(((np.diff(times) <= HOUR_SECONDS) & (np.diff(times // DAY_SECONDS) == 1)).any())
