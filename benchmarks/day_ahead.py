"""A year of day-ahead scores for 21 areas, whole process, from an empty result cache.

On the real West where RAMPWATCH_REAL_DATA names the folder of real data, else on as many made-up areas.
"""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.measure import Measurement, rampwatch
from rampwatch import import_files
from rampwatch.engine.areas import western_areas
from rampwatch.engine.store import cache
from tests.day_ahead import area, hourly
from tests.small_market import save


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        if real := os.environ.get("RAMPWATCH_REAL_DATA"):
            import_files(Path(real) / "more-data/eia930-west-2017-2019.zip", workspace=folder)
        else:
            times = hourly("2017-01-01", "2019-07-01")
            rows = pd.concat(area(code, times, seed=seed) for seed, code in enumerate(western_areas()[:21]))
            save({"zone_forecasts": rows}, folder)
        year = ("--from", "2018-07", "--to", "2019-06", "--workspace", folder)
        rampwatch("table", "day-ahead-performance", "--area", "CISO", *year)  # Compiles the solver.
        cache.clear(Path(folder))
        usage = rampwatch("table", "day-ahead-performance", *year)
    work = f"`day-ahead-performance`, a year of 21 {'real' if real else 'made-up'} areas"
    yield Measurement(work, usage.seconds, "s", at_most=15)
    yield Measurement("Day-ahead: peak memory of the same", usage.gigabytes, "GB", at_most=1.5)
