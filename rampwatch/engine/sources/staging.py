"""Holds an import's rows by partition until all of them have been checked."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import groupby

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rampwatch.engine.areas import area_code, known_areas
from rampwatch.engine.arrays import Ints
from rampwatch.engine.clock import midnights
from rampwatch.engine.epoch import MINUTE_US
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.duplicates import collapse
from rampwatch.engine.sources.spill import Block, Spill
from rampwatch.engine.store import duck, replacing
from rampwatch.engine.store.duck import quoted
from rampwatch.engine.store.partitions import Piece, arrow_schema
from rampwatch.engine.store.schema import UNDATED, Check, Table
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.areas import AREAS

_ROWS_PER_CHECK = 200_000
_MONTHS = np.arange("1970-01", "2200-01", dtype="datetime64[M]")


class Stage:
    """The rows for one table. Each carries the number of its source and its row there, for messages."""

    def __init__(self, table: Table, stored: Snapshot, spill: Spill) -> None:
        self.table = table
        self._spill = spill
        self.carried: set[str] = set()
        """The columns that the files have, filled or not."""
        self.covered: dict[str, replacing.Spans] = {}
        """By entity, the periods from each file's first row to its last. Known once the rows are settled."""
        self._stored = stored
        self._schema = arrow_schema(table).append(pa.field("_source", pa.int32())).append(pa.field("_row", pa.int64()))
        self._checks = _checks(table)
        self._spellings = _stored_spellings(table, stored)
        self._held: list[pa.Table] = []
        self._held_rows = 0
        self._blocks: dict[tuple[str, str], list[Block]] = defaultdict(list)
        self._faults: dict[int, tuple[int, int]] = {}
        self._withdrawn: set[int] = set()
        self._signs = {column.name: 0.0 for column in table.values if column.is_magnitude}

    def add(self, rows: pa.Table, source: int, row_numbers: Ints) -> None:
        """`rows` has the table's columns in their stored types."""
        origin = [pa.array(np.full(len(rows), source, np.int32)), pa.array(row_numbers, pa.int64())]
        self._held.append(pa.table([*rows.columns, *origin], schema=self._schema))
        self._held_rows += len(rows)
        if self._held_rows >= _ROWS_PER_CHECK:
            self._flush()

    def withdraw(self, source: int) -> None:
        """Forget a source's rows, because it will be read again."""
        self._withdrawn.add(source)

    def settle(self, sources: Sequence[str]) -> None:
        """Refuse invalid rows and two values for one key; sort the rest and collapse duplicates."""
        self._flush()
        if faulty := self._faults.keys() - self._withdrawn:
            row, check = self._faults[min(faulty)]
            raise FileError(sources[min(faulty)], self._checks[check].cause, row)
        ends: dict[tuple[str, int], list[int]] = defaultdict(list)
        for place in sorted(self._blocks):
            rows = self._load(place)
            if self._withdrawn:
                rows = rows.filter(pa.array(~np.isin(rows["_source"].to_numpy(), list(self._withdrawn))))
            for source, first, last in self._periods(rows):
                ends[place[0], source] += first, last
            if not len(rows):
                del self._blocks[place]
            elif (settled := collapse(self.table, rows, sources)) is not rows or self._withdrawn:
                batches = settled.to_batches()
                stays = self._spill.has_room(settled.nbytes)
                self._blocks[place] = batches if stays else list(map(self._spill.save, batches))

        for entity, group in groupby(sorted(ends), key=lambda key: key[0]):
            self.covered[entity] = replacing.joined((min(ends[key]), max(ends[key])) for key in group)

    def pieces(self) -> Iterator[Piece]:
        return (self.piece(*place) for place in self.places())

    def piece(self, entity: str, month: str) -> Piece:
        """One partition's rows, which are empty if the files have none for that month."""
        rows = self._load((entity, month)).select(self.table.names)
        return Piece(self.table, entity, month, rows, self._stored.zone(entity))

    def places(self) -> list[tuple[str, str]]:
        return sorted(self._blocks)

    def entities(self) -> list[str]:
        return sorted({entity for entity, _ in self._blocks})

    def unknown_areas(self) -> list[str]:
        """The areas whose clock neither our list nor the workspace gives."""
        areas = self.entities() if self.table.by_area and self.table is not AREAS else []
        return [area for area in areas if area_code(area) not in known_areas() and area not in self._stored.declared]

    def mostly_negative(self) -> list[str]:
        """The columns of magnitudes that seem to have been written with a sign."""
        return [name for name, balance in self._signs.items() if balance < 0]

    def _periods(self, rows: pa.Table) -> Iterator[tuple[int, int, int]]:
        """Each source's first and last moment in one partition."""
        sources = rows["_source"].to_numpy()
        for source in pc.unique(rows["_source"]).to_pylist():
            first, last = replacing.ALWAYS[0]
            if replacing.is_periodic(self.table):
                starts = ends = replacing.ordinals(rows[1])
                if "interval_minutes" in self.table.names:
                    ends = starts + rows["interval_minutes"].to_numpy() * MINUTE_US - 1
                first, last = int(starts[sources == source].min()), int(ends[sources == source].max())
            yield source, first, last

    def _flush(self) -> None:
        held, self._held, self._held_rows = self._held, [], 0
        if not sum(map(len, held)):
            return
        rows = self._respelled(pa.concat_tables(held).combine_chunks())
        for name in self._signs:
            self._signs[name] += pc.sum(pc.sign(rows[name]), min_count=0).as_py()
        if self._find_faults(rows):
            rows = rows.filter(pa.array(~np.isin(rows["_source"].to_numpy(), list(self._faults))))
        stays = self._spill.has_room(rows.nbytes)
        for batch in rows.to_batches():
            for place, part in _by_partition(self.table, batch, self._stored.zone):
                self._blocks[place].append(part if stays else self._spill.save(part))

    def _find_faults(self, rows: pa.Table) -> bool:
        """Keep each source's first invalid row. It is raised later, as the source may yet be withdrawn."""
        cases = " ".join(f"WHEN NOT ({check.condition}) THEN {number}" for number, check in enumerate(self._checks))
        found = duck.query_arrow(
            f"""
            SELECT _source, min([_row, _check]) AS fault
            FROM (SELECT _source, _row, CASE {cases} END AS _check FROM rows)
            WHERE _check IS NOT NULL GROUP BY _source
            """,
            rows=rows,
        )
        for source, (row, check) in zip(found["_source"].to_pylist(), found["fault"].to_pylist(), strict=True):
            self._faults[source] = min(self._faults.get(source, (row, check)), (row, check))
        return len(found) > 0

    def _respelled(self, rows: pa.Table) -> pa.Table:
        """Names that differ only in case are one name, spelled as it was first stored."""
        for name, known in self._spellings.items():
            found = pc.unique(rows[name]).drop_null()
            spelled = pa.array([known.setdefault(text.casefold(), text) for text in found.to_pylist()], pa.string())
            if not spelled.equals(found):
                column = spelled.take(pc.index_in(rows[name], found))
                rows = rows.set_column(rows.schema.get_field_index(name), name, column)
        return rows

    def _load(self, place: tuple[str, str]) -> pa.Table:
        return pa.Table.from_batches(map(self._spill.load, self._blocks.get(place, ())), self._schema)


