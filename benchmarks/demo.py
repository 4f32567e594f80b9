"""The simulated market from a cold start: no data, no cached results and no compiled kernels."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from benchmarks.measure import Measurement, python, rampwatch
from tests.dashboard import Dashboard, serve

FAILURES = """
import rampwatch
from rampwatch.engine.demo.builder import build, simulated_workspace
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS

build(simulated_workspace(), tables=[RSE_INPUTS])
rampwatch.chart("failure-frequency", start="2024-04")
"""


@contextmanager
def cold() -> Iterator[dict[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        yield {"RAMPWATCH_HOME": f"{folder}/home", "NUMBA_CACHE_DIR": f"{folder}/numba", "RAMPWATCH_WORKSPACE": ""}


def run() -> Iterator[Measurement]:
    with cold() as environment, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        start = time.perf_counter()
        with serve(**environment) as address, Dashboard(browser, address) as dashboard:
            dashboard.page.goto(f"{address}/failures?data=simulated")
            dashboard.page.locator(".stPlotlyChart .gtitle").first.wait_for()
            elapsed = time.perf_counter() - start
    yield Measurement("Until the Failures page shows its 15 months", elapsed, "s", 60)
    with cold() as environment:
        memory = python("-c", FAILURES, **environment).gigabytes
    yield Measurement("Peak memory of the same work, without the server", memory, "GB", 2)
    with cold() as environment:
        whole = rampwatch("demo", **environment)
    yield Measurement("`rampwatch demo`", whole.seconds, "s", 60)
    yield Measurement("Its peak memory", whole.gigabytes, "GB", 2)
