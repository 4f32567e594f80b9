"""The transfer limit, assistance energy and conformance pages in Chromium."""

import io

import pandas as pd

from rampwatch.engine.store.tables.transfers import AET_OPTINS, TRANSFERS


def test_a_bar_leads_to_a_ledger_that_adds_up_to_it(simulated, dashboard):
    simulated(TRANSFERS, AET_OPTINS)
    dashboard.open("assistance-energy?data=simulated&tab=cost")
    costs = pd.read_csv(io.BytesIO(dashboard.download("CSV")))
    dearest = costs.loc[costs["cost_usd"].idxmax()]

    bar = dashboard.page.locator(".stPlotlyChart .barlayer .trace").first.locator(".point path").nth(dearest.name)
    bar.click(force=True)
    dashboard.page.wait_for_url("**tab=ledger**")
    ledger = pd.read_csv(io.BytesIO(dashboard.settle().download("CSV")))
    assert set(ledger["area"]) == {dearest["area"]}
    assert round(ledger["cost_usd"].sum() - dearest["cost_usd"], 2) == 0
    assert "Simulated" in dashboard.download("SVG").decode()
