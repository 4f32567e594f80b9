"""For each interval table: the stretches that have data, and the readings that screening flags."""

from collections.abc import Iterator, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rampwatch.engine.methods import screening
from rampwatch.engine.methods.net_load import COMPONENTS
from rampwatch.engine.results.series import MARGIN_MINUTES, Series, month_edges, read_series, with_neighbours
from rampwatch.engine.results.view import Result, View
from rampwatch.engine.store.schema import Table, all_tables
from rampwatch.engine.store.tables.net_load import ACTUALS, FORECASTS
from rampwatch.engine.threads import in_threads

PRESENT = "present"
"""The kind of an unbroken stretch of data. Gaps are what lies between two of them."""


class Stretch(NamedTuple):
    month: str
    area: str
    series: str
    column: str
    kind: str
    start: int
    end: int
    """Minutes since 1970 UTC; the end is that of the last interval."""
    value_mw: float = np.nan
    neighbours_mw: float = np.nan


_TYPES = dict.fromkeys(Stretch._fields, "str") | dict.fromkeys(("start", "end"), "int64")
_TYPES |= dict.fromkeys(("value_mw", "neighbours_mw"), "float64")


def interval_tables() -> tuple[Table, ...]:
    dated = [table for table in all_tables().values() if table.key_names[1:2] == ["interval_start"]]
    return tuple(table for table in dated if not table.is_sparse)


@cache
def stretches(table: Table) -> Result:
    """Rows of `Stretch`. All areas share a cache file for each month, as most months have only a few rows."""

    def inputs(view: View) -> object:
        return view.data.fingerprint(table, None, with_neighbours(view.months) if _is_screened(table) else view.months)

    def compute(view: View) -> pd.DataFrame:
        found = in_threads(partial(_of_entity, view, table), view.data.entities(table))
        return pd.DataFrame([row for rows in found for row in rows], columns=Stretch._fields).astype(_TYPES)

    return Result(f"quality-{table.name}", f"Screening {table.name}", inputs, compute, (), (table,), by_area=False)


def _is_screened(table: Table) -> bool:
    return table in (ACTUALS, FORECASTS)


def _of_entity(view: View, table: Table, entity: str) -> list[Stretch]:
    # Where every value is optional, each is a series of its own. Otherwise the first required one stands for the row.
    required = [column.name for column in table.values if not column.optional and column.kind in ("number", "flag")]
    filled = view.data.filled(table, entity)
    columns = required[:1] or [c.name for c in table.values if c.kind == "number" and c.name in filled]
    months = with_neighbours(view.months) if _is_screened(table) else view.months
    rows = []
    for values, series in read_series(view.data, table, entity, months, columns).items():
        keys = dict(zip(table.key_names[2:], values, strict=True))
        name = " ".join(f"{value}-minute" if key == "interval_minutes" else str(value) for key, value in keys.items())
        for month in view.months:
            start, end = month_edges(view.zone(entity), month)
            own = series.between(start, end)
            if not len(own.minutes):
                continue
            step = _step_minutes(keys, own)
            found = list(_present(own, step, named=not required))
            if table is ACTUALS or (table is FORECASTS and keys["market"] == "rtd"):
                found += _flagged(series, start, end, step)
            rows += [Stretch(month, entity, name, *stretch) for stretch in found]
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
                yield column if named else "", PRESENT, minutes[first], minutes[last] + step


def _flagged(series: Series, start: int, end: int, step: int) -> Iterator[tuple[Any, ...]]:
    origin, margin = start - MARGIN_MINUTES, MARGIN_MINUTES // step
    names = [name for name in COMPONENTS if f"{name}_mw" in series.values]
    grids = {name: series.on_grid(f"{name}_mw", origin, end + MARGIN_MINUTES, step) for name in names}
    for name, findings in screening.screen(grids, step).items():
        values = grids[name]
        for kind in ("spike", "dropout", "frozen"):
            starts, ends = screening.runs(getattr(findings, kind)[margin:-margin])
            for first, after in zip(starts + margin, ends + margin, strict=True):
                beside = [value for value in values[[first - 1, after]] if not np.isnan(value)]
                neighbours_mw = np.mean(beside) if beside else np.nan
                furthest_mw = values[first + np.argmax(np.abs(values[first:after] - np.nan_to_num(neighbours_mw)))]
                yield f"{name}_mw", kind, origin + first * step, origin + after * step, furthest_mw, neighbours_mw
