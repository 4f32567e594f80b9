"""The challenger's exhibits, and those that ask whether mosaic is informative."""

from datetime import date
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import bisect

import rampwatch
from rampwatch.engine.exhibits.core.answer import answer
from rampwatch.engine.exhibits.uncertainty import savings
from rampwatch.engine.results.challenger import CHALLENGER
from rampwatch.engine.results.view import View
from rampwatch.engine.store.workspace import Workspace
from tests.forecasts import Reference, days_before, random_forecasts
from tests.support import PACIFIC, all_missing, notes, store

HOURS = range(1, 25)
EXHIBITS = (
    "uncertainty-challenger",
    "uncertainty-comparison",
    "uncertainty-comparison-hourly",
    "uncertainty-savings",
    "uncertainty-width-curves",
    "uncertainty-coverage-intervals",
    "uncertainty-coverage-intervals-hourly",
    "mosaic-significance",
    "mosaic-skill",
)


@pytest.fixture(scope="module")
def forecasts():
    return random_forecasts("2024-09-01", "2024-11-30", hours=HOURS)


@pytest.fixture(scope="module")
def autumn(tmp_path_factory, forecasts):
    workspace = tmp_path_factory.mktemp("challenger") / "workspace"
    store(workspace, forecasts)
    return workspace


@pytest.fixture(scope="module")
def november(autumn, forecasts):
    """Each 5-minute error of November beside the three requirements."""
    net = forecasts.assign(net=forecasts["load_mw"] - forecasts["solar_mw"] - forecasts["wind_mw"])
    rtd, rse = (net[net["market"] == market].set_index("interval_start")["net"] for market in ("rtd", "rse"))
    rtd.index = rtd.index.floor("15min")
    rows = rampwatch.table("uncertainty-requirements", start="2024-11", workspace=autumn).set_index("interval_start")
    ours = rampwatch.table("uncertainty-challenger", start="2024-11", workspace=autumn).set_index("interval_start")
    rows = rows.assign(challenger_up_mw=ours["up_mw"], challenger_down_mw=ours["down_mw"])
    return rows.join((rtd - rse.reindex(rtd.index)).rename("error"))


def test_every_forecast_has_a_row_and_missing_history_is_explained(autumn):
    rows = rampwatch.table("uncertainty-challenger", workspace=autumn)
    september = rows["interval_start"] < pd.Timestamp("2024-10-01", tz=PACIFIC)
    assert len(rows) == 91 * 96 + 4  # With the repeated hour.
    assert rows["up_mw"].isna().equals(september)
    said = notes(rows)
    assert "not a market rule" in said and "2,880 of 8,740 intervals have no challenger" in said
    assert "set on its training errors" in said


def test_wild_readings_are_counted_in_a_note_and_still_scored(autumn, forecasts, workspace):
    is_wild = (forecasts["market"] == "rtd") & (forecasts["interval_start"] >= pd.Timestamp("2024-11-30", tz=PACIFIC))
    store(workspace, forecasts.assign(load_mw=forecasts["load_mw"].mask(is_wild, 90_000)))
    sound, wild = (rampwatch.table("uncertainty-comparison", start="2024-11", workspace=w) for w in (autumn, workspace))
    assert "96 of 2,884 intervals have an error so large" in notes(wild) and "so large" not in notes(sound)
    assert list(wild["observations"]) == list(sound["observations"])
    assert (wild["coverage_pct"] < sound["coverage_pct"] - 2).all()


def test_the_cache_key_covers_the_eighteen_months_that_are_read_and_no_others(workspace):
    def key_after(day):
        store(workspace, random_forecasts(day, day))
        return View(Workspace(workspace).snapshot(), ("AZPS",), ("2024-11",)).fingerprint(CHALLENGER)

    first = key_after("2024-11-05")
    assert key_after("2024-12-01") == key_after("2023-05-31") == first
    assert key_after("2023-06-01") != first


