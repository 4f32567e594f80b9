"""The cap against realised prices, hour by hour."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.clock import PACIFIC, wall_clock
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.layouts import DATE_AXIS
from rampwatch.engine.exhibits.price_cap import naming, scoring, selection
from rampwatch.engine.exhibits.price_cap.selection import CAP_NOTE
from rampwatch.engine.results.view import View

HOUR_VALUES = (
    *("trade_day", "hour_ending", "cap_usd_per_mwh", "hourly_cap_usd_per_mwh", "daily_cap_usd_per_mwh"),
    *("mean_price_usd_per_mwh", "max_price_usd_per_mwh", "intervals_above_cap"),
    *("gas_usd_per_mmbtu", "net_load_mw", "net_load_from", "sample_days", "no_cap_reason", "ciso_load"),
)
BY_HOUR = f"""
    SELECT method, trade_day, hour_ending, min(interval_start) AS interval_start, cap AS cap_usd_per_mwh,
        hourly_cap AS hourly_cap_usd_per_mwh, daily_cap AS daily_cap_usd_per_mwh,
        avg(price) AS mean_price_usd_per_mwh, max(price) AS max_price_usd_per_mwh,
        sum((NOT {scoring.COVERED})::INT)::DOUBLE AS intervals_above_cap, gas AS gas_usd_per_mmbtu,
        avg(net_load) AS net_load_mw, sample_days, reason AS no_cap_reason,
        if(caps.net_load_from IN ('', 'fmm'), caps.net_load_from, 'actuals') AS net_load_from,
        if(caps.net_load_from IN ('', 'fmm'), '', caps.net_load_from) AS ciso_load
    FROM caps GROUP BY ALL
"""
_MOST_HOURS = 24 * 62  # Beyond it hourly lines merge into a block, and the chart shows days.


def _query(view: View) -> pd.DataFrame:
    rows = view.sql(BY_HOUR, caps=selection.caps(view, [selection.one_usable(view)]))
    rows = rows.dropna(subset=["cap_usd_per_mwh", "max_price_usd_per_mwh"], how="all")
    return naming.numbered(rows.astype({"intervals_above_cap": "Int64"}))


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    names = {"cap_usd_per_mwh": "cap", "mean_price_usd_per_mwh": "mean", "max_price_usd_per_mwh": "max"}
    hours = rows.set_index(wall_clock(rows["interval_start"], PACIFIC).floor("h")).rename(columns=names)
    above = hours[hours["intervals_above_cap"].fillna(0) > 0]
    daily = len(rows) > _MOST_HOURS
    step, period, shape = ("D", "day", "linear") if daily else ("h", "hour", "hv")
    lines = hours.resample(step).agg(
        cap=("cap", "max"), low_cap=("cap", "min"), mean=("mean", "mean"), max=("max", "max")
    )
    times = lines.index + pd.Timedelta(hours=12 if daily else 0)

    x = "Trade day" if daily else "Hour start (market clock)"
    figure, (panel,) = charts.panels([""], x=x, y="$/MWh", height=400, xaxis=DATE_AXIS)
    if daily:
        panel.band(times, lines["low_cap"], lines["cap"], "Range of the day's caps", charts.BLUE)
    for column, name, colour in (
        ("mean", f"Mean price of the {period}", charts.GREY),
        ("max", f"Highest price of the {period}", charts.ORANGE),
        ("cap", "Highest cap of the day" if daily else "Cap", charts.BLUE),
    ):
        y, style = lines[column].astype(np.float32), {"width": 1.6 if column == "cap" else 1, "shape": shape}
        figure.add_trace(forms.line(times, y, name, colour, "%{x}: %{y:,.2f} $/MWh", **style))
    hover = "%{x|%e %b %Y}, hour ending %{customdata[0]}<br>"
    hover += "Highest price %{y:,.2f}, cap %{customdata[1]:,.2f} $/MWh<extra></extra>"
    middles = above.index + pd.Timedelta(minutes=30)
    marks = forms.points(middles, above["max"], "Hour with a price above its cap", charts.RED, hover, size=4)
    figure.add_trace(marks.update(customdata=above[["hour_ending", "cap"]]))
    return figure.update_layout(title_text=selection.title("Cap and realised prices", view))


HOURLY = selection.cap_exhibit(
    name="price-cap-hourly",
    title="Price cap and realised prices over time",
    method=f"{CAP_NOTE} Over more than two months the lines summarise each day; the CSV always has every hour.",
    key=("method", "interval_start"),
    values=HOUR_VALUES,
    query=_query,
    figure=_figure,
)
