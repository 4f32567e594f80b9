"""Links between pages. They keep the session, and with it the viewer's data, areas and months."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

import streamlit as st

from rampwatch.pages.widgets import url

if TYPE_CHECKING:
    from rampwatch.pages.widgets.page import Page


def register(entries: Mapping[str, st.Page]) -> None:
    st.session_state["pages"] = entries


def menu(pages: Sequence["Page"], current: str) -> str:
    """Every page by its group. As one piece of HTML, since the browser goes over each of Streamlit's at every click."""
    parts = []
    for group, members in groupby(pages, key=lambda page: page.group):
        parts += [f"<p>{group}</p>"] if group else []
        for page in members:
            marked = ' aria-current="page"' if page.url == current else ""
            parts.append(
                f'<a href="{page.url}"{marked}><i aria-hidden="true" data-icon="{page.icon}"></i>{page.title}</a>'
            )
    return f'<nav class="rw rw-menu" aria-label="Pages">{"".join(parts)}</nav>'


def link(path: str, label: str | None = None, **parameters: str | list[str]) -> None:
    """With `parameters`, they replace the viewer's choices."""
    st.page_link(st.session_state["pages"][path], label=label, width="stretch", query_params=parameters)


def go(path: str, **choices: Sequence[str]) -> None:
    """Open a page with these choices added to the viewer's."""
    for name, values in choices.items():
        url.choose(name, values)
    st.switch_page(st.session_state["pages"][path])
