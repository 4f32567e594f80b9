"""The Uncertainty page's two studies in Chromium."""

from rampwatch.engine.store.tables.net_load import FORECASTS


def test_both_studies_open_and_export(simulated, dashboard):
    simulated(FORECASTS)
    dashboard.open("uncertainty?data=simulated&area=SCL&from=2023-10&to=2023-10&tab=challenger")
    assert len(dashboard.headings) == 3
    assert all("not a market rule" in heading and "Simulated" in heading for heading in dashboard.headings)
    assert all(method in dashboard.download("CSV") for method in (b"histogram", b"mosaic", b"challenger"))

    dashboard.click("Mosaic skill").click("downward")
    assert "downward final (net load) regression" in dashboard.headings[-1]
    assert "Pseudo-R²" in dashboard.download("SVG", chart=3).decode()
