"""Small helpers for tests."""

import io
import sys
import zipfile

import pandas as pd
import pytest

import rampwatch
from rampwatch.cli import main
from rampwatch.engine.store import duck
from rampwatch.engine.store.schema import find_table
from rampwatch.engine.store.workspace import Workspace

PACIFIC = "America/Los_Angeles"


def store(workspace, frame, table=None):
    """Import a frame through a CSV file, as a user would."""
    path = workspace.parent / "upload.csv"
    frame.to_csv(path, index=False)
    return rampwatch.import_files(path, table=table, workspace=workspace)


def command(capsys, *arguments):
    """Run the command line in this process. Returns exit code, standard output and standard error."""
    capsys.readouterr()
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as ended:
        patch.setattr(sys, "argv", ["rampwatch", *map(str, arguments)])
        main()
    return (ended.value.code or 0, *capsys.readouterr())


def stored_rows(workspace, name, order="interval_start"):
    """What the workspace holds in one table."""
    return duck.query(f"FROM t ORDER BY {order}", t=Workspace(workspace).snapshot().files(find_table(name)))


def table(exhibit, workspace, start=None, end=None, **settings):
    return rampwatch.table(exhibit, workspace=workspace, start=start, end=end, settings=settings)


def notes(rows):
    return " ".join(rows.attrs["notes"])


def all_missing(values):
    """Unlike `isna().all()`, false where there is no row or no column to be missing."""
    return values.size > 0 and values.isna().all(axis=None)


def listed(values):
    """With None for whatever is missing."""
    return [None if pd.isna(value) else value for value in values]


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def scope(exhibit, workspace, **options):
    """The line under a chart's title that names its areas and period."""
    return rampwatch.chart(exhibit, workspace=workspace, **options).layout.title.subtitle.text.split("<br>")[0]
