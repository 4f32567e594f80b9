"""Excel workbooks as rows of text."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.files import limits

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>/]*>')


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
                    width = max(width, *map(_column_number, {letters for letters, _ in cells}))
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


def rows(path: Path, name: str, sheet: str | None) -> list[list[str]]:
    with _opened(path, name) as workbook:
        cells = workbook.get_sheet_by_name(sheet or workbook.sheet_names[0]).to_python(skip_empty_area=False)
    return [[_text(cell) for cell in row] for row in cells]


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


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters[:4])))
