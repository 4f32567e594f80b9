"""How a scenario changes the transfer limits and the assistance energy surcharge."""

from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits.assistance.caveats import BEGAN, ESTIMATED
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric
from rampwatch.engine.exhibits.failures.choices import DIRECTION
from rampwatch.engine.exhibits.what_if import case_charts, cases
from rampwatch.engine.methods.limits import RTD_INTERVALS_PER_HOUR, added_import_mw
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.months import first_day
from rampwatch.engine.notes import Kind
from rampwatch.engine.programmes import AET_START
from rampwatch.engine.results import assistance, limits
from rampwatch.engine.results.sufficiency.counts import EITHER, of_test
from rampwatch.engine.results.view import View
from rampwatch.engine.results.what_if import ledgers, scenario
from rampwatch.engine.results.what_if.outcomes import CASES
from rampwatch.engine.store.tables.transfers import AET_OPTINS
from rampwatch.engine.totals import Tally, written
from rampwatch.engine.words import counted

_PLACE = ["area", "month"]
_COST = case_charts.Measure("cost_usd", "Assistance energy surcharge ($)", "Change by month ($)")
_LIMITED = case_charts.Measure("limited_intervals", "15-minute intervals under a limit", "Change by month (intervals)")


def _months(view: View, direction: str) -> pd.DataFrame:
    """The areas and months with tests, and whether any interval of each can be compared."""
    counts = of_test(cases.outcomes(view).counts, EITHER, direction)
    if not view.data.entities(AET_OPTINS):
        view.note("No opt-ins have been imported (table aet_optins), so no area counts as opted in in the actual case.")
    return counts.set_index(_PLACE)[["compared_intervals"]]


def _sums(months: pd.DataFrame, cases: dict[str, pd.DataFrame], column: str) -> pd.DataFrame:
    """Each case's sum of `column`. An interval that is unknown in one case is left out of both."""
    values = {case: rows.set_index([*_PLACE, "interval_start"])[column].astype(float) for case, rows in cases.items()}
    intervals = values["actual"].index.union(values["scenario"].index)
    # An interval that is in one ledger alone passed, or was not opted in, in the other case.
    pairs = pd.DataFrame({f"{case}_{column}": values[case].reindex(intervals, fill_value=0.0) for case in CASES})
    is_known = pairs.notna().all(axis=1)

    def monthly(rows: pd.DataFrame | pd.Series) -> pd.DataFrame:
        return rows.groupby(_PLACE).sum().reindex(months.index, fill_value=0)

    known, unknown = monthly(is_known), monthly(~is_known)
    has_answer = (months["compared_intervals"] > 0) & ((known > 0) | (unknown == 0))
    return monthly(pairs[is_known]).where(has_answer, axis=0).assign(unknown=unknown)


def _cost(view: View) -> pd.DataFrame:
    months, by_case = _months(view, "up"), ledgers.surcharge_ledgers(view)
    rows = _sums(months, by_case, "cost_usd").rename(columns={"unknown": "unknown_rtd_intervals"})
    rows = rows.join(_sums(months, by_case, "added_mwh").drop(columns="unknown"))
    if count := rows["unknown_rtd_intervals"].sum():
        view.note(
            f"The surcharge is unknown in {counted(count, 'failed 5-minute interval')}, left out of both cases, "
            "for lack of a transfer or a shortfall.",
            Kind.GAP,
        )
    if any(ledger["aet_credit_mw"].isna().any() for ledger in by_case.values()):
        view.note("Where it is not supplied, the credit counts as zero.")
    if view[scenario.OPT_IN] == "always":
        view.note(
            "On days when an area was not in fact opted in, the limit held its imports down. The scenario charges "
            "those imports, so it understates the energy added and may understate the cost."
        )
    if first_day(view.months[0]) < AET_START:
        view.note(f"{BEGAN} Neither case has a surcharge before then.")
    rows["change_usd"] = rows["scenario_cost_usd"] - rows["actual_cost_usd"]
    return cases.with_scenario(rows.reset_index(), view)


def _limited(ledger: pd.DataFrame, market: str) -> pd.DataFrame:
    """A market's rows whose limit no opt-in lifts: whether it is imposed, and the energy scheduled beyond it."""
    rows = ledger[(ledger["market"] == market) & ~ledger["opted_in"]]
    imposed = np.where(rows["limit_source"] == "unknown", np.nan, rows["limit_source"] != "not_imposed")
    beyond = added_import_mw(rows["transfer_mw"].to_numpy(dtype=float), rows["limit_mw"].to_numpy(dtype=float))
    return rows.assign(
        limited_intervals=imposed, beyond_limit_mwh=np.where(imposed == 0, 0.0, beyond) / RTD_INTERVALS_PER_HOUR
    )


