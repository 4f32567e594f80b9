import numpy as np
import pytest

import rampwatch
from rampwatch.engine.results import memo
from rampwatch.request import Request
from tests.small_market import clean_market, during, save
from tests.support import table


def june(name, workspace, **settings):
    return table(name, workspace, "2025-06", **settings)


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    market = clean_market()
    inputs, transfers, forecasts = market["rse_inputs"], market["transfers"], market["forecasts"]
    # SRP is 20 MW short for three days, and imports 50 MW throughout: 72 h x 20 MW x $1,000.
    inputs.loc[during(inputs, "SRP", "2025-06-10", "2025-06-12"), "ramp_up_mw"] = 10
    transfers.loc[during(transfers, "SRP", "2025-06-10", "2025-06-12"), "net_import_mw"] = 50
    inputs.loc[inputs.index[during(inputs, "SRP", "2025-05-05", "2025-05-05")][:12], "ramp_up_mw"] = 10
    inputs.loc[inputs.index[during(inputs, "AZPS", "2025-06-02", "2025-06-02")][:24], "ramp_down_mw"] = 5
    # Each day's errors outgrow all before it.
    late = during(forecasts, "IPCO", "2025-06-01", "2025-06-30") & (forecasts["market"] == "rtd")
    forecasts.loc[late, "load_mw"] += np.arange(late.sum()) / 10
    market["conformance"].loc[during(market["conformance"], "AZPS", "2025-06-01", "2025-06-18"), "conformance_mw"] = -40
    market["conformance"] = market["conformance"][~during(market["conformance"], "IPCO", "2025-06-21", "2025-06-30")]
    market["transfers"] = transfers[~during(transfers, "AZPS", "2025-06-03", "2025-06-05")]
    return save(market, tmp_path_factory.mktemp("faulty"))


def test_a_clean_market_raises_nothing(workspace):
    rows = june("overview-attention", save(clean_market(), workspace))
    assert rows.empty and rows.attrs["notes"] == ["Nothing crossed a threshold."]


def test_planted_faults_are_the_whole_list(faulty):
    rows = june("overview-attention", faulty)
    sentences = dict(zip(zip(rows["kind"], rows["area"], strict=True), rows["sentence"], strict=True))
    assert next(iter(sentences)) == ("assistance_energy", "SRP")
    assert set(list(sentences)[1:3]) == {("coverage", "IPCO"), ("failures", "SRP")}
    assert "$1,440,000 in 288 failed intervals" in sentences.pop(("assistance_energy", "SRP"))
    assert "10.0% of intervals in Jun 2025 (288 of 2,880)" in sentences.pop(("failures", "SRP"))
    assert "against a target of 95%" in sentences.pop(("coverage", "IPCO"))
    assert "24 intervals (0.83%), against 0.00% in May 2025" in sentences.pop(("unusual_failures", "AZPS"))
    assert "lowered the 5-minute market's load in 60% of intervals, by 40 MW" in sentences.pop(("conformance", "AZPS"))
    assert "ends on 20 Jun 2025, 10 days before" in sentences.pop(("stale_data", "IPCO"))
    assert "gaps of 72 hours, 10.0% of the period" in sentences.pop(("missing_data", "AZPS"))
    assert sentences == {}
    link = rows.set_index("kind").loc["failures", "link"]
    assert link == "failures?area=SRP&from=2025-06&to=2025-06&test=flexibility&direction=up"


def test_thresholds_are_settings(faulty):
    kinds = set(june("overview-attention", faulty, alert_aet_usd=2e6, alert_conformance_pct=61)["kind"])
    assert "failures" in kinds and not kinds & {"assistance_energy", "conformance"}


def test_figures_compare_with_earlier_periods(faulty):
    up = june("overview-figures", faulty).set_index("measure").loc["failed_up_pct"]
    assert [up["value"], up["period_before"]] == pytest.approx([100 * 288 / (3 * 2880), 100 * 12 / (3 * 2976)])
    assert up["change_from_period_before"] == pytest.approx(up["value"] - up["period_before"])
    assert np.isnan(up["year_before"])


def test_a_comparison_with_a_shorter_record_is_marked(faulty):
    # The tests start in April, half-way through the period before.
    found = Request(start="2025-05", end="2025-06", workspace=faulty).answer("overview-figures")
    assert "compare with care" in found.figure().layout.title.subtitle.text.replace("<br>", " ")
    assert found.metrics()[0].detail.splitlines()[0].endswith("(not like for like)")


def test_what_could_not_be_checked_is_said(workspace):
    rows = june("overview-attention", save({"conformance": clean_market()["conformance"]}, workspace))
    assert (
        "Not checked, for lack of data: test failures, uncertainty coverage, assistance energy." in rows.attrs["notes"]
    )


def test_a_kept_answer_survives_a_restart_but_not_an_import(workspace):
    conformance = clean_market()["conformance"].assign(conformance_mw=5.0)
    first = june("overview-attention", save({"conformance": conformance}, workspace))
    memo.forget()
    again = june("overview-attention", workspace)
    assert len(first) == 3 and again.equals(first) and again.attrs == first.attrs
    assert june("overview-attention", save({"conformance": conformance.assign(conformance_mw=0.0)}, workspace)).empty


def test_low_coverage_quotes_the_interval_of_the_uncertainty_page(faulty):
    sentence = june("overview-attention", faulty).set_index("kind").loc["coverage", "sentence"]
    row = june("uncertainty-coverage-intervals", faulty).set_index(["area", "method"]).loc["IPCO", "mosaic"]
    assert f"(95% interval {row['coverage_low_pct']:.1f} to {row['coverage_high_pct']:.1f})" in sentence


def test_the_image_of_the_list_carries_every_sentence(faulty):
    figure = rampwatch.chart("overview-attention", start="2025-06", workspace=faulty)
    drawn = [annotation.text.replace("<br>", " ") for annotation in figure.layout.annotations]
    assert drawn == list(june("overview-attention", faulty)["sentence"])


def test_a_tested_period_without_an_opt_in_cost_nothing(workspace):
    market = clean_market()
    market["aet_optins"] = market["aet_optins"].assign(first_day=market["aet_optins"]["last_day"])
    rows = june("overview-figures", save(market, workspace))
    cost = rows.set_index("measure").loc["aet_cost_usd"]
    assert cost["period_before"] == 0 and np.isnan(cost["year_before"])
    assert "May 2025: no opt-in is on record, so assistance energy cost nothing." in rows.attrs["notes"]


def test_a_report_of_counts_does_not_pass_for_months_without_failures():
    rows = rampwatch.table("area-failures", areas=["SRP"], published=True)
    assert set(rows["report"]) == {"2025-Q2"} and "counts intervals" in rows.attrs["notes"][0]
