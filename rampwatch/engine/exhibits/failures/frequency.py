"""How often and by how much each area failed, by month."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Metric, Printed
from rampwatch.engine.exhibits.failures import choices, counting
from rampwatch.engine.exhibits.failures.caveats import note_caveats
from rampwatch.engine.exhibits.failures.choices import DIRECTION, TEST
from rampwatch.engine.exhibits.failures.heatmap import heatmaps
from rampwatch.engine.exhibits.terms import report_name
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.methods.sufficiency import LIMITING_TESTS, TESTS
from rampwatch.engine.months import month_label, period_label
from rampwatch.engine.results.sufficiency import counts
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice
from rampwatch.engine.totals import UNKNOWN, Tally

MEASURE = choice(
    "measure",
    "Measure",
    {"frequency": "frequency", "count": "count", "shortfall": "mean shortfall"},
    "What a cell holds. Frequency is a percentage, except in the April 2023 report, which prints counts.",
    selects=True,
)

_KEY = ("area", "month", "test", "direction")
_VALUES = (
    *("failed_intervals", "failed_pct", "mean_shortfall_mw", "status"),
    *("tested_intervals", "unknown_intervals", "invalid_intervals", "absent_intervals", "known_pct", "is_lower_bound"),
    "unsized_intervals",
)
_COLUMNS = {"frequency": "failed_pct", "count": "failed_intervals", "shortfall": "mean_shortfall_mw"}
_PRINTED_FREQUENCY = {"2023-04": "failed_intervals", "2025-Q2": "failed_pct"}
_UNITS = {
    "failed_intervals": ("Failed {}", "{:,.0f}"),
    "failed_pct": ("% of {}", "{:.1f}"),
    "mean_shortfall_mw": ("Mean shortfall (MW)", "{:,.0f}"),
}
_METHOD = (
    f"Failures in the final (T-40) run. {counting.COUNTING} The mean shortfall runs over the failed intervals whose "
    "size is known, if only as a lower bound. The balancing test counts hours. A frequency of 0.0 means some "
    "failures, but under 0.05%. A list of failures alone gives a count and no frequency, unless the setting "
    "`unlisted` is `pass`."
)


def monthly(view: View, tests: Iterable[str] = TESTS, directions: Iterable[str] = DIRECTIONS) -> pd.DataFrame:
    """The counts of these tests, where there is a row to count."""
    rows = counts.monthly(view)
    rows = rows[rows["test"].isin(tests) & rows["direction"].isin(directions)]
    rows = rows[rows["tested_intervals"] + rows["unknown_intervals"] > 0]
    is_partial = rows["known_pct"] < 100
    statuses = {"unknown": rows["tested_intervals"] == 0, "failed": rows["failed_intervals"].fillna(0) > 0}
    return rows.assign(
        status=np.select(
            [*(s.astype(bool) for s in statuses.values()), is_partial], [*statuses, "partly_unknown"], "no_failures"
        ),
        is_lower_bound=is_partial & (rows["tested_intervals"] > 0),
    )


def _all_query(view: View) -> pd.DataFrame:
    note_caveats(view)
    return monthly(view)


def _one_query(view: View) -> pd.DataFrame:
    rows = monthly(view, [view[TEST]], [view[DIRECTION]])
    if rows.empty:
        view.note(f"There is no final (T-40) result of the {choices.chosen_test(view)} for these areas and months.")
        if view[TEST] == "feasibility":
            view.note("That test needs the network model, so its results can only be imported (table rse_results).")
    else:
        note_caveats(view)
    return rows


def with_zeros(rows: pd.DataFrame) -> pd.DataFrame:
    """A dash in the report is a known zero, unlike a cell that is illegible or before the area joined."""
    rows = rows.copy()
    rows.loc[rows["status"] == "no_failures", ["failed_intervals", "failed_pct"]] = 0
    return rows


def _printed(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    if "2023-04" in set(rows["report"]):
        view.note("DMM's April 2023 report prints counts of intervals, and its Q2 2025 report percentages.")
    return with_zeros(rows)


def _chosen(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    if view[TEST] not in LIMITING_TESTS:
        view.note(f"The reports print no results of the {view[TEST]} test.")
        return rows.head(0)
    return _printed(rows, view).loc[(rows["test"] == view[TEST]) & (rows["direction"] == view[DIRECTION])]


def _cells(rows: pd.DataFrame, measure: str) -> tuple[pd.DataFrame, str]:
    """The rows of one test, and of one report if published, with what to draw in each cell and its unit."""
    is_printed_frequency = "report" in rows and measure != "shortfall"
    column = _PRINTED_FREQUENCY[rows["report"].iloc[0]] if is_printed_frequency else _COLUMNS[measure]
    unit, style = _UNITS[column]
    value = rows[column].astype(float)
    label = pd.Series(["?" if pd.isna(number) else style.format(number) for number in value], rows.index)
    if column == "failed_pct" and "report" not in rows:
        label = label.mask(value.isna(), "n=" + rows["failed_intervals"].astype(str))
    elif column == "mean_shortfall_mw" and "report" not in rows:
        label = label.mask(value.notna() & (rows["unsized_intervals"] > 0), label + "*")
    return rows.assign(value=value, label=label), unit.format(choices.period_of(rows["test"].iloc[0]))


def _by_report(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {report_name(report): part for report, part in rows.groupby("report")} if "report" in rows else {"": rows}


def _all_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    parts = {
        f"{DIRECTION.choices[direction].capitalize()} {test} test, {report}".rstrip(", "): _cells(part, "frequency")
        for report, printed in _by_report(rows).items()
        for direction, test in product(DIRECTIONS, TESTS)
        if len(part := printed[(printed["test"] == test) & (printed["direction"] == direction)])
    }
    return heatmaps(parts)


def _one_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    parts = {report: _cells(part, view[MEASURE]) for report, part in _by_report(rows).items()}
    measure = "frequency" if "report" in rows and view[MEASURE] == "count" else MEASURE.choices[view[MEASURE]]
    figure = heatmaps(parts)
    if any(cells["label"].str.endswith("*").any() for cells, _ in parts.values()):
        charts.remark(figure, "* The size of some failures is unknown, or known only as a lower bound.")
    return figure.update_layout(title_text=f"{measure.capitalize()} of {choices.chosen_test(view)} failures")


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    report, latest = list(_by_report(rows).items())[-1]
    cells, unit = _cells(latest, "frequency")
    failed = cells[cells["status"] == "failed"]
    known = cells[cells["status"] != "unknown"]
    if known.empty:
        return [Metric("Areas that failed", UNKNOWN, choices.chosen_test(view), says=FIGURE)]
    areas = f"{failed['area'].nunique()} of {known['area'].nunique()}"
    printed = f",\n{period_label(sorted(set(cells['month'])))}" if report else ""
    says = f"{FIGURE} areas failed the {choices.chosen_test(view)}"
    is_alone = known["area"].nunique() == 1
    if is_alone and report:
        says = f"{FIGURE} area failed the {choices.chosen_test(view)}"
    elif is_alone:
        says = ""  # Its count of failures says more.
    metrics = [Metric("Areas that failed", areas, choices.chosen_test(view) + printed, is_sum=True, says=says)]
    tally = Tally() if report else counting.chosen_tally(rows, view)
    if not report:
        share, _ = counts.failed_pct(counts.of_test(counts.monthly(view), view[TEST], view[DIRECTION]))
        detail = (
            "no share: the results list failures only" if pd.isna(share) else f"{share:.2f}% of those with a result"
        )
        label = f"Failed {choices.period_of(view[TEST])}"
        count = rows["failed_intervals"].sum()
        periods = choices.period_of(view[TEST]).removesuffix("s" if count == 1 else "")
        says = f"{area_name(known['area'].iloc[0])} failed the {choices.chosen_test(view)} in {FIGURE} {periods}"
        metrics.append(Metric(label, f"{count:,}", detail, is_sum=True, says=says if is_alone else ""))
    if failed["value"].notna().any():
        often = failed.loc[failed["value"].idxmax()]
        name, sign = ("Highest monthly rate", "%") if unit.startswith("%") else ("Most failures in a month", "")
        says = f"the {name.lower()} was {FIGURE} ({month_label(often['month']) if is_alone else _place(often)})"
        metrics.append(Metric(name, often["label"] + sign, _place(often), says=says))
    if failed["mean_shortfall_mw"].notna().any():
        large = failed.loc[failed["mean_shortfall_mw"].idxmax()]
        sized = replace(tally, assumed=tally.assumed + int(rows["unsized_intervals"].sum()))
        size = f"{large['mean_shortfall_mw']:,.0f} MW"
        metrics.append(Metric("Largest mean shortfall", size, _place(large), tally=sized))
    return metrics


def _place(row: pd.Series) -> str:
    return f"{area_name(row['area'])}, {month_label(row['month'])}"


FREQUENCY = counting.results_exhibit(
    name="failure-frequency",
    title="Frequency of test failures",
    method=_METHOD,
    key=_KEY,
    values=_VALUES,
    query=_all_query,
    basis=lambda rows, view: sum(
        (counting.tally(view, test, way) for test, way in product(LIMITING_TESTS, DIRECTIONS)), Tally(unit="result")
    ),
    published=Printed(("dmm-failures.csv",), _printed),
    figure=_all_figure,
)

HEATMAP = counting.results_exhibit(
    name="failure-heatmap",
    title="Test failures by area and month",
    method=_METHOD,
    key=_KEY,
    values=_VALUES,
    query=_one_query,
    published=Printed(("dmm-failures.csv",), _chosen),
    figure=_one_figure,
    settings=(TEST, DIRECTION, MEASURE),
    reproduces=("2023-04: Figures 3.1 to 3.8", "2025-Q2: Figures 2.1 to 2.8"),
    headline=_headline,
    basis=counting.chosen_tally,
)
