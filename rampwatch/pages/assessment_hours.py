"""In which five hours is load highest, and is that changing?"""

import streamlit as st

from rampwatch.engine.exhibits.assessment_hours import shapes, top_hours, windows
from rampwatch.engine.exhibits.flex import printed
from rampwatch.engine.results.flex.settings import READINGS
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.flexibility import LOAD_FORECAST
from rampwatch.pages.widgets import finding, layout, url
from rampwatch.pages.widgets.controls import one_area, pick, tabs
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import show


def draw(view: View) -> None:
    if view.data.source == "published":
        finding.opening(view, top_hours.TOP_HOURS)
        show(top_hours.TOP_HOURS, view)
        for exhibit in (printed.TABLE_9, printed.TABLE_10):
            show(exhibit, view.narrow(months=exhibit.months(view.data)))
        return
    view = one_area(view.narrow(view.areas or view.data.entities(LOAD_FORECAST)))
    finding.opening(view, top_hours.TOP_HOURS)
    every_year = view.narrow(months=windows.SEASONS.months(view.data, view.areas))
    match tabs("Top hours", "Forecast", "Seasons", "Load shapes"):
        case "Top hours":
            show(top_hours.TOP_HOURS, view)
            if view.months:
                show(windows.WINDOWS, view)
        case "Forecast":
            view = _forecast_year(view)
            show(top_hours.FORECAST_TOP_HOURS, view)
            if view.months:
                show(windows.FORECAST_WINDOWS, view)
        case "Seasons":
            show(windows.SEASONS, every_year)
        case "Load shapes":
            show(shapes.SHAPES, every_year)


def _forecast_year(view: View) -> View:
    """One year of the forecast, at first the one after the actuals."""
    months = view.data.months(LOAD_FORECAST, view.areas)
    if not (years := sorted({month[:4] for month in months})):
        return view.narrow(months=[])
    default = next((year for year in years if year > max(view.months, default="")[:4]), years[-1])
    year = pick("load_year", years, default)
    with layout.current().choices().container(key="inline-year", width="content"):
        st.selectbox("Forecast year", years, width=200, **url.bind("load_year", year, default=default))
    return view.narrow(months=[month for month in months if month.startswith(year)])


PAGE = Page(
    "Assessment hours",
    "assessment-hours",
    "schedule",
    "Studies",
    1,
    (top_hours.TOP_HOURS,),
    draw,
    months=12,
    settings=READINGS,
)
