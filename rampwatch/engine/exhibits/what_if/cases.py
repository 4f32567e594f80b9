"""The actual case and the scenario, with notes on what their comparison assumes and leaves out."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from rampwatch.engine.areas import areas_label
from rampwatch.engine.exhibits.failures.counting import tally as test_tally
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.conformance import areas_with_pumps
from rampwatch.engine.results.sufficiency.counts import EITHER, of_test
from rampwatch.engine.results.sufficiency.footprint import supplying_areas
from rampwatch.engine.results.view import View
from rampwatch.engine.results.what_if import scenario
from rampwatch.engine.results.what_if.outcomes import CASES, Rerun, rerun
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.store.tables.transfers import CONFORMANCE
from rampwatch.engine.totals import Tally
from rampwatch.engine.words import counted

HELD_FIXED = "bids and dispatch held fixed"
CAVEAT = (
    "Bids, schedules, dispatch and transfers are held fixed: an area that knew of the rule might have acted "
    "otherwise. Only what is known in both cases is compared."
)


def with_scenario(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    """Every row names its scenario, so that a CSV stands alone."""
    if not scenario.changed(view):
        view.note("Nothing is changed, so the scenario equals the actual outcome. The scenario settings change it.")
    return rows.assign(scenario=f"{scenario.description(view)} ({HELD_FIXED})")


def note_uncertainty(view: View) -> None:
    if not scenario.changes_uncertainty(view):
        return
    if supplying := supplying_areas(view):
        view.note(
            f"{areas_label(supplying)}: where the market supplied its uncertainty, the scenario moves it by the "
            "change in our own."
        )
    if view[scenario.METHOD] == "challenger":
        view.note(
            "The challenger is rampwatch's own method, not a market rule. Rule set and training do not affect it."
        )


def outcomes(view: View) -> Rerun:
    """The tests in both cases, with notes on what the comparison assumes and leaves out."""
    for lack in lacking(view):
        view.note(lack, Kind.GAP)
    found = rerun(view)
    note_uncertainty(view)
    if scenario.changes_uncertainty(view):
        view.note("The diversity benefit is pooled again. One that the market supplied moves by the change in ours.")
    if len(unpooled := found.counts[found.counts["unpooled_intervals"] > 0]):
        view.note(
            f"{areas_label(unpooled['area'])}: where the footprint's forecasts are incomplete, the diversity benefit "
            "cannot be pooled again, and keeps its actual share of the uncertainty.",
            Kind.GAP,
        )
    if view[scenario.PUMP_LOAD] and (without := set(view.areas) - set(areas_with_pumps(view))):
        view.note(f"No pump load is reported for {areas_label(without)}, so none is counted there.")
    if silent := set(view.areas) - set(found.counts["area"]):
        view.note(f"{areas_label(silent)}: no results of the final (T-40) run in these months.")
    tests = found.counts[found.counts["test"] != EITHER]
    if len(gaps := tests[tests["unknown_intervals"] > 0]):
        failures = gaps["left_out_failures"].sum()
        total = tests["unknown_intervals"].sum() + tests["compared_intervals"].sum()
        view.note(
            f"{areas_label(gaps['area'].unique())}: {gaps['unknown_intervals'].sum():,} of {total:,} test results, "
            f"{counted(failures, 'actual failure')} among them, are left out of both cases. In one "
            "or both, a term is missing, or a reported result does not show how near it was.",
            Kind.GAP,
        )
    return found


def tally(view: View, direction: str) -> Tally:
    """The intervals in which it is known, in both cases, whether either test failed."""
    actual, own = test_tally(view, EITHER, direction), of_test(rerun(view).counts, EITHER, direction)
    found = actual.left_out(actual.known - own["compared_intervals"].sum())
    return replace(found, assumed=min(found.assumed + int(own["unpooled_intervals"].sum()), found.known))


def lacking(view: View) -> Iterator[str]:
    """A sentence on each table that the scenario reads and some area does not have."""
    read = [FORECASTS] if scenario.changes_uncertainty(view) else []
    read += [CONFORMANCE] if view[scenario.CONFORMANCE_COUNTED] != "off" else []
    for table in read:
        stored = {area for area, _, _ in view.data.partitions(table, view.areas, view.months)}
        if absent := set(view.areas) - stored:
            yield f"This scenario needs the table {table.name}, which has nothing for {areas_label(absent)}."


def left_out(view: View, direction: str) -> str:
    """For a headline, whose actual figure is then lower than on other pages."""
    count = of_test(rerun(view).counts, EITHER, direction)["left_out_failures"].sum()
    return f"\n{counted(count, 'actual failure')} left out, as unknown in the scenario" if count else ""


def both(*names: str) -> tuple[str, ...]:
    """Column names for the two cases."""
    return tuple(f"{case}_{name}" for name in names for case in CASES)
