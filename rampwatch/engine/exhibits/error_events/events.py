"""Multi-hour error events: all of them over time, the largest, and one hour by hour."""

from collections.abc import Iterator
from datetime import date
from itertools import product

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.clock import wall_clock
from rampwatch.engine.epoch import HOUR_MS
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Exhibit, Metric, Printed
from rampwatch.engine.exhibits.core.tables import table_by_area
from rampwatch.engine.exhibits.error_events import forecast_errors
from rampwatch.engine.exhibits.error_events.forecast_errors import EVENT
from rampwatch.engine.exhibits.layouts import DATE_AXIS, THOUSANDS, time_panels, titles_by_area
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.zonal import error_hours, leading_area, zonal_exhibit
from rampwatch.engine.months import day_label, days_label
from rampwatch.engine.results.reserves.zone_history import DAY_AHEAD, LOAD_AND_WIND, NET_LOAD, WHOLE_AREA, ZoneHistory
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import number, optional

_VALUES = ("hours", "direction", "energy_mwh", "mean_mw", "peak_mw", "end", "touches_gap")
_CONTEXT = pd.Timedelta(hours=12)


COUNT = number("largest_events", "Events to list", 15, "The largest by energy.", low=1, high=200)
DAY = optional(
    "event_day",
    "Trade day",
    "Such as 2025-04-01. Empty shows the largest event.",
    date.fromisoformat,
    "a day such as 2025-04-01",
)