def _checks(table: Table) -> list[Check]:
    checks = [Check(f"{quoted(name)} IS NOT NULL", f"{name} is empty; fill it in") for name in table.key_names]
    for column in table.columns:
        if column.kind == "time" or column == table.dated_by:
            kind = "TIMESTAMPTZ" if column.kind == "time" else "DATE"
            within = f"{quoted(column.name)} BETWEEN {kind} '1970-01-02' AND {kind} '2199-12-01'"
            checks.append(Check(within, f"{column.name} is not between 1970 and 2199; correct its year"))
    for check in table.checks:
        remedy = "; correct the time or remove the row" if check.minutes else ""
        checks.append(Check(check.condition, check.cause + remedy))
    return checks


def _stored_spellings(table: Table, stored: Snapshot) -> dict[str, dict[str, str]]:
    spellings = {}
    if table.by_area and stored.spellings:
        spellings["area"] = {code.casefold(): spelled for code, spelled in stored.spellings.items()}
    for column in table.key:
        if column.kind != "text":
            continue
        names = stored.entities(table)
        if names and column != table.key[0]:
            query = f"SELECT DISTINCT {quoted(column.name)} FROM stored ORDER BY ALL"
            names = duck.query_arrow(query, stored=stored.files(table))[0].to_pylist()
        spellings[column.name] = {name.casefold(): name for name in names}
    return spellings


def _by_partition(
    table: Table, rows: pa.RecordBatch, zone_of: Callable[[str], str]
) -> Iterator[tuple[tuple[str, str], pa.RecordBatch]]:
    if not len(rows):
        return
    coded = rows.column(0).dictionary_encode()
    entities, codes = coded.dictionary.to_pylist(), coded.indices.to_numpy().astype(np.int64)
    months = _month_numbers(table, rows, list(map(zone_of, entities)), codes)
    first, count = int(months.min()), int(np.ptp(months)) + 1
    # Small integers sort several times faster.
    places = (codes * count + (months - first)).astype(np.min_scalar_type(len(entities) * count))
    if (places[1:] < places[:-1]).any():
        order = np.argsort(places, kind="stable")
        rows, places = rows.take(order), places[order]
    edges = np.flatnonzero(np.r_[True, places[1:] != places[:-1], True])
    for start, end in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
        code, month = divmod(int(places[start]), count)
        yield (
            (entities[code], str(_MONTHS[first + month]) if table.dated_by else UNDATED),
            rows.slice(start, end - start),
        )


def _month_numbers(table: Table, rows: pa.RecordBatch, clocks: list[str], codes: Ints) -> Ints:
    numbers = np.zeros(len(rows), np.int64)
    if not table.dated_by:
        return numbers
    when = rows.column(1).to_numpy(zero_copy_only=False)
    if table.dated_by.kind == "date":
        return when.astype("datetime64[M]").astype(np.int64)
    zones = np.array(clocks)
    for zone in (distinct := set(zones.tolist())):
        here = (zones == zone)[codes] if len(distinct) > 1 else slice(None)
        numbers[here] = np.searchsorted(_month_starts(zone), when.view(np.int64)[here], side="right") - 1
    return numbers


@cache
def _month_starts(zone: str) -> Ints:
    return midnights(_MONTHS, zone).asi8
