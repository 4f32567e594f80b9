"""The wind and solar build-out that a projection scales by."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import by_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.flex import drawing, study_rows
from rampwatch.engine.exhibits.layouts import FROM_ZERO, THOUSANDS, say_own_scales, titles_by_area
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import COMPONENT_COLOURS
from rampwatch.engine.months import month_range
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.flexibility import BUILDOUT

_TYPES = {
    "standalone": "Standalone",
    "co_located": "Co-located",
    "hybrid": "Hybrid",
    "dynamic": "Dynamically scheduled",
}
_FUELS = {
    "solar": ("Solar", COMPONENT_COLOURS["solar"]),
    "solar_thermal": ("Solar thermal", charts.RED),
    "wind": ("Wind", COMPONENT_COLOURS["wind"]),
}


def _by_month(view: View) -> pd.DataFrame:
    parts = []
    for _, rows in view.sql("FROM buildout", buildout=BUILDOUT).groupby("area"):
        months = month_range(rows["month"].min(), f"{rows['month'].max()[:4]}-12")
        for _, own in rows.groupby(["resource_type", "fuel"]):
            parts.append(own.set_index("month").reindex(pd.Index(months, name="month")).ffill().dropna().reset_index())
    return pd.concat(parts, ignore_index=True)


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    present = set(zip(rows["area"], rows["resource_type"], strict=True))
    places = [(area, kind) for area in by_name(rows["area"]) for kind in _TYPES if (area, kind) in present]
    titles = titles_by_area((area, _TYPES[kind]) for area, kind in places)
    xaxis = {"hoverformat": "%b %Y", "nticks": 8}
    figure, panels = charts.panels(titles, x="", y="MW", columns=2, xaxis=xaxis, yaxis=THOUSANDS | FROM_ZERO)
    for panel, (area, kind) in zip(panels, places, strict=True):
        part = rows[(rows["area"] == area) & (rows["resource_type"] == kind)]
        for fuel, own in part.groupby("fuel"):
            name, colour = _FUELS[fuel]
            x = own["month"] + "-01"
            panel.add(forms.line(x, own["capacity_mw"], name, colour, shape="hv", stackgroup="capacity"))
    if len(titles) == 1:
        figure.update_layout(title_text=charts.safe(f"{titles[0]} wind and solar capacity by month"))
    return say_own_scales(figure).update_layout(hovermode="x unified", showlegend=True)


BY_MONTH = Exhibit(
    name="flex-buildout",
    title="Wind and solar capacity by month, resource type and fuel",
    method="The imported build-out, each capacity held until a later month's replaces it. Storage is no part of it.",
    key=("area", "month", "resource_type", "fuel"),
    values=("capacity_mw",),
    needs=(BUILDOUT,),
    query=_by_month,
    figure=told_apart(_figure),
    reproduces=("flex-2023: Figures 1a and 1b",),
    period=study_rows.period,
)


def _year_end(view: View) -> pd.DataFrame:
    rows = _by_month(view)
    rows = rows[rows["month"].str.endswith("-12")]
    return rows.assign(year=rows["month"].str[:4].astype(int))


def _year_end_table(rows: pd.DataFrame, view: View) -> go.Figure:
    parts = []
    for area, own in rows.groupby("area"):
        wide = own.pivot(index=["resource_type", "fuel"], columns="year", values="capacity_mw")
        wide = wide.loc[sorted(wide.index, key=lambda key: list(_TYPES).index(key[0]))]
        wide.index = [f"{_TYPES[kind]} {_FUELS[fuel][0].lower()}" for kind, fuel in wide.index]
        wide.loc["Total"] = wide.sum()
        wide.loc["Added in the year"] = wide.loc["Total"].diff()
        parts.append(wide.rename(columns=str).reset_index(names="resource").assign(area=area))
    years = {str(year): (f"{year} (MW)", "{:,.0f}") for year in sorted(set(rows["year"]))}
    return drawing.table(pd.concat(parts, ignore_index=True), {"resource": ("Resource", "{}"), **years})


YEAR_END = Exhibit(
    name="flex-buildout-by-year",
    title="Wind and solar capacity at the end of each year",
    method="Each December's capacity in the imported build-out, by resource type and fuel.",
    key=("area", "year", "resource_type", "fuel"),
    values=("capacity_mw",),
    needs=(BUILDOUT,),
    query=_year_end,
    figure=_year_end_table,
    reproduces=("flex-2023: Table 1",),
    period=study_rows.years_period,
)
