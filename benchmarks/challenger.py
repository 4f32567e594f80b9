"""The challenger for half a year of one area, whole process, from an empty result cache."""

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
    half_year = ("--area", "CISO", "--from", "2025-01", "--to", "2025-06", "--workspace", workspace.root)
    with tempfile.TemporaryDirectory() as kernels:
        usage = rampwatch("table", "uncertainty-challenger", *half_year, NUMBA_CACHE_DIR=kernels)
    yield Measurement("`uncertainty-challenger`, an area's half year, with compiling", usage.seconds, "s", 30)
