"""Runs the outline's exhibits and numbers them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from importlib import metadata

import plotly.graph_objects as go

from rampwatch.engine.areas import areas_label, by_name
from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.core.answer import Answer, answer
from rampwatch.engine.exhibits.core.exhibit import Metric, tables_label
from rampwatch.engine.exhibits.overview import measures
from rampwatch.engine.months import period_label
from rampwatch.engine.progress import silent
from rampwatch.engine.report.outline import SUMMARY_EXHIBITS, Item, Section
from rampwatch.engine.results.view import View
from rampwatch.engine.store.schema import all_tables

_LARGEST = "CISO"
_LIBRARIES = ("rampwatch", "duckdb", "numba", "numpy", "pandas", "plotly", "statsmodels")


@dataclass(frozen=True)
class Entry:
    label: str
    """Such as "Figure 2.1" or "Table 4.2"."""
    answer: Answer
    figure: go.Figure


@dataclass
class Chapter:
    number: int
    section: Section
    metrics: list[Metric] = field(default_factory=list)
    metrics_scope: str = ""
    """The areas and period of those numbers, which may be fewer than the report's."""
    entries: list[Entry] = field(default_factory=list)
    omissions: list[str] = field(default_factory=list)
    """Why exhibits are left out."""


@dataclass(frozen=True)
class Document:
    view: View
    chapters: list[Chapter]

    @property
    def entries(self) -> list[Entry]:
        return [entry for chapter in self.chapters for entry in chapter.entries]

    @property
    def scope(self) -> str:
        areas = {area for entry in self.entries for area in entry.answer.view.areas} or self.view.areas
        parts = [areas_label(areas), period_label(self.view.months) if self.view.months else ""]
        return " · ".join(filter(None, parts))

    def settings(self) -> list[tuple[str, str, str]]:
        """Name, label and value of each setting that shaped a number."""
        exhibits = [*SUMMARY_EXHIBITS, *(entry.answer.exhibit for entry in self.entries)]
        used = {s.name: s for exhibit in exhibits for s in exhibit.settings if not s.selects}
        return [
            (name, s.label, self.view.settings.get(name, s.default) or "not set") for name, s in sorted(used.items())
        ]

    def versions(self) -> list[tuple[str, str]]:
        return [(name, metadata.version(name)) for name in _LIBRARIES]

    def data_hashes(self) -> list[tuple[str, int, str]]:
        """Rows and hash of each whole table, since a month's results also read the months before it."""
        data = self.view.data
        tables = [table for table in all_tables().values() if data.entities(table)]
        return [(t.name, sum(part.rows for _, _, part in data.partitions(t)), data.fingerprint(t)) for t in tables]


def compose(view: View, sections: Sequence[Section]) -> Document:
    """Section 1 is the summary, so chapters count from 2."""
    chapters = [Chapter(number, section) for number, section in enumerate(sections, 2)]
    total, done = sum(len(section.items) for section in sections), 0
    if view.months and view.data.source != "published" and any(section.in_overview for section in sections):
        measures.prepare(view)  # The summary needs these, and the chapters would compute them a period at a time.
    for chapter in chapters:
        # An area of another market is not "missing" from this one's section.
        known = chapter.section.areas(view.data)
        own = replace(view.narrow([area for area in view.areas if area in known] or None), progress=silent)
        for item in chapter.section.items:
            view.progress(f"Writing section {chapter.number}: {chapter.section.title}", done / total)
            _add(chapter, item, own.narrow(None, None, **item.settings))
            done += 1
    return Document(view, chapters)


def _add(chapter: Chapter, item: Item, view: View) -> None:
    if not (item.exhibit.published if view.data.source == "published" else item.exhibit.query):
        return
    for part in _split(item, view):
        try:
            found = answer(item.exhibit, part)
            figure = found.figure()
        except NoDataError as error:
            chapter.omissions.append(_why(item, part, error))
            continue
        kind = "Table" if is_table(figure) else "Figure"
        count = sum(entry.label.startswith(kind) for entry in chapter.entries)
        chapter.entries.append(Entry(f"{kind} {chapter.number}.{count + 1}", found, figure))
        if item.headline and (not chapter.metrics or tuple(part.areas) == (_LARGEST,)):
            chapter.metrics, chapter.metrics_scope = found.metrics(), _headline_scope(found)


def _headline_scope(found: Answer) -> str:
    """Where rows come from several reports, the headline takes one and names it."""
    several_reports = "report" in found.rows and found.rows["report"].nunique() > 1
    return "" if several_reports else found.scope()


def is_table(figure: go.Figure) -> bool:
    return [trace.type for trace in figure.data] == ["table"]


def _split(item: Item, view: View) -> Iterator[View]:
    areas = by_name(set(view.areas) & set(item.exhibit.areas(view.data)))
    if item.areas == "together" or not areas:
        yield view
    elif item.areas == "each":
        yield from (view.narrow([area]) for area in areas)
    else:
        yield view.narrow([_LARGEST if _LARGEST in areas else areas[0]])


def _why(item: Item, view: View, error: NoDataError) -> str:
    chosen = [s.choices.get(item.settings[s.name], "") for s in item.exhibit.settings if s.name in item.settings]
    title = item.exhibit.title + (f" ({', '.join(chosen)})" if chosen else "")
    missing = [] if view.data.source == "published" else item.exhibit.missing(view.data)
    return f"{title}: there is no data in {tables_label(missing)}." if missing else f"{title}: {error}"
