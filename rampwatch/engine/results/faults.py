"""The readings that screening flags in actuals and forecasts, as stretches."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Bools, Floats, runs
from rampwatch.engine.methods import screening
from rampwatch.engine.methods.net_load import COMPONENTS
from rampwatch.engine.methods.screening import Findings
from rampwatch.engine.methods.usual import DAY_MINUTES, usual
from rampwatch.engine.months import shift
from rampwatch.engine.results.series import Series, month_edges, read_series, with_neighbours
from rampwatch.engine.results.view import Result, View
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.tables.net_load import ACTUALS, FORECASTS
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS
from rampwatch.engine.threads import in_threads

_BY_COMPONENT = [f"{name}_mw" for name in COMPONENTS]
COLUMNS = {ACTUALS: _BY_COMPONENT, FORECASTS: _BY_COMPONENT, ZONE_FORECASTS: ["forecast_mw", "actual_mw"]}
"""The columns that are screened, by table."""
SET_ASIDE = ("spike", "dropout", "bad_run", "stuck")
"""The kinds of fault that the studies leave out. A `stuck` stretch always lies within a `frozen` one."""

_ZONE_COMPONENTS = {"net_load": "load", "solar": "solar", "land_wind": "wind", "offshore_wind": "wind"}


class Fault(NamedTuple):
    month: str
    area: str
    series: str
    column: str
    kind: str
    start: int
    end: int
    """Minutes since 1970 UTC; the end is that of the last interval."""
    value_mw: float
    neighbours_mw: float
    is_set_aside: bool


_TYPES = dict(zip(Fault._fields, [*["str"] * 5, "int64", "int64", "float64", "float64", "bool"], strict=True))
_SQL_TYPES = {"str": "VARCHAR", "int64": "BIGINT", "float64": "DOUBLE", "bool": "BOOLEAN"}


class _Screened(NamedTuple):
    series: str
    column: str
    step_minutes: int
    mw: Floats
    findings: Findings
    is_meter: bool
    """A forecast often holds a value for an hour or two, and a meter does not."""


@cache
def faults(table: Table) -> Result:
    """Rows of `Fault`. The studies read those of zonal forecasts area by area; other areas share a file a month."""
    by_area = table is ZONE_FORECASTS

    def inputs(view: View) -> object:
        return view.data.fingerprint(table, view.areas if by_area else None, with_neighbours(view.months))

    def compute(view: View) -> pd.DataFrame:
        found = in_threads(partial(of_area, view, table), view.areas if by_area else view.data.entities(table))
        return pd.DataFrame([row for rows in found for row in rows], columns=Fault._fields).astype(_TYPES)

    types = {name: _SQL_TYPES[kind] for name, kind in _TYPES.items()}
    label = f"Screening {table.name}"
    return Result(f"faults-{table.name}", label, inputs, compute, covers=(table,), by_area=by_area, types=types)


def window(start: int, end: int) -> tuple[int, int]:
    """The whole UTC days that must be screened, for the findings from `start` to `end` to be the same in any window."""
    first, last = start // DAY_MINUTES - screening.DAYS_BACK, end // DAY_MINUTES + screening.DAYS_AHEAD
    return first * DAY_MINUTES, (last + 1) * DAY_MINUTES


def series_name(table: Table, key: Sequence[object]) -> str:
    pairs = zip(table.key_names[2:], key, strict=True)
    return " ".join(f"{value}-minute" if name == "interval_minutes" else str(value) for name, value in pairs)


def of_area(view: View, table: Table, area: str) -> list[Fault]:
    """One area's faults in the view's months, found without the cache."""
    rows: list[Fault] = []
    months = [month for _, month, _ in view.data.partitions(table, [area], view.months)]
    for first in (month for month in months if shift(month, -1) not in months):
        run = [first]
        while shift(run[-1], 1) in months:
            run.append(shift(run[-1], 1))
        edges = {month: month_edges(view.zone(area), month) for month in run}
        origin, end = window(edges[first][0], edges[run[-1]][1])
        stored = read_series(view.data, table, area, with_neighbours(run), COLUMNS[table])
        screen = _by_zone if table is ZONE_FORECASTS else partial(_by_component, table)
        for found in screen(stored, origin, end):
            for month, own in edges.items() if found.findings.frozen.any() or found.findings.set_aside.any() else ():
                rows += [Fault(month, area, *found[:2], *stretch) for stretch in _stretches(found, origin, *own)]
    return rows


def _by_component(table: Table, stored: Mapping[Any, Series], origin: int, end: int) -> Iterator[_Screened]:
    for (key,), series in stored.items():
        step = key if table is ACTUALS else 5 if key == "rtd" else 15
        names = [name for name in COMPONENTS if not np.isnan(series.values[f"{name}_mw"]).all()]
        grids = {name: series.on_grid(f"{name}_mw", origin, end, step) for name in names}
        is_meter = table is ACTUALS or key == "rtd"  # The 5-minute forecast follows the meters.
        for name, findings in screening.screen(grids, step, is_forecast=not is_meter).items():
            yield _Screened(series_name(table, [key]), f"{name}_mw", step, grids[name], findings, is_meter)


def _by_zone(stored: Mapping[Any, Series], origin: int, end: int) -> Iterator[_Screened]:
    seen: dict[object, dict[Any, Findings]] = {}  # The actuals are usually the same at every horizon.
    for horizon in sorted({key[1] for key in stored}):
        own = {key: series for key, series in stored.items() if key[1] == horizon}
        forecasts, actuals = (dict(_zone_column(own, column, origin, end, seen)) for column in COLUMNS[ZONE_FORECASTS])
        for key in (key for key in forecasts if key in actuals and key[2] == "net_load"):
            forecast, actual = forecasts[key], actuals[key]
            odd = screening.mismatched(*(np.where(s.findings.set_aside, np.nan, s.mw) for s in (forecast, actual)))
            actuals[key] = _also(actual, "dropout", odd & (actual.mw <= 0))
            forecasts[key] = _also(forecast, "bad_run", odd & (actual.mw > 0))
        yield from (*forecasts.values(), *actuals.values())


def _zone_column(
    stored: Mapping[Any, Series], column: str, origin: int, end: int, seen: dict[object, dict[Any, Findings]]
) -> Iterator[tuple[Any, _Screened]]:
    """A zone's fault must be material to its area: load is moved between zones, and small zones vary widely."""
    grids = {key: series.on_grid(column, origin, end, 60) for key, series in stored.items()}
    grids = {key: mw for key, mw in grids.items() if not np.isnan(mw).all()}
    found = seen.setdefault((column, *((key[::2], mw.tobytes()) for key, mw in grids.items())), {})
    loads = [mw for key, mw in grids.items() if key[2] == "net_load"]
    area_mw = _level_mw(loads) if loads and len(grids) > 1 and not found else None
    for key, mw in grids.items():
        name, is_forecast = _ZONE_COMPONENTS[key[2]], column == "forecast_mw"
        if key[::2] not in found:
            found[key[::2]] = screening.screen({name: mw}, 60, is_forecast=is_forecast, area_mw=area_mw)[name]
        yield key, _Screened(series_name(ZONE_FORECASTS, key), column, 60, mw, found[key[::2]], False)


