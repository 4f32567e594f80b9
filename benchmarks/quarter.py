"""A quarter of 23 areas from an empty result cache, whole process, beside the peers' time for its fits alone."""

from collections.abc import Iterator

from benchmarks import solver
from benchmarks.measure import Measurement, rampwatch
from rampwatch.engine.demo.builder import build, simulated_workspace
from rampwatch.engine.store import cache
from rampwatch.engine.store.tables.net_load import FORECASTS

FITS = 23 * 91 * 24 * 8


def run() -> Iterator[Measurement]:
    workspace = simulated_workspace()
    build(workspace, tables=[FORECASTS])

    def cold(**environment: int) -> float:
        cache.clear(workspace.root)
        quarter = ("--from", "2025-04", "--to", "2025-06", "--workspace", workspace.root)
        return rampwatch("table", "uncertainty-performance", *quarter, **environment).seconds

    both, one = min(cold() for _ in range(3)), min(cold(RAMPWATCH_THREADS=1) for _ in range(2))
    peer = FITS * solver.pinball_seconds()
    yield Measurement("`uncertainty-performance`, a quarter of 23 areas", both, "s")
    yield Measurement("Against pinball-qr's time for 401,856 fits", peer / both, "times faster", at_least=50)
    yield Measurement("The same on one thread", peer / one, "times faster")
    yield Measurement("Against statsmodels' time", FITS * solver.statsmodels_seconds() / both, "times faster")
