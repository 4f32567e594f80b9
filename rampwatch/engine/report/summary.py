"""The report's highlights, in sentences filled from the data."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.core.answer import answer
from rampwatch.engine.exhibits.overview import measures
from rampwatch.engine.exhibits.overview.attention import ATTENTION
from rampwatch.engine.exhibits.overview.figures import EARLIER, FIGURES, styled
from rampwatch.engine.exhibits.overview.headlines import MEASURES
from rampwatch.engine.months import period_label
from rampwatch.engine.report.document import Document
from rampwatch.engine.totals import UNKNOWN

_MOST_FINDINGS = 20
_SENTENCES = {
    "failed_up_pct": "The areas failed an upward capacity or flexibility test in {} of their 15-minute intervals",
    "failed_down_pct": "They failed a downward test in {} of intervals",
    "coverage_pct": "On average an area's uncertainty requirement covered {} of realised net load errors",
    "aet_cost_usd": "Assistance energy transfers cost {}",
    "day_ahead_error_pct": "In the median area, the day-ahead forecast missed by {} of load on average",
    "day_ahead_coverage_pct": "On average mosaic would have covered {} of an area's day-ahead errors",
}


class Part(NamedTuple):
    heading: str
    sentences: list[str]
    scope: str = ""
    """The areas and period, where they may differ from the report's."""


def summarise(document: Document) -> list[Part]:
    parts = []
    if any(chapter.section.in_overview for chapter in document.chapters):
        parts += list(_overview(document))
    for chapter in document.chapters:
        if chapter.metrics and (chapter.section.optional or not parts or document.view.data.source == "published"):
            lines = [f"{m.label}: {m.value}{f' ({m.detail})' if m.detail else ''}." for m in chapter.metrics]
            parts.append(Part(chapter.section.title, lines, chapter.metrics_scope))
    return parts or [Part("Highlights", ["There is no data to summarise for these areas and months."])]


def _overview(document: Document) -> Iterator[Part]:
    view = document.view
    view = view.narrow([area for area in view.areas if area in FIGURES.areas(view.data)])
    try:
        figures, attention = answer(FIGURES, view), answer(ATTENTION, view)
    except NoDataError:
        return
    if figures.rows.empty:
        return
    periods = dict(zip(EARLIER, measures.earlier_periods(figures.view), strict=True))
    sentences = []
    for row in figures.rows.to_dict("records"):
        earlier = [f"{styled(row, c)} in {period_label(p.months)}" for c, p in periods.items() if pd.notna(row[c])]
        against = f", against {' and '.join(dict.fromkeys(earlier))}" if earlier else ""
        if pd.isna(row["value"]):
            sentences.append(f"{MEASURES[row['measure']].label}: {UNKNOWN}.")
        else:
            sentence = f"{_SENTENCES[row['measure']].format(styled(row, 'value'))}{against}."
            sentences.append(sentence.replace("≥", "at least"))
    if any("*" in sentence for sentence in sentences):
        sentences.append("* Rests on incomplete data.")
    yield Part("Highlights", sentences + figures.notes)

    findings = list(attention.rows["sentence"])
    if len(findings) > _MOST_FINDINGS:
        findings[_MOST_FINDINGS:] = [f"{len(findings) - _MOST_FINDINGS} lesser findings are not listed."]
    yield Part("What needs attention", findings + [note for note in attention.notes if note not in figures.notes])
