"""Every page opens by its link in Chromium, and exports, on simulated, published and empty data."""

import pytest

from rampwatch.app import all_pages

PAGES = all_pages()
WITHOUT_CHARTS = ("report", "data", "glossary")
FILTERS = "area=CISO&area=PNM&area=NYIS&from=2025-06&to=2025-06"


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.url)


def test_urls_are_kept():
    """Links to a release's pages work in every later one."""
    assert {page.url for page in PAGES} >= {
        *("overview", "area-profile", "what-if", "report", "failures", "advisory", "transfer-limits"),
        *("assistance-energy", "price-cap", "uncertainty", "load-conformance", "error-events"),
        *("flexible-capacity", "assessment-hours", "uncertainty-reserves", "data", "glossary"),
    }


@each([page for page in PAGES if page.url not in WITHOUT_CHARTS])
def test_simulated(dashboard, simulated, page):
    simulated()
    dashboard.open(f"{page.url}?data=simulated&{FILTERS}")
    sections = dashboard.page.get_by_role("radiogroup", name="Section").get_by_role("radio")
    charts = 0
    for index in range(sections.count() or 1):
        if index:
            sections.nth(index).click()
            dashboard.settle()
        assert all("Simulated" in heading for heading in dashboard.headings)
        assert dashboard.errors == []
        charts += len(dashboard.headings)
    assert charts
    if not dashboard.headings:
        sections.first.click()
        dashboard.settle()
    assert b"Simulated" in dashboard.download("SVG")


@each(PAGES)
def test_published_and_empty(dashboard, page):
    dashboard.open(f"{page.url}?data=published")
    assert page.title in dashboard.text and dashboard.errors == []
    assert all("published figures" in heading for heading in dashboard.headings)
    if dashboard.headings:
        assert b"published figures" in dashboard.download("SVG")
    if page.url not in ("data", "glossary"):
        dashboard.click("My workspace")
        assert dashboard.headings == [] and dashboard.errors == []
        assert "import" in dashboard.text.lower()
