"""The market's footprint, and the uncertainty that pooling it saves."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from rampwatch.engine.areas import area_code, known_areas, western_areas
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.months import in_months
from rampwatch.engine.results import uncertainty
from rampwatch.engine.results.series import month_column
from rampwatch.engine.results.view import Result, View
from rampwatch.engine.settings import Setting
from rampwatch.engine.store.duck import Files
from rampwatch.engine.store.files import digest
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS, RSE_RESULTS

UNCERTAINTY_COLUMNS = frozenset({"uncertainty_up_mw", "uncertainty_down_mw"})
DIVERSITY_COLUMNS = frozenset({"diversity_up_mw", "diversity_down_mw"})
_POOLED_COLUMNS = [f"{name}_{way}_mw" for name in ("applied", "histogram", "mosaic") for way in DIRECTIONS]
_OPTIONAL_TERMS = [column.name for column in RSE_INPUTS.values if column.optional and column.kind == "number"]


def _parse_footprint(text: str) -> str | tuple[str, ...]:
    if text.casefold() in ("weim", "workspace"):
        return text.casefold()
    codes = tuple(sorted({area_code(name) for name in text.split(",") if name.strip()}))
    if len(codes) < 2 or not all(map(_is_western, codes)):
        raise ValueError("give weim, workspace, or two or more western areas with commas between them")
    return codes


FOOTPRINT = Setting(
    "footprint",
    "Market footprint",
    "weim",
    "The areas that share the diversity benefit and form the pass-group: weim (all that had joined by each month or "
    "have results in it), workspace (all in the data), or area codes with commas between them.",
    _parse_footprint,
)
SETTINGS = (*uncertainty.SETTINGS, FOOTPRINT)


def members(view: View, month: str) -> tuple[str, ...]:
    """The footprint's areas in `month`, whichever areas the view shows."""
    chosen = view[FOOTPRINT]
    if isinstance(chosen, tuple):
        return chosen
    return _members(view.data, chosen, month)


@lru_cache(maxsize=1024)
def _members(data: Snapshot, chosen: str, month: str) -> tuple[str, ...]:
    # An area that is evaluated is in the market, whatever our list of joining dates says.
    tables = (RSE_INPUTS, RSE_RESULTS) if chosen == "weim" else (RSE_INPUTS, RSE_RESULTS, FORECASTS)
    stored = {area for table in tables for area, _, _ in data.partitions(table, None, [month]) if _is_western(area)}
    return tuple(sorted(stored | set(western_areas(month) if chosen == "weim" else ())))


def without_forecasts(view: View, month: str) -> list[str]:
    """The members that keep the footprint from being whole."""
    stored = {area for area, _, _ in view.data.partitions(FORECASTS, None, [month])}
    return [area for area in members(view, month) if area not in stored]


def _is_western(area: str) -> bool:
    return area not in known_areas() or known_areas()[area].market in ("WEIM", "")


def supplying_areas(view: View) -> list[str]:
    """Those whose test inputs carry the market's own uncertainty requirement in the view's months."""
    stored = view.data.partitions(RSE_INPUTS, view.areas, view.months)
    return sorted({area for area, _, partition in stored if UNCERTAINTY_COLUMNS & set(partition.filled)})


def left_empty(view: View, area: str, month: str) -> frozenset[str]:
    """The optional terms of `rse_inputs` that have an empty cell."""
    return frozenset().union(*map(_columns_with_gaps, view.data.files(RSE_INPUTS, [area], [month]).paths))


@lru_cache(maxsize=20_000)
def _columns_with_gaps(path: Path) -> frozenset[str]:
    """Data files are named by their contents, so the answer never goes stale."""
    rows = pq.ParquetFile(path).read(_OPTIONAL_TERMS, use_threads=False)
    return frozenset(n for n in _OPTIONAL_TERMS if n not in rows.column_names or np.isnan(rows[n].to_numpy()).any())


def engine_uncertainty(view: View, areas: Iterable[str], months: Iterable[str]) -> Files:
    return view.narrow(areas, months).files(uncertainty.REQUIREMENTS)


def prepare_uncertainty(view: View, months_of_areas: Mapping[str, list[str]]) -> None:
    """Run these regressions, the areas together and each one's months together, which reads its forecasts once."""
    for months in sorted(set(map(tuple, months_of_areas.values()))):
        engine_uncertainty(view, [area for area, own in months_of_areas.items() if tuple(own) == months], months)


def by_membership(view: View) -> Iterator[View]:
    """A view of the footprint's areas for each set of the view's months that have the same ones."""
    for areas in sorted({members(view, month) for month in view.months}):
        yield view.narrow(areas, [month for month in view.months if members(view, month) == areas])


def summed_forecasts(view: View, months: Sequence[str]) -> uncertainty.Forecasts:
    """Of the view's areas together. A value that one of them lacks is missing for all."""
    first, *others = (view.narrow([area]) for area in view.areas)
    total = uncertainty.read_forecasts(first, months)
    sums = {name: getattr(total.intervals, name).copy() for name in ("advisory", "rtd", "current")}
    for area in others:
        part = uncertainty.read_forecasts(area, months)
        for name, values in sums.items():
            values += getattr(part.intervals, name)
    return replace(total, intervals=replace(total.intervals, **sums))


