"""Each what-if on a case worked by hand, and an unchanged scenario against the actual outcome."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.catalogue import all_exhibits
from rampwatch.engine.store import cache
from tests import complete_market
from tests.small_market import clean_market, rows, save
from tests.support import PACIFIC, all_missing, command, notes

NOON = pd.Timestamp("2025-06-02 12:00", tz=PACIFIC)
WHAT_IFS = [name for name in all_exhibits() if name.startswith("what-if-")]


def at(hours):
    return NOON + pd.Timedelta(hours=hours)


def plant(frame, area, hours, where=True, minutes=15, **values):
    span = frame["interval_start"].between(at(hours), at(hours + minutes / 60), inclusive="left")
    frame.loc[(frame["area"] == area) & span & where, list(values)] = list(values.values())


def forecasts():
    """An hour's intervals err by -k, 0 and +k for k = 10, 20, 30 and 40 MW, so the 95% requirement is 40 each way.

    IPCO erred twice as much until March. SRP's evaluation forecast is 15 MW under its advisory one.
    """
    rtd = rows(5, "2025-02-01", market="rtd")
    error = np.resize(np.outer([10.0, 20, 30, 40], [-1, 0, 1]), len(rtd))
    error[(rtd["area"] == "IPCO") & (rtd["interval_start"] < "2025-04-01T07:00Z")] *= 2
    rse = rows(15, "2025-02-01", market="rse", load_mw=985.0).query("area == 'SRP'")
    advisory = rows(15, "2025-02-01", market="fmm_advisory", load_mw=1000.0)
    return pd.concat([advisory, rse, rtd.assign(load_mw=1000 + error)], ignore_index=True)


def one_day(market):
    """2 June alone. Every capability is 200 MW, and the uncertainty is left to the forecasts."""
    for name in ("rse_inputs", "transfers"):
        market[name] = market[name][market[name]["interval_start"].between(at(-12), at(11.99))].copy()
    market["rse_inputs"] = market["rse_inputs"].assign(
        uncertainty_up_mw=np.nan, uncertainty_down_mw=np.nan, is_invalid=False
    )
    return market


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    tables = one_day(clean_market()) | {"forecasts": forecasts()}
    inputs, transfers = tables["rse_inputs"], tables["transfers"]
    plant(inputs, "AZPS", 0, load_change_mw=165.0)  # Needs 205: fails by 5.
    plant(inputs, "AZPS", 1, load_change_mw=220.0)  # Fails by 60.
    plant(inputs, "AZPS", 2, load_change_mw=150.0, uncertainty_up_mw=100.0, diversity_up_mw=30.0)  # Fails by 20.
    plant(inputs, "AZPS", 3, load_mw=1175.0, diversity_up_mw=10.0)  # Passes the capacity test by 25.
    plant(inputs, "AZPS", 4, load_change_mw=150.0)  # Passes by 10.
    plant(inputs, "AZPS", 5, load_mw=780.0)  # Fails the downward capacity test by 20.
    plant(inputs, "IPCO", 0, load_change_mw=150.0)
    plant(inputs, "SRP", 0, load_change_mw=150.0)
    plant(inputs, "SRP", 1, load_change_mw=220.0)
    for area, hours in (("AZPS", 1), ("SRP", 1), ("AZPS", 4)):
        plant(transfers, area, hours, base_import_mw=100.0, aet_credit_mw=10.0)
        plant(transfers, area, hours - 0.25, net_import_mw=120.0)
        for step, net in enumerate((180.0, 150.0, 90.0)):
            plant(transfers, area, hours + step / 12, transfers["market"] == "rtd", 4, net_import_mw=net)
    conformance = pd.concat(
        [rows(15, "2025-06-01", market=name, conformance_mw=0.0, pump_load_mw=0.0) for name in ("fmm", "hasp")],
        ignore_index=True,
    ).query("area == 'AZPS'")
    is_fmm = conformance["market"] == "fmm"
    plant(conformance, "AZPS", 3, is_fmm, pump_load_mw=32.0, conformance_mw=50.0)
    plant(conformance, "AZPS", 3.75, is_fmm, pump_load_mw=5.0)
    plant(conformance, "AZPS", 4, is_fmm, pump_load_mw=30.0)
    plant(conformance, "AZPS", 4, ~is_fmm, conformance_mw=18.0)
    plant(conformance, "AZPS", 5, is_fmm, pump_load_mw=20.0)
    return save(tables | {"conformance": conformance}, tmp_path_factory.mktemp("what-if"))


def table(name, workspace, area="AZPS", actual=None, **scenario):
    settings = (actual or {}) | {f"whatif_{key}": value for key, value in scenario.items()}
    return rampwatch.table(f"what-if-{name}", areas=area, start="2025-06", settings=settings, workspace=workspace)


def failing(workspace, test="flexibility_up", area="AZPS", actual=None, **scenario):
    """The scenario's shortfalls, by hours after noon."""
    found = table("intervals", workspace, area, actual, **scenario)
    found = found[(found["test"] + "_" + found["direction"] == test) & found["scenario_failed"]]
    hours = (found["interval_start"] - NOON) / pd.Timedelta(hours=1)
    return pytest.approx(dict(zip(hours, found["scenario_shortfall_mw"], strict=True)), nan_ok=True)


