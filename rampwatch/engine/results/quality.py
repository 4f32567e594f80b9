"""For each interval table, the unbroken stretches that have data. Gaps are what lies between two of them."""

from collections.abc import Iterator, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rampwatch.engine.results.faults import series_name
from rampwatch.engine.results.series import Series, read_series
from rampwatch.engine.results.view import Result, View
from rampwatch.engine.store.schema import Table, all_tables
from rampwatch.engine.threads import in_threads


class Stretch(NamedTuple):
    month: str
    area: str
    series: str
    column: str
    start: int
    end: int
    """Minutes since 1970 UTC; the end is that of the last interval."""


_TYPES = dict.fromkeys(Stretch._fields, "str") | dict.fromkeys(("start", "end"), "int64")


def interval_tables() -> tuple[Table, ...]:
    dated = [table for table in all_tables().values() if table.key_names[1:2] == ["interval_start"]]
    return tuple(table for table in dated if not table.is_sparse)


@cache
def stretches(table: Table) -> Result:
    """Rows of `Stretch`. All areas share a cache file for each month, as most months have only a few rows."""

    def inputs(view: View) -> object:
        return view.data.fingerprint(table, None, view.months)

    def compute(view: View) -> pd.DataFrame:
        found = in_threads(partial(_of_entity, view, table), view.data.entities(table))
        return pd.DataFrame([row for rows in found for row in rows], columns=Stretch._fields).astype(_TYPES)

    return Result(
        f"quality-{table.name}", f"Finding gaps in {table.name}", inputs, compute, (), (table,), by_area=False
    )


def _of_entity(view: View, table: Table, entity: str) -> list[Stretch]:
    rows = []
    for _, month, partition in view.data.partitions(table, [entity], view.months):
        # The first required value stands for the row. Where it is absent, each value is a series of its own.
        required = [c.name for c in table.values if not c.optional and c.kind in ("number", "flag")][:1]
        required = [name for name in required if name in partition.filled]
        columns = required or [c.name for c in table.values if c.kind == "number" and c.name in partition.filled]
        for key, series in read_series(view.data, table, entity, [month], columns).items():
            step = _step_minutes(dict(zip(table.key_names[2:], key, strict=True)), series)
            found = _present(series, step, named=not required)
            rows += [Stretch(month, entity, series_name(table, key), *stretch) for stretch in found]
    return rows


def _step_minutes(keys: Mapping[str, Any], series: Series) -> int:
    if "interval_minutes" in keys:
        return keys["interval_minutes"]
    if "market" in keys:
        return 5 if keys["market"] == "rtd" else 15
    return int(np.gcd.reduce(series.minutes, initial=60))


def _present(series: Series, step: int, *, named: bool) -> Iterator[tuple[Any, ...]]:
    for column, values in series.values.items():
        if len(minutes := series.minutes[~np.isnan(values)]):
            breaks = np.flatnonzero(np.diff(minutes) > step)
            for first, last in zip([0, *(breaks + 1)], [*breaks, -1], strict=True):
                yield column if named else "", minutes[first], minutes[last] + step
