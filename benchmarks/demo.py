"""The simulated market from a cold start: no data, no cached results and no compiled kernels."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from benchmarks.measure import Measurement, rampwatch
from tests.dashboard import Dashboard, serve


@contextmanager
def cold() -> Iterator[dict[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        yield {"RAMPWATCH_HOME": f"{folder}/home", "NUMBA_CACHE_DIR": f"{folder}/numba", "RAMPWATCH_WORKSPACE": ""}


def run() -> Iterator[Measurement]:
    with cold() as environment, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        start = time.perf_counter()
        with serve(**environment) as address, Dashboard(browser, address) as dashboard:
            dashboard.page.goto(f"{address}/overview?data=simulated")
            dashboard.page.locator(".stPlotlyChart .gtitle").first.wait_for()
            first = time.perf_counter() - start
            dashboard.settle()
            whole_page = time.perf_counter() - start
    yield Measurement("Until the Overview shows its figures and map", first, "s", 15)
    yield Measurement("Until it also has 15 months of heatmap and trends", whole_page, "s")
    with cold() as environment:
        whole = rampwatch("demo", **environment)
    yield Measurement("`rampwatch demo`", whole.seconds, "s", 60)
    yield Measurement("Its peak memory", whole.gigabytes, "GB", 2)
