"""What would have happened under other rules?"""

from collections.abc import Iterable
from typing import Any

import streamlit as st

from rampwatch.engine.exhibits.conformance import pumps
from rampwatch.engine.exhibits.core.answer import Answer
from rampwatch.engine.exhibits.what_if import cases, consequences, coverage, failures
from rampwatch.engine.results import assistance
from rampwatch.engine.results.view import View
from rampwatch.engine.results.what_if import scenario
from rampwatch.engine.settings import Setting
from rampwatch.pages.widgets import finding, public_part
from rampwatch.pages.widgets.controls import tabs, with_settings
from rampwatch.pages.widgets.notes import warn
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import show


def _scenario(view: View) -> View:
    """Its settings stand beside the charts that they change."""
    with st.container(key="scenario", border=True, gap="xsmall"):
        st.markdown("**Scenario**")
        return with_settings(view, (*scenario.OF_UNCERTAINTY, *scenario.OF_TESTS, *scenario.OF_AREA), horizontal=False)


def _at_default(view: View, settings: Iterable[Setting[Any]]) -> View:
    return view.narrow(None, None, **{setting.name: setting.default for setting in settings})


def _findings(view: View) -> list[Answer]:
    """Those for which there is data. The charts say what the others lack."""
    # The headline covers both directions and tests, so the choice between them belongs to the charts.
    whole = _at_default(view, [setting for setting in failures.FAILURES.settings if setting.selects])
    # Without the settings that cannot move coverage, its remembered answer serves while a viewer varies them.
    of_uncertainty = _at_default(view, [*scenario.OF_TESTS, *scenario.OF_AREA])
    return finding.answers([(failures.FAILURES, whole), (coverage.COVERAGE, of_uncertainty), (consequences.COST, view)])


def draw(view: View) -> None:
    if view.data.source == "published":
        st.info("A scenario reruns the tests on interval data. Choose your workspace or the simulated market.")
        return
    public = "The market's own requirement is on the [Failures page](failures?tab=market-requirement)."
    public_part.say_private(view, "A scenario", public_part.for_scenarios(view), public)
    charts, settings = st.columns([7, 2])
    with settings:
        view = _scenario(view)
    finding.say(_findings(view))
    with charts:
        warn(cases.lacking(view))
        _charts(view)
        st.caption(cases.CAVEAT)


def _charts(view: View) -> None:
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
    "Investigate",
    6,
    (failures.FAILURES, coverage.COVERAGE, consequences.COST, pumps.PASSES),
    draw,
    settings=assistance.SETTINGS,
)