def _also(found: _Screened, kind: str, mask: Bools) -> _Screened:
    return found._replace(findings=replace(found.findings, **{kind: getattr(found.findings, kind) | mask}))


def _level_mw(loads: Sequence[Floats]) -> Floats:
    total_mw = np.nansum(loads, axis=0)
    return usual(np.where(total_mw > 0, total_mw, np.nan), 60).high_mw


def _stretches(found: _Screened, origin: int, start: int, end: int) -> Iterator[tuple[Any, ...]]:
    step, values = found.step_minutes, found.mw
    own = slice((start - origin) // step, (end - origin) // step)
    for kind in (*SET_ASIDE, "frozen"):
        starts, ends = runs(getattr(found.findings, kind)[own])
        for first, after in zip(starts + own.start, ends + own.start, strict=True):
            is_set_aside = kind != "frozen" or bool(found.findings.stuck[first : after + 1].any())
            if is_set_aside or found.is_meter:
                beside = [value for value in values[[first - 1, after]] if not np.isnan(value)]
                neighbours_mw = np.mean(beside) if beside else np.nan
                furthest_mw = values[first + np.argmax(np.abs(values[first:after] - np.nan_to_num(neighbours_mw)))]
                yield kind, origin + first * step, origin + after * step, furthest_mw, neighbours_mw, is_set_aside
