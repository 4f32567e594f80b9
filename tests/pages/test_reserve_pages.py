import pandas as pd

from rampwatch.engine.store.tables.zones import ZONE_FORECASTS
from tests.dashboard import Dashboard, serve
from tests.support import store


def test_the_demand_curves_follow_the_viewers_choices(dashboard, simulated):
    simulated(ZONE_FORECASTS)
    dashboard.open("uncertainty-reserves?data=simulated&tab=demand-curves&curve_hour=2025-01-15+HE18")
    assert "Day-ahead hours covered, NYCA" in dashboard.text
    dashboard.click("Real-time")
    assert all("real-time, 15 Jan 2025, hour ending 18" in heading for heading in dashboard.headings)
    assert len(dashboard.headings) == 2 and dashboard.query["curve_market"] == ["real_time"]


def test_both_pages_point_out_a_one_sided_error(browser, workspace):
    times = pd.date_range("2024-03-01T05:00Z", periods=24 * 30, freq="h")
    labels = {"area": "NYIS", "zone": "J", "horizon": "day_ahead", "component": "net_load"}
    store(workspace, pd.DataFrame(labels | {"interval_start": times, "forecast_mw": 5000, "actual_mw": 5100}))
    with serve("--workspace", workspace) as address, Dashboard(browser, address) as dashboard:
        assert dashboard.open("error-events").text.count("below the actual in 100% of hours") == 1
        assert len(dashboard.headings) == 2
        text = dashboard.open("uncertainty-reserves").text
        assert "one-sided" in text and "no requirement for 2024" in text
