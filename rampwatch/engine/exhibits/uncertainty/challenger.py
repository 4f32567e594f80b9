"""The challenger method, and how it compares with the market's two."""

from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import METHOD_NAMES
from rampwatch.engine.exhibits.uncertainty import figures, interval_rows, styles
from rampwatch.engine.exhibits.uncertainty.performance import scores
from rampwatch.engine.methods.challenger import MIN_CALIBRATION_DAYS, MIN_TRAINING_DAYS
from rampwatch.engine.results import challenger
from rampwatch.engine.results.uncertainty import TARGET
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.totals import Tally

OURS = "The challenger is rampwatch's own method, not a market rule."
_METHOD = (
    f"{OURS} Each month it learns, from the year before, where the load, solar and wind errors will lie and how far "
    "they may stray, given errors that ended at least 60 minutes earlier and the forecasts so far. Each side of its "
    "band then widens after a miss and narrows after a hit, so that each direction and hour of the day keeps to the "
    "target."
)
METHODS = ("histogram", "mosaic", "challenger")

ALL_THREE = """
    SELECT area, interval_start, trade_day, hour_ending, error_1_mw, error_2_mw, error_3_mw, histogram_up_mw,
        histogram_down_mw, mosaic_up_mw, mosaic_down_mw, up_mw AS challenger_up_mw, down_mw AS challenger_down_mw
    FROM intervals JOIN challenger USING (area, interval_start) WHERE histogram_up_mw + mosaic_up_mw + up_mw IS NOT NULL
"""
"""For `query`: the intervals in which all three methods have a requirement. Every comparison is made on these."""
_BY_METHOD = " UNION ALL ".join(
    f"SELECT *, '{method}' AS method, {method}_up_mw AS up, {method}_down_mw AS down FROM ({ALL_THREE})"
    for method in METHODS
)


def _note_caveats(view: View) -> None:
    counts = view.sql(
        """
        SELECT area, count(*) AS total, count(*) FILTER (up_mw IS NULL) AS untrained,
            count(up_mw) FILTER (NOT calibrated) AS uncalibrated, count(*) FILTER (wild) AS wild
        FROM challenger GROUP BY area
        """,
        challenger=challenger.CHALLENGER,
    )
    view.note(OURS)
    caveats = {
        "untrained": f"have no challenger requirement: the year before their month has under {MIN_TRAINING_DAYS} "
        "days of complete errors",
        "uncalibrated": f"have a challenger band set on its training errors, as it has under {MIN_CALIBRATION_DAYS} "
        "days of recent results. It may be too narrow there",
        "wild": "have an error so large that the challenger takes it for a faulty reading. Its model does not learn "
        "from them, but they are still scored",
    }
    interval_rows.note_counts(view, counts, caveats)


def _requirements(view: View) -> pd.DataFrame:
    _note_caveats(view)
    return view.sql("SELECT * EXCLUDE (wild) FROM challenger", challenger=challenger.CHALLENGER)


def _requirements_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    return figures.over_time(rows, view, {"": figures.band_style("challenger")}, 15)


def query(view: View, sql: str) -> pd.DataFrame:
    """Run `sql` on `intervals` and `challenger`, and note what limits them."""
    _note_caveats(view)
    return interval_rows.query(view, sql, challenger=challenger.CHALLENGER)


def _scored(view: View, groups: str) -> pd.DataFrame:
    rows = query(view, scores(_BY_METHOD, groups, view[TARGET]))
    return rows.assign(mean_width_mw=rows["mean_up_mw"] + rows["mean_down_mw"])


