"""The manifest: when it is lost, when it is large, and older and newer formats."""

import json
import shutil
from pathlib import Path

import pytest

import rampwatch
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store import manifest, places
from rampwatch.engine.store.snapshot import Partition, Snapshot
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.store.workspace import Workspace
from tests.stored import NEW, OLD, A, B, commit, contents, forecasts, total_load
from tests.support import command, store


@pytest.mark.parametrize("damage", [lambda path: path.write_text(path.read_text()[:50]), Path.unlink])
def test_a_lost_manifest_is_not_taken_for_an_empty_workspace(workspace, damage):
    commit(workspace, NEW)
    damage(workspace / places.MANIFEST)
    with pytest.raises(RampwatchError, match=f"Copy {manifest.SPARE}"):
        commit(workspace, OLD)
    shutil.copy(workspace / manifest.SPARE, workspace / places.MANIFEST)
    assert contents(workspace) == NEW


@pytest.mark.parametrize(
    "arguments",
    [
        "import upload.csv",
        "undo",
        "history",
        "demo",
        "clear-cache",
        "list",
        "fetch load --from 2025-04-01 --to 2025-04-01",
    ],
)
def test_a_newer_format_is_refused_untouched(workspace, capsys, monkeypatch, arguments):
    store(workspace, forecasts(NEW))
    total_load(workspace)
    (workspace / ".lock").unlink(missing_ok=True)
    (workspace / places.MANIFEST).write_text(json.dumps({"format": manifest.FORMAT + 1, "tables": "changed"}))
    before = {path: path.stat().st_mtime_ns for path in [workspace, *workspace.rglob("*")]}
    monkeypatch.chdir(workspace.parent)
    code, _, error = command(capsys, *arguments.split(), "--workspace", workspace)
    assert code == 1 and "Upgrade rampwatch" in error
    assert {path: path.stat().st_mtime_ns for path in [workspace, *workspace.rglob("*")]} == before


def test_a_workspace_of_format_1_still_opens(workspace):
    """Never regenerate this folder. It holds OLD, then INCOMING, then an import that was undone."""
    shutil.copytree(Path(__file__).with_name("format-1"), workspace)
    data = Workspace(workspace).snapshot()
    assert contents(data) == NEW
    assert data.filled(FORECASTS, "AZPS") == {"load_mw", "solar_mw"}
    assert [entry["number"] for entry in data.imports] == [1, 2] and len(data.history) == 3
    days = rampwatch.table("data-coverage", workspace=workspace)
    assert days["rows"].tolist() == [2, 1]
    commit(workspace, {B: (9, None)})
    Workspace(workspace).undo([2])
    assert contents(workspace) == {A: (1, None), B: (9, None)}


def test_the_manifest_stays_small_at_30000_partitions(workspace):
    columns = tuple(f"a_long_column_name_{number}" for number in range(18))
    months = {f"{2000 + n // 12}-{n % 12 + 1:02d}": Partition(f"{n:032x}", 8928, columns) for n in range(100)}
    tables = {"rse_inputs": {f"AREA{n}": months for n in range(300)} | {"ODD": {"2025-01": Partition("0", 1, ("x",))}}}
    manifest.write(Snapshot(workspace, "imported", tables=tables))
    assert (workspace / places.MANIFEST).stat().st_size < 2_000_000
    assert Workspace(workspace).snapshot().tables == tables
