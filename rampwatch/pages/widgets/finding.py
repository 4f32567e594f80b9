"""A page answers first: one sentence above its main chart, and the figures behind it below."""

from collections.abc import Sequence

import streamlit as st

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.answer import Answer
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric
from rampwatch.engine.exhibits.core.finding import sentence, small_print
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import layout
from rampwatch.pages.widgets.show import compute, metrics
from rampwatch.pages.widgets.text import plain


def opening(view: View, *exhibits: Exhibit) -> None:
    """Without data it stays silent, and the charts say why."""
    say(answers([(exhibit, view) for exhibit in exhibits]))


def answers(asked: Sequence[tuple[Exhibit, View]]) -> list[Answer]:
    """Those for which there is data."""
    found = []
    for exhibit, view in asked:
        try:
            found.append(compute(exhibit, view))
        except RampwatchError:
            continue
    return found


def say(found: Sequence[Answer]) -> None:
    figures: list[Metric] = [metric for answer in found for metric in answer.metrics()]
    if not figures:
        return
    page = layout.current()
    if text := sentence(found[0], figures, plain, lambda figure: f"**{plain(figure)}**"):
        why = small_print(figures)
        page.top.markdown(f"{text} :small[{plain(why)}]" if why else text)

    def draw() -> None:
        if not page.is_opening_tab:
            st.caption("The figures behind the finding at the top of this page")
        metrics(figures)

    page.detail.append(draw)
