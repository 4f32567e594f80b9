from tests.dashboard import Dashboard, serve
from tests.small_market import clean_market, during, save


def test_a_finding_opens_its_page_filtered(workspace, browser):
    inputs = clean_market()["rse_inputs"]
    inputs.loc[during(inputs, "SRP", "2025-06-10", "2025-06-12"), "ramp_down_mw"] = 5
    save({"rse_inputs": inputs}, workspace)
    with serve(RAMPWATCH_WORKSPACE=workspace) as address, Dashboard(browser, address) as dashboard:
        link = dashboard.open("?from=2025-06&to=2025-06").page.get_by_role("link", name="Failure rate")
        heading = dashboard.open(link.get_attribute("href")).headings[0]
    assert "downward flexibility test failures" in heading
    assert "Salt River Project · Jun 2025" in heading
