"""What did assistance energy transfers add, and what did they cost?"""

from rampwatch.engine.exhibits.assistance import optins, over_time, summary
from rampwatch.engine.exhibits.market.limits import AT_LIMIT
from rampwatch.engine.results.assistance import SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import finding, public_part
from rampwatch.pages.widgets.controls import tabs
from rampwatch.pages.widgets.drill import show_intervals, show_linked
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import show

_HEADINGS = {
    "shortfall_mw": "Shortfall (MW)",
    "base_import_mw": "Base (MW)",
    "limit_mw": "Limit (MW)",
    "net_import_mw": "Net import (MW)",
    "added_mw": "Added (MW)",
    "aet_credit_mw": "Credit (MW)",
    "quantity_mw": "Charged (MW)",
    "price_usd_per_mwh": "Price ($/MWh)",
    "cost_usd": "Cost ($)",
}


def draw(view: View) -> None:
    public = "OASIS gives only the transfers and their limits, which do not show what assistance added or cost."
    public_part.say_private(view, "Assistance energy", public_part.for_assistance(view), public)
    if summary.SUMMARY.missing(view.data) and not AT_LIMIT.missing(view.data) and optins.CALENDAR.missing(view.data):
        public_part.published_limits(view)
        return
    finding.opening(view, summary.SUMMARY)
    if view.data.source == "published":
        for exhibit in (summary.COST, summary.SUMMARY, summary.ADDED, optins.CALENDAR):
            show(exhibit, view)
        return
    match tabs("Summary", "Opt-ins", "Imports added", "Cost", "Ledger"):
        case "Summary":
            if not summary.COST.missing(view.data):
                show_linked(summary.COST, view, "ledger")
            show(summary.SUMMARY, view)
        case "Opt-ins":
            show(optins.CALENDAR, view)
        case "Imports added":
            show_linked(summary.ADDED, view, "ledger")
        case "Cost":
            show_linked(summary.COST, view, "ledger")
            show(over_time.BY_MONTH, view)
        case "Ledger":
            show_intervals(over_time.LEDGER, view, _HEADINGS)


PAGE = Page(
    "Assistance energy",
    "assistance-energy",
    "payments",
    "Monitor",
    3,
    (summary.SUMMARY, AT_LIMIT),
    draw,
    settings=SETTINGS,
)
