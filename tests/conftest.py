import os
import shutil
import socket
from pathlib import Path

import pytest

from rampwatch.engine.demo.builder import build, simulated_workspace
from rampwatch.engine.sources.services import client
from tests.dashboard import Dashboard, StillBrowser, serve
from tests.services import Clock, local_services

NO_REAL_DATA = "RAMPWATCH_REAL_DATA does not name the folder of real data"


def pytest_itemcollected(item):
    if {"simulated", "real_data", "chromium"} & set(item.fixturenames):
        item.add_marker("slow")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Under RAMPWATCH_NO_SKIPS a test may skip for one reason only: that no real data was named."""
    report = yield
    if report.skipped and os.environ.get("RAMPWATCH_NO_SKIPS") and NO_REAL_DATA not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"Skipped where nothing may be: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    """Keeps tests out of the user's data. Parallel workers share it, and so one simulated market."""
    base = tmp_path_factory.getbasetemp()
    path = (
        os.environ.get("RAMPWATCH_TEST_HOME") or (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "home"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RAMPWATCH_HOME", str(path))
        patch.delenv("RAMPWATCH_WORKSPACE", raising=False)
        patch.delenv("RAMPWATCH_READ_ONLY", raising=False)
        yield Path(path)


@pytest.fixture(scope="session", autouse=True)
def no_live_services():
    """Points downloads at a loopback port that we hold and that refuses them. A test may name its own server."""
    with socket.socket() as held, pytest.MonkeyPatch.context() as patch:
        held.bind(("127.0.0.1", 0))
        for name in ("RAMPWATCH_OASIS_URL", "RAMPWATCH_NYISO_URL", "RAMPWATCH_EIA_URL"):
            patch.setenv(name, f"http://127.0.0.1:{held.getsockname()[1]}")
        patch.setenv("no_proxy", "127.0.0.1")
        yield


@pytest.fixture
def workspace(tmp_path):
    return tmp_path / "workspace"


@pytest.fixture(scope="session")
def simulated(home):
    """A function from tables (default: all) to the folder of a simulated market that has them."""

    def with_tables(*tables):
        build(simulated_workspace(), tables=tables or None)
        return simulated_workspace().root

    return with_tables


@pytest.fixture(scope="session")
def real_data():
    """A folder that holds `data/` and `expected/`; see docs/validation.md."""
    if not os.environ.get("RAMPWATCH_REAL_DATA"):
        pytest.skip(NO_REAL_DATA)
    return Path(os.environ["RAMPWATCH_REAL_DATA"])


@pytest.fixture(scope="session")
def chromium():
    names = (os.environ.get("BROWSER_PATH", "chromium"), "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip("Chromium is not on PATH")


@pytest.fixture(scope="module")
def browser(chromium):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield StillBrowser(playwright.chromium.launch(executable_path=chromium))


@pytest.fixture(scope="session")
def server(home, chromium):
    """The address of a dashboard with an empty workspace and the shared simulated market."""
    with serve() as address:
        yield address


@pytest.fixture
def dashboard(browser, server):
    with Dashboard(browser, server) as opened:
        yield opened


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(client, "time", Clock())
    monkeypatch.setattr(client, "_last_reply", {})
    return client.time


@pytest.fixture
def services(monkeypatch, clock):
    """A local OASIS and NYISO, which this process fetches from without waiting."""
    with local_services() as (running, environment):
        for name, address in environment.items():
            monkeypatch.setenv(name, address)
        yield running
