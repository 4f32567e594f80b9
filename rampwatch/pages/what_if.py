"""What would have happened under other rules?"""

from collections.abc import Iterable
from typing import Any

import streamlit as st

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.conformance import pumps
from rampwatch.engine.exhibits.core.exhibit import Metric
from rampwatch.engine.exhibits.what_if import consequences, coverage, failures, shared
from rampwatch.engine.results import assistance
from rampwatch.engine.results.view import View
from rampwatch.engine.results.what_if import scenario
from rampwatch.engine.settings import Setting
from rampwatch.pages.widgets import public_part
from rampwatch.pages.widgets.controls import tabs, with_settings
from rampwatch.pages.widgets.notes import warn
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import compute, metrics, show


def _scenario(view: View) -> View:
    with st.expander("Scenario", expanded=True):
        for settings in (scenario.OF_UNCERTAINTY, scenario.OF_TESTS, scenario.OF_AREA):
            view = with_settings(view, settings)
    st.caption(shared.CAVEAT)
    return view


def _at_default(view: View, settings: Iterable[Setting[Any]]) -> View:
    return view.narrow(None, None, **{setting.name: setting.default for setting in settings})


def _findings(view: View) -> list[Metric]:
    """Those for which there is data. The charts say what the others lack."""
    # The headline covers both directions and tests, so the choice between them belongs to the charts.
    whole = _at_default(view, [setting for setting in failures.FAILURES.settings if setting.selects])
    # Without the settings that cannot move coverage, its remembered answer serves while a viewer varies them.
    of_uncertainty = _at_default(view, [*scenario.OF_TESTS, *scenario.OF_AREA])
    found = []
    for exhibit, asked in ((failures.FAILURES, whole), (coverage.COVERAGE, of_uncertainty), (consequences.COST, view)):
        try:
            found += compute(exhibit, asked).metrics()
        except RampwatchError:
            continue
    return found


def draw(view: View) -> None:
    if view.data.source == "published":
        st.info("A scenario reruns the tests on interval data. Choose your workspace or the simulated market.")
        return
    public = "The market's own requirement is on the [Failures page](failures?tab=market-requirement)."
    public_part.say_private(view, "A scenario", public_part.for_scenarios(view), public)
    top = st.container()
    view = _scenario(view)
    with top:
        warn(shared.lacking(view))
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
