"""Failures in the advisory runs against those in the final one."""

from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.epoch import STARTS_HOUR
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Metric
from rampwatch.engine.exhibits.failures import counting
from rampwatch.engine.exhibits.failures.caveats import note_caveats
from rampwatch.engine.exhibits.failures.choices import DIRECTION
from rampwatch.engine.exhibits.layouts import count_axis, date_axis, say_left_out
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import INTERVAL_START
from rampwatch.engine.methods.sufficiency import FINAL_RUN, RUNS
from rampwatch.engine.notes import Kind
from rampwatch.engine.results import by_month
from rampwatch.engine.results.expected import whole_period
from rampwatch.engine.results.sufficiency import counts
from rampwatch.engine.results.sufficiency.outcomes import FAILURES, has_result
from rampwatch.engine.results.sufficiency.outcomes import SETTINGS as TEST_SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice
from rampwatch.engine.totals import Tally

UNIT = choice(
    "first_interval_unit",
    "Unit",
    {"count": "count", "percent": "percentage"},
    "Whether the bars show hours or their percentage.",
    selects=True,
)
_KINDS = {
    "failed_both": ("Failed at T-55 and at T-40", charts.RED),
    "failed_t55_only": ("Failed at T-55, passed at T-40", charts.ORANGE),
    "failed_t40_only": ("Passed at T-55, failed at T-40", charts.BLUE),
}
_RUN_COLOURS = dict(zip(RUNS, (charts.SKY, charts.ORANGE, charts.RED), strict=True))


def _first_intervals(view: View) -> list[pd.DataFrame]:
    """The hours of each kind by area and month, and the hours whose first interval failed at T-55 or T-40."""
    period = whole_period(view).only([*TEST_SETTINGS, DIRECTION])
    return by_month.frames("first intervals", period, _compare_runs, FAILURES)


def _compare_runs(view: View) -> list[pd.DataFrame]:
    way = view[DIRECTION]
    hours = view.sql(
        f"""
        SELECT area, month, interval_start, '{way}' AS direction,
            bool_or(failed_{way}) FILTER (run = 'T-55') AS failed_t55,
            bool_or(failed_{way}) FILTER (run = 'T-40') AS failed_t40,
            count(*) FILTER (run <> 'T-75' AND {has_result(way)}) = 2 AS is_tested
        FROM outcomes WHERE {STARTS_HOUR} GROUP BY area, month, interval_start
        """,
        outcomes=FAILURES,
    ).astype({"failed_t55": "boolean", "failed_t40": "boolean"})
    t55, t40, is_tested = hours["failed_t55"], hours["failed_t40"], hours["is_tested"]
    is_unknown = t55.isna() | t40.isna()
    flags = {"failed_both": t55 & t40, "failed_t55_only": t55 & ~t40, "failed_t40_only": ~t55 & t40}
    kinds = hours[["area", "month", "direction"]].assign(
        all_hours=1,
        hours=is_tested,
        unknown_hours=is_tested & is_unknown,
        **{kind: is_tested & flag.fillna(False).astype(bool) for kind, flag in flags.items()},
    )
    return [kinds.groupby(["area", "month", "direction"], as_index=False).sum(), hours[~is_unknown & (t55 | t40)]]


def _first_query(view: View) -> pd.DataFrame:
    rows = _first_intervals(view)[0].drop(columns="month").groupby(["area", "direction"], as_index=False).sum()
    if lacking := (total := rows["all_hours"].sum()) - rows["hours"].sum():
        view.note(f"{lacking:,} of {total:,} hours lack a T-55 or T-40 result, and are left out.", Kind.GAP)
    note_caveats(view, all_runs=True)
    rows = rows[rows["hours"] > 0]
    hours_known = rows["hours"].mask(rows["area"].isin(_either(view).query("lists_failures")["area"]))
    return rows.assign(**{f"{kind}_pct": 100 * rows[kind] / hours_known for kind in _KINDS})


def _either(view: View) -> pd.DataFrame:
    return counts.of_test(counts.monthly(view, all_runs=True), counts.EITHER, view[DIRECTION])


