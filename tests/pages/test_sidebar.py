"""The area and month filters in Chromium."""


def test_filters_carry_to_the_next_page(dashboard):
    dashboard.open("uncertainty?data=published&area=IPCO&from=2025-04&to=2025-06")
    dashboard.click("Who failed?").click("Failures")
    assert dashboard.page.url.split("?")[0].endswith("/failures")
    assert "Idaho Power · Apr 2025 to Jun 2025" in dashboard.headings[0]


def test_a_nonsense_link_falls_back_with_notices(dashboard):
    dashboard.open("failures?data=published&area=ATLANTIS&from=yesterday&direction=sideways")
    for notice in ("No data here for ATLANTIS", "'yesterday' is not a month", "direction cannot be 'sideways'"):
        assert notice in dashboard.text
    assert "23 balancing areas" in dashboard.headings[0]
