"""Where and when a day-ahead requirement fell short."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.day_ahead import hours
from rampwatch.engine.exhibits.day_ahead.performance import scored
from rampwatch.engine.exhibits.layouts import month_axis
from rampwatch.engine.exhibits.terms import METHOD_NAMES
from rampwatch.engine.months import month_label
from rampwatch.engine.results import expected
from rampwatch.engine.results.uncertainty import TARGET
from rampwatch.engine.results.view import View

_UNDER, _OVER = 20, 5  # The points from the target at which the colours end.
_SCALE = [[0, "#8C2104"], [0.4, "#E8702A"], [0.64, "#FDD9A0"], [0.8, "#F7F7F7"], [1, "#8CC4E8"]]
_MOST_LABELLED_MONTHS = 24
_THIN_PCT = 90
_SCORES = ("coverage_pct", "exceeded_up_pct", "exceeded_down_pct", "observations")


def _query(view: View) -> pd.DataFrame:
    hours.note_requirements(view, view[hours.METHOD])
    rows = scored(view, "area, month, method", _SCORES)
    rows = rows[(rows["method"] == view[hours.METHOD]) & (rows["observations"] > 0)]
    full = [expected.intervals(view.narrow([a], [m]), 60) for a, m in zip(rows["area"], rows["month"], strict=True)]
    return rows.assign(known_pct=100 * rows["observations"] / np.array(full))


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    target, months = view[TARGET], rows["month"].nunique()
    figure = charts.by_area(
        rows["area"], x="", title_text=f"Day-ahead coverage by month: {METHOD_NAMES[view[hours.METHOD]]}"
    )
    cells = {"x": rows["month"].map(month_label), "y": charts.area_labels(rows["area"])}
    grid = rows.assign(**cells).pivot(index="y", columns="x", values="coverage_pct")
    axis = month_axis(rows["month"], 12)
    grid = grid.reindex(index=figure.layout.yaxis.categoryarray, columns=axis["categoryarray"])
    scale = {"zmin": target - _UNDER, "zmax": target + _OVER, "colorscale": _SCALE}
    bar = forms.colour_bar("Coverage (%)")
    figure.add_heatmap(x=grid.columns, y=grid.index, z=grid, colorbar=bar, xgap=2, ygap=2, hoverinfo="skip", **scale)
    is_thin = rows["known_pct"] < _THIN_PCT
    # Markers carry the labels because Plotly cannot select the cells of a heatmap.
    figure.add_scatter(
        **cells,
        mode="markers+text" if months <= _MOST_LABELLED_MONTHS else "markers",
        marker={"symbol": "square", "size": 18, "color": charts.CLEAR},
        text=rows["coverage_pct"].map("{:.0f}".format) + np.where(is_thin, "*", ""),
        textfont_color=np.where(rows["coverage_pct"] < target - 0.6 * _UNDER, "white", "#222222"),
        unselected_marker_opacity=1,
        customdata=rows[["area", "month", "coverage_pct", "exceeded_up_pct", "exceeded_down_pct", "observations"]],
        hovertemplate="%{y}, %{x}: %{customdata[2]:.1f}% of %{customdata[5]:,} hours<br>"
        "%{customdata[3]:.1f}% above the requirement, %{customdata[4]:.1f}% below<extra></extra>",
        showlegend=False,
    )
    figure.update_layout(xaxis=axis | {"showgrid": False}, yaxis_showgrid=False, hoverdistance=-1)
    thin = f" A * rests on under {_THIN_PCT}% of the month's hours." if is_thin.any() else ""
    return charts.remark(figure, f"White is the {target:g}% target.{thin} {hours.ASSUMED}")


BY_MONTH = hours.exhibit(
    name="day-ahead-monthly-coverage",
    title="Day-ahead coverage by month",
    method="The share of the month's hourly errors within the requirement. Errors come in runs of hours, so a month "
    "can be several points off the target by chance. A blank cell has no hour with both an error and a requirement.",
    key=("area", "month"),
    values=("method", *_SCORES, "known_pct"),
    query=_query,
    figure=_figure,
    settings=(hours.METHOD,),
)
