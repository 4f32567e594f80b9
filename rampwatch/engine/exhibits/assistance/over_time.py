"""The surcharge by month, and the 5-minute intervals that add up to it."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_colour, area_name, by_name
from rampwatch.engine.clock import PACIFIC, wall_clock
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.assistance import caveats
from rampwatch.engine.exhibits.assistance.summary import totals_by
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.layouts import date_axis, month_axis
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import INTERVAL_START
from rampwatch.engine.months import month_label, month_range
from rampwatch.engine.results.assistance import NEEDS, SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.engine.totals import COUNTS, Tally, written

_MOST_LEVEL_TOTALS = 10


def _monthly_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    months = month_range(min(view.months), max(view.months))
    axis = month_axis(months, most_ticks=12)
    figure = charts.new(y="Cost ($)", barmode="stack", xaxis=axis, showlegend=True)
    charged = rows[rows["cost_usd"].notna() & (rows["failed_intervals"] > 0)]
    for area in by_name(charged["area"]):
        here = charged[charged["area"] == area]
        name, hover = charts.safe(area_name(area)), "%{x}: $%{y:,.0f} in %{customdata} failed intervals"
        bars = forms.columns(here["month"].map(month_label), here["cost_usd"], name, area_colour(area), hover)
        figure.add_trace(bars.update(customdata=here["failed_intervals"].astype(float)))
    by_month = rows.groupby("month")[["cost_usd", "failed_intervals", *COUNTS]].sum(min_count=1)
    charts.remark(figure, caveats.ESTIMATED)
    upright = len(months) > _MOST_LEVEL_TOTALS
    figure.update_yaxes(range=[0, (1.3 if upright else 1.1) * max(by_month["cost_usd"].fillna(0).max(), 1)])
    # Bars of no height carry the totals, as only a bar's text can be turned.
    totals = [_total(by_month.loc[month]) if month in by_month.index else "no opt-in" for month in months]
    bars = forms.columns(list(map(month_label, months)), [0] * len(months), None, None, None, **forms.outside(totals))
    return figure.add_trace(bars.update(textangle=-90 if upright else 0, constraintext="none"))


def _total(month: pd.Series) -> str:
    if Tally.of(month).is_complete and not month["failed_intervals"]:
        return "no failure"
    return Tally.of(month).mark(written(month["cost_usd"], "${:,.0f}"), is_sum=True)


def _ledger(view: View) -> pd.DataFrame:
    rows = caveats.surcharges(view)
    if rows.empty:
        view.note("No upward failure is known while these areas were opted in during these months.")
    return rows


def _ledger_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure = charts.new(x=INTERVAL_START, y="Cost to date ($)", xaxis=date_axis(view.months), showlegend=True)
    hover = "%{x|%d %b %Y %H:%M}: $%{customdata[0]:,.2f} for %{customdata[1]:,.1f} MW<br>"
    hover += "Added %{customdata[2]:,.1f} MW<br>To date $%{y:,.0f}"
    for area in by_name(rows["area"]):
        here = rows[rows["area"] == area]
        to_date = here["cost_usd"].cumsum().set_axis(wall_clock(here["interval_start"], PACIFIC))
        steps = forms.marked_line(
            to_date, charts.safe(area_name(area)), area_colour(area), hover, shape="hv", marker_size=5
        )
        detail = here[["cost_usd", "quantity_mw", "added_mw"]]
        figure.add_trace(steps.update(connectgaps=True, cliponaxis=False, customdata=detail))
    return charts.remark(figure.update_layout(yaxis_rangemode="tozero"), caveats.ESTIMATED)


BY_MONTH = caveats.total_exhibit(
    name="aet-cost-by-month",
    title="Cost of assistance energy transfers by month",
    method=caveats.SURCHARGE,
    key=("area", "month"),
    values=("days_opted_in", "failed_intervals", "added_mwh", "cost_usd", "cost_usd_per_mwh", *caveats.COMPLETENESS),
    query=lambda view: totals_by(view, ["area", "month"]),
    figure=told_apart(_monthly_figure),
)

LEDGER = Exhibit(
    name="aet-ledger",
    title="Assistance energy surcharge, interval by interval",
    method=f"A row for each failed 5-minute interval while opted in. {caveats.ADDED} {caveats.SURCHARGE}",
    key=("area", "interval_start"),
    values=(
        *("trade_day", "hour_ending", "shortfall_mw", "base_import_mw", "previous_import_mw", "limit_mw"),
        *("limit_source", "net_import_mw", "added_mw", "added_mwh", "dynamic_import_mw", "aet_credit_mw"),
        *("quantity_mw", "price_usd_per_mwh", "cost_usd", "is_lower_bound"),
    ),
    needs=NEEDS,
    query=_ledger,
    figure=told_apart(_ledger_figure),
    settings=SETTINGS,
)
