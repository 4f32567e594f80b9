"""Removes files that nothing refers to, once no reader can still want them. Call it under the lock."""

import os
import re
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store import layers
from rampwatch.engine.store.files import TEMPORARY_NAME
from rampwatch.engine.store.snapshot import Snapshot

GRACE_SECONDS = 6 * 3600
"""Far longer than any page or report reads one snapshot."""

_OUR_NAME = re.compile(r"([0-9a-f]{32})\.(parquet|json)")


def retire(paths: Iterable[Path]) -> None:
    """Start the grace period of files that the next manifest drops."""
    for path in paths:
        with suppress(OSError):
            os.utime(path)


def sweep(data: Snapshot) -> None:
    """Never raises: whatever it cannot do is left for the next time."""
    with suppress(OSError, RampwatchError):
        wanted = _wanted(data)
        oldest = time.time() - GRACE_SECONDS
        for folder in (data.root, data.root / "history", *(data.root / "data").glob("*/")):
            for entry in list(os.scandir(folder)) if folder.is_dir() else ():
                ours = _OUR_NAME.fullmatch(entry.name) if folder != data.root else None
                is_orphan = ours and ours[1] not in wanted and entry.stat().st_mtime < oldest
                if is_orphan or TEMPORARY_NAME.fullmatch(entry.name):
                    Path(entry).unlink()


def _wanted(data: Snapshot) -> set[str]:
    wanted = {p.checksum for entities in data.tables.values() for months in entities.values() for p in months.values()}
    layered = [entry for entry in data.imports if "layers" in entry]
    wanted.update(entry["layers"] for entry in layered)
    return wanted.union(*layers.by_place(data.root, layered).values())
