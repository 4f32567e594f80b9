"""The top 5% of load hours, the assessment windows that hold them, and load shapes."""

import calendar
from dataclasses import replace
from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name, by_name
from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric, Printed
from rampwatch.engine.exhibits.flex import shared
from rampwatch.engine.exhibits.terms import HOUR_ENDING
from rampwatch.engine.methods import assessment
from rampwatch.engine.results.flex.hourly_load import ACTUAL_HOURS, FORECAST_HOURS
from rampwatch.engine.results.flex.plan import COMPLETE_PCT
from rampwatch.engine.results.flex.settings import SCREENING
from rampwatch.engine.results.flex.study import listed, quietly
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.flexibility import LOAD_FORECAST
from rampwatch.engine.store.tables.net_load import ACTUALS

_BASES = {"actual": (ACTUALS, ACTUAL_HOURS), "forecast": (LOAD_FORECAST, FORECAST_HOURS)}
_WINDOW = ("first_hour_ending", "last_hour_ending", "top_hours", "held_hours", "held_pct", "tied_windows")
_SEASONS = "Winter is November to February, spring March and April, and summer May to October, within a calendar year."
_MOST_AREAS = 2


def _hours(view: View, *bases: str) -> pd.DataFrame:
    """24 rows for each area, basis and month that has load."""
    parts = [
        view.sql("FROM hours WHERE coverage_pct > 0 ORDER BY area, month, hour_ending", hours=result).assign(
            basis=basis
        )
        for basis, (table, result) in _BASES.items()
        if basis in bases and view.data.partitions(table, view.areas, view.months)
    ]
    if not sum(map(len, parts)):
        raise NoDataError("There is no load for these areas and months.")
    rows = pd.concat(parts, ignore_index=True)
    for area, own in rows.groupby("area"):
        if own["incomplete"].any():
            months = listed(own.loc[own["incomplete"], "month"])
            view.note(f"{area_name(area)}: incomplete in {months}, with under {COMPLETE_PCT}% of the hours known.")
        if own["set_aside"].any():
            months = listed(own.loc[own["set_aside"] > 0, "month"])
            view.note(f"{area_name(area)}: screening set aside load readings as spikes or dropouts in {months}.")
    seasons = rows["month"].str[5:].astype(int).map(assessment.season_of)
    return rows.assign(year=rows["month"].str[:4].astype(int), season=seasons)


def _top_hours(view: View, basis: str) -> pd.DataFrame:
    rows = _hours(view, basis)
    if not rows["hours"].any():
        view.note("No month has the 20 hours of load that it takes for its top 5% to hold an hour.")
    return rows[rows["hours"] > 0]


def _top_headline(rows: pd.DataFrame, basis: str, view: View) -> list[Metric]:
    counts = rows.groupby("hour_ending")["hours"].sum().reindex(range(1, 25), fill_value=0)
    window = _window(counts.to_numpy())
    found = [
        Metric(
            "Five hours that hold the most",
            shared.hours_label([window["first_hour_ending"]], [window["last_hour_ending"]])[0],
            f"{window['held_pct']:.0f}% of the top hours of {basis} load",
        ),
        Metric("Most frequent top hour", f"HE{counts.idxmax()}", f"{counts.max():,} times"),
        Metric("Hours in the top 5%", f"{counts.sum():,}", shared.period(rows)),
    ]
    # The report sets its windows by season, so one of ours must not pass for its own.
    return found[1:] if view.data.source == "published" else found


TOP_HOURS = Exhibit(
    name="top-load-hours",
    title="Top 5% of actual load hours, by month and hour",
    method="Each month's hours are ranked by load, and the highest 5% (rounded down) are counted by hour ending. "
    "Load is the hourly actual, or else hourly means of a finer series. In an incomplete month, 5% of the "
    "known hours count.",
    key=("area", "month", "hour_ending"),
    values=("hours", "incomplete"),
    needs=(ACTUALS,),
    query=lambda view: _top_hours(view, "actual"),
    figure=lambda rows, view: shared.hour_heatmap(rows, "hours", "of the top hours"),
    published=Printed(("flex-2023-table-8.csv",)),
    settings=(SCREENING,),
    reproduces=("flex-2023: Table 8",),
    headline=lambda rows, view: _top_headline(rows, "actual", view),
)

