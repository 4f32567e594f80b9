"""The passes that would fail if the evaluation counted pump load."""

from functools import partial

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import areas_label
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric
from rampwatch.engine.exhibits.failures.counting import tally as test_tally
from rampwatch.engine.exhibits.layouts import count_axis, month_axis, say_left_out
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import HOUR_ENDING, TEST_COLOURS
from rampwatch.engine.months import month_label
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.conformance import passes_with_pump_load, pumping_areas
from rampwatch.engine.results.sufficiency.outcomes import SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS
from rampwatch.engine.store.tables.transfers import CONFORMANCE
from rampwatch.engine.totals import UNKNOWN, Tally

_METHOD = (
    "Each final-run (T-40) pass of an upward test is run again with the 15-minute market's non-participating pump "
    "load. The capacity test's load rises by the pump load, and the flexibility test's load change by the change in "
    "pump load since the last interval before the hour. Schedules and bids stay as they were, though an area that "
    "knew of such a rule might have offered more."
)


def _passes(view: View) -> pd.DataFrame:
    areas = pumping_areas(view)
    if others := set(view.areas) - set(areas):
        view.note(f"No pump load is reported in the 15-minute market for {areas_label(others)}.")
    rows = passes_with_pump_load(view.narrow(areas))
    if count := rows["shortfall_mw"].isna().sum():
        view.note(
            f"{count:,} of {len(rows):,} passes are left out: pump load or a term of the test is missing, "
            "or they do not pass when recomputed.",
            Kind.GAP,
        )
    return rows


def _monthly(view: View) -> pd.DataFrame:
    return view.sql(
        """
        SELECT area, month, test, count(shortfall_mw) AS passed_intervals,
            sum((shortfall_mw > 0)::INTEGER)::BIGINT AS would_fail_intervals,
            100 * avg((shortfall_mw > 0)::INTEGER) AS would_fail_pct,
            avg(shortfall_mw) FILTER (shortfall_mw > 0) AS mean_shortfall_mw,
            count(*) - count(shortfall_mw) AS unknown_intervals
        FROM passes GROUP BY area, month, test
        """,
        passes=_passes(view),
    )


def _monthly_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    months = month_axis(rows["month"], most_ticks=12 if rows["area"].nunique() == 1 else 6)
    axes = {"xaxis": months, "yaxis": count_axis(rows["would_fail_intervals"].fillna(0).max())}
    figure, panels = charts.area_panels(rows, x="", y="15-minute intervals", columns=2, **axes)
    for panel, area in panels:
        for test, here in area.groupby("test"):
            counts = here["would_fail_intervals"].astype(float)
            text = ["unknown" if pd.isna(count) else f"{count:,.0f}" for count in counts]
            x, hover = here["month"].map(month_label), "%{x}: %{text} of %{customdata:,} passes"
            bars = forms.columns(x, counts.fillna(0), f"Upward {test} test", TEST_COLOURS[test], hover)
            panel.add(bars.update(customdata=here["passed_intervals"], **forms.outside(text)))
    say_left_out(figure, rows, view, "with no pump load reported")
    return figure.update_layout(title_text=f"{PASSES.title}: {areas_label(rows['area'])}")


def _tally(rows: pd.DataFrame, view: View) -> Tally:
    each = (
        test_tally(view.narrow(sorted(set(own["area"]))), test, "up").left_out(own["unknown_intervals"].sum())
        for test, own in rows.groupby("test")
    )
    return sum(each, Tally(unit="result"))


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    metrics = []
    for test, here in rows.groupby("test"):
        passed = here["passed_intervals"].sum()
        value = f"{here['would_fail_intervals'].sum():,.0f}" if passed else UNKNOWN
        label = f"{test.capitalize()} passes that pump load would fail"
        metrics.append(Metric(label, value, f"of {passed:,} passed", is_sum=True, tally=_tally(here, view)))
    return metrics


def _intervals(view: View) -> pd.DataFrame:
    passes = _passes(view)
    rows = passes[passes["shortfall_mw"] > 0]
    if rows.empty and len(passes):
        view.note("No pass is known to fail with pump load counted.")
    return rows


def _intervals_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    axes = {"xaxis": charts.hour_axis(2), "yaxis": {"rangemode": "tozero"}}
    figure, panels = charts.area_panels(rows, x=HOUR_ENDING, y="Shortfall with pump load (MW)", columns=2, **axes)
    hover = "%{text}, hour ending %{customdata[0]}<br>Margin %{customdata[1]:,.0f} MW, "
    hover += "pumps add %{customdata[2]:,.0f} MW<br>Shortfall %{y:,.0f} MW"
    for panel, area in panels:
        for test, here in area.groupby("test"):
            x = here["hour_ending"] + (here["interval_start"].dt.minute - 22.5) / 75
            name, detail = f"Upward {test} test", here[["hour_ending", "margin_mw", "added_requirement_mw"]]
            marks = forms.points(x, here["shortfall_mw"], name, TEST_COLOURS[test], hover, size=9, opacity=0.8)
            panel.add(marks.update(text=here["trade_day"].astype(str), customdata=detail))
    return figure.update_layout(showlegend=True, title_text=f"{INTERVALS.title}: {areas_label(rows['area'])}")


_pump_exhibit = partial(Exhibit, method=_METHOD, needs=(CONFORMANCE, RSE_INPUTS), settings=SETTINGS)

PASSES = _pump_exhibit(
    name="pump-load-passes",
    title="Passes that would fail with pump load counted",
    key=("area", "month", "test"),
    values=("passed_intervals", "would_fail_intervals", "would_fail_pct", "mean_shortfall_mw", "unknown_intervals"),
    query=_monthly,
    figure=told_apart(_monthly_figure),
    headline=_headline,
    basis=_tally,
)

INTERVALS = _pump_exhibit(
    name="pump-load-intervals",
    title="Intervals that would fail with pump load counted",
    key=("area", "interval_start", "test"),
    values=("trade_day", "hour_ending", "pump_load_mw", "margin_mw", "added_requirement_mw", "shortfall_mw"),
    query=_intervals,
    figure=told_apart(_intervals_figure),
)