def forecasts_fingerprint(view: View, month: str) -> str:
    """Changes with anything that a regression on the members' forecasts reads."""
    return _forecasts_fingerprint(view.data, members(view, month), month, view[uncertainty.RULES])


@lru_cache(maxsize=256)
def _forecasts_fingerprint(data: Snapshot, areas: tuple[str, ...], month: str, rules: str) -> str:
    """Remembered, because every area's tests ask for the same one."""
    return digest(areas, uncertainty.fingerprint(data, areas, month, rules))


def _inputs(view: View) -> object:
    return forecasts_fingerprint(view, view.month), view.data.fingerprint(RSE_INPUTS, None, view.months)


def _engine_months(view: View) -> dict[str, list[str]]:
    """For each member, the months in which its test inputs are absent or leave some uncertainty to be computed."""

    def needs_engine(area: str, month: str) -> bool:
        lacks = not view.data.partitions(RSE_INPUTS, [area], [month])
        return area in members(view, month) and (lacks or bool(left_empty(view, area, month) & UNCERTAINTY_COLUMNS))

    areas = sorted({area for month in view.months for area in members(view, month)})
    return {area: [month for month in view.months if needs_engine(area, month)] for area in areas}


def _pooled(view: View) -> pd.DataFrame:
    frames = []
    for group in by_membership(view):
        total = summed_forecasts(group, uncertainty.months_read(group))
        pooled = uncertainty.requirements(group, total.intervals, in_months(total.intervals.day, group.months))
        places = {
            "interval_start": total.starts[pooled.index],
            "month": month_column(total.intervals.day[pooled.index]),
        }
        frames.append(pd.DataFrame(places | {name: pooled[name].to_numpy() for name in _POOLED_COLUMNS}))
    return pd.concat(frames)


POOLED = Result(
    "footprint-requirements",
    "Computing the whole footprint's requirement",
    lambda view: forecasts_fingerprint(view, view.month),
    _pooled,
    SETTINGS,
    by_area=False,
)
"""A row per interval: the applied, histogram and mosaic requirement of the footprint's summed forecasts."""


_SUMS = """
    WITH own AS MATERIALIZED (
        SELECT area, interval_start, month, run, uncertainty_up_mw, uncertainty_down_mw,
            diversity_up_mw + diversity_down_mw IS NULL AS is_asked
        FROM inputs
    ), each_area AS (
        SELECT area, interval_start, asked.month, run,
            coalesce(uncertainty_up_mw, applied_up_mw) AS up, coalesce(uncertainty_down_mw, applied_down_mw) AS down
        FROM (SELECT DISTINCT interval_start, month, run FROM own WHERE is_asked) asked CROSS JOIN areas
        LEFT JOIN own USING (area, interval_start, run)
        LEFT JOIN engine USING (area, interval_start)
    )
    SELECT interval_start, month, run,
        CASE WHEN count(up) = count(*) THEN round(fsum(up), 9) END AS sum_up_mw,
        CASE WHEN count(down) = count(*) THEN round(fsum(down), 9) END AS sum_down_mw,
        list(area) FILTER (up + down IS NULL) AS lacking
    FROM each_area GROUP BY ALL ORDER BY interval_start, run
"""


def _sum_of_areas(view: View) -> pd.DataFrame:
    """Each area's uncertainty as its own test takes it, summed where all are known."""
    bound = {"inputs": view.data.files(RSE_INPUTS, None, view.months), "areas": pd.DataFrame({"area": view.areas})}
    computed = {area for area, months in _engine_months(view).items() if months}
    sums = view.sql(_SUMS, engine=engine_uncertainty(view, sorted(computed), view.months), **bound)
    # An area that supplies every row of its own may still lack one that another has.
    if others := set().union(*sums["lacking"].dropna()) - computed:
        sums = view.sql(_SUMS, engine=engine_uncertainty(view, sorted(computed | others), view.months), **bound)
    return sums.drop(columns="lacking")


def _compute(view: View) -> pd.DataFrame:
    names = ", ".join(f"applied_{way}_mw AS footprint_{way}_mw" for way in DIRECTIONS)
    pooled = view.sql(f"SELECT interval_start, {names} FROM pooled", pooled=POOLED)
    sums = pd.concat(_sum_of_areas(group) for group in by_membership(view))
    return sums.merge(pooled, on="interval_start", how="left")


POOLING = Result(
    "footprint-uncertainty",
    "Computing the diversity benefit",
    _inputs,
    _compute,
    SETTINGS,
    by_area=False,
    prepare=lambda view: prepare_uncertainty(view, _engine_months(view)),
)
"""For months with a whole footprint: a row per interval and run in which an area's diversity benefit is empty.

Columns: interval_start, month, run, and footprint_DIRECTION_mw and sum_DIRECTION_mw for up and down.
"""
