"""The area and month filters in Chromium."""

import pandas as pd

from tests.dashboard import Dashboard, serve
from tests.pages.downloads import downloaded_rows
from tests.sufficiency import inputs
from tests.support import store


def test_filters_carry_to_the_next_page(dashboard):
    dashboard.open("uncertainty?data=published&area=IPCO&from=2025-04&to=2025-06")
    dashboard.click("Failures")
    assert dashboard.page.url.split("?")[0].endswith("/failures")
    assert "Idaho Power · Apr 2025 to Jun 2025" in dashboard.headings[0]


def test_a_nonsense_link_falls_back_with_notices(dashboard):
    dashboard.open("failures?data=published&area=ATLANTIS&from=yesterday&direction=sideways")
    for notice in ("No data here for ATLANTIS", "'yesterday' is not a month", "direction cannot be 'sideways'"):
        assert notice in dashboard.text
    assert "23 balancing areas" in dashboard.headings[0]


def test_an_old_import_does_not_stretch_the_opening_period(browser, workspace):
    store(workspace, pd.concat(inputs(start=f"{month}-10T01:00Z") for month in ("2021-11", "2025-06")))
    with serve("--workspace", workspace) as address, Dashboard(browser, address) as dashboard:
        heading = dashboard.open("failures").headings[0]
        assert "Jun 2025" in heading and "2021" not in heading
        assert downloaded_rows(dashboard)["month"].tolist() == ["2025-06"]

        assert "Nov 2021" in dashboard.select("From", "Nov 2021").headings[0]
        assert downloaded_rows(dashboard)["month"].tolist() == ["2021-11", "2025-06"]


def test_failures_open_on_15_months_and_quick_ranges_count_back_from_the_latest(browser, workspace):
    months = pd.period_range("2024-01", "2025-06", freq="M")
    store(workspace, pd.concat(inputs(start=f"{month}-10T01:00Z") for month in months))
    with serve("--workspace", workspace) as address, Dashboard(browser, address) as dashboard:
        assert "Apr 2024 to Jun 2025" in dashboard.open("failures").headings[0]
        assert "Jan 2024 to Feb 2024" in dashboard.open("failures?from=2024-01&to=2024-02").headings[0]
        for name, first in (("Last month", "2025-06"), ("Last quarter", "2025-04"), ("Last 12 months", "2024-07")):
            dashboard.click(name)
            assert (dashboard.query["from"], dashboard.query["to"]) == ([first], ["2025-06"])
        assert "Jul 2024 to Jun 2025" in dashboard.headings[0]
