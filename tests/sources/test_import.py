"""What an import stores, replaces and refuses."""

import pytest

import rampwatch
from rampwatch.engine.sources.importer import preview
from rampwatch.engine.sources.reader import Options
from rampwatch.engine.store.schema import all_tables
from rampwatch.engine.store.workspace import Workspace
from tests.sources.saved import read, refusal, save, stored
from tests.sources.two_rows import CLEAN, KEY, ROWS, A, B
from tests.support import command, notes, zipped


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
    if table == "areas":
        cells = ["X", "A", "UTC"]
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
