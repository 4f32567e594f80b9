"""One change to a workspace: new files first, then the manifest that names them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa

from rampwatch.engine.store import layers, manifest, reclock, replacing
from rampwatch.engine.store.changes import Change
from rampwatch.engine.store.files import checksum, is_intact, sync_folder, write_atomically
from rampwatch.engine.store.layers import Layer, Place, Step
from rampwatch.engine.store.parquet import parquet_bytes
from rampwatch.engine.store.partitions import Piece, arrow_schema, filled_columns, merge, with_calendar
from rampwatch.engine.store.schema import find_table
from rampwatch.engine.store.snapshot import DamagedFileError, Partition, Snapshot, Source, data_path
from rampwatch.engine.store.sweep import retire
from rampwatch.engine.threads import in_threads


@dataclass(frozen=True)
class Stored:
    """Where a piece was stored, the checksum of its layer, and the rows that it added and changed."""

    place: Place
    layer: str
    change: Change


class Transaction:
    """Runs under the workspace's lock. Nothing is visible until `finish`."""

    def __init__(self, before: Snapshot, source: Source) -> None:
        self._before = before
        self._source = source
        self._changed: dict[Place, Partition | None] = {}
        self._replaces: replacing.Covered = {}
        self._created: list[Path] = []
        self._folders: set[Path] = set()

    def add(self, pieces: Iterable[Piece], replaces: replacing.Covered | None = None) -> list[Stored]:
        """Merge the pieces in, first removing stored rows in the periods of `replaces`. Call `clear_rest` next."""
        self._replaces = replaces or {}
        repeats: list[Piece] = []
        done = list(in_threads(self._store, _first_for_each_place(reclock.on_clocks(pieces, self._before), repeats)))
        return done + [self._store(piece) for piece in repeats]

    def clear_rest(self) -> list[Change]:
        """Remove the replaced rows of the months for which no piece came."""
        tables = self._before.tables
        stored = [
            (name, e, month)
            for name in self._replaces
            for e, months in tables.get(name, {}).items()
            for month in months
        ]
        changes = []
        for place, spans in layers.replaced_by({"replaces": self._replaces}, stored).items():
            if place not in self._changed:
                (name, entity, month), table = place, find_table(place[0])
                piece = Piece(table, entity, month, arrow_schema(table).empty_table(), self._before.zone(entity))
                self._changed[place], *counts = self._replace(piece, tables[name][entity][month], spans)
                changes.append(Change(name, 0, *counts))
        return changes

    def keep_layers(self, found: Iterable[Layer]) -> str:
        """Write an import's list of layers, and return its name."""
        content = layers.list_bytes(found)
        name = checksum(content)
        self._write(layers.list_path(self._before.root, name), content)
        return name

    def rebuild(self, remaining: Mapping[Place, Sequence[Step]]) -> None:
        """Rebuild each partition from just these layers."""

        def rebuilt(place: Place) -> Partition | None:
            table, entity, month = find_table(place[0]), *place[1:]
            rows = layers.replay(self._before, table, entity, month, remaining[place])
            piece = Piece(table, entity, month, rows, self._before.zone(entity))
            return self._write_rows(piece, rows) if len(rows) else None

        self._changed.update(zip(remaining, in_threads(rebuilt, remaining), strict=True))

    def finish(self, history: Sequence[Mapping[str, Any]]) -> None:
        root = self._before.root
        tables = manifest.editable(self._before)
        for (name, entity, month), partition in self._changed.items():
            months = tables.setdefault(name, {}).setdefault(entity, {})
            months.pop(month, None)
            if partition:
                months[month] = partition
        tables = {name: {e: months for e, months in entities.items() if months} for name, entities in tables.items()}
        after = Snapshot(root, self._source, "", {name: kept for name, kept in tables.items() if kept}, history)
        after = reclock.settled(self._before, after, self._write_rows, self.keep_layers)
        retire(_dropped(self._before, after))
        if self._source == "imported":
            # The files must be findable after a power cut before the manifest names them.
            for folder in self._folders | {folder.parent for folder in self._folders}:
                sync_folder(folder)
        manifest.write(after)

    def abandon(self) -> None:
        for path in self._created:
            with suppress(OSError):
                path.unlink()

    def _store(self, piece: Piece) -> Stored:
        place, count = _place(piece), piece.rows.num_rows
        layer = self._write_rows(piece, piece.rows)
        current = self._changed.get(place) or self._before.tables.get(place[0], {}).get(place[1], {}).get(place[2])
        # A second piece for a place must not clear the first.
        spans = None if place in self._changed else self._replaces.get(place[0], {}).get(place[1])
        partition: Partition | None
        if current is None:
            partition, *counts = layer, count
        elif current.checksum == layer.checksum:
            partition, counts = current, []
        elif spans:
            partition, *counts = self._replace(piece, current, spans)
        else:
            partition, *counts = self._merge(piece, current)
        self._changed[place] = partition
        return Stored(place, layer.checksum, Change(piece.table.name, count, *counts))

    def _merge(self, piece: Piece, current: Partition) -> tuple[Partition, int, int]:
        current = self._mended(piece, current)
        rows, added, changed = merge(piece, self._before.file(piece.table, piece.entity, piece.month, current.checksum))
        return self._write_rows(piece, rows) if added or changed else current, added, changed

    def _replace(
        self, piece: Piece, current: Partition, spans: replacing.Spans
    ) -> tuple[Partition | None, int, int, int]:
        table, current = piece.table, self._mended(piece, current)
        before = layers.replay(self._before, table, piece.entity, piece.month, [current.checksum])
        rows = merge(piece, kept)[0] if len(kept := replacing.cleared(table, before, spans)) else piece.rows
        counts = replacing.differences(table, before, rows)
        return (None if not len(rows) else self._write_rows(piece, rows) if any(counts) else current), *counts

    def _mended(self, piece: Piece, current: Partition) -> Partition:
        """`current`, rebuilt from its layers if its file is damaged."""
        try:
            self._before.file(piece.table, piece.entity, piece.month, current.checksum)
        except DamagedFileError:
            if self._source != "imported":
                raise
            rows = layers.replay(self._before, piece.table, piece.entity, piece.month, self._steps[_place(piece)])
            return self._write_rows(piece, rows)
        return current

    @cached_property
    def _steps(self) -> dict[Place, list[Step]]:
        return layers.steps(self._before.root, self._before.imports)

    def _write_rows(self, piece: Piece, rows: pa.Table) -> Partition:
        content = parquet_bytes(with_calendar(piece, rows))
        partition = Partition(checksum(content), rows.num_rows, filled_columns(piece.table, rows))
        self._write(data_path(self._before.root, piece.table, partition.checksum), content)
        return partition

    def _write(self, path: Path, content: bytes) -> None:
        """A file is named by its content, so one that is there already is kept, or mended."""
        self._folders.add(path.parent)
        if not path.exists():
            self._created.append(path)
        elif is_intact(path, path.stem):
            return
        write_atomically(path, content, durable=self._source == "imported")


def _dropped(before: Snapshot, after: Snapshot) -> Iterator[Path]:
    for name, entities in before.tables.items():
        for entity, months in entities.items():
            kept = after.tables.get(name, {}).get(entity, {})
            yield from (
                data_path(before.root, find_table(name), p.checksum) for m, p in months.items() if kept.get(m) != p
            )


def _place(piece: Piece) -> Place:
    return piece.table.name, piece.entity, piece.month


def _first_for_each_place(pieces: Iterable[Piece], repeats: list[Piece]) -> Iterator[Piece]:
    """Each partition's first piece. A second must merge with the first, so it is put off until later."""
    seen = set()
    for piece in pieces:
        if _place(piece) in seen:
            repeats.append(piece)
        else:
            seen.add(_place(piece))
            yield piece
