import numpy as np
import pandas as pd
import pytest

import rampwatch
from tests.forecasts import COMPONENTS, Reference, days_before, random_forecasts
from tests.sufficiency import RUNS, START, inputs, quarter_hours
from tests.support import PACIFIC, listed, notes, store

AREAS = ("AZPS", "PNM", "SRP")
HOURS = (18, 19)
WHOLE = {"footprint": "workspace"}


def evaluations(times, failed=(), unknown=(), areas=AREAS):
    """Reported passes, except for these (area, time, run, direction)."""
    names = ["area", "interval_start", "run", "direction", "test"]
    index = pd.MultiIndex.from_product([areas, times, RUNS, ["up", "down"], ["capacity", "flexibility"]], names=names)
    rows = index.to_frame(index=False).assign(failed=[key[:4] in failed and key[4] == "capacity" for key in index])
    return rows[[key[:4] not in unknown for key in index]]


def test_the_first_interval_compares_the_last_two_runs(workspace):
    store(workspace, inputs(20, run="T-55", ramp_up_mw=np.repeat([0, 0, 0, 500, 0], 4)))
    store(workspace, inputs(16, load_mw=np.repeat([1300, 1100, 1100, 1300], 4)))
    rows = rampwatch.table("advisory-first-interval", workspace=workspace)
    columns = ["hours", "failed_both", "failed_t55_only", "failed_t40_only", "failed_t55_only_pct"]
    assert rows[columns].values.tolist() == [[4, 1, 2, 1, 50]]
    assert "1 of 5 hours lack a T-55 or T-40 result" in rows.attrs["notes"][0]
    hours = rampwatch.table("advisory-failed-hours", workspace=workspace)
    assert listed(hours["failed_t40"]) == [True, False, False, True]
    assert listed(rampwatch.table("advisory-runs", workspace=workspace)["failed_pct"]) == [50, 80]


def test_composition_agrees_with_a_row_by_row_version_across_a_clock_change(workspace):
    times, rng = quarter_hours(196, "2024-11-02T07:00Z"), np.random.default_rng(4)
    keys = [(a, t, run, way) for a in AREAS for t in times for run in RUNS for way in ("up", "down")]
    failed, unknown = ({key for key in keys if rng.random() < share} for share in (0.1, 0.03))
    store(workspace, evaluations(times, failed, unknown))

    def differs(time, way):
        runs = {0: ("T-55", "T-75"), 15: ("T-40", "T-55")}.get(time.minute, ("T-40", "T-40"))
        pairs = [[(area, time, run, way) for run in runs] for area in AREAS]
        known = [pair for pair in pairs if not unknown.intersection(pair)]
        if any((a in failed) != (b in failed) for a, b in known):
            return True
        return False if len(known) == len(AREAS) else None

    rows = rampwatch.table("pass-group-composition", workspace=workspace, areas="SRP", settings=WHOLE)
    for row in rows.itertuples():
        found = [(differs(t, "up"), differs(t, "down")) for t in times[row.interval_of_hour - 1 :: 4]]
        either = [True in pair for pair in found if True in pair or None not in pair]
        assert (row.intervals, row.differs_pct) == pytest.approx((len(either), 100 * np.mean(either)))
        assert row.differs_up_pct == pytest.approx(100 * np.mean([up for up, _ in found if up is not None]))
    assert listed(rows["differs_pct"] > 0) == [True, True, False, False]
    published = rampwatch.table("pass-group-composition", published=True)
    assert published.iloc[:, :3].values.tolist() == rows.iloc[:, :3].values.tolist()


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    """Ten days in which areas fail at random. The 5-minute forecasts of SRP have holes."""
    forecasts = [random_forecasts("2025-01-01", "2025-04-10", area=a, hours=HOURS, seed=k) for k, a in enumerate(AREAS)]
    forecasts[2] = forecasts[2].drop(forecasts[2].query("market == 'rtd'").sample(40, random_state=0).index)
    times = pd.DatetimeIndex(forecasts[0].query("market == 'rse'")["interval_start"])[-80:]
    rng = np.random.default_rng(7)
    failed = {
        (a, t, r, w) for a in AREAS[1:] for t in times for r in RUNS for w in ("up", "down") if rng.random() < 0.1
    }
    workspace = tmp_path_factory.mktemp("market") / "workspace"
    store(workspace, pd.concat(forecasts))
    store(workspace, evaluations(times, failed))
    return workspace, pd.concat(forecasts), failed


def by_highs(forecasts, history_of, forecast_of, time, direction):
    def summed(areas, rows):
        grouped = rows[rows["area"].isin(areas)].groupby(["interval_start", "market"])
        return grouped[COMPONENTS].sum()[grouped.size() == len(areas)].reset_index()

    is_current = forecasts["market"] == "rse"
    reference = Reference(
        pd.concat([summed(history_of, forecasts[~is_current]), summed(forecast_of, forecasts[is_current])])
    )
    local = time.tz_convert(PACIFIC)
    found = reference.requirements(local.date(), local.hour + 1, days_before(local.date(), 90), hours=HOURS)
    return found.loc[time, f"mosaic_{direction}_mw"]


