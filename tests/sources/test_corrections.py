"""New rows against stored ones, replacing them, and the ways in and out of Python."""

import os
import resource
import subprocess
import sys
import tempfile

import numpy as np
import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store import cache, duck
from rampwatch.engine.store.files import write_output
from rampwatch.engine.store.scratch import scratch_folder
from rampwatch.engine.store.workspace import Workspace
from tests.sources.saved import save, selected, stored
from tests.support import PACIFIC, command, notes

STARTS = pd.date_range("2025-06-17", periods=48, freq="h", tz="UTC")
LOADS = pd.DataFrame(
    {"area": "PNM", "interval_start": STARTS, "load_mw": 2000 + np.random.default_rng(1).integers(0, 400, 48)}
)


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"load_mw": LOADS["load_mw"] * 1000}, "in kW"),
        ({"load_mw": LOADS["load_mw"] * 1000, "interval_start": STARTS + pd.Timedelta(days=30)}, "in kW"),
        ({"load_mw": -LOADS["load_mw"]}, "opposite sign"),
        ({"interval_start": STARTS + pd.Timedelta(hours=7)}, "7 hours later"),
        ({"interval_start": STARTS - pd.Timedelta(hours=1)}, "1 hour earlier"),
        ({"interval_start": pd.date_range(STARTS[0], periods=48, freq="5min")}, "second series"),
        ({"load_mw": LOADS["load_mw"] + 30}, None),
        ({"interval_start": STARTS + pd.Timedelta(days=2)}, None),
    ],
)
def test_likely_mistakes_are_named(workspace, changed, cause):
    rampwatch.import_frame(LOADS, workspace=workspace)
    said = notes(rampwatch.import_frame(LOADS.assign(**changed), workspace=workspace))
    assert cause in said if cause else "Warning" not in said


def days(workspace, loads, area="PNM", **options):
    starts = pd.to_datetime([f"2025-{day}T20:00Z" for day in loads])
    rows = pd.DataFrame({"area": area, "interval_start": starts, "market": "fmm", "load_mw": loads.values()})
    return rampwatch.import_frame(rows, workspace=workspace, **options).to_numpy().tolist()


def test_replace_covers_its_areas_and_period_and_is_undone_in_any_order(workspace):
    def loads():
        return [row[3] for row in stored(workspace, "forecasts")]

    days(workspace, {"04-01": 1, "04-20": 2, "05-10": 3, "06-05": 4, "06-20": 5})
    days(workspace, {"05-10": 6}, area="SRP")
    for dry_run in (True, False):
        assert days(workspace, {"04-20": 20, "06-10": 40}, replace=True, dry_run=dry_run) == [["forecasts", 2, 1, 1, 2]]
    assert loads() == [1, 20, 40, 5, 6]
    days(workspace, {"05-11": 7})
    Workspace(workspace).undo([4])
    assert loads() == [1, 20, 40, 5, 6]
    Workspace(workspace).undo([3])
    assert loads() == [1, 2, 3, 4, 5, 6]


def test_a_dry_run_shows_the_reading_and_stores_nothing(workspace, capsys):
    code, out, error = command(capsys, "import", save(workspace, LOADS.to_csv()), "--dry-run", "--workspace", workspace)
    assert code == 0 and not workspace.exists()
    assert "as the table actuals" in error
    assert "2025-06-17T00:00:00Z" in out and "actuals: 48 rows added" in out


@pytest.mark.parametrize("name", ["out.csv", "out.parquet"])
def test_an_export_imports_back_unchanged(workspace, tmp_path, capsys, name):
    key = "area,interval_start,run,test,direction"
    files = {
        "rse_results": f"{key},failed,shortfall_mw\n=A,2025-06-17T20:00Z,T-40,capacity,up,yes,1.125\n"
        "PNM,2025-07-17T20:00Z,T-40,capacity,up,,\n",
        "aet_optins": "area,first_day,last_day\nPNM,2025-06-01,\n",
        "ramp_forecasts": 'area,month,study,forecast_ramp_mw\nCISO,2025-04,"Évry, 2",0.1\n',
    }
    for table, content in files.items():
        rampwatch.import_files(save(workspace, content), workspace=workspace)
        assert command(capsys, "export", table, "--output", tmp_path / name, "--workspace", workspace)[0] == 0
        rampwatch.import_files(tmp_path / name, workspace=tmp_path / "copy")
        rampwatch.import_frame(rampwatch.read(table, workspace=workspace), workspace=tmp_path / "other")
        assert stored(tmp_path / "copy", table) == stored(tmp_path / "other", table) == stored(workspace, table)
    assert rampwatch.read("rse_results", start="2025-07", workspace=workspace)["area"].tolist() == ["PNM"]
    assert rampwatch.read("rse_results", areas="SRP", workspace=workspace).empty
    assert command(capsys, "export", "aet_optins", "--workspace", workspace)[1].endswith("PNM,2025-06-01,2199-12-01\n")


