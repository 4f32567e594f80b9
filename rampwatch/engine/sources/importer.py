"""An import: read every file, validate, and store all of it or nothing."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from rampwatch.engine.discovery import declared
from rampwatch.engine.errors import FileError, RampwatchError
from rampwatch.engine.progress import Progress, silent
from rampwatch.engine.sources import own_layout
from rampwatch.engine.sources.files import unpack
from rampwatch.engine.sources.reader import Options, Reader
from rampwatch.engine.store import duck
from rampwatch.engine.store.duck import quoted
from rampwatch.engine.store.partitions import Piece, arrow_schema, conform, cut
from rampwatch.engine.store.schema import Check, Table
from rampwatch.engine.store.workspace import Change, Workspace


@dataclass(frozen=True)
class Imported:
    changes: list[Change]
    notes: list[str]


def import_paths(
    workspace: Workspace, paths: Sequence[str | Path], options: Options, progress: Progress = silent
) -> Imported:
    readers = declared("rampwatch.engine.sources.readers", Reader)
    staged: dict[Table, list[pa.Table]] = defaultdict(list)
    with tempfile.TemporaryDirectory(prefix="rampwatch-") as scratch:
        files = [file for path in paths for file in unpack(Path(path), str(path), Path(scratch))]
        if not files:
            raise RampwatchError("There are no files to import.")
        for number, file in enumerate(files):
            progress("Reading files", number / len(files))
            read = next((reader.read for reader in readers if reader.recognises(file)), own_layout.read)
            for batch in read(file, options):
                rows = conform(batch.table, batch.rows).append_column("_row", pa.array(batch.rows.index, pa.int64()))
                staged[batch.table].append(rows.append_column("_file", pa.array(np.full(len(rows), number))))
        record = {"files": [{"name": Path(file.name).name, "sha256": file.sha256()} for file in files]}
    names = [file.name for file in files]
    pieces = [p for table, parts in staged.items() for p in _validated(table, pa.concat_tables(parts), names)]
    return Imported(workspace.commit(pieces, record), options.notes)


def _validated(table: Table, rows: pa.Table, files: list[str]) -> Iterator[Piece]:
    present = [Check(f"{quoted(name)} IS NOT NULL", f"{name} is empty") for name in table.key_names]
    for check in (*present, *table.checks):
        bad = duck.query(f"SELECT _file, _row FROM rows WHERE NOT ({check.condition}) ORDER BY ALL LIMIT 1", rows=rows)
        if len(bad):
            raise FileError(files[bad["_file"][0]], check.cause, bad["_row"][0])
    keys = ", ".join(map(quoted, table.key_names))
    values = [quoted(column.name) for column in table.values]
    clashes = duck.query(
        f"""
        SELECT min([_file, _row]) AS first, max([_file, _row]) AS last FROM rows GROUP BY {keys}
        HAVING {" OR ".join(f"min({v}) != max({v})" for v in values)} ORDER BY ALL LIMIT 1
        """,
        rows=rows,
    )
    for (first_file, first_row), (file, row) in clashes.itertuples(index=False):
        raise FileError(files[file], f"gives other values for the key of {files[first_file]}, row {first_row}", row)
    merged = duck.query_arrow(
        f"SELECT {keys}, {', '.join(f'min({v}) AS {v}' for v in values)} FROM rows GROUP BY ALL ORDER BY {keys}",
        rows=rows,
    )
    return cut(table, [merged.cast(arrow_schema(table))])
