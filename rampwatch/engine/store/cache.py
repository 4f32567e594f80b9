"""Computed results on disk. Any of it can be deleted at any time.

A slot holds one result for one area, month and choice of settings. Its file is named by what it was
computed from and by its own checksum, so a stale or damaged file is simply not found.
"""

import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from rampwatch.engine.store import duck
from rampwatch.engine.store.files import checksum, digest, is_intact, write_atomically
from rampwatch.engine.store.parquet import parquet_bytes
from rampwatch.engine.store.places import CACHE
from rampwatch.engine.store.scratch import process_folder

_GRACE_SECONDS = 600
"""How long a replaced result stays, for a page that is still reading the data as it was before an import."""

_elsewhere: dict[Path, Path] = {}
"""For each slot that could not be written, its stand-in."""
_in_memory: dict[tuple[Path, str], Path] = {}
"""By slot and inputs, the results that not even the temporary folder would take."""


def slot(root: Path, result: str, name: str) -> Path:
    return root / CACHE / result / name


def find(folder: Path, inputs: str) -> Path | None:
    if held := _in_memory.get((folder, inputs)):
        return held
    for path in _entries(_elsewhere.get(folder, folder)):
        with suppress(PermissionError):
            if path.name.startswith(inputs) and is_intact(path, path.stem[len(inputs) + 1 :]):
                return path
    return None


def by_month(frame: pd.DataFrame, months: Iterable[str]) -> Iterator[tuple[str, pa.Table]]:
    """Each month's rows. Converting once is much faster than once a month, for wide frames."""
    rows = _as_arrow(frame)
    places = frame.groupby("month", sort=False).indices
    for month in months:
        own = places.get(month, np.zeros(0, dtype=int))
        is_one_run = len(own) and own[-1] - own[0] + 1 == len(own)
        yield month, rows.slice(own[0], len(own)) if is_one_run else rows.take(own)


def _as_arrow(frame: pd.DataFrame) -> pa.Table:
    return pa.table({name: pa.array(column, from_pandas=True) for name, column in frame.items()})


def put(folder: Path, inputs: str, rows: pd.DataFrame | pa.Table) -> Path:
    rows = rows if isinstance(rows, pa.Table) else _as_arrow(rows)
    content = parquet_bytes(rows)
    name = f"{inputs}-{checksum(content)}.parquet"
    try:
        path = _write(_elsewhere.get(folder, folder) / name, content)
    except OSError:
        # A workspace that is read-only or on a full disk can still be looked at.
        try:
            _elsewhere[folder] = Path(process_folder().name) / CACHE / "any" / digest(folder)
            path = _write(_elsewhere[folder] / name, content)
        except OSError:
            return _in_memory.setdefault((folder, inputs), duck.hold(digest(folder, name), rows))
    _drop_replaced(path.parent)
    return path


def clear(root: Path) -> int:
    """Drop every result, and return how many there were."""
    count = sum(1 for _ in (root / CACHE).rglob("*.parquet"))
    shutil.rmtree(root / CACHE, ignore_errors=True)
    return count


def _write(path: Path, content: bytes) -> Path:
    try:
        write_atomically(path, content, durable=False)
    except (FileExistsError, NotADirectoryError, FileNotFoundError):
        # A file stands where one of the cache's three folders should, or the cache was cleared just now.
        for folder in path.parents[:3]:
            if folder.is_file():
                folder.unlink(missing_ok=True)
        write_atomically(path, content, durable=False)
    return path


def _drop_replaced(folder: Path) -> None:
    with suppress(OSError):
        written = sorted((path.stat().st_mtime, path) for path in _entries(folder))
        settled = [path for when, path in written if when < time.time() - _GRACE_SECONDS]
        for path in settled[:-1]:
            path.unlink()


def _entries(folder: Path) -> list[Path]:
    try:
        return [path for path in folder.iterdir() if path.suffix == ".parquet"]
    except OSError:
        return []
