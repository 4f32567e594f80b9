from collections import defaultdict
from datetime import date

import numpy as np
import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.results.sufficiency.outcomes import FAILURES
from rampwatch.engine.results.view import View
from rampwatch.engine.store.workspace import Workspace
from tests.forecasts import COMPONENTS, Reference, days_before, random_forecasts
from tests.small_market import save
from tests.sufficiency import KEY, START, inputs, random_tables, reported, results, row_by_row
from tests.support import PACIFIC, listed, notes, store

COMPUTED_TERMS = ["uncertainty_up_mw", "uncertainty_down_mw", "diversity_up_mw", "diversity_down_mw"]


def outcomes(workspace, area="AZPS", month="2025-04", **settings):
    return View(Workspace(workspace).snapshot(), (area,), (month,), settings).sql("FROM f", f=FAILURES)


def transfer(start, net_import_mw):
    return pd.DataFrame({"area": ["AZPS"], "interval_start": start, "market": "fmm", "net_import_mw": net_import_mw})


def test_worked_flexibility_example(workspace):
    store(workspace, inputs(ramp_up_mw=[179.2, 170, 179, 178.9]))
    rows = results(workspace)
    assert listed(rows["requirement_mw"]) == [180] * 4
    assert listed(rows["failed"]) == [False, True, False, True]
    assert listed(rows["shortfall_mw"]) == pytest.approx([0, 10, 0, 1.1])
    assert listed(results(workspace, direction="down")["requirement_mw"]) == [-120 + 100 - 30 - 10] * 4
    assert listed(results(workspace, settings={"net_of_tolerance": "on"})["shortfall_mw"]) == pytest.approx(
        [0, 9, 0, 0.1]
    )


def test_the_tolerance_grows_with_uncertainty(workspace):
    store(workspace, inputs(2, uncertainty_up_mw=400, ramp_up_mw=[476, 475.9]))
    assert listed(results(workspace)["failed"]) == [False, True]


def test_worked_capacity_example(workspace):
    store(workspace, inputs(load_mw=[975, 1050, 1125, 1025]))
    assert listed(results(workspace, "capacity", "down")["shortfall_mw"]) == [25, 0, 0, 0]
    assert listed(results(workspace, "capacity", "up")["failed"]) == [False] * 4
    assert listed(results(workspace, "flexibility", "down")["failed"]) == [False] * 4


def test_capacity_has_no_tolerance_but_an_exact_tie_passes(workspace):
    store(workspace, inputs(2, load_mw=[1200.7, 1200.701], generation_base_mw=1000.3, bid_range_up_mw=100.4))
    assert listed(results(workspace, "capacity")["failed"]) == [False, True]


def test_worked_balancing_example_on_hourly_means(workspace):
    load = np.repeat([3580, 3400, 3480], 4) + np.tile([-90, 90, -60, 60], 3)
    store(workspace, inputs(15, load_mw=[*load, 3500, 3500, 3500], generation_base_mw=3400))
    assert listed(results(workspace, "balancing", "up")["shortfall_mw"]) == [80, 0, 0, None]
    assert listed(results(workspace, "balancing", "down")["failed"]) == [False, True, False, None]


def test_a_reported_balancing_result_stands_for_its_hour(workspace):
    store(workspace, inputs())
    store(workspace, reported([False, True, True, False], test="balancing"))
    rows = results(workspace, "balancing")
    assert rows[["interval_start", "failed", "recomputed_failed"]].values.tolist() == [[START, True, False]]


def test_undersupply_counts_from_june_2022_on_the_market_clock(workspace):
    store(workspace, inputs(2, start="2022-06-01T06:45Z"))
    assert listed(results(workspace)["requirement_mw"]) == [170, 180]


def test_absent_undersupply_is_zero_with_a_note(workspace):
    store(workspace, inputs(1, without=["undersupply_mw"]))
    rows = results(workspace)
    assert listed(rows["requirement_mw"]) == [170]
    assert "undersupply is not supplied" in notes(rows)


@pytest.mark.parametrize("term, reason", [("diversity", "diversity benefit"), ("credit", "credit")])
def test_between_the_bounds_of_an_unknown_discount_the_result_is_unknown(workspace, term, reason):
    # The requirement is at most 200, and at least 180.
    store(workspace, inputs(2, without=[f"{term}_up_mw"], ramp_up_mw=[200, 185]))
    rows = results(workspace)
    assert listed(rows["failed"]) == [False, None]
    assert listed(rows["requirement_mw"]) == [None, None]
    assert f"1 of 2 evaluations (interval and run) have no flexibility result for want of the {reason}" in notes(rows)


def test_a_failure_at_the_best_bound_is_certain(workspace):
    """Uncertainty 250 against a ramp of 100, with the diversity benefit unknown."""
    terms = {"uncertainty_up_mw": 250, "ramp_up_mw": 100, "load_change_mw": 0, "undersupply_mw": 0}
    bounds = {"import_capability_mw": [0, 60, 30, 30, 500], "credit_up_mw": [0, 75, 0, None, 0]}
    store(workspace, inputs(5, without=["diversity_up_mw"], **terms, **bounds))
    rows = results(workspace)
    assert listed(rows["failed"]) == [True, True, True, True, None]
    assert listed(rows["shortfall_mw"]) == [150, 90, 120, 120, None]
    assert listed(rows["requirement_mw"]) == [250, 190, None, None, None]
    assert listed(rows["is_lower_bound"]) == [False, False, True, True, False]


