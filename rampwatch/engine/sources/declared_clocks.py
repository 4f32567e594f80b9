"""Reads an import's table `areas` first, so that the time zones in it apply to the import's other files."""

import io
from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.intake import Intake
from rampwatch.engine.sources.own_layout.vocabulary import meaning_of
from rampwatch.engine.sources.reader import Options
from rampwatch.engine.store.declarations import declarations
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.areas import AREAS

_FIRST_BYTES = 1024


def with_declarations(stored: Snapshot, files: Sequence[SourceFile], options: Options) -> Snapshot:
    """`stored`, as if those of the files that hold the table `areas` had been imported."""
    found = [replace(file) for file in files if _declares(replace(file))]
    if not found:
        return stored
    intake = Intake(Options(AREAS, options.area), stored, (), io.BytesIO())
    for file in found:
        intake.read([file], lambda _: None)
    if AREAS.name not in intake.stages:
        return stored
    intake.settle()
    rows = pa.concat_tables(piece.rows for piece in intake.stages[AREAS.name].pieces())
    return replace(stored, declared={**stored.declared, **declarations(rows)})


def _declares(file: SourceFile) -> bool:
    if file.kind == "text":
        with file.path.open("rb") as content:
            if b"zone" not in content.read(_FIRST_BYTES).replace(b"\0", b"").lower():
                return False
    try:
        header = next((row for row in file.head if sum(map(bool, row)) > 1), [])
    except FileError:
        return False  # The import proper will say what is wrong with it.
    meant = {meaning.ours if (meaning := meaning_of(AREAS.name, name)) else None for name in header if name}
    return {"area", "timezone"} <= meant and None not in meant
