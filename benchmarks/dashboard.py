"""The dashboard as viewers meet it, in Chromium on loopback. The browser shares the cores with the server."""

import shutil
import statistics
import time
from collections.abc import Iterator

from playwright.sync_api import sync_playwright

from benchmarks.measure import Measurement
from rampwatch.app import all_pages
from rampwatch.engine.areas import area_name
from rampwatch.engine.demo.builder import build, simulated_workspace
from rampwatch.engine.exhibits.core.catalogue import view_for
from rampwatch.engine.exhibits.overview import measures, morning
from tests.dashboard import Dashboard, serve

AREA = "NEVP"  # It has data on every page of the western areas, and none opens on it.
DRAWN = """text => document.querySelector('[data-test-script-state="notRunning"]')
    && [...document.querySelectorAll('.stPlotlyChart .g-gtitle')].some(title => title.textContent.includes(text))"""


def change(dashboard: Dashboard, label: str, option: str, expected: str) -> float:
    """Seconds from choosing an option until the script has ended and a chart says `expected`."""
    box = dashboard.page.get_by_role("combobox", name=label)
    box.click()
    box.fill(option)
    dashboard.page.get_by_role("option", name=option).first.wait_for()
    dashboard.page.wait_for_timeout(300)
    start = time.perf_counter()
    dashboard.page.get_by_role("option", name=option).first.dispatch_event("click")
    dashboard.page.wait_for_function(DRAWN, arg=expected, timeout=30_000)
    elapsed = time.perf_counter() - start
    dashboard.settle()
    return elapsed


def choose_area(dashboard: Dashboard, page: str, first: str) -> float:
    """From all areas to one."""
    dashboard.open(f"{page}?data=simulated&from={first}&to=2025-06&tab=as-charts")
    return change(dashboard, "Balancing areas", f"({AREA})", area_name(AREA))


def run() -> Iterator[Measurement]:
    build(simulated_workspace())
    data = simulated_workspace().snapshot()
    # The Overview compares each period with two earlier ones, which reach back this far.
    measures.prepare(view_for(morning.EXHIBITS, data, start="2025-01"))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        changes, of_area = {}, {}
        with serve() as address, Dashboard(browser, address) as dashboard:
            dashboard.open("?data=simulated")
            for page in all_pages():
                # The tab is the overview's; other pages have no such tab and open on their first.
                if not dashboard.open(f"{page.url}?data=simulated&from=2025-01&to=2025-06&tab=as-charts").headings:
                    continue
                # Each range is new to the server, but its months' results are cached.
                months = ("Feb 2025", "Mar 2025", "Apr 2025")
                changes[page.title] = statistics.median(change(dashboard, "From", m, m) for m in months)
                if AREA in {area for exhibit in page.exhibits for area in exhibit.areas(data)}:
                    of_area[page.title] = statistics.median(
                        choose_area(dashboard, page.url, month) for month in ("2025-01", "2025-02", "2025-03")
                    )

            # No result is cached under a coverage target that has never been used.
            unused = f"target_pct={95 + time.time() % 1000 / 1e6}"
            dashboard.open(f"uncertainty?data=simulated&area=PACE&from=2025-06&to=2025-06&{unused}")
            fresh = change(dashboard, "To", "Oct 2024", "Oct 2024")

        for what, by_page in (("months", changes), ("areas", of_area)):
            median, slowest = statistics.median(by_page.values()), max(by_page, key=by_page.get)
            yield Measurement(f"Changing {what}, results cached, median page", median, "s", 0.35)
            yield Measurement(f"The same, slowest page ({slowest})", by_page[slowest], "s", 0.7)
        yield Measurement("One area and month never computed before", fresh, "s", 2)

        start = time.perf_counter()
        with serve() as address, Dashboard(browser, address) as dashboard:
            dashboard.page.goto(f"{address}/?data=simulated")
            dashboard.page.locator(".stPlotlyChart .gtitle").first.wait_for()
            dashboard.page.wait_for_function("document.querySelector('[data-test-script-state=notRunning]')")
            yield Measurement("A second start, until the home page is drawn", time.perf_counter() - start, "s", 5)
