"""How much reserve would cover forecast error, and what would a shortage of it cost?"""

import streamlit as st

from rampwatch.engine.exhibits.reserves import assumptions, backtests, coverage, curves, requirements
from rampwatch.engine.exhibits.reserves.statistics import STATISTICS
from rampwatch.engine.results.reserves.composite import SETTINGS
from rampwatch.engine.results.screened import SCREENING_SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import finding
from rampwatch.pages.widgets.controls import tabs
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import show
from rampwatch.pages.widgets.zonal import opening


def draw(view: View) -> None:
    if view.data.source == "published":
        finding.opening(view, STATISTICS)
        for exhibit in (STATISTICS, curves.CURVES, curves.PRINTED_STEPS):
            show(exhibit, view)
        st.caption("NYISO shows its back-tests as pictures, without figures to quote.")
        return
    view = opening(view, requirements.REQUIREMENTS, coverage.COVERAGE)
    sections = {
        "Requirements": (requirements.REQUIREMENTS, requirements.CONTRIBUTIONS),
        "Statistics": (STATISTICS,),
        "Coverage": (coverage.COVERAGE, coverage.MONTHLY),
        "Back-tests": (backtests.TRADEOFF, backtests.BACKTEST, backtests.DAILY),
        "Assumptions": (assumptions.NORMALITY, assumptions.CORRELATION),
        "Demand curves": (curves.CURVES, curves.SHORTAGE_PRICE),
    }
    for exhibit in sections[tabs(*sections)]:
        show(exhibit, view)


PAGE = Page(
    "Uncertainty reserves",
    "uncertainty-reserves",
    "shield",
    "Studies",
    2,
    (STATISTICS,),
    draw,
    months=12,
    settings=(*SETTINGS, *SCREENING_SETTINGS),
)
