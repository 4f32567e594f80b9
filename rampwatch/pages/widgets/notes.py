"""Caveats, each said once on a page, where it first applies."""

from collections.abc import Iterable

import streamlit as st

from rampwatch.pages.widgets.text import plain


def start_page() -> None:
    st.session_state["said"] = set()


def _unsaid(notes: Iterable[str]) -> list[str]:
    """Those that the page has not shown yet. They count as shown from here on."""
    new = [note for note in notes if note not in st.session_state["said"]]
    st.session_state["said"].update(new)
    return new


def show_notes(notes: Iterable[str]) -> None:
    if new := _unsaid(notes):
        st.caption("  \n".join(f":material/info: {plain(note)}" for note in new))


def warn(notes: Iterable[str]) -> None:
    """For those that a reader must see before the numbers."""
    for note in _unsaid(notes):
        st.warning(plain(note), icon=":material/warning:")
