"""Dates and times as people write them, read as a wall clock and the zone that they name, if any."""

import calendar
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta
from functools import cache, lru_cache
from typing import NamedTuple
from zoneinfo import available_timezones

import numpy as np
import pandas as pd
import pyarrow as pa

from rampwatch.engine.epoch import DAY_SECONDS, DAY_US, HOUR_SECONDS, SECOND_US
from rampwatch.engine.sources.cells import date_order
from rampwatch.engine.sources.cells.context import current, distinct, refuse
from rampwatch.engine.sources.cells.words import MISSING

PREVAILING = {"P": "America/Los_Angeles", "M": "America/Denver", "C": "America/Chicago", "E": "America/New_York"}

_FIRST = {"mdy": "month", "dmy": "day"}
_STANDARD_HOURS = {"P": 8, "M": 7, "C": 6, "E": 5}
_EPOCH = date(1970, 1, 1)
_EXCEL_EPOCH = date(1899, 12, 30)
_MONTHS = {name.casefold(): n for names in (calendar.month_name, calendar.month_abbr) for n, name in enumerate(names)}
_MONTHS["sept"] = 9
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_DAY = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?(?:[-/]|\. ?)\d\d?(?:[-/]|\. ?)(?:\d{4}|\d\d)|\d{8}"
    r"|\d\d?(?:st|nd|rd|th|\.)?[-/ ]?[a-z]{3,9}[-/ .,]*(?:\d{4}|\d\d)"
    r"|[a-z]{3,9}[-/ .]+\d\d?(?:st|nd|rd|th)?[-/ ,]+(?:\d{4}|\d\d)"
)
_CLOCK = r"(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?)? ?(?:(?P<half>[ap])\.?m\.?(?![a-z]))?"
_STAMP = re.compile(rf"{_WEEKDAY}(?P<day>{_DAY})(?:(?:t|_|:|,? (?:at )?){_CLOCK} ?(?P<zone>[a-z+(-].*)?)?")
_COMPACT = re.compile(r"^(\d{8}|\d{4}-\d\d-\d\d)[t _]?(\d\d)(\d\d)(\d\d)?(?!\d)")
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(\d\d?)(?::?([0-5]\d))?(?: [A-Z]{3})?")


class _Stamp(NamedTuple):
    month_first: date | None
    day_first: date | None
    """The day under each order. Most forms give the same day under both."""
    seconds: float = 0
    zone: str = ""


def parse(text: pd.Series, file: str, example: str, *, consecutive: bool = True) -> tuple[pd.Series, pd.Series]:
    """Zone-less times, and the zone that each cell names or "".

    With `consecutive`, days such as 04/01 and 04/02 are read in the order that makes them follow each other.
    """
    if quick := _iso(text):
        return quick
    codes, cells = distinct(text)
    stamps = [_stamp(cell) for cell in cells]
    unreadable = [s is None and cell.casefold() not in MISSING for s, cell in zip(stamps, cells, strict=True)]
    refuse(np.array(unreadable, bool)[codes], text, file, f"is not {example}; correct it")
    order = _order(stamps, codes, text, file, consecutive)
    microseconds = [
        (day - _EPOCH).days * DAY_US + round(s.seconds * SECOND_US) if s and (day := _day(s, order)) else "NaT"
        for s in stamps
    ]
    zones = pd.array([s.zone if s else "" for s in stamps], "str").take(codes)
    return pd.Series(np.array(microseconds, "datetime64[us]")[codes], text.index), pd.Series(zones, text.index)


@lru_cache(maxsize=1000)
def zone_named(text: str) -> str | None:
    """The zone for Z, UTC, -07:00, PDT, PT or America/Denver, as pandas knows it."""
    text = text.strip("() ").upper().replace("−", "-")
    if text in ("Z", "UTC", "GMT"):
        return "UTC"
    if offset := _OFFSET.fullmatch(text):
        return f"UTC{offset[1]}{int(offset[2]):02d}:{offset[3] or '00'}" if int(offset[2]) <= 14 else None
    if american := re.fullmatch(r"([PMCE])([SDP]?)T", text):
        region, kind = american.groups()
        return f"UTC-{_STANDARD_HOURS[region] - (kind == 'D'):02d}:00" if kind in ("S", "D") else PREVAILING[region]
    return {"CET": "UTC+01:00", "CEST": "UTC+02:00"}.get(text) or _zone_names().get(text)


def is_same_clock(one: str, other: str) -> bool:
    """Whether two zones show the same time in winter and in summer, as US/Pacific and America/Los_Angeles do."""
    days = ("2025-01-15", "2025-07-15")
    return all(pd.Timestamp(day, tz=one) == pd.Timestamp(day, tz=other) for day in days)


@cache
def _zone_names() -> dict[str, str]:
    return {name.upper(): name for name in available_timezones() if "/" in name}


