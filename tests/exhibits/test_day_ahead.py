import numpy as np
import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.exhibits.core.catalogue import all_exhibits
from rampwatch.engine.store import cache
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS
from tests.day_ahead import area, hourly
from tests.small_market import save
from tests.support import all_missing, notes, store, table

TIMES = hourly()
MARCH = ("2025-03", "2025-03")
HOURS_IN_MARCH = 743
SRP = area("SRP", TIMES)
BANDS = [f"{method}_{way}_mw" for method in ("histogram", "mosaic") for way in ("up", "down")]
EXHIBITS = [name for name, e in all_exhibits().items() if name.startswith("day-ahead") and e.needs == (ZONE_FORECASTS,)]


def stored(workspace, *frames):
    return save({"zone_forecasts": pd.concat(frames, ignore_index=True)}, workspace)


def march(exhibit, workspace, **settings):
    return table(f"day-ahead-{exhibit}", workspace, *MARCH, **{"screening": "off"} | settings)


def at(frame, first, end=None):
    return frame["interval_start"].between(first, end or first)


def test_scores_are_those_of_the_hourly_tables(workspace):
    stored(workspace, SRP)
    hours = march("requirements", workspace).merge(
        march("challenger", workspace)[["interval_start", "up_mw", "down_mw"]]
    )
    error = (SRP["actual_mw"] - SRP["forecast_mw"]).to_numpy()[-HOURS_IN_MARCH:]
    scored = march("performance", workspace).set_index("method")
    assert list(scored.index) == ["challenger", "histogram", "mosaic", "nyiso"]
    for method, row in scored.iterrows():
        up, down = (hours[f"{method}_{way}_mw".removeprefix("challenger_")] for way in ("up", "down"))
        outside = np.maximum(error - up, 0) + np.maximum(-down - error, 0)
        assert row[["mean_up_mw", "mean_down_mw", "coverage_pct", "interval_score_mw", "observations"]].tolist() == (
            pytest.approx([up.mean(), down.mean(), 100 * (outside == 0).mean(), (up + down + 40 * outside).mean(), 743])
        )
    monthly = march("monthly-coverage", workspace, day_ahead_method="nyiso")
    assert monthly["coverage_pct"].item() == scored["coverage_pct"]["nyiso"]


def test_methods_can_be_scored_on_the_hours_that_they_share(workspace):
    stored(workspace, SRP)
    own, shared = (
        table("day-ahead-performance", workspace, "2024-12", "2025-01", scored_hours=hours, screening="off")
        for hours in ("own", "shared")
    )
    assert own["observations"].tolist() == [1488, 1488, 1488, 744] and "not all scored on the same" in notes(own)
    assert set(shared["observations"]) == {744}
    assert own["score_ratio"][3] == pytest.approx(shared["interval_score_mw"][3] / shared["interval_score_mw"][1])


def test_the_markets_own_requirement_is_scored_where_it_was_fetched(workspace):
    stored(workspace, SRP)
    labels = {"area": "SRP", "interval_start": TIMES[-48:]}
    own = [
        pd.DataFrame(labels | {"direction": way, "requirement_mw": mw}) for way, mw in (("up", 30.0), ("down", 20.0))
    ]
    save({"imbalance_reserves": pd.concat(own)}, workspace)
    market = march("performance", workspace).set_index("method").loc["market"]
    covered = (SRP["actual_mw"] - SRP["forecast_mw"])[-48:].between(-20, 30).mean()
    assert market[["mean_up_mw", "coverage_pct", "observations"]].tolist() == pytest.approx([30, 100 * covered, 48])


def test_a_month_is_the_same_whichever_others_are_asked_for(workspace):
    stored(workspace, SRP)
    for exhibit in ("day-ahead-requirements", "day-ahead-challenger"):
        together = table(exhibit, workspace)
        cache.clear(workspace)
        alone = table(exhibit, workspace, "2024-12", "2024-12")
        pd.testing.assert_frame_equal(alone, alone[["interval_start"]].merge(together)[alone.columns])
        cache.clear(workspace)


def test_later_rows_and_a_later_component_or_zone_change_no_earlier_hour(workspace):
    cut = TIMES[-288]
    stored(workspace, SRP[SRP["interval_start"] < cut])
    before = [march(exhibit, workspace) for exhibit in ("requirements", "challenger")]
    stored(workspace, SRP, area("SRP", TIMES[-288:], "solar", seed=1), area("SRP", TIMES[-100:], zone="EAST", seed=2))
    for earlier, exhibit in zip(before, ("requirements", "challenger"), strict=True):
        rows = march(exhibit, workspace)
        pd.testing.assert_frame_equal(rows[: len(earlier)], earlier)
        assert rows["error_mw"].notna().sum() == HOURS_IN_MARCH
    assert "solar counts from 20 Mar 2025, hour ending 1." in notes(rows) and "load in EAST counts from" in notes(rows)


