import pandas as pd

from tests.dashboard import Dashboard, serve
from tests.sufficiency import RUNS, inputs
from tests.support import store


def click(dashboard, element, right=0):
    element.scroll_into_view_if_needed()
    box = element.bounding_box()
    x, y = box["x"] + box["width"] / 2 + right, box["y"] + box["height"] / 2
    dashboard.page.mouse.move(x, y, steps=3)
    dashboard.page.wait_for_timeout(300)
    dashboard.page.mouse.click(x, y)


def test_from_a_cell_to_an_interval_and_its_terms(workspace, browser):
    ramps = {"AZPS": [100, 170, 500, 500], "SRP": [0, 10, 20, 500]}
    frames = [inputs(area=area, run=run, ramp_up_mw=ramp) for area, ramp in ramps.items() for run in RUNS]
    store(workspace, pd.concat(frames))
    with serve(RAMPWATCH_WORKSPACE=workspace) as address, Dashboard(browser, address) as dashboard:
        page, charts = dashboard.page, dashboard.page.locator(".stPlotlyChart")

        def expect_waterfall(text):
            page.locator(".gtitle", has_text=f"Upward flexibility test: {text}").wait_for()
            dashboard.settle()

        dashboard.open("failures")
        expect_waterfall("Salt River Project, 9 Apr 2025 18:00 PDT")

        # Far from the label, since the whole cell should answer.
        click(dashboard, charts.first.locator(".textpoint", has_text="50.0"), right=150)
        expect_waterfall("Arizona Public Service, 9 Apr 2025 18:00 PDT")
        click(dashboard, charts.nth(1).locator(".scatterlayer .point").nth(1))
        expect_waterfall("Arizona Public Service, 9 Apr 2025 18:15 PDT")
        link = page.url
        assert dashboard.query["failure_cell"] == ["AZPS,2025-04"]
        assert dashboard.query["failure_interval"] == ["2025-04-10T01:15:00Z"]
        assert b"T-55: failed" in dashboard.download("SVG", 2)

        # The earlier clicks are still selected in their charts, and must not pull the choice back.
        dashboard.select("Failed intervals of", "Salt River")
        expect_waterfall("Salt River Project, 9 Apr 2025 18:15 PDT")
        page.get_by_test_id("stDataFrame").click(position={"x": 16, "y": 35 * 3 + 18})
        expect_waterfall("Salt River Project, 9 Apr 2025 18:30 PDT")

        dashboard.open(link.removeprefix(f"{address}/"))
        expect_waterfall("Arizona Public Service, 9 Apr 2025 18:15 PDT")
