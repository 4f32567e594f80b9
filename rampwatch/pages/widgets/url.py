"""A viewer's choices. They carry across pages, and those in use on a page are written to its URL."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import streamlit as st


@contextmanager
def synced() -> Iterator[None]:
    """Read the URL before a page is drawn, and write it after."""
    state = st.session_state
    choices = state.setdefault("choices", {})
    url = {name: st.query_params.get_all(name) for name in st.query_params}
    # A link or the back button brings a URL that we did not write. A page change brings none.
    if url and url != state.get("written") and not state.get("widget_changed"):
        choices.clear()
        choices.update(url)
    state["widget_changed"], state["shown"] = False, {}
    yield
    state["written"] = {name: values for name, values in state["shown"].items() if values}
    if state["written"] != url:
        st.query_params.from_dict(state["written"])


def chosen(name: str) -> list[str]:
    """What the viewer chose, which may not suit this page or be valid at all."""
    return st.session_state.get("choices", {}).get(name, [])


def chosen_one(name: str) -> str | None:
    return next(iter(chosen(name)), None)


def choose(name: str, values: Sequence[str]) -> None:
    """For a widget's callback."""
    st.session_state["choices"][name] = list(values)
    st.session_state["widget_changed"] = True


def hold(name: str, values: Sequence[str]) -> None:
    """Treat a default as the viewer's choice from now on."""
    st.session_state["choices"][name] = list(values)


def keep(name: str, values: Sequence[str]) -> None:
    """Put these values into the URL."""
    st.session_state["shown"][name] = list(values)


def is_shown(name: str) -> bool:
    """Whether this run has drawn a widget for `name`."""
    return name in st.session_state["shown"]


def bind(name: str, value: Any, *, default: Any = None, also: Callable[[], None] | None = None) -> dict[str, Any]:
    """Arguments that make a widget show `value`, text or a list of it, and record changes as a choice."""
    key = f"choice:{name}"
    st.session_state[key] = value
    keep(name, [] if value == default else _listed(value))

    def changed() -> None:
        if also:
            also()
        choose(name, _listed(st.session_state[key]))

    return {"key": key, "on_change": changed}


def _listed(value: Any) -> list[str]:
    return value if isinstance(value, list) else [] if value is None else [value]


def shown(name: str) -> list[str]:
    """The values that this run has put into the URL for `name`."""
    return st.session_state["shown"].get(name, [])
