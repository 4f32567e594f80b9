"""A workspace's contents at one moment. Its files never change, so it can be read during an import."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pyarrow.parquet as pq

from rampwatch.engine.areas import area_code, known_areas, listed_zone
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.months import last_day, month_of
from rampwatch.engine.store.duck import Files
from rampwatch.engine.store.files import digest, is_intact
from rampwatch.engine.store.schema import UNDATED, Table

Source = Literal["imported", "simulated", "published"]
DAY_DIGESTS = b"rampwatch.days"


class DamagedFileError(RampwatchError):
    """A data file is not as it was written."""


class Partition(NamedTuple):
    """One table's rows for one area (or node, or hub) and month."""

    checksum: str
    rows: int
    filled: Sequence[str]
    """The value columns that hold anything."""


class Declared(NamedTuple):
    """A row of the `areas` table."""

    timezone: str
    name: str


@dataclass(frozen=True, eq=False)
class Snapshot:
    root: Path
    source: Source
    version: str = ""
    """Changes whenever the contents do."""
    tables: Mapping[str, Mapping[str, Mapping[str, Partition]]] = field(default_factory=dict)
    """By table, entity and month."""
    history: Sequence[Mapping[str, Any]] = ()
    """Every import, oldest first, each with its `number`."""
    declared: Mapping[str, Declared] = field(default_factory=dict)
    clocks: Mapping[str, str] = field(default_factory=dict)
    """For each entity, the clock on which its rows are stored."""
    aside: Mapping[str, Path] = field(default_factory=dict)
    """By checksum, the data files that lie outside the workspace."""

    @property
    def imports(self) -> list[Mapping[str, Any]]:
        """The imports that have not been undone."""
        return [entry for entry in self.history if "undone" not in entry]

    def zone(self, area: str) -> str:
        """The clock of the area's trade days, months and hours ending."""
        return self.clocks.get(area) or self.proper_zone(area)

    def proper_zone(self, area: str) -> str:
        return self.declared[area].timezone if area in self.declared else listed_zone(area)

    @cached_property
    def misplaced(self) -> list[str]:
        """The entities whose rows have yet to be moved to their proper clock."""
        return [entity for entity, zone in self.clocks.items() if zone != self.proper_zone(entity)]

    @cached_property
    def spellings(self) -> dict[str, str]:
        """Other codes for this workspace's areas: declared names, and codes stored before our list had the area."""
        spelled = {area_code(entity): entity for entity in self.clocks}
        named = {area_code(row.name): area for area, row in self.declared.items() if row.name}
        spelled |= {code: area for code, area in named.items() if code not in known_areas()}
        return {code: area for code, area in spelled.items() if code not in self.clocks}

    def area_code(self, text: str) -> str:
        """The code under which this workspace keeps an area."""
        return text if text in self.clocks else self.spellings.get(area_code(text), area_code(text))

    def entities(self, table: Table) -> list[str]:
        """The areas, nodes or hubs that have rows."""
        return sorted(self.tables.get(table.name, {}))

    def months(self, table: Table, entities: Iterable[str] | None = None) -> list[str]:
        return sorted({month for _, month, _ in self.partitions(table, entities)} - {UNDATED})

    def filled(self, table: Table, entity: str) -> set[str]:
        """The value columns that `entity` has ever reported."""
        return {name for _, _, partition in self.partitions(table, [entity]) for name in partition.filled}

    def partitions(
        self, table: Table, entities: Iterable[str] | None = None, months: Iterable[str] | None = None
    ) -> list[tuple[str, str, Partition]]:
        """The table's partitions for these entities and months; None selects all. An undated table ignores `months`."""
        stored = self.tables.get(table.name, {})
        wanted = None if months is None or not table.dated_by else sorted(set(months))
        return [
            (entity, month, stored[entity][month])
            for entity in sorted(stored.keys() if entities is None else stored.keys() & set(entities))
            for month in (sorted(stored[entity]) if wanted is None else wanted)
            if month in stored[entity]
        ]

    def files(self, table: Table, entities: Iterable[str] | None = None, months: Iterable[str] | None = None) -> Files:
        parts = self.partitions(table, entities, months)
        paths = [self._path(table, entity, month, p.checksum) for entity, month, p in parts]
        return Files(paths, table.stored_types, padded=True)

    def file(self, table: Table, entity: str, month: str, checksum: str) -> Files:
        """One data file, whether or not it is a current partition."""
        return Files([self._path(table, entity, month, checksum)], table.stored_types, padded=True)

    def fingerprint(
        self, table: Table, entities: Iterable[str] | None = None, months: Iterable[str] | None = None
    ) -> str:
        """A digest that changes when any of these rows does."""
        return digest([partition.checksum for _, _, partition in self.partitions(table, entities, months)])

    def fingerprint_days(self, table: Table, entities: Iterable[str] | None, days: Iterable[date]) -> str:
        """A digest that changes when a row of these trade days does, and not for other days of their months."""
        wanted, months = _as_text(tuple(days))
        stored = [item for path in self.files(table, entities, months).paths for item in _day_digests(path).items()]
        return digest([value for day, value in stored if day in wanted])

    def count_days(self, tables: Iterable[Table], areas: Sequence[str], month: str) -> int:
        """The month's trade days on which any of these tables has a row for any of these areas."""
        days: set[str] = set()
        for table in tables:
            for entity, _, partition in self.partitions(table, areas if table.by_area else None, [month]):
                days.update(_day_digests(self._path(table, entity, month, partition.checksum)))
                if len(days) == last_day(month).day:
                    return len(days)
        return len(days)

    def _path(self, table: Table, entity: str, month: str, checksum: str) -> Path:
        path = self.aside.get(checksum) or data_path(self.root, table, checksum)
        if not is_intact(path, checksum):
            remedy = (
                "Restore it from a backup, or import the same files again."
                if self.source == "imported"
                else f"Delete {self.root}, and the simulated market can be generated again."
            )
            raise DamagedFileError(
                f"The data file {path} ({table.name}, {entity}, {month}) is damaged or missing. {remedy}"
            )
        return path


@lru_cache(maxsize=50_000)
def data_path(root: Path, table: Table, checksum: str) -> Path:
    return root / "data" / table.name / f"{checksum}.parquet"


@lru_cache(maxsize=1024)
def _as_text(days: tuple[date, ...]) -> tuple[set[str], set[str]]:
    """The days, and their months. Every area asks for the same ones."""
    return {day.isoformat() for day in days}, {month_of(day) for day in days}


@lru_cache(maxsize=20_000)
def _day_digests(path: Path) -> dict[str, int]:
    return dict(json.loads(pq.read_metadata(path).metadata[DAY_DIGESTS]))
