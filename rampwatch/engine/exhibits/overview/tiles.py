"""Draws a tile for each area over the western states, beside the same areas as ranked bars. It needs no network."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine import reference
from rampwatch.engine.areas import area_name, by_name
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.failures.heatmap import SCALE

# The map is measured in pixels of its usual size. `map-tiles.csv` counts columns and rows of this pitch.
_PITCH_X, _PITCH_Y, _TILE_X, _TILE_Y = 55, 38, 52, 35
_LEFT, _RIGHT, _BOTTOM, _TOP = -250, 225, -8, 458
_PER_DEGREE, _MERIDIAN, _PARALLEL, _SOUTH = 23, -113.5, 41, 31
_ACROSS = 8  # Tiles in a row of areas that have no place on the map.
_MOST_RANKED, _LONGEST_CODE, _LONGEST_NAME = 25, 7, 28
_CLEAN, _EDGE = "#FFFFFF", "rgba(70,80,95,0.45)"


@cache
def places() -> dict[str, tuple[float, float]]:
    """The centre of each western area's tile: near its load, and moved aside where neighbours crowd."""
    tiles = reference.read_csv("map-tiles.csv")
    return {t.area: (t.column * _PITCH_X, 15 + t.row * _PITCH_Y) for t in tiles.itertuples()}


def tile_map(rows: pd.DataFrame, blanks: Sequence[str], blank: str, unit: str, base: float = 0) -> go.Figure:
    """`rows` have area, value, text, brief (which fits a tile), why and shade (0 to 1), and come ranked.

    The areas in `blanks` have no row, and their tiles read `blank`. Bars start from `base`.
    """
    elsewhere = by_name(set(rows["area"]) - set(places()))
    has_map = len(elsewhere) < len(rows)
    ranked = rows.head(_MOST_RANKED) if has_map else rows
    figure = charts.new(110 + max(22 * len(rows), 60), barmode="overlay", showlegend=False, dragmode=False)
    if has_map:
        _draw_map(figure, rows, [area for area in blanks if area in places()], blank, elsewhere)
    _draw_ranking(figure, ranked, unit, base, beside_map=has_map)
    if len(ranked) < len(rows):
        charts.remark(figure, f"The bars are the first {len(ranked)} of {len(rows)} areas.")
    return figure


def _draw_map(figure: go.Figure, rows: pd.DataFrame, blanks: list[str], blank: str, elsewhere: list[str]) -> None:
    centres = dict(places())
    for index, area in enumerate(elsewhere):
        row, column = divmod(index, _ACROSS)
        centres[area] = _LEFT + (column + 0.55) * _PITCH_X, _BOTTOM - (row + 1.1) * _PITCH_Y
    bottom = min([_BOTTOM, *(centres[area][1] - _PITCH_Y / 2 for area in elsewhere)])
    fixed = {"visible": False, "fixedrange": True, "constrain": "domain"}
    figure.update_layout(
        height=_TOP - bottom - 4,
        xaxis=fixed | {"domain": [0, 0.52], "range": [_LEFT, _RIGHT]},
        yaxis=fixed | {"range": [bottom, _TOP], "scaleanchor": "x"},
    )
    land = {"fillcolor": "rgba(128,140,160,0.13)", "line": {"color": "rgba(128,140,160,0.5)", "width": 1}}
    figure.add_shape(type="path", path=_outlines(), layer="below", **land)
    if elsewhere:
        figure.add_annotation(text="Not on this map", x=_LEFT, y=_BOTTOM - 10, xanchor="left", showarrow=False)
    known, unknown = rows.dropna(subset="value"), rows[rows["value"].isna()]
    fills = _fills(known["shade"])
    _add_tiles(figure, known, centres, textfont_color=list(map(charts.ink, fills)), marker_color=fills)
    # Hatching and words tell these from a low value, without colour.
    hatch = {"shape": "/", "fgcolor": "#DDE1E7", "bgcolor": "#F4F5F7", "size": 7, "solidity": 0.25}
    empty = pd.DataFrame({"area": blanks, "brief": blank, "text": blank, "why": ""})
    _add_tiles(figure, pd.concat([unknown, empty]), centres, textfont_color="#444444", marker_pattern=hatch)


