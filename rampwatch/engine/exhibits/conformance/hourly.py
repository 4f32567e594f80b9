"""Load conformance by hour of day: by market, as a distribution, and across areas."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_colour, area_name, areas_label, by_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.conformance.adjustments import MARKET, share_of_load
from rampwatch.engine.exhibits.conformance.summary import tally
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.layouts import every_hour, hour_panels, say_left_out, say_own_scales
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import HOUR_ENDING, MARKET_COLOURS, MARKET_NAMES
from rampwatch.engine.methods.conformance import is_small
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice, switch
from rampwatch.engine.store.tables.transfers import CONFORMANCE

UNIT = choice("conformance_unit", "Unit", {"mw": "MW", "share": "% of load"}, "The unit of the chart.", selects=True)
SMALL_AREAS = switch(
    "small_conformance",
    "Areas under the cut-off",
    False,
    "Include areas whose mean absolute adjustment is under 1 MW or under 0.1% of load.",
)

_AXIS, _HOVER = "Load conformance (MW)", "%{y:,.1f} MW"
_PERCENTILES = {
    "min_mw": 0,
    "p10_mw": 0.1,
    "p25_mw": 0.25,
    "median_mw": 0.5,
    "p75_mw": 0.75,
    "p90_mw": 0.9,
    "max_mw": 1,
}


def _by_market(view: View) -> pd.DataFrame:
    return view.sql(
        """
        SELECT area, market, hour_ending, avg(conformance_mw) AS mean_mw, count(*) AS intervals
        FROM c WHERE conformance_mw IS NOT NULL GROUP BY ALL
        """,
        c=CONFORMANCE,
    )


def _by_market_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = hour_panels(rows, _AXIS)
    for panel, area in panels:
        for market, colour in MARKET_COLOURS.items():
            if len(here := area[area["market"] == market]):
                # The 15-minute line often lies on the hour-ahead one, which shows through its dashes.
                dash, name = "dash" if market == "fmm" else "solid", MARKET_NAMES[market].capitalize()
                panel.add(forms.marked_line(every_hour(here)["mean_mw"], name, colour, _HOVER, dash=dash))
    return say_own_scales(figure).update_layout(hovermode="x unified")


def _of_market(view: View, query: str) -> pd.DataFrame:
    """Run `query` on `chosen`, the adjustments in the market that the user picked."""
    chosen = "WITH chosen AS (FROM c WHERE market = $market AND conformance_mw IS NOT NULL)"
    rows = view.sql(f"{chosen} {query}", c=CONFORMANCE, market=view[MARKET])
    if rows.empty:
        view.note(f"The conformance table has no {MARKET_NAMES[view[MARKET]]} values for these areas and months.")
    return rows


def _distribution(view: View) -> pd.DataFrame:
    columns = ", ".join(f"levels[{place}] AS {name}" for place, name in enumerate(_PERCENTILES, 1))
    return _of_market(
        view,
        f"""
        SELECT area, market, hour_ending, mean_mw, intervals, {columns} FROM (
            SELECT area, market, hour_ending, avg(conformance_mw) AS mean_mw, count(*) AS intervals,
                quantile_cont(conformance_mw, {list(_PERCENTILES.values())}) AS levels
            FROM chosen GROUP BY area, market, hour_ending
        )
        """,
    )


def _distribution_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = hour_panels(rows, _AXIS)
    for panel, area in panels:
        levels = area.set_index("hour_ending")[list(_PERCENTILES)[1:-1]]
        name, whiskers = "Median and quartiles; whiskers at 10% and 90%", ("10th percentile", "90th percentile")
        forms.hour_boxes(panel, levels, name, whiskers, "{:,.0f} MW", color=charts.BLUE, width=1.5)
        for column, name, symbol, colour in (
            ("mean_mw", "Mean", "diamond", charts.ORANGE),
            ("min_mw", "Smallest", "triangle-down", charts.GREY),
            ("max_mw", "Largest", "triangle-up", charts.GREY),
        ):
            panel.add(forms.points(levels.index, area[column], name, colour, symbol=symbol, size=7))
    if len(idle := rows.groupby("area").filter(lambda area: not area[["min_mw", "max_mw"]].any(axis=None))):
        charts.remark(figure, f"No adjustment was made in this market by {areas_label(idle['area'])}.")
    title = f"Distribution of {MARKET_NAMES[view[MARKET]]} market load conformance"
    return say_own_scales(figure).update_layout(title_text=title, hovermode="closest")


def _by_area(view: View) -> pd.DataFrame:
    rows = _of_market(
        view,
        f"""
        FROM (
            SELECT area, market, hour_ending, avg(conformance_mw) AS mean_mw,
                {share_of_load("conformance_mw")} AS load_pct
            FROM chosen GROUP BY area, market, hour_ending
        ) JOIN (
            SELECT area, avg(abs(conformance_mw)) AS area_absolute_mw,
                {share_of_load("abs(conformance_mw)")} AS area_absolute_load_pct
            FROM chosen GROUP BY area
        ) USING (area)
        """,
    )
    small = is_small(rows["area_absolute_mw"].to_numpy(), rows["area_absolute_load_pct"].to_numpy())
    if small.any() and not view[SMALL_AREAS]:
        view.note(f"Left out, with a mean absolute adjustment under 1 MW or 0.1% of load: {_names(rows[small])}.")
        rows = rows[~small]
    no_load = rows["area_absolute_load_pct"].isna()
    if no_load.any() and view[UNIT] == "share":
        view.note(f"No share of load, since the conformance table has no load for: {_names(rows[no_load])}.")
        rows = rows[~no_load]
    return rows


def _names(rows: pd.DataFrame) -> str:
    return ", ".join(map(area_name, by_name(rows["area"])))


def _by_area_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    column, hover = ("mean_mw", _HOVER) if view[UNIT] == "mw" else ("load_pct", "%{y:,.2f}%")
    groups = _by_scale(rows, column)
    y = f"Mean conformance ({UNIT.choices[view[UNIT]]})"
    figure, panels = charts.panels(list(groups), x=HOUR_ENDING, y=y, columns=1, height=280, xaxis=charts.hour_axis())
    for panel, areas in zip(panels, groups.values(), strict=True):
        for place, area in enumerate(areas):
            values = every_hour(rows[rows["area"] == area])[column]
            dash = ("solid", "dash", "dot")[place % 3]  # Colour alone cannot tell twenty lines apart.
            panel.add(forms.marked_line(values, charts.safe(area_name(area)), area_colour(area), hover, dash=dash))
    title = f"Mean {MARKET_NAMES[view[MARKET]]} market load conformance by area, {UNIT.choices[view[UNIT]]}"
    small = "" if view[SMALL_AREAS] else "a mean absolute adjustment under 1 MW or 0.1% of load, or "
    say_left_out(figure, rows, view, f"with {small}no data")
    return say_own_scales(figure).update_layout(title_text=title, hovermode="x unified", showlegend=True)


def _by_scale(rows: pd.DataFrame, column: str) -> dict[str, list[str]]:
    """The areas of each panel. One that is over four times the next gets its own, or the others would look flat."""
    peaks = rows[column].abs().groupby(rows["area"]).max().sort_values(ascending=False)
    if len(peaks) > 1 and peaks.iloc[0] > 4 * peaks.iloc[1]:
        return {area_name(peaks.index[0]): [peaks.index[0]], "Other areas": by_name(peaks.index[1:])}
    return {"": by_name(peaks.index)}


BY_HOUR = Exhibit(
    name="conformance-by-hour",
    title="Mean load conformance by hour and market",
    method="The mean adjustment in each hour ending on the market's clock, zeros included.",
    key=("area", "market", "hour_ending"),
    values=("mean_mw", "intervals"),
    needs=(CONFORMANCE,),
    query=_by_market,
    basis=tally,
    figure=told_apart(_by_market_figure),
    reproduces=("2023-04: Figure 6.1",),
)

DISTRIBUTION = Exhibit(
    name="conformance-distribution",
    title="Distribution of load conformance",
    method="Percentiles of all of an hour's intervals, zeros included, with linear interpolation.",
    key=("area", "market", "hour_ending"),
    values=(*_PERCENTILES, "mean_mw", "intervals"),
    needs=(CONFORMANCE,),
    query=_distribution,
    basis=tally,
    figure=_distribution_figure,
    settings=(MARKET,),
    reproduces=("2023-04: Figure 6.2",),
)

BY_AREA = Exhibit(
    name="conformance-by-area",
    title="Mean load conformance by area",
    method=(
        "Each hour's mean adjustment, or its total adjustment over its total load forecast. As in DMM's April 2023 "
        "report, an area is left out if its mean absolute adjustment over the period is under 1 MW or under 0.1% "
        "of its load. An area without load is judged on MW alone."
    ),
    key=("area", "market", "hour_ending"),
    values=("mean_mw", "load_pct", "area_absolute_mw", "area_absolute_load_pct"),
    needs=(CONFORMANCE,),
    query=_by_area,
    basis=lambda rows, view: tally(_by_market(view).merge(rows[["area", "market"]].drop_duplicates()), view),
    figure=_by_area_figure,
    settings=(MARKET, UNIT, SMALL_AREAS),
    reproduces=("2023-04: Figures 6.3 and 6.4",),
)
