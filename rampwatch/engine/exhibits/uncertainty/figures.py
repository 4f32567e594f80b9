"""The charts of requirements and their coverage, for real time and for the day ahead."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.clock import wall_clock
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.layouts import DATE_AXIS, every_hour, hour_panels, target_line
from rampwatch.engine.exhibits.terms import INTERVAL_START, METHOD_COLOURS, METHOD_NAMES, report_name
from rampwatch.engine.exhibits.uncertainty import styles
from rampwatch.engine.exhibits.uncertainty.styles import Band
from rampwatch.engine.results.view import View

_MOST_INTERVALS = 40_000  # Beyond these a browser crawls, and the chart shows days.
_MOST_IN_A_PANEL = 9000  # A quarter of 15-minute intervals, or a year of hours.
_SYMBOLS = {"histogram": "diamond", "mosaic": "circle", "market": "square", "challenger": "star", "nyiso": "x"}


def in_order(methods: Iterable[str]) -> list[str]:
    present = set(methods)
    return [method for method in METHOD_NAMES if method in present]


def band_style(method: str) -> Band:
    return Band(METHOD_NAMES[method], METHOD_COLOURS[method])


def coverage_by_area(rows: pd.DataFrame, target: float, errors: str) -> go.Figure:
    """A mark for each area and method, against the target. `errors` names what was covered."""
    figure = charts.by_area(rows["area"], x=f"{errors} within the requirement (%)")
    reports = rows.get("report", pd.Series("", index=rows.index))
    for (report, method), part in rows.groupby([reports, "method"]):
        # An earlier report's markers are open and larger, so that an equal later figure does not hide them.
        symbol, size = (_SYMBOLS[method], 10) if report == reports.max() else (f"{_SYMBOLS[method]}-open", 15)
        name = METHOD_NAMES[method] + (f", {report_name(report)}" if report else "")
        hover = "%{y}: %{x:.1f}%<br>Mean %{customdata[1]:,.0f} MW up, %{customdata[2]:,.0f} MW down"
        x, y = part["coverage_pct"], charts.area_labels(part["area"])
        marks = forms.points(x, y, name, METHOD_COLOURS[method], hover, size=size, symbol=symbol)
        figure.add_trace(marks.update(customdata=part[["area", "mean_up_mw", "mean_down_mw"]]))
    shown = [*rows["coverage_pct"].dropna(), target]
    margin = max(0.03 * (max(shown) - min(shown)), 0.2)
    figure.update_xaxes(range=[min(shown) - margin, max(shown) + margin])
    return figure.add_vline(target, showlegend=True, **target_line(target))


def over_time(rows: pd.DataFrame, view: View, bands: Mapping[str, Band], minutes: int, errors: str = "") -> go.Figure:
    """A panel for each area. `bands` are by the prefix of their `up_mw` and `down_mw`.

    `errors` names the range from `error_min_mw` to `error_max_mw`, where the rows have it. Where an interval has
    one error, it is marked if it lies outside the last band.
    """
    daily = len(rows) > _MOST_INTERVALS or len(rows) > _MOST_IN_A_PANEL * rows["area"].nunique()
    figure, panels = charts.area_panels(
        rows, x="Trade day" if daily else INTERVAL_START, y=styles.MIRRORED_AXIS, columns=2, xaxis=DATE_AXIS
    )
    for panel, part in panels:
        _draw(panel, _on_clock(part, view.zone(part["area"].iloc[0]), minutes, daily), bands, errors)
    if daily:
        charts.remark(figure, f"Requirements are daily means{', and errors each day’s furthest' if errors else ''}.")
    return figure.update_layout(hovermode="x unified", showlegend=True)


def _on_clock(rows: pd.DataFrame, zone: str, minutes: int, daily: bool) -> pd.DataFrame:
    """Indexed by wall-clock milliseconds, with an empty row wherever data is missing."""
    values = rows.set_index("interval_start").filter(regex="_mw$").asfreq(f"{minutes}min")
    values.index = wall_clock(values.index, zone)
    if daily:
        furthest = {"error_min_mw": "min", "error_max_mw": "max"}
        values = values.resample("D").agg({column: furthest.get(column, "mean") for column in values})
    return values.set_axis(values.index.as_unit("ms").asi8.astype(float)).astype(np.float32)


def _draw(panel: charts.Panel, rows: pd.DataFrame, bands: Mapping[str, Band], errors: str) -> None:
    def line(y: pd.Series, name: str, colour: str, label: str, **style: Any) -> None:
        hover = f"{label}: {forms.MW}<extra></extra>"
        panel.add(forms.line(rows.index, y, name, colour, hover, **{"width": 1, "shape": "hv"} | style))

    is_single = bool(errors) and rows["error_min_mw"].equals(rows["error_max_mw"])
    if errors and not is_single:
        grey = charts.translucent(charts.GREY, 0.55)
        line(rows["error_min_mw"], errors, grey, "Smallest error", width=0.7)
        line(rows["error_max_mw"], errors, grey, "Largest error", width=0.7)
    for prefix, (name, colour, dash) in bands.items():
        for direction, sign in styles.SIGNS:
            line(sign * rows[f"{prefix}{direction}_mw"], name, colour, f"{name}, {direction}ward", dash=dash)
    if is_single:
        error = rows["error_max_mw"]
        line(error, errors, charts.GREY, "Error", shape="linear")
        for prefix, band in list(bands.items())[-1:]:
            missed = error[(error > rows[f"{prefix}up_mw"]) | (error < -rows[f"{prefix}down_mw"])]
            panel.add(forms.points(missed.index, missed, f"Outside: {band.name}", charts.RED, None, size=4))


def methods_by_hour(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = hour_panels(rows, styles.MIRRORED_AXIS)
    hover = "Hour ending %{x}: %{y:,.0f} MW<br>Coverage %{customdata:.1f}%"
    for panel, part in panels:
        for method in in_order(part["method"]):
            hours = every_hour(part[part["method"] == method])
            name, colour, dash = band_style(method)
            for direction, sign in styles.SIGNS:
                y, coverage = sign * hours[f"mean_{direction}_mw"], hours["coverage_pct"]
                panel.add(forms.line(hours.index, y, name, colour, hover, dash=dash, customdata=coverage))
    return figure
