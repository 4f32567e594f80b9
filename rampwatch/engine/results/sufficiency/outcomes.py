"""The outcome of every test for each area, 15-minute interval and run: recomputed, reported, and as counted."""

from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from rampwatch.engine.epoch import HOUR_START_US, STARTS_HOUR
from rampwatch.engine.methods import sufficiency
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.methods.sufficiency import COMPUTED_TESTS, FINAL_RUN, LIMITING_TESTS, RUNS, TESTS, Outcome, Runs
from rampwatch.engine.results.series import day_column
from rampwatch.engine.results.sufficiency import footprint, unlisted
from rampwatch.engine.results.sufficiency.terms import TERMS, assemble, fingerprint, prepare
from rampwatch.engine.results.view import Result, View
from rampwatch.engine.settings import switch
from rampwatch.engine.store import duck
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS, RSE_RESULTS

NET_OF_TOLERANCE = switch(
    "net_of_tolerance",
    "Shortfall net of tolerance",
    False,
    "Subtract the flexibility test's tolerance from the size of a recomputed failure.",
)
SETTINGS = (*footprint.SETTINGS, NET_OF_TOLERANCE, unlisted.UNLISTED)
TEST_TABLES = (RSE_INPUTS, RSE_RESULTS)
"""Either gives test results. As one of an exhibit's `needs`, the tuple means any of them."""

_KEYS = ("area", "interval_start", "month", "trade_day", "hour_ending", "run")
_NAMES = [f"{test}_{direction}" for test, direction in product(TESTS, DIRECTIONS)]
_COMPUTED_NAMES = [f"{test}_{direction}" for test, direction in product(COMPUTED_TESTS, DIRECTIONS)]
_FLAGS = ("failed", "recomputed", "reported", "invalid", "unsized", "stand_in")
_TYPES = (
    {name: RSE_INPUTS.stored_types[name] for name in (*_KEYS, *TERMS)}
    | {f"{name}_{part}": "BOOLEAN" for name in _NAMES for part in _FLAGS}
    | {f"{name}_shortfall_mw": "DOUBLE" for name in _NAMES}
    | {f"{name}_{part}_mw": "DOUBLE" for name in _COMPUTED_NAMES for part in ("requirement", "capability")}
    | {f"failed_{direction}": "BOOLEAN" for direction in DIRECTIONS}
    | {"has_inputs": "BOOLEAN"}
)


def evaluate(terms: pd.DataFrame, *, net_of_tolerance: bool = False) -> dict[str, Outcome]:
    """The recomputed tests by TEST_DIRECTION, for rows with area, interval_start, run and every term.

    The balancing test is hourly, so its outcome stands in the hour's first interval alone.
    """
    hour_start = terms["interval_start"].dt.floor("h")
    hour = terms.groupby([terms["area"], hour_start, terms["run"]], sort=False).ngroup().to_numpy()
    is_first = (terms["interval_start"] == hour_start).to_numpy()
    load, supply = (
        np.where(is_first, sufficiency.hourly_mean(values, hour), np.nan)
        for values in (terms["load_mw"].to_numpy(), sufficiency.base_supply_mw(terms))
    )
    outcomes = {}
    for way in DIRECTIONS:
        outcomes[f"capacity_{way}"] = sufficiency.capacity_test(terms, way)
        outcomes[f"flexibility_{way}"] = sufficiency.flexibility_test(terms, way, net_of_tolerance=net_of_tolerance)
        outcomes[f"balancing_{way}"] = sufficiency.balancing_test(load, supply, way)
    return outcomes


def _read(runs: Runs, view: View) -> pd.DataFrame:
    """One area's inputs, with any reported results beside them."""
    passes, inputs = unlisted.passes(view), f"SELECT *, true AS has_inputs FROM inputs WHERE run IN {list(runs)}"
    if not (passes or view.data.partitions(RSE_RESULTS, view.areas, view.months)):
        # Stored rows are in order already. Through Arrow, text columns never become Python objects.
        return duck.query_arrow(inputs, inputs=view.files(RSE_INPUTS)).to_pandas(date_as_object=False)
    pivoted = ", ".join(
        f"max(failed::DOUBLE) FILTER (name = '{name}') AS {name}_reported, "
        f"max(abs(shortfall_mw)) FILTER (name = '{name}') AS {name}_reported_mw, "
        f"coalesce(bool_and(coalesce(is_invalid, false)) FILTER (name = '{name}' AND (failed OR is_invalid)), false) "
        f"AS {name}_invalid"
        for name in _NAMES
    )
    return view.sql(
        f"""
        WITH named AS (
            SELECT test || '_' || direction AS name, * REPLACE (
                CASE test WHEN 'balancing' THEN make_timestamptz({HOUR_START_US})
                ELSE interval_start END AS interval_start
            ) FROM (
                FROM results UNION ALL BY NAME
                FROM passes ANTI JOIN results USING (interval_start, run, test, direction)
            ) WHERE run IN {list(runs)}
        ), reported AS (SELECT {", ".join(_KEYS)}, {pivoted} FROM named GROUP BY ALL)
        FROM ({inputs}) FULL JOIN reported USING ({", ".join(_KEYS)})
        ORDER BY interval_start, run
        """,
        inputs=RSE_INPUTS,
        results=RSE_RESULTS,
        passes=pd.concat(passes) if passes else view.narrow([]).files(RSE_RESULTS),
    )


