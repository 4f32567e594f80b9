"""The challenger for a quarter of the simulated market, whole process, from an empty result cache."""

import tempfile
from collections.abc import Iterator

from benchmarks.measure import Measurement, rampwatch
from rampwatch.engine.demo.builder import build, simulated_workspace
from rampwatch.engine.store import cache
from rampwatch.engine.store.tables.net_load import FORECASTS


def run() -> Iterator[Measurement]:
    workspace = simulated_workspace()
    build(workspace, tables=[FORECASTS])
    cache.clear(workspace.root)
    quarter = ("--from", "2025-04", "--to", "2025-06", "--workspace", workspace.root)
    with tempfile.TemporaryDirectory() as kernels:
        usage = rampwatch("table", "uncertainty-challenger", *quarter, NUMBA_CACHE_DIR=kernels)
    yield Measurement("`uncertainty-challenger`, a quarter of 23 areas, with compiling", usage.seconds, "s", 30)
    yield Measurement("Its peak memory", usage.gigabytes, "GB")
    usage = rampwatch("table", "uncertainty-savings", *quarter)
    yield Measurement("Then `uncertainty-savings`, with mosaic and the histogram", usage.seconds, "s")
