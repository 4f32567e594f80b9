"""The choice of data, and the simulated market that is built behind the page."""

import time
from collections.abc import Collection, Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rampwatch.engine.demo.background import Background, background
from rampwatch.engine.demo.builder import simulated_workspace, unbuilt
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.catalogue import PUBLISHED
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.overview import morning
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.workspace import Workspace
from rampwatch.pages.widgets import url
from rampwatch.pages.widgets.controls import pick
from rampwatch.pages.widgets.real_data import has_been_used, load_real_data

SOURCES = {"workspace": "My workspace", "simulated": "Simulated market", "published": "Published reports"}
_HEAD_START_SECONDS = 2  # The browser draws the first charts before the simulation takes the cores.


def is_first_visit() -> bool:
    return not Workspace().snapshot().tables


def choose_data(place: DeltaGenerator, exhibits: Sequence[Exhibit]) -> Snapshot | None:
    """The chosen data, or None while the simulated market that these exhibits need is being built."""
    own = Workspace().snapshot()
    name = pick("data", list(SOURCES), _default(own))
    if not url.chosen("data"):
        url.hold("data", [name])  # Data that arrives later must not change the view under the reader.
    place.segmented_control(
        "Data", list(SOURCES), format_func=SOURCES.__getitem__, required=True, label_visibility="collapsed",
        **url.bind("data", name),
    )  # fmt: skip
    if name != "simulated":
        return PUBLISHED if name == "published" else own
    builder, tables = _builder(), _tables(exhibits)
    builder.request(tables)
    data = builder.workspace.snapshot()
    if any(exhibit.missing(data) for exhibit in exhibits) and unbuilt(data, tables):
        _wait(builder)
        return None
    return data


def own_data() -> Snapshot:
    return Workspace().snapshot()


def able_to_draw(exhibit: Exhibit) -> str:
    """The data to open an exhibit on: the viewer's choice if that can fill it, and otherwise real before invented."""
    own, chosen = Workspace().snapshot(), url.chosen_one("data")
    able = {"workspace": exhibit.can_draw(own), "published": exhibit.published, "simulated": exhibit.query}
    return chosen if chosen and able.get(chosen) else next(name for name, can in able.items() if can)


def label(place: DeltaGenerator, data: Snapshot) -> None:
    if data.source == "simulated":
        place.markdown(":orange-badge[**Simulated**] :small[Real names, invented numbers]", width="content")
    elif data.source == "published":
        note = "As the reports printed them. Headline totals and means are taken from those."
        place.markdown(":blue-badge[**Published figures**]", help=note, width="content")


def show_background(exhibits: Sequence[Exhibit]) -> None:
    """In the sidebar, once the page is drawn: what is being loaded or built meanwhile."""
    builder, is_empty = _builder(), is_first_visit()
    wanted = _tables(exhibits) if is_empty and not builder.error and url.shown("data") == ["published"] else ()
    with st.sidebar:
        if is_empty or has_been_used():
            load_real_data(brief=True)
        if not url.is_shown("wait") and (builder.running or unbuilt(builder.workspace.snapshot(), wanted)):
            _build_behind(builder, wanted, time.monotonic() + _HEAD_START_SECONDS)


def _default(own: Snapshot) -> str:
    if not own.tables:
        return "published"
    return "workspace" if own.source == "imported" else "simulated"


def _builder() -> Background:
    own = Workspace()
    return background((own if own.snapshot().source == "simulated" else simulated_workspace()).root)


def _tables(exhibits: Sequence[Exhibit]) -> set[Table]:
    return {table for exhibit in exhibits for need in exhibit.choices_of_table() for table in need}


def _wait(builder: Background) -> None:
    if builder.error:
        raise RampwatchError(f"The simulated market could not be built: {builder.error}")
    # The link that was opened still applies once the data is there.
    for name, values in st.session_state["choices"].items():
        url.keep(name, values)
    url.keep("wait", [])
    with st.container(border=True):
        st.markdown("**The simulated market is being generated on this machine, once.** This page opens when it can.")
        _progress(builder, builder.workspace.snapshot().version)
        st.button("Browse the published reports", on_click=url.choose, args=("data", ["published"]))


@st.fragment(run_every=1)
def _progress(builder: Background, waiting_at: str) -> None:
    """Redraws the page whenever a part is stored."""
    if not builder.running or waiting_at != builder.workspace.snapshot().version:
        st.rerun()
    st.progress(builder.share, builder.label)


@st.fragment(run_every=1)
def _build_behind(builder: Background, tables: Collection[Table], start: float) -> None:
    if time.monotonic() >= start:
        # A first visitor's likely next view is the simulated home page.
        builder.request(tables, morning.prepare if tables == _tables(morning.EXHIBITS) else None)
        if not builder.running:
            st.rerun()
    st.progress(builder.share, "Preparing the simulated market")
