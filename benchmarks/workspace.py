"""Storing many partitions, and working with a workspace that has 30,000."""

import tempfile
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from benchmarks.measure import Measurement, seconds
from rampwatch.engine.store import manifest, places
from rampwatch.engine.store.partitions import Piece, pieces_of
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.store.workspace import Workspace


def _pieces(areas: range, months: int, step: str) -> Iterator[Piece]:
    edges = pd.date_range("2015-01-01", periods=months + 1, freq="MS", tz="America/Los_Angeles").tz_convert("UTC")
    starts = pd.date_range(edges[0], edges[-1], freq=step, inclusive="left")
    load_mw = np.random.default_rng(areas.start).normal(5000, 500, len(starts))
    frame = pd.DataFrame({"area": "A", "interval_start": starts, "market": "rtd", "load_mw": load_mw})
    pattern = list(pieces_of(FORECASTS, frame))
    for area in (f"A{number}" for number in areas):
        for piece in pattern:
            yield Piece(
                FORECASTS, area, piece.month, piece.rows.set_column(0, "area", pa.repeat(area, len(piece.rows)))
            )


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(folder)
        elapsed = seconds(lambda: workspace.commit(_pieces(range(25), 120, "5min"), {}))
        yield Measurement("Store 3,000 partitions of 5-minute rows (26 million)", elapsed, "s")
        workspace.commit(_pieces(range(25, 250), 120, "240h"), {})
        size = (workspace.root / places.MANIFEST).stat().st_size
        yield Measurement("Manifest of 30,000 partitions", size / 1e6, "MB", at_most=2)
        manifest._parse.cache_clear()
        yield Measurement("Open that workspace", seconds(workspace.snapshot), "s", at_most=0.3)
        yield Measurement("Open it again", seconds(workspace.snapshot), "s", at_most=0.02)
        elapsed = seconds(lambda: workspace.commit(_pieces(range(1, 2), 1, "5min"), {}))
        yield Measurement("Import one more month into it", elapsed, "s", at_most=2)
        yield Measurement("Undo that import", seconds(lambda: workspace.undo([3])), "s", at_most=2)
