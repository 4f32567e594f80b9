"""Sends each file to its reader, and the rows to their table's stage."""

from collections.abc import Iterable, Mapping, Sequence
from typing import IO

from rampwatch.engine.discovery import declared
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.sources import own_layout
from rampwatch.engine.sources.files import SourceFile
from rampwatch.engine.sources.headers import listed
from rampwatch.engine.sources.reader import Batch, Options, Reader
from rampwatch.engine.sources.staging import Stage
from rampwatch.engine.store.partitions import conform
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.snapshot import Snapshot


class Intake:
    def __init__(
        self, options: Options, stored: Snapshot, remembered: Sequence[Mapping[str, str]], spill: IO[bytes]
    ) -> None:
        self.stages: dict[str, Stage] = {}
        self.findings = own_layout.Findings(options, stored.tables.keys(), remembered)
        self._options = options
        self._stored = stored
        self._spill = spill
        self._readers = declared("rampwatch.engine.sources.readers", Reader)
        self._sources: list[str] = []

    def read(self, file: SourceFile) -> None:
        reader = next((reader for reader in self._readers if reader.recognises(file)), None)
        self._add(file, reader.read(file, self._options) if reader else own_layout.read(file, self.findings))

    def settle(self) -> None:
        """Check everything that was read."""
        for stage in self.stages.values():
            stage.settle(self._sources)
            if unknown := stage.unknown_areas():
                self._options.note(f"Areas that are not in our list are stored as written: {listed(unknown)}.")
        self.stages = {name: stage for name, stage in self.stages.items() if stage.partitions}
        if not self.stages:
            raise RampwatchError(" ".join(["The files hold no rows to import.", *self._options.notes[:5]]))

    def _add(self, file: SourceFile, batches: Iterable[Batch]) -> None:
        source = self._new_source(file)
        for batch in batches:
            self._stage(batch.table).add(conform(batch.table, batch.rows), source, batch.rows.index.to_numpy())

    def _new_source(self, file: SourceFile) -> int:
        self._sources.append(file.name)
        return len(self._sources) - 1

    def _stage(self, table: Table) -> Stage:
        if table.name not in self.stages:
            self.stages[table.name] = Stage(table, self._stored, self._spill)
        return self.stages[table.name]
