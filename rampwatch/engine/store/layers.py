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
from rampwatch.engine.store import duck, replacing
from rampwatch.engine.store.files import checksum
from rampwatch.engine.store.partitions import Piece, arrow_schema, merge
from rampwatch.engine.store.schema import Table, find_table
from rampwatch.engine.store.snapshot import Snapshot

Place = tuple[str, str, str]
"""A partition's table, entity and month."""
Layer = tuple[Place, str]
"""A place, and the checksum of the file with an import's rows for it."""
Step = str | replacing.Spans
"""A layer's checksum, or the periods that an import cleared before its own rows came."""


def list_path(root: Path, name: str) -> Path:
    return root / "history" / f"{name}.json"


def list_bytes(layers: Iterable[Layer]) -> bytes:
    return json.dumps([[*place, file] for place, file in layers], separators=(",", ":")).encode()


def by_place(root: Path, imports: Iterable[Mapping[str, Any]]) -> dict[Place, list[str]]:
    """The layers of these imports, grouped by partition, oldest first."""
    found = defaultdict(list)
    for entry in imports:
        if "layers" not in entry:
            raise RampwatchError(f"The workspace has no record of which rows came with import {entry['number']}.")
        for place, file in _read_list(list_path(root, entry["layers"])):
            found[place].append(file)
    return dict(found)


def steps(root: Path, imports: Iterable[Mapping[str, Any]]) -> dict[Place, list[Step]]:
    """What these imports did to each partition, oldest first."""
    found: dict[Place, list[Step]] = defaultdict(list)
    for entry in imports:
        for place, spans in replaced_by(entry, found).items():
            found[place].append(spans)
        for place, files in by_place(root, [entry]).items():
            found[place] += files
    return dict(found)


def replaced_by(entry: Mapping[str, Any], places: Iterable[Place]) -> dict[Place, replacing.Spans]:
    """The partitions, among `places`, in which the import may have cleared rows."""
    covered: replacing.Covered = entry.get("replaces", {})
    return {
        (name, entity, month): spans
        for name, entity, month in (places if covered else ())
        if (spans := covered.get(name, {}).get(entity)) and replacing.may_touch(find_table(name), month, spans)
    }


def replay(data: Snapshot, table: Table, entity: str, month: str, done: Sequence[Step]) -> pa.Table:
    """The partition as these steps, in order, would leave it. It may be empty."""
    rows = arrow_schema(table).empty_table()
    for step in done:
        if isinstance(step, str):
            layer = duck.query_arrow("FROM layer", layer=data.file(table, entity, month, step))
            layer = layer.select(table.names).cast(rows.schema)
            rows = merge(Piece(table, entity, month, layer), rows)[0] if len(rows) else layer
        else:
            rows = replacing.cleared(table, rows, step)
    return rows


def _read_list(path: Path) -> list[Layer]:
    content = path.read_bytes() if path.is_file() else b""
    if checksum(content) != path.stem:
        raise RampwatchError(f"The history file {path} is damaged or missing. Restore it from a backup.")
    return _parse_list(content)


@lru_cache(maxsize=4096)
def _parse_list(content: bytes) -> list[Layer]:
    return [((table, entity, month), file) for table, entity, month, file in json.loads(content)]
