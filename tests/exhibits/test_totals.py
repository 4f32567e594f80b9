"""Totals over incomplete data, on cases worked by hand. Each starts from an April in which every test passes."""

import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.totals import Tally
from rampwatch.request import Request
from tests.complete_market import MONTH, market
from tests.small_market import save
from tests.sufficiency import inputs, reported
from tests.support import listed, notes, scope, store, table

APRIL = "2025-04-01T07:00Z"


def april(area="NEVP", **terms):
    return inputs(2880, area=area, start=APRIL, **terms).astype({"ramp_up_mw": float})


def opted_in(workspace, rows, last_day="2025-04-30", base_import_mw=100):
    """NV Energy imports 200 MW above its limit throughout."""
    store(workspace, rows)
    for name, minutes, net_import_mw in (("fmm", 15, 100), ("rtd", 5, 300)):
        starts = pd.date_range(APRIL, "2025-05-01T06:55Z", freq=f"{minutes}min")
        flows = {"market": name, "net_import_mw": net_import_mw, "base_import_mw": base_import_mw}
        store(workspace, pd.DataFrame({"area": "NEVP", "interval_start": starts, **flows}), "transfers")
    store(workspace, pd.DataFrame({"area": ["NEVP"], "first_day": "2025-04-01", "last_day": last_day}))


def headline(name, workspace, label, start=None, end=None, **settings):
    found = Request(start=start, end=end, workspace=workspace, settings=settings).answer(name)
    return next(metric.value for metric in found.metrics() if metric.label == label)


def costs(workspace):
    """On the Assistance energy page, the Overview and What-if."""
    labels = {"aet-summary": "Cost of the surcharge", "overview-figures": "Assistance energy cost"}
    labels["what-if-cost"] = "Scenario surcharge"
    return {headline(name, workspace, label) for name, label in labels.items()}


@pytest.mark.parametrize(
    "tally, as_sum, as_share, as_mean",
    [
        (Tally(4), "7", "7", "7"),
        (Tally(3, absent=1), "≥ 7", "7*", "7*"),
        (Tally(4, bounded=1), "≥ 7", "≥ 7", "7*"),
        (Tally(3, unknown=1, assumed=1), "≥ 7*", "7*", "7*"),
        (Tally(0, 2, 2), "unknown", "unknown", "unknown"),
    ],
)
def test_how_a_figure_reads(tally, as_sum, as_share, as_mean):
    assert [tally.mark("7", is_sum=True), tally.mark("7", is_share=True), tally.mark("7")] == [
        as_sum,
        as_share,
        as_mean,
    ]


def test_an_area_whose_results_are_all_unknown_has_an_unknown_cost(workspace):
    opted_in(workspace, pd.concat([april("AZPS"), april(ramp_up_mw=None)]))
    assert costs(workspace) == {"unknown"}
    figures = table("overview-figures", workspace).set_index("measure")
    assert pd.isna(figures["value"]["aet_cost_usd"])


@pytest.mark.parametrize("ramp_mw, cost, said", [(0, 45_000, "$45,000"), (None, 5000, "≥ $5,000")])
def test_an_unknown_flexibility_result_is_no_pass(workspace, ramp_mw, cost, said):
    """Capacity fails by 20 MW and flexibility by 180, for a quarter of an hour at $1,000."""
    rows = april()
    rows.loc[100, ["load_mw", "ramp_up_mw"]] = 1220, ramp_mw
    opted_in(workspace, rows)
    assert list(table("aet-summary", workspace).loc[0, ["cost_usd", "is_lower_bound"]]) == [cost, ramp_mw is None]
    assert costs(workspace) == {said}


def test_a_larger_shortfall_can_cost_less_so_the_bound_allows_for_the_credit(workspace):
    """At a shortfall over the 200 MW imported, the charge would be those less the credit of 190: 10 MW."""
    rows = april()
    rows.loc[100, ["load_mw", "ramp_up_mw"]] = 1220, None
    opted_in(workspace, rows)
    credit = {"interval_start": rows["interval_start"], "market": "fmm", "net_import_mw": 100, "aet_credit_mw": 190}
    store(workspace, pd.DataFrame({"area": "NEVP", **credit}))
    assert costs(workspace) == {"≥ $2,500"}


@pytest.mark.parametrize(
    "unknown, is_absent", [(slice(96, 96), False), (slice(96, None), False), (slice(96, None), True)]
)
def test_unknown_or_absent_days_mark_the_cost_as_one_interval_does(workspace, unknown, is_absent):
    rows = april()
    rows.loc[10, "ramp_up_mw"] = 0
    rows.loc[unknown, "ramp_up_mw"] = None
    opted_in(workspace, rows.dropna() if is_absent else rows)
    assert costs(workspace) == {"≥ $45,000"}
    assert "≥\xa045,000" in rampwatch.chart("aet-summary", workspace=workspace).data[0].cells.values[7]


