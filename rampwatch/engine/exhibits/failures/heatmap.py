"""Draws area-by-month heatmaps with a label in every cell."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import by_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.layouts import say_own_scales
from rampwatch.engine.months import month_label, month_range

_ROW = 21
_MOST_MONTHS_WITH_SHARES = 15
SCALE = [[0.0, "#FFF3C4"], [0.2, "#FDC26B"], [0.5, "#E8702A"], [1.0, "#8C2104"]]
_BLANKS = {
    "no_failures": ("–", "No failures", "rgba(128,128,128,0.07)"),
    "not_in_market": ("", "Not yet in the market", "rgba(128,128,128,0.45)"),
    "partly_unknown": ("–?", "No known failure, but some results are missing", "rgba(86,180,233,0.15)"),
    "unknown": ("?", "No result is known", "rgba(86,180,233,0.35)"),
    "illegible": ("?", "Illegible in our copy of the report", "rgba(86,180,233,0.35)"),
}


def heatmaps(parts: dict[str, tuple[pd.DataFrame, str]]) -> go.Figure:
    """One panel per title. Its rows have area, month, status, value and label; the text is their unit."""
    areas = by_name(area for rows, _ in parts.values() for area in rows["area"])
    figure, panels = charts.panels(
        list(parts),
        x="",
        y="",
        columns=1,
        gap=80,
        height=max(_ROW * len(areas), 130) + 88,
        xaxis={"type": "category", "showgrid": False, "dtick": 1, "tickangle": 0, "fixedrange": True},
        yaxis=charts.category_axis(charts.area_labels(areas)) | {"showgrid": False, "fixedrange": True},
    )
    for panel, (rows, unit) in zip(panels, parts.values(), strict=True):
        _draw(panel, rows, unit, areas)
    if any(((rows["status"] == "failed") & (rows["label"] == "0.0")).any() for rows, _ in parts.values()):
        charts.remark(figure, "0.0 means some failures, but under 0.05% of the month.")
    if any(rows["label"].str.startswith("n=").any() for rows, _ in parts.values()):
        charts.remark(figure, "n= is a count: the results list failures only, which gives no share.")
    if any(len(rows) < len(areas) * rows["month"].nunique() for rows, _ in parts.values()):
        charts.remark(figure, "A blank cell has no test result.")
    say_own_scales(figure)
    if len(parts) == 1:
        figure.update_layout(height=max(_ROW * len(areas), 150) + 90)
    # With no limit on distance, the whole of a wide cell belongs to the marker at its centre.
    return figure.update_layout(hoverdistance=-1)


def _draw(panel: charts.Panel, rows: pd.DataFrame, unit: str, areas: list[str]) -> None:
    months = month_range(rows["month"].min(), rows["month"].max())
    ticks = [
        month_label(m).replace(" ", "<br>") if m == months[0] or m[5:] == "01" else month_label(m)[:3] for m in months
    ]
    panel.figure.layout[f"xaxis{panel.suffix}"].update(tickvals=months, ticktext=ticks, range=[-0.5, len(months) - 0.5])
    names = charts.area_labels(areas)
    cells = {"x": months, "y": names, "xgap": 2, "ygap": 2, "hoverinfo": "skip", "showlegend": False}

    def grid(values: pd.Series) -> np.ndarray:
        table = rows.assign(cell=values).pivot(index="area", columns="month", values="cell")
        return table.reindex(index=areas, columns=months).to_numpy(dtype=float)

    failed = rows["status"] == "failed"
    top = max(rows["value"][failed].fillna(0).to_numpy().max(initial=0), 1e-9)
    domain = panel.figure.layout[f"yaxis{panel.suffix}"].domain
    bar = forms.colour_bar(unit) | {"ticksuffix": " ", "y": domain[1], "yanchor": "top", "len": domain[1] - domain[0]}
    shaded = go.Heatmap(z=grid(rows["value"].fillna(0).where(failed)), zmin=0, zmax=top, colorscale=SCALE, **cells)
    panel.add(shaded.update(showscale=bool(failed.any()), colorbar=bar))
    for status, (mark, name, colour) in _BLANKS.items():
        if (here := rows["status"] == status).any():
            panel.add(
                go.Heatmap(z=grid(here.where(here)), colorscale=[[0, colour], [1, colour]], showscale=False, **cells)
            )
            panel.add(forms.points([None], [None], f"{mark} {name}".strip(), colour, None, symbol="square", size=14))
    partial = _outline_partly_known(panel, rows, areas, months)
    known = partial.map(lambda share: "<1%" if share < 1 else f"{int(share)}%").reindex(rows.index).astype("str")
    label = rows["label"].where(failed, rows["status"].map({s: mark for s, (mark, _, _) in _BLANKS.items()}))
    if len(months) <= _MOST_MONTHS_WITH_SHARES:
        label += (" <sub>" + known.map(charts.safe, na_action="ignore").astype("str") + "</sub>").fillna("")
    dark = rows["value"] > 0.45 * top
    meaning = rows["status"].map({status: name for status, (_, name, _) in _BLANKS.items()})
    hover = rows["month"].map(month_label) + "<br>" + (f"{unit}: " + rows["label"]).where(failed, meaning)
    # Markers carry the labels because Plotly cannot select the cells of a heatmap.
    panel.add(
        go.Scatter(
            x=rows["month"],
            y=charts.area_labels(rows["area"]),
            mode="markers+text",
            marker={"symbol": "square", "size": _ROW - 2, "color": charts.CLEAR},
            text=label,
            textfont={"size": 12, "color": np.where(failed, np.where(dark, "white", "#222222"), charts.GREY)},
            selected={"marker": {"color": charts.translucent(charts.BLUE, 0.35)}},
            unselected={"marker": {"opacity": 1}},
            customdata=rows[["area", "month"]],
            hovertext=hover + ("<br>" + known.str.replace("<", "under ") + " of the month is known").fillna(""),
            hovertemplate="%{y}, %{hovertext}<extra></extra>",
            showlegend=False,
        )
    )


def _outline_partly_known(
    panel: charts.Panel, rows: pd.DataFrame, areas: list[str], months: Sequence[str]
) -> pd.Series:
    """Draws a dashed edge around each cell with results for part of its month, and returns their `known_pct`."""
    partial = rows[(rows["known_pct"] > 0) & (rows["known_pct"] < 100)]
    if len(partial):
        centres = zip(partial["month"].map(months.index), partial["area"].map(areas.index), strict=True)
        share = " (small figure: the share known)" if len(months) <= _MOST_MONTHS_WITH_SHARES else ""
        panel.figure.add_shape(
            type="path",
            path="".join(f"M{x - 0.48},{y - 0.43}H{x + 0.48}V{y + 0.43}H{x - 0.48}Z" for x, y in centres),
            xref=f"x{panel.suffix}",
            yref=f"y{panel.suffix}",
            line={"color": charts.BLUE, "width": 1.2, "dash": "3px,2px"},
            name=f"Month partly known{share}",
            showlegend=not any(shape.showlegend for shape in panel.figure.layout.shapes),
        )
    return partial["known_pct"]
