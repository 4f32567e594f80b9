"""Fits a chart to a page or a slide. Nothing is cut: a chart that is too tall gets a larger sheet, scaled down."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import plotly.graph_objects as go

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core import charts


@dataclass(frozen=True)
class Size:
    label: str
    inches: tuple[float, float]
    dpi: int
    """Of a PNG."""
    least_width: int
    """The narrowest sheet, in the chart's own pixels. A narrower one prints larger text."""
    is_exact: bool
    """Otherwise the height is the most that the image may have."""

    @property
    def aspect(self) -> float:
        return self.inches[0] / self.inches[1]


SIZES = {
    "page": Size("Page, 6.5 in wide", (6.5, 9), 300, 900, is_exact=False),
    "slide": Size("Slide, 16:9", (40 / 3, 7.5), 192, 1024, is_exact=True),
}
_CSS_DPI = 96  # An SVG or PDF is measured in these pixels.
_LIGHT = {"paper_bgcolor": "#FFFFFF", "plot_bgcolor": charts.CLEAR, "font.color": "#222222"}
_SHRINK = 0.85  # How far a panel for each area may shrink, each way, to keep the text large.
_MOST_STRETCH = 1.6  # Beyond it, a lone bar or row of cells would become a wall.


class Fit(NamedTuple):
    changes: dict[str, Any]
    """To the layout, by path, as Plotly's `relayout` takes them. The browser applies them too."""
    scales: dict[str, float]
    """By format."""


def find_size(name: str) -> Size:
    if name.casefold() not in SIZES:
        raise RampwatchError(f"There is no size {name!r}. Choose {' or '.join(SIZES)}.")
    return SIZES[name.casefold()]


def fit(figure: go.Figure, size: Size) -> Fit:
    """What makes a labelled chart light, and of this size."""
    layout = figure.layout
    width, height = max(size.least_width, layout.height * size.aspect), layout.height
    changes: dict[str, Any] = {}
    if width > size.least_width and (layout.meta or {}).get("by_area"):
        width, height, changes = _rearranged(figure, size)
    # A multiple of 16 gives a slide a whole height.
    width = 16 * math.ceil(width / 16) if size.is_exact else math.ceil(width)
    if size.is_exact:
        full = round(width / size.aspect)
        spare = full - layout.margin.t - _MOST_STRETCH * (height - layout.margin.t)
        # A legend stays with its chart.
        changes |= {"margin.b": spare + 90, "legend.y": spare / full} if spare > 0 else {}
        height = full
    changes |= {"width": width, "height": height, "title.y": charts.title_place(height), "title.x": 12 / width}
    # Half a pixel more, as browsers round a canvas down.
    png, vector = (size.inches[0] * size.dpi + 0.5) / width, size.inches[0] * _CSS_DPI / width
    return Fit(_LIGHT | changes, {"png": png, "svg": vector, "pdf": vector})


def fitted(figure: go.Figure, size: Size) -> go.Figure:
    """A copy with its `fit` applied."""
    copy = go.Figure(figure)
    for path, value in fit(figure, size).changes.items():
        copy.layout[path] = value
    return copy


def _rearranged(figure: go.Figure, size: Size) -> tuple[float, int, dict[str, Any]]:
    """Width, height and changes, with the number of columns that needs the smallest sheet."""
    layout = figure.layout
    drawn = charts.Grid(**layout.meta["grid"])
    around, panel_width = layout.height - drawn.height, _SHRINK * charts.WIDTH / drawn.columns

    def sheet_width(grid: charts.Grid) -> float:
        return max(size.least_width, grid.columns * panel_width, (grid.height + around) * size.aspect)

    heights = drawn.panel_height, round(_SHRINK * drawn.panel_height)
    columns = range(drawn.columns, drawn.count + 1)
    grid = min((replace(drawn, columns=c, panel_height=h) for c in columns for h in heights), key=sheet_width)
    width = sheet_width(grid)
    changes: dict[str, Any] = {}
    suffixes = ["", *map(str, range(2, grid.count + 1))]
    x, y = layout[f"xaxis{suffixes[-1]}"].title.text or "", layout.yaxis.title.text or ""
    for index, suffix in enumerate(suffixes):
        (across, down), titles = grid.domains(index, width), grid.titles(index, x, y)
        for axis, domain, title in zip("xy", (across, down), titles, strict=True):
            changes |= {f"{axis}axis{suffix}.domain": domain, f"{axis}axis{suffix}.title.text": title}
        if grid.count > 1:
            changes |= {f"annotations[{index}].x": across[0], f"annotations[{index}].y": down[1]}
    return width, grid.height + around, changes
