import pandas as pd

from tests.dashboard import Dashboard, serve
from tests.small_market import clean_market, during, save
from tests.support import store


def test_a_finding_opens_its_page_filtered(workspace, browser):
    inputs = clean_market()["rse_inputs"]
    inputs.loc[during(inputs, "SRP", "2025-06-10", "2025-06-12"), "ramp_down_mw"] = 5
    save({"rse_inputs": inputs}, workspace)
    with serve(RAMPWATCH_WORKSPACE=workspace) as address, Dashboard(browser, address) as dashboard:
        link = dashboard.open("?from=2025-06&to=2025-06").page.get_by_role("link", name="Failure rate")
        heading = dashboard.open(link.get_attribute("href")).headings[0]
    assert "downward flexibility test failures" in heading
    assert "Salt River Project · Jun 2025" in heading


def test_the_home_page_points_to_the_pages_that_have_data(browser, workspace):
    day = pd.date_range("2025-01-01", periods=24, freq="h", tz="UTC")
    zone = {"area": "NYIS", "zone": "J", "horizon": "day_ahead", "component": "net_load"}
    store(workspace, pd.DataFrame({**zone, "interval_start": day, "forecast_mw": 100, "actual_mw": 110}))
    with serve("--workspace", workspace) as address, Dashboard(browser, address) as dashboard:
        assert "Your workspace has data for Forecast error events" in dashboard.open("").text