def test_intertie_uncertainty_counts_until_june_2022_and_its_absence_is_said(workspace):
    """Load equals base supply, and the bid range is 100."""
    eve = "2022-06-01T06:30Z"
    store(workspace, inputs(start=eve, intertie_uncertainty_up_mw=130, intertie_uncertainty_down_mw=[110, 0, 110, 0]))
    assert listed(results(workspace, "capacity")["shortfall_mw"]) == [30, 30, 0, 0]
    assert listed(results(workspace, "capacity", "down")["shortfall_mw"]) == [10, 0, 0, 0]
    assert "intertie" not in notes(results(workspace))
    store(workspace, inputs(area="SRP", start=eve))
    assert "Salt River Project: before 1 Jun 2022 the capacity test also held intertie" in notes(results(workspace))


def test_a_negative_capability_that_an_earlier_release_stored_decides_nothing(workspace):
    save({"rse_inputs": inputs(1, import_capability_mw=-500.0)}, workspace)
    rows = results(workspace)
    assert listed(rows["failed"]) == [None] and "negative transfer capability" in notes(rows)


@pytest.mark.parametrize(
    "area, month", [("BHBA", "2026-09"), ("GWA", "2026-09"), ("PSCO", "2025-04"), ("X", "2025-04")]
)
def test_an_area_with_results_is_in_the_pass_group(workspace, area, month):
    for run, ramp_mw in zip(("T-75", "T-55", "T-40"), (500, 0, 500), strict=True):
        start = f"{month}-10T01:00Z"
        store(
            workspace,
            pd.concat([inputs(run=run, start=start), inputs(area=area, run=run, start=start, ramp_up_mw=ramp_mw)]),
        )
    rows = rampwatch.table("pass-group-intervals", workspace=workspace)
    assert list(rows["out_of_forecast"]) == [area, ""] and list(rows["out_of_regression"]) == ["", area]


def test_credit_comes_from_the_month_before_and_follows_a_new_import(workspace):
    store(workspace, inputs(5, start="2025-04-01T07:00Z", without=["credit_up_mw", "credit_down_mw"]))
    assert listed(outcomes(workspace)["credit_up_mw"]) == [None] * 5
    for net_import, up, down in ((-15, 15, 0), (25, 0, 25)):
        store(workspace, transfer("2025-04-01T06:45Z", net_import))
        rows = outcomes(workspace)
        assert (listed(rows["credit_up_mw"]), listed(rows["credit_down_mw"])) == (
            [up] * 4 + [None],
            [down] * 4 + [None],
        )


def test_either_test_is_three_valued(workspace):
    store(workspace, inputs(load_mw=[1100, 1300, 1100, None], ramp_up_mw=[500, None, None, 0]))
    assert listed(outcomes(workspace)["failed_up"]) == [False, True, None, True]


def test_the_declared_columns_are_those_of_the_result(workspace):
    store(workspace, reported([True]))
    view = View(Workspace(workspace).snapshot(), ("AZPS",), ("2025-04",))
    described = [
        view.sql("SELECT column_name, column_type FROM (DESCRIBE FROM f) ORDER BY ALL", f=each.files(FAILURES))
        for each in (view, view.narrow(["SRP"]))
    ]
    pd.testing.assert_frame_equal(*described)


@pytest.mark.parametrize("first, seed", [("2024-11-02", 1), ("2025-03-08", 2), ("2022-05-31", 3)])
def test_a_row_by_row_version_agrees(workspace, first, seed):
    tables = random_tables(first, 2, seed)
    for table in tables:
        store(workspace, table)
    expected = row_by_row(*tables)
    rows = rampwatch.table("test-results", workspace=workspace)
    found = {tuple(row[:5]): tuple(listed(row[5:])) for row in rows[[*KEY, "failed", "shortfall_mw"]].values}
    assert found == expected
    assert len(rows) == len(expected)
    assert {failed for failed, _ in found.values()} == {True, False, None}

    for exhibit, column, period_of in (
        ("failure-frequency", "month", lambda local: f"{local:%Y-%m}"),
        ("failure-hours", "hour_ending", lambda local: local.hour + 1),
    ):
        groups = defaultdict(list)
        for (area, start, run, test, direction), (failed, size) in expected.items():
            if run == "T-40" and failed is not None:
                groups[area, period_of(start.tz_convert(PACIFIC)), test, direction].append((failed, size))
        summary = rampwatch.table(exhibit, workspace=workspace).set_index(["area", column, "test", "direction"])
        assert set(summary.index) == {k for k in groups if column == "month" or k[2:] == ("flexibility", "up")}
        for key, row in summary.iterrows():
            sizes = [size for failed, size in groups[key] if failed]
            assert row["failed_intervals"] == len(sizes)
            assert row["failed_pct"] == pytest.approx(100 * len(sizes) / len(groups[key]))
            assert row["mean_shortfall_mw"] == pytest.approx(pd.Series(sizes, dtype=float).mean(), nan_ok=True)


