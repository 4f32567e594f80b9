"""Three study years from a year of 1-minute data, and the import of a year of Today's Outlook files."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import measure
from benchmarks.measure import Measurement
from rampwatch.engine.clock import PACIFIC
from rampwatch.engine.store.partitions import pieces_of
from rampwatch.engine.store.tables.flexibility import BUILDOUT, LOAD_FORECAST
from rampwatch.engine.store.tables.net_load import ACTUALS
from rampwatch.engine.store.workspace import Workspace


def _duck_curve(first: str, end: str, minutes: int) -> pd.DataFrame:
    starts = pd.date_range(first, end, freq=f"{minutes}min", tz=PACIFIC, inclusive="left")
    hours = np.arange(len(starts)) * minutes / 60
    noise = np.random.default_rng(minutes).standard_normal((3, len(starts)))
    sun = np.maximum(np.sin((hours - 6) * np.pi / 12), 0)
    return pd.DataFrame(
        {
            "area": "CISO",
            "interval_start": starts,
            "interval_minutes": minutes,
            "load_mw": 25_000 + 4000 * np.sin((hours - 12) * np.pi / 12) + 30 * noise[0],
            "solar_mw": 12_000 * np.tanh(2.5 * sun) * (1 + 0.004 * noise[1]),
            "wind_mw": 2500 + 1500 * np.sin(hours / 17) + 15 * noise[2],
        }
    )


def _write_inputs(workspace: Workspace) -> None:
    forecast = _duck_curve("2023-01-01", "2026-01-01", 60)
    capacities = [
        ("CISO", f"{year}-01", "standalone", fuel, mw * 1.1 ** (year - 2021))
        for year in range(2021, 2026)
        for fuel, mw in (("solar", 13_000), ("wind", 4500))
    ]
    pieces = [
        *pieces_of(ACTUALS, _duck_curve("2021-01-01", "2022-01-01", 1)),
        *pieces_of(LOAD_FORECAST, forecast.assign(forecast_load_mw=1.05 * forecast["load_mw"])),
        *pieces_of(BUILDOUT, pd.DataFrame(capacities, columns=BUILDOUT.names)),
    ]
    workspace.commit(pieces, {})


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Path(folder, "minutes"))
        _write_inputs(workspace)
        usage = measure.rampwatch("table", "flex-need-by-year", "--workspace", workspace.root)
        assert len(usage.output.splitlines()) == 1 + 4 * 12
        work = "Three study years from a year of 1-minute data: whole command, empty cache"
        yield Measurement(work, usage.seconds, "s", at_most=3)
        yield Measurement(f"{work}, peak memory", usage.gigabytes, "GB", at_most=1)
        if real := os.environ.get("RAMPWATCH_REAL_DATA"):
            archive = Path(real, "data", "outlook-2021.zip")
            usage = measure.rampwatch("import", archive, "--workspace", Path(folder, "outlook"))
            yield Measurement("Import the 730 Today's Outlook files of 2021", usage.seconds, "s")
