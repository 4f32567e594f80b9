"""The look that all charts share. Colours suit colour-blind readers, on light and dark backgrounds."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name, by_name

# Okabe and Ito's palette, with grey in place of black.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW, GREY = PALETTE = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#C9B400", "#888888",
)  # fmt: skip
CLEAR = "rgba(0,0,0,0)"
_GRID = "rgba(128,128,128,0.22)"
_AXIS = {"gridcolor": _GRID, "zerolinecolor": "rgba(128,128,128,0.6)", "automargin": True, "title": {"standoff": 8}}
_X_AXIS = _AXIS | {"ticklabelstandoff": 4}
_Y_AXIS = _AXIS | {"ticklabelstandoff": 5, "separatethousands": True}
_GUTTER = 65  # Between columns of panels, in pixels.
_GAP_UNDER_DATES = 78  # Their labels take two lines.

# Text and background colours are left unset, so that the page's theme supplies them.
_TEMPLATE = {"layout": {"colorway": PALETTE, "xaxis": _X_AXIS, "yaxis": _Y_AXIS, "hoverlabel": {"namelength": -1}}}

WIDTH = 1000
"""Of an exported image, and about that of a chart on a laptop."""


def new(height: int = 420, *, x: str = "", y: str = "", **layout: Any) -> go.Figure:
    """An empty figure with axis titles. `height` leaves out the heading, which `label` adds."""
    return go.Figure(
        layout={"template": _TEMPLATE, "height": height, "xaxis_title_text": x, "yaxis_title_text": y, **layout}
    )


def label(figure: go.Figure, title: str, scope: str, source: str) -> go.Figure:
    """Add the heading. A title that the figure already has replaces `title`, and its top margin is kept free."""
    # Unescaped first, so that a title which is already safe is not escaped twice.
    title = safe(html.unescape(figure.layout.title.text or title))
    remarks = figure.layout.title.subtitle.text or ""
    lines = [safe(line) for text in (scope, source, remarks) for line in textwrap.wrap(text, 125)]
    heading = 44 + 17 * len(lines) + (8 if figure.layout.margin.t is None else figure.layout.margin.t)
    height = (figure.layout.height or 420) + heading
    return figure.update_layout(
        height=height,
        plot_bgcolor=CLEAR,
        font={"family": "Arial, Helvetica, sans-serif", "size": 12},
        margin={"t": heading, "l": figure.layout.margin.l or 12, "r": figure.layout.margin.r or 16, "b": 12},
        title={
            "text": f"<b>{title}</b>",
            "font_size": 16,
            "subtitle": {"text": "<br>".join(lines), "font_size": 12},
            "x": 0.012,
            "xanchor": "left",
            "y": title_place(height),
            "yanchor": "bottom",
        },
        legend={"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "x": 0, "traceorder": "normal"},
    )


def title_place(height: float) -> float:
    """Plotly places a title by a share of the height, so a figure that is resized must place it again."""
    return 1 - 26 / height


def remark(figure: go.Figure, sentence: str) -> go.Figure:
    """Add plain text to the heading. Unlike a view's note it stays in the image, for what a reader must know."""
    return figure.update_layout(title_subtitle_text=f"{figure.layout.title.subtitle.text or ''} {sentence}".strip())


def safe(text: object) -> str:
    """Text from a file or URL, made inert for Plotly, which reads tags and `%{...}`."""
    return html.escape(str(text), quote=False).replace("%{", "&#37;{")


def area_labels(codes: Sequence[str] | pd.Series) -> list[str]:
    return [safe(area_name(code)) for code in codes]


def translucent(colour: str, alpha: float) -> str:
    return f"rgba({int(colour[1:3], 16)},{int(colour[3:5], 16)},{int(colour[5:7], 16)},{alpha})"


def ink(colour: str) -> str:
    """Black or white, whichever has more contrast with `colour` by WCAG's measure of luminance."""
    channels = np.array([int(colour[at : at + 2], 16) for at in (1, 3, 5)]) / 255
    return "black" if channels**2.2 @ [0.2126, 0.7152, 0.0722] > 0.18 else "white"


def by_area(areas: Sequence[str] | pd.Series, *, x: str, row_height: int = 22, **layout: Any) -> go.Figure:
    """An empty figure with a row for each area, in the order of their names."""
    names = area_labels(by_name(areas))
    figure = new(110 + max(row_height * len(names), 60), x=x, yaxis=category_axis(names), **layout)
    return figure.update_xaxes(separatethousands=True)


def category_axis(names: Sequence[str]) -> dict[str, Any]:
    """A vertical axis that labels every name, from the top down."""
    return {
        "type": "category",
        "categoryarray": names,
        "range": [len(names) - 0.5, -0.5],
        "dtick": 1,
    }


def hour_axis(step: int = 1) -> dict[str, Any]:
    return {"range": [0.5, 24.5], "tick0": step, "dtick": step, "showgrid": False}


