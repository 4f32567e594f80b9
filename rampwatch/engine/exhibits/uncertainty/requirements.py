"""Requirements interval by interval."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.clock import wall_clock
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.layouts import DATE_AXIS
from rampwatch.engine.exhibits.terms import (
    INTERVAL_START,
)
from rampwatch.engine.exhibits.uncertainty import shared
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.net_load import FORECASTS

_MOST_INTERVALS = 40_000  # A year of one area. Beyond it a browser crawls, and the chart shows days.
_VALUES = (
    *(f"{name}_{direction}_mw" for name in (*shared.BAND_STYLES, "regression") for direction in ("up", "down")),
    *("limit_up", "limit_down", "error_min_mw", "error_max_mw"),
    *("rules", "current_forecast", "sample_days", "full_sample_days"),
)


def _query(view: View) -> pd.DataFrame:
    return shared.query(
        view,
        """
        SELECT *, least(error_1_mw, error_2_mw, error_3_mw) AS error_min_mw,
            greatest(error_1_mw, error_2_mw, error_3_mw) AS error_max_mw,
            if(from_rse, 'rse', 'fmm_advisory') AS current_forecast
        FROM intervals
        """,
    )


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    daily = len(rows) > _MOST_INTERVALS
    figure, panels = charts.area_panels(
        rows, x="Trade day" if daily else INTERVAL_START, y=shared.MIRRORED_AXIS, columns=2, xaxis=DATE_AXIS
    )
    for panel, part in panels:
        _draw(panel, _on_clock(part, daily, view))
    if daily:
        figure.update_layout(title_text="Uncertainty requirements (daily means) and each day's furthest errors")
    return figure.update_layout(hovermode="x unified")


def _on_clock(rows: pd.DataFrame, daily: bool, view: View) -> pd.DataFrame:
    """Indexed by wall-clock milliseconds, with an empty row wherever data is missing."""
    values = rows.set_index("interval_start").filter(regex="_mw$").asfreq("15min")
    values.index = wall_clock(values.index, view.zone(rows["area"].iloc[0]))
    if daily:
        how = dict.fromkeys(values.columns, "mean") | {"error_min_mw": "min", "error_max_mw": "max"}
        values = values.resample("D").agg(how)
    return values.set_axis(values.index.as_unit("ms").asi8.astype(float)).astype(np.float32)


def _draw(panel: charts.Panel, rows: pd.DataFrame) -> None:
    def line(y: pd.Series, name: str, hover: str, **style: object) -> None:
        hover = f"{hover}: %{{y:,.0f}} MW<extra></extra>"
        panel.add(go.Scatter(x=rows.index, y=y, name=name, mode="lines", hovertemplate=hover, **style))

    errors = {"line": {"color": charts.translucent(charts.GREY, 0.55), "width": 0.7, "shape": "hv"}}
    line(rows["error_min_mw"], "Realised 5-minute errors", "Smallest error", **errors)
    line(rows["error_max_mw"], "Realised 5-minute errors", "Largest error", **errors)
    for band, (name, style) in shared.BAND_STYLES.items():
        for direction, sign in shared.SIGNS:
            y = sign * rows[f"{band}_{direction}_mw"]
            line(y, name, f"{name}, {direction}ward", line=style | {"width": 1, "shape": "hv"})


REQUIREMENTS = Exhibit(
    name="uncertainty-requirements",
    title="Uncertainty requirements and realised errors over time",
    method="The histogram is the 2.5th and 97.5th percentile of past net load errors (5-minute less advisory "
    "15-minute forecast) for that area and hour: upward of each interval's largest error, downward of its smallest. "
    "Mosaic regresses those extremes on the load, solar and wind "
    "forecasts, and is capped by two thresholds and floored at 0.1 MW. Realised errors are the three 5-minute "
    "values less the current forecast. Drag across the chart to zoom to single intervals.",
    key=("area", "interval_start"),
    values=_VALUES,
    needs=(FORECASTS,),
    query=_query,
    figure=_figure,
    settings=shared.SETTINGS,
    reproduces=("2023-04: Equations 1 to 5 of section 4", "2025-Q2: Appendix B"),
)
