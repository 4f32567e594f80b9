"""How a scenario changes the failures, and the extra MW that would have avoided them."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Exhibit, Metric
from rampwatch.engine.exhibits.failures.choices import DIRECTION
from rampwatch.engine.exhibits.layouts import count_axis
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import HOUR_ENDING
from rampwatch.engine.exhibits.what_if import case_charts, cases
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.methods.sufficiency import LIMITING_TESTS
from rampwatch.engine.methods.what_if import extra_capability_mw
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.sufficiency import counts
from rampwatch.engine.results.sufficiency.counts import EITHER
from rampwatch.engine.results.sufficiency.outcomes import SETTINGS as TEST_SETTINGS
from rampwatch.engine.results.sufficiency.outcomes import TEST_TABLES
from rampwatch.engine.results.view import View
from rampwatch.engine.results.what_if import scenario
from rampwatch.engine.results.what_if.outcomes import CASES, KEYS, Rerun, failed_column, is_true
from rampwatch.engine.settings import Setting, choice, number
from rampwatch.engine.totals import written
from rampwatch.engine.words import with_verb

TEST = choice(
    "whatif_test",
    "Test",
    {EITHER: "either", "flexibility": "flexibility", "capacity": "capacity"},
    "The test charted. The table has them all.",
    selects=True,
)
AVOID = number("whatif_avoid_pct", "Failures to avoid (%)", 90, "The share of failures to avoid.", low=1, high=100)
_SETTINGS: tuple[Setting[Any], ...] = (*TEST_SETTINGS, *scenario.SETTINGS, DIRECTION, TEST)
_PLACE = ["area", "month", "test", "direction"]
_FAILED = case_charts.Measure("failed_intervals", "Failed 15-minute intervals", "Change by month (intervals)")
_CHANGES = {
    "remains": ("Fails in both", charts.GREY),
    "new": ("Fails only in the scenario", charts.ORANGE),
    "avoided": ("Avoided in the scenario", charts.SKY),
}
_RERUN = (
    "The final (T-40) run of each test is repeated with the scenario's terms. A reported failure moves by the change "
    "in requirement less capability, and an invalid one stays a pass. The test `either` is a failure of one or "
    f"both. {cases.CAVEAT}"
)


def _failed(found: Rerun) -> pd.DataFrame:
    """A row per interval, test and direction that fails in one case or both."""
    keys, parts = found.actual[KEYS], []
    for test, direction in product((*LIMITING_TESTS, EITHER), DIRECTIONS):
        columns: dict[str, np.ndarray] = {}
        for case in CASES:
            outcomes = getattr(found, case)
            columns[f"{case}_failed"] = is_true(outcomes[failed_column(test, direction)])
            for size in ("shortfall_mw", "needed_mw"):
                sizes = [
                    np.where(
                        is_true(outcomes[failed_column(each, direction)]), outcomes[f"{each}_{direction}_{size}"], 0
                    )
                    for each in (LIMITING_TESTS if test == EITHER else [test])
                ]
                columns[f"{case}_{size}"] = np.maximum.reduce(sizes)
        rows = keys.join(pd.DataFrame({"test": test, "direction": direction, **columns}, keys.index))
        parts.append(rows[columns["actual_failed"] | columns["scenario_failed"]])
    return pd.concat(parts, ignore_index=True)


def _monthly(view: View) -> pd.DataFrame:
    found = cases.outcomes(view)
    failed = _failed(found)
    actual, changed = failed["actual_failed"], failed["scenario_failed"]
    flags = {
        "actual_failed_intervals": actual,
        "scenario_failed_intervals": changed,
        "new_failures": changed & ~actual,
        "avoided_failures": actual & ~changed,
    }
    sizes = {f"{c}_mean_shortfall_mw": failed[f"{c}_shortfall_mw"].where(failed[f"{c}_failed"]) for c in CASES}
    totals = (
        failed.assign(**flags, **sizes).groupby(_PLACE).agg(dict.fromkeys(flags, "sum") | dict.fromkeys(sizes, "mean"))
    )
    rows = found.counts.merge(totals.reset_index(), on=_PLACE, how="left")
    for column in flags:
        rows[column] = rows[column].fillna(0).astype("Int64").where(rows["compared_intervals"] > 0)
    listed = pd.MultiIndex.from_frame(counts.monthly(view).query("lists_failures")[_PLACE])
    intervals = rows["tested_intervals"].mask(pd.MultiIndex.from_frame(rows[_PLACE]).isin(listed))
    for case in CASES:
        rows[f"{case}_failed_pct"] = 100 * rows[f"{case}_failed_intervals"].astype(float) / intervals
    rows["change_intervals"] = rows["new_failures"] - rows["avoided_failures"]
    return cases.with_scenario(rows, view)


def _chosen(rows: pd.DataFrame, view: View) -> tuple[pd.DataFrame, str]:
    """The rows of the test charted, and its name."""
    test = "" if view[TEST] == EITHER else f" {view[TEST]}"
    chosen = rows[(rows["test"] == view[TEST]) & (rows["direction"] == view[DIRECTION])]
    return chosen, f"{DIRECTION.choices[view[DIRECTION]]}{test} failures"


def _monthly_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    chosen, subject = _chosen(rows, view)
    return case_charts.titled(case_charts.by_area_and_month(chosen, view, _FAILED), subject)


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    metrics: list[Metric] = []
    for direction, word in DIRECTION.choices.items():
        here = rows[(rows["test"] == EITHER) & (rows["direction"] == direction)]
        tally = cases.tally(view, direction)
        actual, changed = (written(_FAILED.total(here, case), "{:,.0f}") for case in CASES)
        new, avoided = here["new_failures"].sum(), here["avoided_failures"].sum()
        detail = f"actual {tally.mark(actual, is_sum=True)} (15-minute intervals)\n{new:,} new, {avoided:,} avoided"
        detail += cases.left_out(view, direction)
        against = f"{FIGURE}, against {tally.mark(actual, is_sum=True)}"
        says = (
            f"and {word} ones to {against}" if metrics else f"the scenario’s {word} failures come to {against} actual"
        )
        metrics.append(Metric(f"Scenario {word} failures", changed, detail, is_sum=True, tally=tally, says=says))
    return metrics


def _intervals(view: View) -> pd.DataFrame:
    rows = _failed(cases.outcomes(view))
    if rows.empty:
        view.note("No interval is known to fail in either case.")
    change = np.select([~rows["actual_failed"], ~rows["scenario_failed"]], ["new", "avoided"], "remains")
    return cases.with_scenario(rows.assign(change=change, trade_day=rows["trade_day"].dt.date), view)


def _hourly_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    chosen, subject = _chosen(rows, view)
    figure = charts.new(340, x=HOUR_ENDING, y="15-minute intervals", barmode="stack")
    for change, (name, colour) in _CHANGES.items():
        counts = chosen["hour_ending"][chosen["change"] == change].value_counts().reindex(range(1, 25), fill_value=0)
        figure.add_trace(forms.columns(counts.index, counts, name, colour, "Hour ending %{x}: %{y:,}"))
    most = chosen["hour_ending"].value_counts().max() if len(chosen) else 0
    figure.update_layout(xaxis=charts.hour_axis(), yaxis=count_axis(most))
    if chosen.empty:
        charts.remark(figure, "No interval is known to fail in either case.")
    return case_charts.titled(figure, f"{subject} by hour")


def _extra(view: View) -> pd.DataFrame:
    found = cases.outcomes(view)
    failed, place = _failed(found), ["area", "test", "direction"]
    rows = found.counts.groupby(place)["compared_intervals"].sum().reset_index()
    places = pd.MultiIndex.from_frame(rows[place])
    known = rows["compared_intervals"] > 0
    for case in CASES:
        needed = failed[failed[f"{case}_failed"]].groupby(place)[f"{case}_needed_mw"]
        groups = {key: sizes.to_numpy() for key, sizes in needed}
        sizes = [groups.get(key, np.empty(0)) for key in places]
        rows[f"{case}_failed_intervals"] = pd.Series([len(each) for each in sizes], dtype="Int64").where(known)
        extra = [extra_capability_mw(each, view[AVOID]) for each in sizes]
        rows[f"{case}_extra_mw"] = pd.Series(extra, dtype=float).where(known)
    unsized = failed[["actual_needed_mw", "scenario_needed_mw"]].isna().any(axis=1) & (failed["test"] != EITHER)
    if unsized.any():
        subject = with_verb(unsized.sum(), "failure", "has", "have")
        view.note(f"{subject} no exact size. The share is of the others.", Kind.GAP)
    return cases.with_scenario(rows.assign(avoided_pct=view[AVOID]), view)


def _extra_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    chosen, subject = _chosen(rows, view)
    what = {"flexibility": "ramping capability", "capacity": "bid range", EITHER: "ramping capability and bid range"}
    figure = case_charts.paired(
        chosen, view, case_charts.Measure("extra_mw", f"Extra {what[view[TEST]]} (MW)", "", digits=1)
    )
    if scenario.changed(view):
        charts.remark(figure, "The share is of each case's own failures, so fewer failures can need more MW.")
    return case_charts.titled(figure, f"MW to avoid {view[AVOID]:g}% of {subject}")


FAILURES = Exhibit(
    name="what-if-failures",
    title="Failures under a scenario",
    method=_RERUN,
    key=tuple(_PLACE),
    values=(
        *cases.both("failed_intervals"),
        *("change_intervals", "new_failures", "avoided_failures"),
        *cases.both("failed_pct", "mean_shortfall_mw"),
        *("compared_intervals", "unknown_intervals", "scenario"),
    ),
    needs=(TEST_TABLES,),
    query=_monthly,
    figure=_monthly_figure,
    settings=_SETTINGS,
    headline=_headline,
    basis=lambda rows, view: cases.tally(view, view[DIRECTION]),
)

INTERVALS = Exhibit(
    name="what-if-intervals",
    title="Intervals that fail in fact or under a scenario",
    method=f"The table lists each interval that fails in one case or both. {_RERUN}",
    key=("area", "interval_start", "test", "direction"),
    values=("trade_day", "hour_ending", "change", *cases.both("failed", "shortfall_mw"), "scenario"),
    needs=(TEST_TABLES,),
    query=_intervals,
    figure=told_apart(_hourly_figure),
    settings=_SETTINGS,
)

EXTRA = Exhibit(
    name="what-if-extra-mw",
    title="Extra MW that would have avoided a share of failures",
    method="The least capability that, added in every interval, turns at least the chosen share of an area's failures "
    "into passes. A flexibility failure needs its shortfall less the tolerance, and a capacity failure all of its "
    f"shortfall. For `either`, the same MW is added to both tests. {cases.CAVEAT}",
    key=("area", "test", "direction"),
    values=("avoided_pct", *cases.both("extra_mw", "failed_intervals"), "scenario"),
    needs=(TEST_TABLES,),
    query=_extra,
    basis=lambda rows, view: cases.tally(view, view[DIRECTION]),
    figure=_extra_figure,
    settings=(*_SETTINGS, AVOID),
)
