"""How many intervals failed, passed, are unknown or are absent. Every summary of the tests starts from these counts."""

from functools import partial
from itertools import product

import pandas as pd

from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.methods.sufficiency import FINAL_RUN, LIMITING_TESTS, RUNS, TESTS, Runs
from rampwatch.engine.results import by_month, expected, memo
from rampwatch.engine.results.sufficiency.outcomes import FAILURES, FINAL, SETTINGS, TEST_TABLES, evaluated, has_result
from rampwatch.engine.results.view import View
from rampwatch.engine.store.duck import count_where as count
from rampwatch.engine.totals import COUNTS, Tally, with_known_pct

EITHER = "either"
"""A failure of the capacity or the flexibility test. Where one passed and the other is unknown, it is bounded."""

Kinds = list[tuple[str, str]]
"""Pairs of test and direction."""

_PLACE = ["area", "month", "run", "test", "direction"]
_SUMS = [*COUNTS, "failed_intervals", "invalid_intervals", "unsized_intervals"]


def monthly(view: View, *, all_runs: bool = False) -> pd.DataFrame:
    """A row for each area, month, run, test (`either` too) and direction that has results or should have.

    Besides `totals.COUNTS` and known_pct: failed_intervals and failed_pct, which are empty where unknown;
    invalid_intervals; mean_shortfall_mw; unsized_intervals, the failures whose size is unknown or a lower bound; and
    lists_failures, true where the results are a list of failures, which gives no share.
    """
    view = expected.whole_period(view.only(SETTINGS))
    runs = RUNS if all_runs else (FINAL_RUN,)

    def of_period() -> pd.DataFrame:
        rows = by_month.rows(
            f"counts of {runs}", view, partial(_count, runs), FAILURES if all_runs else FINAL, on_disk=True
        )
        return rows[rows["area"].isin(_begun(view))].sort_values("area", kind="stable", ignore_index=True)

    return memo.rows(f"a period's counts of {runs}", view, of_period)


def on_days(view: View, days: pd.DataFrame, test: str, direction: str) -> pd.DataFrame:
    """`monthly` of one test, in the final run of these trade days alone. `days` has area, month and trade_day."""
    view, kinds = view.narrow(sorted(set(days["area"])), sorted(set(days["month"]))), [(test, direction)]
    outcomes = "SELECT f.* FROM f SEMI JOIN days USING (area, trade_day)"
    found = view.sql(_query(outcomes, kinds), f=FINAL, days=days)
    due = [
        (area, month, expected.intervals_on(own["trade_day"], view.zone(area), 15))
        for (area, month), own in days.groupby(["area", "month"])
    ]
    return _completed(found, due, (FINAL_RUN,), kinds)


def of_test(rows: pd.DataFrame, test: str, direction: str) -> pd.DataFrame:
    return rows[(rows["test"] == test) & (rows["direction"] == direction)]


def failed_pct(rows: pd.DataFrame) -> tuple[float, Tally]:
    """The share that failed, of the intervals with a result, and its tally. A list of failures counts as unknown."""
    own, listed = rows, Tally()
    if (is_list := rows["lists_failures"]).any():
        own, listed = rows[~is_list], Tally(unknown=Tally.of(rows[is_list]).expected)
    tally = Tally.of(own)
    return 100 * own["failed_intervals"].sum() / tally.known if tally.known else float("nan"), tally + listed


def _count(runs: Runs, view: View) -> pd.DataFrame:
    kinds = list(product((*TESTS, EITHER), DIRECTIONS))
    found = view.sql(_query("FROM f", kinds), f=FAILURES if runs == RUNS else FINAL)
    return _completed(found, _due(view), runs, kinds)


def _query(outcomes: str, kinds: Kinds) -> str:
    counts = ", ".join(_counts_of(test, way) for test, way in kinds)
    any_pass = " OR ".join(f"NOT {test}_{way}_reported" for test, way in product(TESTS, DIRECTIONS))
    return f"""
        SELECT area, month, run, unnest(counts, recursive := true) FROM (
            SELECT area, month, run, count(*) AS total, {count(any_pass)} > 0 AS reports_passes,
                [{counts}] AS counts
            FROM ({outcomes}) GROUP BY area, month, run
        )
    """


