"""What a user asked to see, and on-demand access to the tables and results behind it."""

from __future__ import annotations

import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import pandas as pd

from rampwatch.engine.areas import area_name
from rampwatch.engine.months import shift
from rampwatch.engine.notes import Kind, Note
from rampwatch.engine.progress import Progress, silent
from rampwatch.engine.results.code_version import code_version
from rampwatch.engine.settings import Setting
from rampwatch.engine.store import cache, duck
from rampwatch.engine.store.duck import Files
from rampwatch.engine.store.files import digest
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.threads import ONE_BLAS_THREAD, in_threads

T = TypeVar("T")

EVERYWHERE = "*"
"""The area of a result that is not computed area by area."""

_MONTHS_AT_ONCE = 12  # Bounds memory on long histories.
_locks: defaultdict[tuple[Path, str, str], threading.Lock] = defaultdict(threading.Lock)
# A snapshot never changes, so neither do the fingerprints taken of it.
_known_slots: WeakKeyDictionary[Snapshot, dict[object, tuple[Path, str]]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Result:
    """A computation that is cached by area and month. Its key covers the code, its settings and its inputs."""

    name: str
    label: str
    inputs: Callable[[View], object]
    """For a view of one area and month: fingerprints of everything that `compute` reads for it."""
    compute: Callable[[View], pd.DataFrame]
    """For a view of one area and some months: rows with a `month` column, the same however months are grouped."""
    settings: tuple[Setting[Any], ...] = ()
    covers: tuple[Table, ...] = ()
    """Computed only for the areas and months that one of these tables has; with none, for all that are asked."""
    also: Callable[[View], Iterable[tuple[str, str]]] | None = None
    """Further areas and months to compute, although none of `covers` has them."""
    by_area: bool = True
    prepare: Callable[[View], object] | None = None
    """Computes the results that this one reads, for all missing areas at once and with progress."""
    types: Mapping[str, str] = field(default_factory=dict)
    """The SQL types of the columns, besides area and month, that a query may name when there are no rows."""


@dataclass(frozen=True, eq=False)
class View:
    data: Snapshot
    areas: tuple[str, ...]
    months: tuple[str, ...]
    settings: Mapping[str, str] = field(default_factory=dict)
    """As text. Exhibits and results see only the settings that they declare, with defaults filled in."""
    progress: Progress = silent
    notes: list[Note] = field(default_factory=list)

    def __getitem__(self, setting: Setting[T]) -> T:
        return setting.read(self.settings[setting.name])

    @property
    def area(self) -> str:
        (area,) = self.areas
        return area

    @property
    def month(self) -> str:
        (month,) = self.months
        return month

    def zone(self, area: str | None = None) -> str:
        """The clock of an area, by default the view's one, in this workspace."""
        return self.data.zone(area or self.area)

    def narrow(self, areas: Iterable[str] | None = None, months: Iterable[str] | None = None, **settings: str) -> View:
        """The same data with other areas, months or settings."""
        return replace(
            self,
            areas=self.areas if areas is None else tuple(areas),
            months=self.months if months is None else tuple(months),
            settings={**self.settings, **settings},
        )

    def with_month_before(self) -> View:
        """For what a month's first intervals read of the last ones before them."""
        return self.narrow(months=sorted({*self.months, *(shift(month, -1) for month in self.months)}))

    def reporting(self, table: Table, *columns: str) -> list[str]:
        """The areas that have ever had a value in one of these columns."""
        return [area for area in self.areas if self.data.filled(table, area) & set(columns)]

    def only(self, settings: Iterable[Setting[Any]]) -> View:
        """With exactly these settings, so that nothing can read one that its cache key leaves out."""
        return replace(self, settings={s.name: self.settings.get(s.name, s.default) for s in settings})

    def quiet(self) -> View:
        """A copy that keeps its notes to itself, for work whose caveats would repeat or do not apply."""
        return replace(self, notes=[])

    def note(self, text: str, kind: Kind = Kind.REMARK, **fields: str) -> None:
        """Tell the user about an assumption or a gap. For exhibits: a cached result's notes are lost."""
        self.add_notes([Note(text, kind, fields)])

    def add_notes(self, notes: Iterable[Note]) -> None:
        for note in notes:
            if note not in self.notes:
                self.notes.append(note)

    def note_for_area(self, text: str, kind: Kind = Kind.REMARK) -> None:
        """A note under the name of the view's one area."""
        self.note(f"{area_name(self.area)}: {text}.", kind, area=self.area)

    def sql(self, query: str, /, **bound: Any) -> pd.DataFrame:
        """Run `query`. Tables, results, files and frames become relations, and other values `$parameters`."""
        resolved = {k: self.files(v) if isinstance(v, Table | Result) else v for k, v in bound.items()}
        return duck.query(query, **resolved)

    def files(self, source: Table | Result) -> Files:
        """A table's or result's rows for this view's areas and months. A table without areas has all its nodes."""
        if isinstance(source, Table):
            return self.data.files(source, self.areas if source.by_area else None, self.months)
        return _ensure(source, self.only(source.settings))

    def fingerprint(self, source: Table | Result) -> str:
        """Changes when `files(source)` would. Computes nothing."""
        if isinstance(source, Table):
            return self.data.fingerprint(source, self.areas if source.by_area else None, self.months)
        view = self.only(source.settings)
        return digest([(slot.name, inputs) for slot, inputs in _slots(source, view).values()])


def _slots(result: Result, view: View) -> dict[tuple[str, str], tuple[Path, str]]:
    """For each area and month, its place in the cache and the fingerprint of its inputs."""
    places = [(area, month) for area in (view.areas if result.by_area else [EVERYWHERE]) for month in view.months]
    if result.covers:
        areas = view.areas if result.by_area else None
        stored = {p[:2] for table in result.covers for p in view.data.partitions(table, areas, view.months)}
        stored.update(result.also(view) if result.also else ())
        covered = {(area if result.by_area else EVERYWHERE, month) for area, month in stored}
        places = [place for place in places if place in covered]
    settings = repr([view[setting] for setting in result.settings])
    known = _known_slots.setdefault(view.data, {})
    for area, month in places:
        if (result, settings, area, month) not in known:
            known[result, settings, area, month] = (
                cache.slot(view.data.root, result.name, digest(area, month, settings)),
                digest(code_version(), view.zone(area), result.inputs(view.narrow([area], [month]))),
            )
    return {place: known[result, settings, *place] for place in places}


def _ensure(result: Result, view: View) -> Files:
    slots = _slots(result, view)
    paths = {place: path for place, slot in slots.items() if (path := cache.find(*slot))}
    missing: dict[str, list[str]] = defaultdict(list)
    for area, month in slots:
        if (area, month) not in paths:
            missing[area].append(month)

    def compute(area: str) -> None:
        # Viewers who want the same result wait for the first, then find it in the cache.
        with _locks[view.data.root, result.name, area]:
            paths.update({(area, m): p for m in missing[area] if (p := cache.find(*slots[area, m]))})
            months = [month for month in missing[area] if (area, month) not in paths]
            for start in range(0, len(months), _MONTHS_AT_ONCE):
                batch = months[start : start + _MONTHS_AT_ONCE]
                frame = result.compute(replace(view, areas=(area,), months=tuple(batch), progress=silent, notes=[]))
                for month, rows in cache.by_month(frame, batch):
                    paths[area, month] = cache.put(*slots[area, month], rows)

    if missing:
        if result.prepare:
            result.prepare(view.narrow(missing, sorted({m for months in missing.values() for m in months})))
        view.progress(result.label, 0)
        with ONE_BLAS_THREAD:
            for done, _ in enumerate(in_threads(compute, list(missing)), 1):
                view.progress(result.label, done / len(missing))
    return Files([paths[place] for place in slots], {"area": "VARCHAR", "month": "VARCHAR", **result.types})
