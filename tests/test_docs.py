"""The manual's commands run, its links lead somewhere, and its generated pages are current."""

import io
import re
import shlex
import zipfile
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import pandas as pd
import pytest

import rampwatch
from docs import generate
from rampwatch.engine.exhibits.core.catalogue import find_exhibit
from rampwatch.engine.store.workspace import Workspace
from tests.dashboard import serve
from tests.services import balance_file
from tests.support import command, store

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = [
    (page.name, language, text)
    for page in PAGES
    for language, text in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
]
COMMANDS = [
    shlex.split(match, comments=True)
    for _, _, text in BLOCKS
    for match in re.findall(r"^(?:[A-Z_]+=\S+ )?rampwatch (.*)", text, re.M)
]
READING = ("list", "table", "chart", "report", "export")
PUBLIC = ("fetch", "sync", "doctor")
ROW = pd.DataFrame({"area": ["CISO"], "interval_start": "2025-04-01T07:00:00Z", "market": "rtd", "load_mw": 1.0})


def commands(*names):
    return pytest.mark.parametrize("words", [words for words in COMMANDS if words[0] in names], ids=" ".join)


@pytest.fixture(autouse=True)
def in_scratch_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def test_every_command_is_of_a_kind_that_is_run():
    assert {words[0] for words in COMMANDS} == {*READING, *PUBLIC, "template", "dictionary", "import", "undo", "serve"}


@pytest.fixture
def tried(capsys, simulated):
    """Runs an example as the reference says to try it. Gives what it printed, or else the file that it wrote."""

    def run(words):
        code, out, err = command(
            capsys, *words, *([] if {"--published", "--simulated"} & set(words) else ["--simulated"])
        )
        assert code == 0, err
        return Path(words[words.index("--output") + 1]) if "--output" in words else out

    return run


def has_figures(csv, exhibit):
    return pd.read_csv(io.StringIO(csv))[list(find_exhibit(exhibit).values)].notna().any(axis=None)


@commands("table")
def test_tables(tried, words):
    assert has_figures(tried(words), words[1])


def test_a_header_alone_is_no_answer(tried):
    assert not has_figures(tried(["table", "aet-summary", "--published", "--to", "2020-01"]), "aet-summary")


@commands("chart")
def test_charts(chromium, tried, words):
    """A chart without rows is refused, so one that is written has some."""
    path = tried(words)
    assert path.read_bytes().startswith({".png": b"\x89PNG", ".svg": b"<svg"}[path.suffix])


@commands("report")
def test_reports(tried, words):
    path = tried(words)
    if path.suffix == ".xlsx":
        sheets = pd.read_excel(path, sheet_name=None, engine="openpyxl")
        assert len(sheets) > 1 and all(len(sheet) for sheet in sheets.values())
    else:
        text = path.read_text(encoding="utf-8")
        assert "<figure" in text and "There is no data for this section" not in text


@commands("list")
def test_lists(tried, words):
    exhibit = find_exhibit(words[1])
    out = tried(words)
    assert exhibit.title in out and all(setting.name in out for setting in exhibit.settings)


@commands("export")
def test_exports(tried, words):
    assert set(pd.read_parquet(tried(words))["area"]) == {words[words.index("--area") + 1]}


@commands("template", "dictionary")
def test_commands_that_describe_a_table(capsys, words):
    code, out, _ = command(capsys, *words)
    assert code == 0 and "interval_start" in out


def test_the_example_records_give_the_stated_answers(workspace):
    for number, text in enumerate(text for page, language, text in BLOCKS if language == "csv"):
        Path(f"{number}.csv").write_text(text)
        rampwatch.import_files(f"{number}.csv", workspace=workspace)
    assert rampwatch.table("failed-intervals", workspace=workspace)["shortfall_mw"].tolist() == [80]
    found = rampwatch.table("aet-summary", workspace=workspace).iloc[0]
    assert [found["added_mwh"], found["cost_usd"]] == pytest.approx([110 / 12, 10_000])


@commands("import")
def test_imports(capsys, workspace, words):
    """With a stand-in of each file's kind; the publishers' layouts have tests of their own."""
    rows = ROW
    if "--map" in words:
        rows = ROW.rename(columns={"area": "Utility", "load_mw": "Demand", "interval_start": "Stamp"})
    for name in words[1 : words.index("--map") if "--map" in words else None]:
        if name.endswith(".zip"):
            with zipfile.ZipFile(name, "w") as archive:
                archive.writestr("rows.csv", rows.to_csv(index=False))
        elif name.endswith(".xlsx"):
            rows.to_excel(name, index=False)
        else:
            path = Path(name, "rows.csv") if name.endswith("/") else Path(name)
            path.parent.mkdir(exist_ok=True)
            rows.to_csv(path, index=False)
    assert "1 row added" in command(capsys, *words, "--workspace", workspace)[1]


@commands("fetch")
def test_fetches(capsys, services, workspace, words):
    services.eia["EIA930_BALANCE_2025_Jan_Jun.csv"] = balance_file("2025-04-01", "2025-04-02", ["PJM"])
    assert "rows added" in command(capsys, *words, "--workspace", workspace)[1]


@commands("sync", "doctor")
def test_sync_and_doctor(capsys, services, workspace, words):
    """A command that names no report is kept to one, for speed."""
    only = [] if "--only" in words else ["--only", "gas-prices"]
    code, out, _ = command(capsys, *words, *only, "--workspace", workspace)
    assert code == 0 and ("arrived" in out or "columns fit" in out)


@commands("undo")
def test_undo(capsys, workspace, words):
    for load in range(12):
        store(workspace, ROW.assign(load_mw=load))
    code, out, _ = command(capsys, *words, "--workspace", workspace)
    assert code == 0 and "Undid import" in out
    assert len(Workspace(workspace).snapshot().imports) < 12


@commands("serve")
def test_serve(words):
    """On a free port in place of the one shown."""
    port = words.index("--port")
    with (
        serve(*words[1:port], *words[port + 2 :], cwd=ROOT) as address,
        closing(HTTPConnection(address.removeprefix("http://"), timeout=60)) as connection,
    ):
        connection.request("GET", "/")
        reply = connection.getresponse()
        assert reply.status == 200 and b"<html" in reply.read()


def test_the_python_example(simulated):
    (example,) = [text for page, language, text in BLOCKS if (page, language) == ("reference.md", "python")]
    exec(example, {})
    assert "Simulated" in Path("bands.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings], name


@pytest.mark.parametrize("name", generate.PAGES)
def test_generated_pages_are_current(name):
    assert (ROOT / "docs" / name).read_text(encoding="utf-8") == generate.PAGES[name](), "run python -m docs.generate"