def row(found, **key):
    (index,) = found.index[(found[list(key)] == pd.Series(key)).all(axis=1)]
    return found.loc[index]


def test_the_actual_case(market):
    assert failing(market) == {0: 5, 1: 60, 2: 20}
    assert failing(market, "capacity_down") == {5: 20}


def test_another_percentile(market):
    """The 80th percentile of -40 ... -10, 10 ... 40 is 30. The supplied 100 falls to 90, its diversity to 27."""
    histogram = {"rules": "histogram"}
    assert failing(market, actual=histogram, target_pct=60) == {1: 50, 2: 150 + 90 - 27 - 200}
    coverage = table("coverage", market, "AZPS", histogram, target_pct=60).iloc[0]
    assert list(coverage[["actual_mean_up_mw", "scenario_mean_up_mw"]]) == pytest.approx([40, 30])
    assert list(coverage[["actual_coverage_pct", "scenario_coverage_pct"]]) == pytest.approx([100, 100 * 10 / 12])


def test_histogram_for_mosaic(market):
    """At a 60% target, mosaic takes the 80th percentile of the largest errors, 40, and the pooled histogram 30."""
    assert failing(market, actual={"target_pct": 60, "histogram_errors": "pooled"}) == {0: 5, 1: 60, 2: 20}
    assert failing(market, actual={"target_pct": 60, "histogram_errors": "pooled"}, method="histogram") == {
        1: 50,
        2: 13,
    }


def test_another_rule_set(market):
    """IPCO's last 90 days reach into March, when it erred by 80. Its last 40 weekdays do not."""
    assert failing(market, area="IPCO") == {0: 150 + 80 - 200}
    assert failing(market, area="IPCO", rules="histogram") == {}


def test_training_on_the_evaluations_own_forecasts(market):
    """SRP's errors against those run to +55, so the requirement rises from 40 and covers the two that it missed."""
    assert failing(market, area="SRP", training="rse") == {0: 5, 1: 75}
    coverage = table("coverage", market, "SRP", training="rse").iloc[0]
    assert coverage["change_points"] == pytest.approx(100 * 2 / 12)


def test_challenger_for_mosaic_in_one_area(market):
    shortfalls = table("intervals", market, method="challenger", ramp_mw=-100)
    computed = list(cache.slot(market, "challenger", "any").parent.rglob("*.parquet"))
    challenger = rampwatch.table("uncertainty-challenger", areas="AZPS", start="2025-06", workspace=market)
    up_mw = row(challenger, interval_start=at(1))["up_mw"]
    found = row(shortfalls, interval_start=at(1), test="flexibility", direction="up")
    assert up_mw != 40 and found["scenario_shortfall_mw"] == pytest.approx(220 + up_mw - 100)
    assert len(computed) == 1


def test_the_surcharge_had_the_challenger_been_the_rule(market):
    """With 20 MW more ramp, SRP is short by just the requirement. That caps the 70 and 40 MW that are charged."""
    challenger = rampwatch.table("uncertainty-challenger", areas="SRP", start="2025-06", workspace=market)
    shortfall = row(challenger, interval_start=at(1))["up_mw"]
    assert 1 < shortfall < 40
    found = table("cost", market, "SRP", method="challenger", ramp_mw=20).iloc[0]
    assert list(found[["actual_cost_usd", "scenario_cost_usd"]]) == pytest.approx([100_000 / 12, 2000 * shortfall / 12])


