"""Excel workbooks as rows of text."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.files import limits, sheet_marks

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>/]*>')


class Sheet(NamedTuple):
    rows: list[list[str]]
    has_merged_rows: bool = False
    """Whether a merged cell spanned rows. Its text is then repeated in each."""


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def check_size(archive: zipfile.ZipFile, name: str, packed_bytes: int) -> None:
    """A sheet is loaded as a full rectangle, so one far-off cell in a tiny file could exhaust memory."""
    allowed = min(limits.WHOLE_FILE_BYTES, limits.unpacked_bytes(packed_bytes))
    if sum(member.file_size for member in archive.infolist()) > allowed:
        raise FileError(name, f"unpacks to more than the limit of {limits.size(allowed)}; save it as CSV")
    for member in (member for member in archive.namelist() if member.endswith(".xml")):
        width = height = 0
        with archive.open(member) as xml:
            tail = b""
            while block := xml.read(1 << 22):
                if cells := _FILLED_CELL.findall(tail + block):
                    width = max(width, *map(sheet_marks.column_number, map(bytes.decode, {name for name, _ in cells})))
                    height = max(height, *(int(digits[:12]) for _, digits in cells))
                tail = block[-200:]
        if width * height > limits.SHEET_CELLS:
            raise FileError(name, f"a sheet spans more than {limits.SHEET_CELLS:,} cells; delete its stray cells")


def sheets(path: Path, name: str) -> tuple[list[str], list[str]]:
    """The names of the visible and of the hidden worksheets."""
    with _opened(path, name) as workbook:
        found = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = [sheet.name for sheet in found if sheet.visible == SheetVisibleEnum.Visible]
    return visible, [sheet.name for sheet in found if sheet.name not in visible]


def rows(path: Path, name: str, sheet: str | None) -> Sheet:
    with _opened(path, name) as workbook:
        found = workbook.get_sheet_by_name(sheet or workbook.sheet_names[0])
        cells, merged = found.to_python(skip_empty_area=False), found.merged_cell_ranges or ()
        marks = sheet_marks.marks(path, found.name)
    text = [[_text(cell) for cell in row] for row in cells]
    for (row, column), mark in marks.items():
        text += [[] for _ in range(row + 1 - len(text))]
        text[row] += [""] * (column + 1 - len(text[row]))
        if mark != sheet_marks.PERCENT:
            text[row][column] = mark
        elif isinstance(share := cells[row][column], float):
            text[row][column] = f"{number_text(round(share * 100, 10))}%"
    is_filled = False
    for (top, column), (bottom, _) in merged:
        for below in (below for below in text[top + 1 : bottom + 1] if column < min(len(below), len(text[top]))):
            below[column], is_filled = text[top][column], True
    return Sheet(text, is_filled)


def number_text(value: float) -> str:
    """Text that reads back as `value`: 1.125 gains a zero, so that it cannot be taken for 1,125."""
    text = repr(value).removesuffix(".0")
    return f"{text}0" if text[-4:-3] == "." and "e" not in text else text


@contextmanager
def _opened(path: Path, name: str) -> Iterator[CalamineWorkbook]:
    try:
        with path.open("rb") as file:
            yield CalamineWorkbook.from_filelike(file)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # On a damaged workbook the Rust library can panic, which is no Exception.
        raise FileError(name, f"the workbook cannot be read ({error}); save it again, without a password") from None


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return number_text(cell)
    if isinstance(cell, datetime):
        # Excel keeps times as fractions of a day, which leaves 07:15 a hair early or late.
        return str((cell + timedelta(seconds=0.5)).replace(microsecond=0))
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"
    return str(cell)
