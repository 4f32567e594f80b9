"""Moves an area's stored rows to another clock. Their instants stay; month, trade day and hour ending change."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import pyarrow as pa

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store import duck, layers, manifest
from rampwatch.engine.store.declarations import declarations
from rampwatch.engine.store.files import checksum, write_atomically
from rampwatch.engine.store.layers import Layer
from rampwatch.engine.store.parquet import parquet_bytes
from rampwatch.engine.store.partitions import Piece, cut, filled_columns, with_calendar
from rampwatch.engine.store.schema import Table, all_tables
from rampwatch.engine.store.scratch import process_folder
from rampwatch.engine.store.snapshot import Partition, Snapshot
from rampwatch.engine.store.tables.areas import AREAS

WriteRows = Callable[[Piece, pa.Table], Partition]
KeepLayers = Callable[[Iterable[Layer]], str]


def on_clocks(pieces: Iterable[Piece], data: Snapshot) -> Iterator[Piece]:
    """Incoming pieces, cut again where the workspace keeps their area on another clock."""
    for piece in pieces:
        if piece.clock == (zone := data.zone(piece.entity)) or not _has_times(piece.table):
            yield piece
        else:
            yield from cut(piece.table, [piece.rows], zone)


def settled(before: Snapshot, after: Snapshot, write: WriteRows, keep: KeepLayers) -> Snapshot:
    """`after`, with its rows moved from the time zones that `before` declares to those that it declares itself."""
    declared = before.declared
    if after.tables.get(AREAS.name) != before.tables.get(AREAS.name):
        declared = declarations(duck.query_arrow("FROM areas", areas=after.files(AREAS)))
    clocks = {entity: before.zone(entity) for entities in after.tables.values() for entity in entities}
    after = replace(after, declared=declared, clocks=clocks)
    try:
        return _moved(after, after.misplaced, write, keep)
    except RampwatchError:
        # A damaged file must not block the import that mends it. Its area is moved by a later change.
        asked = [area for area in after.misplaced if after.proper_zone(area) != before.proper_zone(area)]
        return _moved(after, asked, write, keep)


@lru_cache(maxsize=4)
def moved_aside(data: Snapshot) -> Snapshot:
    """A temporary copy of a read-only workspace's rows, moved to their areas' proper time zones."""
    aside: dict[str, Path] = {}

    def write(piece: Piece, rows: pa.Table) -> Partition:
        content = parquet_bytes(with_calendar(piece, rows))
        name = checksum(content)
        aside[name] = Path(process_folder().name) / f"{name}.parquet"
        write_atomically(aside[name], content, durable=False)
        return Partition(name, len(rows), filled_columns(piece.table, rows))

    return replace(_moved(data, data.misplaced, write, None), version=f"{data.version}-aside", aside=aside)


def _moved(data: Snapshot, areas: Collection[str], write: WriteRows, keep: KeepLayers | None) -> Snapshot:
    if not areas:
        return data
    tables = manifest.editable(data)
    for table in filter(_has_times, all_tables().values()):
        for area in set(areas).intersection(data.entities(table)):
            files = {month: [partition.checksum] for _, month, partition in data.partitions(table, [area])}
            tables[table.name][area] = {p.month: write(p, p.rows) for p in _cut_again(data, table, area, files)}
    history = [_with_moved_layers(data, entry, areas, write, keep) if keep else entry for entry in data.history]
    clocks = {**data.clocks, **{area: data.proper_zone(area) for area in areas}}
    return replace(data, tables=tables, history=history, clocks=clocks)


def _with_moved_layers(
    data: Snapshot, entry: Mapping[str, Any], areas: Collection[str], write: WriteRows, keep: KeepLayers
) -> Mapping[str, Any]:
    """The history entry with its layers split into months on the new clock, since an undo rebuilds from them."""
    if "layers" not in entry or "undone" in entry:
        return entry
    listed: list[Layer] = []
    moving: dict[tuple[str, str], dict[str, list[str]]] = defaultdict(dict)
    for (name, entity, month), files in layers.by_place(data.root, [entry]).items():
        if entity in areas and _has_times(all_tables()[name]):
            moving[name, entity][month] = files
        else:
            listed += [((name, entity, month), file) for file in files]
    for (name, area), months in moving.items():
        pieces = _cut_again(data, all_tables()[name], area, months)
        listed += [((name, area, piece.month), write(piece, piece.rows).checksum) for piece in pieces]
    return {**entry, "layers": keep(listed)} if moving else entry


def _cut_again(data: Snapshot, table: Table, area: str, files: Mapping[str, Sequence[str]]) -> Iterator[Piece]:
    months = (layers.replay(data, table, area, month, files[month]) for month in sorted(files))
    return cut(table, months, data.proper_zone(area))


def _has_times(table: Table) -> bool:
    return table.dated_by is not None and table.dated_by.kind == "time"