def test_uncertainty_in_the_capacity_test(market):
    assert failing(market, "capacity_up", capacity_uncertainty="gross") == {3: 175 + 40 - 200}
    assert failing(market, "capacity_up", capacity_uncertainty="net") == {3: 175 + 40 - 10 - 200}
    assert failing(market, "capacity_down", capacity_uncertainty="gross") == {5: 60}


def test_pump_load(market):
    """The capacity test takes its level, and the flexibility test its change since before the hour."""
    assert failing(market, "capacity_up", pump_load="on") == {3: 175 + 32 - 200}
    assert failing(market, pump_load="on") == {0: 5, 1: 60, 2: 20, 4: 190 + 30 - 5 - 200}
    assert failing(market, "capacity_down", pump_load="on") == {}
    assert failing(market, area="SRP", pump_load="on") == {1: 60}


def test_conformance(market):
    assert failing(market, "capacity_up", conformance="fmm") == {3: 175 + 50 - 200}
    assert failing(market, conformance="hasp") == {0: 5, 1: 60, 2: 20, 4: 190 + 18 - 200}


def test_missing_conformance_is_unknown_in_both_cases(market):
    found = table("failures", market, "SRP", conformance="fmm")
    assert set(found["unknown_intervals"]) == {96} and found["actual_failed_intervals"].isna().all()
    assert "1 actual failure among them" in notes(found)
    assert all_missing(table("cost", market, "SRP", conformance="fmm")["scenario_cost_usd"])


def test_extra_ramp_and_bid_range(market):
    assert failing(market, ramp_mw=19) == {1: 41}  # Short by 1 is within the tolerance.
    assert failing(market, "capacity_down", ramp_mw=19) == {5: 20}
    assert failing(market, "capacity_down", bid_range_mw=19) == {5: 1}
    found = row(table("failures", market, ramp_mw=19), test="either", direction="up")
    assert list(found[["actual_failed_intervals", "avoided_failures", "change_intervals"]]) == [3, 2, -2]
    assert found["scenario_failed_pct"] == pytest.approx(100 / 96)


@pytest.mark.parametrize(("share", "extra_mw", "left"), [(33, 4, 2), (50, 19, 1), (90, 59, 0)])
def test_extra_mw_is_the_least_that_avoids_the_share(market, share, extra_mw, left):
    found = row(table("extra-mw", market, avoid_pct=share), test="flexibility", direction="up")
    assert found["actual_extra_mw"] == pytest.approx(extra_mw)
    assert len(failing(market, ramp_mw=extra_mw).expected) == left
    assert len(failing(market, ramp_mw=extra_mw - 0.01).expected) == left + 1


def test_opting_in_and_out(market):
    """Shortfall 60, base 100, limit 120, credit 10, imports 180, 150 and 90: 60 + 40 MW charged, 60 + 30 added."""
    columns = ["actual_cost_usd", "scenario_cost_usd", "scenario_added_mwh"]
    assert list(table("cost", market, opt_in="always").iloc[0][columns]) == pytest.approx([0, 100_000 / 12, 7.5])
    assert list(table("cost", market, "SRP", opt_in="never").iloc[0][columns]) == pytest.approx([100_000 / 12, 0, 0])
    limited = row(table("limits", market, opt_in="always"), direction="up")
    assert list(limited[["actual_limited_intervals", "scenario_limited_intervals"]]) == [3, 0]


def test_a_smaller_shortfall_costs_less(market):
    assert table("cost", market, "SRP", ramp_mw=30)["scenario_cost_usd"].item() == pytest.approx(60_000 / 12)


def test_a_new_failure_brings_a_limit(market):
    found = row(table("limits", market, pump_load="on"), direction="up")
    assert list(found[["change_intervals", "actual_beyond_limit_mwh", "scenario_beyond_limit_mwh"]]) == [2, 7.5, 15]


def supplied_day():
    tables = one_day(clean_market())
    tables["rse_inputs"] = tables["rse_inputs"].assign(uncertainty_up_mw=40.0, uncertainty_down_mw=40.0)
    return {name: tables[name] for name in ("rse_inputs", "transfers", "aet_optins")}


