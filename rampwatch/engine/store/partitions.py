"""Turns incoming rows into stored partitions: cut by area and month, merged, and fingerprinted by day."""

import json
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from rampwatch.engine.areas import listed_zone
from rampwatch.engine.arrays import MONTH, Days, Ints
from rampwatch.engine.clock import trade_day_and_hour
from rampwatch.engine.epoch import HOUR_US
from rampwatch.engine.store import duck
from rampwatch.engine.store.duck import Files, quoted
from rampwatch.engine.store.schema import SQL_TYPES, UNDATED, Table
from rampwatch.engine.store.snapshot import DAY_DIGESTS

_ARROW_TYPES = {
    "VARCHAR": pa.string(),
    "TIMESTAMPTZ": pa.timestamp("us", "UTC"),
    "DATE": pa.date32(),
    "DOUBLE": pa.float64(),
    "BIGINT": pa.int64(),
    "BOOLEAN": pa.bool_(),
}


@dataclass(frozen=True)
class Piece:
    """Rows for one partition, with every declared column, sorted by key, each key once."""

    table: Table
    entity: str
    month: str
    rows: pa.Table
    zone: str = ""
    """The clock on which `month` was cut; by default the listed one."""

    @property
    def clock(self) -> str:
        return self.zone or listed_zone(self.entity)


def arrow_schema(table: Table) -> pa.Schema:
    return pa.schema([(column.name, _ARROW_TYPES[SQL_TYPES[column.kind]]) for column in table.columns])


def conform(table: Table, frame: pd.DataFrame) -> pa.Table:
    """The declared columns in their stored types; those that `frame` lacks are empty."""
    schema = arrow_schema(table)
    columns = [
        pa.array(frame[f.name], from_pandas=True).cast(f.type) if f.name in frame else pa.nulls(len(frame), f.type)
        for f in schema
    ]
    return pa.table(columns, schema=schema)


def pieces_of(table: Table, frame: pd.DataFrame) -> Iterator[Piece]:
    """Pieces from rows that are known to be valid and to have distinct keys."""
    return cut(table, [conform(table, frame).sort_by([(name, "ascending") for name in table.key_names])])


def cut(table: Table, chunks: Iterable[pa.Table], zone: str = "") -> Iterator[Piece]:
    """Pieces from a stream of rows that is sorted by key, on `zone` or else each area's listed clock."""
    held: list[pa.Table] = []
    place = ("", "")
    for chunk in chunks:
        for entity, month, rows in _runs(table, chunk, zone):
            if held and (entity, month) != place:
                yield Piece(table, *place, pa.concat_tables(held), zone)
                held = []
            place = (entity, month)
            held.append(rows)
    if held:
        yield Piece(table, *place, pa.concat_tables(held), zone)


def merge(piece: Piece, stored: Files | pa.Table) -> tuple[pa.Table, int, int]:
    """The partition after the import, and how many rows were added and changed.

    A value replaces the stored one. An absent column or an empty cell leaves it alone.
    """
    keys = ", ".join(map(quoted, piece.table.key_names))
    values = [quoted(column.name) for column in piece.table.values]
    differs = " OR ".join(f"(n.{v} IS NOT NULL AND n.{v} IS DISTINCT FROM o.{v})" for v in values)
    merged = duck.query_arrow(
        f"""
        SELECT {keys}, {", ".join(f"coalesce(n.{v}, o.{v}) AS {v}" for v in values)},
            o._stored IS NULL AS _added, o._stored IS NOT NULL AND ({differs}) AS _changed
        FROM (SELECT *, true AS _stored FROM stored) o FULL JOIN incoming n USING ({keys})
        ORDER BY {keys}
        """,
        stored=stored,
        incoming=piece.rows,
    )
    rows = merged.select(piece.table.names).cast(arrow_schema(piece.table))
    return rows, pc.sum(merged["_added"]).as_py(), pc.sum(merged["_changed"]).as_py()


