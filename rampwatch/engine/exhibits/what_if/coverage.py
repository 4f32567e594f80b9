"""How a scenario changes the uncertainty requirement and its coverage."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import areas_label
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric
from rampwatch.engine.exhibits.uncertainty.performance import scores
from rampwatch.engine.exhibits.what_if import case_charts, cases
from rampwatch.engine.notes import Kind
from rampwatch.engine.results import by_month, coverage, uncertainty
from rampwatch.engine.results.sufficiency.footprint import supplying_areas
from rampwatch.engine.results.view import View
from rampwatch.engine.results.what_if import scenario
from rampwatch.engine.results.what_if.outcomes import CASES
from rampwatch.engine.results.what_if.requirements import requirements
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.totals import Tally

_SCORES = ("coverage_pct", "mean_up_mw", "mean_down_mw")
_COVERAGE = case_charts.Measure(
    "coverage_pct", "Errors within the requirement (%)", "Change by month (points)", 1, "observations"
)


def _query(view: View) -> pd.DataFrame:
    rows, counts = by_month.frames("what-if coverage", view, _compare)
    if supplying := supplying_areas(view):
        view.note(
            f"{areas_label(supplying)}: coverage is of the requirement that we compute, as on the Overview. The "
            "Uncertainty page also scores the market's own."
        )
    if len(lost := counts[counts["lost"] > 0]):
        view.note(
            f"{areas_label(lost['area'].unique())}: {lost['lost'].sum():,} of {counts['total'].sum():,} intervals are "
            "left out of both cases. In one or both, the forecasts give no requirement.",
            Kind.GAP,
        )
    return cases.with_scenario(rows, view)


def _compare(view: View) -> list[pd.DataFrame]:
    """By area and month: the scores of both cases, and the intervals that had to be left out."""
    intervals = requirements(view, as_supplied=False)
    is_lost = intervals[list(cases.both("up_mw", "down_mw"))].isna().any(axis=1)
    known = intervals[~is_lost]
    counts = intervals[["area", "month"]].assign(total=1, lost=is_lost).groupby(["area", "month"], as_index=False).sum()

    def scored(case: str) -> pd.DataFrame:
        rows = f"SELECT *, {case}_up_mw AS up, {case}_down_mw AS down FROM known"
        sql = scores(rows, "area, month", view[uncertainty.TARGET])
        return view.sql(f"SELECT area, month, observations, {', '.join(_SCORES)} FROM ({sql})", known=known)

    actual = scored("actual")
    changed = scored("scenario") if scenario.changes_uncertainty(view) else actual
    actual, changed = (
        rows.rename(columns={name: f"{case}_{name}" for name in _SCORES})
        for case, rows in zip(CASES, (actual, changed), strict=True)
    )
    rows = actual.merge(changed, on=["area", "month", "observations"])
    rows["change_points"] = rows["scenario_coverage_pct"] - rows["actual_coverage_pct"]
    return [rows, counts]


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure = case_charts.by_area_and_month(rows, view, _COVERAGE)
    # Where the two targets are one, it keeps the actual case's line.
    targets = {scenario.as_scenario(view)[uncertainty.TARGET]: "scenario", view[uncertainty.TARGET]: "actual"}
    for target, case in targets.items():
        line = {"color": case_charts.COLOURS[case], "dash": "dash"}
        figure.add_vline(target, line=line, name=f"{target:g}% target", showlegend=True)
    return case_charts.titled(figure, "coverage of 5-minute net load error")


def _tally(rows: pd.DataFrame, view: View) -> Tally:
    actual = coverage.mean_pct(view)[1]
    return actual.left_out(actual.known - rows["observations"].sum())


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    areas = [own for _, own in rows[rows["observations"] > 0].groupby("area")]
    if not areas:
        return []
    upward = case_charts.Measure("mean_up_mw", "", "", weight="observations")
    actual, changed, before, after = (
        np.mean([measure.total(own, case) for own in areas]) for measure in (_COVERAGE, upward) for case in CASES
    )
    detail = f"actual {actual:.1f}%\nmean upward {after:,.0f} MW, actual {before:,.0f} MW"
    return [Metric("Scenario coverage", f"{changed:.1f}%", detail + ("\nmean of areas" if len(areas) > 1 else ""))]


COVERAGE = Exhibit(
    name="what-if-coverage",
    title="Coverage under a scenario",
    method="The share of 5-minute net load errors within the uncertainty requirement that we compute, under the "
    "actual rules and under the scenario's. Only "
    f"the target, method, rule set and training affect coverage. {cases.CAVEAT}",
    key=("area", "month"),
    values=(*cases.both(*_SCORES), "change_points", "observations", "scenario"),
    needs=(FORECASTS,),
    query=_query,
    figure=_figure,
    settings=(*uncertainty.SETTINGS, *scenario.SETTINGS),
    headline=_headline,
    basis=_tally,
)
