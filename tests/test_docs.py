"""The manual's commands run, its links lead somewhere, and its generated pages are current."""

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
READING = ("list", "table", "chart", "report")
PUBLIC = ("fetch", "sync", "doctor")
ROW = pd.DataFrame({"area": ["CISO"], "interval_start": "2025-04-01T07:00:00Z", "market": "rtd", "load_mw": 1.0})


def commands(*names):
    return pytest.mark.parametrize("words", [words for words in COMMANDS if words[0] in names], ids=" ".join)


@pytest.fixture(autouse=True)
def in_scratch_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def test_every_command_is_of_a_kind_that_is_run():
    assert {words[0] for words in COMMANDS} == {*READING, *PUBLIC, "template", "dictionary", "import", "undo", "serve"}


@commands(*READING)
def test_commands_that_read(capsys, chromium, simulated, words):
    code, out, err = command(capsys, *words, "--workspace", simulated())
    assert code == 0, err
    assert Path(words[words.index("--output") + 1]).stat().st_size if "--output" in words else out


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


def test_the_python_example():
    (example,) = [text for page, language, text in BLOCKS if (page, language) == ("reference.md", "python")]
    exec(example, {})
    assert "Simulated" in Path("bands.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("name", generate.PAGES)
def test_generated_pages_are_current(name):
    assert (ROOT / "docs" / name).read_text(encoding="utf-8") == generate.PAGES[name](), "run python -m docs.generate"
