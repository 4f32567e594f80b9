from rampwatch.engine.store.tables.net_load import ACTUALS


def test_the_page_opens_on_the_study_year_and_takes_typed_growth(simulated, dashboard):
    simulated(ACTUALS)
    dashboard.open("flexible-capacity?data=simulated")
    assert "need by category" in dashboard.headings[0]
    assert "Jan 2026 to Dec 2026, projected from the actuals of Jul 2024 to Jun 2025" in dashboard.headings[0]
    assert "projected" not in dashboard.select("Year", "Actual").headings[0]

    dashboard.open("flexible-capacity?data=simulated&area=NEVP").click("Growth and added MW")
    growth = dashboard.page.get_by_role("textbox", name="Load growth (% a year)")
    growth.fill("3")
    growth.press("Enter")
    assert "Load growth (% a year): 3" in dashboard.settle().headings[0]
    assert "Jan 2026 to Dec 2026" in dashboard.headings[0]
    assert dashboard.query["load_growth_pct"] == ["3"]


def test_assessment_hours_of_a_forecast_year(simulated, dashboard):
    simulated(ACTUALS)
    dashboard.open("assessment-hours?data=simulated&tab=forecast").select("Forecast year", "2028")
    assert "Top 5% of forecast load hours" in dashboard.headings[0]
    assert all("Jan 2028 to Dec 2028" in heading for heading in dashboard.headings)
