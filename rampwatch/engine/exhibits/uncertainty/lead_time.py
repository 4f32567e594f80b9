"""Coverage through the hour, beside the forecast lead times that explain it."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import areas_label
from rampwatch.engine.epoch import INTERVAL_OF_HOUR
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import METHOD_COLOURS, METHOD_NAMES
from rampwatch.engine.exhibits.uncertainty import interval_rows
from rampwatch.engine.exhibits.uncertainty.performance import BY_METHOD, scores
from rampwatch.engine.methods.uncertainty import ADVISORY_LEAD_MINUTES, rse_lead_minutes
from rampwatch.engine.results.uncertainty import TARGET
from rampwatch.engine.results.view import View


def _query(view: View) -> pd.DataFrame:
    numbered = f"SELECT *, {INTERVAL_OF_HOUR} AS interval_of_hour FROM ({BY_METHOD})"
    rows = interval_rows.query(view, scores(numbered, "area, method, interval_of_hour", view[TARGET]))
    shortest, longest = rse_lead_minutes(rows["interval_of_hour"].to_numpy())
    return rows.assign(rse_lead_min_minutes=shortest, rse_lead_max_minutes=longest)


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, (coverage, lead) = charts.panels(
        ["Coverage, mean of areas" if rows["area"].nunique() > 1 else "Coverage", "Forecast lead time"],
        x="15-minute interval of the hour",
        y="Errors within the requirement (%)",
        xaxis={"dtick": 1, "range": [0.5, 4.5], "showgrid": False},
    )
    for method, part in rows.groupby("method"):
        mean = part.groupby("interval_of_hour")["coverage_pct"].mean()
        # Only some areas may supply the market's own requirement, and their mean is not that of all.
        fewer = f" ({charts.safe(areas_label(part['area']))})" if set(part["area"]) != set(rows["area"]) else ""
        name, hover = METHOD_NAMES[method] + fewer, "Interval %{x}: %{y:.1f}%"
        coverage.add(forms.line(mean.index, mean, name, METHOD_COLOURS[method], hover, mode="lines+markers"))
    coverage.add(forms.target_across([0.5, 4.5], view[TARGET]))
    intervals = np.arange(1, 5)
    shortest, longest = rse_lead_minutes(intervals)
    low, high = ADVISORY_LEAD_MINUTES
    lead.band([0.5, 4.5], [low] * 2, [high] * 2, "Advisory forecast, which the market trains on", charts.GREY, 0.35)
    hover = "Interval %{x}: %{text} minutes<extra></extra>"
    bars = forms.columns(intervals, longest - shortest, "Evaluation's forecast (T-55)", charts.ORANGE, hover, width=0.6)
    text = [f"{a:g} to {b:g}" for a, b in zip(shortest, longest, strict=True)]
    lead.add(bars.update(base=shortest, constraintext="none", **forms.outside(text)))
    return figure.update_layout(
        xaxis2_domain=[0.58, 1], yaxis2={"title_text": "Minutes before the 5-minute run", "range": [0, 120]}
    ).update_annotations(x=0.58, selector=1)


BY_INTERVAL = interval_rows.exhibit(
    name="uncertainty-coverage-by-interval",
    title="Coverage by interval of the hour, and forecast lead time",
    method="The regressions learn from forecasts made 45 to 55 minutes ahead. The evaluation fixes one forecast "
    "for the whole hour, so its lead grows to 102.5 minutes by the last interval, and errors grow with it. The "
    "lead times are DMM's; coverage is computed. Where the advisory forecast is the current one, its lead does "
    "not grow.",
    key=("area", "method", "interval_of_hour"),
    values=("coverage_pct", "observations", "rse_lead_min_minutes", "rse_lead_max_minutes"),
    query=_query,
    figure=told_apart(_figure),
    reproduces=("2023-04: Figure 4.3", "2025-Q2: Figures 5.3 and 5.4"),
)
