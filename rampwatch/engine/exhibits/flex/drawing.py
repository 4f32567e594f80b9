"""The colours, labels and chart forms of the flexible capacity exhibits."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.tables import table_by_area
from rampwatch.engine.exhibits.layouts import FROM_ZERO, THOUSANDS
from rampwatch.engine.exhibits.terms import HOUR_ENDING
from rampwatch.engine.months import month_label

CATEGORIES = {
    "base": ("Base", charts.BLUE),
    "peak": ("Peak", charts.ORANGE),
    "super_peak": ("Super-peak", charts.RED),
}
CATEGORY_COLUMNS = tuple(f"{name}_mw" for name in CATEGORIES)


def labels(months: Iterable[str]) -> list[str]:
    return [month_label(month) for month in months]


def short_labels(months: Iterable[str]) -> list[str]:
    """Month names without the year, to lay years over each other."""
    return [month_label(month)[:3] for month in months]


def month_panels(
    rows: pd.DataFrame, y: str, *, by_year: bool = False, **layout: Any
) -> tuple[go.Figure, Iterator[tuple[charts.Panel, pd.DataFrame]]]:
    """A panel for each area with months across, one above the other."""
    months = sorted(set(rows["month"]), key=lambda month: month[5:] if by_year else month)
    xaxis: dict[str, Any] = {"type": "category", "showgrid": False}
    if by_year:
        xaxis["categoryarray"] = list(dict.fromkeys(short_labels(months)))
    yaxis = THOUSANDS | FROM_ZERO
    figure, panels = charts.area_panels(rows, x="", y=y, columns=1, height=270, xaxis=xaxis, yaxis=yaxis)
    if not by_year:
        for number, (_, part) in enumerate(listed := list(panels), 1):
            figure.layout[f"xaxis{number}"].categoryarray = labels(sorted(set(part["month"])))
        panels = iter(listed)
    return figure.update_layout(hovermode="x unified", showlegend=True, **layout), panels


def bars(x: Sequence[Any], y: pd.Series, name: str, colour: str, unit: str = "MW", **options: Any) -> go.Bar:
    hover = forms.MW if unit == "MW" else "%{y:.1f}%"
    if "texttemplate" in options:
        options["insidetextfont"] = {"color": charts.ink(colour)}
    return forms.columns(x, y, charts.safe(name), colour, hover, **options)


def stack_categories(panel: charts.Panel, part: pd.DataFrame) -> None:
    """Each month's categories with their total on top. Incomplete months are hatched."""
    x, incomplete = labels(part["month"]), part.get("incomplete", pd.Series(False, part.index)).eq(True)
    hatch = ["/" if flag else "" for flag in incomplete]
    for name, (label, colour) in CATEGORIES.items():
        panel.add(bars(x, part[f"{name}_mw"], label, colour, marker_pattern_shape=hatch if any(hatch) else None))
    total_mw = part[list(CATEGORY_COLUMNS)].sum(axis=1, skipna=False)
    total_mw = part.get("total_mw", total_mw)
    text = [
        "" if pd.isna(mw) else f"{mw:,.0f}" + ("<br>incomplete" if flag else "")
        for mw, flag in zip(total_mw, incomplete, strict=True)
    ]
    totals = go.Scatter(x=x, y=total_mw, name="Total", mode="text", textposition="top center", showlegend=False)
    totals.update(text=text if len(x) <= 24 else None, textfont_size=11, cliponaxis=False)
    panel.add(totals.update(hovertemplate="%{y:,.0f} MW"))


def hour_heatmap(rows: pd.DataFrame, column: str, unit: str) -> go.Figure:
    """Counts by month and hour ending, as the report's Tables 6 and 8 lay them out."""
    height = 40 + 24 * int(rows.groupby("area")["month"].nunique().max())
    figure, panels = charts.area_panels(
        rows, x=HOUR_ENDING, y="", columns=1, height=height + 62, xaxis=charts.hour_axis()
    )
    for number, (panel, part) in enumerate(panels, 1):
        counts = part.pivot(index="month", columns="hour_ending", values=column).reindex(columns=range(1, 25))
        incomplete = set(part.loc[part.get("incomplete", pd.Series(False, part.index)).eq(True), "month"])
        names = [month_label(month) + (" (incomplete)" if month in incomplete else "") for month in counts.index]
        hover = f"%{{y}}, hour ending %{{x}}: %{{z}} {unit}<extra></extra>"
        panel.add(forms.count_cells(list(counts.columns), names, counts, hover, gap=2))
        figure.layout[f"yaxis{number}"].update(charts.category_axis(names), showgrid=True)
    return figure


def table(rows: pd.DataFrame, columns: Mapping[str, tuple[str, str]]) -> go.Figure:
    """A table that names its months, and has the area only where there are several."""
    if "month" in columns:
        rows = rows.assign(month=labels(rows["month"]))
    return table_by_area(rows, columns)


def hours_label(first: Iterable[int], last: Iterable[int]) -> list[str]:
    return [f"HE{one:.0f}–HE{other:.0f}" for one, other in zip(first, last, strict=True)]
