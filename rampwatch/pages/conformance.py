"""How far did the load in the market differ from the load that was tested?"""

from rampwatch.engine.exhibits.conformance import alerts, bridge, hourly, pumps, summary
from rampwatch.engine.exhibits.market.adjustments import ADJUSTMENTS
from rampwatch.engine.results.sufficiency.outcomes import SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import finding, public_part
from rampwatch.pages.widgets.controls import one_area, tabs
from rampwatch.pages.widgets.drill import show_intervals
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import headline, show

_PUMP_HEADINGS = {
    "test": "Test",
    "pump_load_mw": "Pump load (MW)",
    "margin_mw": "Margin without it (MW)",
    "added_requirement_mw": "Added to the requirement (MW)",
    "shortfall_mw": "Shortfall (MW)",
}


def draw(view: View) -> None:
    public = "OASIS gives the California ISO's hour-ahead adjustments and their reasons."
    public_part.say_private(view, "Real-time conformance", public_part.for_conformance(view), public)
    finding.opening(view, summary.SUMMARY)
    if view.data.source == "published":
        show(summary.FREQUENCY, view)
        show(summary.SUMMARY, view)
        return
    match tabs("By hour", "All areas", "Frequency and size", "Reasons", "Demand gap", "Pump load", "Emergency alerts"):
        case "By hour":
            view = one_area(view)
            show(hourly.BY_HOUR, view)
            show(hourly.DISTRIBUTION, view)
        case "All areas":
            show(hourly.BY_AREA, view)
        case "Frequency and size":
            show(summary.FREQUENCY, view)
            show(summary.SUMMARY, view)
        case "Reasons":
            public_part.say_unproven(view, ADJUSTMENTS)
            show(ADJUSTMENTS, view)
        case "Demand gap":
            show(bridge.BRIDGE, one_area(view))
        case "Pump load":
            headline(pumps.PASSES, view)
            show(pumps.PASSES, view)
            show_intervals(pumps.INTERVALS, view, _PUMP_HEADINGS)
        case "Emergency alerts":
            headline(alerts.ALERTS, view)
            show(alerts.ALERTS, view)


PAGE = Page(
    "Load conformance",
    "load-conformance",
    "tune",
    "Monitor",
    4,
    (summary.SUMMARY, ADJUSTMENTS),
    draw,
    settings=SETTINGS,
)
