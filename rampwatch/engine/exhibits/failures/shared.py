"""What the exhibits of test results share: the choice of test, one row per result, and caveats."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from rampwatch.engine.areas import areas_label
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.methods.sufficiency import COMPUTED_TESTS, DIRECTIONS, LIMITING_TESTS, TESTS, UNDERSUPPLY_FROM
from rampwatch.engine.results import sufficiency_footprint as footprint
from rampwatch.engine.results.sufficiency import failure_files
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice
from rampwatch.engine.store import duck
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS

TEST = choice(
    "test",
    "Test",
    {test: test for test in ("flexibility", "capacity", "balancing", "feasibility")},
    "The test shown. Balancing is hourly, and feasibility can only be imported as a result.",
    selects=True,
)
DIRECTION = choice("direction", "Direction", {"up": "upward", "down": "downward"}, "The direction shown.", selects=True)
TEST_COLOURS = {
    "flexibility": charts.BLUE,
    "capacity": charts.ORANGE,
    "balancing": charts.GREEN,
    "feasibility": charts.PURPLE,
}
COUNTING = (
    "A result that the market reported counts in place of the recomputed one. A failure known to be invalid counts "
    "as a pass, and an interval without a result is left out."
)


def chosen_test(view: View) -> str:
    """Such as "upward flexibility test"."""
    return f"{DIRECTION.choices[view[DIRECTION]]} {view[TEST]} test"


def period_of(test: str) -> str:
    """What a count of this test's results counts."""
    return "hours" if test == "balancing" else "15-minute intervals"


def query(
    view: View, sql: str, tests: Iterable[str] = TESTS, directions: Iterable[str] = DIRECTIONS, **bound: Any
) -> pd.DataFrame:
    """Run `sql` with `outcomes` as the wide result, and `results` as a row for each of these tests and directions."""
    results = " UNION ALL ".join(_one_test(test, direction) for test, direction in product(tests, directions))
    return view.sql(f"WITH results AS NOT MATERIALIZED ({results}) FROM ({sql})", outcomes=failure_files(view), **bound)


def _one_test(test: str, direction: str) -> str:
    name = f"{test}_{direction}"
    sizes = [
        f"{name}_{part}_mw" if test in COMPUTED_TESTS else "NULL::DOUBLE" for part in ("requirement", "capability")
    ]
    evaluated = {"balancing": "has_inputs AND epoch_us(interval_start) % 3600000000 = 0", "feasibility": "false"}
    return f"""
        SELECT area, interval_start, month, trade_day, hour_ending, run, '{test}' AS test, '{direction}' AS direction,
            {sizes[0]} AS requirement_mw, {sizes[1]} AS capability_mw, {name}_shortfall_mw AS shortfall_mw,
            {name}_failed AS failed, {name}_recomputed AS recomputed_failed, {name}_reported AS reported_failed,
            {name}_invalid AS is_invalid
        FROM outcomes WHERE {evaluated.get(test, "has_inputs")} OR {name}_reported IS NOT NULL
    """


def _either(condition: str, tests: Iterable[str] = LIMITING_TESTS) -> str:
    """SQL for `condition` in any of these tests, where {name} stands for test and direction, and {way} for the last."""
    return " OR ".join(f"({condition.format(name=f'{t}_{way}', way=way)})" for t in tests for way in DIRECTIONS)