def _compute(runs: Runs, view: View) -> pd.DataFrame:
    terms = assemble(runs, view, _read(runs, view))
    outcomes = evaluate(terms, net_of_tolerance=view[NET_OF_TOLERANCE])
    nothing = np.full(len(terms), np.nan)

    def numbers(column: str) -> np.ndarray:
        return terms[column].to_numpy(dtype=float, na_value=np.nan) if column in terms else nothing

    columns: dict[str, Any] = {name: terms[name] for name in (*_KEYS, *TERMS)}
    columns["trade_day"] = day_column(np.asarray(terms["trade_day"], "datetime64[D]"))
    columns["has_inputs"] = numbers("has_inputs") == 1
    invalid_run = numbers("is_invalid") == 1
    for name in _NAMES:
        outcome = outcomes.get(name, Outcome(nothing, nothing, nothing))
        reported, invalid = numbers(f"{name}_reported"), invalid_run | (numbers(f"{name}_invalid") == 1)
        reported_mw = numbers(f"{name}_reported_mw")
        failed, shortfall = sufficiency.counted(outcome.shortfall_mw, reported, reported_mw, invalid)
        has_failed, has_own_size = failed.to_numpy(dtype=bool, na_value=False), np.isnan(reported + reported_mw)
        columns |= {
            f"{name}_failed": failed,
            f"{name}_shortfall_mw": shortfall,
            f"{name}_recomputed": outcome.failed,
            f"{name}_reported": pd.arrays.BooleanArray(reported == 1, np.isnan(reported)),
            f"{name}_invalid": invalid & np.where(np.isnan(reported), outcome.shortfall_mw > 0, reported == 1),
            f"{name}_unsized": has_failed & (np.isnan(shortfall) | (has_own_size & outcome.is_bound)),
            f"{name}_stand_in": ~np.isnan(outcome.shortfall_mw) & (numbers(f"{name}_stand_in") == 1),
        }
        if name in outcomes:
            columns |= {
                f"{name}_requirement_mw": outcome.requirement_mw,
                f"{name}_capability_mw": outcome.capability_mw,
            }
    for direction in DIRECTIONS:
        capacity, flexibility = (columns[f"{test}_{direction}_failed"] for test in LIMITING_TESTS)
        columns[f"failed_{direction}"] = capacity | flexibility
    return pd.DataFrame(columns, copy=False)


def _inputs(view: View) -> object:
    return fingerprint(view), view.fingerprint(RSE_RESULTS), unlisted.passing(view, view.area, view.month)


def _of_runs(name: str, runs: Runs) -> Result:
    return Result(
        name,
        "Running the sufficiency tests",
        _inputs,
        partial(_compute, runs),
        SETTINGS,
        covers=TEST_TABLES,
        also=unlisted.places,
        prepare=prepare,
        types=_TYPES,
    )


FAILURES = _of_runs("sufficiency", RUNS)
"""A row per area, interval and run. NULL is unknown.

- area, interval_start, month, trade_day, hour_ending, run, has_inputs, and the final terms under their
  names in `rse_inputs`.
- For each TEST_DIRECTION, such as capacity_up: `_failed` and `_shortfall_mw` as they count (a reported result
  wins, an invalid failure is a pass, a pass has no shortfall); the flags `_recomputed`, `_reported`,
  `_invalid` (a failure that was set aside), `_unsized` (its shortfall is unknown or a lower bound) and `_stand_in`
  (the recomputed result rests on one); and, except for feasibility, `_requirement_mw` and `_capability_mw`.
- failed_up and failed_down: the capacity or the flexibility test.
"""

FINAL = _of_runs("sufficiency-final", (FINAL_RUN,))
"""The rows of `FAILURES` for the final run. Most exhibits need no others, and these are a third of the work."""


def evaluated(test: str) -> str:
    """SQL for the rows in which the test is recomputed."""
    return {"balancing": f"has_inputs AND {STARTS_HOUR}", "feasibility": "false"}.get(test, "has_inputs")


def has_result(direction: str) -> str:
    """SQL for the denominator of a share that failed either test.

    Where one test is unknown, the pair's outcome is known only if the other failed. Counting just the known
    outcomes would then make every interval a failure; counting these gives a share that is at worst too low.
    """
    return f"(coalesce(capacity_{direction}_failed, flexibility_{direction}_failed) IS NOT NULL)"
