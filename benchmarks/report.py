"""The report of a simulated quarter for 23 areas, as HTML, whole process."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Measurement, rampwatch
from rampwatch.engine.demo.builder import build, simulated_workspace
from rampwatch.engine.store import cache


def run() -> Iterator[Measurement]:
    workspace = simulated_workspace()
    build(workspace)
    cache.clear(workspace.root)
    with tempfile.TemporaryDirectory() as folder:
        asked = ("--from", "2025-04", "--output", Path(folder, "report.html"), "--workspace", workspace.root)
        for state in ("from an empty result cache", "with results cached"):
            yield Measurement(f"A quarter's report for 23 areas, {state}", rampwatch("report", *asked).seconds, "s", 12)
