"""What would have happened under other rules?"""

import streamlit as st

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.conformance import pumps
from rampwatch.engine.exhibits.core.exhibit import Metric
from rampwatch.engine.exhibits.what_if import consequences, coverage, failures, shared
from rampwatch.engine.results import assistance
from rampwatch.engine.results.view import View
from rampwatch.engine.results.what_if import scenario
from rampwatch.pages.widgets.controls import tabs, with_settings
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import compute, metrics, show


def _scenario(view: View) -> View:
    with st.expander("Scenario", expanded=True):
        for settings in (scenario.OF_UNCERTAINTY, scenario.OF_TESTS, scenario.OF_AREA):
            view = with_settings(view, settings)
    st.caption(shared.CAVEAT)
    return view


def _findings(view: View) -> list[Metric]:
    """Those for which there is data. The charts say what the others lack."""
    # The headline covers both directions and tests, so the choice between them belongs to the charts.
    whole = view.narrow(None, None, **{s.name: s.default for s in failures.FAILURES.settings if s.selects})
    found = []
    for exhibit in (failures.FAILURES, coverage.COVERAGE, consequences.COST):
        try:
            found += compute(exhibit, whole).metrics()
        except RampwatchError:
            continue
    return found


def draw(view: View) -> None:
    if view.data.source == "published":
        show(failures.FAILURES, view)
        return
    view = _scenario(view)
    metrics(_findings(view))
    match tabs("Failures", "Coverage", "Limits", "Cost", "Extra MW"):
        case "Failures":
            show(failures.FAILURES, view)
            show(failures.INTERVALS, view)
        case "Coverage":
            show(coverage.COVERAGE, view)
        case "Limits":
            show(consequences.LIMITS, view)
        case "Cost":
            show(consequences.COST, view)
        case "Extra MW":
            show(failures.EXTRA, view)


# Naming the pump load exhibit makes the simulated market build its conformance, which a scenario may read.
PAGE = Page(
    "What-if",
    "what-if",
    "alt_route",
    "Today",
    5,
    (failures.FAILURES, coverage.COVERAGE, consequences.COST, pumps.PASSES),
    draw,
    settings=assistance.SETTINGS,
)
