"""From a cold start to the first chart of a first visit, beside a Streamlit app that has one chart and nothing else."""

import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks.demo import cold
from benchmarks.measure import Measurement
from tests.dashboard import Dashboard, serve, streamlit_run

CHECKOUT = Path(__file__).parents[1]
ROUNDS = 5
ONE_CHART = """
import pandas as pd
import plotly.express as px
import streamlit as st

st.plotly_chart(px.bar(pd.DataFrame({"hour": [1, 2, 3], "mw": [4, 6, 5]}), x="hour", y="mw", title="One chart"))
"""


def until_drawn(browser: Browser, server: AbstractContextManager[str]) -> float:
    """Seconds from starting the process, with a browser that has cached nothing."""
    start = time.perf_counter()
    with server as address, Dashboard(browser, address, 1440, 900) as dashboard:
        dashboard.page.goto(address, wait_until="commit")
        dashboard.page.wait_for_function("document.querySelector('.stPlotlyChart .gtitle')")
        return time.perf_counter() - start


def run() -> Iterator[Measurement]:
    times: dict[str, list[float]] = {"peer": [], "`rampwatch serve`": [], "`streamlit run app.py`": []}
    peer, served, root = times.values()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        script = Path(folder, "one_chart.py")
        script.write_text(ONE_CHART)
        private = {"STREAMLIT_SERVER_ADDRESS": "127.0.0.1", "STREAMLIT_BROWSER_GATHER_USAGE_STATS": "false"}
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(ROUNDS):
            peer.append(until_drawn(browser, streamlit_run(script, cwd=folder, **private)))
            with cold() as environment:
                served.append(until_drawn(browser, serve(**environment)))
            with cold() as environment:
                root.append(until_drawn(browser, streamlit_run("app.py", cwd=CHECKOUT, **environment)))
    base = statistics.median(times.pop("peer"))
    yield Measurement(f"A one-chart Streamlit app, median of {ROUNDS}", base, "s")
    for name, taken in times.items():
        yield Measurement(f"First chart of {name}, against that", statistics.median(taken) / base, "×", 2)
