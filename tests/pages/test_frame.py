"""The menu, the search box and the first screen of a page, in Chromium."""

import pytest

from rampwatch.app import all_pages
from tests.dashboard import Dashboard

LEADING = ["Failures", "Uncertainty", "Assistance energy", "Load conformance", "Flexible capacity"]


def test_every_page_is_in_sight_and_five_lead(dashboard):
    links = dashboard.open("glossary").page.locator(".rw-menu a")
    names = links.all_inner_texts()
    assert names[:6] == ["Overview", *LEADING] and set(names) == {page.title for page in all_pages()}
    last = links.last.bounding_box()
    assert last["y"] + last["height"] <= dashboard.page.viewport_size["height"]


def test_search_by_keyboard_opens_a_figure_on_data_that_has_it(dashboard):
    page = dashboard.open("glossary").page
    page.get_by_role("searchbox", name="Search").focus()
    page.keyboard.type("figure 2.3")
    page.get_by_text("DMM, Q2 2025 report, Figure 2.3").wait_for()
    page.locator(".st-key-matches a").first.wait_for()
    for _ in range(3):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.matches('.st-key-matches a')"):
            break
    page.keyboard.press("Enter")
    page.wait_for_url("**/exhibit?**")
    page.locator(".gtitle").wait_for()
    headings = dashboard.settle().headings
    assert "flexibility test failures" in headings[0] and "published figures" in headings[0]
    assert dashboard.query["exhibit"] == ["failure-heatmap"]
    assert dashboard.open(page.url.removeprefix(f"{dashboard.address}/")).headings == headings
    assert "No such exhibit" in dashboard.open("exhibit?exhibit=nothing").text


@pytest.mark.parametrize("data", ["published", "simulated"])
def test_the_finding_and_main_chart_fit_one_screen(browser, server, simulated, data):
    simulated()
    source = {"published": " report, |assessment, ", "simulated": "In the simulated market, "}[data]
    with Dashboard(browser, server, 1440, 900) as dashboard:
        for page in all_pages()[1:6]:
            dashboard.open(f"{page.url}?data={data}" + "&from=2025-06&to=2025-06" * (data == "simulated"))
            finding = dashboard.page.locator(".st-key-finding").inner_text()
            assert any(words in finding for words in source.split("|")), page.title
            chart = dashboard.page.locator(".stPlotlyChart").first.bounding_box()
            assert chart["y"] + chart["height"] <= 900, page.title
        for path in ("overview", "area-profile", *(["what-if"] if data == "simulated" else [])):
            chart = dashboard.open(f"{path}?data={data}").page.locator(".stPlotlyChart").first.bounding_box()
            assert chart["y"] + chart["height"] <= 900, path


def test_a_phone_needs_no_sideways_scrolling_but_in_a_chart(browser, server):
    with Dashboard(browser, server, 390, 844) as dashboard:
        for path in ("", "failures", "flexible-capacity"):
            main = dashboard.open(path).page.get_by_test_id("stMain")
            assert main.evaluate("element => element.scrollWidth") <= 390
        dashboard.page.get_by_test_id("stExpandSidebarButton").click()
        assert "Load conformance" in dashboard.click("Load conformance").text
        assert dashboard.page.get_by_test_id("stExpandSidebarButton").is_visible(), "the menu still covers the page"
