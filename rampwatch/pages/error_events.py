"""How large and how long were the day-ahead forecast's misses, and what came with them?"""

from rampwatch.engine.exhibits.error_events import consequences, durations, events, hours
from rampwatch.engine.results.screened import SCREENING_SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import finding
from rampwatch.pages.widgets.controls import tabs
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import show
from rampwatch.pages.widgets.zonal import opening


def draw(view: View) -> None:
    if view.data.source == "published":
        finding.opening(view, consequences.ACTIONS)
        for exhibit in (consequences.ACTIONS, durations.BY_ENERGY, events.SAMPLE_DAY):
            show(exhibit, view)
        return
    view = opening(view, events.EVENTS, hours.BALANCE)
    sections = {
        "Timeline": (events.EVENTS, hours.BALANCE),
        "Over contingency": (hours.BEYOND_CONTINGENCY,),
        "Durations": (durations.DURATIONS, durations.BY_ENERGY),
        "Largest": (events.LARGEST, events.HOURLY),
        "Actions and prices": (consequences.ACTIONS, consequences.SHORTAGES),
    }
    for exhibit in sections[tabs(*sections)]:
        show(exhibit, view)


PAGE = Page(
    "Forecast error events",
    "error-events",
    "timeline",
    "Investigate",
    5,
    (events.EVENTS, durations.BY_ENERGY),
    draw,
    months=12,
    settings=(hours.CONTINGENCY, *SCREENING_SETTINGS),
)