def _counts_of(test: str, way: str) -> str:
    """SQL for one test's counts, as a struct."""
    names = [f"{each}_{way}" for each in (LIMITING_TESTS if test == EITHER else [test])]

    def any_of(condition: str) -> str:
        return "(" + " OR ".join(f"({condition.format(name)})" for name in names) + ")"

    failed = f"failed_{way}" if test == EITHER else f"{test}_{way}_failed"
    tested = has_result(way) if test == EITHER else f"{failed} IS NOT NULL"
    size = "NULL::DOUBLE" if test == EITHER else f"favg(CASE WHEN {failed} THEN {test}_{way}_shortfall_mw END)"
    # Failures alone are a list, unless the record has this result in every row, and passes of another kind.
    lists_failures = (
        f"{count(any_of('{0}_reported'))} > 0 AND {count(any_of('NOT {0}_reported OR NOT {0}_recomputed'))} = 0 "
        f"AND NOT (reports_passes AND {count(tested)} = total)"
    )
    return f"""{{
        'test': '{test}', 'direction': '{way}', 'failed_intervals': {count(failed)},
        'tested_intervals': {count(tested)}, 'unknown_intervals': {count(f"NOT ({tested}) AND {evaluated(test)}")},
        'bounded_intervals': {count(f"{tested} AND {failed} IS NULL")},
        'assumed_intervals': {count(any_of("{0}_stand_in AND {0}_reported IS NULL"))},
        'invalid_intervals': {count(any_of("{0}_invalid"))},
        'unsized_intervals': {count(any_of("{0}_unsized"))}, 'mean_shortfall_mw': {size},
        'lists_failures': {lists_failures}
    }}"""


def _begun(view: View) -> list[str]:
    """The areas whose results have begun by the period's end. Nothing is expected of the others."""
    firsts = {area: min(_stored_months(view, area), default="") for area in view.areas}
    return [area for area, first in firsts.items() if first and first <= max(view.months, default="")]


def _stored_months(view: View, area: str) -> set[str]:
    return {month for table in TEST_TABLES for month in view.data.months(table, [area])}


def _due(view: View) -> list[tuple[str, str, int]]:
    """The intervals of each area and month, from when the area joined."""
    due = []
    for area in view.areas:
        stored = _stored_months(view, area)
        months = [month for month in view.months if month in stored or expected.has_joined(area, month)]
        due += [(area, month, expected.intervals(view.narrow([area], [month]), 15)) for month in months]
    return due


def _completed(found: pd.DataFrame, due: list[tuple[str, str, int]], runs: Runs, kinds: Kinds) -> pd.DataFrame:
    """With what is absent, and the shares."""
    grid = pd.DataFrame(
        [
            (area, month, run, test, way, quarters // 4 if test == "balancing" else quarters)
            for (area, month, quarters), run, (test, way) in product(due, runs, kinds)
        ],
        columns=[*_PLACE, "due"],
    )
    text = dict.fromkeys(_PLACE, "str")
    rows = grid.astype(text).merge(found.astype(text), on=_PLACE, how="left")
    rows = rows.assign(**rows.reindex(columns=_SUMS).fillna(0).astype(int))
    tested = rows["tested_intervals"]
    rows["absent_intervals"] = (rows["due"] - tested - rows["unknown_intervals"]).clip(lower=0).astype(int)
    rows["lists_failures"] = rows["lists_failures"].fillna(False).astype(bool) & (tested < rows["due"])
    rows["failed_pct"] = (100 * rows["failed_intervals"] / tested).mask(rows["lists_failures"])
    rows["failed_intervals"] = rows["failed_intervals"].astype("Int64").where(tested > 0)
    return with_known_pct(rows.drop(columns="due"))
