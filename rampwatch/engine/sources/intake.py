"""Sends each file to its reader, and the rows to their table's stage."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import IO

import pandas as pd

from rampwatch.engine.discovery import declared
from rampwatch.engine.errors import FileError, RampwatchError
from rampwatch.engine.sources import obedience
from rampwatch.engine.sources.cells import context
from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.sources.files import delimited, limits
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.own_layout import general, plain
from rampwatch.engine.sources.own_layout.findings import Findings
from rampwatch.engine.sources.own_layout.headers import UnknownColumnsError, listed
from rampwatch.engine.sources.own_layout.mappings import Remembered
from rampwatch.engine.sources.own_layout.sections import NoRowsError
from rampwatch.engine.sources.reader import Batch, Options, Reader
from rampwatch.engine.sources.spill import Spill
from rampwatch.engine.sources.staging import Stage
from rampwatch.engine.store.partitions import conform
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.snapshot import Snapshot


class Intake:
    def __init__(
        self,
        options: Options,
        stored: Snapshot,
        remembered: Sequence[Remembered],
        spill: IO[bytes],
        readers: Sequence[Reader] | None = None,
    ) -> None:
        self.stages: dict[str, Stage] = {}
        self.findings = Findings(options, stored.tables.keys(), remembered)
        self._options = options
        self._stored = stored
        self._spill = Spill(spill)
        self._readers = declared("rampwatch.engine.sources.readers", Reader) if readers is None else readers
        self._sources: list[str] = []

    def read(self, parts: Sequence[SourceFile], advance: Callable[[float], None]) -> None:
        """One file, or the sheets of one workbook. Of those, notes and summaries may be left out, but not all."""
        refusals: list[FileError] = []
        for part in parts:
            try:
                self._read(part, advance)
            except OverflowError:
                raise FileError(part.name, "has a time that is not between 1970 and 2199; correct its year") from None
            except (UnknownColumnsError, NoRowsError) as refusal:
                if isinstance(refusal, UnknownColumnsError) and refusal.has_key:
                    raise
                refusals.append(refusal)
        if len(refusals) == len(parts):
            raise max(refusals, key=lambda refusal: len(getattr(refusal, "header", ())))
        for left_out in refusals:
            if not isinstance(left_out, NoRowsError):
                self._options.note(f"Left out {left_out.file}, which holds none of our tables.")

    def settle(self) -> None:
        """Check everything that was read."""
        for stage in self.stages.values():
            stage.settle(self._sources)
            if unknown := stage.unknown_areas():
                self._options.note(
                    f"Areas that are not in our list are stored as written: {listed(unknown)}. "
                    "Their trade days are Pacific unless the table areas gives their time zone."
                )
            if signed := stage.mostly_negative():
                self._options.note(
                    f"Most values of {listed(signed)} are negative, and are stored so. These columns hold "
                    "magnitudes: if the minus only means downward, remove it and import again."
                )
        if unused := [theirs for theirs in self._options.columns if squash(theirs) not in self.findings.mapped]:
            self._options.note(f"No file in one of our layouts has the mapped columns {listed(unused)}.")
        self.stages = {name: stage for name, stage in self.stages.items() if stage.partitions}
        if not self.stages:
            raise RampwatchError(" ".join(["The files hold no rows to import.", *self._options.notes[:5]]))

    def _read(self, file: SourceFile, advance: Callable[[float], None]) -> None:
        is_assumed = (
            file.kind == "text" and bool(file.head) and file.dialect.encoding == delimited.WINDOWS and not file.encoding
        )
        if is_assumed:
            self._options.note("Text that is not UTF-8 is read as Windows-1252; --encoding names another code page.")

        @cache
        def columns() -> list[pd.Series]:
            return [column for _, column in file.cells().items()]

        delimiter = file.dialect.delimiter if file.kind == "text" and file.head else ","
        with context.reading(context.Context(self._options, delimiter, columns, is_assumed, stored=self._stored)):
            if reader := next((reader for reader in self._readers if reader.recognises(file)), None):
                with context.reading(replace(context.current(), is_american=True, is_publishers=True)):
                    self._add(
                        file, obedience.publishers(reader, reader.read(file, self._options), file.name, self._options)
                    )
                return
            try:
                self._stream(file, advance)
                return
            except plain.NotPlainError as stop:
                if file.path.stat().st_size > limits.WHOLE_FILE_BYTES:
                    cause = f"is not plain, as a file over {limits.size(limits.WHOLE_FILE_BYTES)} must be"
                    remedy = "use UTF-8, commas, our column names, bare numbers and ISO times with offsets, or split it"
                    raise FileError(file.name, f"{cause}; {remedy}", stop.row) from None
            try:
                self._add(file, general.read(file, self.findings))
            except FileError as refusal:
                if recalled := next(filter(None, map(self.findings.recalled, file.head)), None):
                    refusal.args = (f"{refusal}. {recalled}",)
                raise

    def _stream(self, file: SourceFile, advance: Callable[[float], None]) -> None:
        layout = plain.layout_of(file, self.findings)
        stage, source = self._stage(layout.table), self._new_source(file)
        has_rows = False
        try:
            for chunk in plain.chunks(file, layout, self._options):
                stage.add(chunk.rows, source, chunk.numbers)
                has_rows = True
                advance(chunk.share)
        except plain.NotPlainError:
            if has_rows:
                stage.withdraw(source)
            raise
        self.findings.record(file, layout)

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
