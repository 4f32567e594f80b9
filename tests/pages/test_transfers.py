"""The transfer limit, assistance energy and conformance pages in Chromium."""

from rampwatch.engine.store.tables.transfers import AET_OPTINS, TRANSFERS
from tests.pages.downloads import downloaded_rows


def test_a_bar_leads_to_a_ledger_that_adds_up_to_it(simulated, dashboard):
    simulated(TRANSFERS, AET_OPTINS)
    dashboard.open("assistance-energy?data=simulated&tab=cost")
    costs = downloaded_rows(dashboard)
    dearest = costs.loc[costs["cost_usd"].idxmax()]

    bar = dashboard.page.locator(".stPlotlyChart .barlayer .trace").first.locator(".point path").nth(dearest.name)
    bar.click(force=True)
    dashboard.page.wait_for_url("**tab=ledger**")
    ledger = downloaded_rows(dashboard.settle())
    assert set(ledger["area"]) == {dearest["area"]}
    assert round(ledger["cost_usd"].sum() - dearest["cost_usd"], 2) == 0
    assert "Simulated" in dashboard.download("SVG").decode()
