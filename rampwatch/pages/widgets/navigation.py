"""Links between pages. They keep the session, and with it the viewer's data, areas and months."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from itertools import groupby

import streamlit as st

from rampwatch.pages.widgets import url


def register(entries: Mapping[str, st.Page]) -> None:
    st.session_state["pages"] = entries


def menu(pages: Sequence[tuple[str, str]], current: str) -> None:
    """Every page by its group and URL."""
    with st.container(key="menu", gap=None):
        for group, members in groupby(pages, key=lambda page: page[0]):
            if group:
                st.caption(group)
            for _, path in members:
                with st.container(key="current-page") if path == current else nullcontext():
                    link(path)


def link(path: str, label: str | None = None, **parameters: str | list[str]) -> None:
    """With `parameters`, they replace the viewer's choices."""
    st.page_link(st.session_state["pages"][path], label=label, width="stretch", query_params=parameters)


def go(path: str, **choices: Sequence[str]) -> None:
    """Open a page with these choices added to the viewer's."""
    for name, values in choices.items():
        url.choose(name, values)
    st.switch_page(st.session_state["pages"][path])
