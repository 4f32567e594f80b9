"""A new user's first minutes in Chromium, and the two ways to start the dashboard."""

import tomllib
from pathlib import Path
from urllib.parse import urlsplit

from tests.dashboard import Dashboard, serve, streamlit_run
from tests.sufficiency import inputs
from tests.support import store

CHECKOUT = Path(__file__).parents[2]
WAYS_ON = ("Load real data", "Import my files", "Explore the simulated market")


def buttons(dashboard, name):
    return dashboard.page.get_by_test_id("stMain").get_by_role("button", name=name)


def test_it_opens_on_published_charts_and_stays_there(browser, tmp_path):
    home = tmp_path / "home"
    with serve(RAMPWATCH_HOME=home) as address, Dashboard(browser, address) as dashboard:
        headings = dashboard.open("").headings
        assert headings and all("published figures" in heading for heading in headings)
        assert [buttons(dashboard, name).count() for name in WAYS_ON] == [1, 1, 1]
        dashboard.page.get_by_test_id("stSidebar").get_by_text("Preparing the simulated market").wait_for()

        # A scheduled job fills the workspace meanwhile.
        store(home / "workspace", inputs(ramp_up_mw=10))
        assert "published figures" in dashboard.click("Failures").headings[0]
        assert "imported data" in dashboard.open("failures").headings[0]


def test_the_ways_on(dashboard, simulated):
    simulated()
    dashboard.open("").click("Import my files").page.locator("input[type=file]").wait_for(state="attached")
    assert urlsplit(dashboard.page.url).path == "/data"
    assert "invented numbers" in dashboard.open("").click("Explore the simulated market").text
    assert dashboard.query["data"] == ["simulated"]


def test_a_page_that_the_data_cannot_fill_offers_data_that_can(browser, workspace, simulated):
    simulated()
    store(workspace, inputs(ramp_up_mw=10))
    with serve("--workspace", workspace) as address, Dashboard(browser, address) as dashboard:
        assert dashboard.open("what-if?data=published").headings == []
        assert "imported data" in dashboard.click("Use my workspace").headings[0]
        assert dashboard.open("flexible-capacity").headings == []
        assert "published figures" in dashboard.click("See the published figures").headings[0]
        assert "Simulated" in dashboard.open("error-events").click("Explore the simulated market").headings[0]


def look(dashboard):
    styles = "e => ['color', 'backgroundColor'].map(name => getComputedStyle(e)[name])"
    return [dashboard.page.get_by_test_id(part).evaluate(styles) for part in ("stApp", "stSidebar")]


def test_streamlit_run_is_rampwatch_serve(browser, server, workspace):
    with streamlit_run("app.py", cwd=CHECKOUT, RAMPWATCH_WORKSPACE=workspace) as address:
        for theme in ("light", "dark"):
            with Dashboard(browser, address, theme=theme) as root, Dashboard(browser, server, theme=theme) as served:
                asked = set()
                root.page.on("request", lambda request, asked=asked: asked.add(urlsplit(request.url).hostname))
                # The first is the new server's first request.
                link = "uncertainty?data=published&area=IPCO"
                assert root.open(link).headings == served.open(link).headings
                assert "Idaho Power" in root.headings[0] and root.page.get_by_role("link", name="Failures").count()
                assert look(root) == look(served)
                assert asked - {None} == {"127.0.0.1"}
    settings = tomllib.loads((CHECKOUT / ".streamlit/config.toml").read_text(encoding="utf-8"))
    assert settings["server"]["address"] == "127.0.0.1" and settings["browser"]["gatherUsageStats"] is False


def test_a_host_serves_it_read_only(browser, workspace):
    with (
        streamlit_run("app.py", cwd=CHECKOUT, RAMPWATCH_WORKSPACE=workspace, RAMPWATCH_READ_ONLY=1) as address,
        Dashboard(browser, address) as dashboard,
    ):
        assert dashboard.open("").headings
        assert [buttons(dashboard, name).count() for name in WAYS_ON] == [0, 0, 1]
        assert "read-only" in dashboard.open("data?tab=import").text
        assert dashboard.page.locator("input[type=file]").count() == 0
