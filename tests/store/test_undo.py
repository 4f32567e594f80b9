"""History, undo and the clean-up of files that nothing refers to."""

import hashlib
import io
import os
import random
import time

import pandas as pd
import pytest

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store import sweep
from rampwatch.engine.store.partitions import pieces_of
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.store.workspace import Workspace
from tests.stored import A, B, commit, contents, forecasts
from tests.support import command, store


def age(workspace):
    past = time.time() - sweep.GRACE_SECONDS - 60
    for path in workspace.rglob("*"):
        os.utime(path, (past, past))


def test_undo_restores_replaced_values_and_drops_added_rows(workspace):
    commit(workspace, {A: (1, None)})
    first = Workspace(workspace).snapshot().fingerprint(FORECASTS)
    commit(workspace, {A: (2, 5), B: (3, None), ("NEVP", A[1]): (4, None)})
    Workspace(workspace).undo([2])
    assert contents(workspace) == {A: (1, None)}
    data = Workspace(workspace).snapshot()
    assert (data.entities(FORECASTS), data.fingerprint(FORECASTS)) == (["AZPS"], first)


def test_undo_keeps_a_later_import_that_changed_nothing(workspace):
    commit(workspace, {A: (1, 5), B: (2, 6)})
    commit(workspace, {A: (1, None)})
    Workspace(workspace).undo([1])
    assert contents(workspace) == {A: (1, None)}


@pytest.mark.parametrize("seed", range(4))
def test_any_order_of_undoing_equals_never_importing(workspace, seed):
    chance = random.Random(seed)
    keys = [A, B, ("AZPS", "2025-05-02 07:00"), ("NEVP", A[1])]
    imports = {
        number: {key: (chance.choice([1, 2, None]), chance.choice([7, 8, None])) for key in chance.sample(keys, 3)}
        for number in range(1, 6)
    }
    for rows in imports.values():
        commit(workspace, rows)
    for number in chance.sample(sorted(imports), 5):
        age(workspace)  # So that each undo also sweeps away all that it may.
        Workspace(workspace).undo([number])
        del imports[number]
        expected = {}
        for rows in imports.values():
            for key, new in rows.items():
                expected[key] = tuple(n or o for n, o in zip(new, expected.get(key, (None, None)), strict=True))
        assert contents(workspace) == expected
    assert not Workspace(workspace).snapshot().tables


def test_two_pieces_for_one_partition_merge(workspace):
    pieces = [p for rows in ({A: (1, None)}, {A: (None, 2), B: (3, 4)}) for p in pieces_of(FORECASTS, forecasts(rows))]
    Workspace(workspace).commit(pieces, {})
    commit(workspace, {A: (9, 9)})
    Workspace(workspace).undo([2])
    assert contents(workspace) == {A: (1, 2), B: (3, 4)}


def test_history_and_undo_commands(workspace, capsys):
    store(workspace, forecasts({A: (1, 1)}))
    store(workspace, forecasts({A: (2, 1), B: (3, 1)}))
    assert command(capsys, "undo", "--workspace", workspace)[:2] == (0, "Undid import 2: upload.csv\n")
    assert contents(workspace) == {A: (1, 1)}
    listed = pd.read_csv(io.StringIO(command(capsys, "history", "--workspace", workspace)[1]))
    assert listed["undone"].notna().tolist() == [False, True]
    assert listed["sha256"][1] == hashlib.sha256((workspace.parent / "upload.csv").read_bytes()).hexdigest()
    assert listed["changes"][1] == "forecasts: 1 row added, 1 changed, 0 unchanged"
    for argument, message in [("2", "already undone"), ("7", "no import 7"), ("0", "no import 0"), ("x", "not the")]:
        code, _, error = command(capsys, "undo", "1", argument, "--workspace", workspace)
        assert code == 1 and message in error
    assert command(capsys, "undo", "1-9", "--workspace", workspace)[0] == 0
    assert "no import to undo" in command(capsys, "undo", "--workspace", workspace)[2]


def test_history_of_an_empty_workspace_is_a_header(workspace, capsys):
    assert command(capsys, "history", "--workspace", workspace)[1] == "import,time,file,sha256,changes,undone\n"
    assert not workspace.exists()


def test_the_simulated_market_cannot_be_undone(workspace):
    Workspace(workspace).commit(pieces_of(FORECASTS, forecasts({A: (1, 1)})), {}, "simulated")
    with pytest.raises(RampwatchError, match="simulated"):
        Workspace(workspace).undo([1])


def test_a_replaced_file_outlives_its_readers_and_is_then_removed(workspace):
    commit(workspace, {A: (1, None)})
    commit(workspace, {B: (2, None)})
    age(workspace)
    reader = Workspace(workspace).snapshot()
    (merged,) = reader.files(FORECASTS).paths
    foreign = merged.with_name("my-notes.parquet")
    foreign.write_text("not ours")
    commit(workspace, {A: (3, None)})
    assert contents(reader) == {A: (1, None), B: (2, None)}
    age(workspace)
    commit(workspace, {("NEVP", A[1]): (4, None)})
    assert not merged.exists() and foreign.exists()
    Workspace(workspace).undo([3, 4])
    assert contents(workspace) == {A: (1, None), B: (2, None)}


def test_a_damaged_history_file_stops_undo_and_clean_up_but_not_imports(workspace):
    commit(workspace, {A: (1, None)})
    (layer,) = Workspace(workspace).snapshot().files(FORECASTS).paths
    (listed,) = (workspace / "history").iterdir()
    commit(workspace, {A: (2, None)})
    listed.write_text("[]")
    age(workspace)
    commit(workspace, {B: (3, None)})
    assert layer.exists()
    with pytest.raises(RampwatchError, match=listed.name):
        Workspace(workspace).undo([2])
    assert contents(workspace) == {A: (2, None), B: (3, None)}
