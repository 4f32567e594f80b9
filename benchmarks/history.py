"""Cost as the history grows tenfold, and as one more day is imported."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Measurement, Usage, rampwatch
from rampwatch.engine.demo.builder import build, simulated_workspace
from rampwatch.engine.store import cache, duck
from rampwatch.engine.store.partitions import Piece, pieces_of
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.store.workspace import Workspace

SPAN = pd.Timedelta(days=731)
LAST_DAY = pd.Timestamp("2025-06-30", tz="America/Los_Angeles")


def repeated(data: Snapshot, times: int) -> Iterator[Piece]:
    """The simulated forecasts but for their last day, with earlier copies laid end to end."""
    for area in data.entities(FORECASTS):
        rows = duck.query(f"SELECT {', '.join(FORECASTS.names)} FROM f", f=data.files(FORECASTS, [area]))
        rows = pd.concat(rows.assign(interval_start=rows["interval_start"] - k * SPAN) for k in np.arange(times))
        yield from pieces_of(FORECASTS, rows[rows["interval_start"] < LAST_DAY])


def cold(root: Path, *filters: str) -> Usage:
    cache.clear(root)
    return rampwatch("table", "uncertainty-performance", "--set", "rules=2024-08-14", "--workspace", root, *filters)


def run() -> Iterator[Measurement]:
    build(simulated_workspace(), tables=[FORECASTS])
    data = simulated_workspace().snapshot()
    with tempfile.TemporaryDirectory() as folder:
        short, long = Workspace(Path(folder, "short")), Workspace(Path(folder, "long"))
        short.commit(repeated(data, 1), {})
        long.commit(repeated(data, 10), {})

        month = [min(cold(w.root, "--from", "2025-05", "--to", "2025-05").seconds for _ in "12") for w in (short, long)]
        yield Measurement("One month's uncertainty, 20 years of history against 2", month[1] / month[0], "times", 1.5)
        whole = [cold(w.root) for w in (short, long)]
        yield Measurement(
            "All months' uncertainty, 20 years against 2", whole[1].seconds / whole[0].seconds, "times", 12
        )
        yield Measurement("Its peak memory", whole[1].gigabytes, "GB", 4)

        before = set(short.root.rglob("*.parquet"))
        rows = duck.query("FROM f WHERE trade_day = '2025-06-30'", f=data.files(FORECASTS, None, ["2025-06"]))
        short.commit(pieces_of(FORECASTS, rows), {})
        before |= set((short.root / "data").rglob("*.parquet"))
        rampwatch("table", "uncertainty-performance", "--set", "rules=2024-08-14", "--workspace", short.root)
        recomputed = len(set(short.root.rglob("*.parquet")) - before)
        yield Measurement("Recomputed after one more day for 23 areas, of 552", recomputed, "area-months", 23)
