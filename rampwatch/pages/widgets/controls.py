"""Widgets whose values live in the URL. A value that does not fit falls back, with a notice."""

from collections.abc import Iterable, Sequence
from typing import Any

import streamlit as st

from rampwatch.engine.areas import area_name, by_name
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting
from rampwatch.pages.widgets import url
from rampwatch.pages.widgets.text import plain

_MOST_BUTTONS = 3


def notice(text: str) -> None:
    st.warning(plain(text[:300]), icon=":material/filter_alt_off:")


def pick(name: str, options: Sequence[str], default: str, *, quiet: bool = False) -> str:
    """The viewer's choice if it is on offer. `quiet` suits a choice that another page may have left."""
    value = url.chosen_one(name)
    if value is not None and value not in options and not quiet:
        notice(f"{name} cannot be {value!r}. Showing {default}.")
    return value if value is not None and value in options else default


def slug(label: str) -> str:
    """A tab's name in the URL."""
    return label.casefold().replace(" ", "-")


def tabs(*labels: str) -> str:
    """The open tab's label. Only that tab is computed and drawn."""
    slugs = {slug(label): label for label in labels}
    first = next(iter(slugs))
    chosen = pick("tab", list(slugs), first, quiet=True)
    st.segmented_control(
        "Section", list(slugs), format_func=slugs.__getitem__, required=True, label_visibility="collapsed",
        **url.bind("tab", chosen, default=first),
    )  # fmt: skip
    return slugs[chosen]


def one_area(view: View, first: str = "CISO") -> View:
    """For charts that show one area at a time: a choice among those in the sidebar, opening on `first`."""
    if len(view.areas) <= 1:
        return view
    area = pick("focus", view.areas, first if first in view.areas else by_name(view.areas)[0], quiet=True)
    st.selectbox("Area to chart", by_name(view.areas), format_func=area_name, width=280, **url.bind("focus", area))
    return view.narrow([area])


def with_settings(view: View, settings: Iterable[Setting[Any]], *, horizontal: bool = True) -> View:
    """The view with the viewer's values for these settings. Each gets one widget on a page, where first asked."""
    values = {s: _value(s) for s in settings if s.name not in view.settings}
    if new := [setting for setting in values if not url.is_shown(setting.name)]:
        with st.container(horizontal=horizontal):
            for setting in new:
                _widget(setting, values[setting], horizontal)
    return view.narrow(None, None, **{setting.name: value for setting, value in values.items()})


def _value(setting: Setting[Any]) -> str:
    text = url.chosen_one(setting.name)
    if text is None:
        return setting.default
    try:
        value = setting.read(text)
    except RampwatchError as error:
        if not url.is_shown(setting.name):
            notice(f"{error} Using the default.")
        return setting.default
    return next((choice for choice in setting.choices if setting.read(choice) == value), text)


def _widget(setting: Setting[Any], value: str, horizontal: bool) -> None:
    bound = {"help": setting.help, **url.bind(setting.name, value, default=setting.default)}
    options = list(dict.fromkeys([*setting.choices, value]))

    def label(option: str) -> str:
        return setting.choices.get(option, option)

    if not setting.choices:
        st.text_input(setting.label, placeholder="not set", width=190 if horizontal else "stretch", **bound)
    elif horizontal and len(options) <= _MOST_BUTTONS:
        st.segmented_control(setting.label, options, format_func=label, required=True, **bound)
    else:
        st.selectbox(setting.label, options, format_func=label, width=280 if horizontal else "stretch", **bound)
