"""The What-if page in Chromium."""

from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS
from rampwatch.engine.store.tables.transfers import CONFORMANCE, TRANSFERS
from tests.pages.downloads import downloaded_rows


def test_a_scenario_lives_in_the_url_the_chart_and_the_csv(simulated, dashboard):
    simulated(RSE_INPUTS, TRANSFERS, CONFORMANCE)
    dashboard.open("what-if?data=simulated&area=SRP&from=2025-06&to=2025-06&whatif_ramp_mw=5000")
    dashboard.select("Opted in", "always")
    assert (dashboard.query["whatif_ramp_mw"], dashboard.query["whatif_opt_in"]) == (["5000"], ["always"])
    assert "bids and dispatch held fixed" in dashboard.headings[0] and "Extra ramp (MW): 5000" in dashboard.headings[0]

    rows = downloaded_rows(dashboard).query("test == 'flexibility'")
    assert rows["actual_failed_intervals"].sum() > rows["scenario_failed_intervals"].sum() == 0
    assert set(rows["scenario"]) == {"whatif_ramp_mw=5000 whatif_opt_in=always (bids and dispatch held fixed)"}
