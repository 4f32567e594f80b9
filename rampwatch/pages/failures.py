"""Which areas failed the sufficiency tests, how often, by how much and why?"""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from rampwatch.engine.areas import area_name
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.failures.change import CHANGE
from rampwatch.engine.exhibits.failures.frequency import HEATMAP, MEASURE
from rampwatch.engine.exhibits.failures.intervals import CELL, FAILED_INTERVALS, UTC_FORMAT, clock_label
from rampwatch.engine.exhibits.failures.patterns import BY_HOUR, CONCURRENCE
from rampwatch.engine.exhibits.failures.results import DISAGREEMENTS
from rampwatch.engine.exhibits.failures.shared import DIRECTION, TEST
from rampwatch.engine.exhibits.failures.waterfall import INTERVAL, WATERFALL
from rampwatch.engine.months import month_label
from rampwatch.engine.results.sufficiency import SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting
from rampwatch.pages.widgets import url
from rampwatch.pages.widgets.controls import notice, tabs, with_settings
from rampwatch.pages.widgets.page import Page
from rampwatch.pages.widgets.show import compute, headline, show

_MOST_LISTED = 5000
_HEADINGS = {
    "run": "Run",
    "test": "Test",
    "direction": "Direction",
    "hour_ending": "Hour ending",
    "requirement_mw": "Requirement (MW)",
    "capability_mw": "Capability (MW)",
    "shortfall_mw": "Shortfall (MW)",
    "basis": "Result",
    "reported_failed": "Reported as failed",
    "recomputed_failed": "Recomputed as failed",
}


def draw(view: View) -> None:
    view = with_settings(view, [TEST, DIRECTION])
    headline(HEATMAP, view.narrow(measure="frequency"))
    if view.data.source == "published":
        _published(view)
        return
    match tabs("By month", "Year on year", "Concurrence", "By hour", "Disagreements"):
        case "By month":
            _by_month(with_settings(view, [MEASURE]))
        case "Year on year":
            show(CHANGE, view)
        case "Concurrence":
            show(CONCURRENCE, view)
        case "By hour":
            show(BY_HOUR, view)
        case "Disagreements":
            show(DISAGREEMENTS, view)
            if len(rows := _rows(DISAGREEMENTS, view)):
                _list(rows)


def _published(view: View) -> None:
    if tabs("By month", "Year on year") == "Year on year":
        show(CHANGE, view)
        return
    # The two reports measure frequency differently, so each gets charts of its own.
    periods = [[m for m in view.months if m >= "2024"], [m for m in view.months if m < "2024"]]
    for months in [months for months in periods if months] or [[]]:
        for measure in ("frequency", "shortfall"):
            show(HEATMAP, view.narrow(months=months, measure=measure))


def _by_month(view: View) -> None:
    """The heatmap, the failed intervals of one of its cells, and the reasons for one of those."""
    clicked = show(HEATMAP, view, selectable=True)
    _follow("heatmap", CELL, _clicked(clicked))
    cells = _rows(HEATMAP, view)
    if cells.empty:
        return
    cells = cells.sort_values("failed_intervals", ascending=False, kind="stable")
    labels = {
        f"{area},{month}": f"{area_name(area)}, {month_label(month)}: {_count(failed)}"
        for area, month, failed in cells[["area", "month", "failed_intervals"]].itertuples(index=False)
    }
    cell = _pick(CELL, labels, "Failed intervals of (or select a cell above)")
    area, _, month = cell.rpartition(",")
    _in_cell(view.narrow([area], [month], failure_cell=cell))


def _in_cell(view: View) -> None:
    _follow("chart", INTERVAL, _clicked(show(FAILED_INTERVALS, view, selectable=True)))
    failed = _rows(FAILED_INTERVALS, view)
    if failed.empty:
        return
    failed = failed.sort_values("shortfall_mw", ascending=False, kind="stable")
    starts = list(failed["interval_start"].dt.strftime(UTC_FORMAT))
    key = "-".join(view.settings[setting.name] for setting in (TEST, DIRECTION, CELL))
    selected = _list(
        failed.drop(columns=["test", "direction"]), key=key, on_select="rerun", selection_mode="single-row"
    )
    _follow("list", INTERVAL, next((starts[row] for row in selected.selection.rows if row < len(starts)), None))
    labels = dict(zip(starts, (clock_label(start, view.area) for start in failed["interval_start"]), strict=True))
    start = _pick(INTERVAL, labels, "Why it failed at (or select a point or row above)")
    show(WATERFALL, view.narrow(failure_interval=start))


def _rows(exhibit: Exhibit, view: View) -> pd.DataFrame:
    """The rows behind a chart that is already drawn, and has said why if there are none."""
    try:
        return compute(exhibit, view).rows
    except RampwatchError:
        return pd.DataFrame()


def _count(failed: Any) -> str:
    return "unknown" if pd.isna(failed) else f"{failed:,.0f} failed"


def _clicked(points: list[dict[str, Any]]) -> str | None:
    """The value that a clicked point carries. Streamlit hands a row of custom data back as a list or a mapping."""
    data = next((point["customdata"] for point in points if point.get("customdata")), None)
    return ",".join(data.values() if isinstance(data, Mapping) else data) if data else None


def _follow(widget: str, setting: Setting[Any], selected: str | None) -> None:
    """Make a new selection the viewer's choice. An old one stays in its widget, and must not undo later choices."""
    key = f"failures-selected:{widget}"
    previous, st.session_state[key] = st.session_state.get(key), selected
    if selected and selected != previous:
        url.choose(setting.name, [selected])
        st.rerun()


def _pick(setting: Setting[Any], labels: Mapping[str, str], label: str) -> str:
    """The viewer's choice however a link spells it, else the first on offer."""
    options = list(labels)
    try:
        asked = setting.read(url.chosen_one(setting.name) or "")
    except RampwatchError as error:
        notice(str(error))
        asked = None
    value = next((option for option in options if asked and setting.read(option) == asked), options[0])
    st.selectbox(label, options, format_func=labels.__getitem__, width=420, **url.bind(setting.name, value))
    return value


def _list(rows: pd.DataFrame, **options: Any) -> Any:
    if len(rows) > _MOST_LISTED:
        st.caption(f"The first {_MOST_LISTED:,} of {len(rows):,} rows. The CSV has them all.")
    rows = rows.head(_MOST_LISTED)
    listed = pd.DataFrame(
        {
            "Area": rows["area"].map(area_name),
            "Interval start": [clock_label(row.interval_start, row.area) for row in rows.itertuples()],
            **{heading: rows[name] for name, heading in _HEADINGS.items() if name in rows},
        }
    )
    formats = {name: st.column_config.NumberColumn(format="%.1f") for name in listed if name.endswith("(MW)")}
    return st.dataframe(listed, hide_index=True, column_config=formats, height=min(38 + 35 * len(rows), 248), **options)


PAGE = Page("Failures", "failures", "grid_on", "Who failed?", 1, (HEATMAP,), draw, settings=SETTINGS)
