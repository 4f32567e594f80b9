"""The overview's measures, each read for a period as a whole and for each of its areas."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import NamedTuple

from rampwatch.engine.exhibits.assistance.summary import SUMMARY as AET_SUMMARY
from rampwatch.engine.exhibits.overview import day_ahead, measures
from rampwatch.engine.months import period_label
from rampwatch.engine.results import coverage
from rampwatch.engine.results.sufficiency import counts
from rampwatch.engine.results.view import View
from rampwatch.engine.totals import Tally, marked, written

ByArea = Mapping[str, tuple[float, Tally]]


class Reading(NamedTuple):
    value: float
    tally: Tally
    areas: Collection[str]


class Measure(NamedTuple):
    label: str
    level: str
    change: str
    read: Callable[[View], tuple[float, Tally, Collection[str]] | None]
    """The parts of a `Reading`, or None where the period has nothing to measure."""
    by_area: Callable[[View], ByArea]
    """What `read` gives for each area alone, in one pass."""
    unit: str
    link: str
    """The page that explains it."""
    is_sum: bool = False
    is_share: bool = False
    has_target: bool = False
    """It should reach the coverage target. The others are better low."""

    def signs(self, tally: Tally) -> str:
        return tally.signs(is_sum=self.is_sum, is_share=self.is_share)

    def text(self, value: float, signs: str) -> str:
        return marked(written(value, self.level), signs)


def _failed_pct(direction: str, view: View) -> Reading | None:
    rows = counts.of_test(measures.failures(view), counts.EITHER, direction)
    return Reading(*counts.failed_pct(rows), set(rows["area"])) if len(rows) else None


def _failed_by_area(direction: str, view: View) -> ByArea:
    rows = counts.of_test(measures.failures(view), counts.EITHER, direction)
    return {area: counts.failed_pct(own) for area, own in rows.groupby("area")}


def _failures(direction: str) -> Measure:
    readers = partial(_failed_pct, direction), partial(_failed_by_area, direction)
    label, link = f"{direction.capitalize()}ward test failures", f"failures?direction={direction}"
    return Measure(label, "{:.2f}%", "{:+z.2f} points", *readers, "% of 15-minute intervals", link, is_share=True)


def _coverage_pct(view: View) -> Reading | None:
    days = coverage.daily(view)
    return Reading(*coverage.mean_pct(view), set(days["area"])) if len(days) else None


def _coverage_by_area(view: View) -> ByArea:
    return {area: coverage.of_days(days, view) for area, days in coverage.daily(view).groupby("area")}


def _aet_cost_usd(view: View) -> Reading | None:
    tested = set(measures.failures(view)["area"])
    if not tested or AET_SUMMARY.missing(view.data):
        return None
    if (rows := measures.assistance(view)).empty:
        view.note(f"{period_label(view.months)}: no opt-in is on record, so assistance energy cost nothing.")
        return Reading(0.0, Tally(), tested)
    return Reading(rows["cost_usd"].sum(min_count=1), Tally.of(rows), tested)


def _aet_by_area(view: View) -> ByArea:
    """The cost of each area that was opted in."""
    return {row["area"]: (row["cost_usd"], Tally.of(row)) for row in measures.assistance(view).to_dict("records")}


_PERCENT, _DOLLARS = ("{:.1f}%", "{:+z.1f} points"), ("${:,.0f}", "${:+z,.0f}")
# fmt: off
MEASURES = {
    "failed_up_pct": _failures("up"),
    "failed_down_pct": _failures("down"),
    "coverage_pct": Measure(
        "Uncertainty coverage", *_PERCENT, _coverage_pct, _coverage_by_area,
        "% of 5-minute errors covered", "uncertainty", has_target=True,
    ),
    "aet_cost_usd": Measure(
        "Assistance energy cost", *_DOLLARS, _aet_cost_usd, _aet_by_area,
        "Surcharge ($)", "assistance-energy", is_sum=True,
    ),
    "day_ahead_error_pct": Measure(
        "Day-ahead error, share of load", *_PERCENT, day_ahead.error_pct, day_ahead.error_by_area,
        "Mean absolute error (% of load)", "day-ahead?tab=league-table",
    ),
    "day_ahead_coverage_pct": Measure(
        "Day-ahead coverage", *_PERCENT, day_ahead.coverage_pct, day_ahead.coverage_by_area,
        "% of hourly errors covered", "day-ahead", has_target=True,
    ),
}
# fmt: on
