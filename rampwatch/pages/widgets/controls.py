"""Widgets whose values live in the URL. A value that does not fit falls back, with a notice."""

from collections.abc import Iterable, Sequence
from typing import Any

import streamlit as st

from rampwatch.engine.areas import area_name, by_name
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting
from rampwatch.pages.widgets import layout, url
from rampwatch.pages.widgets.notes import is_new
from rampwatch.pages.widgets.text import plain

_MOST_BUTTONS = 3


def notice(text: str) -> None:
    if is_new(text):
        layout.current().top.warning(plain(text[:300]), icon=":material/filter_alt_off:")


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
    layout.current().is_opening_tab = chosen == first
    layout.current().tabs().segmented_control(
        "Section", list(slugs), format_func=slugs.__getitem__, required=True, label_visibility="collapsed",
        **url.bind("tab", chosen, default=first),
    )  # fmt: skip
    return slugs[chosen]


def one_area(view: View, first: str = "CISO") -> View:
    """For charts that show one area at a time: a choice among those in the filter, opening on `first`."""
    if len(view.areas) <= 1:
        return view
    area = pick("focus", view.areas, first if first in view.areas else by_name(view.areas)[0], quiet=True)
    layout.current().choices().selectbox(
        "Area to chart", by_name(view.areas), format_func=area_name, width=210, label_visibility="collapsed",
        **url.bind("focus", area),
    )  # fmt: skip
    return view.narrow([area])


def with_settings(view: View, settings: Iterable[Setting[Any]], *, horizontal: bool = True) -> View:
    """The view with the viewer's values for these settings. Each gets one widget on a page, where first asked."""
    settings = [setting for setting in settings if setting.name not in view.settings]
    draw_settings(settings, horizontal=horizontal)
    return with_values(view, settings)


def with_choices(view: View, settings: Iterable[Setting[Any]]) -> View:
    """For settings that pick what a chart shows. They share the row above it."""
    settings = [setting for setting in settings if setting.name not in view.settings]
    for setting in settings:
        if not url.is_shown(setting.name):
            with layout.current().choices():
                _choice(setting, _value(setting))
    return with_values(view, settings)


def with_values(view: View, settings: Iterable[Setting[Any]]) -> View:
    """Draws no widget."""
    return view.narrow(None, None, **{s.name: _value(s) for s in settings if s.name not in view.settings})


def draw_settings(settings: Iterable[Setting[Any]], *, horizontal: bool = True) -> None:
    if new := [setting for setting in settings if not url.is_shown(setting.name)]:
        with st.container(horizontal=horizontal, vertical_alignment="bottom"):
            for setting in new:
                _widget(setting, _value(setting), horizontal)


def _value(setting: Setting[Any]) -> str:
    text = url.chosen_one(setting.name)
    if text is None:
        return setting.default
    try:
        value = setting.read(text)
    except RampwatchError as error:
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


def _choice(setting: Setting[Any], value: str) -> None:
    """As `_widget`, on one line. The label is hidden only where the chart's title will repeat the words."""
    bound = url.bind(setting.name, value, default=setting.default)
    options = list(dict.fromkeys([*setting.choices, value]))
    labels = {option: setting.choices.get(option, option) for option in options}
    if setting.choices and len(options) <= _MOST_BUTTONS:
        st.segmented_control(
            setting.label, options, format_func=labels.__getitem__, required=True, label_visibility="collapsed", **bound
        )
        return
    with st.container(key=f"inline-{setting.name}", width="content"):
        if setting.choices:
            width = min(70 + 7 * (len(setting.label) + max(map(len, labels.values()))), 440)
            st.selectbox(setting.label, options, format_func=labels.__getitem__, width=width, **bound)
        else:
            st.text_input(setting.label, placeholder="not set", help=setting.help, width=290, **bound)
