"""Which areas failed the sufficiency tests, how often, by how much and why?"""

from typing import Any

import pandas as pd

from rampwatch.engine.areas import area_name
from rampwatch.engine.clock import clock_label
from rampwatch.engine.exhibits.failures.change import CHANGE
from rampwatch.engine.exhibits.failures.choices import DIRECTION, TEST
from rampwatch.engine.exhibits.failures.concurrence import CONCURRENCE
from rampwatch.engine.exhibits.failures.frequency import HEATMAP, MEASURE
from rampwatch.engine.exhibits.failures.hours import BY_HOUR
from rampwatch.engine.exhibits.failures.intervals import CELL, FAILED_INTERVALS, UTC_FORMAT
from rampwatch.engine.exhibits.failures.results import DISAGREEMENTS
from rampwatch.engine.exhibits.failures.waterfall import INTERVAL, WATERFALL
from rampwatch.engine.exhibits.market.day_ahead_failures import FAILURES as DAY_AHEAD_FAILURES
from rampwatch.engine.exhibits.market.runs import MOVES
from rampwatch.engine.months import month_label
from rampwatch.engine.reference import by_report
from rampwatch.engine.results.sufficiency.outcomes import SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import drill, finding, public_part, url
from rampwatch.pages.widgets.controls import slug, tabs, with_choices
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import show

# A reported failure can have capability to spare in our own figures.
_SIZES = {"requirement_mw": "Our requirement (MW)", "capability_mw": "Our capability (MW)"}
_FAILED_HEADINGS = {"hour_ending": "Hour ending", **_SIZES, "shortfall_mw": "Shortfall (MW)", "basis": "Basis"}
_DISAGREEMENT_HEADINGS = {
    "run": "Run",
    "test": "Test",
    "direction": "Direction",
    **_SIZES,
    "reported_failed": "Reported as failed",
    "recomputed_failed": "Recomputed as failed",
}
_REAL_TIME = ("By month", "Year on year", "Concurrence", "By hour", "Disagreements")
_PUBLIC = {"Day-ahead": public_part.day_ahead_results, "Market requirement": public_part.market_requirement}


def draw(view: View) -> None:
    if view.data.source == "imported" and not public_part.has_tests(view):
        public = "OASIS gives the day-ahead market's results, and the real-time flexibility requirement."
        public_part.say_private(view, "Who failed in real time", public_part.for_tests(view), public)
        _PUBLIC[tabs(*_PUBLIC)](view)
        return
    # The real-time headline and choices would mislead above the market's publications.
    if view.data.source != "published" and url.chosen_one("tab") in [slug(label) for label in _PUBLIC]:
        _PUBLIC[tabs(*_REAL_TIME, *_PUBLIC)](view)
        return
    view = with_choices(view, [TEST, DIRECTION])
    finding.opening(view.narrow(measure="frequency"), HEATMAP)
    if view.data.source == "published":
        _published(view)
        return
    match tabs(*_REAL_TIME, *_PUBLIC):
        case "By month":
            _by_month(with_choices(view, [MEASURE]))
        case "Year on year":
            show(CHANGE, view)
        case "Concurrence":
            show(CONCURRENCE, view)
        case "By hour":
            show(BY_HOUR, view)
        case "Disagreements":
            show(DISAGREEMENTS, view)
            if len(rows := drill.rows_behind(DISAGREEMENTS, view)):
                drill.list_intervals(rows, view, _DISAGREEMENT_HEADINGS, DIRECTION.choices)


def _published(view: View) -> None:
    if tabs("By month", "Year on year") == "Year on year":
        show(CHANGE, view)
        return
    # The two reports measure frequency differently, so each gets charts of its own.
    for months in by_report(view.months):
        for measure in ("frequency", "shortfall"):
            show(HEATMAP, view.narrow(months=months, measure=measure))


def _by_month(view: View) -> None:
    """The heatmap, the failed intervals of one of its cells, and the reasons for one of those."""
    drill.follow("chart", CELL, ",".join(drill.show_selectable(HEATMAP, view)))
    cells = drill.rows_behind(HEATMAP, view)
    if cells.empty:
        return
    cells = cells.sort_values("failed_intervals", ascending=False, kind="stable")
    labels = {
        f"{area},{month}": f"{area_name(area)}, {month_label(month)}: {_count(failed)}"
        for area, month, failed in cells[["area", "month", "failed_intervals"]].itertuples(index=False)
    }
    cell = drill.choose_among(CELL, labels, "Failed intervals of (or select a cell above)")
    area, _, month = cell.rpartition(",")
    _in_cell(view.narrow([area], [month], failure_cell=cell))


def _in_cell(view: View) -> None:
    drill.follow("chart", INTERVAL, ",".join(drill.show_selectable(FAILED_INTERVALS, view)))
    failed = drill.rows_behind(FAILED_INTERVALS, view)
    if failed.empty:
        return
    failed = failed.sort_values("shortfall_mw", ascending=False, kind="stable")
    starts = list(failed["interval_start"].dt.strftime(UTC_FORMAT))
    key = "-".join(view.settings[setting.name] for setting in (TEST, DIRECTION, CELL))
    selected = drill.list_intervals(
        failed, view, _FAILED_HEADINGS, key=key, on_select="rerun", selection_mode="single-row"
    )
    drill.follow("list", INTERVAL, next((starts[row] for row in selected.selection.rows if row < len(starts)), None))
    labels = dict(zip(starts, (clock_label(start, view.zone()) for start in failed["interval_start"]), strict=True))
    start = drill.choose_among(INTERVAL, labels, "Why it failed at (or select a point or row above)")
    show(WATERFALL, view.narrow(failure_interval=start))


def _count(failed: Any) -> str:
    return "unknown" if pd.isna(failed) else f"{failed:,.0f} failed"


PAGE = Page(
    "Failures",
    "failures",
    "grid_on",
    "Monitor",
    1,
    (HEATMAP, DAY_AHEAD_FAILURES, MOVES),
    draw,
    months=15,
    settings=SETTINGS,
)
