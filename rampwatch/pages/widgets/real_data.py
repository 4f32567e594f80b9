"""The one button that brings the workspace up to date from the public sources. Any page can place it."""

import pandas as pd
import streamlit as st

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.sources.services.background import BackgroundSync, background_sync
from rampwatch.engine.sources.services.sync import Sync, Synced
from rampwatch.engine.store.workspace import Workspace
from rampwatch.engine.words import counted
from rampwatch.pages.widgets import changes, url
from rampwatch.pages.widgets.notes import show_notes
from rampwatch.pages.widgets.text import plain

_NAME = "real-data"


def load_real_data(*, brief: bool = False, button_only: bool = False) -> None:
    """Drawn once on a page, where it is first asked for, and not for a viewer who may change nothing.

    `brief` suits the sidebar: the outcome is then one line. `button_only` suits a row of buttons.
    """
    workspace = Workspace()
    if url.is_shown(_NAME) or not changes.allowed() or workspace.snapshot().source != "imported":
        return
    if button_only and has_been_used():
        return
    url.keep(_NAME, [])
    running = background_sync(workspace.root)
    if running.job:
        _progress(running, workspace, _stage(running, workspace))
        return
    try:
        job = Sync(workspace)
        estimate = job.estimate()
    except RampwatchError as error:
        st.error(plain(error))
        return
    about, is_small = f"Public data from EIA and CAISO's OASIS. {estimate}", brief or button_only
    st.button(
        "Load real data", type="secondary" if brief else "primary", icon=":material/cloud_download:",
        help=about if is_small else None, width="stretch" if brief else "content", on_click=_start, args=(running, job),
    )  # fmt: skip
    if not is_small:
        st.caption(about)
    if running.error:
        st.error(plain(f"Loading stopped: {running.error}"))
    elif running.synced:
        _outcome(running.synced, brief)


def has_been_used() -> bool:
    """Whether there is progress or an outcome to show."""
    running = background_sync(Workspace().root)
    return bool(running.job or running.synced or running.error)


def _start(running: BackgroundSync, job: Sync) -> None:
    if changes.allowed():
        running.start(job)
        for name in ("area", "from", "to"):
            url.choose(name, [])
        url.choose("data", ["workspace"])


def _stage(running: BackgroundSync, workspace: Workspace) -> tuple[bool, ...]:
    """The page is redrawn when this changes: at the first data, after EIA, and at the end."""
    job = running.job
    return bool(job), bool(job and job.is_past_eia), bool(workspace.snapshot().tables)


@st.fragment(run_every=1)
def _progress(running: BackgroundSync, workspace: Workspace, drawn_at: tuple[bool, ...]) -> None:
    if _stage(running, workspace) != drawn_at:
        st.rerun()
    st.progress(running.share, plain(running.label))
    st.caption(f"{running.estimate} It goes on while you look at other pages.")


def _outcome(synced: Synced, brief: bool) -> None:
    said = f"Loaded, but {counted(len(synced.failed), 'download')} failed." if synced.failed else "Real data is loaded."
    if brief:
        st.caption(f"{said} [What arrived](data)")
        return
    (st.warning if synced.failed else st.success)(said)
    with st.expander("What arrived", expanded=bool(synced.failed)):
        st.table(pd.DataFrame(synced.table()).map(plain), hide_index=True)
        show_notes(synced.notes)
