"""The five-hour assessment windows of each month and season."""

from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.assessment_hours.load_by_hour import BASES, WINDOW, best_window, hourly_rows, hours_known
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.flex import drawing, study_rows
from rampwatch.engine.results.flex.settings import READINGS
from rampwatch.engine.results.view import View
from rampwatch.engine.seasons import ASSESSMENT_SEASONS, in_words
from rampwatch.engine.store.tables.flexibility import LOAD_FORECAST
from rampwatch.engine.store.tables.net_load import ACTUALS

_SEASONS = f"Within a calendar year, {in_words(ASSESSMENT_SEASONS)}."


def _counts(rows: pd.DataFrame) -> np.ndarray:
    return rows["hours"].to_numpy().reshape(-1, 24).sum(axis=0)


def _whole_years(view: View, *bases: str) -> pd.DataFrame:
    """The rows of every month in the years asked for, since a season's window rests on all of its months."""
    asked = hourly_rows(view, *bases)
    months = [f"{year}-{number:02d}" for year in asked["year"].unique() for number in range(1, 13)]
    rows = hourly_rows(view.quiet().narrow(months=sorted(months)), *bases)
    rows = rows[rows.groupby(["area", "basis", "month"])["hours"].transform("sum") > 0]
    if not rows["month"].isin(view.months).any():
        raise NoDataError("No month has the 20 hours of load that it takes for one to be in the top 5%.")
    return rows


def _monthly_windows(view: View, basis: str) -> pd.DataFrame:
    found = []
    for (area, _, season), pooled in _whole_years(view, basis).groupby(["area", "year", "season"]):
        for month, own in pooled[pooled["month"].isin(view.months)].groupby("month"):
            key = {"area": area, "basis": basis, "month": month, "season": season}
            found.append(key | {"incomplete": own["incomplete"].any()} | best_window(_counts(own), _counts(pooled)))
    return pd.DataFrame(found)


def _seasonal_windows(view: View) -> pd.DataFrame:
    found = []
    for (area, basis, year, season), pooled in _whole_years(view, *BASES).groupby(["area", "basis", "year", "season"]):
        if pooled["month"].isin(view.months).any():
            key = {"area": area, "basis": basis, "year": year, "season": season, "months": pooled["month"].nunique()}
            found.append(key | best_window(_counts(pooled)))
    return pd.DataFrame(found)


def _windows_table(rows: pd.DataFrame, leading: dict[str, tuple[str, str]]) -> go.Figure:
    rows = rows.assign(window=drawing.hours_label(rows["first_hour_ending"], rows["last_hour_ending"]))
    columns = {
        "basis": ("Load", "{}"),
        "window": ("Assessment hours", "{}"),
        "top_hours": ("Top hours", "{:,.0f}"),
        "held_pct": ("In the window (%)", "{:.0f}"),
        "tied_windows": ("Tied with", "{}"),
    }
    return drawing.table(rows, leading | columns)


def _months_table(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = rows.assign(basis=rows["basis"].mask(rows["incomplete"], rows["basis"] + ", incomplete"))
    return _windows_table(rows, {"month": ("Month", "{}"), "season": ("Season", "{}")})


def _seasons_table(rows: pd.DataFrame, view: View) -> go.Figure:
    full = rows["season"].map({name: str(len(months)) for name, months in ASSESSMENT_SEASONS.items()})
    rows = rows.assign(pooled=rows["months"].astype(str) + " of " + full, year=rows["year"].astype(str))
    return _windows_table(rows, {"year": ("Year", "{}"), "season": ("Season", "{}"), "pooled": ("Months", "{}")})


WINDOWS = Exhibit(
    name="assessment-windows",
    title="Five-hour assessment window by month",
    method="The five consecutive hours that hold most of the month's top 5% of load hours. A tie goes to the "
    f"season's window, then to the one that holds most of the season's top hours, then to the earliest. {_SEASONS}",
    key=("area", "month"),
    values=("basis", "season", *WINDOW, "incomplete"),
    needs=(ACTUALS,),
    query=lambda view: _monthly_windows(view, "actual"),
    figure=_months_table,
    settings=READINGS,
    basis=hours_known("actual"),
)

FORECAST_WINDOWS = replace(
    WINDOWS,
    name="assessment-windows-forecast",
    title="Five-hour assessment window by month, from the load forecast",
    needs=(LOAD_FORECAST,),
    query=lambda view: _monthly_windows(view, "forecast"),
    settings=(),
    basis=hours_known("forecast"),
)

SEASONS = Exhibit(
    name="assessment-seasons",
    title="Five-hour assessment window by season",
    method="The five consecutive hours that hold most of the top hours of the season's months together, and the "
    f"latest if several tie. {_SEASONS}",
    key=("area", "basis", "year", "season"),
    values=("months", *WINDOW),
    needs=((ACTUALS, LOAD_FORECAST),),
    query=_seasonal_windows,
    figure=_seasons_table,
    settings=READINGS,
    reproduces=("flex-2023: Tables 9 and 10",),
    period=study_rows.years_period,
)
