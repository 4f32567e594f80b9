"""Hourly errors: those beyond the largest contingency, and how they divide between the two sides."""

from collections.abc import Iterator

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.epoch import DAY_MS
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Metric
from rampwatch.engine.exhibits.error_events import forecast_errors
from rampwatch.engine.exhibits.layouts import FROM_ZERO, date_axis, time_panels
from rampwatch.engine.exhibits.zonal import error_hours, leading_area, zonal_exhibit
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.reserves.zone_history import ZoneHistory
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import number
from rampwatch.engine.zones import NEW_YORK

CONTINGENCY = number(
    "largest_contingency_mw", "Largest contingency (MW)", 1310, "New York's is taken as 1,310 MW.", low=0, high=100_000
)


def _errors(view: View, past: ZoneHistory) -> pd.DataFrame:
    if past.area != NEW_YORK and view[CONTINGENCY] == CONTINGENCY.read(CONTINGENCY.default):
        view.note(
            f"{area_name(past.area)} is held against New York's largest contingency; "
            f"give its own in the settings ({CONTINGENCY.name}).",
            Kind.WARNING,
        )
    rows = forecast_errors.errors(view, past)
    return rows.assign(excess_mw=rows["error_mw"] - view[CONTINGENCY])


def _beyond(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    rows = _errors(view, past)
    beyond = rows[rows["excess_mw"] > 0]
    if len(rows):
        view.note(
            f"{area_name(past.area)}: the upward error exceeds {view[CONTINGENCY]:,g} MW in {len(beyond):,} of "
            f"{len(rows):,} hours; the largest is {rows['error_mw'].max():,.0f} MW."
        )
    yield beyond


def _beyond_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = time_panels(rows, "Hour start (market clock)", "Upward error (MW)", **FROM_ZERO)
    period, limit_mw = date_axis(view.months)["range"], view[CONTINGENCY]
    hover = "%{x|%d %b %Y}, hour ending %{customdata}: %{y:,.0f} MW<extra></extra>"
    for panel, part in panels:
        x, hours = forms.on_market_clock(part, "interval_start", view), part["hour_ending"]
        panel.add(forms.points(x, part["error_mw"], "An hour's error", charts.RED, hover, size=5, customdata=hours))
        panel.add(forms.guide(period, [limit_mw] * 2, f"Largest contingency, {limit_mw:,g} MW"))
    return figure


def _monthly(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    yield view.sql(
        """
        SELECT strftime(trade_day, '%Y-%m') AS month, count(*) AS hours,
            100 * avg((error_mw > 0)::INT) AS under_forecast_pct, avg(error_mw) AS mean_error_mw,
            max(error_mw) AS max_error_mw, count(*) FILTER (excess_mw > 0) AS hours_over_contingency
        FROM errors GROUP BY ALL
        """,
        errors=_errors(view, past),
    )


def _monthly_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    months = {"type": "date", "tickformat": "%b<br>%Y", "dtick": f"M{1 + len(view.months) // 19}"}
    figure, panels = charts.area_panels(
        rows, x="Month", y="Hours under-forecast (%)", columns=1, xaxis=months, yaxis={"range": [0, 100]}
    )
    for panel, part in panels:
        starts = pd.to_datetime(part["month"])
        hover = "%{x|%b %Y}: %{y:.1f}% of hours, mean error %{customdata:+,.0f} MW<extra></extra>"
        bars = forms.columns(starts, part["under_forecast_pct"], "Actual above forecast", charts.RED, hover)
        panel.add(bars.update(customdata=part["mean_error_mw"], width=22 * DAY_MS))
        ends = [starts.min() - pd.Timedelta(days=15), starts.max() + pd.Timedelta(days=15)]
        panel.add(forms.guide(ends, [50, 50], "An even split"))
    return figure


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    rows = leading_area(rows)
    beyond, hours = rows["hours_over_contingency"].sum(), rows["hours"].sum()
    label, share = f"Hours over {view[CONTINGENCY]:,g} MW", f"{beyond / hours:.1%} of {hours:,} hours"
    return [Metric(label, f"{beyond:,}", share, is_sum=True, tally=error_hours(rows, view))]


BEYOND_CONTINGENCY = zonal_exhibit(
    name="errors-over-contingency",
    title="Hours in which the day-ahead error exceeds the largest contingency",
    method=f"{forecast_errors.ERROR} Only upward errors count, since reserves cover those.",
    key=("area", "interval_start"),
    values=("hour_ending", "error_mw", "excess_mw"),
    of_area=_beyond,
    figure=_beyond_figure,
    settings=(CONTINGENCY,),
    reproduces=("nyiso-2024: DAM Net Load Forecast Errors exceed the Size of the Largest Contingency",),
    basis=error_hours,
)

BALANCE = zonal_exhibit(
    name="error-balance",
    title="Share of hours in which net load exceeds its day-ahead forecast",
    method=f"{forecast_errors.ERROR} An unbiased forecast errs upward in about half of the hours. Over 80% on "
    "either side, in four weeks or more, is reported as one-sided.",
    key=("area", "month"),
    values=("hours", "under_forecast_pct", "mean_error_mw", "max_error_mw", "hours_over_contingency"),
    of_area=_monthly,
    figure=_monthly_figure,
    settings=(CONTINGENCY,),
    headline=_headline,
    basis=error_hours,
)
