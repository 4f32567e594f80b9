"""Gaps, bad readings and clock shifts in the stored data."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric
from rampwatch.engine.exhibits.layouts import date_axis
from rampwatch.engine.exhibits.terms import MARKET_NAMES
from rampwatch.engine.methods import screening
from rampwatch.engine.methods.spikes import LONGEST_SPIKE_MINUTES
from rampwatch.engine.methods.usual import USUAL_DAYS
from rampwatch.engine.results import clock_shifts
from rampwatch.engine.results.faults import COLUMNS, faults
from rampwatch.engine.results.quality import interval_tables, stretches
from rampwatch.engine.results.series import as_times, month_edges
from rampwatch.engine.results.view import View
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.tables.net_load import ACTUALS

_KINDS = {
    "gap": ("Gap", charts.GREY, "square"),
    "frozen": ("Frozen", charts.BLUE, "circle"),
    "dropout": ("Dropout", charts.ORANGE, "triangle-down"),
    "spike": ("Spike", charts.RED, "diamond"),
    "bad_run": ("Bad run", charts.PURPLE, "x"),
    "clock_shift": ("Clock shift", charts.GREEN, "triangle-right"),
}
_RUN_NAMES = MARKET_NAMES | {"fmm_advisory": "advisory 15-minute", "rse": "evaluation"}
_KEY = ("table", "area", "kind", "start")
_VALUES = ("end", "minutes", "series", "value_mw", "neighbours_mw", "is_bad", "hours_late", "evidence")
_MOST_DRAWN = 1500  # Of each kind.

_GAPS = """
    WITH joined AS (
        SELECT *, lag("end") OVER (PARTITION BY area, series, "column" ORDER BY start) AS previous_end
        FROM stretches WHERE area IN (SELECT area FROM periods)
    )
    SELECT area, 'gap' AS kind, previous_end AS start, joined.start AS "end",
        array_to_string(list_sort(list(trim(series || ' ' || "column"))), '; ') AS series
    FROM joined JOIN periods USING (area)
    WHERE previous_end < joined.start AND joined.start > opens AND previous_end < closes
    GROUP BY area, previous_end, joined.start ORDER BY ALL
"""
_FAULTS = """
    WITH joined AS (
        SELECT *, lag("end") OVER series AS previous_end, lag(value_mw) OVER series AS previous_mw
        FROM faults WHERE area IN (SELECT area FROM periods) AND kind != 'stuck'
        WINDOW series AS (PARTITION BY area, series, "column", kind ORDER BY start)
    ), episodes AS (
        -- A run that the end of a month cut in two is one finding.
        SELECT *, count(*) FILTER (previous_end IS DISTINCT FROM start OR (kind = 'frozen' AND previous_mw != value_mw))
            OVER (PARTITION BY area, series, "column", kind ORDER BY start) AS episode
        FROM joined
    )
    SELECT area, kind, min(start) AS start, max("end") AS "end", series || ' ' || "column" AS series,
        arg_max(value_mw, abs(value_mw - coalesce(neighbours_mw, 0))) AS value_mw, avg(neighbours_mw) AS neighbours_mw,
        bool_or(is_set_aside) AS is_bad
    FROM episodes JOIN periods USING (area) GROUP BY area, episodes.series, "column", kind, episode, opens, closes
    HAVING max("end") > opens AND min(episodes.start) < closes ORDER BY ALL