def test_the_comparison_scores_all_three_on_the_same_intervals(autumn, november):
    whole = rampwatch.table("uncertainty-comparison", workspace=autumn)
    assert len(whole) == 3 and whole["observations"].nunique() == 1
    rows = rampwatch.table("uncertainty-comparison", start="2024-11", workspace=autumn).set_index("method")
    assert set(rows.index) == {"histogram", "mosaic", "challenger"}
    for method, row in rows.iterrows():
        up, down, error = november[f"{method}_up_mw"], november[f"{method}_down_mw"], november["error"]
        outside = np.maximum(error - up, 0) + np.maximum(-down - error, 0)
        assert row["coverage_pct"] == pytest.approx(100 * (outside == 0).mean())
        assert row["interval_score_mw"] == pytest.approx((up + down + 40 * outside).mean())
        assert row["width_ratio"] == pytest.approx((up + down).mean() / rows.loc["mosaic", "mean_width_mw"])


def width_by_bisection(november, method, coverage_pct):
    up, down, error = november[f"{method}_up_mw"], november[f"{method}_down_mw"], november["error"]

    def sides(factor):
        return [np.maximum(factor * (up + down) / 2 + sign * (up - down) / 2, 0.1) for sign in (1, -1)]

    def excess_pct(factor):
        high, low = sides(factor)
        return 100 * error.between(-low, high).mean() - coverage_pct

    return sum(sides(bisect(excess_pct, 0.1, 10, xtol=1e-5))).mean()


def test_savings_and_curves_agree_with_a_search_for_the_factor(autumn, november):
    curves = rampwatch.table("uncertainty-width-curves", start="2024-11", workspace=autumn)
    widths = curves.set_index(["method", "coverage_pct"])["mean_width_mw"]
    for method, pct in product(("histogram", "mosaic", "challenger"), (80, 95, 98)):
        assert widths[method, pct] == pytest.approx(width_by_bisection(november, method, pct), rel=0.005)
    row = rampwatch.table("uncertainty-savings", start="2024-11", workspace=autumn).iloc[0]
    assert row["saved_mw"] == pytest.approx(widths["mosaic", 95] - widths["challenger", 95])
    assert row["saved_pct"] == pytest.approx(100 * row["saved_mw"] / widths["mosaic", 95])
    assert row["saved_low_mw"] < row["saved_mw"] < row["saved_high_mw"]
    assert (row["days"], row["observations"]) == (30, len(november))


def test_twin_areas_double_the_total_and_its_interval_and_one_without_history_is_left_out(autumn, forecasts, workspace):
    late = forecasts[forecasts["interval_start"] >= pd.Timestamp("2024-11-01", tz=PACIFIC)]
    store(workspace, pd.concat([forecasts, forecasts.assign(area="NEVP"), late.assign(area="PACW")]))
    alone = rampwatch.table("uncertainty-savings", start="2024-11", workspace=autumn).iloc[0]
    rows = rampwatch.table("uncertainty-savings", start="2024-11", workspace=workspace)
    assert list(rows["area"]) == ["AZPS", "NEVP"] and "PacifiCorp West: 2,884 of 2,884 intervals" in notes(rows)
    for column in ("saved_mw", "saved_low_mw", "saved_high_mw"):
        assert list(rows[column]) == pytest.approx([alone[column]] * 2)
        assert list(rows[f"total_{column}"]) == pytest.approx([2 * alone[column]] * 2)


def test_an_area_that_no_factor_brings_to_the_target_is_named_and_left_out_of_the_total(workspace, forecasts):
    perfect = forecasts.assign(area="NEVP", load_mw=1000.0, solar_mw=0.0, wind_mw=0.0)
    store(workspace, pd.concat([forecasts, perfect]))
    view = View(Workspace(workspace).snapshot(), ("AZPS", "NEVP"), ("2024-11",))
    found = answer(savings.SAVINGS, view)
    assert list(found.rows["saved_mw"].isna()) == [False, True]
    assert found.rows["total_saved_mw"][0] == found.rows["saved_mw"][0]
    assert "NV Energy: no factor" in " ".join(found.notes) and "in 1 area of 2" in found.metrics()[1].detail
    assert "2,884 of 5,768 intervals missing" in found.metrics()[0].detail
    alone = answer(savings.SAVINGS, view.narrow(["NEVP"]))
    assert alone.metrics() == [] and "Not shown" in alone.figure().layout.title.subtitle.text
    assert answer(savings.CURVES, view).figure().data


