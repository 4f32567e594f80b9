"""What a page declares, and the frame that every page is drawn in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting
from rampwatch.pages.widgets import downloads, layout, notes, offers, source, url
from rampwatch.pages.widgets.controls import with_settings, with_values
from rampwatch.pages.widgets.filters import filters
from rampwatch.pages.widgets.text import plain

GROUPS = ("", "Monitor", "Investigate", "Studies", "Workspace")


@dataclass(frozen=True, eq=False)
class Page:
    title: str
    url: str
    icon: str
    """A Material Symbols name."""
    group: str
    """Its heading in the menu. The home page has none."""
    order: int
    exhibits: tuple[Exhibit, ...]
    """They decide the areas and months on offer, and which simulated tables the page waits for."""
    draw: Callable[[View], None]
    months: int = 3
    """How many of the latest months a workspace opens on."""
    settings: tuple[Setting[Any], ...] = ()
    """Shown under "Method settings". An exhibit's other settings appear with its chart."""
    own_workspace: bool = False
    """It always shows the user's workspace, and offers no choice of data."""


def open_page(page: Page, kept: Mapping[str, Sequence[str]] | None = None) -> None:
    """`kept` stays in the URL, beside the viewer's choices."""
    st.set_page_config(page_title=f"{page.title} · rampwatch")
    heading = st.container(key="heading", horizontal=True, vertical_alignment="center", gap="xsmall")
    title = heading.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    title.header(page.title, anchor=False, width="content")
    saving = heading.container(width="content")
    bar = st.container(key="filters", horizontal=True, vertical_alignment="center", gap="xsmall")
    layout.start_page()
    notes.start_page()
    downloads.start_page()
    with url.synced():
        for name, values in (kept or {}).items():
            url.keep(name, values)
        try:
            data = source.own_data() if page.own_workspace else source.choose_data(heading, page.exhibits)
            if data is not None:
                source.label(title, data)
                _draw(page, filters(bar, page.exhibits, data, page.months), bar)
        except RampwatchError as error:
            st.error(plain(error))
        if not page.own_workspace:
            source.show_background(page.exhibits)
    with saving:
        downloads.end_page(page.title)


def _draw(page: Page, view: View, bar: DeltaGenerator) -> None:
    drawn, is_home = layout.current(), page.url == "overview"
    if not page.own_workspace and view.data.source == "imported" and not view.data.tables:
        offers.empty_workspace(page.exhibits)
        return
    if is_home and view.data.source == "published" and source.is_first_visit():
        with drawn.top:
            offers.welcome()
    is_unfilled = not page.own_workspace and not any(exhibit.can_draw(view.data) for exhibit in page.exhibits)
    if page.settings and view.data.source != "published":
        if is_unfilled:
            view = with_values(view, page.settings)
        else:
            with bar.popover("Method settings"):
                view = with_settings(view, page.settings, horizontal=False)
    page.draw(view)
    drawn.draw_detail()
    if is_unfilled and not drawn.charts:
        with drawn.top:
            offers.unfilled(page.exhibits, view.data)
    elif drawn.lacking and not page.own_workspace:
        offers.other_data(drawn.lacking, view.data)
