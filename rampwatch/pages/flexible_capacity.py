"""How much flexible capacity is needed, of which kind, from whom and in which hours?"""

from dataclasses import replace

import streamlit as st

from rampwatch.engine.exhibits.flex import allocation, buildout, comparisons, must_offer, need, printed, ramps, years
from rampwatch.engine.exhibits.quality import ACTUALS_QUALITY, series_label
from rampwatch.engine.results.flex import settings
from rampwatch.engine.results.flex.plan import can_project
from rampwatch.engine.results.screened import SCREENING
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import finding, layout
from rampwatch.pages.widgets.controls import one_area, tabs, with_choices, with_settings
from rampwatch.pages.widgets.drill import rows_behind
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import show

_GROWTH = (*settings.TYPED_PROJECTION, *settings.INSTALLED.values())
_YEAR = replace(
    settings.CASE, default="study", choices={k: label for k, label in settings.CASE.choices.items() if k != "auto"}
)
_LISTED = {
    "series": "Series",
    "kind": "Kind",
    "minutes": "Minutes",
    "value_mw": "Reading (MW)",
    "neighbours_mw": "Readings beside it (MW)",
}
_COMPUTED = {
    "Need": (need.NEED, need.UNADJUSTED, need.SHARES),
    "Years": (years.NEED_BY_YEAR, years.RAMPS_BY_YEAR, years.SHARES_BY_YEAR),
    "Ramps": (ramps.DAY, ramps.DAILY, ramps.CONTRIBUTIONS),
    "Comparisons": (comparisons.ACCURACY, comparisons.STUDIES, comparisons.CURTAILMENT),
    "Allocation": (allocation.ALLOCATION, allocation.CATEGORIES),
    "Must-offer": (must_offer.START_HOURS, must_offer.MUST_OFFER),
    "Build-out": (buildout.BY_MONTH, buildout.YEAR_END),
    "Screening": (ACTUALS_QUALITY,),
}
_PUBLISHED = {
    "Need": (need.NEED, printed.ATTACHMENT_B_NEED, need.SHARES),
    "Years": (printed.TABLE_3,),
    "Ramps": (ramps.CONTRIBUTIONS, printed.TABLE_4),
    "Allocation": (allocation.CATEGORIES, printed.TABLE_5, printed.ATTACHMENT_B_ALLOCATION),
    "Must-offer": (must_offer.START_HOURS, must_offer.MUST_OFFER),
    "Build-out": (printed.TABLE_1,),
}


def draw(view: View) -> None:
    if view.data.source == "published":
        sections, view = _PUBLISHED, view.narrow(flex_year="auto", allocate_to="authority")
    else:
        sections, view = _COMPUTED, _with_year(view)
    finding.opening(view, need.NEED)
    tab = tabs(*sections)
    for exhibit in sections[tab]:
        show(exhibit, view)
    if tab == "Screening":
        _list_set_aside(view)


def _list_set_aside(view: View) -> None:
    rows = rows_behind(ACTUALS_QUALITY, view)
    if len(rows := rows[rows["is_bad"].astype(bool)].sort_values("start")):
        st.markdown("**Readings set aside**" if view[SCREENING] else "**Readings that screening would set aside**")
        listed = rows[list(_LISTED)].rename(columns=_LISTED)
        starts = rows["start"].dt.tz_convert(view.zone()).dt.strftime("%Y-%m-%d %H:%M %Z")
        listed.insert(0, "Start", starts)
        listed["Series"] = listed["Series"].map(series_label)
        in_mw = {name: st.column_config.NumberColumn(format="%,.0f") for name in listed if name.endswith("(MW)")}
        st.dataframe(listed, hide_index=True, placeholder="n/a", column_config=in_mw)


def _with_year(view: View) -> View:
    """Opens on the study year where there is something to project by."""
    view = one_area(view)
    with layout.current().choices().popover("Growth and added MW"):
        view = with_settings(view, _GROWTH, horizontal=False)
    return with_choices(view, [_YEAR]) if can_project(view) else view.narrow(flex_year="actual")


PAGE = Page(
    "Flexible capacity",
    "flexible-capacity",
    "stacked_bar_chart",
    "Monitor",
    5,
    (need.NEED,),
    draw,
    months=12,
    settings=(*settings.READINGS, settings.MSSC, settings.EPSILON),
)
