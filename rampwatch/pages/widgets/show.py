"""Draws an exhibit on a page: its settings, chart, caveats, downloads and method."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from rampwatch.engine.errors import NoDataError, RampwatchError
from rampwatch.engine.exhibits.core.answer import Answer, answer
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric
from rampwatch.engine.exhibits.core.export import file_stem
from rampwatch.engine.progress import Progress, refuse
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting
from rampwatch.pages.widgets import layout
from rampwatch.pages.widgets.cards import show_metrics
from rampwatch.pages.widgets.controls import draw_settings, with_choices, with_values
from rampwatch.pages.widgets.downloads import Drawn, chart_buttons
from rampwatch.pages.widgets.notes import fold, show_caveats, show_notes
from rampwatch.pages.widgets.text import plain, with_code

_MOST_SQUEEZED = 780  # A taller main chart would become illegible if it were made to fit the first screen.
_DARK = {"paper_bgcolor": "#0E1117", "font_color": "#E6E6E6", "modebar_bgcolor": "#0E1117"}


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Appears only if there is work to report."""
    place, is_shown = st.empty(), False

    def report(label: str, share: float) -> None:
        nonlocal is_shown
        is_shown = True
        place.progress(share, plain(label))

    try:
        yield report
    finally:
        if is_shown:
            place.empty()


def compute(exhibit: Exhibit, view: View, *, only_if_ready: bool = False) -> Answer:
    """Run an exhibit with the viewer's settings. A setting that `view` already has gets no widget.

    `only_if_ready` raises NotReadyError in place of computing a result.
    """
    others = _other_settings(exhibit, view)
    view = with_values(with_choices(view, [setting for setting in exhibit.settings if setting.selects]), others)
    # Its chart draws them, if it has one on the page.
    layout.current().detail.append(partial(draw_settings, others))
    with progress_bar() as progress:
        return answer(exhibit, replace(view, progress=refuse if only_if_ready else progress))


def _other_settings(exhibit: Exhibit, view: View) -> list[Setting[Any]]:
    is_computed = view.data.source != "published"
    return [s for s in exhibit.settings if is_computed and not s.selects and s.name not in view.settings]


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
        show_notes(found.view.notes)


def metrics(found: Sequence[Metric]) -> None:
    layout.current().end_row()
    show_metrics(found)


def show(exhibit: Exhibit, view: View, *, selectable: bool = False) -> list[dict[str, Any]]:
    """Draw the exhibit. If `selectable`, returns the points that the viewer has clicked."""
    page = layout.current()
    try:
        found = compute(exhibit, view)
        figure = found.figure()
    except RampwatchError as error:
        page.end_row()
        # The title stands in front, so the message need not repeat it.
        message = str(error).replace(f"for “{exhibit.title}”", "for this chart")
        if not exhibit.can_draw(view.data):
            page.lacking.append(exhibit)
            # The page offers other data, which matters more than what each chart lacks.
            st.container(border=True).caption(f"**{exhibit.title}.** {with_code(message)}")
        else:
            (st.info if isinstance(error, NoDataError) else st.error)(f"**{exhibit.title}.** {plain(message)}")
        return []
    page.end_row()
    page.charts += 1
    height = figure.layout.height
    if page.charts == 1 and height <= _MOST_SQUEEZED and not any(trace.type == "table" for trace in figure.data):
        height = min(height, page.room)
    if st.context.theme.type == "dark":
        figure.update_layout(_DARK)
    key = "-".join([file_stem(found), *(found.view.settings[s.name] for s in exhibit.settings if s.selects)])
    key = re.sub(r"[^A-Za-z0-9]+", "-", key)
    # The frame's key outlasts a change of filter, so the browser redraws only the chart inside it.
    frame = f"{exhibit.name}-{page.charts}"
    with st.container(key=frame, border=True, gap="xsmall"):
        event: Any = st.plotly_chart(
            figure if height == figure.layout.height else _resized(figure, height),
            theme=None,
            height=height,
            key=f"chart-{key}",
            on_select="rerun" if selectable else "ignore",
            selection_mode="points",
            config={"modeBarButtonsToRemove": ["toImage"]},
        )
        routine = show_caveats(found.view.notes, under_chart=True)
        draw_settings(_other_settings(exhibit, view))
        with st.container(horizontal=True, vertical_alignment="center"):
            chart_buttons(Drawn(found, figure, frame))
            with st.popover("How this is computed", type="tertiary"):
                st.markdown(exhibit.method.replace("$", r"\$"))
                st.caption(f"Exhibit `{exhibit.name}`")
            fold(routine)
    if page.is_opening_tab:
        page.draw_detail()
    return list(event.selection.points) if selectable else []


def _resized(figure: go.Figure, height: int) -> go.Figure:
    """A copy, since exports keep the full height. The title's place is a share of it."""
    from_top = (1 - figure.layout.title.y) * figure.layout.height
    return go.Figure(figure).update_layout(height=height, title_y=1 - from_top / height)
