"""How sure each coverage figure is."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.layouts import every_hour, hour_panels, target_line
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import METHOD_COLOURS, METHOD_NAMES
from rampwatch.engine.exhibits.uncertainty import interval_rows
from rampwatch.engine.methods.inference import coverage_interval
from rampwatch.engine.results.uncertainty import TARGET
from rampwatch.engine.results.view import View

_METHODS = ("histogram", "mosaic")
_VALUES = ("coverage_pct", "coverage_low_pct", "coverage_high_pct", "days", "observations")
_METHOD = (
    "Misses come in runs, so thousands of 5-minute errors hold far less evidence than their count suggests. The 95% "
    "interval is Wilson's, with the sample shrunk to match how much coverage varied from day to day. It takes "
    "days as independent, and needs two of them."
)
_HOVER = "%{customdata[0]:.1f}%<br>95% interval %{customdata[1]:.1f}% to %{customdata[2]:.1f}%"
_AXIS = "Errors within the requirement (%)"


def coverage_intervals(view: View, key: tuple[str, ...]) -> pd.DataFrame:
    """Coverage and its 95% interval for each group of `key`, which holds `method`."""
    each_method = " UNION ALL ".join(
        f"""SELECT area, trade_day, hour_ending, '{method}' AS method,
            unnest([error_1_mw, error_2_mw, error_3_mw]) BETWEEN -{method}_down_mw AND {method}_up_mw AS inside
        FROM intervals WHERE {method}_up_mw IS NOT NULL"""
        for method in _METHODS
    )
    days = interval_rows.query(
        view,
        f"""
        SELECT {", ".join(key)}, trade_day, count(*) FILTER (inside) AS covered, count(*) AS observed
        FROM ({each_method}) WHERE inside IS NOT NULL GROUP BY ALL ORDER BY ALL
        """,
    )
    covered, observed = days["covered"].to_numpy(), days["observed"].to_numpy()
    rows = []
    for group, at in days.groupby(list(key)).indices.items():
        total, (low, high) = observed[at].sum(), coverage_interval(covered[at], observed[at])
        rows.append((*group, 100 * covered[at].sum() / total, 100 * low, 100 * high, len(at), total))
    return pd.DataFrame(rows, columns=[*key, *_VALUES])


def _by_area_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure = charts.by_area(rows["area"], x=_AXIS, row_height=26, scattermode="group", scattergap=0.3)
    for method, part in rows.groupby("method"):
        coverage = part["coverage_pct"]
        names, symbol = charts.area_labels(part["area"]), "circle" if method == "mosaic" else "diamond"
        marks = forms.points(coverage, names, METHOD_NAMES[method], METHOD_COLOURS[method], "%{y}: " + _HOVER, size=8)
        ends = {"array": part["coverage_high_pct"] - coverage, "arrayminus": coverage - part["coverage_low_pct"]}
        marks.update(marker_symbol=symbol, orientation="h", error_x=ends | {"width": 0})
        figure.add_trace(marks.update(customdata=part[list(_VALUES[:3])]))
    # Grouped markers would start the axis at zero, as bars do.
    shown = [*rows[list(_VALUES[:3])].stack().dropna(), view[TARGET]]
    figure.update_xaxes(range=[min(shown) - 0.5, max(shown) + 0.5])
    return figure.add_vline(view[TARGET], showlegend=True, **target_line(view[TARGET]))


def _by_hour_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = hour_panels(rows, "Coverage (%)")
    for panel, part in panels:
        for method in _METHODS:
            hours = every_hour(part[part["method"] == method])
            name, colour = METHOD_NAMES[method], METHOD_COLOURS[method]
            low, high = hours["coverage_low_pct"], hours["coverage_high_pct"]
            panel.band(hours.index, low, high, f"{name}, 95% interval", colour)
            hover, detail = "Hour ending %{x}: " + _HOVER, hours[list(_VALUES[:3])]
            panel.add(forms.line(hours.index, hours["coverage_pct"], name, colour, hover, customdata=detail))
        panel.add(forms.target_across([0.5, 24.5], view[TARGET]))
    return figure


BY_AREA = interval_rows.exhibit(
    name="uncertainty-coverage-intervals",
    title="Coverage with 95% intervals that allow for clustering within days",
    method=_METHOD,
    key=("area", "method"),
    values=_VALUES,
    query=lambda view: coverage_intervals(view, ("area", "method")),
    figure=_by_area_figure,
)

BY_HOUR = interval_rows.exhibit(
    name="uncertainty-coverage-intervals-hourly",
    title="Coverage by hour with 95% intervals that allow for clustering within days",
    method=_METHOD,
    key=("area", "method", "hour_ending"),
    values=_VALUES,
    query=lambda view: coverage_intervals(view, ("area", "method", "hour_ending")),
    figure=told_apart(_by_hour_figure),
)
