"""Streams a plain CSV or Parquet file in one of our layouts, at any size and in bounded memory.

Plain means a header in the first row, ISO times with an offset, and bare numbers. Whatever else turns up raises
`NotPlainError`, and the file is read the general way. So this path decides nothing that the other might decide
differently, and words no refusal of a value.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv
import pyarrow.parquet as pq

from rampwatch.engine.areas import known_areas
from rampwatch.engine.arrays import Ints
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import sentinels, units, values
from rampwatch.engine.sources.cells.numerals import LARGEST
from rampwatch.engine.sources.cells.words import name_of
from rampwatch.engine.sources.files import limits
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.own_layout import constants, contradictions, lengths
from rampwatch.engine.sources.own_layout.conversion import has_other_units, is_capability
from rampwatch.engine.sources.own_layout.findings import Findings
from rampwatch.engine.sources.own_layout.header_rows import is_units
from rampwatch.engine.sources.own_layout.layout import Layout
from rampwatch.engine.sources.own_layout.remarks import is_label
from rampwatch.engine.sources.own_layout.statements import Statements
from rampwatch.engine.sources.own_layout.vocabulary import edge_in
from rampwatch.engine.sources.reader import Options
from rampwatch.engine.store.partitions import arrow_schema
from rampwatch.engine.store.schema import Column
from rampwatch.engine.threads import in_threads

BLOCK_BYTES = 12 << 20
BLOCK_ROWS = 250_000

_CODED = pa.dictionary(pa.int32(), pa.string())


class NotPlainError(Exception):
    def __init__(self, row: int = 1) -> None:
        self.row = row


@dataclass(frozen=True)
class Chunk:
    rows: pa.Table
    numbers: Ints
    share: float
    """How much of the file has been read."""


def layout_of(file: SourceFile, findings: Findings, said: Statements) -> Layout:
    options = findings.options
    if (
        file.kind not in ("text", "parquet")
        or options.decimal == "comma"
        or len(file.head) < 2
        or not file.head[0]
        or is_units(file.head[1])
    ):
        raise NotPlainError
    if file.kind == "text":
        dialect = file.dialect
        if (dialect.delimiter, dialect.first_row) != (",", 1) or not dialect.encoding.startswith("utf-8"):
            raise NotPlainError
    try:
        layout = findings.layout(file, file.head[0], 1, said, file.head[1:])
        constants.check(layout, file.name, options)
    except FileError:
        raise NotPlainError from None
    if layout.spread or not layout.header[-1] or contradictions.may_apply(layout) or "unit" in options.fill:
        raise NotPlainError
    labels = {column.name for column in layout.table.key if column.kind in ("area", "choice", "text")}
    if options.interval_minutes and (lengths.COLUMN in layout.columns or lengths.COLUMN not in layout.table.names):
        raise NotPlainError
    if layout.constants.keys() - labels or options.fill.keys() & layout.columns.keys():
        raise NotPlainError
    for name, match in layout.columns.items():
        theirs = layout.header[match.position]
        is_converted = any(unit.name != units.ours(name) for unit in units.named_in(theirs) if units.ours(name))
        is_end = name == "interval_start" and edge_in(theirs) == "end"
        if name not in layout.table.names or is_converted or is_end or match.is_inverted:
            raise NotPlainError
    return layout


def chunks(file: SourceFile, layout: Layout, options: Options) -> Iterator[Chunk]:
    table = layout.table
    if lengths.COLUMN not in table.names or lengths.COLUMN in layout.columns:
        yield from _Stream(file, layout, options).chunks()
        return
    minutes = None if options.interval_minutes else _minutes_by_area(_Stream(file, layout, options))
    for chunk in _Stream(file, layout, options).chunks():
        if minutes is None:
            column = pa.repeat(options.interval_minutes, len(chunk.rows))
        else:
            column = pa.array(minutes.values()).take(pc.index_in(chunk.rows[0], pa.array(minutes.keys())))
        rows = chunk.rows.set_column(table.names.index(lengths.COLUMN), lengths.COLUMN, column)
        yield Chunk(rows, chunk.numbers, chunk.share)


def _minutes_by_area(stream: "_Stream") -> dict[str, int]:
    """A first pass over the file, which keeps only its times."""
    times = defaultdict(list)
    for chunk in stream.chunks():
        starts = pd.Series(chunk.rows["interval_start"].to_numpy().view(np.int64))
        for area, of_area in starts.groupby(chunk.rows[0].to_pandas()):
            times[area].append(of_area.to_numpy())
    return lengths.by_series({a: np.concatenate(times.pop(a)) for a in list(times)}, stream.file.name, stream.options)


@dataclass
class _Stream:
    file: SourceFile
    layout: Layout
    options: Options
    row: int = 2

    def chunks(self) -> Iterator[Chunk]:
        names: set[str] = set()
        last = None
        for chunk in self._parquet() if self.file.kind == "parquet" else self._csv():
            if len(chunk.rows):
                last = chunk
                names.update(_names_with_values(self.layout, chunk.rows))
                yield chunk
        if last is None:
            raise NotPlainError
        # A last row with no values under a name of its own may be a footer, such as "Run date,2025-04-02,".
        if (name := last.rows[0][-1].as_py()) not in names and name not in known_areas():
            raise NotPlainError(int(last.numbers[-1]))

    def _csv(self) -> Iterator[Chunk]:
        size, spans = self.file.path.stat().st_size, self._spans()
        try:
            for (_, end), (rows, places, count) in zip(spans, in_threads(self._span, spans), strict=True):
                yield Chunk(rows, self.row + places, end / size)
                self.row += count
        except NotPlainError as stop:
            raise NotPlainError(self.row + stop.row) from None

    def _spans(self) -> list[tuple[int, int]]:
        """Where each block of whole lines starts and ends."""
        size = self.file.path.stat().st_size
        with self.file.path.open("rb") as content:
            header = content.readline(BLOCK_BYTES)
            if header.count(b'"') % 2 or b"\r" in header.rstrip(b"\r\n") or not header.endswith(b"\n"):
                raise NotPlainError
            edges = [content.tell()]
            while edges[-1] < size:
                content.seek(min(edges[-1] + BLOCK_BYTES, size))
                if len(content.readline(BLOCK_BYTES)) == BLOCK_BYTES:
                    raise NotPlainError
                edges.append(content.tell())
        return list(pairwise(edges))

    def _span(self, span: tuple[int, int]) -> tuple[pa.Table, Ints, int]:
        with self.file.path.open("rb") as content:
            content.seek(span[0])
            block = content.read(span[1] - span[0])
        try:
            return self._block(block)
        except NotPlainError:
            # The row matters only where the file is too large to be read the general way.
            is_large = self.file.path.stat().st_size > limits.WHOLE_FILE_BYTES
            raise NotPlainError(self._plain_lines(block) if is_large else 0) from None

    def _block(self, block: bytes) -> tuple[pa.Table, Ints, int]:
        """Typed rows, their places among the lines, and the number of lines."""
        names = [str(position) for position in range(len(self.layout.header))]
        types = dict.fromkeys(names, _CODED)
        for field in arrow_schema(self.layout.table):
            if field.name in self.layout.columns and field.type not in (pa.string(), pa.bool_()):
                kind = pa.float64() if field.type == pa.int64() else field.type
                types[str(self.layout.columns[field.name].position)] = kind
        try:
            cells = arrow_csv.read_csv(
                pa.BufferReader(block),
                arrow_csv.ReadOptions(column_names=names, block_size=3 * BLOCK_BYTES, use_threads=False),
                arrow_csv.ParseOptions(ignore_empty_lines=False),
                arrow_csv.ConvertOptions(column_types=types, null_values=[""], strings_can_be_null=True),
            )
        except pa.ArrowException:
            raise NotPlainError from None
        # A quotation mark that is never closed swallows the lines after it.
        if b'"' in block and (block.count(b'"') % 2 or len(cells) != block.count(b"\n") + (not block.endswith(b"\n"))):
            raise NotPlainError
        return *self._typed(cells), len(cells)

    def _plain_lines(self, block: bytes) -> int:
        """How many lines precede the first that is not plain, by halving."""
        lines, count = block.splitlines(keepends=True), 0
        while len(lines) > 1:
            half = len(lines) // 2
            try:
                self._block(b"".join(lines[:half]))
                lines, count = lines[half:], count + half
            except NotPlainError:
                lines = lines[:half]
        return count

    def _parquet(self) -> Iterator[Chunk]:
        try:
            with pq.ParquetFile(self.file.path, pre_buffer=False) as parquet:
                for batch in parquet.iter_batches(BLOCK_ROWS):
                    rows, places = self._typed(pa.Table.from_batches([batch]))
                    yield Chunk(rows, self.row + places, (self.row - 2) / max(1, parquet.metadata.num_rows))
                    self.row += len(batch)
        except (pa.ArrowException, OSError, ValueError, NotPlainError):
            raise NotPlainError(self.row) from None

    def _typed(self, cells: pa.Table) -> tuple[pa.Table, Ints]:
        """The rows that are not blank, and their places in `cells`."""
        places = np.arange(len(cells))
        if all(column.null_count for column in cells.columns):
            is_used = np.any([column.is_valid().to_numpy() for column in cells.columns], axis=0)
            cells, places = cells.filter(is_used), places[is_used]
        table, schema, columns = self.layout.table, arrow_schema(self.layout.table), []
        for column, field in zip(table.columns, schema, strict=True):
            if match := self.layout.columns.get(column.name):
                try:
                    columns.append(_converted(column, cells[match.position], field.type))
                except pa.ArrowException:
                    raise NotPlainError from None
                if (
                    column.kind == "area"
                    and self.options.area
                    and set(pc.unique(columns[-1]).to_pylist()) != {name_of(column, self.options.area)}
                ):
                    raise NotPlainError
                if (column in table.key or column.name == "last_day") and columns[-1].null_count:
                    raise NotPlainError
            elif constant := self.layout.constants.get(column.name):
                columns.append(pa.repeat(pa.scalar(_word(column, constant.text), pa.string()), len(cells)))
            else:
                columns.append(pa.nulls(len(cells), field.type))
        rows = pa.table(columns, schema=schema)
        self._check_evidence(cells, rows)
        return rows, places

    def _check_evidence(self, cells: pa.Table, rows: pa.Table) -> None:
        """Leave the file to `general` if it shows other units, another kind of data, sentinels or doubtful signs."""
        layout = self.layout
        for column in (cells[place] for place, name in enumerate(layout.header) if name in layout.unknown):
            if pa.types.is_dictionary(column.type):
                column = column.combine_chunks().dictionary
            if pa.types.is_string(column.type) or pa.types.is_large_string(column.type):
                named = pc.unique(column.filter(pc.match_substring_regex(column, units.CELL))).to_pylist()
                if contradictions.first_contradiction(layout.table, column) or has_other_units(named):
                    raise NotPlainError
        for name in (c.name for c in layout.table.values if c.kind == "number" and c.name in layout.columns):
            if self.options.sentinels != "keep" and sentinels.found_in(rows[name].to_numpy(), name).any():
                raise NotPlainError
            is_signed = is_capability(name) and (pc.min(rows[name]).as_py() or 0) < 0
            if is_signed and self.options.negative_capability != "keep":
                raise NotPlainError


def _names_with_values(layout: Layout, rows: pa.Table) -> list[str]:
    """The areas, nodes or hubs that have a value, to tell a last row of data from a footer."""
    if layout.table.by_area and rows[0][-1].as_py() in known_areas():
        return []
    filled = np.any([rows[column.name].is_valid().to_numpy() for column in layout.table.values], axis=0)
    return pc.unique(rows[0].filter(filled)).to_pylist()


def _converted(column: Column, cells: pa.ChunkedArray, kind: pa.DataType) -> pa.Array | pa.ChunkedArray:
    given = cells.type
    if pa.types.is_null(given) or (given == kind and column.kind in ("flag", "date")):
        return cells.cast(kind)
    if column.kind == "time" and pa.types.is_timestamp(given) and given.tz:
        return cells.cast(kind)
    if column.kind in ("number", "integer") and (pa.types.is_floating(given) or pa.types.is_integer(given)):
        # By way of text, a 32-bit 0.1 stays 0.1.
        cells = (cells.cast(pa.string()) if given == pa.float32() else cells).cast(pa.float64())
        is_nan = pc.is_nan(cells)
        cells = pc.if_else(is_nan, None, cells) if pc.any(is_nan).as_py() else cells
        if any(abs(extreme or 0) > LARGEST for extreme in pc.min_max(cells).as_py().values()):
            raise NotPlainError
        return cells.cast(kind)
    if pa.types.is_string(given) or pa.types.is_large_string(given):
        if column.kind == "time":
            return cells.cast(kind)
        cells = cells.cast(pa.string()).dictionary_encode()
    if not pa.types.is_dictionary(cells.type) or kind not in (pa.string(), pa.bool_()):
        raise NotPlainError
    coded = cells.combine_chunks()
    return pa.array([_word(column, text) for text in coded.dictionary.to_pylist()], kind).take(coded.indices)


def _word(column: Column, text: object) -> str | bool:
    if not isinstance(text, str) or not text.isprintable() or text != text.strip() or is_label(text):
        raise NotPlainError
    word: str | bool | None
    if column.kind == "flag":
        word = values.FLAGS.get(text.casefold()) if len(text) > 1 or text.isdigit() else None
    elif column.kind == "month":
        word = text if values.is_month(text) else None
    else:
        word = name_of(column, text)
    if word is None:
        raise NotPlainError
    return word
