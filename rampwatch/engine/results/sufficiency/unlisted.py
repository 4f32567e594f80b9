"""Reported results that list failures only, and the passes that a user may choose to read into them."""

from functools import lru_cache
from itertools import product
from pathlib import Path

import pandas as pd

from rampwatch.engine.clock import interval_starts, trade_day_and_hour
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.methods.sufficiency import FINAL_RUN, LIMITING_TESTS
from rampwatch.engine.results.expected import has_joined
from rampwatch.engine.results.series import day_column
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice
from rampwatch.engine.store import duck
from rampwatch.engine.store.duck import Files
from rampwatch.engine.store.tables.sufficiency import RSE_RESULTS

UNLISTED = choice(
    "unlisted",
    "Intervals not in a list of failures",
    {"unknown": "unknown", "pass": "passed"},
    "For an area whose reported results are failures only. Choose pass if the list has every failure of both "
    "tests, in all the months from the table's first to its last.",
)


def passing(view: View, area: str, month: str) -> list[tuple[str, str]]:
    """The runs and tests in which an interval without a reported result counts as a pass."""
    spanned = view.data.months(RSE_RESULTS) if view[UNLISTED] == "pass" else []
    if not (spanned and spanned[0] <= month <= spanned[-1]):
        return []
    paths = view.data.files(RSE_RESULTS, [area], [month]).paths
    if not paths and has_joined(area, month):
        # A list has no row in a month without failures, so the area's other months show what kind of record it is.
        paths = view.data.files(RSE_RESULTS, [area]).paths
    seen = frozenset().union(*map(_kinds_of_result, paths))
    listed, with_passes = ({test for _, test, failed in seen if failed == flag} for flag in (True, False))
    if not listed - with_passes:
        return []
    runs = {FINAL_RUN, *(run for run, _, _ in seen)}
    return sorted(product(runs, {*LIMITING_TESTS, *listed} - with_passes))


def places(view: View) -> list[tuple[str, str]]:
    """The areas and months that have such passes."""
    return [place for place in product(view.areas, view.months) if passing(view, *place)]


def passes(view: View) -> list[pd.DataFrame]:
    """For one area, rows of `rse_results` that pass every such interval."""
    parts = []
    for month in view.months:
        if kinds := passing(view, view.area, month):
            starts = interval_starts([month], view.zone(), 15)
            days, hours = trade_day_and_hour(starts, view.zone())
            grid = pd.DataFrame({"interval_start": starts, "trade_day": day_column(days), "hour_ending": hours})
            for (run, test), direction in product(kinds, DIRECTIONS):
                keys = {"area": view.area, "month": month, "run": run, "test": test, "direction": direction}
                parts.append(grid.assign(**keys, failed=False))
    return parts


@lru_cache(maxsize=20_000)
def _kinds_of_result(path: Path) -> frozenset[tuple[str, str, bool]]:
    """Data files are named by their contents, so the answer never goes stale."""
    rows = duck.query("SELECT DISTINCT run, test, failed FROM f WHERE failed IS NOT NULL", f=Files([path], {}))
    return frozenset(rows.itertuples(index=False, name=None))
