"""Gaps, spikes, dropouts and frozen values in the stored data."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.clock import wall_clock
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric
from rampwatch.engine.exhibits.layouts import date_axis
from rampwatch.engine.exhibits.terms import MARKET_NAMES
from rampwatch.engine.methods import screening
from rampwatch.engine.results.quality import PRESENT, interval_tables, stretches
from rampwatch.engine.results.series import as_times, month_edges
from rampwatch.engine.results.view import View
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.tables.net_load import ACTUALS

_KINDS = {
    "gap": ("Gap", charts.GREY, "square"),
    "frozen": ("Frozen", charts.BLUE, "circle"),
    "dropout": ("Dropout", charts.ORANGE, "triangle-down"),
    "spike": ("Spike", charts.RED, "diamond"),
}
_RUN_NAMES = MARKET_NAMES | {"fmm_advisory": "advisory 15-minute", "rse": "evaluation"}
_KEY = ("table", "area", "kind", "start")
_VALUES = ("end", "minutes", "series", "value_mw", "neighbours_mw")
_MOST_DRAWN = 1500  # Of each kind.

_FINDINGS = """
    WITH joined AS (
        SELECT *, lag("end") OVER (PARTITION BY area, series, "column", kind ORDER BY start) AS previous_end,
            lag(value_mw) OVER (PARTITION BY area, series, "column", kind ORDER BY start) AS previous_mw
        FROM stretches WHERE area IN (SELECT area FROM periods)
    ), episodes AS (
        -- A run that the end of a month cut in two is one finding.
        SELECT *, count(*) FILTER (previous_end IS DISTINCT FROM start OR previous_mw != value_mw)
            OVER (PARTITION BY area, series, "column", kind ORDER BY start) AS episode
        FROM joined WHERE kind != $present
    ), findings AS (
        SELECT area, 'gap' AS kind, previous_end AS start, joined.start AS "end",
            array_to_string(list_sort(list(trim(series || ' ' || "column"))), '; ') AS series,
            NULL::DOUBLE AS value_mw, NULL::DOUBLE AS neighbours_mw
        FROM joined WHERE kind = $present AND previous_end < joined.start GROUP BY area, previous_end, joined.start
        UNION ALL
        SELECT area, kind, min(start), max("end"), series || ' ' || "column", min(value_mw), avg(neighbours_mw)
        FROM episodes GROUP BY area, series, "column", kind, episode
    )
    SELECT findings.* FROM findings JOIN periods USING (area)
    WHERE "end" > opens AND start < closes ORDER BY ALL
