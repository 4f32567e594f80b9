"""Small test inputs, and the sufficiency rules written out one row at a time."""

from datetime import date, timedelta
from statistics import mean

import numpy as np
import pandas as pd

import rampwatch
from tests.support import PACIFIC, listed

START = pd.Timestamp("2025-04-10T01:00Z")  # Hour ending 19 on 9 April.
RUNS = ("T-75", "T-55", "T-40")
KEY = ["area", "interval_start", "run", "test", "direction"]

# Upward flexibility requirement 120 + 100 - min(50, 30 + 40) + 10 = 180. Every test passes.
PASSING = {
    "load_mw": 1100,
    "generation_base_mw": 1000,
    "import_base_mw": 300,
    "export_base_mw": 200,
    "bid_range_up_mw": 100,
    "bid_range_down_mw": 100,
    "load_change_mw": 120,
    "ramp_up_mw": 500,
    "ramp_down_mw": 500,
    "import_capability_mw": 50,
    "export_capability_mw": 50,
    "credit_up_mw": 40,
    "credit_down_mw": 0,
    "undersupply_mw": 10,
    "uncertainty_up_mw": 100,
    "uncertainty_down_mw": 100,
    "diversity_up_mw": 30,
    "diversity_down_mw": 30,
}


def quarter_hours(count, start=START):
    return pd.date_range(pd.Timestamp(start), periods=count, freq="15min")


def inputs(count=4, *, area="AZPS", start=START, run="T-40", without=(), **terms):
    """Consecutive intervals that pass every test, except as `terms` change them."""
    rows = pd.DataFrame({"area": area, "interval_start": quarter_hours(count, start), "run": run, **PASSING | terms})
    return rows.drop(columns=list(without))


def reported(failed, *, area="AZPS", start=START, run="T-40", test="flexibility", direction="up", **columns):
    keys = {"area": area, "interval_start": quarter_hours(len(failed), start), "run": run}
    return pd.DataFrame(keys | {"test": test, "direction": direction, "failed": failed, **columns})


def results(workspace, test="flexibility", direction="up", **options):
    rows = rampwatch.table("test-results", workspace=workspace, **options)
    return rows[(rows["test"] == test) & (rows["direction"] == direction)]


def random_tables(first, days, seed):
    """`rse_inputs`, `transfers` and `rse_results` with holes, for two areas from midnight of `first`."""
    rng = np.random.default_rng(seed)
    times = quarter_hours(96 * days, pd.Timestamp(first, tz=PACIFIC).tz_convert("UTC"))

    def grid(share, **levels):
        rows = pd.MultiIndex.from_product(
            [["AZPS", "SRP"], times, *levels.values()], names=["area", "interval_start", *levels]
        ).to_frame(index=False)
        return rows[rng.random(len(rows)) < share].reset_index(drop=True)

    def values(count, low, high, empty):
        return np.where(rng.random(count) < empty, np.nan, rng.integers(low, high, count))

    terms = grid(0.97, run=RUNS)
    ranges = {"load_mw": (970, 1030), "generation": (980, 1020), "import_base": (0, 20), "export_base": (0, 20)}
    ranges |= {"bid": (0, 40), "load_change": (-60, 60), "ramp": (40, 220), "uncertainty": (50, 200)}
    for name in PASSING:
        low, high = next((span for start, span in ranges.items() if name.startswith(start)), (0, 60))
        terms[name] = values(len(terms), low, high, 0.4 if name.startswith("credit") else 0.03)
    terms["is_invalid"] = rng.random(len(terms)) < 0.05

    transfers = grid(0.85, market=["fmm", "rtd"])
    transfers["net_import_mw"] = values(len(transfers), -60, 60, 0.03)

    outcomes = grid(0.1, run=RUNS, test=["capacity", "flexibility", "feasibility"], direction=["up", "down"])
    outcomes["failed"] = rng.random(len(outcomes)) < 0.4
    outcomes["shortfall_mw"] = values(len(outcomes), 1, 90, 0.3)
    outcomes["is_invalid"] = rng.random(len(outcomes)) < 0.1
    return terms, transfers, outcomes


