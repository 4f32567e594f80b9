"""What each import brought, kept as it came, so that a partition can be rebuilt without any one of them.

A layer is one import's rows for one partition, in an ordinary data file. Where only one import has touched
a partition, the layer is the partition's own file and costs nothing.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import pyarrow as pa

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store import duck
from rampwatch.engine.store.files import checksum
from rampwatch.engine.store.partitions import Piece, arrow_schema, merge
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.snapshot import Snapshot

Place = tuple[str, str, str]
"""A partition's table, entity and month."""
Layer = tuple[Place, str]
"""A place, and the checksum of the file with an import's rows for it."""


def list_path(root: Path, name: str) -> Path:
    return root / "history" / f"{name}.json"


def list_bytes(layers: Iterable[Layer]) -> bytes:
    return json.dumps([[*place, file] for place, file in layers], separators=(",", ":")).encode()


def by_place(root: Path, imports: Iterable[Mapping[str, Any]]) -> dict[Place, list[str]]:
    """The layers of these imports, oldest first."""
    found = defaultdict(list)
    for entry in imports:
        if "layers" not in entry:
            raise RampwatchError(f"The workspace has no record of which rows came with import {entry['number']}.")
        for place, file in _read_list(list_path(root, entry["layers"])):
            found[place].append(file)
    return dict(found)


def replay(data: Snapshot, table: Table, entity: str, month: str, files: Sequence[str]) -> pa.Table:
    """The partition as importing these layers in order would leave it."""
    rows = None
    for file in files:
        stored = duck.query_arrow("FROM layer", layer=data.file(table, entity, month, file))
        layer = _declared_columns(table, stored)
        rows = layer if rows is None else merge(Piece(table, entity, month, layer), rows)[0]
    return rows


def _declared_columns(table: Table, rows: pa.Table) -> pa.Table:
    schema = arrow_schema(table)
    columns = [
        rows[f.name].cast(f.type) if f.name in rows.schema.names else pa.nulls(len(rows), f.type) for f in schema
    ]
    return pa.table(columns, schema=schema)


def _read_list(path: Path) -> list[Layer]:
    content = path.read_bytes() if path.is_file() else b""
    if checksum(content) != path.stem:
        raise RampwatchError(f"The history file {path} is damaged or missing. Restore it from a backup.")
    return _parse_list(content)


@lru_cache(maxsize=4096)
def _parse_list(content: bytes) -> list[Layer]:
    return [((table, entity, month), file) for table, entity, month, file in json.loads(content)]
