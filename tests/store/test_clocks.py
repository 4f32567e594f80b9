"""Each area's clock: listed, declared, undone, and in a workspace that stored every area on Pacific time."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.access import READ_ONLY
from rampwatch.engine.areas import known_areas, western_areas, western_eia_codes
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store import manifest, partitions, places, snapshot
from rampwatch.engine.store.tables.net_load import ACTUALS
from rampwatch.engine.store.workspace import Workspace
from tests.support import PACIFIC, scope, store, stored_rows

BRUSSELS = "Europe/Brussels"


def hours(area, first="2025-01-30", days=4, load_mw=1000.0):
    """Load peaks at 17:00 UTC."""
    starts = pd.date_range(first, periods=24 * days, freq="h", tz="UTC")
    shape = 1 + 0.2 * np.cos((starts.hour - 17) * np.pi / 12)
    return pd.DataFrame({"area": area, "interval_start": starts, "load_mw": load_mw * shape})


def declare(workspace, area, timezone, **name):
    return store(workspace, pd.DataFrame([{"area": area, **name, "timezone": timezone}]))


def assert_on_clock(workspace, zone, count=96):
    rows = stored_rows(workspace, "actuals")
    local = rows["interval_start"].dt.tz_convert(zone)
    assert len(rows) == count
    assert rows["hour_ending"].tolist() == (local.dt.hour + 1).tolist()
    assert rows["trade_day"].dt.date.tolist() == local.dt.date.tolist()
    assert rows["month"].tolist() == local.dt.strftime("%Y-%m").tolist()


def peak_hour(workspace):
    rows = rampwatch.table("top-load-hours", workspace=workspace, start="2025-02")
    return rows.loc[rows["hours"].idxmax(), "hour_ending"]


@pytest.mark.parametrize(
    ("area", "zone"),
    [("PJM", "US/Eastern"), ("ERCOT", "US/Central"), ("PSCO", "US/Mountain"), ("PNM", PACIFIC), ("X", PACIFIC)],
)
def test_listed_clocks(workspace, area, zone):
    store(workspace, hours(area))
    assert_on_clock(workspace, zone)


def test_the_list():
    assert len(western_areas()) == 23 and set(western_areas("2026-12")) - set(western_areas()) == {"BHBA", "GWA"}
    assert {area.timezone for area in known_areas().values() if area.market == "WEIM"} == {PACIFIC}
    assert {"LDWP", "PSCO", "WACM"} <= set(western_eia_codes()) and not {"BCHA", "ERCO"} & set(western_eia_codes())
    assert "WACM" not in western_eia_codes("2026-04")


def test_a_clock_declared_before_or_after_the_data_stores_the_same(workspace, tmp_path):
    declare(workspace, "BE", BRUSSELS)
    store(workspace, hours("BE"))
    store(tmp_path / "after", hours("BE"))
    assert peak_hour(tmp_path / "after") == 10
    declare(tmp_path / "after", "be", "europe/brussels")
    assert_on_clock(tmp_path / "after", BRUSSELS)
    assert peak_hour(tmp_path / "after") == peak_hour(workspace) == 19
    assert (
        Workspace(workspace).snapshot().tables["actuals"] == Workspace(tmp_path / "after").snapshot().tables["actuals"]
    )


def test_any_import_can_be_undone_across_a_change_of_clock(workspace):
    store(workspace, hours("BE"))
    store(workspace, hours("BE", "2025-01-31", 2, load_mw=2000))
    declare(workspace, "BE", BRUSSELS)
    declare(workspace, "BE", "Asia/Tokyo")
    Workspace(workspace).undo([4])
    assert_on_clock(workspace, BRUSSELS)
    Workspace(workspace).undo([2])
    assert stored_rows(workspace, "actuals")["load_mw"].tolist() == pytest.approx(hours("BE")["load_mw"].tolist())
    Workspace(workspace).undo([3])
    assert_on_clock(workspace, PACIFIC)
    assert peak_hour(workspace) == 10
    assert json.loads((workspace / places.MANIFEST).read_text())["format"] == 1


def test_rows_cut_on_the_listed_clock_are_stored_on_the_declared_one(workspace):
    declare(workspace, "BE", BRUSSELS)
    Workspace(workspace).commit(partitions.pieces_of(ACTUALS, hours("BE").assign(interval_minutes=60)), {})
    assert_on_clock(workspace, BRUSSELS)


def test_times_without_a_zone_follow_a_clock_declared_in_the_same_import(workspace, tmp_path):
    # Pacific time skips this hour.
    (tmp_path / "a.csv").write_text("area,interval_start,interval_minutes,load_mw\nBelgium,2025-03-09 02:00,60,9000\n")
    (tmp_path / "z.csv").write_text(f"Area,Name,Time Zone\nBE,Belgium,{BRUSSELS}\n")
    rampwatch.import_files(tmp_path / "a.csv", tmp_path / "z.csv", workspace=workspace)
    rows = stored_rows(workspace, "actuals")
    assert rows[["area", "interval_start"]].to_numpy().tolist() == [["BE", pd.Timestamp("2025-03-09 01:00Z")]]


def test_a_declared_name_labels_and_selects_the_area(workspace):
    store(workspace, hours("BE"))
    declare(workspace, "BE", BRUSSELS, name="Belgium")
    assert scope("top-load-hours", workspace, areas="belgium").startswith("Belgium")
    Workspace(workspace).undo([2])
    assert scope("top-load-hours", workspace).startswith("BE")


def test_a_clock_that_changes_at_midnight(workspace):
    declare(workspace, "PY", "America/Asuncion")  # 1 October 2023 began at 01:00.
    store(workspace, hours("PY", "2023-09-29"))
    assert_on_clock(workspace, "America/Asuncion")
    assert rampwatch.table("flex-need", workspace=workspace)["month"].tolist() == ["2023-09", "2023-10"]
    days = rampwatch.table("data-coverage", workspace=workspace, settings={"coverage_table": "actuals"})
    assert days[["rows", "covered_pct"]].iloc[3].tolist() == [23, 100]


@pytest.mark.parametrize(
    ("area", "timezone", "cause"),
    [
        ("BE", "Europe/Bruxelles", "does not exist"),
        ("IN", "Asia/Kolkata", "whole number of hours"),
        ("AZPS", "America/Phoenix", "trade days are on Pacific time"),
        ("BE", None, "timezone is empty"),
    ],
)
def test_a_clock_that_cannot_be_kept_is_refused(workspace, area, timezone, cause):
    store(workspace, hours(area))
    before = Workspace(workspace).snapshot().version
    with pytest.raises(RampwatchError, match=cause):
        declare(workspace, area, timezone, name="A name")
    assert Workspace(workspace).snapshot().version == before


@pytest.fixture
def format_1(workspace):
    """Two imports of PJM as format 1 stored them, on Pacific time."""
    with pytest.MonkeyPatch.context() as patch:
        for module in (snapshot, partitions):
            patch.setattr(module, "listed_zone", lambda area: PACIFIC)
        store(workspace, hours("PJM"))
        store(workspace, hours("PJM", "2025-02-01", 1))
    manifest._parse.cache_clear()
    assert json.loads((workspace / places.MANIFEST).read_text())["format"] == 1
    return workspace


def test_format_1_is_moved_to_the_areas_own_clock_with_its_history(format_1):
    assert_on_clock(format_1, "US/Eastern")
    assert peak_hour(format_1) == 13
    assert len(Workspace(format_1).snapshot().imports) == 2
    Workspace(format_1).undo([1])
    assert_on_clock(format_1, "US/Eastern", 24)


def test_format_1_is_right_and_untouched_when_read_only(format_1, monkeypatch):
    monkeypatch.setenv(READ_ONLY, "1")
    before = (format_1 / places.MANIFEST).read_bytes()
    assert_on_clock(format_1, "US/Eastern")
    assert peak_hour(format_1) == 13
    assert (format_1 / places.MANIFEST).read_bytes() == before


def test_format_1_with_a_damaged_file_can_still_be_mended(format_1):
    january = manifest.read(format_1).tables["actuals"]["PJM"]["2025-01"]
    Path(format_1, "data/actuals", f"{january.checksum}.parquet").write_bytes(b"lost")
    with pytest.raises(RampwatchError, match="damaged"):
        stored_rows(format_1, "actuals")
    store(format_1, hours("PJM"))
    assert_on_clock(format_1, "US/Eastern")


def test_an_area_stored_under_a_name_that_is_now_listed_stays_one_area(workspace):
    Workspace(workspace).commit(partitions.pieces_of(ACTUALS, hours("ERCOT").assign(interval_minutes=60)), {})
    store(workspace, hours("ERCO", "2025-02-03"))
    assert_on_clock(workspace, "US/Central", 192)
    assert set(rampwatch.table("flex-need", workspace=workspace, areas="ERCOT")["area"]) == {"ERCOT"}
