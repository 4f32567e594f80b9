"""Tiny forecasts for tests of the workspace, as {(area, UTC time): (load, solar)}."""

from pathlib import Path

import pandas as pd

from rampwatch.engine.results.view import Result, View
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


A, B, C = ("AZPS", "2025-04-01 07:00"), ("AZPS", "2025-04-01 07:05"), ("NEVP", "2025-05-01 07:00")
OLD = {A: (1, None)}
INCOMING = {A: (None, 2), B: (3, 4), C: (5, 6)}
NEW = {A: (1, 2), B: (3, 4), C: (5, 6)}
TOTAL_LOAD = Result(
    "total-load",
    "Adding up",
    inputs=lambda view: view.fingerprint(FORECASTS),
    compute=lambda view: view.sql("SELECT month, sum(load_mw) AS mw FROM f GROUP BY month", f=FORECASTS),
    covers=(FORECASTS,),
)


def total_load(workspace):
    view = View(Workspace(workspace).snapshot(), ("AZPS", "NEVP"), ("2025-04", "2025-05"))
    return view.sql("SELECT sum(mw) AS mw FROM r", r=TOTAL_LOAD)["mw"][0]


def overwrite_middle(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


DAMAGE = [overwrite_middle, lambda path: path.write_bytes(b""), Path.unlink]
