"""Who was opted in, and when."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_colour
from rampwatch.engine.epoch import DAY_MS
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.assistance.caveats import BEGAN, NO_OPT_IN
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Printed
from rampwatch.engine.exhibits.layouts import say_left_out
from rampwatch.engine.months import days_label, first_day, month_label, month_range, shift
from rampwatch.engine.results.assistance import opted_in_days
from rampwatch.engine.results.sufficiency.outcomes import TEST_TABLES
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.transfers import AET_OPTINS, TRANSFERS
from rampwatch.engine.words import counted

_MOST_TICKS = 10


def _query(view: View) -> pd.DataFrame:
    rows = view.sql(
        """
        SELECT area, min(trade_day) AS first_day, max(trade_day) AS last_day, days_opted_in FROM (
            SELECT area, trade_day, count(*) OVER (PARTITION BY area) AS days_opted_in,
                trade_day::DATE - (row_number() OVER (PARTITION BY area ORDER BY trade_day))::INTEGER AS spell
            FROM days
        ) GROUP BY area, spell, days_opted_in
        """,
        days=opted_in_days(view),
    )
    if rows.empty:
        view.note(NO_OPT_IN)
    return rows


def _short_label(first: pd.Timestamp, last: pd.Timestamp) -> str:
    if first.year != last.year:
        return days_label([first, last])
    if first.month != last.month:
        return f"{first.day} {first:%b} to {last.day} {last:%b}"
    return f"{last.day} {last:%b}" if first == last else f"{first.day}–{last.day} {last:%b}"


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    first, last = pd.to_datetime(rows["first_day"]), pd.to_datetime(rows["last_day"])
    days = (last - first).dt.days + 1
    figure = charts.by_area(rows["area"], x="Trade day", row_height=28, showlegend=False, barmode="overlay")
    colours, hover = list(map(area_colour, rows["area"])), "%{y}<br>%{text}: %{customdata} days<extra></extra>"
    bars = forms.bars(days * DAY_MS, charts.area_labels(rows["area"]), None, colours, hover, customdata=days)
    spans = [_short_label(start, end) for start, end in zip(first, last, strict=True)]
    figure.add_trace(forms.labelled(bars.update(base=first.dt.strftime("%Y-%m-%d")), spans))
    months = month_range(min(view.months), shift(max(view.months), 1))
    areas = rows.drop_duplicates("area")
    for name, total in zip(charts.area_labels(areas["area"]), areas["days_opted_in"], strict=True):
        text = f" {counted(total, 'day')}"
        figure.add_annotation(x=1, xref="paper", xanchor="left", y=name, text=text, showarrow=False)
    ticks = months[: -1 : -(-len(months) // _MOST_TICKS)]
    axis = {
        "type": "date",
        "range": [first_day(months[0]), first_day(months[-1])],
        "tickvals": [first_day(month) for month in ticks],
        "ticktext": [f"1 {month_label(month)}" for month in ticks],
    }
    say_left_out(figure, rows, view, "with no opt-in")
    return figure.update_layout(xaxis=axis, margin_r=76, uniformtext={"minsize": 10, "mode": "hide"})


CALENDAR = Exhibit(
    name="aet-opt-ins",
    title="Days opted in to assistance energy transfers",
    method=(
        f"Trade days, both ends included. {BEGAN} Periods that touch or overlap "
        "are joined, and cut to the months shown. The count of days is the area's total over all its periods."
    ),
    key=("area", "first_day"),
    values=("last_day", "days_opted_in"),
    needs=((*TEST_TABLES, TRANSFERS), AET_OPTINS),
    query=_query,
    published=Printed(("dmm-2025-table-4-1.csv",)),
    figure=_figure,
    reproduces=("2025-Q2: Table 4.1",),
)
