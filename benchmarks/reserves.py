"""Two years of eleven zones: every uncertainty reserve back-test, in a process that starts with nothing in memory."""

import tempfile
from collections.abc import Iterator

from benchmarks.measure import Measurement, python
from rampwatch.engine.demo.builder import build
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS
from rampwatch.engine.store.workspace import Workspace

_WORK = """
import sys
import rampwatch

for horizon in ("day_ahead", "60min", "30min"):
    assert len(rampwatch.table("reserve-backtest", workspace=sys.argv[1], settings={"reserve_horizon": horizon}))
for exhibit in ("reserve-statistics", "reserve-requirements", "reserve-coverage", "error-events"):
    assert len(rampwatch.table(exhibit, workspace=sys.argv[1]))
"""


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        build(Workspace(folder), tables=[ZONE_FORECASTS])
        usage = python("-c", _WORK, folder)
    work = "Reserves: two years of eleven zones, requirements, events and all back-tests, start-up included"
    yield Measurement(work, usage.seconds, "s", at_most=3)
    yield Measurement("Reserves: peak memory of the same", usage.gigabytes, "GB", at_most=1)
