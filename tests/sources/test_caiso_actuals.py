"""Today's Outlook and EMS hourly load files."""

import zipfile
from datetime import datetime

import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.errors import RampwatchError
from tests.sources.saved import save, workbook
from tests.support import PACIFIC, stored_rows

DEMAND = "Time,Day ahead forecast,Hour ahead forecast,Current demand\n"


def imported(workspace, files):
    folder = workspace.parent / "files"
    for name, text in files.items():
        save(workspace, text, f"{folder.name}/{name}")
    rampwatch.import_files(folder, workspace=workspace)
    return stored(workspace)


def stored(workspace):
    rows = stored_rows(workspace, "actuals")
    assert set(rows["area"]) == {"CISO"}
    return rows.set_index(rows["interval_start"].dt.strftime("%m-%d %H:%M"))


def test_demand_and_supply_join_and_the_next_midnight_is_left_to_the_next_day(workspace):
    path = workspace.parent / "outlook.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("demand/20210701.csv", DEMAND + "00:00,1,2,100\n23:55,1,2,110\n00:00,1,2,999\n")
        archive.writestr("demand/20210702.csv", DEMAND + "00:00,1,2,120\n00:05,1,2,\n")
        archive.writestr("demand/20210703.csv", DEMAND)
        archive.writestr("sources/20210701.csv", "TIME,solar,WIND,Coal\n00:00,-30,7,1\n23:55,-31,8,1\n")
    rampwatch.import_files(path, workspace=workspace)
    rows = stored(workspace)
    assert rows["load_mw"].to_dict() == {"07-01 07:00": 100, "07-02 06:55": 110, "07-02 07:00": 120}
    assert rows["solar_mw"].dropna().tolist() == [-30, -31]
    assert set(rows["interval_minutes"]) == {5}


def test_the_web_download_is_the_transpose(workspace):
    files = {
        "a.csv": "Demand 01/02/2021,0:00,0:05,23:55,0:00,\nDay-ahead forecast,1,1,1,1,\nDemand,100,101,102,103,\n",
        "b.csv": "Renewables 01/02/2021,00:00,00:05,23:55\nSolar,-1,-2,-3\nWind,4,,6\nBiogas,9,9,9\n",
        "c.csv": "Supply 01/02/2021,00:00,00:05,23:55\nRenewables,5,5,5\nImports,9,9,9\n",
    }
    rows = imported(workspace, files)
    assert rows["load_mw"].to_dict() == {"01-02 08:00": 100, "01-02 08:05": 101, "01-03 07:55": 102}
    assert rows["wind_mw"].isna().tolist() == [False, True, False]


def test_outlook_clock_changes(workspace):
    files = {
        "20210314/demand.csv": DEMAND + "01:55,,,1\n02:00,,,\n02:55,,,\n03:00,,,2\n",
        "20211107.csv": DEMAND + "01:00,,,3\n01:55,,,4\n02:00,,,5\n",
        "20221106.csv": DEMAND + "01:00,,,6\n01:00,,,7\n02:00,,,8\n",
    }
    assert list(imported(workspace, files).index) == [
        *("03-14 09:55", "03-14 10:00"),
        *("11-07 08:00", "11-07 08:55", "11-07 10:00"),
        *("11-06 08:00", "11-06 09:00", "11-06 10:00"),
    ]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("demand.csv", DEMAND + "00:00,1,1,1\n", "no date"),
        ("20210101.csv", DEMAND + "00:00,1,1,1\n00:05,1,1,lots\n", "row 3.*'lots'"),
        ("20210101.csv", DEMAND + "00:00,1,1,1\n25:05,1,1,1\n", "row 3.*'25:05'"),
        ("20210101.csv", DEMAND + "00:00,1,1,1\n,1,1,1\n", "row 3.*without a time"),
        ("ems.csv", "Date,HR,CAISO\n2021-01-01,0,5\n", "row 2.*not an hour ending"),
        ("ems.csv", "Date,HR,CAISO\n2021-01-01,25,5\n", "row 2.*not an hour ending"),
    ],
)
def test_mistakes_are_named(workspace, name, text, message):
    with pytest.raises(RampwatchError, match=message):
        imported(workspace, {name: text})


@pytest.mark.parametrize(
    ("day", "labels"),
    [
        ("2021-06-01", range(1, 25)),
        ("2021-03-14", [1, *range(3, 25)]),
        ("2021-03-14", [1, 2, *range(4, 25)]),
        ("2021-03-14", range(1, 24)),
        ("2021-11-07", [1, *range(1, 25)]),
        ("2021-11-07", [1, 2, *range(2, 25)]),
        ("2021-11-07", [1, 2, 25, *range(3, 25)]),
        ("2021-11-07", range(1, 26)),
    ],
)
def test_every_way_of_labelling_a_day_fills_its_hours_in_order(workspace, day, labels):
    text = "Date,HE,PGE,CAISO Total\n" + "".join(f"{day},{label},1,{100 + n}\n" for n, label in enumerate(labels))
    rows = imported(workspace, {"load.csv": text})
    hours = pd.date_range(day, periods=len(labels), freq="h", tz=PACIFIC)
    assert list(rows["interval_start"]) == list(hours)
    assert rows["load_mw"].tolist() == list(range(100, 100 + len(labels)))
    assert set(rows["trade_day"].astype(str)) == {day}


def test_a_filler_for_the_skipped_hour_is_left_out(workspace):
    text = "Date,HR,CAISO\n2021-03-14,1,10\n2021-03-14,2,0\n2021-03-14,3,30\n2021-03-14,4,40\n"
    assert imported(workspace, {"load.csv": text})["load_mw"].to_dict() == {
        "03-14 08:00": 10,
        "03-14 09:00": 30,
        "03-14 10:00": 40,
    }


def test_a_workbook_with_a_remark_and_a_footer(workspace):
    content = workbook(
        Load=[["Date", "HR", "SCE", "CAISO", None, "A remark"], [datetime(2025, 3, 1), 24, 5, 20.5], [], ["Public"]]
    )
    rampwatch.import_files(save(workspace, content, "load.xlsx"), workspace=workspace)
    assert stored(workspace)["load_mw"].to_dict() == {"03-02 07:00": 20.5}
