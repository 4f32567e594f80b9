"""One click in an empty workspace, in Chromium, against a local EIA and an OASIS with every fault."""

import zipfile
from datetime import timedelta

import pytest

from rampwatch.engine.sources.services.plan import today
from tests.dashboard import Dashboard, serve
from tests.services import FAULTS, NO_ERROR, balance_file, error, local_services
from tests.support import zipped


@pytest.fixture(params=["made up", "real"])
def eia_files(request):
    if request.param == "made up":
        return {"EIA930_BALANCE_2025_Jan_Jun.csv": balance_file("2025-01-01", "2025-06-30")}
    with zipfile.ZipFile(request.getfixturevalue("real_data") / "more-data/eia930-west-2017-2019.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_one_click_ends_on_real_charts(browser, workspace, eia_files):
    with (
        local_services() as (services, environment),
        serve("--workspace", workspace, RAMPWATCH_MIRROR_PACE=0, **environment) as address,
        Dashboard(browser, address) as dashboard,
    ):
        services.eia, services.kept_from = eia_files, str(today() - timedelta(days=2))
        services.oasis_script = [reply for fault in FAULTS for reply in (fault, None)]
        services.broken = {"PRC_FUEL": error(1001), "SLD_ADV_FCST": (200, zipped({"a.xml": NO_ERROR.format("")}))}
        dashboard.open("assessment-hours?data=workspace").page.get_by_role("button", name="Load real data").click()
        dashboard.page.get_by_text("Loaded, but 1 download failed").wait_for()
        assert dashboard.settle().headings and all("imported data" in heading for heading in dashboard.headings)

        assert "error 1001" in dashboard.open("data").text
        for path, title, private in (
            ("failures", "day-ahead sufficiency evaluation", "rse_results"),
            ("failures?tab=market-requirement", "own flexibility requirement", "rse_results"),
            ("advisory", "from T-75 to T-40", "rse_results"),
            ("transfer-limits", "at their published limit", "base_import_mw"),
            ("assistance-energy", "at their published limit", "aet_optins"),
            ("load-conformance?tab=reasons", "adjustments by reason", "15- and 5-minute"),
        ):
            assert title in dashboard.open(path).headings[0] and private in dashboard.text and not dashboard.errors


def test_a_read_only_dashboard_has_no_button(browser, workspace):
    with serve("--workspace", workspace, "--read-only") as address, Dashboard(browser, address) as dashboard:
        for path in ("data", "failures?data=workspace"):
            assert dashboard.open(path).page.get_by_role("button", name="Load real data").count() == 0
