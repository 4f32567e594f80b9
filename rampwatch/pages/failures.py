"""Which areas failed the sufficiency tests, how often and by how much?"""

from rampwatch.engine.exhibits.failures.frequency import DIRECTION, HEATMAP, TEST
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets.controls import with_settings
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import headline, show


def draw(view: View) -> None:
    view = with_settings(view, [TEST, DIRECTION])
    headline(HEATMAP, view.narrow(measure="frequency"))
    # The two reports measure frequency differently, so each gets charts of its own.
    periods = [[m for m in view.months if m >= "2024"], [m for m in view.months if m < "2024"]]
    for months in [months for months in periods if months] or [[]]:
        for measure in ("frequency", "shortfall"):
            show(HEATMAP, view.narrow(months=months, measure=measure))


PAGE = Page("Failures", "failures", "grid_on", "Who failed?", 1, (HEATMAP,), draw)
