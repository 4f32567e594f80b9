"""Did the uncertainty requirement cover what happened?"""

import streamlit as st

from rampwatch.engine.exhibits.uncertainty import (
    challenger,
    confidence,
    hourly,
    informative,
    interval_rows,
    lead_time,
    market,
    performance,
    printed,
    savings,
)
from rampwatch.engine.exhibits.uncertainty.requirements import REQUIREMENTS
from rampwatch.engine.exhibits.uncertainty.thresholds import THRESHOLDS
from rampwatch.engine.reference import by_report
from rampwatch.engine.results.sufficiency.footprint import supplying_areas
from rampwatch.engine.results.uncertainty import SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import finding, navigation, public_part
from rampwatch.pages.widgets.controls import one_area, tabs
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import headline, show


def draw(view: View) -> None:
    if view.data.source == "published":
        finding.opening(view, performance.PERFORMANCE)
        # Each report has a chart of its own, the later first.
        for months in by_report(view.months):
            show(performance.PERFORMANCE, view.narrow(months=months))
        for exhibit in printed.TABLES:
            show(exhibit, view)
        return
    public = "With public data, the method settings let the binding forecasts stand in, which understates it."
    public_part.say_private(view, "Net load uncertainty", public_part.for_uncertainty(view), public)
    finding.opening(view, performance.PERFORMANCE)
    match tabs("By hour", "Over time", "Errors", "Thresholds", "Coverage", "Lead time", "Mosaic skill", "Challenger"):
        case "By hour":
            show(hourly.BANDS, one_area(view))
        case "Over time":
            show(REQUIREMENTS, one_area(view))
        case "Errors":
            view = one_area(view)
            show(hourly.ERRORS, view)
            show(hourly.BY_COMPONENT, view)
        case "Thresholds":
            show(THRESHOLDS, view)
        case "Coverage":
            show(performance.PERFORMANCE, view)
            show(performance.MEANS, view)
            show(performance.EXCEEDANCE, view)
            if areas := supplying_areas(view):
                show(market.DIFFERENCE, view.narrow(areas))
        case "Lead time":
            show(lead_time.BY_INTERVAL, view)
        case "Mosaic skill":
            st.subheader("Is mosaic informative?", anchor=False)
            headline(informative.SKILL, view)
            show(informative.SKILL, view)
            show(confidence.BY_AREA, view)
            show(confidence.BY_HOUR, one_area(view))
            show(informative.SIGNIFICANCE, view)
        case "Challenger":
            _challenger(view)


def _challenger(view: View) -> None:
    headline(savings.SAVINGS, view)
    show(savings.SAVINGS, view)
    if st.button("Failures and assistance cost, had the challenger been the rule", icon=":material/alt_route:"):
        navigation.go("what-if", whatif_method=["challenger"])
    show(savings.CURVES, view)
    view = one_area(view)
    headline(challenger.COMPARISON, view)
    for exhibit in (challenger.COMPARISON, challenger.BY_HOUR, challenger.REQUIREMENTS):
        show(exhibit, view)


PAGE = Page(
    "Uncertainty",
    "uncertainty",
    "ssid_chart",
    "Monitor",
    2,
    (performance.PERFORMANCE,),
    draw,
    settings=(interval_rows.DAYS, *SETTINGS),
)
