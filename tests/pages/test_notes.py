"""Caveats under the charts, in Chromium."""

import rampwatch
from tests.dashboard import Dashboard, serve
from tests.sufficiency import inputs
from tests.support import store

NOTE = "Apr 2025 has data on 1 of 30 days."


def test_a_note_that_several_charts_share_is_shown_once(browser, workspace):
    store(workspace, inputs(ramp_up_mw=10))
    for exhibit in ("failure-heatmap", "failed-intervals"):
        assert NOTE in rampwatch.table(exhibit, workspace=workspace).attrs["notes"]

    with serve("--workspace", workspace) as address, Dashboard(browser, address) as dashboard:
        assert dashboard.open("failures").text.count(NOTE) == 1
        assert len(dashboard.headings) == 3

        # What one section has said is said again in the next.
        assert dashboard.click("By hour").text.count(NOTE) == 1
        assert len(dashboard.headings) == 1
