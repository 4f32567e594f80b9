"""Rows with one key become one row, provided that they agree."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rampwatch.engine.arrays import Ints
from rampwatch.engine.errors import FileError
from rampwatch.engine.store.schema import Table


def collapse(table: Table, rows: pa.Table, sources: Sequence[str]) -> pa.Table:
    """One partition's rows sorted by key, each key once; `rows` itself if they already are.

    Rows of one key may fill different columns. Two values for one column are refused.
    """
    leading = _ranks(rows[table.key_names[:2][-1]])
    if (leading[1:] > leading[:-1]).all():
        return rows
    keys = [leading, *(_ranks(rows[name]) for name in table.key_names[2:])]
    order = np.lexsort(keys[::-1])
    is_new = np.r_[True, np.any([np.diff(key[order]) != 0 for key in keys], axis=0)]
    if is_new.all():
        return rows if (np.diff(order) > 0).all() else rows.take(order)
    rows = rows.take(order)
    groups = np.cumsum(is_new) - 1
    merged = rows.filter(pa.array(is_new))
    for column in table.values:
        values = rows[column.name]
        filled = np.flatnonzero(values.is_valid().to_numpy())
        first = np.full(len(merged), len(rows))
        np.minimum.at(first, groups[filled], filled)
        earlier = first[groups[filled]]
        differs = pc.not_equal(values.take(filled), values.take(earlier)).to_numpy()
        if differs.any():
            raise _clash(rows, column.name, earlier[differs][0], filled[differs][0], sources)
        chosen = values.take(pa.array(first, mask=first == len(rows)))
        merged = merged.set_column(merged.schema.get_field_index(column.name), column.name, chosen)
    return merged


def _ranks(column: pa.ChunkedArray) -> Ints:
    """Integers that sort as the values do."""
    if pa.types.is_string(column.type):
        return pc.index_in(column, pc.unique(column).sort()).to_numpy()
    values = column.to_numpy()
    return values.view(np.int64) if values.dtype.kind == "M" else values.astype(np.float64)


def _clash(rows: pa.Table, name: str, earlier: int, later: int, sources: Sequence[str]) -> FileError:
    one, other = rows.select(["_source", "_row", name]).take([earlier, later]).to_pylist()
    where, remedy = f"row {one['_row']}", "remove one of the two rows"
    if one["_source"] != other["_source"]:
        where = f"{sources[one['_source']]}, {where}"
        remedy = "remove one, or import the files one after the other so that the later replaces the earlier"
    cause = f"two values for one key: {name} is {other[name]} here and {one[name]} in {where}; {remedy}"
    return FileError(sources[other["_source"]], cause, other["_row"])
