"""How the evaluation turned out while an area was under an energy emergency alert."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.clock import clock_label
from rampwatch.engine.epoch import MINUTE_US, QUARTER_HOUR_US
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric
from rampwatch.engine.exhibits.failures.counting import tally as test_tally
from rampwatch.engine.exhibits.layouts import count_axis
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.results.conformance import passes_with_pump_load, pumping_areas
from rampwatch.engine.results.series import month_edges
from rampwatch.engine.results.sufficiency.counts import EITHER
from rampwatch.engine.results.sufficiency.outcomes import FINAL, SETTINGS, TEST_TABLES
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.transfers import EMERGENCY_ALERTS
from rampwatch.engine.totals import Tally

OUTCOMES = {
    "passed": ("Passed", charts.BLUE),
    "passed_without_pump_load": ("Passed, but would fail with pump load", charts.SKY),
    "failed": ("Failed an upward test", charts.RED),
    "unknown": ("No test result", charts.GREY),
}
_MOST_ALERTS = 60


def _alert_intervals(view: View) -> pd.DataFrame:
    """The 15-minute intervals of these months that overlap an alert, whichever month that began in."""
    edges = [(area, month, *month_edges(view.zone(area), month)) for area in view.areas for month in view.months]
    return view.sql(
        f"""
        SELECT area, month, alert_start, alert_end, level, make_timestamptz(start_us) AS interval_start FROM (
            SELECT area, periods.month, alert_start, alert_end, level, unnest(range(
                greatest(epoch_us(alert_start) // {QUARTER_HOUR_US} * {QUARTER_HOUR_US}, opens * {MINUTE_US}),
                least(epoch_us(alert_end), closes * {MINUTE_US}),
                {QUARTER_HOUR_US}
            )) AS start_us
            FROM alerts JOIN periods USING (area)
        )
        """,
        alerts=view.data.files(EMERGENCY_ALERTS, view.areas),
        periods=pd.DataFrame(edges, columns=["area", "month", "opens", "closes"]),
    )


def _query(view: View) -> pd.DataFrame:
    intervals = _alert_intervals(view)
    if intervals.empty:
        view.note("There is no alert on record for these areas and months.")
    view = view.narrow(sorted(set(intervals["area"])), sorted(set(intervals["month"])))
    rows = view.sql(
        """
        SELECT intervals.*, failed_up, capacity_up_capability_mw - capacity_up_requirement_mw AS capacity_margin_mw,
            flexibility_up_capability_mw - flexibility_up_requirement_mw AS flexibility_margin_mw, pump_shortfall_mw
        FROM intervals
        LEFT JOIN f USING (area, interval_start)
        LEFT JOIN (
            SELECT area::VARCHAR AS area, interval_start, max(shortfall_mw) AS pump_shortfall_mw
            FROM pumps GROUP BY ALL
        ) USING (area, interval_start)
        """,
        intervals=intervals.astype({"area": "str", "level": "str"}),
        f=FINAL,
        pumps=passes_with_pump_load(view.narrow(pumping_areas(view))),
    )
    outcomes = {
        "unknown": rows["failed_up"].isna(),
        "failed": rows["failed_up"].fillna(False).astype(bool),
        "passed_without_pump_load": rows["pump_shortfall_mw"] > 0,
    }
    if rows.duplicated(["area", "interval_start"]).any():
        view.note("Some alerts overlap. An interval is listed under each of them, and counts once in the totals.")
    return rows.assign(outcome=np.select(list(outcomes.values()), list(outcomes), "passed"))


def _label(area: str, start: pd.Timestamp, level: object, zone: str) -> str:
    name = f"{area_name(area)}, {clock_label(start, zone)}"
    return charts.safe(name if pd.isna(level) else f"{name}, {str(level)[:24]}")


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    flags = rows.assign(**{outcome: rows["outcome"] == outcome for outcome in OUTCOMES})
    alerts = flags.groupby(["alert_start", "area", "level"], dropna=False)[list(OUTCOMES)].sum()
    shown = alerts.tail(_MOST_ALERTS)
    names = [_label(area, start, level, view.zone(area)) for start, area, level in shown.index]
    x, height = "15-minute intervals during the alert", 110 + max(24 * len(names), 60)
    figure = forms.named_rows(names, height, x=x, xaxis=count_axis(shown.sum(axis=1).max()), barmode="stack")
    figure.update_layout(showlegend=True)
    for outcome, (label, colour) in OUTCOMES.items():
        if shown[outcome].any():
            bar = forms.bars(shown[outcome], names, label, colour, "%{y}: %{x} intervals")
            figure.add_trace(forms.labelled(bar, [str(count or "") for count in shown[outcome]]))
    if len(shown) < len(alerts):
        figure.update_layout(title_text=f"{ALERTS.title}: the latest {len(shown)} of {len(alerts):,}")
    return figure


def _outcomes(rows: pd.DataFrame) -> pd.Series:
    return rows.drop_duplicates(["area", "interval_start"])["outcome"].value_counts().reindex(OUTCOMES, fill_value=0)


def _tally(rows: pd.DataFrame, view: View) -> Tally:
    counts = _outcomes(rows)
    known = int(counts.sum() - counts["unknown"])
    assumed = test_tally(view.narrow(sorted(set(rows["area"]))), EITHER, "up").assumed
    return Tally(known, int(counts["unknown"]), assumed=min(assumed, known))


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    counts, alerts = _outcomes(rows), len(rows.drop_duplicates(["area", "alert_start"]))
    passed, known = counts["passed"] + counts["passed_without_pump_load"], counts.sum() - counts["unknown"]
    return [
        Metric("Alerts", f"{alerts:,}", f"15-minute intervals: {counts.sum():,}", tally=Tally()),
        Metric("Intervals passed during an alert", f"{passed:,}", f"of {known:,} with a result", is_sum=True),
    ]


ALERTS = Exhibit(
    name="emergency-alert-passes",
    title="Test results during energy emergency alerts",
    method=(
        "A row for each 15-minute interval that overlaps an alert in its own area. It passed if it passed both "
        "upward tests in the final (T-40) run. A margin is capability less requirement. Where the area reports "
        "pump load, a pass is run again with it counted."
    ),
    key=("area", "alert_start", "interval_start"),
    values=("alert_end", "level", "outcome", "capacity_margin_mw", "flexibility_margin_mw", "pump_shortfall_mw"),
    needs=(TEST_TABLES, EMERGENCY_ALERTS),
    query=_query,
    figure=told_apart(_figure),
    settings=SETTINGS,
    headline=_headline,
    basis=_tally,
)
