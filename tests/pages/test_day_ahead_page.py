import pandas as pd

from tests.dashboard import Dashboard, serve
from tests.day_ahead import area, hourly
from tests.pages.test_failures_page import click
from tests.small_market import save


def test_a_miss_opens_its_day_and_a_cell_its_month(browser, workspace):
    save(
        {"zone_forecasts": pd.concat(area(code, hourly(), seed=n) for n, code in enumerate(("AZPS", "SRP")))}, workspace
    )
    with serve("--workspace", workspace) as address, Dashboard(browser, address) as viewer:
        viewer.open("day-ahead?data=workspace&tab=largest-misses&day_ahead_method=histogram")
        assert "Mosaic covered" in viewer.text and "of 2 areas" in viewer.text
        # Plotly draws the 20 labels from the bottom up.
        name, day = viewer.page.locator(".stPlotlyChart .ytick").nth(17).text_content().split(", ")
        bars = viewer.page.locator(".stPlotlyChart").first.locator(".point path").all()
        bars.sort(key=lambda bar: bar.bounding_box()["y"])
        click(viewer, bars[2])
        viewer.page.locator(".g-gtitle", has_text=f"{name} · {day}").wait_for()
        assert "what happened" in viewer.settle().headings[1]
        click(viewer, viewer.click("By month").page.locator(".stPlotlyChart .point").last)
        viewer.page.locator(".g-gtitle", has_text="Day-ahead challenger").wait_for()
        assert "Salt River Project · Mar 2025" in viewer.settle().headings[1]
