"""Text to typed values. A series is indexed by its rows in the file, so that an error can name one."""

import re

import numpy as np
import pandas as pd

from rampwatch.engine.sources.cells import stamps
from rampwatch.engine.sources.cells.context import current, distinct
from rampwatch.engine.sources.cells.context import refuse as refuse
from rampwatch.engine.sources.cells.local_time import Hints, in_utc
from rampwatch.engine.sources.cells.numerals import check_cells
from rampwatch.engine.sources.cells.numerals import numbers as numbers
from rampwatch.engine.sources.cells.words import MISSING, NO_VALUE, name_of
from rampwatch.engine.sources.files.sheet_marks import UNCALCULATED
from rampwatch.engine.store.schema import Column

FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "t", "1", "1.0", "1,0"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0", "0.0", "0,0"), False),
}
FAILED = {**dict.fromkeys(("fail", "failed", "failure"), True), **dict.fromkeys(("pass", "passed"), False)}
A_TIME = "a time such as 2025-04-01T07:00:00Z"

_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_GARBLED = re.compile(r"[^\x00-\x7f]{3}|[ÂÃ][\xa0-\xbf]|[£¥³¹Ÿ¿¾]")
"""What other code pages, and UTF-8, look like when read as Windows-1252."""


def typed(column: Column, text: pd.Series, file: str, *, consecutive: bool = False) -> pd.Series:
    """The values of any column but one of times."""
    match column.kind:
        case "number":
            return numbers(text, file, is_percent=column.name.endswith("_pct"))
        case "integer":
            return integers(text, file)
        case "flag":
            return flags(text, file, FLAGS | FAILED if column.name == "failed" else FLAGS)
        case "date":
            return dates(text, file, consecutive=consecutive)
        case "month":
            return months(text, file)
    return names(text, file, column)


def integers(text: pd.Series, file: str) -> pd.Series:
    values = numbers(text, file)
    refuse(values % 1 > 0, text, file, "is not a whole number; correct it")
    return values


def require(text: pd.Series, file: str) -> None:
    """Refuse a column that has an empty cell."""
    refuse(text == "", text, file, "is empty")


def flags(text: pd.Series, file: str, words: dict[str, bool] = FLAGS) -> pd.Series:
    codes, cells = distinct(text)
    check_cells(text, cells, file)
    said = ["" if NO_VALUE.fullmatch(cell.casefold()) else cell.casefold() for cell in cells]
    if "fail" in words and "t" not in said:
        # F is for fail beside P and for false beside T. Alone, it could be either.
        words = words | {"p": False, "f": True} if "p" in said else {w: v for w, v in words.items() if w != "f"}
    wanted = " or ".join(pair for pair in ("pass/fail", "yes/no", "1/0") if pair.split("/")[0] in words)
    unknown = np.array([word not in words and word not in MISSING for word in said], bool)
    refuse(unknown[codes], text, file, f"is not {wanted}; correct or clear it")
    return pd.Series(pd.array([words.get(word) for word in said], "boolean").take(codes), text.index)


def names(text: pd.Series, file: str, column: Column) -> pd.Series:
    """Areas, choices or free text as they are stored."""
    codes, cells = distinct(text)
    if UNCALCULATED in cells:
        check_cells(text, cells, file)
    found = [name_of(column, cell) for cell in cells]
    if column.choices:
        unknown = np.array([not name and cell != "" for name, cell in zip(found, cells, strict=True)], bool)
        refuse(unknown[codes], text, file, f"is not one of {', '.join(column.choices)}; correct it")
    has_control = np.array([bool(_CONTROL.search(name or "")) for name in found], bool)
    refuse(has_control[codes], text, file, "has control characters; remove them")
    if current().is_code_page_assumed:
        is_garbled = np.array([bool(_GARBLED.search(cell)) for cell in cells], bool)
        refuse(is_garbled[codes], text, file, "is in a code page that we cannot tell; name it with --encoding")
    return pd.Series(pd.array(found, "str").take(codes), text.index)


def dates(text: pd.Series, file: str, *, consecutive: bool = True) -> pd.Series:
    """Days, as zone-less midnights."""
    # A day's offset does not change which day it is.
    bare = text.str.replace(r"([T ]00:00(?::00(?:\.0+)?)?) ?[+-]\d\d:?\d\d$", r"\1", regex=True)
    days, _ = stamps.parse(bare, file, "a date such as 2025-04-01", consecutive=consecutive)
    refuse(days > days.dt.normalize(), text, file, "has a time of day; give the date alone")
    return days


def months(text: pd.Series, file: str) -> pd.Series:
    """`YYYY-MM`, from that, from 04/2025 or Apr-25, or from the month's first day, as Excel makes of it."""
    codes, cells = distinct(text)
    firsts = pd.Series(pd.array([_first_of_month(cell) for cell in cells], "str").take(codes), text.index)
    days, _ = stamps.parse(firsts.rename(text.name), file, "a month such as 2025-04", consecutive=False)
    is_inside = days.notna() & ~days.dt.is_month_start & ~days.dt.is_month_end
    refuse(is_inside, text, file, "is a day, not a month such as 2025-04; correct it")
    return days.dt.strftime("%Y-%m")


def is_month(text: str) -> bool:
    return bool(re.fullmatch(r"[12][0-9]{3}-(0[1-9]|1[0-2])", text))


def times(text: pd.Series, file: str, zones: pd.Series) -> pd.Series:
    """Times in UTC. One without an offset is on the clock of its row in `zones`."""
    walls, named = stamps.parse(text, file, A_TIME)
    return in_utc(walls, named.where(named != "", zones), text, file, Hints())


def has_offset(text: pd.Series) -> pd.Series:
    return text.str.contains(r"(?i):\d\d(?:\.\d+)? ?(?:[AP]M ?)?(?:Z|UTC|GMT|[PMCE][SD]T|[+-]\d\d:?(?:\d\d)?)$")


def _first_of_month(cell: str) -> str:
    if found := re.fullmatch(r"(\d{4})(?:[-/.M](\d\d?)|(\d\d))", cell):
        return f"{found[1]}-{int(found[2] or found[3]):02d}-01"
    if found := re.fullmatch(r"(\d\d?)[-/.](\d{4})", cell):
        return f"{found[2]}-{int(found[1]):02d}-01"
    if found := re.fullmatch(r"([A-Za-z]{3,9})[-/ .,]*(\d{4}|\d\d)", cell):
        return f"1 {found[1]} {found[2]}"
    if (found := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})", cell)) and 1 in (int(found[1]), int(found[2])):
        month = int(found[1]) * int(found[2])
        return f"{found[3]}-{month:02d}-01" if month <= 12 else cell
    return cell
