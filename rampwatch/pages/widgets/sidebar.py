"""The area and month filters."""

from collections.abc import Sequence

import streamlit as st

from rampwatch.engine.areas import area_name, areas_label, by_name
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.months import month_label, parse_month, period_label, shift
from rampwatch.engine.results.view import View
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.pages.widgets import url
from rampwatch.pages.widgets.controls import notice


def filters(exhibits: Sequence[Exhibit], data: Snapshot, default_months: int) -> View:
    areas = _areas(data, by_name(area for exhibit in exhibits for area in exhibit.areas(data)))
    months = sorted({month for exhibit in exhibits for month in exhibit.months(data, areas)})
    count = None if data.source == "published" else default_months
    return View(data, tuple(sorted(areas)), tuple(_months(months, count)))


def _areas(data: Snapshot, available: list[str]) -> list[str]:
    if not available:
        return []
    asked = list(dict.fromkeys(data.area_code(area) for area in url.chosen("area")))
    areas = [area for area in asked if area in available]
    if absent := [area for area in asked if area not in available]:
        notice(f"No data here for {areas_label(absent)}.{'' if areas else ' Showing all areas.'}")
    st.sidebar.multiselect(
        "Balancing areas", available, format_func=_area_label, placeholder="All areas", **url.bind("area", areas)
    )
    return areas or available


def _area_label(code: str) -> str:
    return code if area_name(code) == code else f"{area_name(code)} ({code})"


def _months(available: list[str], default_count: int | None) -> list[str]:
    if not available:
        return []
    first, last = _chosen_month("from"), _chosen_month("to")
    months = [month for month in available if (first or "0") <= month <= (last or "9")]
    if not first or not months:
        fallback = _latest(months or available, default_count)
        if not months:
            notice(f"No data here for the chosen months. Showing {period_label(fallback)}.")
        months = fallback

    def hold(name: str, moved: str) -> None:
        """Keep the other end where the viewer sees it, unless the moved end has passed it."""
        new = st.session_state[f"choice:{moved}"]
        url.choose(name, [min(months[0], new) if name == "from" else max(months[-1], new)])

    left, right = st.sidebar.columns(2, gap="small")
    left.selectbox(
        "From", available, format_func=month_label, **url.bind("from", months[0], also=lambda: hold("to", "from"))
    )
    right.selectbox(
        "To", available, format_func=month_label, **url.bind("to", months[-1], also=lambda: hold("from", "to"))
    )
    return months


def _latest(months: list[str], count: int | None) -> list[str]:
    """By the calendar, so that an old import does not stretch the period over years. None takes all."""
    return [month for month in months if count is None or month > shift(months[-1], -count)]


def _chosen_month(name: str) -> str | None:
    try:
        return parse_month(text) if (text := url.chosen_one(name)) else None
    except RampwatchError as error:
        notice(str(error))
        return None