def test_skill_and_coverage_by_hour_follow_from_the_intervals(autumn, november):
    hour = november[november.index.tz_convert(PACIFIC).hour == 1]
    error, losses = hour["error"], {}
    for method in ("histogram", "mosaic"):
        above, below = error - hour[f"{method}_up_mw"], error + hour[f"{method}_down_mw"]
        losses[method] = (above * (0.975 - (above < 0)) + below * (0.025 - (below < 0))).mean()
    asked = {"start": "2024-11", "workspace": autumn}
    skill = rampwatch.table("mosaic-skill", **asked).set_index("hour_ending").loc[2]
    assert skill["mosaic_loss_mw"] == pytest.approx(losses["mosaic"])
    assert skill["skill_pct"] == pytest.approx(100 * (1 - losses["mosaic"] / losses["histogram"]))
    rows = rampwatch.table("uncertainty-coverage-intervals-hourly", **asked)
    coverage = rows.set_index(["method", "hour_ending"]).loc["mosaic", 2]
    assert (coverage["days"], coverage["observations"]) == (30, 31 * 12)
    assert coverage["coverage_pct"] == pytest.approx(100 * ((above <= 0) & (below >= 0)).mean())
    assert coverage["coverage_low_pct"] < coverage["coverage_pct"] < coverage["coverage_high_pct"]


@pytest.mark.parametrize(("direction", "quantile", "extreme"), [("up", 0.975, "max"), ("down", 0.025, "min")])
def test_the_tested_regression_is_the_one_that_set_the_requirement(autumn, forecasts, direction, quantile, extreme):
    reference = Reference(forecasts)
    sample = reference.sample(days_before(date(2024, 11, 30), 90), 18)
    errors = reference.errors[extreme].loc[sample, "net"].to_numpy()

    def loss(fitted):
        return ((errors - fitted) * (quantile - (errors < fitted))).sum()

    expected = 1 - loss(np.asarray(reference.mosaic(sample, quantile, reference.advisory.loc[sample]))) / min(
        map(loss, errors)
    )
    rows = rampwatch.table("mosaic-significance", settings={"mosaic_direction": direction}, workspace=autumn)
    row = rows.set_index("hour_ending").loc[18]
    assert (row["trade_day"], row["sample_days"]) == ("2024-11-30", 90)
    assert row["pseudo_r2"] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("exhibit", EXHIBITS)
@pytest.mark.parametrize("market", ["rtd", "rse"])
def test_too_little_data_gives_a_reason_and_no_number(workspace, exhibit, market):
    rows = random_forecasts("2024-11-01", "2024-11-03")
    store(workspace, rows[rows["market"].isin(["rtd", market])])
    found = rampwatch.table(exhibit, workspace=workspace)
    numbers = found.filter(regex="_(mw|pct)$")
    assert len(numbers.columns) and (numbers.empty or all_missing(numbers))
    assert any(note.startswith("Arizona Public Service: ") for note in found.attrs["notes"])


def test_the_challenger_meets_its_targets_on_the_real_ciso_forecasts(real_data, workspace):
    rampwatch.import_files(real_data / "data" / "ciso-forecasts-2018-2019.csv.gz", workspace=workspace)
    half_year = {"start": "2019-07", "end": "2019-12", "workspace": workspace}
    assert rampwatch.table("uncertainty-challenger", **half_year)[["up_mw", "down_mw"]].notna().all(axis=None)
    rows = rampwatch.table("uncertainty-comparison", settings={"rules": "2024-08-14"}, **half_year)
    ours = rows.set_index("method").loc["challenger"]
    assert ours["coverage_pct"] >= 95
    assert ours["mean_width_mw"] <= 1203
    assert ours["interval_score_mw"] <= 1811
    hours = rampwatch.table("uncertainty-comparison-hourly", settings={"rules": "2024-08-14"}, **half_year)
    assert list(hours[hours["method"] == "challenger"]["coverage_pct"].between(93, 97)) == [True] * 24
