"""For the pages that need private records: which those are, and what the market's own publications show."""

from collections.abc import Mapping

import streamlit as st

from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.market import day_ahead_failures, limits, requirements, runs
from rampwatch.engine.results.sufficiency.outcomes import TEST_TABLES
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS
from rampwatch.engine.store.tables.transfers import AET_OPTINS, CONFORMANCE, TRANSFERS
from rampwatch.pages.widgets import finding
from rampwatch.pages.widgets.controls import one_area
from rampwatch.pages.widgets.show import show


def has_tests(view: View) -> bool:
    return any(map(view.data.entities, TEST_TABLES))


def for_tests(view: View) -> dict[str, bool]:
    return {"real-time test results or their inputs (`rse_results` or `rse_inputs`)": has_tests(view)}


def for_limits(view: View) -> dict[str, bool]:
    has_base = any("base_import_mw" in view.data.filled(TRANSFERS, area) for area in view.data.entities(TRANSFERS))
    return for_tests(view) | {"base transfers (`base_import_mw` in `transfers`)": has_base}


def for_assistance(view: View) -> dict[str, bool]:
    return for_limits(view) | {"the days opted in (`aet_optins`)": bool(view.data.entities(AET_OPTINS))}


def for_scenarios(view: View) -> dict[str, bool]:
    return {"the tests' inputs, with bid ranges and ramping (`rse_inputs`)": bool(view.data.entities(RSE_INPUTS))}


def for_conformance(view: View) -> dict[str, bool]:
    query, files = "FROM c WHERE market <> 'hasp' LIMIT 1", view.data.files(CONFORMANCE)
    is_there = view.data.source != "imported" or len(view.sql(query, c=files)) > 0
    return {"the 15- and 5-minute markets' adjustments (`conformance`)": is_there}


def for_uncertainty(view: View) -> dict[str, bool]:
    query = "FROM f WHERE market = 'fmm_advisory' AND coalesce(solar_mw, wind_mw) IS NOT NULL LIMIT 1"
    has_renewables = view.data.source == "imported" and view.reporting(FORECASTS, "solar_mw", "wind_mw")
    is_there = not has_renewables or len(view.sql(query, f=FORECASTS)) > 0
    return {"advisory wind and solar forecasts (`fmm_advisory` in `forecasts`)": is_there}


def say_private(view: View, purpose: str, records: Mapping[str, bool], public: str) -> None:
    """`records` says of each whether the workspace has it."""
    if view.data.source == "imported" and (lacking := [name for name, is_there in records.items() if not is_there]):
        st.info(
            f"{purpose} needs records that have no public source that we know of: {'; '.join(lacking)}. "
            f"Import them on the [Data page](data). {public}",
            icon=":material/lock:",
        )


def say_unproven(view: View, exhibit: Exhibit) -> None:
    if view.data.source == "imported" and exhibit.can_draw(view.data):
        st.caption("Our reader of this OASIS report has never met a real file. Compare a few values with OASIS's site.")


def day_ahead_results(view: View) -> None:
    say_unproven(view, day_ahead_failures.FAILURES)
    finding.opening(view, day_ahead_failures.FAILURES)
    show(day_ahead_failures.FAILURES, view)


def market_requirement(view: View) -> None:
    say_unproven(view, runs.MOVES)
    finding.opening(view, runs.MOVES)
    if runs.MOVES.missing(view.data):
        show(requirements.REQUIREMENTS, view)
        return
    area = one_area(_with_data(view, runs.MOVES.areas(view.data)))
    show(requirements.REQUIREMENTS, area)
    show(runs.MOVES, view)
    show(runs.CAPS, view)
    show(requirements.PRODUCT, area)


def published_limits(view: View) -> None:
    say_unproven(view, limits.AT_LIMIT)
    finding.opening(view, limits.AT_LIMIT)
    show(limits.AT_LIMIT, view)
    if not limits.BY_HOUR.missing(view.data):
        show(limits.BY_HOUR, one_area(_with_data(view, limits.BY_HOUR.areas(view.data))))


def _with_data(view: View, areas: list[str]) -> View:
    return view.narrow([area for area in view.areas if area in areas] or view.areas)
