"""Takes the manual's pictures from the running dashboard: `python -m docs.screenshots`."""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from rampwatch.engine.demo.builder import build, simulated_workspace
from tests.dashboard import Dashboard, serve

PICTURES = {
    "overview": ("overview?data=published", 900),
    "data": ("data", 900),
    "failures": ("failures?data=simulated", 900),
    "uncertainty": ("uncertainty?data=simulated&area=CISO", 900),
    "what-if": ("what-if?data=simulated&whatif_ramp_mw=25", 900),
}

if __name__ == "__main__":
    build(simulated_workspace())
    # An empty workspace, so that nobody's own data reaches the manual.
    with (
        tempfile.TemporaryDirectory() as empty,
        serve("--workspace", empty) as address,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, (link, height) in PICTURES.items():
            with Dashboard(browser, address, width=1440, height=height) as dashboard:
                picture = Image.open(io.BytesIO(dashboard.open(link).page.screenshot()))
            picture.save(Path(__file__).parent / "images" / f"{name}.png", optimize=True)
