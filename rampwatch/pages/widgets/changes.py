"""Changes to the workspace from a page: whether this viewer may make them, and what came of one."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from urllib.parse import urlsplit

import streamlit as st

from rampwatch.engine import access
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store.workspace import Workspace
from rampwatch.pages.widgets import url
from rampwatch.pages.widgets.notes import show_notes
from rampwatch.pages.widgets.text import plain


def allowed() -> bool:
    return not access.is_read_only(*_hosts())


@contextmanager
def changing() -> Iterator[Workspace]:
    """The workspace, if this viewer may change it. What goes wrong is shown in place."""
    access.require_writable(*_hosts())
    try:
        yield Workspace()
    except RampwatchError as error:
        st.error(plain(error))
    except OSError as error:
        st.error(plain(f"That could not be done: {error.strerror or error}."))


def done(lines: Sequence[object], notes: Sequence[str] = ()) -> None:
    """Redraw the page with the new data, and say what changed. Other pages then open on the workspace."""
    st.session_state["outcome"] = (list(map(str, lines)), list(notes))
    url.choose("data", [])
    st.rerun()


def show_outcome() -> None:
    lines, notes = st.session_state.pop("outcome", ([], []))
    with st.container():
        if lines:
            st.success("  \n".join(map(plain, lines)))
        show_notes(notes)


def _hosts() -> list[str | None]:
    """Where the server listens, and the name that the viewer used. A proxy may rewrite Host, but leaves Origin."""
    headers = st.context.headers
    addresses = f"//{headers.get('Host', 'localhost')}", headers.get("Origin", "//localhost")
    try:
        return [st.get_option("server.address"), *(urlsplit(address).hostname for address in addresses)]
    except ValueError:
        return [None]
