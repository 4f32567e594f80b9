"""Months as `YYYY-MM` text, which sorts in order of time."""

import calendar
import re
from collections.abc import Iterable, Sequence
from datetime import date, timedelta

import numpy as np

from rampwatch.engine.arrays import Bools, Days
from rampwatch.engine.errors import RampwatchError


def parse_month(text: object) -> str:
    """Check a month that a user typed, or gave from Python."""
    match = re.fullmatch(r"([12][0-9]{3})-(0?[1-9]|1[0-2])", str(text).strip())
    if not match:
        raise RampwatchError(f"{text!r} is not a month. Write it as YYYY-MM, such as 2025-04.")
    return f"{match[1]}-{int(match[2]):02d}"


def month_of(day: date) -> str:
    return f"{day.year:04d}-{day.month:02d}"


def first_day(month: str) -> date:
    return date(int(month[:4]), int(month[5:]), 1)


def last_day(month: str) -> date:
    return first_day(shift(month, 1)) - timedelta(days=1)


def shift(month: str, count: int) -> str:
    year, index = divmod(int(month[:4]) * 12 + int(month[5:]) - 1 + count, 12)
    return f"{year:04d}-{index + 1:02d}"


def latest(months: Sequence[str], count: int | None) -> list[str]:
    """By the calendar, so that an old import does not stretch the period over years. None takes all."""
    return [month for month in months if count is None or month > shift(months[-1], -count)]


def month_range(first: str, last: str) -> tuple[str, ...]:
    """The months from `first` to `last`, both included."""
    count = (int(last[:4]) - int(first[:4])) * 12 + int(last[5:]) - int(first[5:]) + 1
    return tuple(shift(first, step) for step in range(count))


def month_label(month: str) -> str:
    return f"{calendar.month_abbr[int(month[5:])]} {month[:4]}"


def day_label(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def age_label(day: date, today: date) -> str:
    """Such as "yesterday", "12 days ago" or "3 years ago"."""
    days = (today - day).days
    if days <= 1:
        return {0: "today", 1: "yesterday"}.get(days, "ahead of today")
    count, unit = (days, "days") if days < 62 else (days / 30.44, "months") if days < 731 else (days / 365.25, "years")
    return f"{int(count)} {unit} ago"


def days_label(days: Iterable[date]) -> str:
    """Such as "2 Apr 2025" or "2 Apr 2025 to 5 Apr 2025"."""
    ordered = sorted(days)
    return " to ".join(dict.fromkeys(map(day_label, (ordered[0], ordered[-1]))))


def period_label(months: Sequence[str]) -> str:
    """Such as "Apr 2025" or "Apr 2025 to Jun 2025"."""
    return " to ".join(month_label(month) for month in sorted({min(months), max(months)}))


def days_of(months: Iterable[str]) -> Days:
    """Every day of these months."""
    return np.concatenate([np.arange(month, shift(month, 1), dtype="datetime64[D]") for month in months])


def in_months(days: Days, months: Iterable[str]) -> Bools:
    found = np.zeros(len(days), dtype=bool)
    for month in months:  # Far quicker than finding each day's month.
        found |= (days >= np.datetime64(month, "D")) & (days < np.datetime64(shift(month, 1), "D"))
    return found