def _limits(view: View) -> pd.DataFrame:
    parts = []
    for direction in DIRECTIONS:
        months, by_case = _months(view, direction), ledgers.limit_ledgers(view, direction)
        counts, energy = (
            _sums(months, {case: _limited(ledger, market) for case, ledger in by_case.items()}, column)
            for market, column in (("fmm", "limited_intervals"), ("rtd", "beyond_limit_mwh"))
        )
        parts.append(counts.join(energy.drop(columns="unknown")).assign(direction=direction))
    rows = pd.concat(parts).reset_index().rename(columns={"unknown": "unknown_intervals"})
    if count := rows["unknown_intervals"].sum():
        view.note(
            f"The limit is unknown in {counted(count, 'failed interval')}, left out of both cases, for lack of the "
            "base transfer or the previous 15-minute transfer.",
            Kind.GAP,
        )
    rows = rows.astype(dict.fromkeys(cases.both("limited_intervals"), "Int64"))
    rows["change_intervals"] = rows["scenario_limited_intervals"] - rows["actual_limited_intervals"]
    return cases.with_scenario(rows, view)


def _limits_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure = case_charts.by_area_and_month(rows[rows["direction"] == view[DIRECTION]], view, _LIMITED)
    if view[DIRECTION] == "up":
        charts.remark(figure, "A limit that an opt-in to assistance energy lifts is not counted.")
    return case_charts.titled(figure, f"{'import' if view[DIRECTION] == 'up' else 'export'} limits imposed")


def _cost_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure = charts.remark(case_charts.by_area_and_month(rows, view, _COST), ESTIMATED)
    if view[scenario.OPT_IN] == "always":
        charts.remark(figure, "Where a limit in fact held imports down, the scenario may understate the cost.")
    return case_charts.titled(figure, "assistance energy surcharge")


def _cost_tally(rows: pd.DataFrame, view: View) -> Tally:
    """Of the areas that are opted in, in either case."""
    opted_in = view.areas if view[scenario.OPT_IN] == "always" else set(assistance.opted_in_days(view)["area"])
    if not opted_in:
        return Tally()
    tally = cases.tally(view.narrow(sorted(opted_in)), "up")
    charged = pd.concat(ledgers.surcharge_ledgers(view).values(), ignore_index=True)
    bounded, assumed = (
        len(charged[flags].drop_duplicates(["area", "failed_start"]))
        for flags in (charged["cost_usd"].isna() | charged["is_lower_bound"], assistance.has_stand_in(view, charged))
    )
    return replace(tally, bounded=bounded, assumed=tally.assumed + assumed)


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    actual, changed = (written(_COST.total(rows, case), "${:,.0f}") for case in CASES)
    detail = f"actual {_cost_tally(rows, view).mark(actual, is_sum=True)}{cases.left_out(view, 'up')}"
    return [Metric("Scenario surcharge", changed, detail, is_sum=True)]


COST = Exhibit(
    name="what-if-cost",
    title="Assistance energy surcharge under a scenario",
    method="The surcharge on the actual 5-minute imports, with each case's upward failures, shortfalls and opt-ins. "
    f"{ESTIMATED} {cases.CAVEAT}",
    key=tuple(_PLACE),
    values=(*cases.both("cost_usd"), "change_usd", *cases.both("added_mwh"), "unknown_rtd_intervals", "scenario"),
    needs=limits.NEEDS,
    query=_cost,
    figure=_cost_figure,
    settings=(*assistance.SETTINGS, *scenario.SETTINGS),
    headline=_headline,
    basis=_cost_tally,
)

LIMITS = Exhibit(
    name="what-if-limits",
    title="Transfer limits under a scenario",
    method="A failure of either test limits transfers, unless an opt-in lifts the limit or it reaches the transfer "
    "capacity. The table also gives the energy that the 5-minute market actually scheduled beyond each case's "
    f"limits, which a new limit would have cut. {cases.CAVEAT}",
    key=(*_PLACE, "direction"),
    values=(
        *cases.both("limited_intervals"),
        "change_intervals",
        *cases.both("beyond_limit_mwh"),
        *("unknown_intervals", "scenario"),
    ),
    needs=limits.NEEDS,
    query=_limits,
    basis=lambda rows, view: cases.tally(view, view[DIRECTION]).left_out(
        rows["unknown_intervals"][rows["direction"] == view[DIRECTION]].sum()
    ),
    figure=_limits_figure,
    settings=(*limits.SETTINGS, *scenario.SETTINGS, DIRECTION),
)
