"""The days on which the error went furthest beyond the requirement, and any one day hour by hour."""

from datetime import date

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.clock import wall_clock
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.day_ahead import hours
from rampwatch.engine.exhibits.layouts import THOUSANDS
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import INTERVAL_START, METHOD_COLOURS, METHOD_NAMES
from rampwatch.engine.exhibits.uncertainty.styles import SIGNS
from rampwatch.engine.months import day_label, days_label, month_of
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import area_and, choice, optional

_LISTED, _MOST_OF_ONE_AREA = 20, 3
_SIDES = {"up": ("Above the upward requirement", charts.RED), "down": ("Below the downward requirement", charts.BLUE)}


DAY = optional(
    "miss_day",
    "Area and day",
    "Such as CISO,2019-06-10. Empty shows the largest miss.",
    area_and(date.fromisoformat),
    "an area and a trade day, such as CISO,2019-06-10",
)
RANKING = choice(
    "miss_ranking",
    "Ranked by",
    {"mw": "MW", "share": "share of load"},
    "Large areas lead in MW. The share is of the area's mean load.",
    selects=True,
)


def _misses(view: View) -> pd.DataFrame:
    """Each area's and day's worst hour, the largest first."""
    method = view[hours.METHOD]
    rows = hours.query(
        view,
        f"""
        SELECT area, trade_day, hour_ending, error_mw, if(error_mw > 0, 'up', 'down') AS direction,
            if(error_mw > 0, {method}_up_mw, {method}_down_mw) AS requirement_mw,
            abs(error_mw) - requirement_mw AS beyond_mw,
            avg(load_mw) FILTER (error_mw IS NOT NULL) OVER (PARTITION BY area) AS mean_load_mw,
            100 * beyond_mw / nullif(mean_load_mw, 0) AS beyond_pct,
            count(*) FILTER (beyond_mw > 0) OVER (PARTITION BY area, trade_day) AS hours_outside
        FROM hours QUALIFY beyond_mw > 0
            AND row_number() OVER (PARTITION BY area, trade_day ORDER BY beyond_mw DESC, interval_start) = 1
        """,
    )
    size = ["beyond_pct", "beyond_mw"] if view[RANKING] == "share" else ["beyond_mw"]
    rows = rows.sort_values(["area", "trade_day"]).sort_values(size, ascending=False, kind="stable")
    # One large area would otherwise fill the list.
    rows = rows.groupby("area").head(max(_MOST_OF_ONE_AREA, -(-_LISTED // len(view.areas)))).head(_LISTED)
    return rows.assign(rank=range(1, len(rows) + 1), trade_day=pd.to_datetime(rows["trade_day"]).dt.date)


def _query(view: View) -> pd.DataFrame:
    rows = _misses(view)
    if rows.empty and hours.tally(view, view[hours.METHOD]).known:
        view.note("No known error lay outside the requirement.")
    hours.note_requirements(view, view[hours.METHOD])
    return rows


def day_choices(rows: pd.DataFrame) -> dict[str, str]:
    """Values of `DAY` for these misses, with their labels."""
    return {f"{r.area},{r.trade_day}": f"{area_name(r.area)}, {day_label(r.trade_day)}" for r in rows.itertuples()}


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    choices, by_share = day_choices(rows), view[RANKING] == "share" and rows["beyond_pct"].notna().all()
    rows = rows.assign(choice=list(choices), label=[charts.safe(label) for label in choices.values()])
    x = f"Error beyond the requirement in the day's worst hour ({'% of mean load' if by_share else 'MW'})"
    figure = forms.named_rows(list(rows["label"]), 120 + 22 * max(len(rows), 3), x=x, xaxis=THOUSANDS)
    title = f"Largest day-ahead misses: {METHOD_NAMES[view[hours.METHOD]]}"
    figure.update_layout(title_text=title, barmode="overlay", showlegend=True)
    column, text = ("beyond_pct", "%{x:.1f}%") if by_share else ("beyond_mw", "%{x:,.0f}")
    hover = "%{y}, hour ending %{customdata[1]}<br>Error %{customdata[2]:+,.0f} MW, requirement "
    hover += "%{customdata[3]:,.0f} MW<br>%{customdata[4]} hours outside that day<extra></extra>"
    for direction, part in rows.groupby("direction"):
        bars = forms.bars(part[column], part["label"], *_SIDES[direction], hover, texttemplate=text, textangle=0)
        detail = part[["choice", "hour_ending", "error_mw", "requirement_mw", "hours_outside"]]
        figure.add_trace(bars.update(customdata=detail))
    several = " No area is listed more than a few times." if len(view.areas) > 1 else ""
    return charts.remark(figure, f"A miss may be a bad reading that screening kept.{several}")


_DAY_VALUES = (
    *("trade_day", "hour_ending", "forecast_mw", "actual_mw", "error_mw", "set_aside"),
    *(f"{method}_{way}_mw" for method in hours.SCORED for way in ("up", "down")),
)


def _day_query(view: View) -> pd.DataFrame:
    chosen = view[DAY] or next(_query(view)[["area", "trade_day"]].itertuples(index=False), None)
    if chosen is None:
        return pd.DataFrame(columns=["area", "interval_start", *_DAY_VALUES])
    area, day = chosen
    own = view.narrow({area} & set(view.areas), {month_of(day)} & set(view.months))
    rows = hours.query(own, "SELECT *, forecast_mw + error_mw AS actual_mw FROM hours WHERE trade_day = $day", day=day)
    if rows.empty:
        view.note(f"The chosen areas and months have no hour of {area_name(area)} on {day_label(day)}.")
    elif unknown := rows["error_mw"].isna().sum():
        view.note(
            f"{unknown} of the day's hours have no error; screening set {rows['set_aside'].sum()} aside.", Kind.GAP
        )
    return rows.assign(trade_day=day)


def _day_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    method, area = view[hours.METHOD], rows["area"].iloc[0]
    rows = rows.set_index("interval_start").asfreq("h")
    x = wall_clock(rows.index, view.zone(area))
    titles = ["Net load", "Error"]
    figure, (level, error) = charts.panels(
        titles, x=INTERVAL_START, y="MW", columns=2, xaxis={"tickformat": "%H:%M"}, yaxis=THOUSANDS
    )

    def line(y: pd.Series, name: str, colour: str, **style: object) -> go.Scatter:
        return forms.line(x, y, name, colour, f"{name}: {forms.MW}<extra></extra>", **style)

    up, down, forecast = rows[f"{method}_up_mw"], rows[f"{method}_down_mw"], rows["forecast_mw"]
    for panel, centre in ((level, forecast), (error, 0)):
        panel.band(x, centre - down, centre + up, METHOD_NAMES[method], METHOD_COLOURS[method], 0.25)
    for other in hours.SCORED:
        if other != method and rows[f"{other}_up_mw"].notna().any():
            for way, sign in SIGNS:
                error.add(line(sign * rows[f"{other}_{way}_mw"], METHOD_NAMES[other], METHOD_COLOURS[other], width=1.2))
    level.add(line(forecast, "Day-ahead forecast", charts.GREY, dash="dash"))
    for panel, column in ((level, "actual_mw"), (error, "error_mw")):
        panel.add(line(rows[column], "Actual", charts.RED, mode="lines+markers", marker_size=5))
    return charts.remark(figure.update_layout(hovermode="x unified"), hours.ASSUMED)


MISSES = hours.exhibit(
    name="day-ahead-misses",
    title="Largest day-ahead misses",
    method=f"{hours.ERROR} Each area's trade days are ranked by the hour whose error lay furthest outside the "
    f"requirement. Among several areas, each is listed at most {_MOST_OF_ONE_AREA} times, or its equal share of "
    f"the {_LISTED} places.",
    key=("rank",),
    values=(
        *("area", "trade_day", "hour_ending", "direction", "error_mw"),
        *("requirement_mw", "beyond_mw", "beyond_pct", "hours_outside"),
    ),
    query=_query,
    figure=told_apart(_figure),
    settings=(hours.METHOD, RANKING),
    basis=lambda rows, view: hours.tally(view, view[hours.METHOD]),
)

ONE_DAY = hours.exhibit(
    name="day-ahead-day",
    title="The day-ahead forecast and what happened",
    method=f"{hours.ERROR} The shading is the chosen method's requirement, around the forecast and around zero.",
    key=("area", "interval_start"),
    values=_DAY_VALUES,
    query=_day_query,
    figure=told_apart(_day_figure),
    settings=(hours.METHOD, RANKING, DAY),
    period=lambda rows: days_label(rows["trade_day"]),
)
