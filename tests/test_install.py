"""The wheel, installed outside the checkout, does the main job."""

import os
import subprocess
import sys
from pathlib import Path

from tests.dashboard import Dashboard, serve
from tests.forecasts import random_forecasts

CHECKOUT = Path(__file__).parents[1]


def test_the_wheel_imports_computes_and_serves(browser, tmp_path):
    site, elsewhere = tmp_path / "site", tmp_path / "elsewhere"
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=CHECKOUT, check=True
    )
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-index", "--ignore-installed"]
    subprocess.run([*pip, "--target", site, *tmp_path.glob("*.whl")], check=True)
    assert {path.name.split("-")[0] for path in site.iterdir()} == {"bin", "rampwatch"}

    # Other packages with the names of our subpackages must not get in the way.
    for name in ("pages", "data", "engine"):
        (elsewhere / name).mkdir(parents=True)
        (elsewhere / name / "__init__.py").write_text("raise ImportError('not ours')")
    environment = {"PYTHONPATH": f"{site}{os.pathsep}{elsewhere}", "RAMPWATCH_WORKSPACE": str(tmp_path / "workspace")}

    def run(*arguments):
        done = subprocess.run(arguments, cwd=elsewhere, env=os.environ | environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    script = site / "bin" / "rampwatch"
    assert run(sys.executable, "-c", "import rampwatch; print(rampwatch.__file__)").startswith(str(site))
    random_forecasts("2025-01-01", "2025-02-28").to_csv(elsewhere / "forecasts.csv", index=False)
    run(script, "import", "forecasts.csv")
    assert "AZPS,mosaic," in run(script, "table", "uncertainty-performance")
    with serve(command=[script], cwd=elsewhere, **environment) as address, Dashboard(browser, address) as dashboard:
        assert "Arizona Public Service" in dashboard.open("uncertainty").headings[0]
        assert dashboard.download("PNG").startswith(b"\x89PNG")
        assert "Q2 2025 report" in dashboard.open("failures?data=published").headings[0]