def _add_tiles(figure: go.Figure, rows: pd.DataFrame, centres: dict[str, tuple[float, float]], **look: Any) -> None:
    """Bars, since their whole face can be selected. Their text is sized to fit a map squeezed by a quarter."""
    if rows.empty:
        return
    figure.add_bar(
        x=[centres[area][0] for area in rows["area"]],
        base=[centres[area][1] - _TILE_Y / 2 for area in rows["area"]],
        y=[_TILE_Y] * len(rows),
        width=_TILE_X,
        text=[
            f'<span style="font-size:9px">{charts.safe(_cut(row.area, _LONGEST_CODE))}</span><br>'
            + (f"<b>{row.brief}</b>" if row.brief[-1] in "0123456789%*kM" else f"<i>{row.brief}</i>")
            for row in rows.itertuples()
        ],
        textposition="inside",
        insidetextanchor="middle",
        constraintext="none",
        textfont_size=[min(11, max(8, 66 // len(brief))) for brief in rows["brief"]],
        textangle=0,
        marker_cornerradius=5,
        **_selectable(rows),
        **look,
    )


def _draw_ranking(figure: go.Figure, rows: pd.DataFrame, unit: str, base: float, *, beside_map: bool) -> None:
    suffix, lengths = "2" if beside_map else "", (rows["value"] - base).fillna(0)
    span = max(lengths.max(), 0) - min(lengths.min(), 0) or 1
    # Each side that has a bar needs room for its label.
    low = base + lengths.min() - 0.38 * span if lengths.min() < 0 else base
    high = base + max(lengths.max(), 0) + (0.45 * span if lengths.max() > 0 else span if low == base else 0.3 * span)
    top = 1 - 8 / figure.layout.height
    down = [max(44 / figure.layout.height, top - 30 * len(rows) / figure.layout.height), top]
    names = [_named(area) if beside_map else charts.safe(area_name(area)) for area in rows["area"]]
    figure.layout[f"xaxis{suffix}"] = {
        "domain": [0.76, 1] if beside_map else [0, 1],
        "anchor": f"y{suffix}",
        "range": [low, high],
        "title": {"text": unit, "font": {"size": 12}},
        "nticks": 4,
        "tickangle": 0,
        "fixedrange": True,
        "automargin": not beside_map,
    }
    figure.layout[f"yaxis{suffix}"] = {
        "domain": down if beside_map else [0, 1],
        "anchor": f"x{suffix}",
        "range": [len(rows) - 0.5, -0.5],
        "tickvals": list(range(len(rows))),
        "ticktext": names,
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
    }
    figure.add_bar(
        x=lengths,
        base=base,
        y=list(range(len(rows))),
        orientation="h",
        width=0.66,
        xaxis=f"x{suffix}",
        yaxis=f"y{suffix}",
        marker_color=_fills(rows["shade"].fillna(0)),
        text=rows["text"],
        textposition="outside",
        constraintext="none",
        cliponaxis=False,
        **_selectable(rows),
    )
    if base:
        line = {"color": charts.GREY, "dash": "dash", "width": 1}
        figure.add_shape(
            type="line", x0=base, x1=base, y0=0, y1=1, xref=f"x{suffix}", yref=f"y{suffix} domain", line=line
        )


def _selectable(rows: pd.DataFrame) -> dict[str, Any]:
    lines = zip(charts.area_labels(rows["area"]), rows["text"], rows["why"], strict=True)
    return {
        "customdata": rows[["area"]],
        "hovertext": [f"<b>{name}</b>: {text}{why and '<br>'}{why}" for name, text, why in lines],
        "hovertemplate": "%{hovertext}<extra></extra>",
        "marker_line": {"color": _EDGE, "width": 0.8},
        "unselected_marker_opacity": 1,
    }


def _named(area: str) -> str:
    """The ranking is also the key to the tiles' codes."""
    name = area_name(area)
    code = f"  <b>{charts.safe(_cut(area, _LONGEST_CODE))}</b>"
    return charts.safe(_cut(name, _LONGEST_NAME)) + code if name != area else f"<b>{charts.safe(_cut(area, 20))}</b>"


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 1].rstrip() + "…"


def _fills(shades: pd.Series) -> list[str]:
    """The failure heatmap's colours, and white where there is nothing to shade."""
    stops = np.array([stop for stop, _ in SCALE])
    channels = np.array([list(bytes.fromhex(str(colour)[1:])) for _, colour in SCALE]).T
    return [
        "#" + "".join(f"{round(np.interp(shade, stops, channel)):02X}" for channel in channels) if shade > 0 else _CLEAN
        for shade in shades
    ]


@cache
def _outlines() -> str:
    """Natural Earth's states and provinces, simplified, in an equidistant conic projection."""
    cone = np.sin(np.radians(_PARALLEL))
    apex = np.degrees(1 / np.tan(np.radians(_PARALLEL))) + _PARALLEL
    rings = []
    for points in reference.read_csv("map-outlines.csv")["points"]:
        longitude, latitude = np.array(points.split(), dtype=float).reshape(-1, 2).T
        angle, radius = cone * np.radians(longitude - _MERIDIAN), apex - latitude
        x, y = _PER_DEGREE * radius * np.sin(angle), _PER_DEGREE * (apex - _SOUTH - radius * np.cos(angle))
        rings.append("M" + "L".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, y, strict=True)) + "Z")
    return "".join(rings)
