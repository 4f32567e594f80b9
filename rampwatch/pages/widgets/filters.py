"""The area and month filters."""

from collections.abc import Sequence
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rampwatch.engine.areas import area_name, areas_label, by_name
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.months import latest, month_label, parse_month, period_label
from rampwatch.engine.results.view import View
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.pages.widgets import url
from rampwatch.pages.widgets.controls import notice

_RANGES = {1: "Last month", 3: "Last quarter", 12: "Last 12 months"}


def filters(bar: DeltaGenerator, exhibits: Sequence[Exhibit], data: Snapshot, default_months: int) -> View:
    areas = _areas(bar, data, by_name(area for exhibit in exhibits for area in exhibit.areas(data)))
    months = sorted({month for exhibit in exhibits for month in exhibit.months(data, areas)})
    count = None if data.source == "published" else default_months
    return View(data, tuple(sorted(areas)), tuple(_months(bar, months, count)))


def _areas(bar: DeltaGenerator, data: Snapshot, available: list[str]) -> list[str]:
    if not available:
        return []
    asked = list(dict.fromkeys(data.area_code(area) for area in url.chosen("area")))
    areas = [area for area in asked if area in available]
    if absent := [area for area in asked if area not in available]:
        notice(f"No data here for {areas_label(absent)}.{'' if areas else ' Showing all areas.'}")
    everything = area_name(available[0]) if len(available) == 1 else f"All {len(available)} areas"
    bar.multiselect(
        "Balancing areas", available, format_func=_area_label, placeholder=everything, label_visibility="collapsed",
        **url.bind("area", areas),
    )  # fmt: skip
    return areas or available


def _area_label(code: str) -> str:
    return code if area_name(code) == code else f"{area_name(code)} ({code})"


def _months(bar: DeltaGenerator, available: list[str], default_count: int | None) -> list[str]:
    if not available:
        return []
    first, last = _chosen_month("from"), _chosen_month("to")
    months = [month for month in available if (first or "0") <= month <= (last or "9")]
    if not first or not months:
        fallback = latest(months or available, default_count)
        if not months:
            notice(f"No data here for the chosen months. Showing {period_label(fallback)}.")
        months = fallback

    def hold(name: str, moved: str) -> None:
        """Keep the other end where the viewer sees it, unless the moved end has passed it."""
        new = st.session_state[f"choice:{moved}"]
        url.choose(name, [min(months[0], new) if name == "from" else max(months[-1], new)])

    style: dict[str, Any] = {"format_func": month_label, "label_visibility": "collapsed", "width": 120}
    with bar.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content", wrap=False):
        st.selectbox("From", available, **style, **url.bind("from", months[0], also=lambda: hold("to", "from")))
        st.markdown("to", width="content")
        st.selectbox("To", available, **style, **url.bind("to", months[-1], also=lambda: hold("from", "to")))
    if len(available) > 1:
        _quick_ranges(bar, available, months)
    return months


def _quick_ranges(bar: DeltaGenerator, available: list[str], months: list[str]) -> None:
    """They count back from the latest month with data."""

    def apply() -> None:
        if count := st.session_state["range"]:
            url.choose("from", latest(available, count)[:1])
            url.choose("to", available[-1:])

    fitting = [count for count in _RANGES if latest(available, count) == months]
    if st.session_state.get("range") not in fitting:
        st.session_state["range"] = next(iter(fitting), None)
    bar.segmented_control(
        "Quick range", list(_RANGES), format_func=_RANGES.__getitem__, key="range", on_change=apply,
        label_visibility="collapsed",
    )  # fmt: skip


def _chosen_month(name: str) -> str | None:
    try:
        return parse_month(text) if (text := url.chosen_one(name)) else None
    except RampwatchError as error:
        notice(str(error))
        return None
