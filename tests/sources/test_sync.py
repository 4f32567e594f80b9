"""`rampwatch sync`, `fetch eia-930` and `doctor` against a local server."""

import os
import subprocess
import sys
import time
from datetime import timedelta

import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.results import memo
from rampwatch.engine.sources.services import eia
from rampwatch.engine.sources.services.plan import today
from rampwatch.engine.store.partitions import pieces_of
from rampwatch.engine.store.schema import all_tables
from rampwatch.engine.store.tables.transfers import TRANSFERS
from rampwatch.engine.store.workspace import Workspace
from tests.services import FAULTS, NO_ERROR, TRICKLE, VERSIONS, balance_file, error
from tests.sources.saved import selected
from tests.support import command, zipped

FILE = "EIA930_BALANCE_2025_Jan_Jun.csv"
DAYS = ("--from", "2025-04-30", "--to", "2025-05-01")


@pytest.fixture
def run(capsys, workspace, services):
    services.eia[FILE] = balance_file("2025-04-29", "2025-05-02")
    return lambda *arguments: command(capsys, *arguments, "--workspace", workspace)


def results(out):
    return {line[: out.index("Result")].strip(): line[out.index("Result") :] for line in out.splitlines()[1:]}


def asked(services):
    return [request.get("queryname") or request.get("groupid") or "EIA" for request in services.requests]


def test_everything_arrives_through_every_passing_fault_and_then_nothing_is_asked(run, services, workspace):
    services.oasis_script = [reply for fault in FAULTS for reply in (fault, None)]
    code, out, err = run("sync", *DAYS)
    assert code == 0 and {result.split()[0] for result in results(out).values()} == {"arrived"}
    assert err.startswith("1 EIA file and 40 OASIS requests: about 5 minutes.")
    assert asked(services)[0] == "EIA" and set(asked(services)[1:]) == set(VERSIONS)
    starts = [request["startdatetime"] for request in services.requests[1:]]
    assert starts == sorted(starts, reverse=True)
    # CISO's hourly load is EIA's alone: OASIS's is 100 MW here.
    assert set(selected(workspace, "actuals", "area, load_mw >= 2000, solar_mw")) == {
        ("CISO", True, None),
        ("LADWP", True, None),
    }
    services.requests.clear()
    code, out, err = run("sync", *DAYS)
    assert (code, services.requests) == (0, []) and "nothing to download" in err
    assert all(result.startswith("up to date") for result in results(out).values())


def test_a_fetch_stores_the_actuals_that_a_sync_left_to_eia(run, services, workspace):
    run("sync", *DAYS, "--only", "eia,load")
    services.requests.clear()
    assert "48 changed" in run("fetch", "load", *DAYS, "--market", "actual")[1] and not services.requests


def test_failing_reports_do_not_stop_the_others(run, services):
    services.broken = {
        "PRC_FUEL": error(1001, "Bad parameters"),
        "SLD_ADV_FCST": TRICKLE,
        "DAM_CAP_REQ_AWRD_GRP": (200, zipped({"a.xml": NO_ERROR.format("")})),
    }
    services.renamed = {"FCST_MW": "MEGAWATTS"}
    only = "gas-prices,advisory-load,imbalance-reserve,evaluation-load,prices,eia-930"
    code, out, _ = run("sync", *DAYS, "--only", only, "--timeout", "2", "--retries", "0")
    found = results(out)
    assert code == 1 and asked(services).count("PRC_FUEL") == 1
    assert "2025-04-30 to 2025-05-01: OASIS answered with error 1001: Bad parameters" in found["PRC_FUEL"]
    assert "timed out" in found["SLD_ADV_FCST"] and "MEGAWATTS" in found["SLD_SF_EVAL_DMD_FCST"]
    assert found["DAM_CAP_REQ_AWRD_GRP"].startswith("no data")
    assert found["PRC_RTPD_LMP"].startswith("arrived") and found["EIA-930"].startswith("arrived")


def test_an_unreachable_service_is_not_waited_for_report_after_report(capsys, workspace, clock):
    code, out, _ = command(capsys, "sync", *DAYS, "--only", "oasis", "--quiet", "--workspace", workspace)
    assert code == 1 and all("could not be reached" in result for result in results(out).values())
    assert [wait for wait in clock.waits if wait > 5] == [10, 20, 40, 80]


