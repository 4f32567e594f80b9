"""Sends each file to its reader, and the rows to their table's stage."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import IO

import pandas as pd

from rampwatch.engine.discovery import declared
from rampwatch.engine.errors import FileError, RampwatchError
from rampwatch.engine.sources import option_checks
from rampwatch.engine.sources.cells import context
from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.sources.files import delimited, limits
from rampwatch.engine.sources.files.delimited import UnknownFileError
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.own_layout import general, plain
from rampwatch.engine.sources.own_layout.findings import Findings
from rampwatch.engine.sources.own_layout.headers import UnknownColumnsError, listed, maps
from rampwatch.engine.sources.own_layout.intervals import timezone_note
from rampwatch.engine.sources.own_layout.mappings import Remembered
from rampwatch.engine.sources.own_layout.sections import NoRowsError
from rampwatch.engine.sources.own_layout.statements import Statements
from rampwatch.engine.sources.reader import Batch, Options, Reader
from rampwatch.engine.sources.spill import Spill
from rampwatch.engine.sources.staging import Stage
from rampwatch.engine.store.partitions import conform
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.snapshot import Snapshot

_NOTES_SHEET = re.compile(r"(?i)notes?|about|read ?me|info(rmation)?|cover|metadata|legend|description")
_FOR_ALL = re.compile(r"(?i)^\W*(all|times?|timestamps?|time ?zone|units?|values|hours?|figures)\b")
"""A line on such a sheet that speaks of the whole workbook."""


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
        self._read_as: dict[str, list[str]] = defaultdict(list)
        """The files that each reader, or each of our own layouts, took."""
        self._left_out: dict[str, dict[str, None]] = defaultdict(dict)
        """Columns, by the start of the sentence that names them."""

    def read(self, parts: Sequence[SourceFile], advance: Callable[[float], None]) -> None:
        """One file, or the sheets of one workbook. Of those, notes and summaries may be left out, but not all."""
        refusals: list[FileError] = []
        notes = [part for part in parts if len(parts) > 1 and _NOTES_SHEET.fullmatch(part.sheet or "")]
        lines = [", ".join(filter(None, row)) for part in notes for row in part.head]
        wider = Statements([line for line in lines if _FOR_ALL.search(line)])
        for part in parts:
            try:
                self._read(part, Statements((), part.sheet or "", part.name, part.kind == "parquet", wider), advance)
            except OverflowError:
                raise FileError(part.name, "has a time that is not between 1970 and 2199; correct its year") from None
            except (UnknownFileError, NoRowsError) as refusal:
                if isinstance(refusal, UnknownColumnsError) and refusal.is_data and not self._options.skip_unknown:
                    raise
                refusals.append(refusal)
        if len(refusals) == len(parts) and not self._options.skip_unknown:
            raise max(refusals, key=lambda refusal: len(getattr(refusal, "header", ())))
        for left_out in (r for r in refusals if not isinstance(r, NoRowsError) or len(refusals) == len(parts)):
            cause = f": {left_out.cause}" if self._options.skip_unknown else ", which holds none of our tables"
            self._options.note(f"Left out {left_out.file}{cause}.")

    def account(self) -> Iterator[str]:
        """Which reader took each file, and the columns that it left out."""
        for reader, files in self._read_as.items():
            named = ", ".join(files) if len(files) <= 3 else f"{files[0]} and {len(files) - 1:,} more files"
            yield f"Read {named} as {reader}."
        for opening, names in self._left_out.items():
            if names:
                yield f"{opening}: {', '.join(name[:60] for name in names)}."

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
        self.stages = {name: stage for name, stage in self.stages.items() if stage.places()}
        if not self.stages:
            raise RampwatchError(" ".join(["The files hold no rows to import.", *self._options.notes[:5]]))
        if self._options.area and not any(stage.table.by_area for stage in self.stages.values()):
            raise RampwatchError(f"--area was given, but {' and '.join(self.stages)} has no areas. Leave it out.")
        if (zone := self._options.timezone) and timezone_note(zone) not in self._options.notes:
            self._options.note(f"--timezone {zone} changes nothing here: every time has its zone from its file.")

    def _read(self, file: SourceFile, said: Statements, advance: Callable[[float], None]) -> None:
        is_assumed = (
            file.kind == "text" and bool(file.head) and file.dialect.encoding == delimited.WINDOWS and not file.encoding
        )
        if is_assumed:
            self._options.note("Text that is not UTF-8 is read as Windows-1252; --encoding names another code page.")

        @cache
        def columns() -> list[pd.Series]:
            return [column for _, column in file.cells().items()]

        delimiter = file.dialect.delimiter if file.kind == "text" and file.head else ","
        ambient = context.Context(
            self._options, delimiter, columns, is_assumed, file.kind in ("text", "html"), stored=self._stored
        )
        with context.reading(replace(ambient, is_american=True, is_publishers=True, left_out={})):
            if self._read_publishers(file):
                return
        with context.reading(ambient):
            tables = self._read_own(file, said, advance)
        for name in dict.fromkeys(table.name for table in tables):
            self._read_as[f"the table {name}, by its column names"].append(file.name)
            self._left_out[f"Left out columns that {name} does not have"] |= ambient.left_out

    def _read_publishers(self, file: SourceFile) -> bool:
        """Whether a publisher's reader took the file. One with a column that the user mapped is the user's own."""
        options = self._options
        reader = next((reader for reader in self._readers if reader.recognises(file)), None)
        mapped = {
            theirs: ours
            for theirs, ours in options.columns.items()
            if any(maps(theirs, row) for row in file.head if row)
        }
        if not reader or any(mapped.values()):
            return False
        # Notes wait until it is settled that this reader takes the file.
        trial = replace(options, notes=[])
        try:
            with context.reading(replace(context.current(), options=trial)):
                batches = list(option_checks.publisher_rows(reader, reader.read(file, trial), file.name, trial))
        except option_checks.OptionError:
            if reader.is_certain(file):
                raise
            return False
        left_out = context.current().left_out
        if not all(maps(theirs, list(left_out)) for theirs in mapped):
            return False
        self.findings.mapped.update(map(squash, mapped))
        for note in trial.notes:
            options.note(note)
        self._add(file, batches)
        self._read_as[reader.name].append(file.name)
        self._left_out[f"Left out columns of {reader.name}"] |= left_out
        return True

    def _read_own(self, file: SourceFile, said: Statements, advance: Callable[[float], None]) -> list[Table]:
        try:
            return [self._stream(file, said, advance)]
        except plain.NotPlainError as stop:
            if file.path.stat().st_size > limits.WHOLE_FILE_BYTES:
                cause = f"is not plain, as a file over {limits.size(limits.WHOLE_FILE_BYTES)} must be"
                remedy = "use UTF-8, commas, our column names, bare numbers and ISO times with offsets, or split it"
                raise FileError(file.name, f"{cause}; {remedy}", stop.row) from None
        try:
            batches = list(general.read(file, self.findings, said))
        except FileError as refusal:
            if recalled := next(filter(None, map(self.findings.recalled, file.head)), None):
                refusal.args = (f"{refusal}. {recalled}",)
            raise
        self._add(file, batches)
        return [batch.table for batch in batches]

    def _stream(self, file: SourceFile, said: Statements, advance: Callable[[float], None]) -> Table:
        layout = plain.layout_of(file, self.findings, said)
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
        stage.carried |= layout.given
        return layout.table

    def _add(self, file: SourceFile, batches: Iterable[Batch]) -> None:
        source = self._new_source(file)
        for batch in batches:
            self._stage(batch.table).add(conform(batch.table, batch.rows), source, batch.rows.index.to_numpy())
            self._stage(batch.table).carried.update(batch.rows.columns)

    def _new_source(self, file: SourceFile) -> int:
        self._sources.append(file.name)
        return len(self._sources) - 1

    def _stage(self, table: Table) -> Stage:
        if table.name not in self.stages:
            self.stages[table.name] = Stage(table, self._stored, self._spill)
        return self.stages[table.name]
