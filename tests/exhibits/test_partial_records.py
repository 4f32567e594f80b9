"""A monitor's first import is partial. No summary may then claim more, or less, than is known."""

import pandas as pd
import pytest

import rampwatch
from rampwatch.request import Request
from tests.sufficiency import RUNS, inputs, quarter_hours
from tests.support import store

OPTIONAL = [f"{term}_{way}_mw" for term in ("uncertainty", "diversity", "credit") for way in ("up", "down")]


def answer(name, workspace, **settings):
    return Request(workspace=workspace, settings=settings).answer(name)


def metric(found, label):
    return next(metric for metric in found.metrics() if metric.label == label)


@pytest.fixture
def capacity_only(workspace):
    """Eight intervals without the flexibility test's terms. The first fails the capacity test by 50 MW."""
    for run in RUNS:
        store(workspace, inputs(8, run=run, without=OPTIONAL, load_mw=[1250] + [1100] * 7))
    return workspace


def with_transfers(workspace):
    """Opted in, and importing 200 MW above the base throughout."""
    times = quarter_hours(9, "2025-04-10T00:45Z"), pd.date_range("2025-04-10T01:00Z", periods=24, freq="5min")
    for market, starts in zip(("fmm", "rtd"), times, strict=True):
        flows = {"market": market, "net_import_mw": 200, "base_import_mw": 0}
        store(workspace, pd.DataFrame({"area": "AZPS", "interval_start": starts, **flows}))
    store(workspace, pd.DataFrame({"area": ["AZPS"], "first_day": "2025-04-09", "last_day": "2025-04-09"}))
    return workspace


def test_with_one_test_unknown_a_share_is_a_lower_bound_and_not_100(capacity_only):
    found = answer("overview-figures", capacity_only)
    assert metric(found, "Upward test failures").value == "≥ 12.50%*"
    assert "8 of 8 intervals have no flexibility result" in " ".join(found.notes)
    runs = rampwatch.table("advisory-runs", workspace=capacity_only)
    assert runs[["failed_pct", "unknown_intervals"]].to_numpy().tolist() == [[12.5, 7]] * 3
    first = answer("advisory-first-interval", capacity_only)
    assert first.rows[["hours", "failed_both_pct", "failed_t55_only", "unknown_hours"]].iloc[0].tolist() == [
        2,
        50,
        0,
        1,
    ]
    assert first.metrics()[0].value == "≥ 1"
    scenario = rampwatch.table("what-if-failures", workspace=capacity_only).set_index(["test", "direction"])
    assert scenario.loc[("either", "up"), "actual_failed_pct"] == 12.5


def test_the_report_says_at_least(capacity_only, tmp_path):
    rampwatch.report(tmp_path / "report.html", sections="failures", workspace=capacity_only)
    assert "test in at least 12.50%* of their" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_cost_beside_unknown_results_is_a_lower_bound(capacity_only):
    # 50 MW for a quarter of an hour at $1,000.
    with_transfers(capacity_only)
    assert metric(answer("aet-summary", capacity_only), "Cost of the surcharge").value == "≥ $12,500"
    assert metric(answer("overview-figures", capacity_only), "Assistance energy cost").value == "≥ $12,500"


@pytest.mark.parametrize(
    "rows, said",
    [
        (inputs(ramp_up_mw=185, without=["diversity_up_mw"]), "failures may be understated"),
        (inputs(bid_range_down_mw=-100), "Check the signs"),
    ],
)
def test_the_overview_carries_the_doubts_of_the_failures_page(workspace, rows, said):
    store(workspace, rows)
    for name in ("overview-figures", "overview-attention"):
        assert said in " ".join(answer(name, workspace).notes)


def test_a_day_does_not_pass_for_its_month(capacity_only):
    found = answer("failure-heatmap", capacity_only)
    assert "Apr 2025 · data on 1 of 30 days" in found.figure().layout.title.subtitle.text
    assert "Apr 2025 has data on 1 of 30 days." in found.notes


def test_a_heading_counts_only_the_areas_that_have_rows(workspace):
    store(workspace, pd.concat([inputs(), inputs(area="PNM", ramp_up_mw=10)]))
    assert answer("failed-intervals", workspace).scope().startswith("PNM (of 2 chosen)")


def test_a_scenario_says_how_many_actual_failures_it_leaves_out(workspace):
    store(workspace, inputs(ramp_up_mw=10))
    # Conformance for two of the four failed intervals, and for the one before the hour.
    conformed = {"area": "AZPS", "interval_start": quarter_hours(3, "2025-04-10T00:45Z"), "market": "fmm"}
    store(workspace, pd.DataFrame(conformed).assign(conformance_mw=0))
    found = metric(answer("what-if-failures", workspace, whatif_conformance="fmm"), "Scenario upward failures")
    assert found.value == "≥ 2" and "2 actual failures left out" in found.detail


def test_the_pass_group_is_unknown_without_the_advisory_runs(workspace):
    store(workspace, inputs())
    assert answer("pass-group-composition", workspace).metrics()[0].value == "unknown"


def test_a_feed_that_stops_for_many_areas_is_one_finding_and_old_data_is_none(workspace):
    def conformance(area, day):
        return pd.DataFrame({"area": [area], "interval_start": f"{day}T20:00Z", "market": "rtd", "conformance_mw": 0})

    ends = {"AZPS": "2025-04-05", "SRP": "2025-04-05", "PNM": "2025-04-20", "IPCO": "2019-11-30"}
    store(workspace, pd.concat(conformance(*end) for end in ends.items()))
    (sentence,) = rampwatch.table("overview-attention", workspace=workspace, start="2025-04")["sentence"]
    assert "Arizona Public Service, Salt River Project ends on 5 Apr 2025, 15 days before" in sentence


def test_one_interval_computes_only_its_month(workspace):
    store(workspace, pd.concat([inputs(), inputs(start="2025-06-10T01:00Z")]))
    assert len(answer("failure-waterfall", workspace, failure_interval="2025-06-10T01:00:00Z").rows)
    assert len(list((workspace / "result-cache" / "sufficiency").rglob("*.parquet"))) == 1


def test_months_without_an_advisory_forecast_point_to_those_with_one(workspace):
    times = ["2025-01-10T01:00Z", "2025-04-10T01:00Z"]
    store(workspace, pd.DataFrame({"area": "AZPS", "interval_start": times, "market": ["rse", "rtd"], "load_mw": 1}))
    rows = rampwatch.table("uncertainty-performance", workspace=workspace, start="2025-04")
    assert "There are such forecasts for Jan 2025." in rows.attrs["notes"]
