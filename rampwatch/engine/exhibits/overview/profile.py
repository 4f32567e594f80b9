"""An area's failures of both tests in both directions, on one chart."""

from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.failures.frequency import FREQUENCY
from rampwatch.engine.months import month_label
from rampwatch.engine.results.view import View

_BARS = {
    ("flexibility", "up"): charts.RED,
    ("capacity", "up"): charts.ORANGE,
    ("flexibility", "down"): charts.BLUE,
    ("capacity", "down"): charts.SKY,
}


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    if (known := rows.dropna(subset="failed_pct")).empty:
        raise NoDataError("No share of failed intervals is known for these areas and months.")
    if len(known) < len(rows) and "report" in rows:
        view.note("The April 2023 report counts intervals, so its months are on the Failures page only.")
    axis = {"type": "category", "categoryarray": [month_label(month) for month in sorted(set(known["month"]))]}
    figure, panels = charts.area_panels(
        known, x="", y="Failed intervals (%)", xaxis=axis, yaxis={"rangemode": "nonnegative"}
    )
    for panel, part in panels:
        for (test, direction), colour in _BARS.items():
            bars = part[(part["test"] == test) & (part["direction"] == direction)]
            panel.add(
                go.Bar(
                    x=bars["month"].map(month_label),
                    y=bars["failed_pct"],
                    name=f"{direction.capitalize()}ward {test}",
                    marker_color=colour,
                    hovertemplate="%{x}: %{y:.2f}% of intervals",
                )
            )
    return figure


AREA_FAILURES = replace(FREQUENCY, name="area-failures", title="Test failures by month", figure=_figure, reproduces=())
