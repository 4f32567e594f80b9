"""The Uncertainty page's two studies in Chromium."""

from rampwatch.engine.store.tables.net_load import FORECASTS


def test_both_studies_open_and_export(simulated, dashboard):
    simulated(FORECASTS)
    dashboard.open("uncertainty?data=simulated&area=SCL&from=2023-10&to=2023-10&tab=challenger")
    assert len(dashboard.headings) == 5
    assert all("not a market rule" in heading and "Simulated" in heading for heading in dashboard.headings)
    assert all(method in dashboard.download("CSV", chart=1) for method in (b"histogram", b"mosaic", b"challenger"))

    dashboard.click("Mosaic skill").click("downward")
    assert "downward final (net load) regression" in dashboard.headings[-1]
    assert "Pseudo-R²" in dashboard.download("SVG", chart=3).decode()


def test_it_shows_every_area_and_leads_to_the_what_if(simulated, dashboard):
    simulated()
    dashboard.open("uncertainty?data=simulated&area=SCL&area=TPWR&from=2023-10&to=2023-10&tab=challenger")
    assert "Width saved at 95% coverage" in dashboard.text and "Sum of the areas" in dashboard.headings[0]
    assert all(area in dashboard.download("CSV") for area in (b"SCL", b"TPWR"))

    dashboard.click("Failures and assistance cost, had the challenger been the rule")
    assert dashboard.query["whatif_method"] == ["challenger"] and dashboard.query["area"] == ["SCL", "TPWR"]
    assert "challenger" in dashboard.headings[0] and "Scenario surcharge" in dashboard.text
