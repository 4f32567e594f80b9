"""The result cache may be damaged, refused or replaced, and no result changes."""

import errno
import os
import shutil

import pandas as pd
import pytest

from rampwatch.engine.store import cache, duck
from tests.stored import DAMAGE, NEW, commit, total_load


def replace_by_file(folder):
    shutil.rmtree(folder)
    folder.write_text("in the way")


@pytest.mark.parametrize(
    "damage",
    [
        *DAMAGE,
        lambda path: (path.unlink(), path.mkdir()),
        lambda path: replace_by_file(path.parent),
        lambda path: replace_by_file(path.parents[2]),
    ],
)
def test_a_damaged_cache_rebuilds_itself(workspace, damage):
    commit(workspace, NEW)
    assert total_load(workspace) == 9
    damage(next((workspace / "result-cache").rglob("*.parquet")))
    assert total_load(workspace) == 9


def test_results_are_shown_where_the_cache_cannot_be_written(workspace, monkeypatch):
    commit(workspace, NEW)
    write = cache.write_atomically

    def refusing(path, content, **options):
        if workspace in path.parents:
            raise OSError(errno.EROFS, "Read-only file system")
        write(path, content, **options)

    monkeypatch.setattr(cache, "write_atomically", refusing)
    assert total_load(workspace) == 9 and not (workspace / "result-cache").exists()


def test_a_replaced_result_is_dropped_once_no_page_can_be_reading_it(workspace):
    folder, frame = cache.slot(workspace, "result", "slot"), pd.DataFrame({"mw": [1]})
    first, second = cache.put(folder, "first", frame), cache.put(folder, "second", frame)
    assert first.exists()
    os.utime(first, (1000, 1000))
    os.utime(second, (2000, 2000))
    third = cache.put(folder, "third", frame)
    assert set(folder.iterdir()) == {second, third}


def test_files_with_other_columns_or_types_are_matched_by_name(tmp_path):
    parts = [{"a": [1], "b": [None]}, {"b": ["x"], "a": [2.5], "c": [True]}]
    paths = [cache.put(tmp_path / str(k), "inputs", pd.DataFrame(part)) for k, part in enumerate(parts)]
    rows = duck.query_arrow("FROM f ORDER BY a", f=duck.Files(paths, {})).to_pylist()
    assert rows == [{"a": 1, "b": None, "c": None}, {"a": 2.5, "b": "x", "c": True}]