@dataclass(frozen=True)
class Panel:
    """One of a figure's small multiples."""

    figure: go.Figure
    suffix: str

    def add(self, *traces: Any) -> None:
        """Traces of one name share a legend entry across panels."""
        for trace in traces:
            listed = any(t.name == trace.name and t.showlegend for t in self.figure.data)
            trace.update(xaxis=f"x{self.suffix}", yaxis=f"y{self.suffix}", legendgroup=trace.name)
            self.figure.add_trace(trace.update(showlegend=trace.showlegend is not False and not listed))

    def band(self, x: Any, low: Any, high: Any, name: str, colour: str, alpha: float = 0.18) -> None:
        """Shade from `low` to `high`, leaving gaps where either is missing."""
        x, low, high = np.asarray(x), np.asarray(low, dtype=float), np.asarray(high, dtype=float)
        known = np.flatnonzero(np.isfinite(low + high))
        runs = [run for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(run)]
        if runs:
            self.add(
                go.Scatter(
                    x=np.concatenate([x[np.r_[run, run[::-1], run[0]]] for run in runs]),
                    y=np.concatenate([np.r_[high[run], low[run][::-1], np.nan] for run in runs]),
                    name=name,
                    mode="none",
                    fill="toself",
                    fillcolor=translucent(colour, alpha),
                    hoverinfo="skip",
                )
            )


@dataclass(frozen=True)
class Grid:
    """Where small multiples lie. A figure keeps it in `layout.meta`, so that an export can lay them out anew."""

    count: int
    columns: int
    panel_height: int
    gap: int

    @property
    def rows(self) -> int:
        return -(-self.count // self.columns)

    @property
    def height(self) -> int:
        return max(self.panel_height, 360) if self.rows == 1 else self.rows * self.panel_height

    def domains(self, index: int, width: float = WIDTH) -> tuple[list[float], list[float]]:
        """Across and down. Equal widths give panels of one range the same scale and the same ticks."""
        row, column = divmod(index, self.columns)
        gutter, pitch = _GUTTER / width, (self.height + self.gap) / self.rows / self.height
        share = (1 - gutter * (self.columns - 1)) / self.columns
        left, top = column * (share + gutter), 1 - row * pitch
        return [left, min(1.0, left + share)], [max(0.0, top - pitch + self.gap / self.height), top]

    def titles(self, index: int, x: str, y: str) -> tuple[str, str]:
        """Axes are named along the bottom and the left."""
        return x if index >= self.count - self.columns else "", y if index % self.columns == 0 else ""


def panels(
    titles: Sequence[str],
    *,
    x: str,
    y: str,
    columns: int = 3,
    height: int = 230,
    gap: int = 62,
    xaxis: Mapping[str, Any] | None = None,
    yaxis: Mapping[str, Any] | None = None,
) -> tuple[go.Figure, list[Panel]]:
    """Small multiples, each `height` tall with axes of its own. A lone one is larger and untitled."""
    count = len(titles)
    is_dated = (xaxis or {}).get("type") == "date"
    grid = Grid(count, min(columns, count), height, max(gap, _GAP_UNDER_DATES) if is_dated else gap)
    layout: dict[str, Any] = {"annotations": [], "meta": {"grid": asdict(grid)}}
    for index, title in enumerate(titles):
        suffix = str(index + 1) if index else ""
        (across, down), (x_title, y_title) = grid.domains(index), grid.titles(index, x, y)
        layout[f"xaxis{suffix}"] = {
            "domain": across,
            "anchor": f"y{suffix}",
            "title": {"text": x_title},
            **(xaxis or {}),
        }
        layout[f"yaxis{suffix}"] = {"domain": down, "anchor": f"x{suffix}", "title": {"text": y_title}, **(yaxis or {})}
        if count > 1:
            place = {"x": across[0], "y": down[1], "xref": "paper", "yref": "paper"}
            place |= {"xanchor": "left", "yanchor": "bottom"}
            layout["annotations"].append({"text": f"<b>{safe(title)}</b>", "showarrow": False, **place})
    figure = go.Figure(
        layout={"template": _TEMPLATE, "height": grid.height + 100, "margin": {"t": 26 if count > 1 else 8}, **layout}
    )
    return figure, [Panel(figure, str(index + 1) if index else "") for index in range(count)]


def area_panels(rows: pd.DataFrame, **options: Any) -> tuple[go.Figure, Iterator[tuple[Panel, pd.DataFrame]]]:
    """`panels` with one for each area, paired with that area's rows."""
    areas = by_name(rows["area"].unique())
    figure, made = panels([area_name(area) for area in areas], **options)
    figure.layout.meta = figure.layout.meta | {"by_area": True}
    return figure, ((panel, rows[rows["area"] == area]) for panel, area in zip(made, areas, strict=True))
