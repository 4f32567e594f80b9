"""Every test result, and those on which the market's report and the recomputation disagree."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import by_name
from rampwatch.engine.clock import trade_day_and_hour
from rampwatch.engine.epoch import DAY_MS
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric
from rampwatch.engine.exhibits.failures import choices, counting
from rampwatch.engine.exhibits.failures.caveats import note_caveats
from rampwatch.engine.exhibits.layouts import count_axis, say_left_out, say_own_scales
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import TEST_COLOURS
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.methods.sufficiency import COMPUTED_TESTS, RUNS, SIGN, TESTS
from rampwatch.engine.months import first_day, shift
from rampwatch.engine.results import expected
from rampwatch.engine.results.sufficiency.outcomes import SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.engine.store.duck import literal
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS, RSE_RESULTS
from rampwatch.engine.totals import Tally

_KEY = ("area", "interval_start", "run", "test", "direction")
_SIZES = ("requirement_mw", "capability_mw", "shortfall_mw")
_FLAGS = ("failed", "recomputed_failed", "reported_failed", "is_invalid", "is_lower_bound")
_RULES = (
    "- **Capacity:** load plus base exports, less base imports and generation, against the bid range. No tolerance. "
    "Intertie uncertainty is added for the days on which the test held it.\n"
    "- **Flexibility:** load change plus uncertainty and undersupply, less the diversity benefit and credit as far as "
    "transfer capability allows, against ramping capability. The tolerance is 1 MW or 1% of uncertainty, whichever is "
    "larger. Without its diversity benefit or credit, an area passes if it would with none, and fails if it would with "
    "the most there could be; its shortfall may then be a lower bound.\n"
    "- **Balancing:** base supply within 1% of load, on the means of the hour's four intervals. It has one row an hour."
)


def _results_query(view: View) -> pd.DataFrame:
    note_caveats(view, all_runs=True)
    return _results(view)


def _results_in_parts(view: View) -> Iterator[pd.DataFrame]:
    note_caveats(view, all_runs=True)
    months = expected.whole_period(view).months
    for area, start in product(sorted(view.areas), range(0, len(months), 3)):
        yield _results(view.narrow([area], months[start : start + 3])).sort_values(list(_KEY))


def _results(view: View) -> pd.DataFrame:
    # A quarter of the whole market is millions of rows, and categories keep them small and quick to sort.
    labels = {"area": view.areas, "run": RUNS, "test": TESTS, "direction": DIRECTIONS}
    casts = [f"{name}::ENUM({', '.join(map(literal, sorted(values)))}) AS {name}" for name, values in labels.items()]
    selected = ", ".join([*casts, "interval_start", *_SIZES, *_FLAGS])
    rows = counting.query(view, f"SELECT {selected} FROM results", all_runs=True)
    return rows.astype(dict.fromkeys(_FLAGS, "boolean"))


def _results_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    run = min(rows["run"].unique())
    period = [first_day(view.months[0]), first_day(shift(view.months[-1], 1))]
    figure, panels = charts.area_panels(
        rows[rows["run"] == run],
        x="Trade day",
        y="Failed 15-minute intervals",
        xaxis={"type": "date", "range": [pd.Timestamp(day) - pd.Timedelta(hours=12) for day in period]},
    )
    for panel, results in panels:
        days, _ = trade_day_and_hour(results["interval_start"], view.zone(results["area"].iloc[0]))
        daily = results.assign(day=days).groupby(["test", "direction", "day"], observed=True)["failed"].sum()
        for (test, direction), counts in daily.groupby(["test", "direction"], observed=True):
            counts = counts[counts > 0].astype(int)
            x, y = (
                (counts.index.get_level_values("day"), SIGN[direction] * counts)
                if len(counts)
                else (period[:1], [None])
            )
            hover = f"%{{x|%d %b %Y}}: %{{customdata}} {choices.DIRECTION.choices[direction]}"
            bars = forms.columns(x, y, f"{test.capitalize()} test", TEST_COLOURS[test], hover, customdata=counts)
            panel.add(bars.update(width=0.9 * DAY_MS, marker_line_width=0))
    title = f"Failures by day in the {run} run, upward above zero and downward below"
    charts.remark(figure, "The balancing test counts hours.")
    return say_own_scales(figure).update_layout(barmode="relative", title_text=title)


RESULTS = counting.results_exhibit(
    name="test-results",
    title="Test results by interval and run",
    method=(
        f"{_RULES}\n\nThe outcome and the shortfall are those that count. {counting.COUNTING} "
        "Requirement and capability are always the recomputed ones. An empty cell is unknown."
    ),
    key=_KEY,
    values=(*_SIZES, *_FLAGS),
    query=_results_query,
    parts=_results_in_parts,
    figure=told_apart(_results_figure),
    reproduces=("2023-04: Equations 1 and 2", "2025-Q2: Equations A.1 to A.3"),
)


def _disagreements_query(view: View) -> pd.DataFrame:
    compared = "FROM results WHERE reported_failed IS NOT NULL AND recomputed_failed IS NOT NULL"
    total = counting.query(view, f"SELECT count(*) AS total {compared}", COMPUTED_TESTS, all_runs=True)["total"].iloc[0]
    rows = counting.query(view, f"{compared} AND reported_failed <> recomputed_failed", COMPUTED_TESTS, all_runs=True)
    if total:
        view.note(f"{len(rows):,} of the {total:,} results that were both reported and recomputed differ.")
    else:
        view.note("No result in these areas and months was both reported and recomputed.")
    return rows


def _disagreements_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure = charts.by_area(rows["area"], x="Results that differ, in all tests and runs", barmode="stack")
    areas = by_name(rows["area"])
    for reported_failed, name, colour in (
        (True, "Reported as failed, recomputed as passed", charts.RED),
        (False, "Reported as passed, recomputed as failed", charts.BLUE),
    ):
        counts = rows["area"][rows["reported_failed"] == reported_failed].value_counts().reindex(areas, fill_value=0)
        bar = forms.bars(counts, charts.area_labels(areas), name, colour, "%{y}: %{x:,}")
        figure.add_trace(forms.labelled(bar, [f"{count:,}" if count else "" for count in counts]))
    figure.update_layout(xaxis=count_axis(rows["area"].value_counts().max()))
    return say_left_out(figure, rows, view, "with no disagreement or nothing to compare")


def _compared(rows: pd.DataFrame, view: View) -> Tally:
    """Each run and test that an area both reports and has inputs for could differ in every interval."""
    each = counting.query(
        view,
        """
        SELECT area, test, count(reported_failed = recomputed_failed) AS known,
            count(reported_failed = recomputed_failed) FILTER (has_stand_in) AS assumed
        FROM results GROUP BY area, run, test, direction HAVING known > 0
        """,
        COMPUTED_TESTS,
        all_runs=True,
    )
    due = [expected.intervals(view, 60 if row.test == "balancing" else 15, [row.area]) for row in each.itertuples()]
    tally = Tally.out_of(sum(due), each["known"].sum(), unit="result")
    return replace(tally, assumed=int(each["assumed"].sum()))


def _disagreements_headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    reported = int(rows["reported_failed"].sum())
    return [
        Metric("Reported as failed, recomputed as passed", f"{reported:,}", is_sum=True),
        Metric("Reported as passed, recomputed as failed", f"{len(rows) - reported:,}", is_sum=True),
    ]


DISAGREEMENTS = Exhibit(
    name="test-disagreements",
    title="Results on which the market's report and the recomputation disagree",
    method=(
        "Each interval, run, test and direction that the market reported as passed and that fails when recomputed "
        f"from the test inputs, or the reverse. Every other exhibit counts the reported result.\n\n{_RULES}"
    ),
    key=_KEY,
    values=("reported_failed", "recomputed_failed", "requirement_mw", "capability_mw", "is_invalid"),
    needs=(RSE_RESULTS, RSE_INPUTS),
    query=_disagreements_query,
    figure=told_apart(_disagreements_figure),
    settings=SETTINGS,
    headline=_disagreements_headline,
    basis=_compared,
)
