"""Assembles the terms of an area's tests: those that `rse_inputs` supplies, and the rest from other tables."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Bools, Floats, Ints
from rampwatch.engine.clock import microseconds
from rampwatch.engine.epoch import INTERVAL_OF_HOUR
from rampwatch.engine.methods import sufficiency
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.methods.sufficiency import RUNS, Runs
from rampwatch.engine.months import first_day
from rampwatch.engine.programmes import INTERTIE_UNCERTAINTY_REMOVED, UNDERSUPPLY_FROM
from rampwatch.engine.results.sufficiency import footprint
from rampwatch.engine.results.uncertainty import REQUIREMENTS
from rampwatch.engine.results.view import View
from rampwatch.engine.store import duck
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS
from rampwatch.engine.store.tables.transfers import TRANSFERS

TERMS = tuple(column.name for column in RSE_INPUTS.values if column.kind == "number")
_CREDIT_COLUMNS = {"credit_up_mw", "credit_down_mw"}


@dataclass(frozen=True)
class Gaps:
    """The months in which one area needs each term computed. Nothing is read or computed for the others."""

    uncertainty: list[str]
    diversity: list[str]
    credit: list[str]


def gaps(view: View) -> Gaps:
    empty = {month: footprint.left_empty(view, view.area, month) for month in view.months}

    def is_pooled(month: str) -> bool:
        return view.area in footprint.members(view, month) and not footprint.without_forecasts(view, month)

    return Gaps(
        uncertainty=[month for month in view.months if empty[month] & footprint.UNCERTAINTY_COLUMNS],
        diversity=[month for month in view.months if empty[month] & footprint.DIVERSITY_COLUMNS and is_pooled(month)],
        credit=[month for month in view.months if empty[month] & _CREDIT_COLUMNS],
    )


def fingerprint(view: View) -> object:
    """Of everything that `assemble` reads for one area and month."""
    needed = gaps(view)
    read = [view.fingerprint(RSE_INPUTS)]
    if needed.uncertainty:
        read.append(view.fingerprint(REQUIREMENTS))
    if needed.diversity:
        read.append(view.fingerprint(footprint.POOLING))
    if needed.credit:
        eve = first_day(view.month) - timedelta(days=1)
        read += [view.fingerprint(TRANSFERS), view.data.fingerprint_days(TRANSFERS, view.areas, [eve])]
    return read


def prepare(view: View) -> None:
    """Run the regressions that these areas need, together and with progress."""
    needed = {area: gaps(view.narrow([area])) for area in view.areas}
    footprint.prepare_uncertainty(view, {area: each.uncertainty for area, each in needed.items()})
    pooled_months = sorted({month for each in needed.values() for month in each.diversity})
    view.narrow(months=pooled_months).files(footprint.POOLING)


def assemble(runs: Runs, view: View, inputs: pd.DataFrame) -> pd.DataFrame:
    """One area's rows of `rse_inputs`, with each empty term filled in where the data allows. NaN is unknown.

    TEST_DIRECTION_stand_in is true where a zero or a value of ours takes the place of one that should be there.
    """
    needed = gaps(view)
    terms = inputs.copy(deep=False)
    if needed.uncertainty:
        _fill_uncertainty(view.narrow(months=needed.uncertainty), terms)
    if needed.diversity:
        _fill_diversity(runs, view.narrow(months=needed.diversity), terms)
    if needed.credit:
        _fill_credit(view.narrow(months=needed.credit), terms)
    days = np.asarray(terms["trade_day"], dtype="datetime64[D]")
    has_undersupply, has_intertie = days >= UNDERSUPPLY_FROM, days < INTERTIE_UNCERTAINTY_REMOVED
    terms["undersupply_mw"] = np.where(has_undersupply, np.nan_to_num(terms["undersupply_mw"]), 0.0)
    for way in DIRECTIONS:
        intertie = f"intertie_uncertainty_{way}_mw"
        terms[f"capacity_{way}_stand_in"] = has_intertie & inputs[intertie].isna()
        terms[intertie] = np.where(has_intertie, np.nan_to_num(inputs[intertie]), 0.0)
        computed = [f"{term}_{way}_mw" for term in ("uncertainty", "diversity", "credit")]
        stand_ins = [_is_hole(view, inputs, name) & terms[name].notna() for name in computed]
        terms[f"flexibility_{way}_stand_in"] = np.logical_or.reduce(
            [_is_hole(view, inputs, "undersupply_mw") & has_undersupply, *stand_ins]
        )
    return terms


def _is_hole(view: View, inputs: pd.DataFrame, column: str) -> Bools:
    """Empty cells of a term that the month supplies in any run. A term that it never supplies is ours throughout."""
    empty = inputs[column].isna().to_numpy()
    stored = view.data.partitions(RSE_INPUTS, view.areas, view.months)
    supplying = [month for _, month, partition in stored if column in partition.filled]
    return empty & inputs["month"].isin(supplying).to_numpy() if supplying and empty.any() else np.zeros_like(empty)


def _fill_uncertainty(view: View, terms: pd.DataFrame) -> None:
    engine = view.sql(
        "SELECT interval_start, applied_up_mw, applied_down_mw FROM engine",
        engine=footprint.engine_uncertainty(view, view.areas, view.months),
    )
    matched = _match(engine, _keys(engine["interval_start"]), _keys(terms["interval_start"]))
    for direction in DIRECTIONS:
        _fill(terms, f"uncertainty_{direction}_mw", matched[f"applied_{direction}_mw"])


def _fill_diversity(runs: Runs, view: View, terms: pd.DataFrame) -> None:
    query = f"SELECT * EXCLUDE (month) FROM pooling WHERE run IN {list(runs)}"
    pooling = duck.query_arrow(query, pooling=view.files(footprint.POOLING)).to_pandas()
    matched = _match(pooling, *(_keys(rows["interval_start"], rows["run"]) for rows in (pooling, terms)))
    for direction in DIRECTIONS:
        benefit = sufficiency.diversity_benefit_mw(
            terms[f"uncertainty_{direction}_mw"].to_numpy(),
            matched[f"footprint_{direction}_mw"],
            matched[f"sum_{direction}_mw"],
        )
        _fill(terms, f"diversity_{direction}_mw", benefit)


def _fill_credit(view: View, terms: pd.DataFrame) -> None:
    before_hour = view.with_month_before().sql(
        f"""
        SELECT interval_start + INTERVAL 15 MINUTE AS hour_start,
            coalesce(net_import_mw, dynamic_import_mw + base_import_mw) AS net_import_mw
        FROM transfers WHERE market = 'fmm' AND {INTERVAL_OF_HOUR} = 4
        """,
        transfers=TRANSFERS,
    )
    matched = _match(before_hour, _keys(before_hour["hour_start"]), _keys(terms["interval_start"].dt.floor("h")))
    for direction in DIRECTIONS:
        _fill(terms, f"credit_{direction}_mw", sufficiency.credit_mw(matched["net_import_mw"], direction))


def _keys(starts: pd.Series, runs: pd.Series | None = None) -> Ints:
    """One integer for each time, or each time and run. Joining on these is far quicker than on the columns."""
    times = microseconds(starts)
    return times if runs is None else times + sum(k * (runs == r).to_numpy() for k, r in enumerate(RUNS))


def _match(values: pd.DataFrame, keys: Ints, wanted: Ints) -> dict[str, Floats]:
    """The MW columns of `values`, whose rows have `keys`, at each wanted key. NaN where there is no such row."""
    rows = pd.Index(keys).get_indexer(wanted)  # -1 where absent, which picks the NaN added at the end.
    return {name: np.append(values[name].to_numpy(), np.nan)[rows] for name in values if name.endswith("_mw")}


def _fill(terms: pd.DataFrame, column: str, computed: Floats) -> None:
    supplied = terms[column].to_numpy()
    terms[column] = np.where(np.isnan(supplied), computed, supplied)
