"""How a scenario changes the uncertainty requirement and its coverage."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import areas_label
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric
from rampwatch.engine.exhibits.uncertainty.performance import scores
from rampwatch.engine.exhibits.what_if import shared
from rampwatch.engine.results import uncertainty
from rampwatch.engine.results.sufficiency.footprint import supplying_areas
from rampwatch.engine.results.view import View
from rampwatch.engine.results.what_if import scenario
from rampwatch.engine.results.what_if.outcomes import CASES
from rampwatch.engine.results.what_if.requirements import requirements
from rampwatch.engine.store.tables.net_load import FORECASTS

_SCORES = ("coverage_pct", "mean_up_mw", "mean_down_mw")
_COVERAGE = shared.Measure(
    "coverage_pct", "Errors within the requirement (%)", "Change by month (points)", 1, "observations"
)


def _query(view: View) -> pd.DataFrame:
    intervals = requirements(view)
    known = intervals.dropna(subset=list(shared.both("up_mw", "down_mw")))
    if supplying := supplying_areas(view):
        view.note(
            f"{areas_label(supplying)}: the actual requirement is the market's own where it supplied one. The "
            "Overview scores ours throughout, so its coverage can differ."
        )
    shared.note_uncertainty(view)
    if len(lost := intervals.drop(known.index)):
        view.note(
            f"{areas_label(lost['area'].unique())}: {len(lost):,} of {len(intervals):,} intervals are left out of both "
            "cases. In one or both, the forecasts give no requirement."
        )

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
    return shared.with_scenario(rows, view)


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure = shared.by_area_and_month(rows, view, _COVERAGE)
    # Where the two targets are one, it keeps the actual case's line.
    cases = {scenario.as_scenario(view)[uncertainty.TARGET]: "scenario", view[uncertainty.TARGET]: "actual"}
    for target, case in cases.items():
        line = {"color": shared.COLOURS[case], "dash": "dash"}
        figure.add_vline(target, line=line, name=f"{target:g}% target", showlegend=True)
    if supplying := supplying_areas(view):
        charts.remark(figure, f"{areas_label(supplying)}: the actual requirement is the market's own, where supplied.")
    return shared.titled(figure, "coverage of 5-minute net load error")


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    if not rows["observations"].sum():
        return []
    actual, changed = (_COVERAGE.total(rows, case) for case in CASES)
    upward = shared.Measure("mean_up_mw", "", "", weight="observations")
    before, after = (upward.total(rows, case) for case in CASES)
    detail = f"actual {actual:.1f}%\nmean upward {after:,.0f} MW, actual {before:,.0f} MW"
    if supplying_areas(view):
        detail += "\nmarket's requirement where supplied"
    return [Metric("Scenario coverage", f"{changed:.1f}%", detail)]


COVERAGE = Exhibit(
    name="what-if-coverage",
    title="Coverage under a scenario",
    method="The share of 5-minute net load errors within the uncertainty requirement. The actual requirement is the "
    "market's where rse_inputs supplies it, and otherwise ours. The scenario moves it by the change in ours. Only "
    f"the target, method, rule set and training affect coverage. {shared.CAVEAT}",
    key=("area", "month"),
    values=(*shared.both(*_SCORES), "change_points", "observations", "scenario"),
    needs=(FORECASTS,),
    query=_query,
    figure=_figure,
    settings=(*uncertainty.SETTINGS, *scenario.SETTINGS),
    headline=_headline,
)
