"""Load conformance and the demand gap."""

import random
import statistics

import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.errors import RampwatchError
from tests.support import PACIFIC, notes, store
from tests.transfers import QUARTER, at, load, result

START = at("2025-06-20 22:00")


def adjustment(start, conformance_mw, market="fmm", area="CISO", **more):
    return {"area": area, "interval_start": start, "market": market, "conformance_mw": conformance_mw} | more


def series(values, start=START, **more):
    return [adjustment(start + i * QUARTER, value, **more) for i, value in enumerate(values)]


def inputs(start, **changes):
    """They pass the upward capacity test by 300 MW and the flexibility test by 50 MW."""
    zeros = ("import_base", "export_base", "credit_up", "credit_down", "diversity_up", "diversity_down")
    terms = dict.fromkeys(zeros, 0) | {"load": 1000, "generation_base": 900, "bid_range_up": 400, "bid_range_down": 400}
    terms |= {"load_change": 20, "uncertainty_up": 100, "uncertainty_down": 100, "ramp_up": 170, "ramp_down": 170}
    terms |= {"import_capability": 500, "export_capability": 500} | changes
    return {"area": "CISO", "interval_start": start, "run": "T-40"} | {f"{k}_mw": v for k, v in terms.items()}


def test_summary_by_hand(workspace):
    rows = series([30, 10, 0, -60, 0, None], load_mw=1000) + series([0, 0], market="rtd")
    fmm, rtd = load(workspace, conformance=rows)("conformance-summary").to_dict("records")
    expected = {"positive_pct": 40, "positive_mean_mw": 20, "positive_load_pct": 2, "mean_mw": -4, "intervals": 5}
    expected |= {"negative_pct": 20, "negative_mean_mw": -60, "negative_load_pct": 6}
    assert {name: fmm[name] for name in expected} == pytest.approx(expected)
    assert rtd["positive_pct"] == rtd["mean_mw"] == 0 and pd.isna(rtd["positive_mean_mw"])


@pytest.mark.parametrize("day", ["2025-03-08", "2025-11-01"])
def test_hourly_figures_row_by_row_across_a_clock_change(workspace, day):
    draw = random.Random(day)
    rows = series([draw.choice([0, draw.randint(-90, 200)]) for _ in range(300)], at(day))
    for row in rows:
        row["load_mw"] = draw.randint(900, 2000)
    table = load(workspace, conformance=rows)
    means, spread, shares = (table(f"conformance-{name}") for name in ("by-hour", "distribution", "by-area"))
    for hour in range(24):
        here = [row for row in rows if row["interval_start"].tz_convert(PACIFIC).hour == hour]
        values = [row["conformance_mw"] for row in here]
        cuts = statistics.quantiles(values, n=20, method="inclusive")
        assert list(means.loc[hour, ["hour_ending", "mean_mw"]]) == pytest.approx([hour + 1, statistics.mean(values)])
        assert list(spread.loc[hour, "min_mw":"max_mw"]) == pytest.approx(
            [min(values), *(cuts[i] for i in (1, 4, 9, 14, 17)), max(values)]
        )
        assert shares["load_pct"][hour] == pytest.approx(100 * sum(values) / sum(row["load_mw"] for row in here))


def test_the_cut_off_for_small_conformance(workspace):
    table = load(
        workspace,
        conformance=[
            *series([5, -5], area="AVA", load_mw=1000),  # Kept, though its mean is zero.
            *series([1, 1], area="EPE", load_mw=1000),  # Exactly on both cut-offs.
            *series([0.9, 0.9], area="TIDC", load_mw=100),
            *series([9, 9], area="CISO", load_mw=10_000),
            *series([9, 9], area="AVRN"),
        ],
    )
    rows = table("conformance-by-area")
    assert list(rows["area"]) == ["AVA", "AVRN", "EPE"] and "California ISO, Turlock" in notes(rows)
    assert list(table("conformance-by-area", conformance_unit="share")["area"]) == ["AVA", "EPE"]
    assert len(table("conformance-by-area", small_conformance="on")) == 5
    assert "no hour-ahead values" in notes(table("conformance-by-area", conformance_market="hasp"))


def test_table_6_1_as_printed():
    rows = rampwatch.table("conformance-summary", published=True).set_index(["area", "market"])
    assert len(rows) == 44
    assert list(rows.loc[("CISO", "fmm"), ["positive_pct", "positive_mean_mw", "mean_mw"]]) == [40, 1399, 556]
    assert pd.isna(rows.loc[("CISO", "fmm"), "negative_mean_mw"])
    # Each printed mean follows from the printed parts, to within their rounding.
    parts = rows.fillna(0)
    mean = sum(parts[f"{sign}_pct"] * parts[f"{sign}_mean_mw"] for sign in ("positive", "negative")) / 100
    rounding = 1 + 0.005 * (parts["positive_mean_mw"] - parts["negative_mean_mw"])
    assert ((mean - rows["mean_mw"]).abs() <= rounding).all()


