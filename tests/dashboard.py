"""Runs the dashboard on loopback and drives it in Chromium."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import parse_qs, urlsplit

PATIENCE_MS = 240_000

_STILL = """
const still = new CSSStyleSheet();
still.replaceSync("*,::before,::after { animation-duration: 0s !important; animation-iteration-count: 1 !important }");
document.adoptedStyleSheets.push(still);
"""


def serve(*arguments, command=(sys.executable, "-m", "rampwatch"), cwd=None, **environment):
    return _started([*command, "serve", "--no-browser", *map(str, arguments), "--port"], cwd, environment)


def streamlit_run(script, cwd=None, **environment):
    command = [sys.executable, "-m", "streamlit", "run", str(script), "--server.headless=true", "--server.port"]
    return _started(command, cwd, environment)


@contextmanager
def _started(command, cwd, environment):
    """`command` ends with the option that takes the port."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    process = subprocess.Popen(
        [*command, str(port)],
        env=os.environ | {name: str(value) for name, value in environment.items()},
        stdout=subprocess.DEVNULL,
        cwd=cwd,
    )
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not _listens(port):
            assert process.poll() is None and time.monotonic() < deadline, "the dashboard did not start"
            time.sleep(0.05)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class StillBrowser:
    """Its pages do not animate. With no graphics card, the placeholders that pulse during a load slow it down."""

    def __init__(self, browser):
        self._browser = browser

    def new_page(self, **options):
        page = self._browser.new_page(**options)
        page.add_init_script(_STILL)
        return page


class Dashboard:
    """One viewer."""

    def __init__(self, browser, address, width=1366, height=768, theme="light"):
        self.address = address
        # A zone far from the market's shows up any time that is drawn on the viewer's clock.
        self.page = browser.new_page(
            viewport={"width": width, "height": height}, color_scheme=theme, timezone_id="Asia/Tokyo"
        )
        self.page.set_default_timeout(PATIENCE_MS)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.page.close()

    def open(self, path):
        self.page.goto(f"{self.address}/{path}")
        self.page.get_by_test_id("stMain").locator("h2").first.wait_for()
        return self.settle()

    def settle(self):
        """Wait until the script has ended and its charts are drawn. An exception on the page fails."""
        for _ in range(2):
            self.page.wait_for_timeout(250)
            self.page.wait_for_function(
                """() => document.querySelector('[data-test-script-state="notRunning"]')
                    && !document.querySelector('.stMain .stProgress, [data-testid="stSkeleton"]')
                    && [...document.querySelectorAll('.stPlotlyChart')].every(c => c.querySelector('.gtitle'))""",
                polling=50,
            )
        assert self.page.get_by_test_id("stException").all_inner_texts() == []
        return self

    def select(self, label, option):
        box = self.page.get_by_role("combobox", name=label)
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.page.keyboard.press("Escape")
        return self.settle()

    def click(self, text):
        self.page.get_by_text(text, exact=True).first.click()
        return self.settle()

    def download(self, kind, chart=0):
        """The bytes of a chart's PNG, SVG or CSV."""
        with self.page.expect_download() as pending:
            self.page.get_by_role("button", name=f"Download {kind}").nth(chart).click()
        return pending.value.path().read_bytes()

    def screenshot(self, path):
        """The whole page, though Streamlit scrolls inside the window."""
        size = self.page.viewport_size
        needed = self.page.get_by_test_id("stMain").evaluate("element => element.scrollHeight")
        self.page.set_viewport_size(size | {"height": max(size["height"], needed)})
        self.settle().page.screenshot(path=path)
        self.page.set_viewport_size(size)

    @property
    def text(self):
        return self.page.get_by_test_id("stMain").inner_text().replace("\u2060", "")

    @property
    def errors(self):
        return self.page.get_by_test_id("stAlertContentError").all_inner_texts()

    @property
    def headings(self):
        """Each chart's title, scope and source."""
        return self.page.locator(".stPlotlyChart .g-gtitle").all_text_contents()

    @property
    def query(self):
        return parse_qs(urlsplit(self.page.url).query)