"""


def findings(view: View, tables: Sequence[Table]) -> pd.DataFrame:
    """Rows of the exhibit for these tables. Prices have nodes for areas, and show when no area is left out."""
    all_areas = {area for table in tables if table.by_area for area in view.data.entities(table)}
    parts = []
    for table in tables:
        entities = view.data.entities(table)
        if not all_areas <= set(view.areas):
            entities = [area for area in entities if area in view.areas and table.by_area]
        if entities:
            parts.append(_of_table(view, table, entities).assign(table=table.name))
    rows = pd.concat(parts, ignore_index=True)
    if rows.empty:
        view.note("Screening found no gap, spike, dropout or frozen value in these areas and months.")
    return rows.assign(minutes=rows["end"] - rows["start"], start=as_times(rows["start"]), end=as_times(rows["end"]))


def _of_table(view: View, table: Table, entities: list[str]) -> pd.DataFrame:
    first, last = view.months[0], view.months[-1]
    months = set(view.data.months(table, entities)[:1])  # Never none, so that the query has its columns.
    for entity in entities:
        # A gap at either end of the period shows only against the nearest data outside it.
        stored = view.data.months(table, [entity])
        months.update([m for m in stored if m < first][-1:], [m for m in stored if m > last][:1])
        months.update(month for month in stored if first <= month <= last)
    periods = pd.DataFrame(
        [
            (entity, month_edges(view.zone(entity), first)[0], month_edges(view.zone(entity), last)[1])
            for entity in entities
        ],
        columns=["area", "opens", "closes"],
    )
    wider = view.narrow(months=sorted(months))
    return wider.sql(_FINDINGS, stretches=stretches(table), periods=periods, present=PRESENT)


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    lanes = (rows["area"].map(area_name) + " · " + rows["table"]).map(charts.safe)
    names = sorted(set(lanes), key=str.casefold)
    # The whole period, so that a clean stretch shows. A gap may have begun before it.
    opens, closes = map(pd.Timestamp, date_axis(view.months)["range"])
    xaxis = {"type": "date", "range": [min(opens, _on_market_clock(rows, view).min()), closes]}
    height = 130 + max(24 * len(names), 60)
    figure = charts.new(height, x="Start (market clock)", xaxis=xaxis, yaxis=charts.category_axis(names))
    for kind, (label, colour, symbol) in _KINDS.items():
        of_kind = rows[rows["kind"] == kind]
        if of_kind.empty:
            continue
        drawn = of_kind.nlargest(_MOST_DRAWN, "minutes")
        count = f"{len(of_kind):,}" + (f", the {len(drawn):,} longest drawn" if len(drawn) < len(of_kind) else "")
        figure.add_scatter(
            x=_on_market_clock(drawn, view),
            y=lanes[drawn.index],
            name=f"{label} ({count})",
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 9, "opacity": 0.8},
            text=[_described(row) for row in drawn.to_dict("records")],
            hovertemplate=f"%{{y}}<br>{label} from %{{x|%d %b %Y %H:%M}}<br>%{{text}}<extra></extra>",
            showlegend=True,
            cliponaxis=False,
        )
    return figure


def _on_market_clock(rows: pd.DataFrame, view: View) -> pd.Series:
    by_zone = rows["start"].groupby(rows["area"].map(view.zone))
    return pd.concat(pd.Series(wall_clock(starts, zone), starts.index) for zone, starts in by_zone)[rows.index]


def series_label(series: str) -> str:
    """A finding's series in words: "rtd load_mw" is "5-minute load"."""
    without_units = re.sub(r"_(mw|usd_per_mwh)\b", "", series)
    return re.sub(r"\w+", lambda word: _RUN_NAMES.get(word[0], word[0]), without_units).replace("_", " ")


def _described(row: dict) -> str:
    minutes = row["minutes"]
    text = f"{minutes} minutes" if minutes < 120 else f"{minutes / 60:,.1f} hours"
    text += f" · {charts.safe(series_label(row['series'])[:120])}" if row["series"] else ""
    if row["kind"] in ("spike", "dropout") and pd.notna(row["neighbours_mw"]):
        return f"{text}<br>{row['value_mw']:,.0f} MW, between readings of about {row['neighbours_mw']:,.0f} MW"
    return text if pd.isna(row["value_mw"]) else f"{text}<br>{row['value_mw']:,.0f} MW"


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    def metric(label: str, *kinds: str) -> Metric:
        minutes = rows.loc[rows["kind"].isin(kinds), "minutes"]
        return Metric(label, f"{len(minutes):,}", f"{minutes.sum() / 60:,.1f} hours in all")

    return [metric("Gaps", "gap"), metric("Spikes and dropouts", "spike", "dropout"), metric("Frozen runs", "frozen")]


DATA_QUALITY = Exhibit(
    name="data-quality",
    title="Gaps, spikes, dropouts and frozen values",
    method=f"""A **gap** is a run of missing intervals between two that a series has, in any interval table.
Actuals and 5-minute forecasts are also screened, month by month.

- A **spike** lasts up to {screening.LONGEST_SPIKE_MINUTES} minutes (or three readings), lies above or below the
  readings on both sides, and is entered and left by a jump. A jump is over {screening.JUMP_OVER_USUAL} times the 90th
  percentile of the series' steps, {screening.JUMP_OVER_NEARBY} times the steps around it and
  {screening.MATERIAL_SHARE:.0%} of the area's largest component. A steep ramp does not come back, so it is kept.
- A **dropout** is an abrupt fall to about zero and back within six hours, or a load of zero.
- A **frozen** value repeats for an hour or more (at least four readings) and is neither near zero nor a
  plant's full output.

The flexible capacity and assessment hour studies set spikes and dropouts in actuals aside. Everything else is only
flagged, and stored data stays as imported. A finding ends with the last interval affected.""",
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
