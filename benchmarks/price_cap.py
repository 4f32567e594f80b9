"""All 30 price cap methodologies over nine months of the simulated market, as a whole command."""

import tempfile
from collections.abc import Iterator

from benchmarks.measure import Measurement, rampwatch
from rampwatch.engine.demo.builder import build
from rampwatch.engine.store.tables.prices import PRICES
from rampwatch.engine.store.workspace import Workspace

_ROWS = 30 * 9


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        build(Workspace(folder), tables=[PRICES])
        # Compiles the solver, which happens once per installation. It caches no result.
        rampwatch("table", "price-cap-day", "--workspace", folder)
        command = ("table", "price-cap-performance", "--set", "method=all", "--from", "2024-10", "--workspace", folder)
        cold, cached = rampwatch(*command), rampwatch(*command)
    if len(cold.output.splitlines()) != _ROWS + 1:
        raise RuntimeError(f"expected {_ROWS} rows of results")
    yield Measurement("30 price cap methodologies, 9 months", cold.seconds, "s", at_most=20)
    yield Measurement("30 price cap methodologies, peak memory", cold.gigabytes, "GB", at_most=1)
    yield Measurement("30 price cap methodologies, from the cache", cached.seconds, "s")
