"""Whether each method's day-ahead requirement covered the errors, and at what size."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name, by_name
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Metric
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.exhibits.day_ahead import hours
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import METHOD_NAMES
from rampwatch.engine.exhibits.uncertainty import figures
from rampwatch.engine.exhibits.uncertainty.performance import scores
from rampwatch.engine.notes import Kind
from rampwatch.engine.results import expected
from rampwatch.engine.results.day_ahead import requirements
from rampwatch.engine.results.uncertainty import TARGET
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice
from rampwatch.engine.store.tables.market import IMBALANCE_RESERVES
from rampwatch.engine.totals import Tally, written

HOURS_SCORED = choice(
    "scored_hours",
    "Hours scored",
    {"own": "each method's own", "shared": "those that all methods share"},
    "A method may lack hours that the others have: NYISO's formula needs the year before.",
)
SETTINGS = (*requirements.SETTINGS, HOURS_SCORED)

_VALUES = ("mean_up_mw", "mean_down_mw", "coverage_pct", "interval_score_mw", "observations")
_SCORING = (
    "Coverage is the share of hourly errors within the upward and downward requirement. The interval score is the "
    "requirement's width plus 40 times any amount outside it (at a 95% target), averaged; lower is better. A score "
    "ratio is over the histogram's on the same hours. NYISO's formula takes the mean and standard deviation of the "
    "calendar year before; it sets upward reserve only, so here it is mirrored and aimed at the same target. The "
    "market's own requirement is scored where it was fetched."
)


def scored(
    view: View, groups: str, columns: Sequence[str] = _VALUES, *, against_histogram: bool = False
) -> pd.DataFrame:
    """Scores by `groups`. With `against_histogram`, the histogram's on the hours of each method."""
    rows = " UNION ALL ".join(
        f"""SELECT area, interval_start, month, hour_ending, error_mw, '{method}' AS method,
            {band}_up_mw AS up, {band}_down_mw AS down
        FROM hours WHERE {method}_up_mw + {method}_down_mw + {band}_up_mw IS NOT NULL"""
        for method in (hours.SCORED if view.files(IMBALANCE_RESERVES).paths else requirements.METHODS)
        for band in ["histogram" if against_histogram else method]
    )
    if view.only([HOURS_SCORED])[HOURS_SCORED] == "shared":
        methods = "count(DISTINCT method) OVER (PARTITION BY area)"
        rows = f"FROM ({rows}) QUALIFY count(*) OVER (PARTITION BY area, interval_start) = {methods}"
    return hours.query(
        view, f"SELECT {groups}, {', '.join(columns)} FROM ({scores(rows, groups, view[TARGET], 'error_mw')})"
    )


def _query(view: View) -> pd.DataFrame:
    hours.note_requirements(view, *requirements.METHODS)
    keys = ["area", "method"]
    rows = scored(view, "area, method").set_index(keys)
    histogram = scored(view, "area, method", ["interval_score_mw"], against_histogram=True).set_index(keys)
    rows["score_ratio"] = rows["interval_score_mw"] / histogram["interval_score_mw"]
    if (rows["observations"].groupby("area").nunique() > 1).any():
        view.note("The methods are not all scored on the same hours.", Kind.COMPARISON)
        view.note("To compare them on the hours that they share, change the setting “Hours scored”.")
    return rows.reset_index()


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure = figures.coverage_by_area(rows, view[TARGET], "Hourly day-ahead errors")
    return charts.remark(figure, hours.ASSUMED)


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    metrics = []
    rows = rows.dropna(subset="coverage_pct")
    for method in figures.in_order(rows["method"]):
        own = rows[rows["method"] == method]
        details = [f"coverage, mean of {len(own)} areas" if len(own) > 1 else "coverage"]
        if method != "histogram":
            details.append(f"score {written(own['score_ratio'].mean(), '{:.2f}')} of the histogram's")
        tally = Tally.out_of(expected.intervals(view, 60), own["observations"].sum(), unit="hour")
        if method != "market":
            tally = replace(tally, assumed=hours.tally(view, method).assumed)
        whose = f"in {area_name(own['area'].iloc[0])}" if len(own) == 1 else f"(mean of {len(own)} areas)"
        says = {
            "mosaic": f"mosaic covered {FIGURE} of day-ahead errors {whose}, against a target of {view[TARGET]:g}%",
            "challenger": f"our challenger covered {FIGURE}",
        }.get(method, "")
        covered = f"{own['coverage_pct'].mean():.1f}%"
        metrics.append(Metric(METHOD_NAMES[method], covered, "; ".join(details), tally=tally, says=says))
    return metrics


def _scores_query(view: View) -> pd.DataFrame:
    rows = _query(view)
    wide = rows.pivot(index="area", columns="method", values=["coverage_pct", "score_ratio"])
    columns = {f"{m}_{name}": wide.get((name, m)) for m in hours.SCORED for name in ("coverage_pct", "score_ratio")}
    mosaic = rows[rows["method"] == "mosaic"].set_index("area")
    columns |= {f"mosaic_{way}_mw": mosaic[f"mean_{way}_mw"] for way in ("up", "down")}
    return pd.DataFrame(columns, index=pd.Index(by_name(rows["area"]), name="area"), dtype=float).reset_index()


_SCORE_COLUMNS = {
    "mosaic_up_mw": ("Mean mosaic upward (MW)", "{:,.0f}"),
    "mosaic_down_mw": ("Mean mosaic downward (MW)", "{:,.0f}"),
    **{f"{m}_coverage_pct": (f"{METHOD_NAMES[m]}: coverage (%)", "{:.1f}") for m in hours.SCORED},
    **{f"{m}_score_ratio": (f"{METHOD_NAMES[m]}: score ratio", "{:.2f}") for m in hours.SCORED[1:]},
}


def _scores_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    shown = {name: style for name, style in _SCORE_COLUMNS.items() if rows[name].notna().any()}
    figure = table_figure(rows, {"area": ("Balancing area", "{}"), **shown})
    return charts.remark(figure, f"A ratio under 1 beats the histogram's interval score. {hours.ASSUMED}")


def _hourly_query(view: View) -> pd.DataFrame:
    hours.note_requirements(view, *requirements.METHODS)
    return scored(view, "area, method, hour_ending")


_scores_exhibit = partial(
    hours.exhibit, settings=(HOURS_SCORED,), basis=lambda rows, view: hours.tally(view), whole_period=True
)

PERFORMANCE = _scores_exhibit(
    name="day-ahead-performance",
    title="Coverage of day-ahead forecast error",
    method=f"{hours.ERROR} {_SCORING}",
    key=("area", "method"),
    values=(*_VALUES, "score_ratio"),
    query=_query,
    figure=_figure,
    headline=_headline,
)

SCORES = _scores_exhibit(
    name="day-ahead-scores",
    title="The day-ahead methods side by side",
    method=_SCORING,
    key=("area",),
    values=tuple(_SCORE_COLUMNS),
    query=_scores_query,
    figure=_scores_figure,
)

BY_HOUR = _scores_exhibit(
    name="day-ahead-by-hour",
    title="Mean day-ahead requirement by hour",
    method=f"Each method's mean requirement for that hour ending. Hover for its coverage. {hours.ASSUMED}",
    key=("area", "method", "hour_ending"),
    values=_VALUES,
    query=_hourly_query,
    figure=told_apart(lambda rows, view: charts.remark(figures.methods_by_hour(rows, view), hours.ASSUMED)),
)
