"""The market's own publications. Expected values are worked by hand from the rows written here."""

import re

import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.errors import NoDataError
from rampwatch.request import Request
from tests.sources.saved import import_lines
from tests.support import listed, notes
from tests.transfers import QUARTER, at, load

NOON = at("2025-06-17 12:00")


def requirement(quarter, run, mw, credit=0, direction="up"):
    keys = {"area": "PNM", "interval_start": NOON + quarter * QUARTER, "run": run, "direction": direction}
    terms = {"net_uncertainty_mw": 70, "credit_mw": credit, "import_capability_mw": 50, "export_capability_mw": 500}
    return keys | {"requirement_mw": mw} | terms


def test_the_requirement_its_moves_and_its_cap(workspace):
    rows = [requirement(0, "T-75", 100), requirement(0, "T-40", 130, 60), requirement(1, "T-75", 100)]
    rows += [requirement(1, "T-40", 90, 40), requirement(2, "T-40", 999, None), requirement(0, "T-40", 5, 60, "down")]
    table = load(workspace, market_requirements=rows)
    published = table("market-requirements")
    assert published.iloc[1, :7].tolist() == ["PNM", NOON, "T-40", "up", 130, 70, 60]
    assert "net of the diversity benefit" in notes(published)
    moves = table("market-requirement-moves")
    assert moves[["mean_move_mw", "mean_size_mw", "rose_pct", "intervals"]].to_numpy().tolist() == [[10, 20, 50, 2]]
    caps = table("market-discount-caps")
    assert caps[["direction", "capped_pct", "is_lower_bound"]].to_numpy().tolist() == [
        ["down", 0, True],
        ["up", 50, True],
    ]


def test_limits_are_set_against_dynamic_transfers_only(workspace):
    keys = [{"area": "PNM", "interval_start": NOON + n * QUARTER, "market": "fmm"} for n in range(5)]
    flows = [{"dynamic_import_mw": mw} for mw in (200, -300, 0)]
    flows += [{"net_import_mw": 250, "base_import_mw": 100}, {"net_import_mw": 250}]
    table = load(
        workspace,
        transfer_limits=[key | {"import_limit_mw": 200, "export_limit_mw": 300} for key in keys],
        transfers=[key | flow for key, flow in zip(keys, flows, strict=True)],
    )
    found = table("published-limits").iloc[0]
    assert found[["at_import_limit_pct", "at_export_limit_pct", "intervals"]].tolist() == [25, 25, 4]
    assert table("published-limits-by-hour")["dynamic_import_mw"][0] == 12.5


def test_adjustments_by_reason(workspace):
    rows = [(0, "Ramp", 400), (1, "Ramp", -100), (2, "Outage", 200), (3, "Outage", 0)]
    table = load(
        workspace,
        load_adjustments=[
            {"area": "CISO", "interval_start": NOON + n * QUARTER, "reason": reason, "adjustment_mw": mw}
            for n, reason, mw in rows
        ],
    )
    found = table("hour-ahead-adjustments")[["reason", "intervals", "raised_mwh", "lowered_mwh"]]
    assert found.to_numpy().tolist() == [["Outage", 1, 50, 0], ["Ramp", 2, 100, 25]]


def test_day_ahead_failures_stay_out_of_real_time_and_an_unknown_hour_is_no_pass(workspace):
    hours = pd.date_range(at("2026-11-01"), at("2026-11-04"), freq="h", inclusive="left")
    failed = [True] * 2 + [False] * 23 + [False] * 23 + [None] * 25
    rows = [
        {"area": "PACE", "interval_start": hour, "product": "IRU", "failed": result, "supply_mw": 1}
        for hour, result in zip(hours, failed, strict=True)
    ]
    table = load(workspace, day_ahead_results=rows)
    found = table("day-ahead-failures")
    assert listed(found["failed_hours"]) == [2, 0, None] and found["is_lower_bound"].tolist() == [False, True, False]
    assert Request(workspace=workspace).answer("day-ahead-failures").metrics()[0].value == "≥ 2"
    with pytest.raises(NoDataError):
        table("failure-frequency")


@pytest.mark.parametrize("base_first", [True, False])
def test_the_manuals_example_costs_the_same_with_oasis_transfers(workspace, pytestconfig, base_first):
    inputs, transfers, optins = re.findall(
        r"```csv\n(.*?)```", (pytestconfig.rootpath / "docs/own-data.md").read_text(), re.S
    )
    rows = [line.split(",") for line in transfers.splitlines()[1:]]
    oasis = [
        f"{at(time):%Y-%m-%dT%H:%M:%S}-00:00,PNM,{'RTD' if market == 'rtd' else 'RTPD'},{int(base) - int(net)}"
        for _, time, market, net, base, _ in rows
    ]
    files = [
        ["INTERVAL_START_GMT,BAA_GRP_ID,MKT_TYPE,EIM_XFER_MW", *oasis],
        [transfers.splitlines()[0], *(",".join([*row[:3], "", *row[4:]]) for row in rows)],
    ]
    if not base_first:
        files[1] = [line.replace(",net_import_mw,", ",").replace(",,", ",") for line in files[1]]
    for lines in ([inputs], [optins], *files[:: -1 if base_first else 1]):
        import_lines(workspace, *lines)
    assert rampwatch.table("aet-summary", workspace=workspace)["cost_usd"].tolist() == [10_000]
