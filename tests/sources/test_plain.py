"""The streaming path for plain files gives the same rows, notes and refusals as the general one."""

import numpy as np
import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.sources import spill, staging
from rampwatch.engine.sources.own_layout import general as own_layout
from rampwatch.engine.sources.own_layout import plain
from rampwatch.engine.store.workspace import Workspace
from tests.sources.saved import save
from tests.support import stored_rows


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(plain, "BLOCK_BYTES", 4000)
    monkeypatch.setattr(plain, "BLOCK_ROWS", 70)
    monkeypatch.setattr(staging, "_ROWS_PER_CHECK", 150)
    monkeypatch.setattr(spill, "MEMORY_BYTES", 12_000)


def forecasts():
    """Shuffled, over a month's end, with gaps and a duplicate."""
    random = np.random.default_rng(3)
    starts = pd.date_range("2025-03-31", periods=200, freq="15min", tz="UTC")
    rows = pd.MultiIndex.from_product([["BPA", "NYIS"], starts], names=["area", "interval_start"]).to_frame(index=False)
    rows = rows.assign(market="FMM", load_mw=random.normal(900, 300, 400), remark="a, b")
    rows["wind_mw"] = pd.Series(random.uniform(0, 50, 400).round(1), dtype="float32").where(random.random(400) < 0.8)
    return pd.concat([rows, rows[:1]]).sample(frac=1, random_state=1).reset_index(drop=True)


def outcome(workspace, path):
    try:
        summary = rampwatch.import_files(path, workspace=workspace)
    except RampwatchError as error:
        return str(error)
    return summary.to_numpy().tolist(), sorted(summary.attrs["notes"]), Workspace(workspace).snapshot().tables


def both_ways(tmp_path, monkeypatch, content, *, streams):
    def not_plain(*_):
        raise plain.NotPlainError

    path = save(tmp_path / "any", content)
    with monkeypatch.context() as patch:
        if streams:
            patch.setattr(own_layout, "read", lambda *_: pytest.fail("The file was not streamed"))
        streamed = outcome(tmp_path / "streamed", path)
    monkeypatch.setattr(plain, "layout_of", not_plain)
    assert streamed == outcome(tmp_path / "general", path)
    return streamed


def with_cell(column, value):
    rows = forecasts()
    rows.loc[350, column] = value
    return rows


SAVES = {"csv": lambda rows: rows.to_csv(index=False), "parquet": lambda rows: rows.to_parquet()}


@pytest.mark.parametrize("kind", SAVES)
@pytest.mark.parametrize("table", ["forecasts", "actuals"])
def test_same_stored_bytes(tmp_path, monkeypatch, kind, table):
    rows = forecasts() if table == "forecasts" else forecasts().drop(columns="market")
    summary, _, _ = both_ways(tmp_path, monkeypatch, SAVES[kind](rows), streams=True)
    assert summary == [[table, 400, 400, 0]]


@pytest.mark.parametrize("kind", SAVES)
@pytest.mark.parametrize(
    ("column", "value", "streams", "cause"),
    [
        ("interval_start", pd.Timestamp("2025-04-01 00:01Z"), True, "row 352: interval_start is off"),
        ("interval_start", pd.Timestamp("2025-04-01 00:00Z"), True, "two values for one key"),
        ("load_mw", np.inf, False, "row 352: load_mw 'inf' is not a number"),
        ("market", "dam", False, "row 352: market 'dam'"),
        ("area", None, False, "row 352: area is empty"),
    ],
)
def test_same_refusal(tmp_path, monkeypatch, kind, column, value, streams, cause):
    assert cause in both_ways(tmp_path, monkeypatch, SAVES[kind](with_cell(column, value)), streams=streams)


def test_blank_lines_count_as_rows(tmp_path, monkeypatch):
    content = with_cell("interval_start", pd.Timestamp("2025-04-01 00:01Z")).to_csv(index=False)
    assert "row 355: " in both_ways(tmp_path, monkeypatch, content.replace("\n", "\n\n", 3) + "\n", streams=True)


def test_a_late_decimal_comma_changes_how_earlier_rows_are_read(tmp_path, monkeypatch):
    rows = forecasts().assign(load_mw="1.250", wind_mw="")
    rows.loc[350, "wind_mw"] = "2,5"
    summary, _, _ = both_ways(tmp_path, monkeypatch, rows.to_csv(index=False), streams=False)
    assert summary == [["forecasts", 400, 400, 0]]
    assert set(stored_rows(tmp_path / "streamed", "forecasts")["load_mw"]) == {1250}