def scored_tally(errors: int, view: View) -> Tally:
    """From the 5-minute errors that were scored. Intervals that have the market's methods may still lack ours."""
    tally = interval_rows.basis(pd.DataFrame(), view)
    known = min(tally.known, int(errors) // 3)
    return replace(tally, known=known, unknown=tally.unknown + tally.known - known, assumed=min(tally.assumed, known))


def _basis(rows: pd.DataFrame, view: View) -> Tally:
    return scored_tally(rows["observations"][rows["method"] == "challenger"].sum(), view)


def _comparison(view: View) -> pd.DataFrame:
    rows = _scored(view, "area, method")
    mosaic = rows[rows["method"] == "mosaic"].set_index("area")
    return rows.assign(
        width_ratio=rows["mean_width_mw"] / rows["area"].map(mosaic["mean_width_mw"]),
        score_ratio=rows["interval_score_mw"] / rows["area"].map(mosaic["interval_score_mw"]),
    )


_COLUMNS = {
    "area": ("Balancing area", "{}"),
    "method": ("Method", "{}"),
    "mean_up_mw": ("Mean upward (MW)", "{:,.1f}"),
    "mean_down_mw": ("Mean downward (MW)", "{:,.1f}"),
    "mean_width_mw": ("Mean width (MW)", "{:,.1f}"),
    "width_ratio": ("Width over mosaic's", "{:.2f}"),
    "coverage_pct": ("Coverage (%)", "{:.1f}"),
    "interval_score_mw": ("Interval score (MW)", "{:,.1f}"),
    "score_ratio": ("Score over mosaic's", "{:.2f}"),
}


def _comparison_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = rows.sort_values("method", key=lambda methods: methods.map(METHODS.index), kind="stable")
    return table_figure(rows.assign(method=rows["method"].map(METHOD_NAMES)), _COLUMNS)


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    means = rows.dropna(subset="coverage_pct").groupby("method").mean(numeric_only=True)
    if means.empty:
        return []
    ours, mosaic = means.loc["challenger"], means.loc["mosaic"]
    over = "; mean of areas" if rows["area"].nunique() > 1 else ""
    return [
        Metric("Challenger coverage", f"{ours['coverage_pct']:.1f}%", f"mosaic {mosaic['coverage_pct']:.1f}%{over}"),
        Metric("Challenger width", styles.mw(ours["mean_width_mw"]), f"{ours['width_ratio']:.2f} of mosaic's{over}"),
        Metric(
            "Challenger interval score",
            styles.mw(ours["interval_score_mw"]),
            f"{ours['score_ratio']:.2f} of mosaic's; lower is better",
        ),
    ]


REQUIREMENTS = Exhibit(
    name="uncertainty-challenger",
    title="Challenger uncertainty requirements (rampwatch's own method, not a market rule)",
    method=_METHOD,
    key=("area", "interval_start"),
    values=("up_mw", "down_mw", "calibrated"),
    needs=(FORECASTS,),
    query=_requirements,
    figure=_requirements_figure,
    settings=challenger.SETTINGS,
)

COMPARISON = interval_rows.exhibit(
    name="uncertainty-comparison",
    title="Histogram and mosaic against our challenger, which is not a market rule",
    method=f"{_METHOD} All three methods are scored on the same intervals. Width is the upward plus the downward "
    "requirement. The interval score adds 40 times any amount outside it (at a 95% target); lower is better.",
    key=("area", "method"),
    values=(*tuple(_COLUMNS)[2:], "observations"),
    query=_comparison,
    figure=_comparison_figure,
    headline=_headline,
    basis=_basis,
)

BY_HOUR = interval_rows.exhibit(
    name="uncertainty-comparison-hourly",
    title="Mean requirement by hour: histogram, mosaic and our challenger, which is not a market rule",
    method=f"{_METHOD} Means are over the intervals in which all three methods have a requirement.",
    key=("area", "method", "hour_ending"),
    values=(
        *("mean_up_mw", "mean_down_mw", "coverage_pct", "interval_score_mw", "observations"),
        *("exceeded_up_pct", "exceeded_down_pct"),
    ),
    query=lambda view: _scored(view, "area, method, hour_ending"),
    figure=told_apart(figures.methods_by_hour),
    basis=_basis,
)
