"""What the flexible capacity exhibits share: their months, their period, colours and chart layouts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Query
from rampwatch.engine.exhibits.core.tables import table_by_area
from rampwatch.engine.exhibits.layouts import (
    COUNT_SCALE,
    THOUSANDS,
)
from rampwatch.engine.exhibits.terms import HOUR_ENDING
from rampwatch.engine.methods import flexibility
from rampwatch.engine.months import month_label, period_label
from rampwatch.engine.results.flex.readings import net_load_months
from rampwatch.engine.results.flex.study import Study
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.net_load import ACTUALS

CATEGORIES = {
    "base": ("Base", charts.BLUE),
    "peak": ("Peak", charts.ORANGE),
    "super_peak": ("Super-peak", charts.RED),
}
CATEGORY_COLUMNS = tuple(f"{name}_mw" for name in CATEGORIES)


def period(rows: pd.DataFrame) -> str:
    """Projected rows say which actuals they rest on."""
    label = period_label(list(rows["month"]))
    if "base_month" not in rows:
        return label
    projected = rows[rows["base_month"].notna() & (rows["base_month"] != rows["month"])]
    if projected.empty:
        return label
    base = period_label(list(projected["base_month"]))
    if len(projected) == len(rows):
        return f"{label}, projected from the actuals of {base}"
    return f"Actuals of {base}, and their projection to {period_label(list(projected['month']))}"


@dataclass(frozen=True, eq=False)
class StudyExhibit(Exhibit):
    """Its month filter picks actual months, and offers only those that have a net load."""

    def months(self, data: Snapshot, areas: Sequence[str] = ()) -> list[str]:
        if data.source == "published":
            return super().months(data, areas)
        usable = {month for area in areas or data.entities(ACTUALS) for month in net_load_months(data, area)}
        return sorted(usable) or super().months(data, areas)


def study_exhibit(*, query: Query | None, **declared: Any) -> Exhibit:
    return StudyExhibit(query=query, **{"needs": (ACTUALS,), "period": period, **declared})


def monthly(studies: Iterable[Study]) -> pd.DataFrame:
    return pd.concat([study.months for study in studies], ignore_index=True)


def with_categories(rows: pd.DataFrame, total: Any, share: pd.Series, pattern: str = "{}_mw") -> pd.DataFrame:
    parts = flexibility.categories(total, share.to_numpy(float))
    return rows.assign(**{pattern.format(name): part for name, part in parts._asdict().items()})


def labels(months: Iterable[str]) -> list[str]:
    return [month_label(month) for month in months]


def short_labels(months: Iterable[str]) -> list[str]:
    """Without the year, to lay years over each other."""
    return [month_label(month)[:3] for month in months]


def month_panels(
    rows: pd.DataFrame, y: str, *, by_year: bool = False, **layout: Any
) -> tuple[go.Figure, Iterator[tuple[charts.Panel, pd.DataFrame]]]:
    """A panel for each area with months across, one above the other."""
    months = sorted(set(rows["month"]), key=lambda month: month[5:] if by_year else month)
    xaxis: dict[str, Any] = {"type": "category", "showgrid": False}
    if by_year:
        xaxis["categoryarray"] = list(dict.fromkeys(short_labels(months)))
    yaxis = {**THOUSANDS, "rangemode": "tozero"}
    figure, panels = charts.area_panels(rows, x="", y=y, columns=1, height=270, xaxis=xaxis, yaxis=yaxis)
    if not by_year:
        for number, (_, part) in enumerate(listed := list(panels), 1):
            figure.layout[f"xaxis{number}"].categoryarray = labels(sorted(set(part["month"])))
        panels = iter(listed)
    return figure.update_layout(hovermode="x unified", showlegend=True, **layout), panels


def bars(x: Sequence[Any], y: pd.Series, name: str, colour: str, unit: str = "MW", **options: Any) -> go.Bar:
    hover = "%{y:,.0f} MW" if unit == "MW" else "%{y:.1f}%"
    if "texttemplate" in options:
        options["insidetextfont"] = {"color": charts.ink(colour)}
    return go.Bar(x=x, y=y, name=charts.safe(name), marker_color=colour, hovertemplate=hover, **options)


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
        panel.add(
            go.Heatmap(
                x=list(counts.columns),
                y=names,
                z=counts.to_numpy(float),
                text=counts.map(lambda count: "" if pd.isna(count) else f"{count:.0f}").to_numpy(),
                texttemplate="%{text}",
                textfont_color="black",
                colorscale=COUNT_SCALE,
                zmin=0,
                showscale=False,
                showlegend=False,
                hoverongaps=False,
                xgap=2,
                ygap=2,
                hovertemplate=f"%{{y}}, hour ending %{{x}}: %{{z}} {unit}<extra></extra>",
            )
        )
        figure.layout[f"yaxis{number}"].update(charts.category_axis(names), showgrid=True)
    return figure


def table(rows: pd.DataFrame, columns: Mapping[str, tuple[str, str]]) -> go.Figure:
    """With months by name, and the area only where there are several."""
    if "month" in columns:
        rows = rows.assign(month=labels(rows["month"]))
    return table_by_area(rows, columns)


def hours_label(first: Iterable[int], last: Iterable[int]) -> list[str]:
    return [f"HE{one:.0f}–HE{other:.0f}" for one, other in zip(first, last, strict=True)]


def where(row: pd.Series, rows: pd.DataFrame) -> str:
    """A row's month for a headline, and its area if there are several."""
    return month_label(row["month"]) + (f", {area_name(row['area'])}" if rows["area"].nunique() > 1 else "")


def years_period(rows: pd.DataFrame) -> str:
    return " to ".join(map(str, sorted({rows["year"].min(), rows["year"].max()})))
