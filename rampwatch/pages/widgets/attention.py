"""The ranked list of findings, each linked to the page that shows it."""

from urllib.parse import urlencode

import pandas as pd
import streamlit as st

from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.overview.attention import ATTENTION, KINDS
from rampwatch.engine.exhibits.overview.figures import FIGURES
from rampwatch.engine.exhibits.overview.thresholds import THRESHOLDS
from rampwatch.engine.months import period_label
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import url
from rampwatch.pages.widgets.controls import with_settings
from rampwatch.pages.widgets.notes import show_notes
from rampwatch.pages.widgets.show import compute, headline
from rampwatch.pages.widgets.text import plain

_ALWAYS_SHOWN = 10


def with_thresholds(view: View) -> View:
    with st.sidebar.expander("Attention thresholds"):
        return with_settings(view, THRESHOLDS, horizontal=False)


def attention_list(view: View) -> None:
    try:
        found = compute(ATTENTION, view)
    except NoDataError as error:
        st.info(plain(error))
        return
    # A link keeps the data and the method settings, so that its page shows the same numbers.
    kept = {s.name: value for s in ATTENTION.settings if (value := found.view.settings[s.name]) != s.default}
    suffix = urlencode({"data": url.shown("data")[0]} | kept)
    st.markdown(_lines(found.rows.head(_ALWAYS_SHOWN), suffix))
    if len(rest := found.rows.iloc[_ALWAYS_SHOWN:]):
        st.expander(f"{len(rest)} more").markdown(_lines(rest, suffix))
    show_notes(found.notes)


def _lines(rows: pd.DataFrame, suffix: str) -> str:
    return "\n".join(
        f"{row.rank}. {plain(row.sentence)} [{KINDS[row.kind][0]}]({row.link}&{suffix})" for row in rows.itertuples()
    )


def opening(view: View) -> View:
    """The period and its headline figures. Returns the view with the viewer's thresholds."""
    view = with_thresholds(view)
    if view.months:
        st.markdown(f"**{period_label(view.months)}**")
    headline(FIGURES, view, with_notes=True)
    return view
