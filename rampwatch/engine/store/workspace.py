"""A folder of immutable Parquet files and one manifest, which a change replaces atomically."""

import errno
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from filelock import FileLock

from rampwatch.engine.access import require_writable
from rampwatch.engine.areas import use_names
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store import layers, manifest, reclock
from rampwatch.engine.store.changes import Change, by_table
from rampwatch.engine.store.partitions import Piece
from rampwatch.engine.store.places import MANIFEST, workspace_path
from rampwatch.engine.store.snapshot import DamagedFileError, Snapshot, Source
from rampwatch.engine.store.sweep import sweep
from rampwatch.engine.store.transaction import Transaction

_OURS = re.compile(
    r"\..*|data|history|downloads|result-cache|workspace(\.spare)?\.json|(column-mappings|alerts)\.json|oasis-reports\.toml"
    r"|Thumbs\.db|desktop\.ini|lost\+found"
)


class Workspace:
    def __init__(self, path: str | Path | None = None) -> None:
        self.root = workspace_path(path)
        if self.root.is_file():
            raise RampwatchError(f"The workspace {self.root} is a file. Name a folder.")

    def snapshot(self) -> Snapshot:
        """The current contents; empty if nothing was ever imported."""
        data = manifest.read(self.root)
        if data.misplaced:
            data = self._on_proper_clocks(data)
        if data.source == "imported":
            use_names({area: row.name for area, row in data.declared.items()})
        return data

    def commit(self, pieces: Iterable[Piece], record: Mapping[str, Any], source: Source = "imported") -> list[Change]:
        """Store all the pieces, or none if anything raises. `record` goes into the import history.

        Its `replaces`, if any, gives the periods whose stored rows are removed first.
        """
        with self._changing(source) as (before, transaction):
            stored = transaction.add(pieces, record.get("replaces"))
            changes = by_table([*(piece.change for piece in stored), *transaction.clear_rest()])
            entry = {"time": _now(), **record, "changes": [_recorded(change) for change in changes]}
            if source == "imported":
                entry["layers"] = transaction.keep_layers((piece.place, piece.layer) for piece in stored)
            transaction.finish([*before.history, entry])
        return changes

    def undo(self, numbers: Collection[int]) -> None:
        """Leave the data as if these imports had never happened, and all the others had."""
        _check_undoable(manifest.read(self.root), numbers)
        with self._changing("imported") as (before, transaction):
            _check_undoable(before, numbers)
            undone = [e for e in before.imports if e["number"] in numbers]
            remaining = layers.steps(self.root, [e for e in before.imports if e["number"] not in numbers])
            touched = set(layers.by_place(self.root, undone)).union(*(layers.replaced_by(e, remaining) for e in undone))
            transaction.rebuild({place: remaining.get(place, []) for place in sorted(touched)})
            transaction.finish([{**e, "undone": _now()} if e["number"] in numbers else e for e in before.history])

    def other_files(self) -> Iterator[Path]:
        """The files in the folder that rampwatch did not put there."""
        for entry in sorted(self.root.iterdir()) if self.root.is_dir() else ():
            if not _OURS.fullmatch(entry.name) and not (entry / MANIFEST).exists():
                yield from (path for path in entry.rglob("*") if path.is_file()) if entry.is_dir() else [entry]

    def check_accepts(self, source: Source) -> Snapshot:
        """The current contents. Raises if data from `source` may not be mixed with them."""
        if source == "imported":
            require_writable()
        data = manifest.read(self.root)
        if not data.version and (other := next((p for p in self.other_files() if not _is_data(p)), None)):
            raise RampwatchError(
                f"The folder {self.root} is not a workspace: it holds {other.relative_to(self.root)}. "
                "Name a new or empty folder with --workspace."
            )
        if data.imports and data.source != source:
            raise RampwatchError(
                f"The workspace {self.root} holds {data.source} data, and {source} data must not mix "
                "with it. Name another folder with --workspace."
            )
        return data

    def _on_proper_clocks(self, data: Snapshot) -> Snapshot:
        """Move the areas that an earlier rampwatch stored on Pacific time for want of their own clock."""
        # The workspace may be read-only, or its disk full.
        with suppress(OSError, RampwatchError), self._changing(data.source) as (before, transaction):
            if before.misplaced:
                transaction.finish(before.history)
        data = manifest.read(self.root)
        try:
            return reclock.moved_aside(data) if data.misplaced else data
        except DamagedFileError:
            return data  # Whatever reads the file will name it.

    @contextmanager
    def _changing(self, source: Source) -> Iterator[tuple[Snapshot, Transaction]]:
        self.check_accepts(source)  # Before the lock, so that a refused workspace gains not even a lock file.
        self.root.mkdir(parents=True, exist_ok=True)
        with FileLock(self.root / ".lock"):
            before = self.check_accepts(source)
            transaction = Transaction(before, source)
            try:
                yield before, transaction
            except BaseException as error:
                if manifest.read(self.root).version != before.version:
                    raise  # The new manifest is in place, and needs its files.
                transaction.abandon()
                if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
                    raise RampwatchError(
                        f"The disk is full, and the workspace {self.root} was left as it was. "
                        "Free some space (`rampwatch clear-cache` may help) and try again."
                    ) from None
                raise
            sweep(manifest.read(self.root))


def _recorded(change: Change) -> dict[str, Any]:
    return {name: value for name, value in asdict(change).items() if value or name != "removed"}


def _check_undoable(data: Snapshot, numbers: Collection[int]) -> None:
    if data.source != "imported":
        raise RampwatchError("The simulated market has no imports to undo.")
    for number in numbers:
        if not 1 <= number <= len(data.history):
            raise RampwatchError(f"There is no import {number}. `rampwatch history` lists them.")
        if "undone" in data.history[number - 1]:
            raise RampwatchError(f"Import {number} is already undone.")


def _is_data(path: Path) -> bool:
    """Whether this is a user's data file, which may lie in the folder of a new workspace."""
    return path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls", ".parquet", ".zip", ".gz")


def _now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