"""


def findings(view: View, tables: Sequence[Table], *, gaps_only: bool = False) -> pd.DataFrame:
    """Rows of the exhibit for these tables. Prices have nodes for areas, and show when no area is left out."""
    all_areas = {area for table in tables if table.by_area for area in view.data.entities(table)}
    parts = []
    for table in tables:
        entities = view.data.entities(table)
        if not all_areas <= set(view.areas):
            entities = [area for area in entities if area in view.areas and table.by_area]
        if entities:
            parts += [rows.assign(table=table.name) for rows in _of_table(view, table, entities, gaps_only)]
    rows = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    if rows.empty:
        view.note("Screening found no gap, bad reading or clock shift in these areas and months.")
    rows = rows.reindex(columns=[*_KEY, *_VALUES]).assign(minutes=rows["end"] - rows["start"])
    return rows.assign(start=as_times(rows["start"]), end=as_times(rows["end"]), is_bad=rows["is_bad"].eq(True))


def _of_table(view: View, table: Table, entities: list[str], gaps_only: bool) -> Iterator[pd.DataFrame]:
    first, last = view.months[0], view.months[-1]
    months = set(view.data.months(table, entities)[:1])  # Never none, so that the query has its columns.
    for entity in entities:
        # A gap at either end of the period shows only against the nearest data outside it.
        stored = view.data.months(table, [entity])
        months.update([m for m in stored if m < first][-1:], [m for m in stored if m > last][:1])
        months.update(month for month in stored if first <= month <= last)
    edges = {e: (month_edges(view.zone(e), first)[0], month_edges(view.zone(e), last)[1]) for e in entities}
    periods = pd.DataFrame([(entity, *own) for entity, own in edges.items()], columns=["area", "opens", "closes"])
    wider = view.narrow(entities, sorted(months))
    yield wider.sql(_GAPS, stretches=stretches(table), periods=periods)
    if table in COLUMNS and not gaps_only:
        yield wider.sql(_FAULTS, faults=faults(table), periods=periods)
    if table in clock_shifts.TABLES and not gaps_only:
        spans = [
            (area, "clock_shift", *span)
            for area, (opens, closes) in edges.items()
            for span in clock_shifts.shifts(view.data, table, area)
            if span.end > opens and span.start < closes
        ]
        yield pd.DataFrame(spans, columns=["area", "kind", "series", "start", "end", "hours_late", "evidence"])


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    lanes = (rows["area"].map(area_name) + " · " + rows["table"]).map(charts.safe)
    names = sorted(set(lanes), key=str.casefold)
    # The whole period, so that a clean stretch shows. A gap may have begun before it.
    opens, closes = map(pd.Timestamp, date_axis(view.months)["range"])
    xaxis = {"type": "date", "range": [min(opens, forms.on_market_clock(rows, "start", view).min()), closes]}
    height = 130 + max(24 * len(names), 60)
    figure = forms.named_rows(names, height, x="Start (market clock)", xaxis=xaxis)
    for kind, (label, colour, symbol) in _KINDS.items():
        of_kind = rows[rows["kind"] == kind]
        if of_kind.empty:
            continue
        drawn = of_kind.nlargest(_MOST_DRAWN, "minutes")
        count = f"{len(of_kind):,}" + (f", the {len(drawn):,} longest drawn" if len(drawn) < len(of_kind) else "")
        x, y = forms.on_market_clock(drawn, "start", view), lanes[drawn.index]
        if kind == "clock_shift":
            ends = forms.on_market_clock(drawn, "end", view)
            spans = [time for span in zip(x, ends, strict=True) for time in (*span, None)]
            figure.add_trace(forms.line(spans, y.repeat(3), None, colour, None, width=4).update(opacity=0.5))
        hover = f"%{{y}}<br>{label} from %{{x|%d %b %Y %H:%M}}<br>%{{text}}<extra></extra>"
        marks = forms.points(x, y, f"{label} ({count})", colour, hover, symbol=symbol, size=9, opacity=0.8)
        text = [_described(row) for row in drawn.to_dict("records")]
        figure.add_trace(marks.update(text=text, showlegend=True, cliponaxis=False))
    return figure


def series_label(series: str) -> str:
    """A finding's series in words: "rtd load_mw" is "5-minute load"."""
    without_units = re.sub(r"_(mw|usd_per_mwh)\b", "", series)
    return re.sub(r"\w+", lambda word: _RUN_NAMES.get(word[0], word[0]), without_units).replace("_", " ")


def _described(row: dict) -> str:
    minutes = row["minutes"]
    text = f"{minutes} minutes" if minutes < 120 else f"{minutes / 60:,.1f} hours"
    text += f" · {charts.safe(series_label(row['series'])[:120])}" if row["series"] else ""
    if row["kind"] == "clock_shift":
        way = "late" if row["hours_late"] > 0 else "early"
        return f"{text}<br>{abs(row['hours_late']):.0f} h {way} against {row['evidence']}"
    if row["kind"] != "frozen" and pd.notna(row["neighbours_mw"]):
        return f"{text}<br>{row['value_mw']:,.0f} MW, between readings of about {row['neighbours_mw']:,.0f} MW"
    return text if pd.isna(row["value_mw"]) else f"{text}<br>{row['value_mw']:,.0f} MW"


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    def metric(label: str, *kinds: str) -> Metric:
        minutes = rows.loc[rows["kind"].isin(kinds), "minutes"]
        return Metric(label, f"{len(minutes):,}", f"{minutes.sum() / 60:,.1f} hours in all")

    bad = metric("Spikes, dropouts and bad runs", "spike", "dropout", "bad_run")
    return [metric("Gaps", "gap"), bad, metric("Frozen runs", "frozen"), metric("Clock shifts", "clock_shift")]


DATA_QUALITY = Exhibit(
    name="data-quality",
    title="Gaps, bad readings and clock shifts",
    method=f"""A **gap** is a run of missing intervals between two that a series has, in any interval table.
Actuals and forecasts are also screened, each reading against the {USUAL_DAYS} days before it.

- A **spike** lasts up to {LONGEST_SPIKE_MINUTES} minutes (or three readings), and a **bad run** longer.
  Either is of the wrong magnitude, or leaves the series by a jump and comes back by one. A steep ramp, a hot day and
  an outage with a slow recovery are kept.
- A **dropout** is a load at or below zero, or an abrupt fall of wind or solar to about zero and back within six hours.
- A **frozen** value repeats for an hour or more (at least four readings) and is neither near zero nor a plant's full
  output. It counts as bad after {screening.STUCK_HOURS["load"]} hours for load and a day for wind and solar.
- A **clock shift** is a span of five days or more that is stamped whole hours early or late: solar against the sun,
  one load against another, or an hourly forecast against its actual.

The studies of actuals and of hourly forecasts set bad readings aside. Real-time uncertainty uses the forecasts as the
market did, and stored data stays as imported. A finding ends with the last interval affected.""",
    key=_KEY,
    values=_VALUES,
    needs=((ACTUALS, *(table for table in interval_tables() if table is not ACTUALS)),),
    query=lambda view: findings(view, interval_tables()),
    figure=_figure,
    headline=_headline,
)

ACTUALS_QUALITY = replace(
    DATA_QUALITY,
    name="actuals-quality",
    title="Readings set aside or flagged in actual load, solar and wind",
    needs=(ACTUALS,),
    query=lambda view: findings(view, [ACTUALS]),
)
