"""Scenarios for a quarter of 23 areas whose actual results are cached, in a process that is already running."""

import time
from collections.abc import Iterator

import rampwatch
from benchmarks.measure import Measurement
from rampwatch.engine.demo.builder import build, simulated_workspace
from rampwatch.engine.results.sufficiency.outcomes import TEST_TABLES
from rampwatch.engine.store.tables.transfers import AET_OPTINS, CONFORMANCE, TRANSFERS

_SCENARIOS = {
    "extra ramp": {"whatif_ramp_mw": 20},
    "pump load": {"whatif_pump_load": "on"},
    "opting in": {"whatif_opt_in": "always"},
}


def run() -> Iterator[Measurement]:
    workspace = simulated_workspace()
    build(workspace, tables=(*TEST_TABLES, TRANSFERS, AET_OPTINS, CONFORMANCE))

    def seconds(settings: dict[str, object]) -> float:
        started = time.perf_counter()
        for exhibit in ("what-if-failures", "what-if-cost"):
            rampwatch.table(exhibit, start="2025-04", end="2025-06", settings=settings, workspace=workspace.root)
        return time.perf_counter() - started

    seconds({})
    for name, settings in _SCENARIOS.items():
        yield Measurement(
            f"What-if failures and cost, a quarter of 23 areas: {name}", seconds({**settings}), "s", at_most=2
        )
