"""The days on which the error went furthest beyond the requirement, and any one day hour by hour."""

from datetime import date

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_code, area_name
from rampwatch.engine.clock import wall_clock
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.day_ahead import hours
from rampwatch.engine.exhibits.layouts import THOUSANDS
from rampwatch.engine.exhibits.terms import INTERVAL_START, METHOD_COLOURS, METHOD_NAMES
from rampwatch.engine.months import day_label, days_label, month_of
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.day_ahead.requirements import SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting, choice
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS

_LISTED, _MOST_OF_ONE_AREA = 20, 3
_SIDES = {"up": ("Above the upward requirement", charts.RED), "down": ("Below the downward requirement", charts.BLUE)}


def _parse_day(text: str) -> tuple[str, date] | None:
    if not text:
        return None
    area, _, day = text.rpartition(",")
    try:
        if area.strip():
            return area_code(area), date.fromisoformat(day.strip())
    except ValueError:
        pass
    raise ValueError("give an area and a trade day, such as CISO,2019-06-10")


DAY = Setting(
    "miss_day", "Area and day", "", "Such as CISO,2019-06-10. Empty shows the largest miss.", _parse_day, selects=True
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
    figure = charts.new(
        120 + 22 * max(len(rows), 3),
        x=f"Error beyond the requirement in the day's worst hour ({'% of mean load' if by_share else 'MW'})",
        yaxis=charts.category_axis(list(rows["label"])),
        title_text=f"Largest day-ahead misses: {METHOD_NAMES[view[hours.METHOD]]}",
        barmode="overlay",
        xaxis_tickformat=",~f",
        showlegend=True,
    )
    for direction, part in rows.groupby("direction"):
        figure.add_bar(
            x=part["beyond_pct" if by_share else "beyond_mw"],
            y=part["label"],
            orientation="h",
            name=_SIDES[direction][0],
            marker_color=_SIDES[direction][1],
            texttemplate="%{x:.1f}%" if by_share else "%{x:,.0f}",
            textangle=0,
            customdata=part[["choice", "hour_ending", "error_mw", "requirement_mw", "hours_outside"]],
            hovertemplate="%{y}, hour ending %{customdata[1]}<br>Error %{customdata[2]:+,.0f} MW, requirement "
            "%{customdata[3]:,.0f} MW<br>%{customdata[4]} hours outside that day<extra></extra>",
        )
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

    def line(panel: charts.Panel, y: pd.Series, name: str, **style: object) -> None:
        hover = f"{name}: %{{y:,.0f}} MW<extra></extra>"
        panel.add(go.Scatter(x=x, y=y, name=name, hovertemplate=hover, **{"mode": "lines", **style}))

    up, down, forecast = rows[f"{method}_up_mw"], rows[f"{method}_down_mw"], rows["forecast_mw"]
    for panel, centre in ((level, forecast), (error, 0)):
        panel.band(x, centre - down, centre + up, METHOD_NAMES[method], METHOD_COLOURS[method], 0.25)
    for other in hours.SCORED:
        if other != method and rows[f"{other}_up_mw"].notna().any():
            for way, sign in (("up", 1), ("down", -1)):
                look = {"color": METHOD_COLOURS[other], "width": 1.2}
                line(error, sign * rows[f"{other}_{way}_mw"], METHOD_NAMES[other], line=look)
    line(level, forecast, "Day-ahead forecast", line={"color": charts.GREY, "dash": "dash"})
    for panel, column in ((level, "actual_mw"), (error, "error_mw")):
        line(panel, rows[column], "Actual", mode="lines+markers", line_color=charts.RED, marker_size=5)
    return charts.remark(figure.update_layout(hovermode="x unified"), hours.ASSUMED)


MISSES = Exhibit(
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
    needs=(ZONE_FORECASTS,),
    query=_query,
    figure=_figure,
    settings=(*SETTINGS, hours.METHOD, RANKING),
    basis=lambda rows, view: hours.tally(view, view[hours.METHOD]),
)

ONE_DAY = Exhibit(
    name="day-ahead-day",
    title="The day-ahead forecast and what happened",
    method=f"{hours.ERROR} The shading is the chosen method's requirement, around the forecast and around zero.",
    key=("area", "interval_start"),
    values=_DAY_VALUES,
    needs=(ZONE_FORECASTS,),
    query=_day_query,
    figure=_day_figure,
    settings=(*SETTINGS, hours.METHOD, RANKING, DAY),
    period=lambda rows: days_label(rows["trade_day"]),
)
