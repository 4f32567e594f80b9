import zipfile

import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.errors import FileError
from tests.sources.saved import save
from tests.support import stored_rows

FORECAST = """"Time Stamp","Hud Vl","N.Y.C.","NYISO"
"11/03/2024 00:00",800,4400,5200
"11/03/2024 01:00",780,4200,4980
"11/03/2024 01:00",770,4100,4870
"11/03/2024 02:00",760,4000,4760
"11/04/2024 00:00",999,9999,10998
"""
ACTUAL = """"Time Stamp","Time Zone","Name","PTID","Integrated Load"
"11/03/2024 00:00:00","EDT","N.Y.C.",61761,4410.5
"11/03/2024 01:00:00","EDT","N.Y.C.",61761,4220
"11/03/2024 01:00:00","EST","N.Y.C.",61761,4130
"11/03/2024 02:00:00","EST","N.Y.C.",61761,
"""


def load(workspace, name, text):
    rampwatch.import_files(save(workspace, text, name), workspace=workspace)


def stored(workspace, zone="N.Y.C."):
    rows = stored_rows(workspace, "zone_forecasts")
    return rows[rows["zone"] == zone]


@pytest.mark.parametrize("order", [1, -1])
def test_forecast_and_actual_pair_in_either_order_across_the_autumn_change(workspace, order):
    for name, text in [("20241103isolf.csv", FORECAST), ("20241103palIntegrated.csv", ACTUAL)][::order]:
        load(workspace, name, text)
    rows = stored(workspace)
    assert list(rows["interval_start"]) == list(pd.date_range("2024-11-03T04:00Z", periods=4, freq="h"))
    assert list(rows["hour_ending"]) == [1, 2, 2, 3]
    assert list(rows["forecast_mw"]) == [4400, 4200, 4100, 4000]
    assert list(rows["actual_mw"].fillna(-1)) == [4410.5, 4220, 4130, -1]
    assert len(stored(workspace, "HUD VL")) == 4 and stored(workspace, "NYISO").empty


def test_the_spring_day_has_no_gap_and_its_skipped_hour_is_refused(workspace):
    text = "Time Stamp,N.Y.C.\n10 Mar 2024 1:00,1\n10 Mar 2024 3:00 AM,2\n"
    load(workspace, "saved.csv", text)
    assert list(stored(workspace)["interval_start"].dt.hour) == [6, 7]
    with pytest.raises(FileError, match=r"row 3.*skipped"):
        load(workspace, "saved.csv", text.replace("3:00", "2:00"))


def test_each_day_comes_from_its_own_file_in_a_zip_or_joined_end_to_end(workspace):
    later = '"Time Stamp","Hud Vl","N.Y.C.","NYISO"\n"11/04/2024 00:00",700,4300,5000\n'
    with zipfile.ZipFile(workspace.parent / "20241101isolf_csv.zip", "w") as archive:
        archive.writestr("20241103isolf.csv", FORECAST)
        archive.writestr("20241104isolf.csv", later)
    rampwatch.import_files(archive.filename, workspace=workspace)
    load(workspace.with_name("joined"), "joined.csv", FORECAST + later)
    for place in (workspace, workspace.with_name("joined")):
        assert list(stored(place)["forecast_mw"]) == [4400, 4200, 4100, 4000, 4300]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("20241102isolf.csv", FORECAST, "not on the day in its name"),
        ("20241103palIntegrated.csv", ACTUAL.replace("11/03", "03/11"), "not on the day in its name"),
        ("a.csv", FORECAST.replace("4200", "many"), "row 3.*'many'"),
        ("a.csv", FORECAST.replace("11/04", "soon"), "row 6.*is not a time"),
        ("a.csv", FORECAST.splitlines()[0], "no rows"),
        ("a.csv", ACTUAL.replace("EST", "PST"), "row 4.*not EST or EDT"),
        ("a.csv", ACTUAL.replace("N.Y.C.", "PJM"), "row 2.*eleven load zones"),
    ],
)
def test_a_bad_file_names_its_cause(workspace, name, text, message):
    with pytest.raises(FileError, match=message):
        load(workspace, name, text)
