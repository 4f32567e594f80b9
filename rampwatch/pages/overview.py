"""What needs attention this morning?"""

import streamlit as st

from rampwatch.engine.discovery import declared
from rampwatch.engine.exhibits.day_ahead.accuracy import ACCURACY
from rampwatch.engine.exhibits.failures.frequency import HEATMAP
from rampwatch.engine.exhibits.overview import measures
from rampwatch.engine.exhibits.overview.attention import ATTENTION
from rampwatch.engine.exhibits.overview.figures import FIGURES
from rampwatch.engine.exhibits.uncertainty.performance import PERFORMANCE
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets.attention import attention_list, opening
from rampwatch.pages.widgets.controls import tabs
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import headline, show

EXHIBITS = (FIGURES, HEATMAP, PERFORMANCE, *measures.EXHIBITS)


def draw(view: View) -> None:
    if view.data.source == "published":
        flexibility = view.narrow(test="flexibility", direction="up", measure="frequency")
        headline(PERFORMANCE, view)
        show(HEATMAP, flexibility)
        show(PERFORMANCE, view)
        return
    if FIGURES.missing(view.data):
        point_elsewhere(view)
        return
    view = opening(view)
    match tabs("Needs attention", "As charts"):
        case "Needs attention":
            attention_list(view)
            if not measures.has_real_time(view) and not ACCURACY.missing(view.data):
                show(ACCURACY, view)
        case "As charts":
            show(FIGURES, view)
            show(ATTENTION, view)


def point_elsewhere(view: View) -> None:
    """For a workspace with nothing that the overview measures."""
    st.info(
        "This page needs test results, forecasts, transfers or conformance. EIA-930's public files are enough. "
        "Import them on the "
        "[Data page](data), or choose the simulated market in the sidebar."
    )
    for page in declared("rampwatch.pages", Page):
        if page.group != PAGE.group and not page.own_workspace and not page.exhibits[0].missing(view.data):
            st.markdown(f"Your workspace has data for [{page.title}]({page.url}?data=workspace).")


PAGE = Page("Overview", "overview", "wb_twilight", "", 1, EXHIBITS, draw, settings=measures.SETTINGS)