def test_a_frame_meets_the_checks_of_a_file(workspace):
    with pytest.raises(RampwatchError, match="DataFrame, row 3: load_mw 'high'"):
        rampwatch.import_frame(LOADS[:2].assign(load_mw=[1, "high"]), workspace=workspace)
    rampwatch.import_frame(pd.DataFrame({"PACE": 5000, "PNM": 2000}, STARTS.tz_convert(PACIFIC)), workspace=workspace)
    assert stored(workspace, "actuals")[0][:4] == ("PACE", "2025-06-17 00:00", 60, 5000)
    assert {"import_frame", "read", "table"} <= set(dir(rampwatch))


START = pd.Timestamp("2025-06-17 12:00", tz=PACIFIC)
ZONES = ["CAPITL", "CENTRL", "DUNWOD", "GENESE", "HUD VL", "LONGIL", "MHK VL", "MILLWD", "N.Y.C.", "NORTH", "WEST"]
HUBS = {"Location": ["CAISO", "NP15", "SP15", "ZP26"], "Solar": [6, 1, 2, 3], "Wind": [9, 4, 5, None]}


@pytest.mark.parametrize(
    ("minutes", "columns", "table", "wanted", "rows"),
    [
        (5, {"Time": START, "Load": [7]}, "actuals", "area, clock, load_mw", [("CISO", "19:00", 7)]),
        (60, {"TAC Area Name": ["AZPS", "SCE-TAC"], "Load": 7}, "actuals", "area, interval_minutes", [("AZPS", 60)]),
        (60, HUBS, "actuals", "area, solar_mw, wind_mw", [("CISO", 6, 9)]),
        (15, {"Publish Time": START, **HUBS}, "forecasts", "area, market, solar_mw", [("CISO", "fmm", 6)]),
        (
            60,
            {"Publish Time": START - pd.Timedelta(days=1), "TAC Area Name": ["PACE"], "Load Forecast": 7},
            "zone_forecasts",
            "horizon, forecast_mw",
            [("day_ahead", 7)],
        ),
        (5, {"Time": [START], "Load": 11, **dict.fromkeys(ZONES, 1)}, "actuals", "area, load_mw", [("NYIS", 11)]),
        (60, {"Zone": ["WEST"], "PTID": 1, "Load": 7}, "zone_forecasts", "zone, actual_mw", [("WEST", 7)]),
        (60, {"Publish Time": [START], "Capitl": 1, "West": 2}, "zone_forecasts", "forecast_mw", [(1,), (2,)]),
        (60, {"Fuel Region Id": ["FR1"], "Price": 3}, "gas_prices", "hub, price_usd_per_mmbtu", [("FR1", 3)]),
    ],
)
def test_gridstatus_frames(workspace, minutes, columns, table, wanted, rows):
    frame = pd.DataFrame({"Interval Start": START, "Interval End": START + pd.Timedelta(minutes=minutes), **columns})
    assert "as gridstatus" in notes(rampwatch.import_frame(frame, workspace=workspace))
    assert selected(workspace, table, wanted) == rows


def test_a_failed_output_leaves_the_old_file_and_names_it(tmp_path):
    (path := tmp_path / "chart.html").write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10, limits[1]))
    try:
        with pytest.raises(OSError, match=r"chart\.html"):
            write_output(path, b"x" * 100)
        held = cache.put(tmp_path / "a" / "b" / "slot", "inputs", pd.DataFrame({"mw": [1.5]}))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_text() == "old" and not list(tmp_path.glob(".*"))
    assert duck.query("FROM r", r=duck.Files([held, held], {"mw": "DOUBLE"}))["mw"].tolist() == [1.5, 1.5]


def test_a_killed_process_leaves_no_folder_for_long(tmp_path, monkeypatch):
    script = "import os\nfrom rampwatch.engine.store.scratch import *\nwith scratch_folder(): os._exit(1)"
    subprocess.run([sys.executable, "-c", script], env=os.environ | {"TMPDIR": str(tmp_path)})
    (abandoned,) = tmp_path.iterdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with scratch_folder() as in_use, scratch_folder():
        assert in_use.exists() and not abandoned.exists()


def test_a_folder_of_other_files_is_no_workspace(workspace):
    save(workspace, "", "workspace/thesis.docx")
    with pytest.raises(RampwatchError, match=r"not a workspace: it holds thesis\.docx"):
        rampwatch.import_frame(LOADS, workspace=workspace)
    assert [path.name for path in workspace.iterdir()] == ["thesis.docx"]
