"""The six ways to set a requirement from past errors, each tested on hours that it has not seen."""

from collections.abc import Iterator
from dataclasses import asdict, fields, replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.arrays import Days
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.layouts import DATE_AXIS
from rampwatch.engine.exhibits.reserves import by_region, products
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.zonal import zonal_exhibit
from rampwatch.engine.methods.reserve_backtests import METHODS, Daily, Score, compare, daily_requirements
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.reserves.composite import FEWEST_HOURS
from rampwatch.engine.results.reserves.zone_history import COMPONENTS, ZoneHistory, series_name
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import number

PERCENTILE = number(
    "backtest_percentile", "Back-test percentile", 90, "NYISO compared the methods at the 90th.", low=1, high=100
)
ANNUAL_WEIGHT = number(
    "blend_annual_weight", "Prior year's blend weight", 0.5, "The last two months have the rest.", low=0, high=1
)
SCORES = tuple(field.name for field in fields(Score))
SCORE_COLUMNS = {
    "hours": ("Hours tested", "{:,.0f}"),
    "coverage_pct": ("Coverage (%)", "{:.1f}"),
    "mean_requirement_mw": ("Mean size (MW)", "{:,.0f}"),
    "mean_requirement_pct": ("Mean size (% of forecast)", "{:.2f}"),
    "stability_pct": ("Daily std. dev. (points)", "{:.2f}"),
    "mean_excess_mw": ("Mean miss (MW)", "{:,.0f}"),
}

_COLOURS = dict(
    zip(METHODS, (charts.GREY, charts.SKY, charts.BLUE, charts.ORANGE, charts.RED, charts.GREEN), strict=True)
)
_SYMBOLS = dict(zip(METHODS, ("circle", "square", "diamond", "triangle-up", "x", "star"), strict=True))
_SETTINGS = (products.HORIZON, PERCENTILE, ANNUAL_WEIGHT, FEWEST_HOURS)
_KEY = ("area", "component", "method")
_METHOD = (
    "Each method takes an empirical percentile of area-wide percentage errors, never below zero: of the last 7, 30 "
    "or 90 days, of the same month a year earlier, of the prior calendar year, or a blend of that year with the last "
    "two whole months. No sample includes the day that it is tested on, and one needs errors on half of its days. "
    "Forecasts under 1% of a sample's largest are left out."
)


def _requirements(view: View, past: ZoneHistory) -> Iterator[tuple[int, Days, dict[str, Daily]]]:
    days = np.unique(past.days[past.during(view.months)])
    horizon = products.horizon(view)
    for component in past.components:
        found = daily_requirements(
            past.days,
            *past.series(horizon, component),
            days,
            percentile=view[PERCENTILE],
            annual_weight=view[ANNUAL_WEIGHT],
            fewest_hours=view[FEWEST_HOURS],
        )
        if absent := [method for method, daily in found.items() if np.isnan(daily.requirement_pct).all()]:
            which = "any method" if len(absent) == len(METHODS) else ", ".join(absent)
            past.note(view, f"too few earlier {series_name(horizon, component)} errors for {which}", Kind.GAP)
        yield component, days, found


def _scores(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    hours = past.during(view.months)
    for component, days, found in _requirements(view, past):
        forecast_mw, error_mw = past.series(products.horizon(view), component)
        scores = compare(past.days[hours], forecast_mw[hours], error_mw[hours], days, found)
        floors = [daily.floor_mw for method, daily in found.items() if method in scores]
        if scores and len(tested := days[np.isfinite(np.sum(floors, axis=0))]) < len(days):
            which = f"{len(tested):,} of {len(days):,} days, from {tested[0]}"
            past.note(view, f"the methods are compared on the {which}, on which all of them have enough history")
        yield pd.DataFrame(
            {"component": COMPONENTS[component], "method": method, **asdict(score)} for method, score in scores.items()
        )


def _daily(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    for component, days, found in _requirements(view, past):
        for method, daily in found.items():
            columns = {"component": COMPONENTS[component], "method": method, "trade_day": days.astype(str)}
            yield pd.DataFrame(columns | {"requirement_pct": daily.requirement_pct}).dropna()


def _scope(view: View) -> str:
    return f"{products.horizon_name(view)} errors, percentile {view[PERCENTILE]:g}"


def _scores_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = by_region.in_order(rows, component=COMPONENTS, method=METHODS)
    figure = by_region.table(rows, {"component": ("Component", "{}"), "method": ("Method", "{}"), **SCORE_COLUMNS})
    return figure.update_layout(
        title_text=f"Reserve methods out of sample: coverage, size and stability ({_scope(view)})"
    )


def _tradeoff_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    title = f"Each reserve method's coverage against its size ({_scope(view)})"
    figure, panels = by_region.panels(
        rows, "component", title, x="Mean requirement (MW)", y="Hours covered (%)", columns=2
    )
    for panel, part in panels:
        for row in by_region.in_order(part, method=METHODS).itertuples():
            x, y, hover = [row.mean_requirement_mw], [row.coverage_pct], "%{y:.1f}% covered with %{x:,.0f} MW"
            panel.add(forms.points(x, y, row.method, _COLOURS[row.method], hover, symbol=_SYMBOLS[row.method], size=11))
        ends = [0.98 * part["mean_requirement_mw"].min(), 1.02 * part["mean_requirement_mw"].max()]
        panel.add(forms.target_across(ends, view[PERCENTILE]))
    return figure


def _daily_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    title = f"Each reserve method's daily requirement ({_scope(view)})"
    figure, panels = by_region.panels(
        rows, "component", title, x="Trade day", y="% of forecast", columns=2, xaxis=DATE_AXIS
    )
    for panel, part in panels:
        wide = part.pivot(index="trade_day", columns="method", values="requirement_pct")
        wide = wide.set_axis(pd.to_datetime(wide.index)).asfreq("D")
        for method, colour in _COLOURS.items():
            if method in wide:
                width = 0.8 if method == "7-day" else 1.6
                panel.add(forms.line(wide.index, wide[method], method, colour, "%{y:.2f}%", width=width, shape="hv"))
    return figure.update_layout(hovermode="x unified")


BACKTEST = zonal_exhibit(
    name="reserve-backtest",
    title="Out-of-sample coverage, size and stability of each method",
    method=f"{_METHOD} An hour is covered when its signed error is at most the requirement; the mean miss is over "
    "the other hours. Stability is the standard deviation of the daily requirement percentage: smaller is steadier. "
    "All methods are scored on the same hours.",
    key=_KEY,
    values=SCORES,
    of_area=_scores,
    figure=_scores_figure,
    settings=_SETTINGS,
    reproduces=(
        "nyiso-2024: Historical DAM Requirement-Setting Performance - Net Load",
        "nyiso-2024: Historical DAM Requirement-Setting Performance - Wind",
    ),
)

TRADEOFF = replace(
    BACKTEST,
    name="reserve-backtest-tradeoff",
    title="Each reserve method's coverage against its size",
    figure=_tradeoff_figure,
    reproduces=("nyiso-2024: Options Comparison (the historical options)",),
)

DAILY = zonal_exhibit(
    name="reserve-backtest-daily",
    title="Each reserve method's daily requirement",
    method=_METHOD,
    key=(*_KEY, "trade_day"),
    values=("requirement_pct",),
    of_area=_daily,
    figure=told_apart(_daily_figure),
    settings=_SETTINGS,
)
