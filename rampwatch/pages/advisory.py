"""What do the two advisory runs of the evaluation do to the market?"""

from rampwatch.engine.exhibits.advisory import pass_group, runs
from rampwatch.engine.exhibits.failures.choices import DIRECTION
from rampwatch.engine.exhibits.market.runs import MOVES
from rampwatch.engine.results.sufficiency.outcomes import SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import finding, public_part
from rampwatch.pages.widgets.controls import tabs, with_choices
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import headline, show


def draw(view: View) -> None:
    if view.data.source == "published":
        show(pass_group.COMPOSITION, view)
        show(runs.FIRST_INTERVAL, view.narrow(direction="up", first_interval_unit="count"))
        return
    if view.data.source == "imported" and not public_part.has_tests(view):
        public = "OASIS gives each run's flexibility requirement, shown below, but not who passed."
        public_part.say_private(view, "Who failed the T-75 and T-55 runs", public_part.for_tests(view), public)
        public_part.say_unproven(view, MOVES)
        finding.opening(view, MOVES)
        show(MOVES, view)
        return
    view = with_choices(view, [DIRECTION])
    finding.opening(view.narrow(first_interval_unit="count"), runs.FIRST_INTERVAL)
    # The pass-group is the whole footprint's, whichever areas the filter shows.
    everywhere = view.narrow(pass_group.COMPOSITION.areas(view.data))
    match tabs("First interval", "By run", "Pass-group", "Pass-group impact"):
        case "First interval":
            show(runs.FIRST_INTERVAL, view)
            show(runs.FAILED_HOURS, view)
        case "By run":
            show(runs.BY_RUN, view)
        case "Pass-group":
            headline(pass_group.COMPOSITION, everywhere)
            show(pass_group.COMPOSITION, everywhere)
        case "Pass-group impact":
            show(pass_group.IMPACT, everywhere)
            show(pass_group.INTERVALS, everywhere)


PAGE = Page(
    "Advisory runs",
    "advisory",
    "history",
    "Investigate",
    4,
    (runs.FIRST_INTERVAL, pass_group.COMPOSITION, MOVES),
    draw,
    settings=SETTINGS,
)
