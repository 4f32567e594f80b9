"""Small frames, kept on disk until the workspace or rampwatch changes."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from rampwatch.engine.results.code_version import code_version
from rampwatch.engine.store import cache, duck
from rampwatch.engine.store.files import digest
from rampwatch.engine.store.snapshot import Snapshot


def find(question: object, data: Snapshot) -> pd.DataFrame | None:
    path = cache.find(*_slot(question, data))
    return pq.ParquetFile(path).read().to_pandas() if path and not duck.is_held(path) else None


def keep(question: object, data: Snapshot, rows: pd.DataFrame) -> None:
    cache.put(*_slot(question, data), pa.Table.from_pandas(rows, preserve_index=False))


def _slot(question: object, data: Snapshot) -> tuple[Path, str]:
    return cache.slot(data.root, "answers", digest(question)), digest(data.version, code_version())
