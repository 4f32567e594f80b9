"""From a chart down to the intervals behind it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from rampwatch.engine.areas import area_name
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting
from rampwatch.pages.widgets import layout, url
from rampwatch.pages.widgets.controls import notice, one_area
from rampwatch.pages.widgets.show import compute, show

_MOST_LISTED = 5000
_ROWS_IN_VIEW = 8


def rows_behind(exhibit: Exhibit, view: View) -> pd.DataFrame:
    """An exhibit's rows, or none. Its chart says why there are none."""
    try:
        return compute(exhibit, view).rows
    except RampwatchError:
        return pd.DataFrame(columns=[*exhibit.key, *exhibit.values])


def show_selectable(exhibit: Exhibit, view: View) -> list[Any]:
    """Draw the exhibit, and return the custom data of the point that the viewer has selected."""
    data: Any = next((p["customdata"] for p in show(exhibit, view, selectable=True) if p.get("customdata")), [])
    # Streamlit hands a row of custom data back as a list or as a mapping.
    return list(data.values() if isinstance(data, Mapping) else data)


def show_linked(exhibit: Exhibit, view: View, tab: str) -> None:
    """A chart whose points carry their area first. Selecting one opens `tab` on that area."""
    selected = show_selectable(exhibit, view)
    if selected and selected[0] in view.areas:
        url.choose("focus", selected[:1])
        url.choose("tab", [tab])
        st.rerun()


def follow(widget: str, setting: Setting[Any], selected: str | None) -> None:
    """Make a new selection the viewer's choice. An old one stays in its widget, and must not undo later choices."""
    key = f"selected:{setting.name}:{widget}"
    previous, st.session_state[key] = st.session_state.get(key), selected
    if selected and selected != previous:
        url.choose(setting.name, [selected])
        st.rerun()


def choose_among(setting: Setting[Any], labels: Mapping[str, str], label: str) -> str:
    """The viewer's choice however a link spells it, else the first on offer."""
    options = list(labels)
    try:
        asked = setting.read(url.chosen_one(setting.name) or "")
    except RampwatchError as error:
        notice(str(error))
        asked = None
    value = next((option for option in options if asked and setting.read(option) == asked), options[0])
    layout.current().end_row()
    st.selectbox(label, options, format_func=labels.__getitem__, width=420, **url.bind(setting.name, value))
    return value


def show_intervals(
    exhibit: Exhibit, view: View, headings: Mapping[str, str], words: Mapping[str, str] | None = None
) -> None:
    """One area's chart, and the list of its rows. It opens on the area that has most."""
    rows = rows_behind(exhibit, view)
    if rows.empty:
        show(exhibit, view)
        return
    view = one_area(view.narrow(sorted(set(rows["area"]))), first=rows["area"].mode()[0])
    show(exhibit, view)
    list_intervals(rows[rows["area"] == view.area], view, headings, words)


def list_intervals(
    rows: pd.DataFrame, view: View, headings: Mapping[str, str], words: Mapping[str, str] | None = None, **options: Any
) -> Any:
    """Rows under `headings`, where `words` spells out codes. `options` and the result are those of `st.dataframe`."""
    if len(rows) > _MOST_LISTED:
        st.caption(f"The first {_MOST_LISTED:,} of {len(rows):,} rows. The CSV has them all.")
    rows = rows.head(_MOST_LISTED)
    listed = rows[list(headings)].replace(words or {}).rename(columns=headings)
    starts = [
        part.dt.tz_convert(view.zone(area)).dt.strftime("%Y-%m-%d %H:%M %Z")
        for area, part in rows.groupby("area")["interval_start"]
    ]
    listed.insert(0, "Interval start", pd.concat(starts))
    # The chart above names a lone area, and a laptop needs the width.
    if rows["area"].nunique() > 1:
        listed.insert(0, "Area", rows["area"].map(area_name))
    formats = {
        name: st.column_config.NumberColumn(format="%,.2f" if "$" in name else "%,.1f")
        for name in listed.select_dtypes("float")
    }
    height = 38 + 35 * min(len(rows), _ROWS_IN_VIEW)
    return st.dataframe(listed, hide_index=True, column_config=formats, placeholder="n/a", height=height, **options)