def _iso(text: pd.Series) -> tuple[pd.Series, pd.Series] | None:
    if len(text) and len(str(text.iloc[0])) == len("2025-04-01 07"):
        return None  # A bare hour may be an hour ending.
    cells = pa.array(text, pa.large_string())
    for zone in ("UTC", ""):
        kind = pa.timestamp("us", zone or None)
        try:
            cells.slice(0, 1).cast(kind)
            walls = cells.cast(kind).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            continue
        return pd.Series(walls, text.index), pd.Series(zone, text.index, dtype="str")
    return None


def _stamp(cell: str) -> _Stamp | None:
    cell = " ".join(unicodedata.normalize("NFKC", cell).casefold().split()).removeprefix("'").replace("−", "-")
    if re.fullmatch(r"[2-9]\d{4}([.,]\d+)?", cell):
        return _excel_stamp(cell)
    if re.fullmatch(r"1[0-8]\d{8}(\d{3})?", cell):
        return _Stamp(_EPOCH, _EPOCH, int(cell) / (1000 if len(cell) > 10 else 1), "UTC")
    found = _STAMP.fullmatch(_COMPACT.sub(lambda m: f"{m[1]} {m[2]}:{m[3]}:{m[4] or '00'}", cell))
    if not found or not any(days_read := _days(found["day"])):
        return None
    clock, zone = _seconds(found), zone_named(found["zone"]) if found["zone"] else ""
    return None if clock is None or zone is None else _Stamp(*days_read, clock, zone)


def _excel_stamp(serial: str) -> _Stamp:
    """Days since Excel's epoch. With four decimals they are right only to a few seconds, so a near minute wins."""
    exact = float(serial.replace(",", ".")) * DAY_SECONDS
    minute = round(exact / 60) * 60
    is_rounded = len(serial) == len("45762.5521") and abs(exact - minute) < 5
    days, seconds = divmod(minute if is_rounded else round(exact), DAY_SECONDS)
    day = _EXCEL_EPOCH + timedelta(days)
    return _Stamp(day, day, seconds)


def _seconds(found: re.Match[str]) -> float | None:
    if not found["hour"]:
        return 0
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if found["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (found["half"] == "p")
    elif not found["minute"]:
        # A bare number after the date may be an hour ending.
        return None
    seconds = hour * HOUR_SECONDS + minute * 60 + second
    return seconds if minute < 60 and second < 60 and seconds <= DAY_SECONDS else None


@lru_cache(maxsize=10_000)
def _days(text: str) -> tuple[date | None, date | None]:
    parts = re.findall(r"\d+|[a-z]{3,}", text)
    if len(parts) == 1:
        parts = [text[:4], text[4:6], text[6:]]
    if len(parts) != 3:
        return None, None
    first, second, last = parts
    if first.isalpha() or second.isalpha():
        name, day = (first, second) if first.isalpha() else (second, first)
        return (_date(last, str(_MONTHS.get(name, 0)), day),) * 2
    if len(first) == 4:
        return (_date(first, second, last),) * 2
    return _date(last, first, second), _date(last, second, first)


def _date(year: str, month: str, day: str) -> date | None:
    try:
        century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def _day(stamp: _Stamp, order: str) -> date | None:
    return stamp.month_first if order == "mdy" else stamp.day_first


def _order(stamps: list[_Stamp | None], codes: np.ndarray, text: pd.Series, file: str, consecutive: bool) -> str:
    """Whether the month or the day comes first."""
    fits = {order: np.array([not s or bool(_day(s, order)) for s in stamps], bool)[codes] for order in ("mdy", "dmy")}
    context = current()
    if given := context.options.date_order:
        refuse(~fits[given], text, file, f"does not have the {_FIRST[given]} first, as --date-order {given} says")
    if not (fits["mdy"].all() and fits["dmy"].all()):
        order = max(fits, key=lambda order: fits[order].sum())
        cause = f"does not have the {_FIRST[order]} first, as other rows do; write all dates one way"
        refuse(~fits[order], text, file, cause)
        return order
    unsettled = np.array([bool(s and s.month_first != s.day_first) for s in stamps], bool)[codes]
    if not unsettled.any() or given:
        return given or "mdy"
    if len(shown := _orders_shown(context.columns())) == 1:
        return shown.pop()
    if not shown and context.is_publishers:
        return "mdy"
    readings = [(s.month_first, s.day_first, s.seconds) for s in stamps if s and s.month_first and s.day_first]
    is_american = context.is_american and context.delimiter != ";"
    verdict = None if shown else date_order.likely(readings, text[unsettled].unique(), is_american, consecutive)
    if not verdict:
        refuse(unsettled, text, file, "may have the day or the month first; use --date-order mdy or --date-order dmy")
    assert verdict
    order, reason = verdict
    context.options.note(f"{file}: dates are read with the {_FIRST[order]} first, {reason}; --date-order changes that.")
    return order


def _orders_shown(columns: Iterable[pd.Series]) -> set[str]:
    """The date orders proved by a cell that fits only one of them, such as 25/04/2025."""
    orders = set()
    for column in columns:
        for stamp in map(_stamp, column[column.str.contains(r"^\d\d?[-/.]\d\d?[-/.]\d\d")].unique()):
            if stamp and not (stamp.month_first and stamp.day_first):
                orders.add("mdy" if stamp.month_first else "dmy")
    return orders
