"""Mapping a file's columns to ours, and the preview that asks for it."""

from datetime import date

import pytest

from rampwatch.engine.sources.importer import UnknownColumnsError, Upload, import_paths, preview
from rampwatch.engine.sources.reader import Options
from rampwatch.engine.store.workspace import Workspace
from tests.sources.saved import import_notes, read, refusal, save, stored
from tests.sources.two_rows import CLEAN, KEY, ROWS, A
from tests.support import command

THEIRS = CLEAN.replace(KEY, "Utility,When,market").replace("load_mw", "Demand")
MAPPING = {"utility": "area", "When": "interval_start", "Demand": "load_mw"}


def test_a_mapping_is_remembered_and_can_be_changed(workspace, capsys):
    assert "--map THEIRS=OURS" in refusal(workspace, THEIRS)
    maps = [word for pair in MAPPING.items() for word in ("--map", "=".join(pair))]
    assert command(capsys, "import", save(workspace, THEIRS), *maps, "--workspace", workspace)[0] == 0
    assert stored(workspace, "forecasts") == ROWS
    assert "Used the remembered mapping" in import_notes(workspace, THEIRS.replace("100", "101").upper())
    assert "Demand=load_mw; --map changes it" in refusal(workspace, THEIRS.replace("100", "high"))
    read(workspace, THEIRS, columns={"Demand": "solar_mw"})
    assert read(workspace, THEIRS.replace("100", "5"))[0][3:] == (101, 5, 7)


def test_a_remembered_mapping_leaves_other_kinds_of_file_alone(workspace):
    read(workspace, THEIRS, columns=MAPPING)
    assert read(workspace, f"{KEY},wind_mw,Demand\n{A},7,999\n") == ROWS


def test_a_mapping_of_a_name_that_we_know_does_not_spread(workspace):
    read(workspace, CLEAN.replace("interval_start", "Time"), columns={"Time": "interval_end"})
    other = read(workspace, "area,Time,market,solar_mw\nSRP,2025-04-01T07:00Z,fmm,1\n")
    assert [row[1] for row in other] == ["2025-04-01 06:30", "2025-04-01 06:45", "2025-04-01 07:00"]
    assert "this import only" in import_notes(workspace, CLEAN, columns={"load_mw": "solar_mw"})
    assert read(workspace, CLEAN)[2] == ("CISO", "2025-04-01 07:00", "fmm", 200, 200, 8)


def test_a_mapping_serves_a_file_that_has_gained_a_column(workspace):
    read(workspace, THEIRS, columns=MAPPING)
    assert read(workspace, THEIRS.replace("wind_mw", "solar_mw"))[0][3:] == (100, 7, 7)
    assert "has the mapped columns Dmand" in import_notes(workspace, CLEAN, columns={"Dmand": "load_mw"})


def test_the_mapping_of_a_refused_import_is_forgotten(workspace):
    assert "row 2" in refusal(workspace, THEIRS.replace("100", "x"), columns=MAPPING)
    assert "--map THEIRS=OURS" in refusal(workspace, THEIRS)


def test_preview_stores_nothing_and_offers_what_a_mapping_needs(workspace):
    uploads = [Upload("April.csv", save(workspace, THEIRS))]
    with pytest.raises(UnknownColumnsError, match=r"^April\.csv, row 1") as refused:
        preview(Workspace(workspace), uploads, Options())
    assert refused.value.header == ["Utility", "When", "market", "Demand", "wind_mw"]
    seen = preview(Workspace(workspace), uploads, Options(columns={"Utility": "area", "When": "interval_start"}))
    (table,) = seen.tables
    assert (table.table.name, table.rows, table.areas) == ("forecasts", 2, ["CISO"])
    assert table.period == (date(2025, 3, 31), date(2025, 4, 1))
    assert table.first_rows["wind_mw"].tolist() == [7, 8]
    assert seen.unknown_columns == {"April.csv": ["Demand"]}
    assert not workspace.exists()
    import_paths(Workspace(workspace), uploads, Options(columns=MAPPING))
    assert Workspace(workspace).snapshot().imports[0]["files"][0]["name"] == "April.csv"
