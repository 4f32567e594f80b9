"""An import: read every file, validate, and store all of it or nothing."""

import hashlib
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyarrow as pa

from rampwatch.engine.areas import area_code
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.progress import Progress, silent
from rampwatch.engine.sources import comparison
from rampwatch.engine.sources.declared_clocks import with_declarations
from rampwatch.engine.sources.files.archives import unpack
from rampwatch.engine.sources.files.delimited import UnknownFileError
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.intake import Intake
from rampwatch.engine.sources.own_layout import mappings
from rampwatch.engine.sources.own_layout.headers import UnknownColumnsError, check_mapping, checked_fill
from rampwatch.engine.sources.own_layout.sections import NoRowsError
from rampwatch.engine.sources.own_layout.vocabulary import targets
from rampwatch.engine.sources.reader import Options, Reader
from rampwatch.engine.sources.staging import Stage
from rampwatch.engine.store.changes import Change
from rampwatch.engine.store.files import naming
from rampwatch.engine.store.partitions import Piece, trade_days
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.scratch import scratch_folder
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.workspace import Workspace

__all__ = ["Imported", "Preview", "TablePreview", "UnknownColumnsError", "Upload", "import_paths", "preview", "targets"]

_FIRST_ROWS = 20
_MOST_NOTES = 40


class Upload(NamedTuple):
    """A file that the user knows by another name than that of its path."""

    name: str
    path: Path


@dataclass(frozen=True)
class Imported:
    changes: list[Change]
    notes: list[str]


@dataclass(frozen=True)
class TablePreview:
    table: Table
    rows: int
    areas: list[str]
    """The areas, nodes or hubs that have rows."""
    period: tuple[date, date] | None
    """First and last trade day, if the table is dated."""
    first_rows: pd.DataFrame
    change: Change
    """What the import would do."""
    sketch: pd.DataFrame
    """One series of the new rows and the stored ones beside it; see `comparison.sketch`."""


@dataclass(frozen=True)
class Preview:
    tables: list[TablePreview]
    notes: list[str]
    unknown_columns: dict[str, list[str]]
    """By file, the columns that would be left out."""


def import_paths(
    workspace: Workspace,
    paths: Sequence[str | Path | Upload],
    options: Options,
    progress: Progress = silent,
    readers: Sequence[Reader] | None = None,
) -> Imported:
    """`readers` stand in for the publishers' readers that are declared."""
    with _read(workspace, paths, options, progress, readers) as (intake, hashes, _):
        record: dict[str, object] = {"files": hashes}
        if options.replace:
            record["replaces"] = {name: stage.covered for name, stage in intake.stages.items()}
        changes = workspace.commit(_pieces(list(intake.stages.values()), progress), record)
    if intake.findings.mappings:
        try:
            mappings.remember(workspace.root, intake.findings.mappings)
        except OSError as error:
            options.note(f"The rows are stored, but the column mapping could not be saved ({error.strerror}).")
    return Imported(changes, _capped(options.notes))


def preview(
    workspace: Workspace, paths: Sequence[str | Path | Upload], options: Options, progress: Progress = silent
) -> Preview:
    """How an import would read the files. It refuses what the import would refuse, and stores nothing."""
    with _read(workspace, paths, options, progress) as (intake, _, stored):
        tables = [_summary(stage, stored, options) for stage in intake.stages.values()]
    return Preview(tables, _capped(options.notes), intake.findings.unknown_columns)


