"""The file that says what a workspace holds. Its layout is permanent: see docs/workspace.md."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from rampwatch.engine.clock import EASTERN, PACIFIC
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store.files import checksum, sync_folder, write_atomically
from rampwatch.engine.store.places import MANIFEST
from rampwatch.engine.store.snapshot import Declared, Partition, Snapshot

FORMAT = 2
SPARE = "workspace.spare.json"

Tables = dict[str, dict[str, dict[str, Partition]]]
"""By table, entity and month."""


def read(root: Path) -> Snapshot:
    """The workspace's contents as its manifest lists them. Empty if nothing was ever stored."""
    # Asked first, since the spare is written second: a first import may be ending right now.
    was_used = (root / SPARE).exists()
    try:
        return _parse(root, (root / MANIFEST).read_bytes())
    except FileNotFoundError:
        if was_used:
            raise _damaged(root, "missing") from None
        return Snapshot(root, "imported")


def write(data: Snapshot) -> None:
    """Replace the manifest: the one step at which a change takes effect."""
    root, source, tables = data.root, data.source, data.tables
    usual = {name: _usual_columns(entities) for name, entities in tables.items()}
    compact = {
        name: {
            entity: {month: p[:2] if p.filled == usual[name] else p for month, p in months.items()}
            for entity, months in entities.items()
        }
        for name, entities in tables.items()
    }
    imports = [{key: value for key, value in entry.items() if key != "number"} for entry in data.history]
    manifest: dict[str, Any] = {"format": 1, "source": source, "filled": usual, "tables": compact, "imports": imports}
    clocks = {entity: zone for entity, zone in data.clocks.items() if zone != _format_1_zone(entity)}
    if clocks or data.declared:
        # Only then, so that an older rampwatch keeps reading every workspace that it would read rightly.
        manifest |= {"format": 2, "clocks": clocks, "declared": data.declared}
    content = json.dumps(manifest, separators=(",", ":")).encode()
    write_atomically(root / MANIFEST, content)
    sync_folder(root)
    with suppress(OSError):  # The change stands, with or without a fresh spare.
        write_atomically(root / SPARE, content, durable=source == "imported")


def editable(data: Snapshot) -> Tables:
    return {name: {e: dict(months) for e, months in entities.items()} for name, entities in data.tables.items()}


def _format_1_zone(entity: str) -> str:
    return EASTERN if entity == "NYIS" else PACIFIC


def _usual_columns(entities: Mapping[str, Mapping[str, Partition]]) -> Sequence[str]:
    """Most partitions of a table fill the same columns, which the manifest then lists once."""
    return Counter(p.filled for months in entities.values() for p in months.values()).most_common(1)[0][0]


@lru_cache(maxsize=4)
def _parse(root: Path, content: bytes) -> Snapshot:
    try:
        manifest = json.loads(content)
        if manifest["format"] > FORMAT:
            raise RampwatchError(
                f"The workspace {root} has format {manifest['format']}, and this rampwatch reads "
                f"up to {FORMAT}. Upgrade rampwatch; the workspace was not touched."
            )
        usual = {name: tuple(columns) for name, columns in manifest.get("filled", {}).items()}
        tables = {
            name: {
                entity: {m: Partition(p[0], p[1], tuple(p[2]) if p[2:] else usual[name]) for m, p in months.items()}
                for entity, months in entities.items()
            }
            for name, entities in manifest["tables"].items()
        }
        history = [{**entry, "number": number} for number, entry in enumerate(manifest["imports"], 1)]
        declared = {area: Declared(*row) for area, row in manifest.get("declared", {}).items()}
        clocks = {entity: _format_1_zone(entity) for entities in tables.values() for entity in entities}
        clocks |= manifest.get("clocks", {})
        return Snapshot(root, manifest["source"], checksum(content), tables, history, declared, clocks)
    except (ValueError, LookupError, TypeError, AttributeError):
        raise _damaged(root, "damaged") from None


def _damaged(root: Path, state: str) -> RampwatchError:
    remedy = f"Copy {SPARE} to that name, or restore" if (root / SPARE).exists() else "Restore"
    return RampwatchError(f"{root / MANIFEST} is {state}. {remedy} it from a backup.")
