"""The ways on from a first visit, an empty workspace, or a page that the chosen data cannot fill."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from rampwatch.engine.exhibits.core.catalogue import PUBLISHED
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.core.readiness import is_public
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.workspace import Workspace
from rampwatch.pages.widgets import changes, navigation, url
from rampwatch.pages.widgets.real_data import load_real_data
from rampwatch.pages.widgets.text import plain


def welcome() -> None:
    """One line above the published figures."""
    with st.container(key="welcome", horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("These are the figures that CAISO’s Department of Market Monitoring (DMM) published.")
        load_real_data(button_only=True)
        if changes.allowed():
            _import()
        _simulated()


def empty_workspace(exhibits: Sequence[Exhibit]) -> None:
    st.subheader("Your workspace is empty", anchor=False)
    described = dict.fromkeys(tables[0].description for tables in exhibits[0].choices_of_table())
    needs = "; ".join(text[:1].lower() + text[1:] for text in described)
    st.markdown(f"Load or import some data to fill this page. It reads {plain(needs)}.")
    ways: list[tuple[str, Callable[[], None]]] = []
    if changes.allowed():
        ways += [
            ("Public data", load_real_data),
            ("Your own records", partial(_described, _import, "CSV, Excel or zip files, in any layout.")),
        ]
    if any(exhibit.query for exhibit in exhibits):
        ways.append(("A trial run", partial(_described, _simulated, "Two invented years that fill every page.")))
    if any(exhibit.published for exhibit in exhibits):
        ways.append(("The reports", partial(_described, _published, "The figures as they were printed.")))
    for column, (name, way) in zip(st.columns(len(ways), border=True), ways, strict=True):
        with column:
            st.markdown(f"**{name}**")
            way()


def unfilled(exhibits: Sequence[Exhibit], data: Snapshot) -> None:
    if data.source == "published":
        st.markdown("The reports print no figures for this page.")
    else:
        st.markdown("Your workspace has no data for this page yet.")
    other_data(exhibits, data)


def other_data(lacking: Sequence[Exhibit], data: Snapshot) -> None:
    own = Workspace().snapshot()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if data.source != own.source == "imported" and any(exhibit.can_draw(own) for exhibit in lacking):
            _switch("Use my workspace", "workspace", "folder_open")
        if data.source == "imported" and any(map(is_public, lacking)):
            load_real_data(button_only=True)
        if data.source != "published" and any(exhibit.can_draw(PUBLISHED) for exhibit in lacking):
            _published()
        if data.source != "simulated" and any(exhibit.query for exhibit in lacking):
            _simulated()
            if changes.allowed():
                _import()


def _described(button: Callable[[], None], text: str) -> None:
    button()
    st.caption(text)


def _import() -> None:
    if st.button("Import my files", icon=":material/upload_file:"):
        navigation.go("data", tab=["import"])


def _simulated() -> None:
    _switch("Explore the simulated market", "simulated", "science")


def _published() -> None:
    _switch("See the published figures", "published", "menu_book")


def _switch(label: str, name: str, icon: str) -> None:
    def choose() -> None:
        url.choose("data", [name])
        # Each kind of data has months of its own.
        url.choose("from", [])
        url.choose("to", [])

    st.button(label, icon=f":material/{icon}:", on_click=choose)
