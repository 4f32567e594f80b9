from rampwatch.engine.store.tables.prices import PRICES


def test_a_monitor_defines_a_methodology_and_compares_it(simulated, dashboard):
    simulated(PRICES)
    dashboard.open("price-cap?data=simulated")
    assert "Coverage, methodology 11" in dashboard.text
    dashboard.click("Define your own methodology").select("Regressors", "net load")
    assert dashboard.query["cap_features"] == ["net_load"]
    assert "methodology 11-custom" in dashboard.headings[0]
    dashboard.click("Compare").select("Methodologies to compare", "19: average")
    methods = {line.split(",")[0] for line in dashboard.download("CSV").decode().splitlines()[1:]}
    assert methods == {"10", "11", "11-custom", "19", "28", "29"}