def test_old_days_that_are_gone_are_not_all_asked_for(run, services):
    services.kept_from = "2025-04-29"
    code, out, _ = run("sync", "--from", "2024-01-01", "--to", "2025-04-30", "--only", "imbalance-reserve")
    assert (code, len(services.requests)) == (0, 5)
    assert "no longer keeps DAM_CAP_REQ_AWRD_GRP for 2024-01-01 to 2025-04-28" in out


def test_a_corrected_declaration_reads_the_kept_replies(run, services, workspace):
    only = (*DAYS, "--only", "evaluation-load")
    services.renamed = {"FCST_MW": "MEGAWATTS"}
    assert run("sync", *only)[0] == 1 and len(services.requests) == 2
    services.kept_from = "2030-01-01"
    assert "MEGAWATTS" in run("sync", *only)[1]
    services.requests.clear()
    (workspace / "oasis-reports.toml").write_text('[SLD_SF_EVAL_DMD_FCST]\ncolumns.load_mw = ["MEGAWATTS"]')
    assert run("sync", *only)[0] == 0 and not services.requests
    assert selected(workspace, "forecasts", "count(*), min(load_mw)") == [(192, 100)]


def test_rows_that_a_wrong_declaration_stored_are_taken_back(run, services, workspace):
    workspace.mkdir()
    (own := workspace / "oasis-reports.toml").write_text('[SLD_SF_EVAL_DMD_FCST]\nconstants.market = "fmm"')
    run("sync", *DAYS, "--only", "evaluation-load")
    own.unlink()
    services.requests.clear()
    assert run("sync", "--offline")[0] == 0 and not services.requests
    assert selected(workspace, "forecasts", "DISTINCT market") == [("rse",)]


def test_transfers_that_the_first_release_fetched_are_replaced(run, workspace):
    rows = {"area": ["AZPS"], "interval_start": [pd.Timestamp("2025-04-30 12:00Z")], "market": "fmm"}
    days = {"first_day": "2025-04-30", "last_day": "2025-04-30", "complete": [["2025-04-30"] * 2]}
    record = {"files": [], "fetch": {"report": "ENE_EIM_TRANSFER", "market": "fmm", "nodes": [], **days}}
    Workspace(workspace).commit(pieces_of(TRANSFERS, pd.DataFrame(rows).assign(net_import_mw=-100.0)), record)
    assert run("sync", *DAYS, "--only", "transfers")[0] == 0
    assert set(selected(workspace, "transfers", "net_import_mw, dynamic_import_mw")) == {(None, -100)}


def test_the_usual_span_and_what_is_still_changing(run, services, workspace):
    current = eia.half_years(today(), today())[0]
    services.eia[current.file] = balance_file(str(today()), str(today()))
    only = ("--only", "eia", "--only", "gas-prices")
    assert run("sync", *only)[0] == 0 and 3 <= asked(services).count("EIA") <= 4
    assert selected(workspace, "gas_prices", "min(day), max(day)") == [(today() - timedelta(days=30), today())]
    services.requests.clear()
    assert run("sync", *only)[0] == 0 and services.eia_sent.count(current.file) == 1
    assert (
        min(r["startdatetime"] for r in services.requests if "queryname" in r)[:8] == f"{today() - timedelta(1):%Y%m%d}"
    )


def test_a_mirror_that_is_out_of_date_gives_its_last_months(run, services, workspace):
    services.eia = {"EIA930_BALANCE_2019_Jan_Jun.csv": balance_file("2019-06-01", "2019-06-01")}
    assert run("sync", "--only", "eia")[0] == 0 and run("sync", "--only", "eia")[0] == 0
    assert selected(workspace, "actuals", "count(*)") == [(48,)] and len(services.eia_sent) == 1
    assert "none of the files" in run("sync", *DAYS, "--only", "eia")[1]


def contents(workspace):
    data = Workspace(workspace).snapshot()
    return {name: data.fingerprint(table) for name, table in all_tables().items()}


