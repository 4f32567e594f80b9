"""A monitor's morning in Chromium: import, filter, share the link, export."""

import io

import pandas as pd
import pytest

import rampwatch
from tests.dashboard import Dashboard, serve
from tests.forecasts import random_forecasts
from tests.support import store


def test_import_filter_reopen_and_export(browser, workspace):
    forecasts = pd.concat(random_forecasts("2024-12-01", "2025-04-30", area=area) for area in ("AZPS", "SRP"))
    with serve("--workspace", workspace) as address, Dashboard(browser, address) as dashboard:
        upload = {"name": "forecasts.csv", "mimeType": "text/csv", "buffer": forecasts.to_csv(index=False).encode()}
        dashboard.open("data").page.locator("input[type=file]").set_input_files(upload)
        dashboard.page.get_by_text("Read as").wait_for()
        dashboard.settle().click("Import these rows").page.get_by_text(" added, ").wait_for()
        dashboard.click("Was it enough?").click("Uncertainty")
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
        shown = pd.read_csv(io.BytesIO(dashboard.download("CSV")))
        assert shown["mosaic_up_mw"].tolist() == pytest.approx(expected["mosaic_up_mw"].tolist())


def test_filters_carry_to_the_next_page(dashboard):
    dashboard.open("uncertainty?data=published&area=IPCO&from=2025-04&to=2025-06")
    dashboard.click("Who failed?").click("Failures")
    assert dashboard.page.url.split("?")[0].endswith("/failures")
    assert "Idaho Power · Apr 2025 to Jun 2025" in dashboard.headings[0]


def test_a_nonsense_link_falls_back_with_notices(dashboard):
    dashboard.open("failures?data=published&area=ATLANTIS&from=yesterday&direction=sideways")
    for notice in ("No data here for ATLANTIS", "'yesterday' is not a month", "direction cannot be 'sideways'"):
        assert notice in dashboard.text
    assert "23 balancing areas" in dashboard.headings[0]


def test_the_home_page_points_to_the_pages_that_have_data(browser, workspace):
    day = pd.date_range("2025-01-01", periods=24, freq="h", tz="UTC")
    zone = {"area": "NYIS", "zone": "J", "horizon": "day_ahead", "component": "net_load"}
    store(workspace, pd.DataFrame({**zone, "interval_start": day, "forecast_mw": 100, "actual_mw": 110}))
    with serve("--workspace", workspace) as address, Dashboard(browser, address) as dashboard:
        assert "Your workspace has data for Forecast error events" in dashboard.open("").text
