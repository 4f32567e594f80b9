import io
import os
import socket
import subprocess
import sys
from datetime import date

import pandas as pd
import pytest

import rampwatch
from tests.forecasts import random_forecasts
from tests.support import command, store

PUBLISHED = ("dmm-2025-table-5-1", "--published")


@pytest.fixture
def filled(workspace, monkeypatch):
    store(workspace, random_forecasts("2025-01-01", "2025-02-28", hours=[18]))
    monkeypatch.setenv("RAMPWATCH_WORKSPACE", str(workspace))
    return workspace


def test_table_prints_csv_and_keeps_notes_apart(capsys, filled):
    code, out, err = command(capsys, "table", "uncertainty-requirements", "--area", "APS", "--from", "2025-02")
    rows = pd.read_csv(io.StringIO(out))
    assert code == 0 and "short sample" in err
    assert rows.loc[0, ["area", "interval_start", "source"]].tolist() == ["AZPS", "2025-02-02T01:00:00Z", "imported"]
    in_python = rampwatch.table("uncertainty-requirements", start="2025-02")
    assert rows["mosaic_up_mw"].tolist() == in_python["mosaic_up_mw"].tolist()


def test_months_without_data_give_the_header_and_a_reason(capsys, filled):
    code, out, err = command(capsys, "table", "uncertainty-performance", "--from", "2026-01")
    assert (code, out.count("\n"), out[:12]) == (0, 1, "area,method,")
    assert "Jan 2025 to Feb 2025" in err


@pytest.mark.parametrize(
    "arguments, said",
    [
        ("table uncertainty-band", "Did you mean uncertainty-bands"),
        ("table uncertainty-bands --area ATLANTIS", "no area 'ATLANTIS'"),
        ("table uncertainty-bands --from 2025-13", "YYYY-MM"),
        ("table uncertainty-bands --from 2025-03 --to 2025-01", "is after"),
        ("table uncertainty-bands --set rules=2020", "2024-08-14"),
        ("table uncertainty-bands --set colour=red", "no setting 'colour'"),
        ("table uncertainty-bands --set rules", "KEY=VALUE"),
        ("table uncertainty-bands --published", "print no figures"),
        ("table uncertainty-market-difference", "needs the table rse_inputs"),
        ("chart uncertainty-bands --output bands.bmp", ".png, .svg, .pdf or .html"),
        ("chart uncertainty-bands --output no/such/folder.html", "No such file"),
        ("table uncertainty-bands --published --simulated", "not both"),
        ("table uncertainty-bands --workspace no-such-folder", "There is no workspace at"),
        ("import no-such-file.csv", "no-such-file.csv"),
    ],
)
def test_a_mistake_gets_one_message(capsys, filled, arguments, said):
    code, out, err = command(capsys, *arguments.split())
    assert (code, out) == (1, "")
    assert said in err and "Traceback" not in err


@pytest.mark.parametrize(
    "call, said",
    [
        (lambda: rampwatch.table("uncertainty-bands", start=date(2025, 1, 1)), "YYYY-MM"),
        (lambda: rampwatch.table("uncertainty-bands", start=202501), "YYYY-MM"),
        (lambda: rampwatch.table("uncertainty-bands", settings="rules=histogram"), "as a dict"),
        (lambda: rampwatch.import_files(["a.csv"]), "not a list"),
        (lambda: rampwatch.import_files(pd.DataFrame()), "not a DataFrame"),
    ],
)
def test_a_mistake_in_python_is_one_of_our_errors(filled, call, said):
    with pytest.raises(rampwatch.RampwatchError, match=said):
        call()


def test_areas_may_have_commas_between_them():
    rows = rampwatch.table("dmm-2025-table-5-1", areas="PNM, Idaho Power", published=True)
    assert list(rows["area"]) == ["IPCO", "PNM"]


def test_the_simulated_market_stays_in_reach_after_an_import(capsys, filled):
    code, out, err = command(capsys, "table", "conformance-summary", "--simulated", "--from", "2025-06")
    assert code == 0 and "Simulated data" in err
    assert set(pd.read_csv(io.StringIO(out))["source"]) == {"simulated"}


def test_a_port_in_use_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as held:
        code, _, err = command(capsys, "serve", "--port", held.getsockname()[1])
    assert code == 1 and "it is in use" in err


def test_list_says_whose_data_is_there(capsys, filled):
    lines = {line.split()[0]: line for line in command(capsys, "list")[1].splitlines()}
    assert "ready" in lines["uncertainty-bands"]
    assert "needs rse_inputs" in lines["uncertainty-market-difference"]


def test_clearing_the_cache_keeps_the_data(capsys, filled):
    before = command(capsys, "table", "uncertainty-bands")[1]
    assert "Dropped 2 cached results" in command(capsys, "clear-cache")[1]
    assert "Dropped 0 cached results" in command(capsys, "clear-cache")[1]
    fresh = subprocess.run(
        [sys.executable, "-m", "rampwatch", "table", "uncertainty-bands"], capture_output=True, text=True
    )
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(fresh.stdout)), pd.read_csv(io.StringIO(before)))


def test_simulated_data_never_joins_imported_data(capsys, filled):
    code, _, err = command(capsys, "demo")
    assert code == 1 and "must not mix" in err


def test_chart_writes_images(capsys, chromium, tmp_path):
    for kind, mark in (("png", b"\x89PNG"), ("svg", b"Q2 2025 report, Table 5.1"), ("pdf", b"%PDF")):
        assert command(capsys, "chart", *PUBLISHED, "--output", tmp_path / f"chart.{kind}")[0] == 0
        assert mark in (tmp_path / f"chart.{kind}").read_bytes()


def test_without_chrome_images_say_how_to_get_it_and_html_works(capsys, monkeypatch, tmp_path):
    monkeypatch.setenv("BROWSER_PATH", os.fspath(tmp_path / "no-chrome"))
    code, _, err = command(capsys, "chart", *PUBLISHED, "--output", tmp_path / "chart.png")
    assert code == 1 and "kaleido_get_chrome" in err
    assert command(capsys, "chart", *PUBLISHED, "--output", tmp_path / "chart.html")[0] == 0
    assert "Table 5.1" in (tmp_path / "chart.html").read_text()
