"""Draws an exhibit on a page: its settings, chart, caveats, downloads and method."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import streamlit as st

from rampwatch.engine.errors import NoDataError, RampwatchError
from rampwatch.engine.exhibits.core.answer import Answer, answer
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric
from rampwatch.engine.exhibits.core.export import file_stem
from rampwatch.engine.progress import Progress
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets.controls import with_settings
from rampwatch.pages.widgets.downloads import Drawn, chart_buttons
from rampwatch.pages.widgets.notes import show_notes
from rampwatch.pages.widgets.text import plain

_DARK = {"paper_bgcolor": "#0E1117", "font_color": "#E6E6E6", "modebar_bgcolor": "#0E1117"}


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Appears only if there is work to report."""
    place = st.empty()

    def report(label: str, share: float) -> None:
        place.progress(share, plain(label))

    try:
        yield report
    finally:
        place.empty()


def compute(exhibit: Exhibit, view: View) -> Answer:
    """Run an exhibit with the viewer's settings. A setting that `view` already has gets no widget."""
    published = view.data.source == "published"
    view = with_settings(view, [s for s in exhibit.settings if s.selects or not published])
    with progress_bar() as progress:
        return answer(exhibit, replace(view, progress=progress))


def headline(exhibit: Exhibit, view: View, *, with_notes: bool = False) -> None:
    """The exhibit's finding in numbers. Without data it stays silent, and the charts say why.

    `with_notes` is for a page on which no chart of it follows to carry its caveats.
    """
    try:
        found = compute(exhibit, view)
    except RampwatchError:
        return
    metrics(found.metrics())
    if with_notes and len(found.rows):
        show_notes(found.notes)


def metrics(found: Sequence[Metric]) -> None:
    for column, metric in zip(st.columns(len(found)) if found else [], found, strict=True):
        with column.container(gap=None):
            st.metric(plain(metric.label), plain(metric.value))
            st.caption("  \n".join(map(plain, metric.detail.splitlines())))


def show(exhibit: Exhibit, view: View, *, selectable: bool = False) -> list[dict[str, Any]]:
    """Draw the exhibit. If `selectable`, returns the points that the viewer has clicked."""
    try:
        found = compute(exhibit, view)
        figure = found.figure()
    except RampwatchError as error:
        # The title stands in front, so the message need not repeat it.
        message = str(error).replace(f"for “{exhibit.title}”", "for this chart")
        (st.info if isinstance(error, NoDataError) else st.error)(f"**{exhibit.title}.** {plain(message)}")
        return []
    if st.context.theme.type == "dark":
        figure.update_layout(_DARK)
    key = "-".join([file_stem(found), *(found.view.settings[s.name] for s in exhibit.settings if s.selects)])
    key = re.sub(r"[^A-Za-z0-9]+", "-", key)
    with st.container(key=key, border=True):
        event: Any = st.plotly_chart(
            figure,
            theme=None,
            height=figure.layout.height,
            key=f"chart-{key}",
            on_select="rerun" if selectable else "ignore",
            selection_mode="points",
            config={"modeBarButtonsToRemove": ["toImage"]},
        )
        show_notes(found.notes)
        with st.container(horizontal=True):
            chart_buttons(Drawn(found, figure, key))
            with st.popover("How this is computed"):
                st.markdown(exhibit.method.replace("$", r"\$"))
                st.caption(f"Exhibit `{exhibit.name}`")
    return list(event.selection.points) if selectable else []
