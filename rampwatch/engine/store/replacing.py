"""Imports that replace a period: the rows stored for it are removed, and the import's rows take their place."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rampwatch.engine.arrays import Bools, Ints
from rampwatch.engine.store import duck
from rampwatch.engine.store.duck import quoted
from rampwatch.engine.store.schema import UNDATED, Table

Spans = Sequence[Sequence[int]]
"""The first and last of each period, in order and apart, in microseconds, days or months since 1970."""
Covered = Mapping[str, Mapping[str, Spans]]
"""By table, and by area, node or hub."""

ALWAYS: Spans = [[-(2**53), 2**53]]


def is_periodic(table: Table) -> bool:
    """Whether rows are keyed by time or month. If not, as with opt-ins, a file replaces all of each area's rows."""
    return bool(table.dated_by) or [column.kind for column in table.key[1:2]] == ["month"]


def ordinals(column: pa.ChunkedArray) -> Ints:
    """Times, days or months as the integers that spans are made of."""
    values = column.to_numpy()
    return np.asarray((values.astype("datetime64[M]") if pa.types.is_string(column.type) else values).view(np.int64))


def joined(spans: Iterable[Sequence[int]]) -> Spans:
    whole: list[list[int]] = []
    for first, last in sorted(map(tuple, spans)):
        if whole and first <= whole[-1][1]:
            whole[-1][1] = max(whole[-1][1], last)
        else:
            whole.append([first, last])
    return whole


def within(table: Table, rows: pa.Table, spans: Spans) -> Bools:
    if not is_periodic(table):
        return np.ones(len(rows), bool)
    (firsts, lasts), when = np.array(spans).T, ordinals(rows[1])
    place = np.searchsorted(firsts, when, side="right") - 1
    return np.asarray((place >= 0) & (when <= lasts[place]))


def may_touch(table: Table, month: str, spans: Spans) -> bool:
    """Whether a partition can hold rows of these spans, on whatever clock its month was cut."""
    if month == UNDATED:
        return True
    unit = "us" if table.key[1].kind == "time" else "D"
    days = (np.datetime64(month, "M") + np.arange(2)).astype("datetime64[D]") + np.array([-1, 1])
    start, end = days.astype(f"datetime64[{unit}]").view(np.int64)
    return any(first <= end and last >= start for first, last in spans)


def cleared(table: Table, rows: pa.Table, spans: Spans) -> pa.Table:
    return rows.filter(pa.array(~within(table, rows, spans)))


def differences(table: Table, before: pa.Table, after: pa.Table) -> tuple[int, int, int]:
    """How many rows were added, changed and removed."""
    differs = " OR ".join(f"n.{quoted(c.name)} IS DISTINCT FROM o.{quoted(c.name)}" for c in table.values)
    keys = ", ".join(map(quoted, table.key_names))
    kept = duck.query_arrow(f"SELECT {differs} FROM o JOIN n USING ({keys})", o=before, n=after)[0]
    return len(after) - len(kept), pc.sum(kept, min_count=0).as_py(), len(before) - len(kept)
