"""Small helpers for tests."""

import sys

import pytest

import rampwatch
from rampwatch.cli import main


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
