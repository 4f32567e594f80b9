"""`table` answers a repeated question without loading the libraries, and streams a long one."""

import io
import subprocess
import sys

import pandas as pd
import pytest

import rampwatch
from rampwatch.cli import printouts
from rampwatch.engine.exhibits.core.export import to_csv
from tests.sufficiency import inputs, random_tables
from tests.support import command, store

LOADED = """
import sys
from rampwatch.cli import main
try:
    main()
finally:
    print(sorted({"pandas", "duckdb", "plotly"} & set(sys.modules)), file=sys.stderr)
"""


def without_progress(said):
    return "".join(line for line in said.splitlines(keepends=True) if not line.endswith("...\n"))


@pytest.fixture
def ask(capsys, workspace):
    store(workspace, inputs(ramp_up_mw=[100, 500, 500, 500]))

    def failures(*more):
        code, out, err = command(capsys, "table", "failure-frequency", "--workspace", workspace, *more)
        assert code == 0, err
        return pd.read_csv(io.StringIO(out))["failed_intervals"].sum(), out, without_progress(err)

    return failures


def test_a_repeat_prints_the_same_and_loads_no_library(ask, workspace):
    failed, out, err = ask()
    arguments = [sys.executable, "-c", LOADED, "table", "failure-frequency", "--workspace", workspace]
    again = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert failed == 1 and "Incomplete data" in err
    assert (again.stdout, again.stderr) == (out, f"{err}[]\n")


def test_new_data_and_other_settings_are_answered_anew(ask, workspace):
    ask()
    store(workspace, inputs(ramp_up_mw=[100, 100, 500, 500]))
    assert ask()[0] == 2
    assert ask("--set", "net_of_tolerance=true")[1] != ask()[1]


def test_a_new_version_of_rampwatch_finds_nothing_kept(ask, workspace, monkeypatch):
    ask()
    question = "failure-frequency", None, None, None, None, False, False
    assert printouts.find(question, workspace, False)
    monkeypatch.setattr(printouts, "code_version", lambda: "later")
    assert printouts.find(question, workspace, False) is None


@pytest.mark.parametrize("damage", [lambda text: text.replace("AZPS", "PACE"), lambda text: text[:50], lambda _: "7"])
def test_a_damaged_printout_is_not_printed(ask, workspace, damage):
    first = ask()
    (kept,) = (workspace / "result-cache" / "printouts").iterdir()
    kept.write_text(damage(kept.read_text()))
    assert ask() == first


def test_a_damaged_data_file_is_still_named(ask, workspace, capsys):
    ask()
    (stored,) = (workspace / "data" / "rse_inputs").iterdir()
    stored.write_bytes(b"not Parquet")
    code, out, err = command(capsys, "table", "failure-frequency", "--workspace", workspace)
    assert (code, out) == (1, "") and stored.name in err


def test_results_printed_in_parts_are_those_of_the_whole(capsys, workspace):
    for first in ("2025-01-31", "2025-06-30"):  # Two areas and seven months, of which three are empty.
        for rows in random_tables(first, 2, seed=3):
            store(workspace, rows)
    code, out, err = command(capsys, "table", "test-results", "--workspace", workspace)
    whole = rampwatch.table("test-results", workspace=workspace)
    assert (code, whole["area"].nunique()) == (0, 2) and out == to_csv(whole)
    assert without_progress(err).splitlines() == whole.attrs["notes"]
