"""Computed results on disk. Any of it can be deleted at any time.

A slot holds one result for one area, month and choice of settings. Its file is named by what it was
computed from and by its own checksum, so a stale or damaged file is simply not found.
"""

import shutil
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pyarrow as pa

from rampwatch.engine.store.files import checksum, is_intact, parquet_bytes, write_atomically

_FOLDER = "result-cache"


def slot(root: Path, result: str, name: str) -> Path:
    return root / _FOLDER / result / name


def find(folder: Path, inputs: str) -> Path | None:
    return next(
        (p for p in _entries(folder) if p.name.startswith(inputs) and is_intact(p, p.stem[len(inputs) + 1 :])), None
    )


def put(folder: Path, inputs: str, frame: pd.DataFrame) -> Path:
    content = parquet_bytes(pa.Table.from_pandas(frame, preserve_index=False, nthreads=1).replace_schema_metadata())
    path = folder / f"{inputs}-{checksum(content)}.parquet"
    write_atomically(path, content, durable=False)
    for stale in _entries(folder):
        if not stale.name.startswith(inputs):
            with suppress(OSError):
                stale.unlink()
    return path


def clear(root: Path) -> int:
    """Drop every result, and return how many there were."""
    count = sum(1 for _ in (root / _FOLDER).rglob("*.parquet"))
    shutil.rmtree(root / _FOLDER, ignore_errors=True)
    return count


def _entries(folder: Path) -> list[Path]:
    try:
        return [path for path in folder.iterdir() if path.suffix == ".parquet"]
    except FileNotFoundError:
        return []
