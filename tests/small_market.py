"""Three areas in which nothing goes wrong, for tests to plant faults in."""

import numpy as np
import pandas as pd

from rampwatch.engine.store.partitions import pieces_of
from rampwatch.engine.store.schema import all_tables
from rampwatch.engine.store.workspace import Workspace
from tests.support import PACIFIC

AREAS = ("AZPS", "IPCO", "SRP")


def rows(minutes, first="2025-04-01", **columns):
    times = pd.date_range(first, "2025-07-01", freq=f"{minutes}min", tz=PACIFIC, inclusive="left")
    frames = [pd.DataFrame({"area": area, "interval_start": times.tz_convert("UTC"), **columns}) for area in AREAS]
    return pd.concat(frames, ignore_index=True)


def clean_market():
    """Every interval errs by -20, 0 and +30 MW, so the requirement is 30 up and 20 down and covers them all."""
    rtd = rows(5, "2025-02-01", market="rtd")
    supplied = {f"{term}_{way}_mw": 0.0 for term in ("credit", "diversity") for way in ("up", "down")}
    supplied |= {"uncertainty_up_mw": 30.0, "uncertainty_down_mw": 20.0, "undersupply_mw": 0.0}
    ample = ["bid_range_up", "bid_range_down", "ramp_up", "ramp_down", "import_capability", "export_capability"]
    schedule = {"load_mw": 1000.0, "generation_base_mw": 1000.0, "import_base_mw": 0.0, "export_base_mw": 0.0}
    transfer = {"net_import_mw": 0.0, "base_import_mw": 0.0, "import_capacity_mw": 500.0}
    return {
        "forecasts": pd.concat(
            [
                rows(15, "2025-02-01", market="fmm_advisory", load_mw=1000.0),
                rtd.assign(load_mw=np.resize([980.0, 1000, 1030], len(rtd))),
            ],
            ignore_index=True,
        ),
        "rse_inputs": rows(
            15, run="T-40", load_change_mw=0.0, **schedule, **supplied, **{f"{n}_mw": 200.0 for n in ample}
        ),
        "transfers": pd.concat(
            [rows(15, market="fmm", **transfer), rows(5, market="rtd", **transfer)], ignore_index=True
        ),
        "conformance": rows(5, market="rtd", conformance_mw=0.0, load_mw=1000.0),
        "aet_optins": pd.DataFrame(
            {"area": ["SRP"], "first_day": pd.to_datetime(["2025-04-01"]), "last_day": pd.to_datetime(["2025-06-30"])}
        ),
    }


def during(frame, area, first, last):
    """Which rows are this area's, from the first to the last trade day."""
    day = frame["interval_start"].dt.tz_convert(PACIFIC).dt.tz_localize(None).dt.normalize()
    return (frame["area"] == area) & day.between(first, last)


def save(market, path):
    Workspace(path).commit((p for name, frame in market.items() for p in pieces_of(all_tables()[name], frame)), {})
    return path
