"""The test results that count, one to a row, and the tally of those that are missing."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import pandas as pd

from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.failures.choices import DIRECTION, TEST
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.methods.sufficiency import COMPUTED_TESTS, LIMITING_TESTS, TESTS
from rampwatch.engine.results.expected import whole_period
from rampwatch.engine.results.sufficiency import counts
from rampwatch.engine.results.sufficiency.outcomes import FAILURES, FINAL, SETTINGS, TEST_TABLES, evaluated
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting
from rampwatch.engine.totals import Tally

COUNTING = (
    "A result that the market reported counts in place of the recomputed one. A failure known to be invalid counts "
    "as a pass, and an interval without a result is left out."
)


def results_exhibit(*, settings: Iterable[Setting[Any]] = (), **declared: Any) -> Exhibit:
    """An exhibit of test results, with the tests' own settings after its `settings`."""
    return Exhibit(needs=(TEST_TABLES,), settings=(*settings, *SETTINGS), **declared)


def tally(view: View, test: str, direction: str) -> Tally:
    """The intervals behind any total of one test in the final run."""
    rows = counts.of_test(counts.monthly(view), test, direction)
    if test not in (*LIMITING_TESTS, counts.EITHER):
        # These two are not reported for every area.
        rows = rows[rows["area"].isin(rows["area"][rows["tested_intervals"] + rows["unknown_intervals"] > 0])]
    return Tally.of(rows, "hour" if test == "balancing" else "interval").decided()


def chosen_tally(rows: pd.DataFrame, view: View) -> Tally:
    return tally(view, view[TEST], view[DIRECTION])


def either_tally(rows: pd.DataFrame, view: View) -> Tally:
    return tally(view, counts.EITHER, view[DIRECTION])


def query(
    view: View,
    sql: str,
    tests: Iterable[str] = TESTS,
    directions: Iterable[str] = DIRECTIONS,
    *,
    all_runs: bool = False,
    **bound: Any,
) -> pd.DataFrame:
    """Run `sql` on `outcomes`, a row for each interval of the final run, or `results`, one for each test and way."""
    results = " UNION ALL ".join(_one_test(test, direction) for test, direction in product(tests, directions))
    outcomes = whole_period(view).files(FAILURES if all_runs else FINAL)
    return view.sql(f"WITH results AS NOT MATERIALIZED ({results}) FROM ({sql})", outcomes=outcomes, **bound)


def _one_test(test: str, direction: str) -> str:
    name = f"{test}_{direction}"
    sizes = [
        f"{name}_{part}_mw" if test in COMPUTED_TESTS else "NULL::DOUBLE" for part in ("requirement", "capability")
    ]
    return f"""
        SELECT area, interval_start, month, trade_day, hour_ending, run, '{test}' AS test, '{direction}' AS direction,
            {sizes[0]} AS requirement_mw, {sizes[1]} AS capability_mw, {name}_shortfall_mw AS shortfall_mw,
            {name}_failed AS failed, {name}_recomputed AS recomputed_failed, {name}_reported AS reported_failed,
            {name}_invalid AS is_invalid, {name}_unsized AND shortfall_mw IS NOT NULL AS is_lower_bound,
            {name}_stand_in AS has_stand_in
        FROM outcomes WHERE {evaluated(test)} OR {name}_reported IS NOT NULL
    """
