"""One area's whole story."""

from collections.abc import Sequence

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits.core.answer import answer
from rampwatch.engine.exhibits.core.catalogue import find_exhibit
from rampwatch.engine.exhibits.overview import cards, measures, printed
from rampwatch.engine.exhibits.overview.figures import FIGURES
from rampwatch.engine.exhibits.overview.morning import EXHIBITS
from rampwatch.engine.exhibits.overview.profile import AREA_FAILURES
from rampwatch.engine.months import period_label
from rampwatch.engine.results.view import View
from rampwatch.pages.overview import point_elsewhere
from rampwatch.pages.widgets import drill, layout, links
from rampwatch.pages.widgets.attention import attention_heading, attention_list, headline_cards
from rampwatch.pages.widgets.controls import one_area
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import show
from rampwatch.pages.widgets.text import plain

_REAL_TIME = ("uncertainty-bands", "limit-binding", "aet-summary", "conformance-by-hour")
_DAY_AHEAD = ("day-ahead-scores", "day-ahead-by-hour", "day-ahead-requirements", "day-ahead-day")
_PUBLISHED = ("uncertainty-performance", "aet-summary", "conformance-summary")


def draw(view: View) -> None:
    view = one_area(view, first=_most_failing(view))
    if view.data.source == "published":
        if view.months:
            _say(printed.of_area(view))
        _failures(view)
        for name in _PUBLISHED:
            show(find_exhibit(name), view)
        return
    if FIGURES.missing(view.data) or not view.months:
        point_elsewhere(view)
        return
    layout.current().room = 430  # The cards stand above the chart.
    with headline_cards(view) as figures:
        said = [f"{m.label.partition(',')[0].lower()} {m.value}" for m in figures.metrics()[:3]]
        whose = area_name(view.area) + (" in the simulated market" if view.data.source == "simulated" else "")
        _say(f"{whose}, {period_label(view.months)}: {', '.join(said) or 'no headline figure'}.")
    if measures.has_real_time(view):
        _failures(view)
    attention_list(attention_heading(view))
    for name in _story(view):
        exhibit = find_exhibit(name)
        # A profile is read, not tuned: these exhibits' many settings are on their own pages.
        fixed = {} if name in _REAL_TIME else {s.name: s.default for s in exhibit.settings}
        show(exhibit, view.narrow(None, None, **{**fixed, **view.settings}))


def _say(sentence: str) -> None:
    layout.current().top.markdown(plain(sentence))


def _most_failing(view: View) -> str:
    """California ISO hardly ever fails, so its published profile would open on an empty chart."""
    if view.data.source != "published":
        return "CISO"
    rates = answer(AREA_FAILURES, view).rows.groupby("area")["failed_pct"].sum()
    return rates.idxmax() if len(rates) else "CISO"


def _failures(view: View) -> None:
    """Selecting a bar opens that month's failed intervals, or the report's heatmap."""
    if bar := drill.show_selectable(AREA_FAILURES, cards.trailing(view)):
        links.open_failures(*bar)


def _story(view: View) -> Sequence[str]:
    """An area with public data alone gets what that allows, and no row of empty real-time charts."""
    day_ahead, ramps = (
        [name for name in names if view.area in find_exhibit(name).areas(view.data)]
        for names in (_DAY_AHEAD, ["flex-daily-ramps"])
    )
    return [*_REAL_TIME, *day_ahead] if measures.has_real_time(view) else [*day_ahead, *ramps]


PAGE = Page("Area profile", "area-profile", "badge", "Investigate", 1, EXHIBITS, draw, settings=measures.SETTINGS)
