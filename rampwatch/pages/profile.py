"""One area's whole story."""

from collections.abc import Sequence

from rampwatch.engine.exhibits.core.catalogue import find_exhibit
from rampwatch.engine.exhibits.overview import measures
from rampwatch.engine.exhibits.overview.figures import FIGURES
from rampwatch.engine.results.view import View
from rampwatch.pages.overview import EXHIBITS, point_elsewhere
from rampwatch.pages.widgets.attention import attention_list, opening
from rampwatch.pages.widgets.controls import one_area
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import show

_REAL_TIME = ("area-failures", "uncertainty-bands", "limit-binding", "aet-summary", "conformance-by-hour")
_DAY_AHEAD = ("day-ahead-scores", "day-ahead-by-hour", "day-ahead-requirements", "day-ahead-day")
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
    for name in _story(view):
        exhibit = find_exhibit(name)
        # A profile is read, not tuned: these exhibits' many settings are on their own pages.
        fixed = {} if name in _REAL_TIME else {s.name: s.default for s in exhibit.settings}
        show(exhibit, view.narrow(None, None, **{**fixed, **view.settings}))


def _story(view: View) -> Sequence[str]:
    """An area with public data alone gets what that allows, and no row of empty real-time charts."""
    day_ahead, ramps = (
        [name for name in names if view.area in find_exhibit(name).areas(view.data)]
        for names in (_DAY_AHEAD, ["flex-daily-ramps"])
    )
    return [*_REAL_TIME, *day_ahead] if measures.has_real_time(view) else [*day_ahead, *ramps]


PAGE = Page("Area profile", "area-profile", "badge", "Investigate", 1, EXHIBITS, draw, settings=measures.SETTINGS)
