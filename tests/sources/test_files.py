"""Containers, and the limits on what they may hold."""

import gzip
import hashlib
import io

import openpyxl
import pandas as pd
import pytest

from rampwatch.engine.sources.files import limits
from rampwatch.engine.store.workspace import Workspace
from tests.sources.saved import read, refusal
from tests.sources.two_rows import CLEAN, ROWS
from tests.support import PACIFIC, zipped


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
