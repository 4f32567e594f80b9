"""The chart forms that recur: lines, points, bars, labels, and panels that share their rows.

A trace takes x, y, its name in the legend, its colour and its hover text, in that order. With None for the name it
stays out of the legend, and with None for the hover text it has none. Other keywords go to Plotly.
"""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.clock import wall_clock
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.layouts import target_line
from rampwatch.engine.results.view import View

MW = "%{y:,.0f} MW"
_COUNT_SCALE = ["#E3F0F8", "#3FA0DA"]  # Light throughout, so that black reads on every cell.
_LINE_STYLE, _MARKER_STYLE = ("width", "dash", "shape"), ("size", "symbol", "opacity")


def line(x: Any, y: Any, name: str | None, colour: str, hover: str | None = MW, **options: Any) -> go.Scatter:
    """`width`, `dash` and `shape` style the line."""
    style = {"color": colour} | {key: options.pop(key) for key in _LINE_STYLE if key in options}
    return go.Scatter(x=x, y=y, line=style, **{"mode": "lines"} | _named(name, hover) | options)


def marked_line(values: pd.Series, name: str | None, colour: str, hover: str = MW, **options: Any) -> go.Scatter:
    """A line over the index of `values`, with a small dot on each so that a lone one shows."""
    return line(values.index, values, name, colour, hover, **{"mode": "lines+markers", "marker_size": 4} | options)


def points(x: Any, y: Any, name: str | None, colour: str, hover: str | None = MW, **options: Any) -> go.Scatter:
    """`size`, `symbol` and `opacity` style the markers."""
    style = {"color": colour} | {key: options.pop(key) for key in _MARKER_STYLE if key in options}
    return go.Scatter(x=x, y=y, marker=style, **{"mode": "markers"} | _named(name, hover) | options)


def columns(x: Any, y: Any, name: str | None, colour: Any, hover: str | None = MW, **options: Any) -> go.Bar:
    """Upright bars."""
    return go.Bar(x=x, y=y, marker_color=colour, **_named(name, hover) | options)


def bars(x: Any, y: Any, name: str | None, colour: Any, hover: str, **options: Any) -> go.Bar:
    """Level bars of length `x`."""
    return columns(x, y, name, colour, hover, orientation="h", **options)


def area_bars(rows: pd.DataFrame, column: str, name: str, colour: str, hover: str, more: Any = None) -> go.Bar:
    """A level bar for each row's area. The hover text finds the column or columns `more` as `customdata`."""
    customdata = None if more is None else rows[more]
    return bars(rows[column], charts.area_labels(rows["area"]), name, colour, hover, customdata=customdata)


def labelled(bar: go.Bar, text: Sequence[str]) -> go.Bar:
    """Write these labels inside the bars."""
    place = {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0}
    colour = bar.marker.color
    ink = charts.ink(colour) if isinstance(colour, str) else list(map(charts.ink, colour))
    return bar.update(text=text, textfont_color=ink, **place)


def guide(x: Sequence[object], y: Sequence[float], name: str, width: float = 1.5) -> go.Scatter:
    """A dashed line to read the data against."""
    return line(x, y, name, charts.GREY, None, dash="dash", width=width)


def target_across(ends: Sequence[object], target_pct: float) -> go.Scatter:
    """A level coverage target as a trace, for one panel among several."""
    return go.Scatter(x=ends, y=[target_pct] * 2, mode="lines", hoverinfo="skip", **target_line(target_pct))


def labels(x: Any, y: Any, text: Any, **options: Any) -> go.Scatter:
    """Text to the right of each place."""
    return go.Scatter(x=x, y=y, text=text, mode="text", textposition="middle right", **_named(None, None), **options)


def outside(text: Any) -> dict[str, Any]:
    """Keywords for a label beyond each bar's end, which the axis does not cut off."""
    return {"text": text, "textposition": "outside", "cliponaxis": False}


def colour_bar(title: str) -> dict[str, Any]:
    return {"title": {"text": title, "side": "right"}, "thickness": 12, "outlinewidth": 0}


def count_cells(x: Any, y: Any, counts: pd.DataFrame, hover: str, gap: int, **options: Any) -> go.Heatmap:
    """A heatmap with its count written in each cell. A missing count leaves its cell blank."""
    text = counts.map(lambda count: "" if pd.isna(count) else f"{count:.0f}").to_numpy()
    cells = go.Heatmap(x=x, y=y, z=counts.to_numpy(float), text=text, texttemplate="%{text}", textfont_color="black")
    cells.update(colorscale=_COUNT_SCALE, zmin=0, showscale=False, xgap=gap, ygap=gap, hoverongaps=False)
    return cells.update(**_named(None, hover), **options)


def hour_boxes(
    panel: charts.Panel, levels: pd.DataFrame, name: str, whiskers: tuple[str, str], value: str, **style: Any
) -> None:
    """`levels` is indexed by hour ending, and has the lower whisker, the three quartiles and the upper whisker.

    `whiskers` names those two ends, and `value` is a format such as "{:,.0f} MW". Plotly's own hover would call the
    ends the minimum and maximum, so an unseen mark on each median carries the text.
    """
    parts = dict(zip(("lowerfence", "q1", "median", "q3", "upperfence"), levels.to_numpy().T, strict=True))
    panel.add(go.Box(x=levels.index, name=name, line=style, hoverinfo="skip", **parts))
    names = (whiskers[1], "Upper quartile", "Median", "Lower quartile", whiskers[0])
    texts = [
        "<br>".join(f"{part}: {value.format(level)}" for part, level in zip(names, row[::-1], strict=True))
        for row in levels.to_numpy()
    ]
    hover = "Hour ending %{x}<br>%{hovertext}<extra></extra>"
    panel.add(
        points(levels.index, parts["median"], name, style["color"], hover, opacity=0, hovertext=texts, showlegend=False)
    )


def named_rows(names: Sequence[str], height: int, *, x: str, **layout: Any) -> go.Figure:
    """An empty figure with a row for each name, in the order given."""
    return charts.new(height, x=x, yaxis=charts.category_axis(names), **layout)


def side_by_side(
    titles: Sequence[str], names: Sequence[str], *, x: str, **options: Any
) -> tuple[go.Figure, list[charts.Panel]]:
    """Panels with the same rows, which only the first one names."""
    figure, panels = charts.panels(titles, x=x, y="", columns=len(titles), yaxis=charts.category_axis(names), **options)
    for panel in panels[1:]:
        figure.layout[f"yaxis{panel.suffix}"].showticklabels = False
    return figure, panels


def on_market_clock(rows: pd.DataFrame, column: str, view: View) -> pd.Series:
    """For a date axis: each row's time as the clock of its area shows it."""
    by_zone = rows[column].groupby(rows["area"].map(view.zone))
    return pd.concat(pd.Series(wall_clock(times, zone), times.index) for zone, times in by_zone)[rows.index]


def _named(name: str | None, hover: str | None) -> dict[str, Any]:
    legend = {"showlegend": False} if name is None else {"name": name}
    return legend | ({"hoverinfo": "skip"} if hover is None else {"hovertemplate": hover})