def test_the_bridge(workspace):
    rows = series([200, 500, 900], load_mw=1010, pump_load_mw=300, loss_adjustment_mw=-20)
    rows[2]["pump_load_mw"] = None  # Not zero, so this interval has no bridge.
    table = load(workspace, conformance=rows, rse_inputs=[inputs(row["interval_start"]) for row in rows])

    def bridge(**settings):
        return list(table("demand-bridge", **settings).loc[0, "evaluation_load_mw":"intervals"])

    assert bridge() == [1000, 10, 350, 300, -20, 1640, 640, 2]
    assert bridge(gap_basis="widest") == [1000, 10, 500, 300, -20, 1790, 790, 1]
    for time in ("2025-06-20 22:00", "2025-06-21T05:00Z"):
        assert bridge(gap_interval=time) == [1000, 10, 200, 300, -20, 1490, 490, 1]
    assert table("demand-bridge", gap_interval="2025-06-20 22:30").empty
    for time, cause in (
        ("soon", "15-minute interval"),
        ("2025-06-20 22:05", "15-minute"),
        ("2025-11-02 01:00", "offset"),
    ):
        with pytest.raises(RampwatchError, match=cause):
            table("demand-bridge", gap_interval=time)


def test_the_bridge_says_what_is_not_reported(workspace):
    rows = load(workspace, conformance=series([200], load_mw=1000))("demand-bridge")
    assert rows["market_load_mw"][0] == 1200 and pd.isna(rows["pump_load_mw"][0])
    assert "pump load is not reported" in notes(rows)
    assert "not reported" in rampwatch.chart("demand-bridge", workspace=workspace).data[0].text


def test_passes_that_would_fail_with_pump_load(workspace):
    start = at("2025-07-01 00:00")
    pumps = {-1: 250, 0: 300, 1: 301, 2: 340, 3: None, 4: 900, 5: 900}
    table = load(
        workspace,
        conformance=[adjustment(start + i * QUARTER, 0, pump_load_mw=mw) for i, mw in pumps.items()],
        rse_inputs=[*(inputs(start + i * QUARTER) for i in range(5)), inputs(start + 5 * QUARTER, bid_range_up=0)],
    )
    # Capacity has no tolerance and flexibility 1 MW. The first hour's change is measured from June's last interval.
    rows = table("pump-load-intervals", start="2025-07")
    assert rows[["test", "pump_load_mw", "shortfall_mw"]].values.tolist() == [
        ["capacity", 301, 1],
        ["capacity", 340, 40],
        ["flexibility", 340, 40],
        ["capacity", 900, 600],
    ]
    counts = table("pump-load-passes", start="2025-07")[
        ["passed_intervals", "would_fail_intervals", "unknown_intervals"]
    ]
    assert counts.values.tolist() == [[4, 3, 1], [3, 1, 3]]


def test_without_pump_load_nothing_is_claimed(workspace):
    table = load(workspace, conformance=series([10]), rse_inputs=[inputs(START)])
    for exhibit in ("pump-load-passes", "pump-load-intervals"):
        rows = table(exhibit)
        assert rows.empty and "No pump load is reported" in notes(rows)


def test_an_alert_across_a_month_s_edge(workspace):
    start = at("2025-06-30 23:30")
    alert = {
        "area": "CISO",
        "alert_start": at("2025-06-30 23:40"),
        "alert_end": at("2025-07-01 00:45"),
        "level": "EEA 1",
    }
    table = load(
        workspace,
        emergency_alerts=[alert],
        rse_inputs=[inputs(start + i * QUARTER, bid_range_up=0 if i == 3 else 400) for i in (-1, 0, 1, 2, 3, 5)],
        conformance=[adjustment(start + i * QUARTER, 0, pump_load_mw=400 if i == 2 else 0) for i in range(6)],
    )
    july = ["passed_without_pump_load", "failed", "unknown"]
    assert list(table("emergency-alert-passes")["outcome"]) == ["passed", "passed", *july]
    assert list(table("emergency-alert-passes", start="2025-07")["outcome"]) == july
    assert list(table("emergency-alert-passes", end="2025-06")["capacity_margin_mw"]) == [300, 300]


def test_alerts_with_reported_results_alone(workspace):
    alerts = [{"area": "NEVP", "alert_start": START, "alert_end": START + QUARTER}]
    results = [
        result(START, 0, test, failed=False, area=a) for test in ("capacity", "flexibility") for a in ("NEVP", "PNM")
    ]
    table = load(workspace, emergency_alerts=alerts, rse_results=results)
    assert list(table("emergency-alert-passes")["outcome"]) == ["passed"]
    assert rampwatch.chart("emergency-alert-passes", workspace=workspace).data[0].name == "Passed"
    assert "no alert" in notes(table("emergency-alert-passes", "PNM"))


def test_an_alert_must_end_after_it_starts(workspace):
    with pytest.raises(RampwatchError, match="alert_end"):
        load(workspace, emergency_alerts=[{"area": "CISO", "alert_start": START, "alert_end": START}])


def test_a_whisker_is_named_as_its_percentile_and_not_as_the_maximum(workspace):
    times = pd.date_range("2025-04-01T07:00Z", periods=11, freq="D")
    rows = {"area": "AZPS", "interval_start": times, "market": "fmm", "conformance_mw": range(0, 101, 10)}
    store(workspace, pd.DataFrame(rows))
    figure = rampwatch.chart("conformance-distribution", workspace=workspace)
    (hover,) = (trace.hovertext[0] for trace in figure.data if trace.hovertext)
    assert hover.startswith("90th percentile: 90 MW") and hover.endswith("10th percentile: 10 MW")