@pytest.fixture(scope="module")
def pooled(tmp_path_factory):
    """Three western areas and New York. SRP supplies its own uncertainty, and PNM has no test inputs."""
    workspace = tmp_path_factory.mktemp("pooled") / "workspace"
    areas = ("AZPS", "SRP", "PNM", "NYIS")
    forecasts = {
        a: random_forecasts("2025-01-01", "2025-04-10", area=a, hours=(19,), seed=k) for k, a in enumerate(areas)
    }
    store(workspace, pd.concat(forecasts.values()))
    store(workspace, inputs(without=COMPUTED_TERMS, ramp_up_mw=0))
    store(workspace, inputs(area="SRP", without=COMPUTED_TERMS[2:], uncertainty_up_mw=250, uncertainty_down_mw=260))
    return workspace, forecasts


def by_highs(*forecasts):
    summed = pd.concat(forecasts).groupby(["interval_start", "market"], as_index=False)[COMPONENTS].sum()
    day = date(2025, 4, 9)
    return Reference(summed).requirements(day, 19, days_before(day, 90), hours=(19,))


@pytest.mark.parametrize("footprint", ["workspace", "APS, srp, PNM"])
def test_uncertainty_and_diversity_match_regressions_by_highs(pooled, footprint):
    workspace, forecasts = pooled
    own, other = by_highs(forecasts["AZPS"]), by_highs(forecasts["PNM"])
    whole = by_highs(forecasts["AZPS"], forecasts["SRP"], forecasts["PNM"])
    computed, supplied = (outcomes(workspace, area, footprint=footprint) for area in ("AZPS", "SRP"))
    for direction, given in (("up", 250), ("down", 260)):
        mosaic = f"mosaic_{direction}_mw"
        saved = 1 - whole[mosaic] / (own[mosaic] + other[mosaic] + given)
        assert (saved > 0).all()
        np.testing.assert_allclose(computed[f"uncertainty_{direction}_mw"], own[mosaic], atol=1e-5)
        np.testing.assert_allclose(computed[f"diversity_{direction}_mw"], own[mosaic] * saved, atol=1e-5)
        np.testing.assert_allclose(supplied[f"diversity_{direction}_mw"], given * saved, atol=1e-5)


def test_our_uncertainty_fills_the_sum_where_a_supplying_area_has_no_row(pooled, workspace):
    forecasts = {area: pooled[1][area] for area in ("AZPS", "SRP")}
    store(workspace, pd.concat(forecasts.values()))
    store(workspace, inputs(without=COMPUTED_TERMS))
    store(workspace, inputs(2, area="SRP", uncertainty_up_mw=250))
    own, other, whole = (
        by_highs(*rows)["mosaic_up_mw"].to_numpy()
        for rows in ([forecasts["AZPS"]], [forecasts["SRP"]], forecasts.values())
    )
    saved = 1 - whole / (own + np.r_[250, 250, other[2:]])
    assert (saved > 0).all()
    np.testing.assert_allclose(outcomes(workspace, footprint="workspace")["diversity_up_mw"], own * saved, atol=1e-5)


def test_part_of_the_footprint_gives_no_diversity_benefit(pooled):
    rows = results(pooled[0], areas="AZPS")
    assert listed(outcomes(pooled[0], "AZPS")["diversity_up_mw"]) == [None] * 4
    assert "the footprint lacks forecasts for 20 balancing areas" in notes(rows)


def test_new_york_cannot_join_the_footprint(pooled):
    with pytest.raises(RampwatchError, match="western areas"):
        results(pooled[0], settings={"footprint": "AZPS,NYIS"})


def test_supplied_terms_need_no_regression_and_outlive_new_forecasts(workspace):
    store(workspace, inputs())
    before = View(Workspace(workspace).snapshot(), ("AZPS",), ("2025-04",), {"footprint": "workspace"})
    store(workspace, random_forecasts("2025-04-01", "2025-04-10"))
    stages = set()
    after = View(
        Workspace(workspace).snapshot(), before.areas, before.months, before.settings, lambda s, _: stages.add(s)
    )
    after.files(FAILURES)
    assert stages == {FAILURES.label}
    assert after.fingerprint(FAILURES) == before.fingerprint(FAILURES)


def test_another_areas_forecasts_change_the_diversity_benefit(workspace):
    store(workspace, inputs(without=COMPUTED_TERMS))
    store(workspace, random_forecasts("2025-03-01", "2025-04-10", hours=(19,)))
    benefits = []
    for seed in (0, 1):
        store(workspace, random_forecasts("2025-03-01", "2025-04-10", area="SRP", hours=(19,), seed=seed))
        benefits.append(outcomes(workspace, footprint="workspace")["diversity_up_mw"])
    # Two areas with the same errors save nothing by pooling them.
    np.testing.assert_allclose(benefits[0], [0] * 4, atol=1e-6)
    assert (benefits[1] > 1).tolist() == [True] * 4
