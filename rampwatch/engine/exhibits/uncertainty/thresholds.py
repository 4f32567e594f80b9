"""How often each threshold and the floor set the mosaic requirement."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import by_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.uncertainty import interval_rows
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.results.view import View

_LIMITS = {
    "histogram_threshold_pct": ("Histogram threshold", charts.RED),
    "seasonal_threshold_pct": ("Seasonal threshold", charts.ORANGE),
    "floor_pct": ("Floor of 0.1 MW", charts.GREY),
}


def _query(view: View) -> pd.DataFrame:
    return interval_rows.query(
        view,
        """
        SELECT area, direction, count(*) AS intervals,
            100 * avg((applied = 'histogram')::INT) AS histogram_threshold_pct,
            100 * avg((applied = 'seasonal')::INT) AS seasonal_threshold_pct,
            100 * avg((applied = 'floor')::INT) AS floor_pct
        FROM (UNPIVOT (SELECT area, limit_up::VARCHAR AS up, limit_down::VARCHAR AS down FROM intervals)
              ON up, down INTO NAME direction VALUE applied)
        GROUP BY ALL
        """,
    )


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    names = charts.area_labels(by_name(rows["area"]))
    xaxis = {"matches": "x", "rangemode": "tozero"}
    figure, panels = forms.side_by_side(["Upward", "Downward"], names, x="Share of intervals (%)", xaxis=xaxis)
    for panel, direction in zip(panels, DIRECTIONS, strict=True):
        part = rows[rows["direction"] == direction]
        for column, (name, colour) in _LIMITS.items():
            hover = f"%{{y}}<br>{name}: %{{x:.1f}}% of intervals<extra></extra>"
            panel.add(forms.area_bars(part, column, name, colour, hover))
    return figure.update_layout(height=130 + max(22 * len(names), 60), barmode="stack")


THRESHOLDS = interval_rows.exhibit(
    name="uncertainty-thresholds",
    title="Intervals in which a threshold or the floor set the mosaic requirement",
    method="The regression's value is capped by the lesser of the histogram and seasonal thresholds, then raised "
    "to at least 0.1 MW. Shares are of the intervals that have a mosaic requirement.",
    key=("area", "direction"),
    values=("intervals", *_LIMITS),
    query=_query,
    figure=told_apart(_figure),
    reproduces=("2023-04: Figures 4.1 and 4.2", "2025-Q2: Figures 5.1 and 5.2"),
)