def test_with_screening_the_challenger_is_still_blind(workspace):
    spiked = SRP.assign(actual_mw=SRP["actual_mw"].mask(at(SRP, "2025-03-20T06:00Z"), 3300))
    before = march("challenger", stored(workspace, spiked), screening="on")
    later = spiked.assign(actual_mw=spiked["actual_mw"].mask(spiked["interval_start"] > "2025-03-20T06:00Z", 3300))
    after = march("challenger", stored(workspace, later), screening="on")
    known = before["interval_start"] < "2025-03-22T07:00Z"
    assert after["up_mw"][known].equals(before["up_mw"][known]) and not after["up_mw"].equals(before["up_mw"])


def test_zones_add_up_and_one_zones_gap_is_the_areas(workspace):
    east = area("SRP", TIMES, zone="EAST", seed=1)
    wind, stray = area("SRP", TIMES, "offshore_wind", seed=2), area("SRP", TIMES[[-900]], "solar")
    rows = march("requirements", stored(workspace, SRP, east.drop(index=len(TIMES) - 5), wind, stray))
    load, more, output = (f["actual_mw"].iloc[-1] - f["forecast_mw"].iloc[-1] for f in (SRP, east, wind))
    assert rows["error_mw"].iloc[-1] == pytest.approx(load + more - output)
    assert rows["error_mw"].count() == HOURS_IN_MARCH - 1 and "1 hour without the load forecast" in notes(rows)


def test_a_value_for_all_of_new_york_is_not_added_to_its_zones(workspace):
    whole = area("NYIS", TIMES, zone="NYCA", seed=3)
    zones = [area("NYIS", TIMES, zone=zone, seed=seed) for seed, zone in enumerate("AJ")]
    rows = march("requirements", stored(workspace, whole.drop(index=len(TIMES) - 10), *zones)).set_index(
        "interval_start"
    )
    assert rows["forecast_mw"][TIMES[-9]] == whole["forecast_mw"].iloc[-9]
    assert rows["forecast_mw"][TIMES[-10]] == pytest.approx(sum(zone["forecast_mw"].iloc[-10] for zone in zones))


@pytest.mark.parametrize("column", ["actual_mw", "forecast_mw"])
def test_a_bad_reading_leaves_samples_and_scores_and_is_counted(workspace, column):
    stored(workspace, SRP.assign(**{column: SRP[column].mask(at(SRP, "2025-03-10T20:00Z"), 90_000)}))
    on, off = (march("accuracy", workspace, screening=state).iloc[0] for state in ("on", "off"))
    assert (on["observations"], on["set_aside_hours"], off["observations"], off["set_aside_hours"]) == (742, 1, 743, 0)
    on, off = (march("requirements", workspace, screening=state) for state in ("on", "off"))
    assert (off["sample_days"] - on["sample_days"]).sum() == 20


@pytest.mark.parametrize("blank", [["forecast_mw", "actual_mw"], ["actual_mw"]])
def test_wind_alone_is_enough(workspace, tmp_path, blank):
    wind = area("SRP", TIMES, "land_wind", level=500)
    store(workspace, pd.concat([SRP.assign(**dict.fromkeys(blank)), wind]))
    rows = march("performance", workspace)
    pd.testing.assert_frame_equal(rows, march("performance", stored(tmp_path / "wind", wind)))
    assert set(rows["observations"]) == {HOURS_IN_MARCH}
    assert ("load has not yet had both" in notes(rows)) == (len(blank) == 1)
    assert all_missing(march("accuracy", workspace)["bias_pct"])
    assert all(rampwatch.chart(name, workspace=workspace, start="2025-03").data for name in EXHIBITS)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (SRP.assign(actual_mw=np.nan), "load has not yet had both a day-ahead forecast and an actual"),
        (SRP.assign(horizon="60min"), "no day-ahead forecast or actual"),
        (SRP[-500:], "under 30 of the 180 days"),
        (SRP.assign(actual_mw=SRP["actual_mw"][:-800]), "743 hours without the load actual"),
        (pd.concat([SRP, area("SRP", TIMES[:-800], "solar")]), "743 hours without the solar forecast"),
    ],
)
def test_an_empty_result_names_its_cause(workspace, rows, cause):
    stored(workspace, rows)
    for exhibit in (
        "performance",
        "scores",
        "by-hour",
        "monthly-coverage",
        "misses",
        "day",
        "diversity",
        "diversity-members",
    ):
        found = march(exhibit, workspace)
        # A requirement stands even where no error is known to score it by.
        assert all_missing(found.filter(like="coverage_pct")) or found.empty, exhibit
        assert cause in notes(found), exhibit