@pytest.mark.parametrize("direction", ["up", "down"])
def test_both_requirements_match_regressions_by_highs(market, direction):
    workspace, forecasts, failed = market
    rows = rampwatch.table("pass-group-intervals", workspace=workspace, settings=WHOLE | {"direction": direction})
    assert len(rows) >= 8
    for row in rows.drop_duplicates(["out_of_regression", "out_of_forecast"]).itertuples():
        runs = ("T-75", "T-55") if row.interval_start.minute == 0 else ("T-55", "T-40")
        earlier, later = ([a for a in AREAS if (a, row.interval_start, run, direction) not in failed] for run in runs)
        assert earlier != later
        expected = [by_highs(forecasts, group, later, row.interval_start, direction) for group in (earlier, later)]
        assert [row.market_mw, row.consistent_mw] == pytest.approx(expected, abs=1e-4)
        assert row.impact == ("increased" if expected[0] > expected[1] else "decreased")

    impact = rampwatch.table("pass-group-impact", workspace=workspace, settings=WHOLE)
    impact = impact[(impact["direction"] == direction) & (impact["intervals"] > 0)].set_index("impact")
    assert impact["intervals_pct"].to_dict() == pytest.approx((100 * rows["impact"].value_counts() / 80).to_dict())


def test_an_incomplete_footprint_has_an_unknown_impact(market):
    rows = rampwatch.table("pass-group-intervals", workspace=market[0])
    assert set(rows["impact"]) == {"unknown"}
    assert "lacks tests or forecasts for 20 balancing areas" in notes(rows)


def test_the_floor_removes_the_impact_and_an_empty_group_or_missing_result_hides_it(workspace):
    forecasts = pd.concat(random_forecasts("2025-03-01", "2025-04-10", area=area, hours=HOURS) for area in AREAS)
    # Load always comes in far below its forecast, so every group's upward requirement is the floor.
    forecasts.loc[forecasts["market"] == "rtd", "load_mw"] -= 1500
    store(workspace, forecasts)
    times = quarter_hours(8, START - pd.Timedelta(hours=1))
    failed = {("SRP", times[0], "T-75", "up"), ("SRP", times[1], "T-40", "up")}
    failed |= {(area, times[4], "T-55", "up") for area in AREAS}
    store(workspace, evaluations(times, failed, unknown={("PNM", times[1], "T-55", "up")}))
    rows = rampwatch.table("pass-group-intervals", workspace=workspace, settings=WHOLE)
    assert listed(rows["impact"]) == ["none", "unknown", "unknown"]
    assert listed(rows["market_mw"]) == [0.1, None, None]


def test_a_market_without_failures_has_no_impact_to_show(workspace):
    store(workspace, evaluations(quarter_hours(4)))
    assert rampwatch.table("pass-group-impact", workspace=workspace)["intervals"].tolist() == [0] * 8
    for exhibit in ("pass-group-impact", "pass-group-composition", "advisory-first-interval"):
        assert rampwatch.chart(exhibit, workspace=workspace).data


def test_new_york_alone_has_no_pass_group(workspace):
    store(workspace, evaluations(quarter_hours(4), areas=["NYIS"]))
    for exhibit in ("pass-group-impact", "pass-group-composition", "pass-group-intervals"):
        rows = rampwatch.table(exhibit, workspace=workspace)
        assert rows.empty and "No area of the footprint" in rows.attrs["notes"][0]


def test_the_footprints_thresholds_cap_both_requirements_alike(workspace):
    forecasts = pd.concat(random_forecasts("2025-01-01", "2025-04-10", area=area, hours=HOURS) for area in AREAS[:2])
    # Errors grow with the square of wind, so a forecast far beyond the sample sends both regressions over any cap.
    is_rtd = forecasts["market"] == "rtd"
    advisory = forecasts.loc[forecasts["market"] == "fmm_advisory", COMPONENTS].to_numpy().repeat(3, axis=0)
    forecasts.loc[is_rtd, COMPONENTS] = advisory - np.outer(advisory[:, 2] ** 2 / 1000, [0, 0, 1])
    forecasts.loc[forecasts["market"] == "rse", "wind_mw"] = 2000
    store(workspace, forecasts)
    store(workspace, evaluations(quarter_hours(1), {("PNM", START, "T-75", "up")}, areas=AREAS[:2]))
    own, shared = (
        rampwatch.table("pass-group-intervals", workspace=workspace, settings=WHOLE | {"pass_group_thresholds": whose})
        for whose in ("group", "footprint")
    )
    assert (own["impact"].item(), shared["impact"].item()) == ("decreased", "none")
    # The two areas have the same forecasts, so one alone has half the threshold of both.
    assert shared["market_mw"].item() == pytest.approx(2 * own["market_mw"].item())
