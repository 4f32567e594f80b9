"""The headline cards and the ranked findings, each linked to the page that shows it."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

import pandas as pd
import streamlit as st

from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.core.answer import Answer
from rampwatch.engine.exhibits.overview import cards
from rampwatch.engine.exhibits.overview.attention import ATTENTION, KINDS
from rampwatch.engine.exhibits.overview.figures import FIGURES, uncompared
from rampwatch.engine.exhibits.overview.thresholds import THRESHOLDS
from rampwatch.engine.exhibits.overview.trend import TREND
from rampwatch.engine.notes import Kind
from rampwatch.engine.progress import NotReadyError
from rampwatch.engine.results import memo
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import downloads, links
from rampwatch.pages.widgets.cards import linked_rows, show_cards
from rampwatch.pages.widgets.controls import with_settings
from rampwatch.pages.widgets.notes import show_notes
from rampwatch.pages.widgets.show import compute
from rampwatch.pages.widgets.text import plain

_ALWAYS_SHOWN = 10


def with_thresholds(view: View) -> View:
    with st.popover("Attention thresholds", type="tertiary"):
        return with_settings(view, THRESHOLDS, horizontal=False)


def attention_heading(view: View) -> View:
    """Draws the heading of the list, with the thresholds beside it."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.subheader("What needs attention", anchor=False)
        return with_thresholds(view)


@contextmanager
def headline_cards(view: View) -> Iterator[Answer]:
    """Yields the period's own figures. Changes and trends may take a year of results, so they follow the block."""
    place = st.empty()
    try:
        figures = compute(FIGURES, view, only_if_ready=True)
    except NotReadyError:
        figures = compute(uncompared(), view)

    def draw(trend: pd.DataFrame) -> None:
        with place:
            show_cards(cards.of_figures(figures, trend) + extra, view)

    extra = list(islice(cards.others(view), max(cards.FEWEST - len(figures.rows), 0)))
    asked = view.data.version, memo.question(TREND.name, cards.trailing(figures.view))
    last_asked, last = st.session_state.get("trend", (None, None))
    draw(last if asked == last_asked else pd.DataFrame(columns=[*TREND.key, *TREND.values]))
    yield figures
    is_drawn = asked == last_asked and figures.exhibit is FIGURES
    # The trend first: its months mostly include the earlier periods, and are quicker computed together.
    trend, figures = compute(TREND, cards.trailing(view)), compute(FIGURES, view)
    st.session_state["trend"] = asked, trend.rows
    if not is_drawn:
        draw(trend.rows)
    # Less the notes that the cards carry themselves.
    show_notes(note for note in figures.view.notes if note.kind not in (Kind.INCOMPLETE, Kind.COMPARISON))
    downloads.include(figures)
    downloads.include(trend)


def attention_list(view: View) -> None:
    try:
        found = compute(ATTENTION, view)
    except NoDataError as error:
        st.info(plain(error))
        return
    if len(found.rows):
        linked_rows(_lines(found.rows.head(_ALWAYS_SHOWN), view), first=1)
        downloads.include(found)
    if len(rest := found.rows.iloc[_ALWAYS_SHOWN:]):
        with st.expander(f"{len(rest)} more"):
            linked_rows(_lines(rest, view), first=_ALWAYS_SHOWN + 1)
    # Without a finding, the note that says so is the answer, and must not be folded away.
    show_notes(found.view.notes if len(found.rows) else [*found.notes[:1], *found.view.notes[1:]])


def _lines(rows: pd.DataFrame, view: View) -> list[tuple[str, str, str]]:
    return [(KINDS[row.kind][0], row.sentence, links.address(row.link, view)) for row in rows.itertuples()]
