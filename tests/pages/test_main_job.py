"""A monitor's morning in Chromium: import, filter, share the link, export."""

import pandas as pd
import pytest

import rampwatch
from tests.dashboard import Dashboard, serve
from tests.forecasts import random_forecasts
from tests.pages.downloads import downloaded_rows


def test_import_filter_reopen_and_export(browser, workspace):
    forecasts = pd.concat(random_forecasts("2024-12-01", "2025-04-30", area=area) for area in ("AZPS", "SRP"))
    with serve("--workspace", workspace) as address, Dashboard(browser, address) as dashboard:
        upload = {"name": "forecasts.csv", "mimeType": "text/csv", "buffer": forecasts.to_csv(index=False).encode()}
        dashboard.open("data").page.locator("input[type=file]").set_input_files(upload)
        dashboard.page.get_by_text("Read as").wait_for()
        dashboard.settle().click("Import these rows").page.get_by_text(" added, ").wait_for()
        dashboard.click("Uncertainty")
        assert dashboard.query["data"] == ["workspace"]
        dashboard.select("Balancing areas", "Salt River").select("From", "Jan 2025").select("To", "Mar 2025")
        headings, link = dashboard.headings, dashboard.page.url.removeprefix(f"{address}/")
        assert "Salt River Project · Jan 2025 to Mar 2025" in headings[0]

    with serve("--workspace", workspace) as address, Dashboard(browser, address) as dashboard:
        assert dashboard.open(link).headings == headings
        assert dashboard.download("PNG").startswith(b"\x89PNG")
        svg = dashboard.download("SVG").decode()
        assert all(text in svg for text in ("Salt River Project", "Seasonal threshold", "imported data"))
        expected = rampwatch.table(
            "uncertainty-bands", areas="SRP", start="2025-01", end="2025-03", workspace=workspace
        )
        shown = downloaded_rows(dashboard)
        assert shown["mosaic_up_mw"].tolist() == pytest.approx(expected["mosaic_up_mw"].tolist())
