"""`rampwatch fetch` against a local server, on a clock that the tests control."""

import os
from datetime import timedelta

import pytest

from rampwatch.engine.sources.services import client
from rampwatch.engine.sources.services.plan import today
from rampwatch.engine.sources.services.reports import reports
from rampwatch.engine.store.workspace import Workspace
from tests.services import FAULTS, NO_ERROR, THROTTLED, TRICKLE, error, error_xml
from tests.support import command, zipped

pytestmark = pytest.mark.usefixtures("clock")


@pytest.fixture
def fetch(capsys, workspace):
    def run(report="PRC_FUEL", first="2025-04-01", last="2025-04-02", *more):
        return command(capsys, "fetch", report, "--from", first, "--to", last, "--workspace", workspace, *more)

    return run


def windows(services):
    return [(r["startdatetime"][:14], r["enddatetime"][:14]) for r in services.requests]


@pytest.mark.parametrize(
    ("report", "requests", "added"),
    [
        ("SLD_FCST", 3, ["forecasts: 768 rows added", "actuals: 48 rows added"]),
        ("renewables", 5, ["forecasts: 768 rows added", "actuals: 48 rows added"]),
        ("sld_adv_fcst", 1, ["forecasts: 192 rows added"]),
        ("ENE_EIM_TRANSFER", 2, ["transfers: 768 rows added"]),
        ("PRC_RTPD_LMP", 1, ["prices: 576 rows added"]),
        ("PRC_FUEL", 1, ["gas_prices: 2 rows added"]),
        ("evaluation-load", 1, ["forecasts: 192 rows added"]),
        ("flex-requirements", 1, ["market_requirements: 1,152 rows added"]),
        ("ramping-product", 2, ["ramping_product: 1,536 rows added"]),
        ("transfer-limits", 2, ["transfer_limits: 768 rows added"]),
        ("load-adjustments", 2, ["load_adjustments: 192 rows added", "conformance: 192 rows added"]),
        ("day-ahead-results", 2, ["day_ahead_results: 48 rows added"]),
        ("imbalance-reserve", 2, ["imbalance_reserves: 96 rows added"]),
        ("isolf", 1, ["zone_forecasts: 2 rows added"]),
        ("palIntegrated", 1, ["zone_forecasts: 2 rows added"]),
    ],
)
def test_each_report_arrives(services, fetch, report, requests, added):
    code, out, err = fetch(report)
    assert (code, len(services.requests)) == (0, requests)
    assert all(line in out for line in added)
    assert "Fetching" in err and "No data" not in err


def test_help_names_every_report(capsys):
    text = command(capsys, "fetch", "--help")[1]
    assert all(report.name in text and report.alias in text for report in reports())


def test_windows_end_on_pacific_midnights_and_are_paced(services, fetch, clock):
    assert fetch("load", "2024-10-01", "2024-12-02", "--market", "actual")[1].startswith(f"actuals: {63 * 24 + 1:,} ")
    assert windows(services) == [
        ("20241001T07:00", "20241101T07:00"),
        ("20241101T07:00", "20241201T08:00"),
        ("20241201T08:00", "20241203T08:00"),
    ]
    assert clock.waits == [5, 5]


def test_the_short_spring_day_is_asked_for_whole(services, fetch):
    assert "92 rows added" in fetch("renewables", "2025-03-09", "2025-03-09", "--market", "RTPD")[1]
    assert windows(services) == [("20250309T08:00", "20250310T07:00")]


@pytest.mark.parametrize("reply", FAULTS, ids=range(len(FAULTS)))
def test_passing_failures_are_retried(services, fetch, clock, reply):
    services.script = [reply]
    code, out, err = fetch()
    assert (code, len(services.requests), clock.waits) == (0, 2, [10])
    assert "2 rows added" in out and "trying again" in err


def test_retries_are_bounded(services, fetch, workspace):
    services.script = [(200, THROTTLED)] * 9
    code, _, err = fetch()
    assert (code, len(services.requests)) == (1, 5)
    assert "limiting the rate of requests, after 5 tries" in err and not workspace.exists()


def test_a_trickling_reply_is_given_up(services, fetch):
    services.script = [TRICKLE, TRICKLE]
    code, _, err = fetch("PRC_FUEL", "2025-04-01", "2025-04-01", "--timeout", "0.3", "--retries", "1")
    assert (code, len(services.requests)) == (1, 2)
    assert "not whole after 0.3 seconds, after 2 tries" in err


@pytest.mark.parametrize(("report", "rows"), [("PRC_FUEL", 22), ("imbalance-reserve", 22 * 48)])
def test_days_that_are_gone_do_not_stop_the_rest(services, fetch, report, rows):
    services.kept_from = "2025-04-11"
    code, out, err = fetch(report, "2025-03-30", "2025-05-02")
    assert code == 0 and f"{rows:,} rows added" in out and "for 2025-03-30 to 2025-04-10." in err
    services.requests.clear()
    assert fetch(report, "2025-03-30", "2025-05-02")[0] == 0 and not services.requests