def _first_tally(rows: pd.DataFrame, view: View) -> Tally:
    final, earlier = (Tally.of(_either(view).query(f"run == '{run}'")) for run in (FINAL_RUN, "T-55"))
    hours, unknown = rows["hours"].sum(), rows["unknown_hours"].sum()
    # An hour in which one of the two tests is known counts towards the shares, as it can only raise them.
    tally = Tally.out_of(final.expected // 4, hours, unit="hour")
    return replace(tally, bounded=int(unknown), assumed=min(final.assumed + earlier.assumed, hours))


def _first_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    suffix, unit = ("", "Hours") if view[UNIT] == "count" else ("_pct", "% of hours")
    totals = rows[[kind + suffix for kind in _KINDS]].sum(axis=1)
    # As in the reports, areas that never failed are left out; unless none did, and then that is the finding.
    rows = rows.loc[(totals[totals > 0] if totals.any() else totals).sort_values(ascending=False, kind="stable").index]
    way = DIRECTION.choices[view[DIRECTION]].capitalize()
    figure = forms.named_rows(
        charts.area_labels(rows["area"]),
        130 + max(22 * len(rows), 60),
        x=f"{unit} with a failure in the first interval" + ("" if totals.any() else " (there were none)"),
        barmode="stack",
        title_text=f"{way} failures in the hour's first interval, T-55 against T-40",
        xaxis=count_axis(totals.max()) if view[UNIT] == "count" else {"range": [0, 1.05 * totals.max() or 1]},
    )
    hover = "%{y}<br>Hours: %{customdata[0]:,} (%{customdata[1]:.2f}%)"
    for kind, (name, colour) in _KINDS.items():
        figure.add_trace(forms.area_bars(rows, kind + suffix, name, colour, hover, [kind, f"{kind}_pct"]))
    return say_left_out(figure, rows, view, "with no known failure")


def _first_headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    hours, way = rows["hours"].sum(), DIRECTION.choices[view[DIRECTION]]

    def share(kind: str) -> str:
        return way if rows[f"{kind}_pct"].isna().any() else f"{rows[kind].sum() / hours:.2%} of first intervals, {way}"

    says = {
        "failed_t55_only": f"{FIGURE} of the {way} first-interval failures at T-55 had gone by T-40",
        "failed_t40_only": f"{FIGURE} appeared only at T-40",
    }
    return [
        Metric(name, f"{rows[kind].sum():,}", share(kind), is_sum=True, says=says.get(kind, ""))
        for kind, (name, _) in _KINDS.items()
    ]


FIRST_INTERVAL = counting.results_exhibit(
    name="advisory-first-interval",
    title="Failures in the hour's first interval, T-55 against T-40",
    method=(
        "The market buys flexible ramping capacity for an hour's first interval on the results of the T-55 run, before "
        "the final one is in. This compares the two runs in that interval, where a failure is one of either the "
        f"capacity or the flexibility test. The chart leaves out areas that never failed. {counting.COUNTING}"
    ),
    key=("area", "direction"),
    values=("hours", *_KINDS, *(f"{kind}_pct" for kind in _KINDS), "unknown_hours"),
    query=_first_query,
    figure=told_apart(_first_figure),
    settings=(DIRECTION, UNIT),
    reproduces=("2023-04: Figures 3.11 and 3.12", "2025-Q2: Figures 3.1 and 3.2"),
    headline=_first_headline,
    basis=_first_tally,
)


def _hours_query(view: View) -> pd.DataFrame:
    rows = _first_intervals(view)[1]
    if rows.empty:
        view.note("No first interval with a result in both runs failed either.")
    return rows


def _hours_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    title = f"First intervals with {'an upward' if view[DIRECTION] == 'up' else 'a downward'} failure at T-55 or T-40"
    figure = charts.by_area(rows["area"], x=INTERVAL_START, title_text=title, xaxis=date_axis(view.months))
    t55, t40 = rows["failed_t55"].astype(bool), rows["failed_t40"].astype(bool)
    starts = forms.on_market_clock(rows, "interval_start", view)
    kinds = zip(_KINDS.values(), (t55 & t40, t55 & ~t40, ~t55 & t40), ("circle", "circle-open", "x"), strict=True)
    for (name, colour), chosen, symbol in kinds:
        y, hover = charts.area_labels(rows["area"][chosen]), "%{y}, %{x|%d %b %Y %H:%M}"
        figure.add_trace(forms.points(starts[chosen], y, name, colour, hover, symbol=symbol, size=8, cliponaxis=False))
    return say_left_out(figure, rows, view, "with no known failure")


FAILED_HOURS = counting.results_exhibit(
    name="advisory-failed-hours",
    title="First intervals with a failure at T-55 or T-40",
    method=f"Each hour whose first interval failed at T-55 or T-40, with both outcomes. {counting.COUNTING}",
    key=("area", "interval_start", "direction"),
    values=("failed_t55", "failed_t40"),
    query=_hours_query,
    figure=_hours_figure,
    settings=(DIRECTION,),
)


def _runs_query(view: View) -> pd.DataFrame:
    note_caveats(view, all_runs=True)
    rows = []
    for (area, run), months in _either(view).groupby(["area", "run"]):
        if (tally := Tally.of(months)).known:
            failed = months["failed_intervals"].sum(), counts.failed_pct(months)[0]
            rows.append((area, run, view[DIRECTION], tally.known, *failed, tally.bounded))
    return pd.DataFrame(rows, columns=[*BY_RUN.key, *BY_RUN.values])


def _runs_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    title = f"{DIRECTION.choices[view[DIRECTION]].capitalize()} failures of either test in each run"
    figure = charts.by_area(rows["area"], x="% of 15-minute intervals", row_height=30, title_text=title)
    for run, colour in _RUN_COLOURS.items():
        name = f"{run} ({'final' if run == FINAL_RUN else 'advisory'})"
        failed, hover = rows[rows["run"] == run], "%{y}: %{x:.2f}% (intervals: %{customdata:,})"
        figure.add_trace(forms.area_bars(failed, "failed_pct", name, colour, hover, "failed_intervals"))
    return figure.update_xaxes(rangemode="nonnegative")


BY_RUN = counting.results_exhibit(
    name="advisory-runs",
    title="Failures of either test in each run",
    method=f"Intervals that failed the capacity or flexibility test at T-75, T-55 and T-40. {counting.COUNTING}",
    key=("area", "run", "direction"),
    values=("tested_intervals", "failed_intervals", "failed_pct", "unknown_intervals"),
    query=_runs_query,
    basis=lambda rows, view: Tally.of(_either(view).merge(rows[["area", "run"]])),
    figure=told_apart(_runs_figure),
    settings=(DIRECTION,),
)
