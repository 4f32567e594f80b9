import io
import zipfile

import pandas as pd
import pytest
from PIL import Image

from tests.dashboard import Dashboard, serve
from tests.small_market import clean_market, during, save
from tests.support import store


@pytest.fixture(scope="module")
def address(tmp_path_factory, chromium):
    """SRP fails the downward flexibility test for three days of June."""
    inputs = clean_market()["rse_inputs"]
    inputs.loc[during(inputs, "SRP", "2025-06-10", "2025-06-12"), "ramp_down_mw"] = 5
    with serve(RAMPWATCH_WORKSPACE=save({"rse_inputs": inputs}, tmp_path_factory.mktemp("home") / "own")) as running:
        yield running


def press(dashboard, shape, then):
    """Plotly lays a sheet over its shapes, so the mouse goes to the place and not to the element."""
    shape.scroll_into_view_if_needed()
    box = shape.bounding_box()
    dashboard.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
    dashboard.page.locator(".hovertext").first.wait_for()
    dashboard.page.mouse.down()
    dashboard.page.mouse.up()
    dashboard.page.locator(".g-gtitle", has_text=then).first.wait_for()
    dashboard.settle()


def test_from_the_map_to_an_area_to_an_interval(address, browser):
    with Dashboard(browser, address) as dashboard:
        page = dashboard.open("?from=2025-06&to=2025-06").click("Downward failures").page
        # Three days of thirty.
        assert "Downward test failures in Jun 2025: highest in Salt River Project, at 10.00%" in dashboard.text
        assert "Data to 30 Jun 2025" in dashboard.text
        press(dashboard, page.locator(".bartext", has_text="SRP").first, then="Test failures by month")
        assert "/area-profile" in page.url and "Salt River Project" in dashboard.headings[0]

        bars = page.locator(".stPlotlyChart").first.locator(".point path").all()
        press(dashboard, max(bars, key=lambda bar: bar.bounding_box()["height"]), then="10 Jun 2025 00:00")
        assert "/failures" in page.url and dashboard.query["failure_cell"] == ["SRP,2025-06"]
        assert dashboard.headings[-1].startswith("Downward flexibility test: Salt River Project, 10 Jun 2025 00:00")


def test_a_cell_of_the_heatmap_and_a_card_open_the_failures_page(address, browser):
    with Dashboard(browser, address) as dashboard:
        page = dashboard.open("?from=2025-06&to=2025-06&map_measure=failed_down_pct").page
        card = page.get_by_role("link", name="Downward test failures")
        assert "3.33%" in card.inner_text() and "direction=down" in card.get_attribute("href")
        press(dashboard, page.locator(".textpoint", has_text="10.0"), then="10 Jun 2025 00:00")
        assert dashboard.query["failure_cell"] == ["SRP,2025-06"] and dashboard.query["direction"] == ["down"]


def test_exports_from_the_dark_theme_are_light_and_of_the_chosen_size(address, browser):
    with Dashboard(browser, address, theme="dark") as dashboard:
        page = dashboard.open("?data=published").page
        on_page = Image.open(io.BytesIO(dashboard.download("PNG"))).convert("RGBA")
        assert on_page.width == 6.5 * 300 and on_page.getpixel((2, 2)) == (255, 255, 255, 255)
        assert b"fill: rgb(34, 34, 34)" in dashboard.download("SVG")

        page.get_by_role("combobox", name="Size of saved images").last.select_option("slide")
        files = zipfile.ZipFile(io.BytesIO(dashboard.download("all")))
        images = [name for name in files.namelist() if name.endswith(".png")]
        assert [name.split("_")[1] for name in images] == ["overview-map", "failure-heatmap"]
        assert {Image.open(files.open(name)).size for name in images} == {(2560, 1440)}
        # DMM's Figure 2.9 has 1.2% for Idaho Power.
        assert pd.read_csv(files.open(images[0].replace(".png", ".csv")), index_col="area")["value"]["IPCO"] == 1.2
        assert "DMM, Q2 2025 report, Figure 2.9" in files.read("contents.txt").decode()

        page.get_by_role("combobox", name="Size of saved images").first.select_option("screen")
        assert max(Image.open(io.BytesIO(dashboard.download("PNG"))).convert("RGB").getpixel((2, 2))) < 60


def test_a_finding_opens_its_page_filtered(address, browser):
    with Dashboard(browser, address) as dashboard:
        link = dashboard.open("?from=2025-06&to=2025-06").page.get_by_role("link", name="Failure rate")
        heading = dashboard.open(link.get_attribute("href")).headings[0]
    assert "downward flexibility test failures" in heading
    assert "Salt River Project · Jun 2025" in heading


def test_the_home_page_points_to_the_pages_that_have_data(browser, workspace):
    day = pd.date_range("2025-01-01", periods=24, freq="h", tz="UTC")
    store(workspace, pd.DataFrame({"node": "TH_SP15_GEN-APND", "interval_start": day, "price_usd_per_mwh": 40}))
    with serve("--workspace", workspace) as address, Dashboard(browser, address) as dashboard:
        assert "Your workspace has data for Price cap" in dashboard.open("").text


def test_cards_and_the_menu_change_the_page_without_a_reload(address, browser):
    with Dashboard(browser, address) as dashboard:
        page = dashboard.open("?from=2025-05&to=2025-06&area=SRP").page
        page.evaluate("window.isSameDocument = true")
        page.get_by_role("link", name="Downward test failures").click()
        page.get_by_role("heading", name="Failures", exact=True).wait_for()
        assert dashboard.settle().query["direction"] == ["down"] and "Salt River Project" in dashboard.headings[0]

        page.get_by_role("navigation").get_by_role("link", name="Advisory").click()
        page.locator('[aria-current="page"]', has_text="Advisory").wait_for()
        assert dashboard.settle().query["area"] == ["SRP"] and dashboard.query["from"] == ["2025-05"]

        page.go_back()
        page.get_by_role("heading", name="Failures", exact=True).wait_for()
        assert dashboard.settle().query["direction"] == ["down"] and page.evaluate("window.isSameDocument")