def test_no_test_reaches_a_live_service(fetch):
    assert all(
        os.environ[f"RAMPWATCH_{name}_URL"].startswith("http://127.0.0.1:") for name in ("OASIS", "NYISO", "EIA")
    )
    code, _, err = fetch()
    assert code == 1 and "OASIS could not be reached" in err


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        *((error(code, "Bad &amp; wrong"), f"error {code}: Bad & wrong") for code in (1001, 1004, 1005, 1020)),
        ((200, error_xml(1001).encode()), "error 1001"),
        ((200, zipped({"a.csv": "OPR_DT,FUEL_REGION_ID,PRC\n2025-04-01,A,1", "b.xml": error_xml(1001)})), "error 1001"),
        ((200, zipped({"a.xml": NO_ERROR.format("<m:REPORT_DATA/>")})), "as XML"),
        ((200, zipped({"a.csv": "OPR_DT,FUEL_REGION_ID,PRC\n2025-04-01,A,cheap"})), "a.csv, row 2"),
        ((403, b"Forbidden"), "status 403"),
        ((302, b"", {"Location": "http://localhost:{port}/"}), "another host"),
    ],
    ids=range(10),
)
def test_lasting_errors_stop_at_once(services, fetch, workspace, reply, message):
    port = os.environ["RAMPWATCH_OASIS_URL"].split(":")[2].split("/")[0]  # A redirect names this same server.
    services.script = [(*reply[:2], *({k: v.format(port=port) for k, v in h.items()} for h in reply[2:]))]
    code, _, err = fetch()
    assert (code, len(services.requests)) == (1, 1)
    assert message in err and not Workspace(workspace).snapshot().tables


@pytest.mark.parametrize("limit", ["LARGEST_REPLY_MB", "LARGEST_UNPACKED_MB"])
def test_oversized_replies_are_refused(services, fetch, monkeypatch, limit):
    monkeypatch.setattr(client, limit, 0.0001)
    code, _, err = fetch()
    assert code == 1 and "over 0.0001 MB" in err


def test_every_file_of_a_zip_is_read_and_its_name_is_no_path(services, fetch, tmp_path):
    outside = tmp_path / "a.csv"
    files = {str(outside): "2025-04-01,A,1", "../a.csv": "2025-04-02,A,2"}
    services.script = [(200, zipped({name: f"OPR_DT,FUEL_REGION_ID,PRC\n{row}" for name, row in files.items()}))]
    assert "2 rows added" in fetch()[1]
    assert not outside.exists()


@pytest.mark.parametrize("files", [{"a.xml": NO_ERROR.format("")}, {"a.csv": "OPR_DT,FUEL_REGION_ID,PRC\n"}, {}])
def test_an_empty_reply_is_listed_as_no_data(services, fetch, files):
    services.script = [(200, zipped(files))]
    code, out, err = fetch()
    assert (code, out) == (0, "Nothing new was imported.\n")
    assert "No data for PRC_FUEL on 2025-04-01 to 2025-04-02." in err


@pytest.mark.parametrize("report", ["PRC_FUEL", "isolf"])
def test_days_without_data_are_listed_and_asked_for_again(services, fetch, report):
    services.empty_days = {"2025-01-30", *(f"2025-02-{day:02d}" for day in range(1, 29))}
    code, out, err = fetch(report, "2025-01-29", "2025-03-01")
    assert code == 0 and "3 rows added" in out
    assert f"No data for {report} on 2025-01-30, 2025-02-01 to 2025-02-28." in err
    services.empty_days = set()
    assert "29 rows added, 0 changed, 0 unchanged" in fetch(report, "2025-01-29", "2025-03-01")[1]


def test_a_node_without_data_is_named(services, fetch):
    _, out, err = fetch("prices", "2025-04-01", "2025-04-01", "--node", "a,nowhere", "--node", "B")
    assert services.requests[0]["node"] == "A,B,NOWHERE"
    assert "192 rows added" in out and "No data for PRC_RTPD_LMP NOWHERE on 2025-04-01." in err


def test_a_stopped_fetch_resumes(services, fetch, workspace):
    span = ("PRC_FUEL", "2025-01-30", "2025-03-02")
    services.script = [None, error(1001)]
    code, _, err = fetch(*span)
    assert code == 1 and "stopped at PRC_FUEL, 2025-02-01 to 2025-02-28" in err and "resume" in err
    services.requests.clear()
    assert "30 rows added" in fetch(*span)[1]
    assert [start for start, _ in windows(services)] == ["20250201T08:00", "20250301T08:00"]
    assert fetch(*span)[1] == "Nothing new was imported.\n" and len(services.requests) == 2
    Workspace(workspace).undo([2])
    assert "28 rows added" in fetch(*span)[1]
    assert "32 unchanged" in fetch(*span, "--again")[1]


def test_recent_days_are_fetched_again_and_the_future_is_not_asked_for(services, fetch):
    span = ("PRC_FUEL", today() - timedelta(days=3), today() + timedelta(days=30))
    _, out, err = fetch(*span)
    assert "5 rows added" in out and "future" in err
    assert "3 unchanged" in fetch(*span)[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["RSE"], "Choose from SLD_FCST"),
        (["load", "2025-04"], "YYYY-MM-DD"),
        (["load", "2025-04-03"], "after the last"),
        (["load", "0001-01-01", "9999-12-31"], "limit is 3,660"),
        (["load", "9999-12-30", "9999-12-31"], "Start between"),
        (["load", "2025-04-01", "2025-04-01", "--market", "dam"], "Choose from rtd, fmm, actual"),
        (["load", "2025-04-01", "2025-04-01", "--node", "A"], "takes no nodes"),
        (["prices", "2025-04-01", "2025-04-01", "--node", "A&version=1"], "not the name of a node"),
    ],
)
def test_mistakes_are_refused_before_any_request(services, fetch, arguments, message):
    code, _, err = fetch(*arguments)
    assert code == 1 and message in err and not services.requests
