"""Mean load by hour, year over year."""

import calendar
from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import by_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.assessment_hours.load_by_hour import BASES, hourly_rows
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.layouts import THOUSANDS, say_own_scales, titles_by_area
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import HOUR_ENDING
from rampwatch.engine.results.flex.settings import READINGS
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.flexibility import LOAD_FORECAST
from rampwatch.engine.store.tables.net_load import ACTUALS

_MOST_AREAS = 2


def _shapes_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = rows.assign(number=rows["month"].str[5:].astype(int), year=rows["month"].str[:4])
    areas = by_name(rows["area"])
    drawn = list(rows.groupby("area")["mean_load_mw"].mean().nlargest(_MOST_AREAS).index)
    places = [
        (area, number) for area in by_name(drawn) for number in sorted(set(rows.loc[rows["area"] == area, "number"]))
    ]
    titles = titles_by_area((area, calendar.month_name[number]) for area, number in places)
    figure, panels = charts.panels(
        titles, x=HOUR_ENDING, y="MW", height=200, xaxis=charts.hour_axis(4), yaxis=THOUSANDS
    )
    colours = dict(zip(sorted(set(rows["year"])), cycle(charts.PALETTE), strict=False))
    for (basis, year), line in rows.groupby(["basis", "year"]):
        name, dash = f"{year} {basis}", "solid" if basis == "actual" else "dot"
        for (area, number), own in line[line["area"].isin(drawn)].groupby(["area", "number"]):
            trace = forms.line(own["hour_ending"], own["mean_load_mw"], name, colours[year], width=1.6, dash=dash)
            panels[places.index((area, number))].add(trace)
    if len(areas) > len(drawn):
        figure.update_layout(title_text=f"Mean load by hour, year over year: the {len(drawn)} largest areas")
    return say_own_scales(figure).update_layout(hovermode="x unified", showlegend=True)


SHAPES = Exhibit(
    name="load-shapes",
    title="Mean load by hour, year over year",
    method="The mean load in each hour ending over the month's days. Actual years are solid and forecast years dotted.",
    key=("area", "basis", "month", "hour_ending"),
    values=("mean_load_mw", "incomplete"),
    needs=((ACTUALS, LOAD_FORECAST),),
    query=lambda view: hourly_rows(view, *BASES),
    figure=told_apart(_shapes_figure),
    settings=READINGS,
    reproduces=("flex-2023: Figures 13a and 13b", "flex-2023: Assessment hours slides, load shapes"),
)
