"""One area's whole story."""

from rampwatch.engine.exhibits.core.catalogue import find_exhibit
from rampwatch.engine.exhibits.overview import measures
from rampwatch.engine.exhibits.overview.figures import FIGURES
from rampwatch.engine.results.view import View
from rampwatch.pages.overview import EXHIBITS, point_elsewhere
from rampwatch.pages.widgets.attention import attention_list, opening
from rampwatch.pages.widgets.controls import one_area
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import show

_STORY = ("area-failures", "uncertainty-bands", "limit-binding", "aet-summary", "conformance-by-hour")
_PUBLISHED = ("area-failures", "uncertainty-performance", "aet-summary", "conformance-summary")


def draw(view: View) -> None:
    view = one_area(view)
    if view.data.source == "published":
        for name in _PUBLISHED:
            show(find_exhibit(name), view)
        return
    if FIGURES.missing(view.data):
        point_elsewhere(view)
        return
    view = opening(view)
    attention_list(view)
    for name in _STORY:
        show(find_exhibit(name), view)


PAGE = Page("Area profile", "area-profile", "badge", "Today", 2, EXHIBITS, draw, settings=measures.SETTINGS)