FORECAST_TOP_HOURS = replace(
    TOP_HOURS,
    name="top-load-hours-forecast",
    title="Top 5% of forecast load hours, by month and hour",
    method="Each month's hours of forecast load are ranked, and the top 5% (rounded down) counted by hour ending.",
    needs=(LOAD_FORECAST,),
    query=lambda view: _top_hours(view, "forecast"),
    headline=lambda rows, view: _top_headline(rows, "forecast", view),
    published=None,
    settings=(),
    reproduces=("flex-2023: Assessment hours slides, top 5% of load hours",),
)


def _counts(rows: pd.DataFrame) -> np.ndarray:
    return rows["hours"].to_numpy().reshape(-1, 24).sum(axis=0)


def _window(counts: np.ndarray, season_counts: np.ndarray | None = None) -> dict:
    first, *tied = assessment.best_windows(counts, season_counts)
    held = assessment.window_counts(counts)[first - 1]
    others = ", ".join(shared.hours_label(sorted(tied), map(assessment.last_hour, sorted(tied))))
    values = (first, assessment.last_hour(first), counts.sum(), held, 100 * held / counts.sum(), others)
    return dict(zip(_WINDOW, values, strict=True))


def _whole_years(view: View, *bases: str) -> pd.DataFrame:
    """A season pools all of its months in the year, whichever are asked for."""
    asked = _hours(view, *bases)
    months = [f"{year}-{number:02d}" for year in asked["year"].unique() for number in range(1, 13)]
    rows = _hours(quietly(view).narrow(months=sorted(months)), *bases)
    rows = rows[rows.groupby(["area", "basis", "month"])["hours"].transform("sum") > 0]
    if not rows["month"].isin(view.months).any():
        raise NoDataError("No month has the 20 hours of load that it takes for one to be in the top 5%.")
    return rows


def _monthly_windows(view: View, basis: str) -> pd.DataFrame:
    found = []
    for (area, _, season), pooled in _whole_years(view, basis).groupby(["area", "year", "season"]):
        for month, own in pooled[pooled["month"].isin(view.months)].groupby("month"):
            key = {
                "area": area,
                "basis": basis,
                "month": month,
                "season": season,
                "incomplete": own["incomplete"].any(),
            }
            found.append(key | _window(_counts(own), _counts(pooled)))
    return pd.DataFrame(found)


def _seasonal_windows(view: View) -> pd.DataFrame:
    found = []
    for (area, basis, year, season), pooled in _whole_years(view, *_BASES).groupby(["area", "basis", "year", "season"]):
        if pooled["month"].isin(view.months).any():
            key = {"area": area, "basis": basis, "year": year, "season": season, "months": pooled["month"].nunique()}
            found.append(key | _window(_counts(pooled)))
    return pd.DataFrame(found)


def _windows_table(rows: pd.DataFrame, leading: dict[str, tuple[str, str]]) -> go.Figure:
    rows = rows.assign(window=shared.hours_label(rows["first_hour_ending"], rows["last_hour_ending"]))
    columns = {
        "basis": ("Load", "{}"),
        "window": ("Assessment hours", "{}"),
        "top_hours": ("Top hours", "{:,.0f}"),
        "held_pct": ("In the window (%)", "{:.0f}"),
        "tied_windows": ("Tied with", "{}"),
    }
    return shared.table(rows, leading | columns)