def test_a_month_that_was_asked_for_and_has_no_results_marks_the_cost(workspace):
    opted_in(workspace, april(), "2025-05-31")
    whole, cut = (table("aet-summary", workspace, "2025-04", end).iloc[0] for end in ("2025-04", "2025-05"))
    assert list(whole[["days_opted_in", "cost_usd", "is_lower_bound"]]) == [30, 0, False]
    assert list(cut[["days_opted_in", "absent_intervals", "is_lower_bound"]]) == [61, 31 * 96, True]


def test_one_day_does_not_read_as_a_clean_month(workspace):
    store(workspace, pd.concat([april("AZPS"), april("SRP").head(96)]))
    for name in ("failure-frequency", "failure-heatmap"):
        rows = table(name, workspace).query("test == 'flexibility' and direction == 'up'")
        assert list(rows["known_pct"]) == pytest.approx([100, 100 / 30])
        assert list(rows["status"]) == ["no_failures", "partly_unknown"]
    figure = rampwatch.chart("failure-heatmap", workspace=workspace)
    assert list(figure.data[-1].text) == ["–", "–? <sub>3%</sub>"]
    assert [shape.path.count("M") for shape in figure.layout.shapes] == [1]
    assert "2,784 of 5,760 intervals missing" in figure.layout.title.subtitle.text


@pytest.fixture
def failures_only(workspace):
    """30 failures in April and one in June."""
    store(workspace, pd.concat([reported([True] * 30), reported([True], start="2025-06-10T07:00Z")]))
    return workspace


def test_a_list_of_failures_gives_a_count_and_no_share(failures_only):
    rows = table("failure-heatmap", failures_only)
    assert list(rows["failed_intervals"]) == [30, 1] and listed(rows["failed_pct"]) == [None, None]
    assert headline("failure-heatmap", failures_only, "Failed 15-minute intervals") == "≥ 31"
    assert headline("overview-figures", failures_only, "Upward test failures") == "unknown"
    for name, column in (
        ("failure-hours", "failed_pct"),
        ("advisory-runs", "failed_pct"),
        ("what-if-failures", "actual_failed_pct"),
    ):
        shares = table(name, failures_only)[column]
        assert len(shares) and shares.isna().all()
    (sentence,) = table("overview-attention", failures_only)["sentence"]
    assert "at least 30 intervals in Apr 2025" in sentence and "%" not in sentence


def test_with_unlisted_intervals_as_passes_the_share_is_of_the_whole_quarter(failures_only):
    rows = table("failure-heatmap", failures_only, unlisted="pass")
    assert list(rows["failed_pct"]) == pytest.approx([100 * 30 / 2880, 0, 100 / 2880])
    assert list(rows["known_pct"]) == [100] * 3 and "has data on" not in notes(rows)
    up = table("overview-figures", failures_only, unlisted="pass").iloc[0]
    assert (up["value"], up["mark"]) == (pytest.approx(100 * 31 / 8736), "")


def test_the_gaps_of_a_record_that_has_passes_are_never_filled(failures_only):
    store(failures_only, reported([True, False], area="SRP"))
    rows = table("failure-heatmap", failures_only, unlisted="pass").query("area == 'SRP'")
    assert rows[["month", "failed_pct", "tested_intervals"]].values.tolist() == [["2025-04", 50, 2]]


def test_the_attention_list_says_that_it_could_not_check_an_unknown_cost(workspace):
    rows = april()
    rows.loc[100:123, "ramp_up_mw"] = 0
    opted_in(workspace, rows, base_import_mw=None)
    found = table("overview-attention", workspace)
    (sentence,) = found["sentence"]
    assert "cost of NV Energy could not be checked" in sentence and "Nothing crossed" not in notes(found)


def test_the_attention_list_says_where_what_is_missing_could_cross_a_threshold(workspace):
    """The threshold is 1% of the month, or 29 intervals."""
    store(workspace, pd.concat([april("AZPS").iloc[28:], april("SRP").iloc[29:]]))
    said = notes(table("overview-attention", workspace, alert_missing_pct=50))
    assert "test failures of Salt River Project." in said and "Nothing that could be checked crossed" in said


def test_coverage_has_one_value(workspace):
    tables = market("2024-12-01", "2025-04-01")
    forecasts = tables["forecasts"]
    # One area has half the month, so that a mean of areas and a mean of errors differ.
    tables["forecasts"] = forecasts[(forecasts["area"] == "CISO") | (forecasts["interval_start"] < "2025-03-03")]
    save(tables, workspace)
    labels = {"overview-figures": "Uncertainty coverage", "what-if-coverage": "Scenario coverage"}
    labels["uncertainty-performance"] = "Mosaic coverage"
    (value,) = {headline(name, workspace, label, MONTH, MONTH) for name, label in labels.items()}
    assert value.endswith("%*")


def test_one_whole_area_does_not_hide_the_gaps_of_another_in_any_image(workspace):
    hours = pd.date_range(APRIL, periods=720, freq="h")
    for area, count in (("AZPS", 720), ("SRP", 72)):
        store(
            workspace,
            pd.DataFrame({"area": area, "interval_start": hours[:count], "load_mw": 900 + hours.hour[:count]}),
        )
    assert "data on as few as 3 of 30 days in 1 area" in scope("load-shapes", workspace)
