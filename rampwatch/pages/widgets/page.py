"""What a page declares, and the frame that every page is drawn in."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting
from rampwatch.pages.widgets import downloads, sidebar, source, url
from rampwatch.pages.widgets.controls import with_settings
from rampwatch.pages.widgets.notes import start_page
from rampwatch.pages.widgets.text import plain

GROUPS = ("Today", "Who failed?", "What did it cost?", "Was it enough?", "What is needed?", "My data")


@dataclass(frozen=True, eq=False)
class Page:
    title: str
    url: str
    icon: str
    """A Material Symbols name."""
    group: str
    order: int
    exhibits: tuple[Exhibit, ...]
    """They decide the areas and months on offer, and which simulated tables the page waits for."""
    draw: Callable[[View], None]
    months: int = 3
    """How many of the latest months a workspace opens on."""
    settings: tuple[Setting[Any], ...] = ()
    """Shown in the sidebar. An exhibit's other settings appear above its chart."""
    own_workspace: bool = False
    """It always shows the user's workspace, and offers no choice of data."""


def open_page(page: Page) -> None:
    st.set_page_config(page_title=f"{page.title} · rampwatch")
    heading = st.container(horizontal=True, vertical_alignment="center")
    heading.header(page.title, anchor=False)
    start_page()
    downloads.start_page()
    with url.synced():
        try:
            data = source.own_data() if page.own_workspace else source.choose_data(page.exhibits)
            if data is None:
                return
            view = sidebar.filters(page.exhibits, data, page.months)
            if page.settings and data.source != "published":
                with st.sidebar.expander("Method settings"):
                    view = with_settings(view, page.settings, horizontal=False)
            page.draw(view)
        except RampwatchError as error:
            st.error(plain(error))
    with heading:
        downloads.end_page(page.title)
