"""The choice of data, and the wait for the simulated market."""

from collections.abc import Collection, Sequence

import streamlit as st

from rampwatch.engine.demo.background import Background, background
from rampwatch.engine.demo.builder import simulated_workspace, unbuilt
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.catalogue import PUBLISHED
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.workspace import Workspace
from rampwatch.pages.widgets import url
from rampwatch.pages.widgets.controls import pick
from rampwatch.pages.widgets.real_data import has_been_used, load_real_data

SOURCES = {"workspace": "My workspace", "simulated": "Simulated market", "published": "Published reports"}


def choose_data(exhibits: Sequence[Exhibit]) -> Snapshot | None:
    """The chosen data, or None while the simulated market that these exhibits need is being built."""
    own = Workspace()
    data = own.snapshot()
    default = "workspace" if data.tables and data.source == "imported" else "simulated"
    name = pick("data", list(SOURCES), default)
    st.sidebar.radio("Data", list(SOURCES), format_func=SOURCES.__getitem__, **url.bind("data", name))

    if name == "workspace" and not data.tables:
        load_real_data()
    elif not data.tables or has_been_used():
        with st.sidebar:
            load_real_data(brief=True)

    builder = background((own if data.source == "simulated" else simulated_workspace()).root)
    tables = {table for exhibit in exhibits for need in exhibit.choices_of_table() for table in need}
    if name == "simulated":
        builder.request(tables)
        data = builder.workspace.snapshot()
        if any(exhibit.missing(data) for exhibit in exhibits) and unbuilt(data, tables):
            _wait(builder, tables)
            return None
    if builder.running:
        with st.sidebar:
            _progress(builder, None)
    if name == "published":
        st.caption("Published figures, as the reports printed them. Headline totals and means are taken from those.")
        return PUBLISHED
    return _labelled(data)


def own_data() -> Snapshot:
    st.sidebar.caption("This page always shows your workspace.")
    return _labelled(Workspace().snapshot())


def _labelled(data: Snapshot) -> Snapshot:
    if data.source == "simulated":
        st.markdown(
            ":orange-badge[**Simulated**] :small[The names are real utilities and markets. The numbers are not theirs.]"
        )
    return data


def _wait(builder: Background, tables: Collection[Table]) -> None:
    if builder.error:
        raise RampwatchError(f"The simulated market could not be built: {builder.error}")
    st.info("The simulated market is being generated on this machine, once. The published figures are ready now.")
    st.button("Browse the published reports", on_click=url.choose, args=("data", ["published"]))
    # The link that was opened still applies once the data is there.
    for name, values in st.session_state["choices"].items():
        url.keep(name, values)
    _progress(builder, builder.workspace.snapshot().version)


@st.fragment(run_every=1)
def _progress(builder: Background, waiting_at: str | None) -> None:
    """Redraws the page when the build ends, or for a waiting viewer whenever a part is stored."""
    if not builder.running or waiting_at not in (None, builder.workspace.snapshot().version):
        st.rerun()
    st.progress(builder.share, builder.label)
