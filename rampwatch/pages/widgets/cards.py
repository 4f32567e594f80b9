"""Headline figures as cards, and lists whose rows are links. Plain HTML, which is drawn before any chart loads."""

import base64
from collections.abc import Iterable, Sequence
from html import escape

import numpy as np
import pandas as pd
import streamlit as st

from rampwatch.engine.exhibits.core.exhibit import Metric
from rampwatch.engine.exhibits.overview.cards import Card, Change, described
from rampwatch.engine.months import month_label
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets import links

_WIDTH, _HEIGHT, _PAD = 180, 36, 4
_CHOSEN, _EARLIER = "#2B8CCB", "#8F9BAB"


def show_cards(cards: Sequence[Card], view: View) -> None:
    if cards:
        styled_html(f'<div class="rw-cards">{"".join(_card(card, view) for card in cards)}</div>')


def show_metrics(metrics: Sequence[Metric]) -> None:
    """The figures of the page that they are on, so without link or trend."""
    if metrics:
        cards = (f'<div class="rw-card">{_figure(m.label, m.value)}{_detail(m.detail)}</div>' for m in metrics)
        styled_html(f'<div class="rw-cards">{"".join(cards)}</div>')


def linked_rows(rows: Iterable[tuple[str, str, str]], first: int | None = None) -> None:
    """From a kind, a sentence and an address. They are numbered from `first`, if they are ranked."""
    items = "".join(
        f'<li><a href="{escape(address)}">{f"<i>{number}</i>" if first else ""}<b>{escape(kind)}</b> '
        f"<span>{escape(sentence)}</span></a></li>"
        for number, (kind, sentence, address) in enumerate(rows, first or 1)
    )
    styled_html(f'<ol class="rw-rows">{items}</ol>')


def styled_html(markup: str) -> None:
    """For markup with the classes of `launch/cards.css`, in which all text from a file or URL is escaped."""
    st.html(f'<div class="rw rw-{"dark" if st.context.theme.type == "dark" else "light"}">{markup}</div>')


def _card(card: Card, view: View) -> str:
    return (
        f'<a class="rw-card" href="{escape(links.address(card.link, view))}">{_figure(card.label, card.value)}'
        f"{_small_chart(card)}{''.join(map(_change, card.changes))}{_detail(card.detail)}</a>"
    )


def _figure(label: str, value: str) -> str:
    figure, of, whole = value.partition(" of ")
    figure = f"{escape(figure)}<small>{escape(of + whole)}</small>"
    return f'<p class="rw-label">{escape(label)}</p><p class="rw-value">{figure}</p>'


def _detail(text: str) -> str:
    return "".join(f"<p>{escape(line)}</p>" for line in text.splitlines())


def _change(change: Change) -> str:
    if change.text[0] not in "+-":
        return f"<p>vs {escape(change.against)}: {escape(change.text)}</p>"
    arrow, word = {1: ("▲", "up"), -1: ("▼", "down"), 0: ("=", "level,")}[change.sign]
    tone = "rw-worse" if change.is_worse else "rw-better" if change.sign else ""
    amount = f'<span role="img" aria-label="{word}">{arrow}</span> {escape(change.text[1:])}'
    return f'<p><b class="{tone}">{amount}</b> vs {escape(change.against)}</p>'


def _small_chart(card: Card) -> str:
    if card.trend is not None:
        shapes, ends = _line(card.trend), [month_label(card.trend.index[end]) for end in (0, -1)]
    elif card.by_area is not None:
        shapes, ends = _bars(card.by_area), [f"{len(card.by_area)} areas, highest first"]
    else:
        return '<p class="rw-no-chart"></p>'
    # Streamlit removes an inline drawing, and keeps an image.
    drawing = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}">{shapes}</svg>'
    source, words = base64.b64encode(drawing.encode()).decode(), escape(described(card))
    return (
        f'<img src="data:image/svg+xml;base64,{source}" alt="{words}" title="{words}">'
        f'<p class="rw-ends" aria-hidden="true">{"".join(f"<span>{end}</span>" for end in ends)}</p>'
    )


def _line(trend: pd.DataFrame) -> str:
    """It breaks at a month without a figure. A month with incomplete data has an open dot."""
    values = trend["value"].to_numpy(dtype=float)
    low, high = np.nanmin(values), np.nanmax(values)
    # A level far from zero, such as coverage, would be a flat line from there.
    low = low if low > 0.75 * high else min(low, 0)
    x = np.linspace(_PAD, _WIDTH - _PAD, len(values))
    y = _HEIGHT - _PAD - (values - low) / (high - low or 1) * (_HEIGHT - 2 * _PAD)
    start = max(x[trend["is_chosen"].to_numpy()].min() - (x[1] - x[0]) / 2, 0)
    shapes = [f'<rect x="{start:.1f}" width="{_WIDTH - start:.1f}" height="{_HEIGHT}" rx="3" fill="{_CHOSEN}22"/>']
    for at, month in enumerate(trend.itertuples()):
        if np.isnan(y[at]):
            continue
        colour, before, after = _CHOSEN if month.is_chosen else _EARLIER, y[max(at - 1, 0) : at], y[at + 1 : at + 2]
        if np.isfinite(before).any():
            ends = f"M{x[at - 1]:.1f} {y[at - 1]:.1f}L{x[at]:.1f} {y[at]:.1f}"
            shapes.insert(1, f'<path d="{ends}" stroke="{colour}" stroke-width="1.8" stroke-linecap="round"/>')
        if month.is_marked or not np.isfinite(after).any():
            fill = "#FFFFFF" if month.is_marked else colour
            shapes.append(f'<circle cx="{x[at]:.1f}" cy="{y[at]:.1f}" r="2.2" fill="{fill}" stroke="{colour}"/>')
    return "".join(shapes)


def _bars(values: pd.Series) -> str:
    pitch, heights = _WIDTH / len(values), (values.clip(lower=0) / (values.max() or 1) * (_HEIGHT - 2)).clip(lower=1)
    return "".join(
        f'<rect x="{at * pitch:.1f}" y="{_HEIGHT - height:.1f}" width="{0.75 * pitch:.1f}" height="{height:.1f}" '
        f'rx="1" fill="{_EARLIER if at else _CHOSEN}"/>'
        for at, height in enumerate(heights)
    )
