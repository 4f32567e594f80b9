"""How far do day-ahead forecasts miss, does a requirement cover it, and what does pooling save?"""

from collections.abc import Sequence

import streamlit as st

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.day_ahead import accuracy, bands, diversity, misses, monthly, performance
from rampwatch.engine.months import month_label
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import drill, finding, layout, url
from rampwatch.pages.widgets.controls import one_area, pick, tabs
from rampwatch.pages.widgets.notes import warn
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import compute, headline, show


def draw(view: View) -> None:
    try:
        found = compute(performance.PERFORMANCE, view)
    except RampwatchError:
        show(performance.PERFORMANCE, view)
        return
    finding.say([found])
    match tabs("Coverage", "By month", "Over time", "League table", "Largest misses", "Pooling"):
        case "Coverage":
            drill.show_linked(performance.PERFORMANCE, view, "over-time")
            warn(accuracy.one_sided(found.view))
            show(performance.SCORES, view)
        case "By month":
            _by_month(view)
        case "Over time":
            view = one_area(view)
            _hours(view.narrow(months=_one_month(view)))
            show(performance.BY_HOUR, view)
        case "League table":
            show(accuracy.ACCURACY, view)
        case "Largest misses":
            _largest_misses(view)
        case "Pooling":
            st.caption("The group is the areas chosen above.")
            headline(diversity.DIVERSITY, view)
            show(diversity.DIVERSITY, view)
            show(diversity.MEMBERS, view)


def _one_month(view: View) -> Sequence[str]:
    """A year of hours is a blur, so the charts open on the latest month."""
    options = {month: month_label(month) for month in reversed(view.months)} | {"all": "All months"}
    month = pick("hours_of", list(options), next(iter(options)), quiet=True)
    layout.current().choices().selectbox(
        "Month to chart", list(options), format_func=options.__getitem__, width=140, label_visibility="collapsed",
        **url.bind("hours_of", month),
    )  # fmt: skip
    return view.months if month == "all" else [month]


def _hours(view: View) -> None:
    show(bands.REQUIREMENTS, view)
    show(bands.CHALLENGER, view)


def _by_month(view: View) -> None:
    area, month = [*drill.show_selectable(monthly.BY_MONTH, view), None, None][:2]
    if area in view.areas and month in view.months:
        _hours(view.narrow([area], [month]))
    else:
        st.caption("Select a cell to see its hours.")


def _largest_misses(view: View) -> None:
    """The list, and the day of whichever miss the viewer picks."""
    drill.follow("chart", misses.DAY, next(iter(drill.show_selectable(misses.MISSES, view)), None))
    if len(rows := drill.rows_behind(misses.MISSES, view)):
        day = drill.choose_among(misses.DAY, misses.day_choices(rows), "Day to open (or select a bar above)")
        show(misses.ONE_DAY, view.narrow([day.rpartition(",")[0]], miss_day=day))


PAGE = Page(
    "Day-ahead",
    "day-ahead",
    "event_upcoming",
    "Investigate",
    2,
    (performance.PERFORMANCE,),
    draw,
    months=12,
    settings=performance.SETTINGS,
)
