"""Numbers as people write them: 1,250.5, 1.250,5, $(12), 1 250 MW."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from rampwatch.engine.arrays import Floats
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells.context import current, distinct, refuse
from rampwatch.engine.sources.cells.words import ACCOUNTING_ZERO, MISSING, NO_VALUE
from rampwatch.engine.sources.files.sheet_marks import UNCALCULATED

LARGEST = 1e15
"""Beyond this a number is some program's mark for a missing value, and sums of it would overflow."""

_SYMBOL = re.compile(r"us\$|usd|[$€£¥]|(?<=[\d\s])mw$|/\s*(mwh|mmbtu)$")
_SIGNED = re.compile(r"\((?P<bracketed>.+)\)|-(?P<led>.+)|(?P<trailed>.+)-|\+?(?P<positive>.+)")
_FORMS = {
    mark: re.compile(rf"(?:[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|\d+|(?=[{mark}]\d))(?:[{mark}]\d*)?(?:e[+-]?\d+)?")
    for mark, group in (".,", ",.")
}
_EITHER = r"^[+-]?[1-9]\d{0,2}\.\d{3}$"
_DASHES = ("-", "--", "–", "—", ACCOUNTING_ZERO)
_DASH_NOTES = {
    True: "A dash in Excel's accounting format is read as zero; --dash missing changes that.",
    False: "A dash in place of a number is read as missing, not as zero; --dash zero changes that.",
}
_MARK_NAMES = {".": "point", ",": "comma"}


def numbers(text: pd.Series, file: str, *, is_percent: bool = False) -> pd.Series:
    """An empty cell is missing. The decimal mark is settled by the column, the user or the rest of the file."""
    values = None if current().options.decimal == "comma" else _plain(pa.array(text, pa.large_string()))
    if values is None:
        values = _as_written(text, file, is_percent or bool(re.search("(?i)pct|%|percent", str(text.name))))
    return pd.Series(values, text.index, name=text.name, copy=False)


def check_cells(text: pd.Series, cells: list[str], file: str) -> None:
    """Refuse formulas without values, and say which of the distinct `cells` are words for a missing one."""
    if UNCALCULATED in cells:
        cause = "is a formula without a saved value; open the workbook in a spreadsheet program and save it"
        raise FileError(file, f"{text.name} {cause}", int((text == UNCALCULATED).idxmax()))
    if words := [cell for cell in cells if not cell[:1].isdigit() and NO_VALUE.fullmatch(cell.casefold())]:
        current().options.note(f"{text.name}: {', '.join(map(repr, words[:5]))} is read as missing.")


def _plain(cells: pa.Array) -> Floats | None:
    """The fast path: one cast of the whole column. None if some cell is not a plain, unambiguous number."""
    cells = pc.if_else(pc.equal(cells, ""), None, cells)
    try:
        cells.slice(0, 50).cast(pa.float64())
        values = cells.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    if np.count_nonzero(np.abs(values) <= LARGEST) < len(cells) - cells.null_count:
        return None
    pointed = cells.filter(pc.match_substring(cells, "."))
    for part in (pointed.slice(0, 50), pointed):
        if not len(part) or not pc.all(pc.match_substring_regex(part, _EITHER)).as_py():
            return np.array(values)
    return None


def _as_written(text: pd.Series, file: str, is_percent: bool) -> Floats:
    codes, cells = distinct(text)
    check_cells(text, cells, file)
    readings = [_readings(cell.removesuffix("%") if is_percent else cell) for cell in cells]
    refuse(np.array([not found for found in readings], bool)[codes], text, file, "is not a number; correct or clear it")
    options = current().options
    for place in (place for place, cell in enumerate(cells) if cell in _DASHES):
        is_zero = options.dash == "zero" if options.dash else cells[place] == ACCOUNTING_ZERO
        readings[place] = dict.fromkeys(_FORMS, 0.0 if is_zero else np.nan)
        if not options.dash:
            options.note(_DASH_NOTES[is_zero])
    mark = _decimal_mark(readings, codes, text, file)
    values = np.array([found[mark] for found in readings], float)[codes]
    refuse(np.abs(values) > LARGEST, text, file, "is too large to be real; correct or clear it")
    return values


def _readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that fits it."""
    cell = unicodedata.normalize("NFKC", cell).casefold().strip().removeprefix("'")
    if cell in MISSING or NO_VALUE.fullmatch(cell):
        return dict.fromkeys(_FORMS, np.nan)
    bare = _SYMBOL.sub("", cell).replace("−", "-").replace("–", "-").strip()
    if bare == "-":
        # Excel's accounting format shows zero as "$ -".
        return dict.fromkeys(_FORMS, 0.0)
    if not (signed := _SIGNED.fullmatch(bare)):
        return {}
    sign, digits = 1 if signed["positive"] else -1, signed[signed.lastgroup or 0].strip()
    return {
        mark: sign * float(re.sub(rf"[^\de+{mark}-]", "", digits).replace(mark, "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(digits)
    }


def _decimal_mark(readings: list[dict[str, float]], codes: np.ndarray, text: pd.Series, file: str) -> str:
    fits = {mark: np.array([mark in found for found in readings], bool)[codes] for mark in _FORMS}
    context = current()
    if context.options.decimal and context.is_text:
        mark = "." if context.options.decimal == "point" else ","
        refuse(~fits[mark], text, file, f"does not fit --decimal {context.options.decimal}; leave that option out")
    if not (fits["."].all() and fits[","].all()):
        mark = max(fits, key=lambda mark: fits[mark].sum())
        cause = f"does not fit the decimal {_MARK_NAMES[mark]} of other rows; write the whole column one way"
        refuse(~fits[mark], text, file, cause)
        return mark
    unsettled = np.array([abs(found["."] - found[","]) > 0 for found in readings], bool)[codes]
    if not unsettled.any():
        return "."
    if context.options.decimal:
        return "." if context.options.decimal == "point" else ","
    if len(shown := _marks_shown(context.columns())) == 1:
        return shown.pop()
    if context.is_american and not shown and context.delimiter != ";" and text[unsettled].str.contains(",").all():
        if not context.is_publishers:
            context.options.note("A comma in a number is read as a thousands separator; --decimal comma changes that.")
    elif not _point_is_usual(text, context.delimiter):
        cause = "may have a decimal mark or a thousands separator; use --decimal point or --decimal comma"
        refuse(unsettled, text, file, cause)
    return "."


def _marks_shown(columns: Iterable[pd.Series]) -> set[str]:
    """The decimal marks proved by a cell that fits only one of them, such as 1.5."""
    marks: set[str] = set()
    for column in columns:
        cells = column[column.str.contains("[.,]") & ~column.str.contains("[:/]")].unique()
        marks |= {next(iter(found)) for found in map(_readings, cells) if len(found) == 1}
    return marks


def _point_is_usual(text: pd.Series, delimiter: str) -> bool:
    """Whether 1.250 may be taken as written. Among whole numbers, or between semicolons, it may well be 1250."""
    if delimiter == ";" or text.str.contains(",").any():
        return False
    return delimiter == "," or not text.str.fullmatch(r"-?[1-9]\d*").any()