def _months_table(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = rows.assign(basis=rows["basis"].mask(rows["incomplete"], rows["basis"] + ", incomplete"))
    return _windows_table(rows, {"month": ("Month", "{}"), "season": ("Season", "{}")})


def _seasons_table(rows: pd.DataFrame, view: View) -> go.Figure:
    full = rows["season"].map({name: str(len(months)) for name, months in assessment.SEASONS.items()})
    rows = rows.assign(pooled=rows["months"].astype(str) + " of " + full, year=rows["year"].astype(str))
    return _windows_table(rows, {"year": ("Year", "{}"), "season": ("Season", "{}"), "pooled": ("Months", "{}")})


WINDOWS = Exhibit(
    name="assessment-windows",
    title="Five-hour assessment window by month",
    method="The five consecutive hours that hold most of the month's top 5% of load hours. A tie goes to the window "
    f"that holds most of its season's top hours, then to the earliest. {_SEASONS}",
    key=("area", "month"),
    values=("basis", "season", *_WINDOW, "incomplete"),
    needs=(ACTUALS,),
    query=lambda view: _monthly_windows(view, "actual"),
    figure=_months_table,
    settings=(SCREENING,),
)

FORECAST_WINDOWS = replace(
    WINDOWS,
    name="assessment-windows-forecast",
    title="Five-hour assessment window by month, from the load forecast",
    needs=(LOAD_FORECAST,),
    query=lambda view: _monthly_windows(view, "forecast"),
    settings=(),
)

SEASONS = Exhibit(
    name="assessment-seasons",
    title="Five-hour assessment window by season",
    method=f"The five consecutive hours that hold most of the top hours of the season's months together. {_SEASONS}",
    key=("area", "basis", "year", "season"),
    values=("months", *_WINDOW),
    needs=((ACTUALS, LOAD_FORECAST),),
    query=_seasonal_windows,
    figure=_seasons_table,
    settings=(SCREENING,),
    reproduces=("flex-2023: Tables 9 and 10",),
    period=shared.years_period,
)


def _shapes_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = rows.assign(number=rows["month"].str[5:].astype(int), year=rows["month"].str[:4])
    areas = by_name(rows["area"])
    drawn = list(rows.groupby("area")["mean_load_mw"].mean().nlargest(_MOST_AREAS).index)
    places = [
        (area, number) for area in by_name(drawn) for number in sorted(set(rows.loc[rows["area"] == area, "number"]))
    ]
    titles = [
        (f"{area_name(area)}: " if len(areas) > 1 else "") + calendar.month_name[number] for area, number in places
    ]
    axes = {"xaxis": charts.hour_axis(4), "yaxis": {"tickformat": ",~f"}}
    figure, panels = charts.panels(titles, x=HOUR_ENDING, y="MW", height=200, **axes)  # type: ignore[arg-type]
    colours = dict(zip(sorted(set(rows["year"])), cycle(charts.PALETTE), strict=False))
    for (basis, year), line in rows.groupby(["basis", "year"]):
        style = {"color": colours[year], "width": 1.6, "dash": "solid" if basis == "actual" else "dot"}
        for (area, number), own in line[line["area"].isin(drawn)].groupby(["area", "number"]):
            trace = go.Scatter(x=own["hour_ending"], y=own["mean_load_mw"], name=f"{year} {basis}", line=style)
            panels[places.index((area, number))].add(trace.update(mode="lines", hovertemplate="%{y:,.0f} MW"))
    if len(areas) > len(drawn):
        figure.update_layout(title_text=f"Mean load by hour, year over year: the {len(drawn)} largest areas")
    return figure.update_layout(hovermode="x unified", showlegend=True)


SHAPES = Exhibit(
    name="load-shapes",
    title="Mean load by hour, year over year",
    method="The mean load in each hour ending over the month's days. Actual years are solid and forecast years dotted.",
    key=("area", "basis", "month", "hour_ending"),
    values=("mean_load_mw", "incomplete"),
    needs=((ACTUALS, LOAD_FORECAST),),
    query=lambda view: _hours(view, *_BASES),
    figure=_shapes_figure,
    settings=(SCREENING,),
    reproduces=("flex-2023: Figures 13a and 13b", "flex-2023: Assessment hours slides, load shapes"),
)
