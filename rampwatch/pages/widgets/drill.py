"""From a chart by area down to the intervals behind it."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from rampwatch.engine.clock import clock_name, market_zone
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import url
from rampwatch.pages.widgets.controls import one_area
from rampwatch.pages.widgets.show import compute, show

_MOST_LISTED = 5000


def show_linked(exhibit: Exhibit, view: View, tab: str) -> None:
    """A chart whose points carry their area first. Selecting one opens `tab` on that area."""
    for point in show(exhibit, view, selectable=True):
        # Streamlit hands a row of custom data back as a list or as a mapping.
        data = point.get("customdata") or [None]
        area = next(iter(data.values() if isinstance(data, Mapping) else data))
        if area in view.areas:
            url.choose("focus", [area])
            url.choose("tab", [tab])
            st.rerun()


def show_intervals(
    exhibit: Exhibit, view: View, headings: Mapping[str, str], words: Mapping[str, str] | None = None
) -> None:
    """One area's chart, and its rows under `headings`. `words` spells out the codes in text columns."""
    try:
        rows = compute(exhibit, view).rows
    except RampwatchError:
        rows = pd.DataFrame()
    if rows.empty:
        show(exhibit, view)  # It says why.
        return
    view = one_area(view.narrow(sorted(set(rows["area"]))))
    show(exhibit, view)
    rows = rows[rows["area"] == view.area]
    if len(rows) > _MOST_LISTED:
        st.caption(f"The first {_MOST_LISTED:,} of {len(rows):,} rows. The CSV has them all.")
    rows = rows.head(_MOST_LISTED)
    listed = rows[list(headings)].replace(words or {}).rename(columns=headings)
    starts = rows["interval_start"].dt.tz_convert(market_zone(view.area)).dt.strftime("%Y-%m-%d %H:%M %Z")
    listed.insert(0, f"Start ({clock_name(view.area)})", starts)
    formats = {
        name: st.column_config.NumberColumn(format="%.2f" if "$" in name else "%.1f")
        for name in listed.select_dtypes("float")
    }
    st.dataframe(listed, hide_index=True, column_config=formats, placeholder="n/a")
