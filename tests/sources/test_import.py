"""Containers, later imports, mappings, previews and limits."""

import gzip
import hashlib
import io
from datetime import date

import openpyxl
import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.sources.files import limits
from rampwatch.engine.sources.importer import UnknownColumnsError, Upload, import_paths, preview
from rampwatch.engine.sources.reader import Options
from rampwatch.engine.store.schema import all_tables
from rampwatch.engine.store.workspace import Workspace
from tests.sources.saved import import_notes, read, refusal, save, stored
from tests.support import PACIFIC, command, notes, zipped

KEY = "area,interval_start,market"
A, B = "CISO,2025-04-01T06:45:00Z,fmm", "CISO,2025-04-01T07:00:00Z,fmm"
CLEAN = f"{KEY},load_mw,wind_mw\n{A},100,7\n{B},200,8\n"
ROWS = [("CISO", "2025-04-01 06:45", "fmm", 100, None, 7), ("CISO", "2025-04-01 07:00", "fmm", 200, None, 8)]
THEIRS = CLEAN.replace(KEY, "Utility,When,market").replace("load_mw", "Demand")
MAPPING = {"utility": "area", "When": "interval_start", "Demand": "load_mw"}


def parquet(times):
    frame = pd.read_csv(io.StringIO(CLEAN))
    return frame.assign(interval_start=times(pd.to_datetime(frame["interval_start"]).dt)).to_parquet()


CONTAINERS = {
    "a.csv": lambda: CLEAN,
    "a.csv.gz": lambda: gzip.compress(CLEAN.encode()),
    "a.parquet": lambda: parquet(lambda times: times.tz_convert("Europe/Paris")),
    "wall-clock.parquet": lambda: parquet(lambda times: times.tz_convert(PACIFIC).dt.tz_localize(None)),
    "gzipped-but-named.csv": lambda: gzip.compress(CLEAN.encode()),
    "nested.zip": lambda: zipped({"in/a.zip": zipped({"a.csv.gz": gzip.compress(CLEAN.encode())})}),
    "with-clutter.zip": lambda: zipped({"a.csv": CLEAN, "__MACOSX/._a.csv": b"\0\5", "README.txt": "Hello"}),
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_containers(workspace, name):
    content = CONTAINERS[name]()
    assert read(workspace, content, name) == ROWS
    digest = hashlib.sha256((workspace.parent / name).read_bytes()).hexdigest()
    assert Workspace(workspace).snapshot().imports[-1]["files"] == [{"name": name, "sha256": digest}]


def test_rows_go_to_the_month_of_the_markets_clock(workspace):
    read(workspace, CLEAN + B.replace("CISO", "NYIS").replace("07:00", "04:00") + ",1,1\n")
    months = {area: sorted(parts) for area, parts in Workspace(workspace).snapshot().tables["forecasts"].items()}
    assert months == {"CISO": ["2025-03", "2025-04"], "NYIS": ["2025-04"]}


@pytest.mark.parametrize("table", all_tables())
def test_every_table_is_recognised_from_its_columns(workspace, table):
    columns = all_tables()[table].columns
    examples = {"area": "CISO", "text": "A", "month": "2025-04", "number": "15", "integer": "15", "flag": "true"}
    cells = [
        {"time": f"2025-04-01T{n:02d}:00:00Z", "date": f"2025-04-{n:02d}", **examples}.get(c.kind) or c.choices[0]
        for n, c in enumerate(columns)
    ]
    content = ",".join(c.name for c in columns) + "\n" + ",".join(cells) + "\n"
    summary = rampwatch.import_files(save(workspace, content), workspace=workspace)
    assert summary.to_numpy().tolist() == [[table, 1, 1, 0]]
    as_typed = "Title\n" + content.replace(",", ";").replace("_", " ").upper()
    summary = rampwatch.import_files(save(workspace, as_typed), workspace=workspace)
    assert summary.to_numpy().tolist() == [[table, 1, 0, 0]]


def test_a_later_import_replaces_only_what_it_carries(workspace, capsys):
    read(workspace, CLEAN)
    later = f"{KEY},load_mw,solar_mw\n{A},,\n{B},250,3\nCISO,2025-04-01T07:15:00Z,fmm,300,\n"
    code, out, _ = command(capsys, "import", save(workspace, later), "--workspace", workspace)
    assert (code, out) == (0, "forecasts: 1 row added, 1 changed, 1 unchanged\n")
    assert [row[3:] for row in stored(workspace, "forecasts")] == [(100, None, 7), (250, 3, 8), (300, None, None)]


def test_required_values_may_be_left_out_only_of_an_update(workspace):
    update = f"{KEY},base_import_mw\n{A},40\n"
    assert "needs the columns net_import_mw" in refusal(workspace, update)
    read(workspace, f"{KEY},net_import_mw\n{A},90\n")
    assert read(workspace, update)[0][3:5] == (90, 40)


def test_files_of_one_import_fill_their_own_columns_and_must_agree(workspace):
    load, wind = f"{KEY},load_mw\n{B},200\n{A},100\n", f"{KEY},wind_mw\n{A},7\n{B},8\n"
    message = refusal(workspace, zipped({"1.csv": load, "2.csv": load.replace("100", "101")}), "a.zip")
    assert "a.zip/2.csv, row 3: two values for one key: load_mw is 101.0 here and 100.0 in " in message
    assert "a.zip/1.csv, row 3; remove one, or import the files one after the other" in message
    assert read(workspace, zipped({"1.csv": load, "2.csv": wind, "3.csv": load}), "a.zip") == ROWS


def test_one_bad_file_in_a_folder_changes_nothing(workspace, capsys):
    read(workspace, CLEAN)
    before = {path: path.read_bytes() for path in workspace.rglob("*") if path.is_file()}
    save(workspace, CLEAN.replace("100", "111"), "folder/good.csv")
    folder = save(workspace, CLEAN.replace("200", "2OO"), "folder/later/bad.csv").parents[1]
    (folder / "loop").symlink_to(folder)
    code, out, error = command(capsys, "import", folder, "--workspace", workspace)
    assert (code, out) == (1, "")
    assert f"Error: {folder}/later/bad.csv, row 3: load_mw '2OO' is not a number" in error
    assert {path: path.read_bytes() for path in workspace.rglob("*") if path.is_file()} == before


def test_area_and_table_options(workspace):
    content = "interval_start,market,load_mw\n2025-04-01T07:00Z,fmm,5\n"
    assert read(workspace, content, area="Idaho Power")[0][0] == "IPCO"
    assert "the table prices needs the columns node" in refusal(workspace, content, table="prices")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--map", "Demand"), "--map takes THEIRS=OURS"),
        (("--map", "Demand=lode"), "There is no column 'lode'"),
        (("--date-order", "ymd"), "--date-order takes mdy or dmy"),
        (("--interval-minutes", "7"), "--interval-minutes takes 1 or 5 or 15 or 60"),
        (("--encoding", "zip"), "There is no encoding 'zip'"),
        (("--timezone", "Mars"), "There is no time zone 'Mars'"),
        (("absent.csv",), "absent.csv: there is no such file"),
    ],
)
def test_mistakes_on_the_command_line(workspace, capsys, arguments, cause):
    code, _, error = command(capsys, "import", save(workspace, CLEAN), *arguments, "--workspace", workspace)
    assert code == 1
    assert cause in error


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