_UNKNOWN = "has_inputs AND {name}_failed IS NULL"
_UNDECIDED = f"{_UNKNOWN} AND uncertainty_{{way}}_mw IS NOT NULL"
_MAGNITUDES = [f"{term}_{way}_mw" for term in ("bid_range", "uncertainty", "diversity", "credit") for way in DIRECTIONS]
_CAVEATS = {
    f"least({', '.join(_MAGNITUDES)}) < 0": (
        "have a negative bid range, uncertainty, diversity benefit or credit. Check the signs: downward ones too "
        "are positive magnitudes"
    ),
    _either("{name}_reported IS NOT NULL", COMPUTED_TESTS): "count a result as the market reported it",
    _either("{name}_reported <> {name}_recomputed", COMPUTED_TESTS): (
        "have a reported result that differs from the recomputed one (see test-disagreements)"
    ),
    _either("{name}_invalid", TESTS): "have an invalid failure, which counts as a pass",
    _either(f"{_UNKNOWN} AND uncertainty_{{way}}_mw IS NULL", ["flexibility"]): (
        "have no flexibility result: rse_inputs leaves the uncertainty empty, and the forecasts do not give it"
    ),
    _either(f"{_UNDECIDED} AND diversity_{{way}}_mw IS NULL", ["flexibility"]): (
        "have no flexibility result for want of the diversity benefit, so failures may be understated"
    ),
    _either(f"{_UNDECIDED} AND credit_{{way}}_mw IS NULL", ["flexibility"]): (
        "have no flexibility result for want of the credit, which needs the fmm transfer before the hour, "
        "so failures may be understated"
    ),
    _either(_UNKNOWN, ["capacity"])
    + " OR "
    + _either(f"{_UNDECIDED} AND diversity_{{way}}_mw + credit_{{way}}_mw IS NOT NULL", ["flexibility"]): (
        "lack a result because a required cell of rse_inputs is empty"
    ),
    "has_inputs AND epoch_us(interval_start) % 3600000000 = 0 AND balancing_up_failed IS NULL": (
        "start an hour that has no balancing result, which needs load and base schedules for all four intervals"
    ),
}


@lru_cache(maxsize=64)
def _count_caveats(paths: tuple[Path, ...], types: tuple[tuple[str, str], ...], all_runs: bool) -> pd.DataFrame:
    """Remembered, because every chart on a page asks, and result files are named by their contents."""
    counted = ", ".join(f"count(*) FILTER ({condition}) AS caveat_{k}" for k, condition in enumerate(_CAVEATS))
    runs = "" if all_runs else "WHERE run = 'T-40'"
    any_pass = _either("NOT {name}_reported OR {name}_recomputed IS NOT NULL", COMPUTED_TESTS)
    failures_only = f"bool_or({_either('{name}_reported', COMPUTED_TESTS)}) AND bool_or({any_pass}) IS NOT true"
    sql = f"""
        SELECT area, count(*) AS total, {counted}, coalesce({failures_only}, false) AS failures_only
        FROM outcomes {runs} GROUP BY area
    """
    return duck.query(sql, outcomes=duck.Files(paths, dict(types)))


def note_caveats(view: View, *, all_runs: bool = False) -> None:
    """Say which results are reported, invalid or unknown, and which terms were not supplied."""
    files = failure_files(view)
    counts = _count_caveats(tuple(files.paths), tuple(files.types.items()), all_runs)
    unit = "evaluations (interval and run)" if all_runs else "intervals"
    for k, text in enumerate(_CAVEATS.values()):
        if len(affected := counts[counts[f"caveat_{k}"] > 0]):
            share = f"{affected[f'caveat_{k}'].sum():,} of {affected['total'].sum():,} {unit}"
            view.note(f"{areas_label(affected['area'])}: {share} {text}.")
    if len(one_sided := counts["area"][counts["failures_only"]]):
        view.note(
            f"{areas_label(one_sided)}: every reported result is a failure. An interval that is not listed is not "
            "taken as a pass, so if rse_results lists failures only, counts hold but percentages are too high."
        )
    if silent := set(view.areas) - set(counts["area"]):
        view.note(f"{areas_label(silent)}: no results{'' if all_runs else ' of the final (T-40) run'} in these months.")
    _note_terms(view)


def _note_terms(view: View) -> None:
    stored = view.data.partitions(RSE_INPUTS, view.areas, view.months)
    empty = {(area, month): footprint.left_empty(view, area, month) for area, month, _ in stored}
    if areas := {area for (area, _), columns in empty.items() if columns & footprint.UNCERTAINTY_COLUMNS}:
        view.note(f"{areas_label(areas)}: where uncertainty is not supplied, it is computed from the forecasts.")
    counts_from = str(UNDERSUPPLY_FROM)[:7]
    if areas := {
        area for (area, month), columns in empty.items() if "undersupply_mw" in columns and month >= counts_from
    }:
        view.note(f"{areas_label(areas)}: where undersupply is not supplied, it counts as zero.")
    unpooled = {month for (_, month), columns in empty.items() if columns & footprint.DIVERSITY_COLUMNS}
    if absent := {area for month in unpooled for area in footprint.without_forecasts(view, month)}:
        view.note(
            f"The diversity benefit is unknown where it is not supplied: the footprint lacks forecasts for "
            f"{areas_label(absent)}. The setting footprint chooses its areas."
        )
