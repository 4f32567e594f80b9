"""An import is all or nothing, whatever happens to the process, the disk or the files."""

import errno
import itertools
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store import places
from rampwatch.engine.store.partitions import pieces_of
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.store.workspace import Workspace
from tests.stored import DAMAGE, INCOMING, NEW, OLD, A, C, commit, contents, forecasts, total_load
from tests.support import command

# Forks a child for each step, in which the process is killed just before its nth call that writes.
KILL_AT_EACH_STEP = """
import itertools, os, shutil, signal, sys
from pathlib import Path
from rampwatch.engine.store.workspace import Workspace
from tests.stored import commit

start, action = Path(sys.argv[1]), sys.argv[2]
for step in itertools.count(1):
    root = shutil.copytree(start, start.with_name(f"killed-{step:03d}"))
    if (child := os.fork()) == 0:
        calls = itertools.count(1)

        def deadly(function):
            def call(*arguments, **options):
                if next(calls) == step:
                    os.kill(os.getpid(), signal.SIGKILL)
                return function(*arguments, **options)
            return call

        os.fsync, os.replace, os.utime, Path.mkdir = map(deadly, (os.fsync, os.replace, os.utime, Path.mkdir))
        eval(action)
        os._exit(0)
    status = os.waitpid(child, 0)[1]
    if not os.WIFSIGNALED(status):
        sys.exit(os.WEXITSTATUS(status))
"""


def listing(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file() and path.name != ".lock"}


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.parametrize(
    ("earlier", "action", "before", "after"),
    [
        ([], f"commit(root, {OLD})", {}, OLD),
        ([OLD], f"commit(root, {INCOMING})", OLD, NEW),
        ([OLD, INCOMING], "Workspace(root).undo([1])", NEW, INCOMING),
    ],
    ids=["first import", "later import", "undo"],
)
def test_a_kill_at_each_write_step_leaves_all_or_nothing(workspace, earlier, action, before, after):
    workspace.mkdir()
    for rows in earlier:
        commit(workspace, rows)
    script = [sys.executable, "-c", KILL_AT_EACH_STEP, workspace, action]
    subprocess.run(script, check=True, cwd=Path(__file__).parents[2], env=os.environ | {"RAMPWATCH_THREADS": "1"})
    killed = sorted(workspace.parent.glob("killed-*"))
    found = [contents(root) for root in killed]
    assert len(killed) > 8
    assert [state for state, _ in itertools.groupby(found)] == [before, after]
    for root, state in zip(killed, found, strict=True):
        commit(root, {C: (7, 8)})  # The lock is free, and leftovers are cleared.
        assert contents(root) == state | {C: (7, 8)}
        assert not list(root.rglob("*.tmp"))


def test_a_full_disk_at_each_write_step_changes_nothing(workspace, monkeypatch):
    commit(workspace, OLD)
    before, fsync = listing(workspace), os.fsync
    for step in itertools.count(1):

        def filling(descriptor, calls=itertools.count(1), step=step):  # noqa: B008
            if next(calls) >= step and not os.path.isdir(descriptor):  # noqa: PTH112
                raise OSError(errno.ENOSPC, "No space left on device")
            fsync(descriptor)

        monkeypatch.setattr(os, "fsync", filling)
        try:
            commit(workspace, INCOMING)
            break
        except RampwatchError as error:
            assert "disk is full" in str(error)
            assert listing(workspace) == before
    assert step > 5 and contents(workspace) == NEW


@pytest.mark.parametrize("failure", [RampwatchError, KeyboardInterrupt])
def test_a_failure_midway_removes_what_was_written(workspace, failure):
    commit(workspace, OLD)
    before = listing(workspace)

    def pieces():
        for number in range(20):
            yield from pieces_of(FORECASTS, forecasts({(f"AREA{number}", A[1]): (1, 1)} | OLD))
        raise failure

    with pytest.raises(failure):
        Workspace(workspace).commit(pieces(), {})
    assert listing(workspace) == before


def test_files_and_folders_reach_the_disk_before_the_manifest(workspace, monkeypatch):
    synced, fsync = [], os.fsync
    monkeypatch.setattr(os, "fsync", lambda fd: (synced.append(os.fstat(fd).st_ino), fsync(fd)))
    commit(workspace, OLD)
    switch = synced.index((workspace / places.MANIFEST).stat().st_ino)
    needed = [workspace / "data", workspace / "history", *workspace.glob("*/**/*")]
    assert {path.stat().st_ino for path in needed} <= set(synced[:switch])
    assert workspace.stat().st_ino in synced[switch:]


def test_two_imports_at_once_both_arrive(workspace):
    """Each process adds its own column to the same partition, 15 times, from a common start."""
    script = """
import sys
from pathlib import Path
from tests.stored import commit
print("ready", flush=True)
sys.stdin.read()
for hour in range(8, 23):
    commit(Path(sys.argv[1]), {("AZPS", f"2025-04-01 {hour:02d}:00"): eval(sys.argv[2])})
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": Path(__file__).parents[2]}
    processes = [subprocess.Popen([sys.executable, "-c", script, workspace, v], **pipes) for v in ("1,None", "None,2")]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        process.stdin.close()
    assert [process.wait() for process in processes] == [0, 0]
    assert list(contents(workspace).values()) == [(1, 2)] * 15
    assert len(Workspace(workspace).snapshot().imports) == 30


def test_readers_never_see_part_of_an_import(workspace):
    """Every import moves load between two partitions, and keeps the total at 100."""
    commit(workspace, {A: (0, None), C: (100, None)})
    seen, finished = [], threading.Event()

    def read():
        while not finished.is_set():
            try:
                seen.append(total_load(workspace))
            except Exception as error:
                seen.append(error)

    readers = [threading.Thread(target=read) for _ in range(2)]
    for reader in readers:
        reader.start()
    try:
        for step in range(1, 13):
            commit(workspace, {A: (step, None), C: (100 - step, None)})
        Workspace(workspace).undo(range(5, 14))
    finally:
        finished.set()
        for reader in readers:
            reader.join()
    assert set(seen) == {100}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("imports", [[NEW], [OLD, INCOMING]])
def test_a_damaged_data_file_is_named_and_mended_by_importing_again(workspace, capsys, damage, imports):
    for rows in imports:
        commit(workspace, rows)
    (path,) = Workspace(workspace).snapshot().files(FORECASTS, ["AZPS"]).paths
    damage(path)
    code, _, error = command(capsys, "table", "uncertainty-requirements", "--workspace", workspace)
    assert code == 1 and f"{path} (forecasts, AZPS, 2025-04) is damaged" in error
    commit(workspace, imports[-1])
    assert contents(workspace) == NEW