def _timeline(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = time_panels(rows, "Start of the event (market clock)", "Energy (MWh, downward below 0)")
    hover = "From %{hovertext}, %{customdata[0]:,} h<br>%{y:,.0f} MWh, peak %{customdata[1]:,.0f} MW"
    for panel, part in panels:
        for direction, events in part.sort_values("direction", ascending=False).groupby("direction", sort=False):
            (name, colour), starts = forecast_errors.DIRECTIONS[direction], forms.on_market_clock(events, "start", view)
            bars = forms.columns(starts, events["energy_mwh"] * (1 if direction == "up" else -1), name, colour, hover)
            # The outline keeps an event that is narrower than a pixel in sight.
            bars.update(width=events["hours"] * HOUR_MS, offset=0, marker_line={"color": colour, "width": 0.6})
            detail = np.c_[events["hours"], events["peak_mw"]]
            panel.add(bars.update(customdata=detail, hovertext=starts.dt.strftime("%d %b %Y %H:%M")))
    return figure.update_layout(barmode="overlay")


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    rows = leading_area(rows)
    longest, largest = rows.loc[rows["hours"].idxmax()], rows.loc[rows["energy_mwh"].idxmax()]
    upward, tally = (rows["direction"] == "up").sum(), error_hours(rows, view)

    def began(event: pd.Series) -> str:
        return f"{event['direction']}ward, from {day_label(event['start'].tz_convert(view.zone(event['area'])))}"

    name = area_name(longest["area"])
    lasted = f"the longest day-ahead miss in {name} lasted {FIGURE}"
    held = f"the largest came to {FIGURE} ({began(largest)})"
    return [
        Metric(f"Error events, {name}", f"{len(rows):,}", f"{upward:,} upward", tally=tally),
        Metric("Longest", f"{longest['hours']:,} h", began(longest), is_sum=True, tally=tally, says=lasted),
        Metric("Largest", f"{largest['energy_mwh']:,.0f} MWh", began(largest), is_sum=True, tally=tally, says=held),
    ]


def _largest(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    events = forecast_errors.events(view, past)
    yield events[events["rank"] <= view[COUNT]]


def _largest_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    began = [f"{row.start.tz_convert(view.zone(row.area)):%d %b %Y %H:%M}" for row in rows.itertuples()]
    columns = {"rank": ("Rank", "{}"), "began": ("Start (market clock)", "{}"), "direction": ("Direction", "{}ward")}
    sizes = {"hours": "Hours", "energy_mwh": "Energy (MWh)", "mean_mw": "Mean (MW)", "peak_mw": "Peak (MW)"}
    return table_by_area(rows.assign(began=began), columns | {name: (text, "{:,.0f}") for name, text in sizes.items()})


def _hourly(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    if day := view[DAY]:
        hours = (past.days == np.datetime64(day)) & past.during(view.months)
        if not hours.any():
            view.note(f"{area_name(past.area)} has no data for {day} in the chosen months.")
    else:
        largest = forecast_errors.events(view, past).query("rank == 1")
        if largest.empty:
            return
        hours = (past.times >= largest["start"].iloc[0] - _CONTEXT) & (past.times < largest["end"].iloc[0] + _CONTEXT)
    parts_mw = past.forecast_mw[WHOLE_AREA, DAY_AHEAD, LOAD_AND_WIND]
    forecast_mw, error_mw = parts_mw[NET_LOAD] - parts_mw[NET_LOAD + 1 :].sum(axis=0), past.net_error_mw
    rows = pd.DataFrame({"interval_start": past.times, "forecast_mw": forecast_mw, "error_mw": error_mw})
    yield rows.assign(actual_mw=forecast_mw + error_mw)[hours]


def _hourly_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    areas = rows["area"].unique()
    titles = titles_by_area(product(areas, ("Net load less wind", "Error")))
    figure, panels = charts.panels(
        titles, x="Hour start (market clock)", y="MW", columns=1, xaxis=DATE_AXIS, yaxis=THOUSANDS
    )
    for area, above, below in zip(areas, panels[::2], panels[1::2], strict=True):
        part = rows[rows["area"] == area].set_index("interval_start").asfreq("h").reset_index().assign(area=area)
        times = forms.on_market_clock(part, "interval_start", view)
        above.add(forms.line(times, part["forecast_mw"], "Day-ahead forecast", charts.GREY))
        above.add(forms.line(times, part["actual_mw"], "Actual", charts.GREEN))
        for (name, colour), sign in zip(forecast_errors.DIRECTIONS.values(), (1, -1), strict=True):
            error_mw = part["error_mw"].where(sign * part["error_mw"] > 0)
            below.add(forms.columns(times, error_mw, name, colour, marker_line={"color": colour, "width": 0.4}))
        figure.layout[f"xaxis{above.suffix}"].matches = f"x{below.suffix}"
    title = "Forecast and actual, hour by hour" if view[DAY] else "The largest event, hour by hour"
    return figure.update_layout(title_text=title, barmode="overlay", hovermode="x unified")


def _days_shown(rows: pd.DataFrame) -> str:
    by_zone = rows.groupby("timezone")["interval_start"]
    return days_label([time for zone, starts in by_zone for time in wall_clock(starts, zone)])


EVENTS = zonal_exhibit(
    name="error-events",
    title="Day-ahead forecast error events",
    method=f"{EVENT} Each bar is as wide as its event is long. The CSV gives energy as a magnitude, and "
    "marks each event that touches a gap, since it may have gone on where there is no data.",
    key=("area", "start"),
    values=(*_VALUES, "rank"),
    of_area=lambda view, past: [forecast_errors.events(view, past)],
    figure=_timeline,
    reproduces=("nyiso-2024: DAM Net Load Forecast Errors are Sustained for Several Consecutive Hours",),
    headline=_headline,
    basis=error_hours,
)

LARGEST = zonal_exhibit(
    name="error-events-largest",
    title="The largest forecast error events",
    method=f"{EVENT} Events of both signs are ranked by the size of their energy.",
    key=("area", "rank"),
    values=("start", *_VALUES),
    of_area=_largest,
    figure=_largest_figure,
    settings=(COUNT,),
    basis=error_hours,
)

HOURLY = zonal_exhibit(
    name="error-event-hours",
    title="Forecast and actual, hour by hour",
    method=f"{forecast_errors.ERROR} Without a chosen day it shows the largest event and 12 hours on either side.",
    key=("area", "interval_start"),
    values=("forecast_mw", "actual_mw", "error_mw"),
    of_area=_hourly,
    figure=told_apart(_hourly_figure),
    settings=(DAY,),
    reproduces=("nyiso-2024: Sample Day", "nyiso-2024: Extreme NYISO Grid Event"),
    period=_days_shown,
)

_SAMPLE_COLUMNS = {
    "event": ("Event", "{}"),
    "hours": ("Hours", "{}"),
    "direction": ("Direction", "{}ward"),
    "energy_mwh": ("Energy (MWh)", "{:,.0f}"),
}

SAMPLE_DAY = Exhibit(
    name="nyiso-2024-sample-day",
    title="The error events of NYISO's sample day",
    method="NYISO's own figures, which it prints in GWh to one decimal; nothing here is computed.",
    key=("area", "event"),
    values=("hours", "direction", "energy_mwh"),
    figure=lambda rows, view: table_by_area(rows, _SAMPLE_COLUMNS),
    published=Printed(("nyiso-2024-sample-day.csv",)),
    reproduces=("nyiso-2024: Sample Day Statistics",),
    period=lambda rows: "One day",
)
