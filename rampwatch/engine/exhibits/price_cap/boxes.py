"""The spread of difference and of scale, hour by hour and month by month."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.layouts import say_own_scales
from rampwatch.engine.exhibits.price_cap import naming, scoring, selection
from rampwatch.engine.exhibits.terms import HOUR_ENDING
from rampwatch.engine.months import month_label
from rampwatch.engine.results.view import View

_STATISTICS = ("minimum", "lower_whisker", "q1", "median", "q3", "upper_whisker", "maximum")
_SUBJECTS = {"difference": "Cap less price by hour", "scale": "Price ÷ cap by hour"}


def _query(view: View, value: str) -> pd.DataFrame:
    rows = view.sql(
        f"""
        WITH observed AS (SELECT method, month, hour_ending, {value} AS v FROM {scoring.SCORED} WHERE v IS NOT NULL),
        quartiles AS (
            SELECT method, month, hour_ending, quantile_cont(v, 0.25) AS q1, median(v) AS median,
                quantile_cont(v, 0.75) AS q3, q1 - 1.5 * (q3 - q1) AS low, q3 + 1.5 * (q3 - q1) AS high
            FROM observed GROUP BY method, month, hour_ending
        )
        SELECT method, month, hour_ending, q1, median, q3, min(v) AS minimum, max(v) AS maximum,
            least(q1, min(v) FILTER (v >= low)) AS lower_whisker,
            greatest(q3, max(v) FILTER (v <= high)) AS upper_whisker,
            count(*) FILTER (v < low OR v > high) AS outliers, count(*) AS intervals
        FROM observed JOIN quartiles USING (method, month, hour_ending)
        GROUP BY method, month, hour_ending, q1, median, q3
        """,
        caps=selection.caps(view, [selection.one_usable(view)]),
    )
    return naming.numbered(rows)


def _figure(rows: pd.DataFrame, view: View, metric: str, at_cap: float) -> go.Figure:
    months = rows.groupby("month")
    titles = [month_label(month) for month, _ in months]
    figure, panels = charts.panels(titles, x=HOUR_ENDING, y=scoring.METRICS[metric], xaxis=charts.hour_axis(4))
    for panel, (_, part) in zip(panels, months, strict=True):
        _draw(panel, part, at_cap, " $/MWh" if metric == "difference" else "")
    return say_own_scales(figure).update_layout(title_text=selection.title(_SUBJECTS[metric], view))


def _draw(panel: charts.Panel, rows: pd.DataFrame, at_cap: float, unit: str) -> None:
    """The axis fits the whiskers: one spike would flatten every box."""
    low, high = min(rows["lower_whisker"].min(), at_cap), max(rows["upper_whisker"].max(), at_cap)
    margin = 0.15 * (high - low) or 1.0
    low, high = low - margin, high + margin
    panel.figure.layout[f"yaxis{panel.suffix}"].range = [low - margin / 3, high + margin / 3]
    by_hour, whiskers = rows.set_index("hour_ending"), ("Lower whisker", "Upper whisker")
    levels = by_hour[list(_STATISTICS[1:-1])]
    forms.hour_boxes(panel, levels, "Quartiles and whiskers", whiskers, "{:,.2f}" + unit, color=charts.BLUE, width=1)
    panel.add(forms.guide([0, 25], [at_cap] * 2, "Price equals cap", width=1))
    below, above = by_hour.query("minimum < lower_whisker"), by_hour.query("maximum > upper_whisker")
    extremes = pd.concat([below["minimum"], above["maximum"]])
    for name, symbol, values in (
        ("Furthest outlier", "circle", extremes[extremes.between(low, high)]),
        ("Outlier below the axis", "triangle-down", extremes[extremes < low]),
        ("Outlier above the axis", "triangle-up", extremes[extremes > high]),
    ):
        if len(values):
            hover = f"Hour ending %{{x}}: %{{customdata:,.2f}}{unit}<extra></extra>"
            style = {"symbol": symbol, "size": 3.5 if symbol == "circle" else 7, "customdata": values}
            panel.add(forms.points(values.index, values.clip(low, high), name, charts.RED, hover, **style))


def _boxes(metric: str, value: str, meaning: str, at_cap: float, figures: str) -> Exhibit:
    return selection.cap_exhibit(
        name=f"price-cap-{metric}",
        title=f"Price cap {metric} by hour and month",
        method=f"{meaning} A box spans the quartiles, and its whiskers reach the last values within 1.5 box lengths. "
        "Of the outliers the furthest on each side is drawn, as a triangle if off the axis; the CSV has its value.",
        key=("method", "month", "hour_ending"),
        values=(*_STATISTICS, "outliers", "intervals"),
        query=lambda view: _query(view, value),
        figure=lambda rows, view: _figure(rows, view, metric, at_cap),
        reproduces=(f"price-cap-2022: {figures}",),
    )


DIFFERENCE = _boxes(
    "difference",
    "cap - price",
    "Difference is the hour's cap less each 15-minute price, in $/MWh. Below zero the cap fell short.",
    0,
    "Figures 2, 3, 5 to 9 and 11 to 14, and the box plots of difference in Figures 16 to 82",
)
SCALE = _boxes(
    "scale",
    scoring.SCALE,
    "Scale is each 15-minute price over the hour's cap, where the cap is above zero. Above 1 the cap fell short.",
    1,
    "the box plots of scale in Figures 17 to 83",
)
