"""The final run's capacity and flexibility tests, in the actual case and in the scenario."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Floats
from rampwatch.engine.methods import what_if
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.methods.sufficiency import FINAL_RUN, LIMITING_TESTS
from rampwatch.engine.results import by_month, expected
from rampwatch.engine.results.conformance import added_load, areas_with_pumps
from rampwatch.engine.results.sufficiency.counts import EITHER
from rampwatch.engine.results.sufficiency.outcomes import FINAL, NET_OF_TOLERANCE
from rampwatch.engine.results.sufficiency.outcomes import SETTINGS as TEST_SETTINGS
from rampwatch.engine.results.sufficiency.terms import TERMS
from rampwatch.engine.results.view import View
from rampwatch.engine.results.what_if import diversity, scenario
from rampwatch.engine.results.what_if.requirements import requirements
from rampwatch.engine.store import duck
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS, RSE_RESULTS

CASES = ("actual", "scenario")
KEYS = ["area", "interval_start", "month", "trade_day", "hour_ending", "run"]
_COUNTED = ("failed", "shortfall_mw", "reported", "invalid", "unsized")
_NAMES = [f"{test}_{direction}" for test, direction in product(LIMITING_TESTS, DIRECTIONS)]


@dataclass(frozen=True)
class Rerun:
    """A result that is unknown in one case is unknown in both. Shared between viewers, so never altered."""

    counts: pd.DataFrame
    """By area, month, test (`either` included) and direction: compared_intervals and unknown_intervals; the
    left_out_failures, which are unknown here but failed in fact; the unpooled_intervals, whose diversity benefit
    kept its share; and tested_intervals, which for `either` need one test's result alone."""
    actual: pd.DataFrame
    scenario: pd.DataFrame
    """The same intervals in both: those with a failure in either case. They have the outcome columns of
    `FINAL`, and TEST_DIRECTION_needed_mw."""


def rerun(view: View) -> Rerun:
    """Remembered, because each chart of a page asks for the same one."""
    # Opting in changes no test, so one answer serves every choice of it.
    view = view.only([*TEST_SETTINGS, *scenario.SETTINGS]).narrow(whatif_opt_in=scenario.AS_IT_WAS)
    return Rerun(*by_month.frames("what-if", expected.whole_period(view), _compare, FINAL))


def failed_column(test: str, direction: str) -> str:
    return f"failed_{direction}" if test == EITHER else f"{test}_{direction}_failed"


def _compare(view: View) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    rows = _read(view)
    terms = rows[list(TERMS)]
    cases = [_outcomes(view, rows, terms, changes) for changes in (what_if.Changes(), _changes(view, rows))]
    in_fact = _with_either(cases[0].copy())
    _share_unknowns(cases, [f"{name}_failed" for name in _NAMES])
    cases = [_with_either(case) for case in cases]
    _share_unknowns(cases, [failed_column(EITHER, direction) for direction in DIRECTIONS])
    flags = [f"{name}_failed" for name in _NAMES]
    failing = np.logical_or.reduce([is_true(case[flag]) for case in cases for flag in flags])
    actual, changed = (rows.loc[failing, [*KEYS, "has_inputs"]].join(case[failing]) for case in cases)
    return _counts(rows, cases[0], in_fact), actual, changed


def _read(view: View) -> pd.DataFrame:
    """Each interval's terms and actual outcomes, with what the scenario adds to its load."""
    outcomes = ", ".join(
        f"{name}_failed::DOUBLE AS {name}_failed, {name}_shortfall_mw, {name}_unsized, "
        f"{name}_reported IS NOT NULL AS {name}_reported, list_contains(coalesce(flagged, []), '{name}') "
        f"OR list_contains(coalesce(flagged, []), 'all') AS {name}_invalid"
        for name in _NAMES
    )
    selected = [*KEYS, "has_inputs", *TERMS, outcomes]
    joins = ["LEFT JOIN invalid USING (area, interval_start)"]
    bound: dict[str, Any] = {"outcomes": view.files(FINAL), "run": FINAL_RUN}
    for name, (areas, market, column) in _added_loads(view).items():
        bound[name] = added_load(view.narrow(areas), market, column)
        joins.append(f"LEFT JOIN {name} USING (area, interval_start)")
        selected.append(f"{name}.mw AS {name}_mw, {name}.change_mw AS {name}_change_mw")
    if scenario.changes_uncertainty(view):
        bound["changed"] = requirements(view)[["area", "interval_start", "scenario_up_mw", "scenario_down_mw"]]
        joins.append("LEFT JOIN changed USING (area, interval_start)")
        bound["pooled"] = diversity.share_changes(view)
        joins.append("LEFT JOIN pooled USING (area, interval_start)")
        selected += ["scenario_up_mw", "scenario_down_mw", *diversity.COLUMNS]
    # A flag on a pass matters too, since the scenario may turn that pass into a failure.
    inputs, results = (view.narrow(view.reporting(t, "is_invalid")).files(t) for t in (RSE_INPUTS, RSE_RESULTS))
    return duck.query_arrow(
        f"""
        WITH invalid AS (
            SELECT area, interval_start, list(name) AS flagged FROM (
                SELECT area, interval_start, 'all' AS name FROM inputs WHERE is_invalid AND run = $run UNION ALL
                SELECT area, interval_start, test || '_' || direction FROM results WHERE is_invalid AND run = $run
            ) GROUP BY ALL
        )
        SELECT {", ".join(selected)}
        FROM (FROM outcomes WHERE run = $run) {" ".join(joins)}
        """,
        inputs=inputs,
        results=results,
        **bound,
    ).to_pandas(date_as_object=False)


