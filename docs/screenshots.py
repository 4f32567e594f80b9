"""Takes the manual's pictures from the running dashboard: `python -m docs.screenshots`."""

import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

from rampwatch.engine.demo.builder import build, simulated_workspace
from tests.dashboard import Dashboard, serve

PICTURES = {
    "overview": ("overview?data=simulated", 820),
    "failures": ("failures?data=simulated", 1210),
    "uncertainty": ("uncertainty?data=simulated&area=CISO", 980),
    "what-if": ("what-if?data=simulated&whatif_ramp_mw=25", 1560),
}

if __name__ == "__main__":
    build(simulated_workspace())
    with serve() as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, (link, height) in PICTURES.items():
            path = Path(__file__).parent / "images" / f"{name}.png"
            with Dashboard(browser, address, height=height) as dashboard:
                dashboard.open(link).page.screenshot(path=path)
