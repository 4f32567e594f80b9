"""What the exhibits of test results share: the choice of test and direction, and one row per result."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import pandas as pd

from rampwatch.engine.exhibits.terms import DIRECTION_NAMES
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.methods.sufficiency import COMPUTED_TESTS, TESTS
from rampwatch.engine.results.sufficiency.outcomes import FAILURES
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice

TEST = choice(
    "test",
    "Test",
    {test: test for test in ("flexibility", "capacity", "balancing", "feasibility")},
    "The test shown. Balancing is hourly, and feasibility can only be imported as a result.",
    selects=True,
)
DIRECTION = choice("direction", "Direction", DIRECTION_NAMES, "The direction shown.", selects=True)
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
    return view.sql(f"WITH results AS NOT MATERIALIZED ({results}) FROM ({sql})", outcomes=FAILURES, **bound)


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
