"""Tables drawn as figures, so that they export as images like any chart."""

import textwrap
from collections.abc import Collection, Mapping

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import by_name
from rampwatch.engine.exhibits.core import charts

_ROW, _LINE, _CHARACTERS = 22, 16, 125


def table_figure(
    rows: pd.DataFrame, columns: Mapping[str, tuple[str, str]], figures: Collection[str] = ()
) -> go.Figure:
    """`columns` maps a column to its heading and format, such as `("Mean (MW)", "{:,.0f}")`.

    An `area` column shows names and orders the rows. A missing value shows as "n/a". `figures` names the columns
    of text that are aligned as numbers are.
    """
    if "area" in columns:
        order = {area: place for place, area in enumerate(by_name(rows["area"]))}
        rows = rows.sort_values("area", key=lambda areas: areas.map(order), kind="stable")
    cells = [
        charts.area_labels(rows[name]) if name == "area" else [_cell(value, style) for value in rows[name]]
        for name, (_, style) in columns.items()
    ]
    headings = [heading for heading, _ in columns.values()]
    widths = [2 + max(map(len, [*column, *heading.split()])) for column, heading in zip(cells, headings, strict=True)]
    stretch = max(1.0, _CHARACTERS / sum(widths))
    wrapped = [textwrap.wrap(h, int(w * stretch) - 2) for h, w in zip(headings, widths, strict=True)]
    header = 14 + _LINE * max(map(len, wrapped))
    align = ["right" if name in figures or pd.api.types.is_numeric_dtype(rows[name]) else "left" for name in columns]
    style = {"align": align, "line_color": "rgba(128,128,128,0.25)"}
    stripes = [["rgba(128,128,128,0.08)" if row % 2 else charts.CLEAR for row in range(len(rows))]]
    return charts.new(header + _ROW * len(rows) + 34).add_trace(
        go.Table(
            columnwidth=widths,
            header={
                "values": ["<br>".join(f"<b>{charts.safe(line)}</b>" for line in lines) for lines in wrapped],
                "height": header,
                "fill_color": "rgba(128,128,128,0.2)",
                **style,
            },
            # Plotly wraps at spaces and makes such rows taller, which would push the last ones out of view.
            cells={
                "values": [[cell.replace(" ", "\u00a0") for cell in column] for column in cells],
                "height": _ROW,
                "fill_color": stripes,
                **style,
            },
        )
    )


def _cell(value: object, style: str) -> str:
    return "n/a" if pd.isna(value) else charts.safe(style.format(value))


def table_by_area(rows: pd.DataFrame, columns: Mapping[str, tuple[str, str]]) -> go.Figure:
    """`table_figure`, with a column of areas only where there are several."""
    areas = {"area": ("Balancing area", "{}")} if rows["area"].nunique() > 1 else {}
    return table_figure(rows, areas | dict(columns))