def test_reported_and_invalid_results(workspace):
    tables = supplied_day()
    plant(tables["rse_inputs"], "AZPS", 2, load_change_mw=190.0)
    plant(tables["rse_inputs"], "AZPS", 3, load_change_mw=190.0, is_invalid=True)
    plant(tables["rse_inputs"], "AZPS", 4, load_change_mw=155.0, is_invalid=True)
    # A failure with a size, one without, a pass that recomputes as a failure, and a failure without inputs.
    reported = {"interval_start": [at(0), at(1), at(2), at(24)], "failed": [True, True, False, True]}
    tables["rse_results"] = pd.DataFrame(reported | {"shortfall_mw": [25, np.nan, np.nan, 8]}).assign(
        area="AZPS", run="T-40", test="flexibility", direction="up"
    )
    save(tables, workspace)
    assert failing(workspace) == {0: 25, 1: np.nan, 24: 8}
    assert failing(workspace, ramp_mw=10) == {0: 15}
    assert failing(workspace, ramp_mw=-10) == {0: 35, 1: np.nan, 24: 18}
    for ramp_mw in (10, -10):  # The failure without a size might pass, or the disputed pass might fail.
        assert (
            row(table("failures", workspace, ramp_mw=ramp_mw), test="flexibility", direction="up").unknown_intervals
            == 1
        )


@pytest.fixture(scope="module")
def untidy(tmp_path_factory):
    """Frequent failures, with reported results, invalid flags, supplied uncertainty and unknown terms."""
    random = np.random.default_rng(8)
    tables = one_day(clean_market()) | {"forecasts": forecasts()}
    inputs, transfers = tables["rse_inputs"], tables["transfers"]

    def drawn(low, high, size, missing):
        return np.where(random.random(size) < missing, np.nan, random.uniform(low, high, size))

    inputs["load_mw"], inputs["load_change_mw"] = drawn(700, 1300, 288, 0.05), drawn(-250, 250, 288, 0.05)
    for term, way in product(("uncertainty", "diversity", "credit"), ("up", "down")):
        inputs[f"{term}_{way}_mw"] = drawn(0, 60, 288, 0.3)
    inputs["is_invalid"] = random.random(288) < 0.1
    transfers["net_import_mw"] = drawn(-200, 200, len(transfers), 0.1)
    results = pd.concat(
        inputs[["area", "interval_start", "run"]].sample(90, random_state=random).assign(test=test, direction=way)
        for test, way in product(("capacity", "flexibility"), ("up", "down"))
    )
    tables["rse_results"] = results.assign(
        failed=random.random(360) < 0.5,
        shortfall_mw=np.floor(drawn(0, 20, 360, 0.3)) / 2,
        is_invalid=random.random(360) < 0.1,
    ).reset_index(drop=True)
    tables["rse_inputs"] = inputs.sample(frac=0.9, random_state=random)
    return save(tables, tmp_path_factory.mktemp("untidy"))


@pytest.mark.parametrize("scenario", [{}, {"target_pct": 95, "rules": "in-force"}, {"method": "mosaic"}], ids=str)
@pytest.mark.parametrize("net", ["off", "on"])
def test_with_nothing_changed_the_outcome_is_the_actual_one(untidy, scenario, net):
    actual = {"net_of_tolerance": net}

    def ordinary(name):
        return rampwatch.table(name, start="2025-06", settings=actual, workspace=untidy)

    key = ["area", "interval_start", "test", "direction"]
    results = ordinary("test-results").query("test != 'balancing'")
    expected = results[results["failed"].fillna(False)].sort_values(key)
    found = table("intervals", untidy, (), actual, **scenario).query("test != 'either'")
    assert len(found) > 150 and set(found["change"]) == {"remains"}
    assert found[key].to_numpy().tolist() == expected[key].to_numpy().tolist()
    counts = table("failures", untidy, (), actual, **scenario).query("test != 'either'")
    assert counts["compared_intervals"].sum() == results["failed"].count() < len(results)
    cost, paid = (
        row(table("cost", untidy, (), actual, **scenario), area="SRP"),
        row(ordinary("aet-summary"), area="SRP"),
    )
    assert paid["cost_usd"] > 0 and cost["change_usd"] == 0
    for case in ("actual", "scenario"):
        np.testing.assert_array_equal(found[f"{case}_shortfall_mw"], expected["shortfall_mw"])
        for name in ("cost_usd", "added_mwh"):
            assert cost[f"{case}_{name}"] == pytest.approx(paid[name], rel=1e-12)
    assert set(table("limits", untidy, (), actual, **scenario)["change_intervals"]) == {0}
    assert set(table("coverage", untidy, (), **scenario)["change_points"]) == {0}


