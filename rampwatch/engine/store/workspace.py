"""A folder of immutable Parquet files and one manifest, which an import replaces atomically."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from filelock import FileLock
from platformdirs import user_data_path

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store.files import checksum, parquet_bytes, write_atomically
from rampwatch.engine.store.partitions import Piece, merge, with_calendar
from rampwatch.engine.store.snapshot import Partition, Snapshot, Source, data_path

FORMAT = 1
MANIFEST = "workspace.json"


@dataclass
class Change:
    """What an import did to one table."""

    table: str
    rows: int = 0
    added: int = 0
    changed: int = 0


def home() -> Path:
    """Holds the default workspace and the simulated market."""
    return Path(os.environ.get("RAMPWATCH_HOME") or user_data_path("rampwatch", appauthor=False))


def named_path(path: str | Path | None) -> Path | None:
    """The workspace that the user named, by argument or environment."""
    named = path or os.environ.get("RAMPWATCH_WORKSPACE")
    return Path(named).expanduser().resolve() if named else None


class Workspace:
    def __init__(self, path: str | Path | None = None) -> None:
        self.root = named_path(path) or home() / "workspace"
        if self.root.is_file():
            raise RampwatchError(f"The workspace {self.root} is a file. Name a folder.")

    def snapshot(self) -> Snapshot:
        """The current contents; empty if nothing was ever imported."""
        try:
            return _parse(self.root, (self.root / MANIFEST).read_bytes())
        except FileNotFoundError:
            return Snapshot(self.root, "imported")

    def commit(self, pieces: Iterable[Piece], record: Mapping[str, Any], source: Source = "imported") -> list[Change]:
        """Store all the pieces, or none if anything raises. `record` goes into the import history."""
        self.root.mkdir(parents=True, exist_ok=True)
        with FileLock(self.root / ".lock"):
            before = self.snapshot()
            self._refuse_to_mix(before, source)
            tables = {t: {e: dict(m) for e, m in entities.items()} for t, entities in before.tables.items()}
            changes: dict[str, Change] = {}
            written: list[Path] = []
            try:
                for piece in pieces:
                    change = changes.setdefault(piece.table.name, Change(piece.table.name))
                    if partition := self._write(before, piece, change, written, source):
                        tables.setdefault(piece.table.name, {}).setdefault(piece.entity, {})[piece.month] = partition
                entry = {
                    "time": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
                    **record,
                    "changes": [asdict(change) for change in changes.values()],
                }
                manifest = {"format": FORMAT, "source": source, "tables": tables, "imports": [*before.imports, entry]}
                write_atomically(self.root / MANIFEST, json.dumps(manifest).encode())
            except Exception:
                for path in written:
                    path.unlink(missing_ok=True)
                raise
        return list(changes.values())

    def _write(
        self, before: Snapshot, piece: Piece, change: Change, written: list[Path], source: Source
    ) -> Partition | None:
        rows, added, changed = merge(piece, before.files(piece.table, [piece.entity], [piece.month]))
        change.rows += piece.rows.num_rows
        change.added += added
        change.changed += changed
        if not added and not changed:
            return None
        content = parquet_bytes(with_calendar(piece, rows))
        filled = [c.name for c in piece.table.values if rows[c.name].null_count < rows.num_rows]
        partition = Partition(checksum(content), rows.num_rows, filled)
        path = data_path(self.root, piece.table, partition.checksum)
        if not path.exists():
            written.append(path)
        write_atomically(path, content, durable=source == "imported")
        return partition

    def _refuse_to_mix(self, before: Snapshot, source: Source) -> None:
        if before.tables and before.source != source:
            raise RampwatchError(
                f"The workspace {self.root} holds {before.source} data, and {source} data must not mix "
                "with it. Name another folder with --workspace."
            )


@lru_cache(maxsize=8)
def _parse(root: Path, content: bytes) -> Snapshot:
    try:
        manifest = json.loads(content)
        if manifest["format"] > FORMAT:
            raise RampwatchError(
                f"The workspace {root} has format {manifest['format']}, and this rampwatch reads "
                f"up to {FORMAT}. Upgrade rampwatch; the workspace was not touched."
            )
        tables = {
            table: {entity: {m: Partition(*p) for m, p in months.items()} for entity, months in entities.items()}
            for table, entities in manifest["tables"].items()
        }
        return Snapshot(root, manifest["source"], checksum(content), tables, manifest["imports"])
    except (ValueError, KeyError, TypeError, AttributeError):
        raise RampwatchError(f"{root / MANIFEST} is damaged. Restore it from a backup.") from None