def test_the_league_table_ranks_by_share_of_load_and_warns_of_a_steady_bias(workspace):
    level = SRP.assign(forecast_mw=1000.0, actual_mw=np.resize([1030.0, 970.0], len(SRP)))
    low = SRP.assign(area="PSEI", zone="PSEI", forecast_mw=4900.0, actual_mw=5000.0)
    rows = march("accuracy", stored(workspace, level, low))
    assert rows[["rank", "bias_pct", "absolute_error_pct", "spread_pct"]].to_numpy(float) == pytest.approx(
        np.array([[1, 2, 2, 0], [2, 0, 3, 3]]), abs=0.01
    )
    assert "in Puget Sound Energy (+100 MW). " in notes(rows) and "cover different loads" in notes(rows)


def test_the_largest_miss_opens_its_day(workspace):
    stored(
        workspace, SRP.assign(actual_mw=SRP["actual_mw"].mask(at(SRP, "2025-03-10T06:00Z"), SRP["forecast_mw"] - 700))
    )
    worst = march("misses", workspace).iloc[0]
    assert [str(worst["trade_day"]), worst["hour_ending"], worst["direction"]] == ["2025-03-09", 24, "down"]
    day = march("day", workspace)
    assert len(day) == 23 and worst["beyond_mw"] == pytest.approx(700 - day["mosaic_down_mw"].iloc[-1])
    assert len(march("day", workspace, miss_day="Salt River Project,2025-03-20")) == 24
    assert "no hour of" in notes(march("day", workspace, miss_day="SRP,2024-12-20"))


def twin(errors=1):
    error = errors * (SRP["actual_mw"] - SRP["forecast_mw"])
    return SRP.assign(area="AZPS", zone="AZPS", actual_mw=SRP["forecast_mw"] + error)


@pytest.mark.parametrize("method", ["histogram", "mosaic"])
def test_pooling_saves_nothing_on_equal_errors_and_all_on_opposite_ones(workspace, method):
    assert march("diversity", stored(workspace, SRP, twin()), day_ahead_method=method)["saving_pct"].abs().max() < 0.01
    assert march("diversity", stored(workspace, twin(-1)), day_ahead_method=method)["pooled_mw"].tolist() == (
        pytest.approx([0.1, 0.1])
    )


def test_pooling_is_the_method_on_summed_errors_over_the_hours_that_all_have(workspace, tmp_path):
    other = area("AZPS", TIMES, seed=1).drop(index=range(len(TIMES) - 200, len(TIMES) - 100))
    rows = march("diversity", stored(workspace, SRP, other)).set_index("direction")
    as_one = march("requirements", stored(tmp_path / "one", SRP, other.assign(area="SRP"))).dropna(subset="error_mw")
    own = march("requirements", workspace).merge(as_one[["interval_start"]])
    members = march("diversity-members", workspace).groupby("direction").sum(numeric_only=True)
    for way, row in rows.iterrows():
        pooled, apart = as_one[f"mosaic_{way}_mw"].mean(), own[f"mosaic_{way}_mw"].sum() / 643
        assert row[["observations", "pooled_mw", "sum_mw", "saving_pct"]].tolist() == (
            pytest.approx([643, pooled, apart, 100 * (1 - pooled / apart)])
        )
        assert members.loc[way].tolist() == pytest.approx([apart, apart - pooled, pooled, apart - pooled])


def test_a_group_across_clocks_pools_the_same_moments_and_names_who_is_left_out(workspace):
    longer = area("SRP", hourly(end="2025-04-05"))
    stored(workspace, longer, longer.assign(area="NYIS", zone="NYCA"), area("AZPS", TIMES[:100]))
    rows = march("diversity", workspace, day_ahead_method="histogram")
    assert rows["observations"].tolist() == [743, 743] and rows["saving_pct"].abs().max() < 1
    assert "having no hour to score: Arizona Public Service" in notes(rows) and "clocks differ" in notes(rows)
