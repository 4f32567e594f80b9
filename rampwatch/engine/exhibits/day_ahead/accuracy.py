"""How good each area's day-ahead forecast is."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name, by_name
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Metric
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.exhibits.day_ahead import hours
from rampwatch.engine.exhibits.uncertainty.styles import mw
from rampwatch.engine.methods.error_events import ONE_SIDED_PCT, is_one_sided
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.view import View

DIFFERENT_LOADS = "In EIA-930, some areas' forecast and demand cover different loads, which shows as bias."
_COLUMNS = {
    "rank": ("Rank", "{:.0f}"),
    "name": ("Balancing area", "{}"),
    "mean_load_mw": ("Mean load (MW)", "{:,.0f}"),
    "absolute_error_pct": ("Mean absolute error (% of load)", "{:.1f}"),
    "bias_pct": ("Bias (% of load)", "{:+z.1f}"),
    "spread_pct": ("Standard deviation (% of load)", "{:.1f}"),
    "absolute_error_mw": ("Mean absolute error (MW)", "{:,.0f}"),
    "bias_mw": ("Bias (MW)", "{:+z,.0f}"),
    "under_forecast_pct": ("Hours under-forecast (%)", "{:.0f}"),
    "observations": ("Hours", "{:,}"),
    "set_aside_hours": ("Hours set aside", "{:,}"),
}


def _accuracy(view: View) -> pd.DataFrame:
    rows = hours.query(
        view,
        """
        SELECT area, avg(load_mw) FILTER (error_mw IS NOT NULL) AS mean_load_mw, avg(error_mw) AS bias_mw,
            avg(abs(error_mw)) AS absolute_error_mw, stddev(error_mw) AS spread_mw, count(error_mw) AS observations,
            100 * avg((error_mw > 0)::INT) AS under_forecast_pct, 100 * avg((error_mw < 0)::INT) AS over_forecast_pct,
            count(*) FILTER (set_aside) AS set_aside_hours
        FROM hours GROUP BY area HAVING observations > 0
        """,
    )
    load_mw = rows["mean_load_mw"].where(rows["mean_load_mw"] > 0)
    rows = rows.assign(**{f"{n}_pct": 100 * rows[f"{n}_mw"] / load_mw for n in ("absolute_error", "bias", "spread")})
    return rows.assign(rank=rows["absolute_error_pct"].rank(method="min").astype("Int64"))


def one_sided_bias_mw(view: View) -> pd.Series:
    """The mean error of each area whose forecast is nearly always on one side of the actual."""
    rows = _accuracy(view).set_index("area")
    share_pct = rows[["under_forecast_pct", "over_forecast_pct"]].max(axis=1)
    areas = [area for area in rows.index if is_one_sided(share_pct[area], rows["observations"][area])]
    return rows["bias_mw"][by_name(areas)]


def one_sided(view: View) -> list[str]:
    """A warning that names the areas with a one-sided error, if there are any."""
    if (biased := one_sided_bias_mw(view)).empty:
        return []
    named = ", ".join(f"{area_name(area)} ({bias_mw:+,.0f} MW)" for area, bias_mw in biased.items())
    return [
        f"The error has one sign in over {ONE_SIDED_PCT}% of hours in {named}. Check that forecast and actual "
        f"measure the same thing. {DIFFERENT_LOADS}"
    ]


def _query(view: View) -> pd.DataFrame:
    hours.note_errors(view)
    for warning in one_sided(view):
        view.note(warning, Kind.WARNING)
    return _accuracy(view)


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = rows.assign(name=rows["area"].map(area_name)).sort_values(["rank", "absolute_error_mw"])
    figure = table_figure(rows, {name: style for name, style in _COLUMNS.items() if rows[name].notna().any()})
    charts.remark(figure, "A positive bias means that net load came in above its forecast.")
    return figure if view.data.source == "simulated" else charts.remark(figure, DIFFERENT_LOADS)


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    shares = rows.set_index("area")["absolute_error_pct"].dropna()
    if len(shares) > 1:
        return [
            Metric("Day-ahead error, median area", f"{shares.median():.1f}%", "mean absolute, as a share of load"),
            Metric("Smallest day-ahead error", f"{shares.min():.1f}%", area_name(shares.idxmin())),
            Metric("Largest day-ahead error", f"{shares.max():.1f}%", area_name(shares.idxmax())),
        ]
    row = rows.sort_values("rank").iloc[0]
    share = f", {shares.iloc[0]:.1f}% of load" if len(shares) else ""
    return [
        Metric("Day-ahead error", mw(row["absolute_error_mw"]), f"{area_name(row['area'])}: mean absolute{share}"),
        Metric("Day-ahead bias", f"{row['bias_mw']:+z,.0f} MW", "actual less forecast"),
    ]


ACCURACY = hours.exhibit(
    name="day-ahead-accuracy",
    title="League table of day-ahead forecast error",
    method=f"{hours.ERROR} Bias is the mean error. Shares are of the mean actual load in the same hours, and the rank "
    "follows the mean absolute error. The standard deviation leaves the bias out, so it is the fairer measure where "
    "forecast and actual cover different loads. An area without load has no share and no rank.",
    key=("area",),
    values=tuple(name for name in _COLUMNS if name != "name"),
    query=_query,
    figure=_figure,
    headline=_headline,
    basis=lambda rows, view: hours.tally(view, None),
    whole_period=True,
)
