"""axe-core on the pages, in both themes."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.dashboard import Dashboard

ONE_MONTH = "data=simulated&area=CISO&area=PNM&from=2025-06&to=2025-06"
PATHS = (
    "",
    "failures?data=published",
    "failures?data=workspace",
    f"overview?{ONE_MONTH}",
    f"failures?{ONE_MONTH}",
    f"what-if?{ONE_MONTH}",
    f"report?{ONE_MONTH}",
    "data",
    "glossary",
)


def serious_faults(dashboard):
    found = Axe().run(dashboard.page).response["violations"]
    return [
        (fault["id"], node["html"][:200], node["failureSummary"])
        for fault in found
        for node in fault["nodes"]
        if node["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_no_serious_fault(browser, server, simulated, theme):
    simulated()
    with Dashboard(browser, server, 1440, 900, theme) as dashboard:
        faults = {path: serious_faults(dashboard.open(path)) for path in PATHS}
    assert {path: found for path, found in faults.items() if found} == {}


def test_the_check_sees_faint_text(dashboard):
    dashboard.open("glossary").page.locator("h2").first.evaluate("heading => heading.style.color = '#ddd'")
    assert [fault[0] for fault in serious_faults(dashboard)] == ["color-contrast"]
