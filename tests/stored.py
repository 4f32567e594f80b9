"""Tiny forecasts for tests of the workspace, as {(area, UTC time): (load, solar)}."""

from pathlib import Path

import pandas as pd

from rampwatch.engine.store import duck
from rampwatch.engine.store.partitions import pieces_of
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.store.workspace import Workspace


def forecasts(rows):
    frame = pd.DataFrame([(*k, *v) for k, v in rows.items()], columns=["area", "time", "load_mw", "solar_mw"])
    frame["interval_start"] = pd.to_datetime(frame.pop("time"), utc=True)
    return frame.astype({"load_mw": float, "solar_mw": float}).assign(market="rtd")


def commit(workspace, rows):
    return Workspace(workspace).commit(pieces_of(FORECASTS, forecasts(rows)), {})


def contents(source):
    """Of a workspace's folder or a snapshot."""
    data = Workspace(source).snapshot() if isinstance(source, Path) else source
    query = "SELECT area, strftime(interval_start, '%Y-%m-%d %H:%M') AS time, load_mw, solar_mw FROM f"
    rows = duck.query_arrow(query, f=data.files(FORECASTS)).to_pylist()
    return {(row["area"], row["time"]): (row["load_mw"], row["solar_mw"]) for row in rows}