def _added_loads(view: View) -> dict[str, tuple[list[str], str, str]]:
    """For each load that the scenario counts: the areas that have it, and its market and column."""
    loads = {}
    if view[scenario.PUMP_LOAD]:
        loads["pumps"] = (areas_with_pumps(view), "fmm", "pump_load_mw")
    if (market := view[scenario.CONFORMANCE_COUNTED]) != "off":
        loads["conformed"] = (list(view.areas), market, "conformance_mw")
    return loads


def _changes(view: View, rows: pd.DataFrame) -> what_if.Changes:
    def added(suffix: str) -> Floats:
        total = np.zeros(len(rows))
        for name, (areas, _, _) in _added_loads(view).items():
            total += np.where(rows["area"].isin(areas), rows[f"{name}_{suffix}"], 0.0)
        return total

    return what_if.Changes(
        load_mw=added("mw"),
        load_change_mw=added("change_mw"),
        ramp_mw=view[scenario.RAMP],
        bid_range_mw=view[scenario.BID_RANGE],
        uncertainty_mw={w: rows[f"scenario_{w}_mw"].to_numpy() for w in DIRECTIONS if f"scenario_{w}_mw" in rows},
        saved_share={w: rows[c].to_numpy() for w, c in zip(DIRECTIONS, diversity.COLUMNS, strict=True) if c in rows},
        capacity_uncertainty=view[scenario.CAPACITY_UNCERTAINTY],
    )


def _outcomes(view: View, rows: pd.DataFrame, terms: pd.DataFrame, changes: what_if.Changes) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    for test, direction in product(LIMITING_TESTS, DIRECTIONS):
        name = f"{test}_{direction}"
        parts = (rows[f"{name}_{part}"].to_numpy() for part in _COUNTED)
        is_net = view[NET_OF_TOLERANCE]
        verdict = what_if.rerun(terms, changes, what_if.Counted(*parts), test, direction, net_of_tolerance=is_net)
        columns |= {
            f"{name}_failed": pd.arrays.BooleanArray(verdict.failed == 1, np.isnan(verdict.failed)),
            f"{name}_shortfall_mw": verdict.shortfall_mw,
            f"{name}_needed_mw": verdict.needed_mw,
            f"{name}_unsized": verdict.is_unsized,
        }
    return pd.DataFrame(columns, copy=False)


def _with_either(case: pd.DataFrame) -> pd.DataFrame:
    for direction in DIRECTIONS:
        capacity, flexibility = (case[failed_column(test, direction)] for test in LIMITING_TESTS)
        case[failed_column(EITHER, direction)] = capacity | flexibility
    return case


def _share_unknowns(cases: list[pd.DataFrame], flags: list[str]) -> None:
    for flag in flags:
        unknown = cases[0][flag].isna() | cases[1][flag].isna()
        for case in cases:
            case[flag] = case[flag].mask(unknown)


def is_true(flags: pd.Series) -> np.ndarray:
    return flags.to_numpy(dtype=bool, na_value=False)


def _counts(rows: pd.DataFrame, compared: pd.DataFrame, in_fact: pd.DataFrame) -> pd.DataFrame:
    grouped = rows.groupby(["area", "month"])
    group, places = grouped.ngroup().to_numpy(dtype=int), grouped.size().reset_index()[["area", "month"]]
    parts = []
    for test, direction in product((*LIMITING_TESTS, EITHER), DIRECTIONS):
        flag = failed_column(test, direction)
        unknown = compared[flag].isna().to_numpy()
        flags = [failed_column(each, direction) for each in (LIMITING_TESTS if test == EITHER else [test])]
        change = rows.get(f"saved_share_change_{direction}", pd.Series(0.0, rows.index))
        masks = {
            "tested_intervals": compared[flags].notna().any(axis=1).to_numpy(),
            "unpooled_intervals": (change.isna() & rows[f"diversity_{direction}_mw"].notna()).to_numpy() & ~unknown,
            "compared_intervals": ~unknown,
            "unknown_intervals": unknown,
            "left_out_failures": unknown & is_true(in_fact[flag]),
        }
        totals = {name: np.bincount(group[mask], minlength=len(places)) for name, mask in masks.items()}
        parts.append(places.assign(test=test, direction=direction, **totals))
    return pd.concat(parts, ignore_index=True)