def test_names_in_an_archive_decide_nothing_about_where_it_is_unpacked(workspace, tmp_path, monkeypatch):
    scratch = tmp_path / "deep" / "scratch"
    scratch.mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    assert read(workspace, zipped({"../../up.csv": CLEAN, f"{tmp_path}/absolute.csv": CLEAN}), "a.zip") == ROWS
    assert not list(tmp_path.rglob("*.csv"))
    assert not list(scratch.iterdir())


def test_nesting_limit(workspace):
    content = CLEAN.encode()
    for _ in range(limits.NESTING):
        content = zipped({"inner": content})
    assert "nested more than 4 deep" in refusal(workspace, gzip.compress(content), "a.gz")
    assert read(workspace, content, "a.zip") == ROWS


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        lambda content: zipped({"a.csv": content}),
        lambda content: zipped({f"{n}.gz": gzip.compress(content[:400_000]) for n in range(3)}),
        lambda content: zipped({"xl/workbook.xml": content}),
    ],
)
def test_unpacked_size_limit(workspace, monkeypatch, pack):
    monkeypatch.setattr(limits, "UNPACK_ALLOWANCE_BYTES", 10**6)
    assert "limit of 1 MB" in refusal(workspace, pack(b"0" * 2 * 10**6), "packed")


@pytest.mark.parametrize(
    ("limit", "value", "content", "cause"),
    [
        ("FILE_BYTES", 50, CLEAN, "is over the limit"),
        ("WHOLE_FILE_BYTES", 50, CLEAN.replace("200", "$200"), "row 3: is not plain"),
        ("FILES", 2, zipped(dict.fromkeys("abc", CLEAN)), "more than the limit of 2 files"),
        ("COLUMNS", 4, CLEAN.replace(",", ";"), "has over 4 columns"),
    ],
    ids=["file", "whole file", "files", "columns"],
)
def test_other_limits(workspace, monkeypatch, limit, value, content, cause):
    monkeypatch.setattr(limits, limit, value)
    assert cause in refusal(workspace, content)


def test_a_far_off_cell_is_refused_before_its_sheet_is_loaded(workspace):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ZZ100000"] = 1
    book.save(content := io.BytesIO())
    assert "a sheet spans more than 50,000,000 cells" in refusal(workspace, content.getvalue(), "a.xlsx")


@pytest.mark.parametrize("name", ["a.csv.gz", "nested.zip", "a.parquet"])
def test_a_download_that_was_cut_short(workspace, name):
    assert name in refusal(workspace, CONTAINERS[name]()[:-20], name)


def test_real_files_of_many_kinds_import_together_with_no_option(workspace, real_data):
    """The folders of daily files are left to their readers' tests."""
    others = ("README.md", "nyiso", "outlook-2021.zip")
    files = [path for path in (real_data / "data").iterdir() if path.name not in others]
    seen = preview(Workspace(workspace), files, Options())
    assert {table.table.name for table in seen.tables} == {
        "actuals",
        "forecasts",
        "gas_prices",
        "prices",
        "zone_forecasts",
    }


@pytest.mark.parametrize("capacities, warned", [((-50, -60, 0), True), ((50, 60, -1), False)])
def test_magnitudes_written_with_a_sign_are_pointed_out(workspace, tmp_path, capacities, warned):
    rows = [f"PNM,2025-04-01T0{hour}:00:00Z,fmm,-10,{mw}" for hour, mw in enumerate(capacities)]
    path = tmp_path / "transfers.csv"
    path.write_text("\n".join(["area,interval_start,market,net_import_mw,export_capacity_mw", *rows]))
    said = notes(rampwatch.import_files(path, workspace=workspace))
    assert ("Most values of export_capacity_mw are negative" in said) == warned