def _records(frame):
    return [dict(zip(frame.columns, listed(row), strict=True)) for row in frame.itertuples(index=False)]


def _capacity(row, direction):
    base = [row[f"{name}_mw"] for name in ("load", "export_base", "import_base", "generation_base")]
    if None in base or row[f"bid_range_{direction}_mw"] is None:
        return None
    need = base[0] + base[1] - base[2] - base[3]
    return max(0, (need if direction == "up" else -need) - row[f"bid_range_{direction}_mw"])


def _flexibility(row, direction, net_import):
    up = direction == "up"
    change, uncertainty, ramp = row["load_change_mw"], row[f"uncertainty_{direction}_mw"], row[f"ramp_{direction}_mw"]
    room = row["import_capability_mw" if up else "export_capability_mw"]
    if None in (change, uncertainty, ramp, room):
        return None
    diversity, credit = row[f"diversity_{direction}_mw"], row[f"credit_{direction}_mw"]
    if credit is None and net_import is not None:
        credit = max(0, -net_import if up else net_import)
    undersupply = row["undersupply_mw"] or 0
    if row["interval_start"].tz_convert(PACIFIC).date() < date(2022, 6, 1):
        undersupply = 0
    gross = change + uncertainty + undersupply if up else -change + uncertainty - undersupply
    # Every whole number that an unknown term could be, as far as it matters.
    benefits = range(int(uncertainty) + 1) if diversity is None else [diversity]
    credits = range(int(room) + 1) if credit is None else [credit]
    gaps = {gross - min(room, benefit + each) - ramp for benefit in benefits for each in credits}
    fails = {gap > max(1, uncertainty / 100) for gap in gaps}
    return {(False,): 0, (True,): min(gaps)}.get(tuple(fails))


def _balancing(hour, direction):
    names = ("load_mw", "generation_base_mw", "import_base_mw", "export_base_mw")
    if None in hour or any(row[name] is None for row in hour for name in names):
        return None
    load, generation, imports, exports = (mean(row[name] for row in hour) for name in names)
    deficit = load - (generation + imports - exports)
    gap = deficit if direction == "up" else -deficit
    return gap if gap > load / 100 else 0


def row_by_row(terms, transfers, outcomes):
    """Each result's key, mapped to whether it counts as failed and by how much. None is unknown."""
    rows = {(r["area"], r["interval_start"], r["run"]): r for r in _records(terms)}
    flows = {(r["area"], r["interval_start"]): r["net_import_mw"] for r in _records(transfers) if r["market"] == "fmm"}
    said = {tuple(r[name] for name in KEY): r for r in _records(outcomes)}
    step = timedelta(minutes=15)

    shortfalls = {}
    for (area, start, run), row in rows.items():
        hour_start = start.replace(minute=0)
        for direction in ("up", "down"):
            shortfalls[area, start, run, "capacity", direction] = _capacity(row, direction)
            before = flows.get((area, hour_start - step))
            shortfalls[area, start, run, "flexibility", direction] = _flexibility(row, direction, before)
            if start == hour_start:
                hour = [rows.get((area, start + k * step, run)) for k in range(4)]
                shortfalls[area, start, run, "balancing", direction] = _balancing(hour, direction)

    counted = {}
    for key in shortfalls.keys() | said.keys():
        size, report = shortfalls.get(key), said.get(key)
        failed = None if size is None else size > 0
        if report:
            failed, size = report["failed"], report["shortfall_mw"] or size or None
        if failed and (rows.get(key[:3], {}).get("is_invalid") or (report and report["is_invalid"])):
            failed = False
        counted[key] = (failed, 0 if failed is False else size)
    return counted
