"""The import history with its file hashes, and undo."""

import pandas as pd
import streamlit as st

from rampwatch.engine.exhibits.core.export import printable, to_csv
from rampwatch.engine.store.history import file_rows, import_rows
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.pages.widgets import changes
from rampwatch.pages.widgets.text import plain

_MOST_LISTED = 2000
_MOST_WRAPPED = 12  # A table wraps long text, which the grid cuts off, but does not scroll.
_HEADINGS = {
    "import": "Import",
    "time": "Time (UTC)",
    "source": "Source",
    "file": "File",
    "changes": "Changes",
    "undone": "Undone (UTC)",
    "sha256": "SHA-256",
}


def import_history(data: Snapshot, writable: bool) -> None:
    if not data.history:
        st.info("Nothing has been imported yet.")
        return
    files = file_rows(data)
    _list(import_rows(data))
    if files["sha256"].notna().any():
        _list(files[["import", "file", "sha256"]].dropna())
    st.download_button("Download history", lambda: to_csv(files), "imports.csv", "text/csv", on_click="ignore")
    if writable and data.imports:
        _undo(data)


def _list(rows: pd.DataFrame) -> None:
    latest = rows.sort_values("import", ascending=False, kind="stable").head(_MOST_LISTED)
    listed = printable(latest).rename(columns=_HEADINGS)
    if len(listed) <= _MOST_WRAPPED:
        st.table(listed.fillna("").map(plain), hide_index=True)
    else:
        st.dataframe(listed, hide_index=True, placeholder="")
    if len(rows) > _MOST_LISTED:
        st.caption(f"The latest {_MOST_LISTED:,} of {len(rows):,}. The CSV has them all.")


def _undo(data: Snapshot) -> None:
    sources = import_rows(data).set_index("import")["source"]
    standing = [entry["number"] for entry in reversed(data.imports)]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        numbers = st.multiselect(
            "Imports to undo", standing, format_func=lambda n: f"{n}: {sources[n]}", key=f"undo-{data.version}"
        )
        pressed = st.button("Undo these imports", disabled=not numbers)
    st.caption(
        "The data is left as if only the other imports had happened. To reverse an undo, import the files again."
    )
    if pressed and numbers:
        with changes.changing() as workspace:
            with st.spinner("Undoing"):
                workspace.undo(numbers)
            changes.done([f"Undid import {number}: {sources[number]}" for number in sorted(numbers)])