@contextmanager
def _read(
    workspace: Workspace,
    paths: Sequence[str | Path | Upload],
    options: Options,
    progress: Progress,
    readers: Sequence[Reader] | None = None,
) -> Iterator[tuple[Intake, list[dict[str, str]], Snapshot]]:
    """The validated rows, the name and hash of each file as the user has it, and what the rows were compared with."""
    check_mapping(options.columns, options.table)
    options = _normalised(options)
    stored, remembered = workspace.snapshot(), mappings.remembered(workspace.root)
    uploads = [path if isinstance(path, Upload) else Upload(str(path), Path(path)) for path in paths]
    with (
        scratch_folder() as scratch,
        naming(scratch),
        tempfile.TemporaryFile(dir=scratch) as spill,
        ThreadPoolExecutor(1) as background,
    ):
        files = [file for name, path in uploads for file in unpack(Path(path), name, scratch, options)]
        if not files:
            raise RampwatchError("There are no files to import.")
        hashes = background.submit(_hashes, files)
        stored = with_declarations(stored, files, options)
        intake = Intake(
            replace(options, zone_of=lambda area: stored.proper_zone(stored.area_code(area))),
            stored,
            remembered,
            spill,
            readers,
        )
        try:
            _read_each(intake, files, progress)
        except (UnknownFileError, NoRowsError) as refusal:
            if len(files) > 1:
                refusal.args = (f"{refusal}. Nothing was stored; --skip-unknown imports the rest without it.",)
            raise
        intake.settle()
        compared = [
            note
            for stage in intake.stages.values()
            for note in comparison.compare(stage, stored, replaces=options.replace)
        ]
        if not stored.version and (other := next(workspace.other_files(), None)):
            compared.append(f"{workspace.root} holds other files, such as {other.name}, and becomes a workspace too.")
        # These come first, so that a long list of notes never hides them.
        options.notes[:0] = [
            note for note in (*(() if readers else intake.account()), *compared) if note not in options.notes
        ]
        yield intake, hashes.result(), stored


def _normalised(options: Options) -> Options:
    """`--fill` of the area or the interval length is another way to give those options."""
    fill = checked_fill(options.fill, options.table)
    area, minutes = fill.pop("area", options.area), fill.pop("interval_minutes", options.interval_minutes)
    minutes = int(str(minutes)) if str(minutes).isdecimal() else minutes
    areas_differ = area_code(options.area or area or "") != area_code(area or "")
    if areas_differ or options.interval_minutes not in (None, minutes):
        raise RampwatchError("--fill and another option give one column two values. Leave one of them out.")
    return replace(options, fill=fill, area=area, interval_minutes=minutes)  # type: ignore[arg-type]


def _read_each(intake: Intake, files: Sequence[SourceFile], progress: Progress) -> None:
    done = 0

    def advance(share: float) -> None:
        progress("Reading files", (done + share) / len(files))

    for _, group in groupby(files, key=lambda file: file.path):
        # Copies, so that what a file caches is freed once it has been read.
        sheets = [replace(file) for file in group]
        advance(0)
        intake.read(sheets, advance)
        done += len(sheets)


def _hashes(files: Sequence[SourceFile]) -> list[dict[str, str]]:
    hashes = []
    for name, path in dict.fromkeys(file.origin for file in files):
        with path.open("rb") as content:
            hashes.append({"name": Path(name).name, "sha256": hashlib.file_digest(content, "sha256").hexdigest()})
    return hashes


def _pieces(stages: Sequence[Stage], progress: Progress) -> Iterator[Piece]:
    total = sum(len(stage.places()) for stage in stages)
    for number, piece in enumerate(piece for stage in stages for piece in stage.pieces()):
        progress("Storing rows", number / total)
        yield piece


def _summary(stage: Stage, stored: Snapshot, options: Options) -> TablePreview:
    count, first_rows, days = 0, [], []
    for piece in stage.pieces():
        if count < _FIRST_ROWS:
            first_rows.append(piece.rows.slice(0, _FIRST_ROWS - count))
        count += len(piece.rows)
        if stage.table.dated_by:
            days += trade_days(piece)[[0, -1]].tolist()
    period = (min(days), max(days)) if days else None
    change = comparison.changes(stage, stored, replaces=options.replace)
    shown = pa.concat_tables(first_rows).to_pandas()
    return TablePreview(stage.table, count, stage.entities(), period, shown, change, comparison.sketch(stage, stored))


def _capped(notes: list[str]) -> list[str]:
    more = len(notes) - _MOST_NOTES
    return [*notes[:_MOST_NOTES], f"{more:,} more notes are not shown."] if more > 0 else notes