def with_calendar(piece: Piece, rows: pa.Table) -> pa.Table:
    """`rows` as stored: with month, trade day and hour ending, and a digest of each day."""
    rows = rows.combine_chunks()
    if not piece.table.dated_by:
        return rows
    days, hours = _calendar_in_month(piece, rows)
    starts = np.flatnonzero(np.r_[True, days[1:] != days[:-1]])
    digests = dict(zip(days[starts].astype(str), np.add.reduceat(_row_hashes(rows), starts).tolist(), strict=True))
    rows = rows.append_column("month", pa.repeat(piece.month, rows.num_rows))
    rows = rows.append_column("trade_day", pa.array(days))
    if hours is not None:
        rows = rows.append_column("hour_ending", pa.array(hours))
    return rows.replace_schema_metadata({DAY_DIGESTS: json.dumps(digests)})


def filled_columns(table: Table, rows: pa.Table) -> tuple[str, ...]:
    return tuple(column.name for column in table.values if rows[column.name].null_count < rows.num_rows)


def trade_days(piece: Piece) -> Days:
    """The trade day of each row of a dated table."""
    return _calendar(piece.table, piece.clock, piece.rows)[0]


def _row_hashes(rows: pa.Table) -> np.ndarray:
    hashes = np.zeros(rows.num_rows, dtype=np.uint64)
    for place, column in enumerate(rows.columns):
        if pa.types.is_string(column.type):
            # The first column names the partition, so one row of it is enough.
            column = column if place else column.slice(0, 1)
            coded = column.chunk(0).dictionary_encode(null_encoding="encode")
            values = np.array([zlib.crc32(repr(text).encode()) for text in coded.dictionary.to_pylist()])
            values = values[coded.indices.to_numpy()].astype(np.int64)
        else:
            values = column.to_numpy() if column.type.bit_width == 64 else column.cast(pa.int32()).to_numpy() * 1.0
        hashes = pd.util.hash_array(hashes * np.uint64(31) + values.view(np.uint64), categorize=False)
    return hashes


def _calendar(table: Table, zone: str, rows: pa.Table) -> tuple[Days, Ints | None]:
    if table.key[1].kind == "date":
        return rows[1].to_numpy(), None
    return trade_day_and_hour(pd.DatetimeIndex(rows[1].to_numpy(), tz="UTC"), zone)


def _calendar_in_month(piece: Piece, rows: pa.Table) -> tuple[Days, Ints | None]:
    if piece.table.key[1].kind == "date":
        return rows[1].to_numpy(), None
    first, days, hours = _hours_around(piece.month, piece.clock)
    places = rows[1].to_numpy().view(np.int64) // HOUR_US - first
    return days[places], hours[places]


@lru_cache(maxsize=1024)
def _hours_around(month: str, zone: str) -> tuple[int, Days, Ints]:
    """Trade day and hour ending of each UTC hour that the month can have, and the first one's number."""
    hours = np.datetime64(month, "h") + np.arange(-24, 32 * 24)
    return int(hours[0].astype(np.int64)), *trade_day_and_hour(pd.DatetimeIndex(hours, tz="UTC"), zone)


def _runs(table: Table, chunk: pa.Table, zone: str) -> Iterator[tuple[str, str, pa.Table]]:
    start = 0
    for run in pc.value_counts(chunk[0]).to_pylist():
        entity, rows = run["values"], chunk.slice(start, run["counts"])
        start += run["counts"]
        if not table.dated_by:
            yield entity, UNDATED, rows
            continue
        days = _calendar(table, zone or listed_zone(entity), rows)[0]
        months = np.arange(days[0].astype("datetime64[M]"), days[-1].astype("datetime64[M]") + 2 * MONTH)
        edges = np.searchsorted(days, months.astype(days.dtype))
        for month, first, end in zip(months, edges, edges[1:], strict=False):
            if end > first:
                yield entity, str(month), rows.slice(first, end - first)
