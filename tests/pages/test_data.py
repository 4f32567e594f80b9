"""The Data page in a browser: upload, mapping, fetch, undo, and what a read-only visitor gets."""

from urllib.parse import urlencode

from rampwatch.engine.store.workspace import Workspace
from tests.dashboard import Dashboard, serve
from tests.services import local_services
from tests.stored import commit, contents

HOSTILE = "=<IMG SRC=X>![A](B)[C](D)$E$"
UPLOAD = f'area,interval_start,market,Demand,{HOSTILE}\n"{HOSTILE}",2025-04-01T07:00:00Z,rtd,1234,5\n'


def assert_only_text(dashboard):
    main = dashboard.page.get_by_test_id("stMain")
    assert main.locator("img[src='X' i], img[src='B' i], a[href='D' i], .katex").count() == 0


def press(dashboard, button, then):
    dashboard.page.get_by_role("button", name=button).click()
    dashboard.page.get_by_text(then).wait_for()
    dashboard.settle()


def test_upload_map_fetch_and_undo(browser, workspace, tmp_path):
    home = tmp_path / "home"
    with (
        local_services() as (services, addresses),
        serve("--workspace", workspace, RAMPWATCH_HOME=home, **addresses) as address,
        Dashboard(browser, address) as dashboard,
    ):
        assert "Your workspace is empty" in dashboard.open("data?tab=coverage&data=simulated").text
        assert not home.exists() and not workspace.exists()

        dashboard.click("Import")
        file = {"name": f"{HOSTILE}.csv", "mimeType": "text/csv", "buffer": UPLOAD.encode()}
        dashboard.page.locator("input[type=file]").set_input_files(file)
        dashboard.page.get_by_text("Match your columns to ours").wait_for()
        dashboard.settle().page.get_by_role("combobox", name="Demand").fill("load_mw")
        dashboard.page.get_by_role("option", name="load_mw", exact=True).click()
        dashboard.page.get_by_text("Read as").wait_for()
        dashboard.settle()
        assert f"Read as forecasts · 1 row · {HOSTILE} · 2025-04-01 to 2025-04-01" in dashboard.text
        assert_only_text(dashboard)
        assert not workspace.exists()
        press(dashboard, "Import these rows", then="forecasts: 1 row added")
        assert contents(workspace) == {(HOSTILE, "2025-04-01 07:00"): (1234, None)}

        assert HOSTILE in dashboard.click("Coverage").headings[0]
        assert f"forecasts,'{HOSTILE},2025-04-01,1," in dashboard.download("CSV").decode()
        assert_only_text(dashboard)

        dashboard.click("Fetch").select("Report", "Daily gas prices")
        press(dashboard, "Download and import", then="gas_prices: 7 rows added")
        assert {request["queryname"] for request in services.requests} == {"PRC_FUEL"}

        dashboard.click("History").select("Imports to undo", "1: =")
        press(dashboard, "Undo these imports", then="Undid import 1")
        assert_only_text(dashboard)
        assert list(Workspace(workspace).snapshot().tables) == ["gas_prices"]

        dashboard.click("Import").page.locator("input[type=file]").set_input_files(file)
        dashboard.page.get_by_text("remembered mapping").wait_for()
        assert dashboard.settle().page.get_by_role("combobox", name="Demand").count() == 1


def test_a_read_only_visitor_changes_nothing_and_chooses_no_path(browser, workspace, tmp_path):
    commit(workspace, {("AZPS", "2025-04-01 07:00"): (1, 2)})
    commit(tmp_path / "private", {("NEVP", "2025-04-01 07:00"): (1, 2)})
    link = dict.fromkeys(["area", "from", "coverage_table"], f"{HOSTILE}'; --")
    link |= {"tab": "import", "workspace": tmp_path / "private"}
    with serve("--workspace", workspace, "--read-only") as address, Dashboard(browser, address) as dashboard:
        text = dashboard.open(f"data?{urlencode(link)}").text
        assert "read-only" in text and HOSTILE in text and "Arizona Public Service" in dashboard.headings[0]
        assert "NV Energy" not in text and dashboard.page.locator("input[type=file]").count() == 0
        assert_only_text(dashboard)
        assert "Download history" in dashboard.click("History").text and "Undo these" not in dashboard.text
        dashboard.click("Templates")
        assert dashboard.download("blank template") == b"area,interval_start,market,load_mw,solar_mw,wind_mw\n"


def test_the_guide_says_what_each_page_lacks_and_leads_to_its_template(browser, workspace):
    commit(workspace, {("AZPS", "2025-04-01 07:00"): (1, 2)})
    with serve("--workspace", workspace) as address, Dashboard(browser, address) as dashboard:
        rows = dashboard.open("data").page.locator(".rw-guide tbody tr").all_inner_texts()
        said = {row.split("\t")[0]: " ".join(row.split()) for row in rows}
        assert f"Your workspace fills 1 of {len(rows)} pages" in dashboard.text
        assert "Ready Arizona Public Service, Apr 2025" in said["Uncertainty"]
        assert "Empty Test results, transfers, opt-in periods Import test results" in said["Assistance energy"]
        assert said["Flexible capacity"].endswith("Empty Actual load Press Load real data")
        link = dashboard.page.get_by_role("link", name="Import test results").first.get_attribute("href")
        assert dashboard.open(link).download("blank template").startswith(b"area,interval_start,run,test,direction,")