def test_a_killed_sync_resumes_with_nothing_lost(run, services, workspace, capsys, tmp_path):
    arguments = ["sync", *DAYS, "--only", "eia,gas-prices,imbalance-reserve"]
    services.script = [None, None, None, TRICKLE]
    environment = os.environ | {"RAMPWATCH_MIRROR_PACE": "0"}
    with subprocess.Popen(
        [sys.executable, "-m", "rampwatch", *arguments, "--workspace", workspace], env=environment
    ) as job:
        while len(services.requests) < 4 and job.poll() is None:
            time.sleep(0.05)
        refusal = run(*arguments)[2]
        job.kill()
    assert "Another sync" in refusal
    services.requests.clear()
    assert run(*arguments)[0] == 0 and len(services.requests) == 2
    command(capsys, *arguments, "--workspace", tmp_path / "whole")
    assert contents(workspace) == contents(tmp_path / "whole")


@pytest.mark.parametrize("has_etags", [True, False])
def test_an_eia_file_is_imported_only_when_it_has_changed(run, services, workspace, has_etags):
    services.has_etags = has_etags
    assert "actuals: 96 rows added" in run("fetch", "eia-930", *DAYS)[1]
    _, out, err = run("fetch", "eia-930", *DAYS)
    assert out == "Nothing new was imported.\n" and "has not changed" in err
    assert len(services.eia_sent) == 2 - has_etags and len(Workspace(workspace).snapshot().history) == 1
    services.eia[FILE] = balance_file("2025-04-29", "2025-05-02", demand=2001)
    assert "actuals: 0 rows added, 96 changed" in run("fetch", "eia-930", *DAYS)[1]


def test_other_areas_and_days_of_an_unchanged_file(run, workspace):
    run("fetch", "eia-930", *DAYS)
    assert selected(workspace, "actuals", "DISTINCT area") == [("CISO",), ("LADWP",)]
    assert "actuals: 48 rows added" in run("fetch", "eia-930", *DAYS, "--area", "all")[1]
    assert "actuals: 24 rows added" in run("fetch", "eia-930", *DAYS[:3], "2025-05-02", "--area", "ldwp")[1]


@pytest.mark.parametrize("fault", [(200, b"<!DOCTYPE html>"), (200, b"Balancing", {"Content-Length": 500}), (503, b"")])
def test_an_eia_file_that_is_not_whole_is_asked_for_again(run, services, fault):
    services.script = [fault]
    assert "actuals: 96 rows added" in run("fetch", "eia-930", *DAYS)[1]


def test_a_read_only_rampwatch_asks_for_nothing(run, services, workspace, monkeypatch):
    monkeypatch.setenv("RAMPWATCH_READ_ONLY", "1")
    code, _, err = run("sync", *DAYS)
    assert code == 1 and "read-only" in err and not services.requests and not workspace.exists()


def test_doctor_asks_once_for_each_report_and_stores_nothing(run, services, workspace, chromium):
    services.renamed, services.broken = {"FCST_MW": "MEGAWATTS"}, {"PRC_FUEL": error(1020), "SLD_ADV_FCST": error(1000)}
    code, out, _ = run("doctor", "--day", "2025-05-01")
    lines = {line.split()[0]: line for line in out.splitlines() if line}
    found = {name: lines[name].split()[1] for name in (*VERSIONS, "EIA-930", "isolf", "Workspace", "Chromium")}
    assert {name: result for name, result in found.items() if result != "ok"} == {
        "SLD_SF_EVAL_DMD_FCST": "failed",
        "PRC_FUEL": "failed",
        "SLD_ADV_FCST": "unchecked",
    }
    assert "MEGAWATTS" in lines["SLD_SF_EVAL_DMD_FCST"] and "error 1020" in lines["PRC_FUEL"]
    assert (code, len(services.requests)) == (1, len(VERSIONS) + 3) and not workspace.exists()


def test_doctor_finds_a_damaged_workspace(run, workspace):
    run("fetch", "gas-prices", *DAYS)
    next((workspace / "data").glob("*/*.parquet")).write_bytes(b"")
    code, out, _ = run("doctor", "--only", "gas-prices")
    assert code == 1 and "damaged" in out and str(workspace) not in out


def test_a_sync_leaves_the_home_page_computed(run, workspace):
    def results_on_disk():
        return set((workspace / "result-cache").rglob("*.parquet"))

    run("sync", *DAYS, "--only", "eia", "--no-prepare")
    assert not results_on_disk()
    run("sync", *DAYS, "--only", "eia")
    prepared = results_on_disk()
    memo.forget()
    for exhibit in ("overview-figures", "overview-attention"):
        rampwatch.table(exhibit, workspace=workspace)
    assert prepared and results_on_disk() == prepared