def test_more_capability_never_brings_a_failure(untidy):
    assert set(table("intervals", untidy, (), ramp_mw=7, bid_range_mw=7)["change"]) == {"avoided", "remains"}
    assert set(table("intervals", untidy, (), ramp_mw=-7, bid_range_mw=-7)["change"]) == {"new", "remains"}


@pytest.mark.parametrize("name", WHAT_IFS)
def test_every_chart_and_csv_names_the_scenario(name, market, capsys):
    chosen = ["--area", "AZPS", "--from", "2025-06", "--set", "whatif_ramp_mw=19", "--workspace", market]
    code, printed, _ = command(capsys, "table", name, *chosen)
    assert code == 0 and "whatif_ramp_mw=19 (bids and dispatch held fixed)" in printed.splitlines()[1]
    title = rampwatch.chart(name, areas="AZPS", start="2025-06", settings={"whatif_ramp_mw": 19}, workspace=market)
    title = title.layout.title
    assert "bids and dispatch held fixed" in title.text and "Extra ramp (MW): 19" in title.subtitle.text


def test_a_bad_scenario_is_named(market):
    with pytest.raises(RampwatchError, match="whatif_target_pct cannot be '100'"):
        table("failures", market, target_pct=100)


@pytest.mark.parametrize("run", ["T-40", "T-55"])
def test_a_scenario_without_its_data_says_what_it_lacks(workspace, run):
    tables = supplied_day()
    save({"rse_inputs": tables["rse_inputs"].assign(run=run), "transfers": tables["transfers"]}, workspace)
    for name in ("failures", "intervals", "extra-mw", "limits", "cost"):
        found = table(name, workspace, target_pct=99, conformance="fmm", pump_load="on", opt_in="always")
        said = notes(found)
        assert "needs the table forecasts" in said and "needs the table conformance" in said
        assert found.empty == (run == "T-55" or name == "intervals"), name
        if len(found):
            assert all_missing(found.filter(like="scenario_"))
            asked = {"areas": "AZPS", "settings": {"whatif_conformance": "fmm"}, "workspace": workspace}
            assert "n/a" in rampwatch.chart(f"what-if-{name}", **asked).data[0].text


def test_coverage_names_the_areas_that_supplied_a_requirement_in_its_months(workspace):
    tables = clean_market()
    inputs = tables["rse_inputs"]
    supplied = (inputs["area"] == "SRP") & (inputs["interval_start"] >= "2025-06-01T07:00Z")
    inputs[["uncertainty_up_mw", "uncertainty_down_mw"]] = np.where(supplied, 50.0, np.nan)[:, None].repeat(2, axis=1)
    save(tables, workspace)

    def said(month):
        notes = rampwatch.table("what-if-coverage", start=month, end=month, workspace=workspace).attrs["notes"]
        return [note.partition(":")[0] for note in notes if "the market's own" in note]

    assert said("2025-06") == ["Salt River Project"] and said("2025-05") == []


@pytest.mark.parametrize("changed", [{"target_pct": 80}, {"rules": "histogram"}])
def test_a_scenario_pools_diversity_as_the_tests_do_under_its_rules(workspace, changed):
    tables = complete_market.market("2024-12-01", "2025-03-04")
    computed = [f"{term}_{way}_mw" for term in ("uncertainty", "diversity") for way in ("up", "down")]
    inputs = tables["rse_inputs"].drop(columns=computed).assign(import_capability_mw=500.0, ramp_up_mw=10.0)
    save({"forecasts": tables["forecasts"], "rse_inputs": inputs}, workspace)
    scope, pooled = {"areas": "NEVP", "start": "2025-03", "workspace": workspace}, {"footprint": "workspace"}
    scenario = pooled | {f"whatif_{name}": value for name, value in changed.items()}
    found = rampwatch.table("what-if-intervals", settings=scenario, **scope)
    found = found.query("test == 'flexibility' and direction == 'up' and scenario_failed")
    rerun = rampwatch.table("failed-intervals", settings=pooled | changed, **scope)
    assert len(rerun) > 50 and list(found["interval_start"]) == list(rerun["interval_start"])
    assert list(found["scenario_shortfall_mw"]) == pytest.approx(list(rerun["shortfall_mw"]))
