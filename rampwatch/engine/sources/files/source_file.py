"""A file as a grid of text, whatever it was saved as."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from rampwatch.engine.arrays import Ints
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells.words import ACCOUNTING_ZERO, squash
from rampwatch.engine.sources.files import delimited, html_tables, limits, workbooks

_HEAD_ROWS = 30
_CHUNK_ROWS = 2_000
_SMALL_BYTES = 100_000
_NOT_ASCII = bytes([0, *range(128, 256)])
_PADDING = "".join(chr(code) for code in range(0x3001) if chr(code).isspace()) + "\ufeff\u200b\u200e\u200f\0"


class Grid(NamedTuple):
    cells: pd.DataFrame
    widths: Ints
    """How many cells each row had before it was padded."""


@dataclass(frozen=True)
class SourceFile:
    """A text or Parquet file, or one sheet of a workbook."""

    name: str
    """As the user knows it, such as `outlook.zip/2021/demand_20210101.csv`."""
    path: Path
    """Where it lies unpacked."""
    origin: tuple[str, Path]
    """The name and path of the user's own file that it came out of."""
    sheet: str | None = None
    encoding: str | None = None
    """What the user said it is in."""

    @cached_property
    def _start(self) -> bytes:
        with self.path.open("rb") as file:
            return file.read(1024)

    @cached_property
    def kind(self) -> Literal["text", "parquet", "workbook", "html"]:
        start = self._start[:4]
        if start == b"PAR1":
            return "parquet"
        if start in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
            return "workbook"
        return "html" if html_tables.is_html(self._start.translate(None, _NOT_ASCII).decode()) else "text"

    @cached_property
    def dialect(self) -> delimited.Dialect:
        """A text file's delimiter and encoding."""
        return delimited.sniff(self.path, self.name, self.encoding)

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows as trimmed text, by which a reader recognises its layout. JSON has none."""
        if self.kind == "text" and self._start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
            return []
        return [[cell.strip(_PADDING) for cell in row] for row in islice(self._rows(_HEAD_ROWS), _HEAD_ROWS)]

    @cached_property
    def head_names(self) -> list[set[str]]:
        """For each of the first rows, the cells that could be names, as letters and digits in lower case."""
        return [{squash(cell) for cell in row if not cell[:1].isdigit()} for row in self.head]

    @property
    def first_row(self) -> int:
        return self.dialect.first_row if self.kind == "text" else 1

    def cells(self) -> pd.DataFrame:
        """Every cell as trimmed text ("" if empty), indexed by row number from 1."""
        return self.grid().cells

    def numbered_rows(self) -> list[tuple[int, list[str]]]:
        """`cells` as plain lists. For a small file, making the frame would cost more than reading it."""
        if self.kind == "text" and self.path.stat().st_size <= _SMALL_BYTES:
            rows = [[cell.strip(_PADDING) for cell in row] for row in self._rows(_CHUNK_ROWS)]
            if len(set(map(len, rows))) == 1 and len(rows[0]) <= limits.COLUMNS:
                return list(enumerate(rows, self.first_row))
        cells = self.cells()
        return list(zip(cells.index.tolist(), cells.to_numpy(object).tolist(), strict=True))

    def grid(self) -> Grid:
        self._check_size()
        parts: list[pa.Array] = []
        counts, width = [], 0
        rows = self._rows(_CHUNK_ROWS)
        while chunk := list(islice(rows, _CHUNK_ROWS)):
            counts.append(np.fromiter(map(len, chunk), np.int64))
            width = max(width, int(counts[-1].max()))
            if width > limits.COLUMNS or width * (_CHUNK_ROWS * len(parts) + len(chunk)) > limits.CELLS:
                raise FileError(self.name, f"has over {limits.COLUMNS:,} columns or {limits.CELLS:,} cells; split it")
            parts.append(_trimmed(chunk))
        if not width:
            return Grid(pd.DataFrame(), np.zeros(0, np.int64))
        widths = np.concatenate(counts)
        flat = pa.concat_arrays([*parts, pa.array([""], pa.large_string())])
        starts = np.cumsum(widths) - widths
        places = np.arange(width)[:, None]
        by_column = pd.array(flat.take(np.where(places < widths, starts + places, len(flat) - 1).ravel()), "str")
        columns = {place: by_column[place * len(widths) : (place + 1) * len(widths)] for place in range(width)}
        index = pd.RangeIndex(self.first_row, self.first_row + len(widths))
        return Grid(pd.DataFrame(columns, index, copy=False), widths)

    def ends_a_line(self) -> bool:
        with self.path.open("rb") as file:
            file.seek(max(0, self.path.stat().st_size - 4))
            return file.read().rstrip(b"\0\x1a").endswith((b"\n", b"\r"))

    def _rows(self, at_a_time: int) -> Iterator[list[str]]:
        if self.kind == "text":
            return delimited.rows(self.path, self.name, self.dialect)
        return self._parquet_rows(at_a_time) if self.kind == "parquet" else iter(self._sheet.rows)

    @property
    def has_merged_rows(self) -> bool:
        return self.kind == "workbook" and self._sheet.has_merged_rows

    @cached_property
    def _sheet(self) -> workbooks.Sheet:
        if self.kind == "workbook":
            return workbooks.rows(self.path, self.name, self.sheet)
        self._check_size()
        text = self.path.read_text(self.dialect.encoding, errors="replace")
        return workbooks.Sheet(html_tables.rows(text, self.name))

    def _check_size(self) -> None:
        if self.path.stat().st_size > limits.WHOLE_FILE_BYTES:
            limit = limits.size(limits.WHOLE_FILE_BYTES)
            raise FileError(self.name, f"is over {limit}, the limit for a file that is not plain; split it")

    def _parquet_rows(self, at_a_time: int) -> Iterator[list[str]]:
        try:
            with pq.ParquetFile(self.path) as parquet:
                if parquet.metadata.num_rows * parquet.metadata.num_columns * 8 > limits.FILE_BYTES:
                    raise FileError(self.name, f"unpacks to over {limits.size(limits.FILE_BYTES)}, the limit; split it")
                yield parquet.schema_arrow.names
                for batch in parquet.iter_batches(at_a_time):
                    yield from map(list, zip(*map(_as_text, batch.columns), strict=True))
        except (pa.ArrowException, OSError, ValueError) as error:
            raise FileError(self.name, f"the Parquet file cannot be read ({error}); export it again") from None


def _trimmed(rows: list[list[str]]) -> pa.Array:
    """The cells end to end. Excel's accounting format saves zero as a padded dash, which must not lose its padding."""
    raw = pa.array(list(chain.from_iterable(rows)), pa.large_string())
    cells = pc.utf8_trim(raw, _PADDING)
    is_zero = pc.and_(pc.equal(cells, "-"), pc.ends_with(raw, " "))
    # Where the dates and times are padded too, the padding says nothing of the format.
    if pc.any(is_zero).as_py() and not pc.any(pc.match_substring_regex(raw, r"\d[:/-]\d.* $")).as_py():
        return pc.if_else(is_zero, pa.scalar(ACCOUNTING_ZERO, pa.large_string()), cells)
    return cells


def _as_text(column: pa.Array) -> list[str]:
    if pa.types.is_nested(column.type):
        return ["" if value is None else str(value) for value in column.to_pylist()]
    text = column.cast(pa.string()).fill_null("").to_pylist()
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        return [cell and workbooks.number_text(float(cell)) for cell in text]
    return text
