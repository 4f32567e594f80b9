import numpy as np
import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.areas import western_areas
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.catalogue import all_exhibits
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS
from rampwatch.engine.store.workspace import Workspace
from tests.support import notes, scope, store, table
from tests.zones import NOW, PRIOR, SLIDES, fleet, rows

Z = 1.6448536


def first_hour(frame, horizon="day_ahead"):
    chosen = frame[(frame["interval_start"] == NOW[0]) & (frame["horizon"] == horizon)]
    return dict(zip(chosen["region"], chosen["requirement_mw"], strict=True))


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    workspace = tmp_path_factory.mktemp("reserves") / "workspace"
    store(workspace, pd.concat([fleet(), fleet("60min", 0.5), fleet("30min", 0.25)]))
    return workspace


def test_statistics_are_labelled_by_the_year_observed(example):
    found = table("reserve-statistics", example).query("year == 2023 and horizon == 'day_ahead'")
    assert {r.component: (round(r.mean_pct, 4), round(r.std_pct, 4)) for r in found.itertuples()} == SLIDES


def test_nested_regions_and_the_three_products(example):
    found = table("reserve-requirements", example)
    east = -0.8 + 20 + Z * np.hypot(156, 175)
    island = -0.2 + 20 + Z * np.hypot(39, 175)
    expected = {"NYCA": 1110.28, "East": east, "SENY": east, "NYC": -0.6 + Z * 117, "LI": island}
    for horizon, scale in (("day_ahead", 1), ("60min", 0.5), ("30min", 0.25)):
        assert first_hour(found, horizon) == pytest.approx({k: scale * v for k, v in expected.items()}, abs=0.01)
    np.testing.assert_allclose(found.filter(like="from_").sum(axis=1), found["requirement_mw"])
    assert first_hour(table("reserve-requirements", example, percentile=50))["NYCA"] == pytest.approx(56)


def test_without_a_prior_year_there_is_no_requirement(example):
    found = table("reserve-requirements", example)
    assert set(found["interval_start"]) == set(NOW)
    assert "no requirement for 2023, because the prior year, 2022" in notes(found)
    assert "rest on 48 of its 8,760 hours" in notes(found)


def test_a_thin_bin_stops_only_the_regions_that_need_it(workspace):
    frame = fleet()
    frame.loc[(frame["component"] == "land_wind") & (frame["interval_start"] == NOW[0]), "forecast_mw"] = 1500
    store(workspace, frame)
    found = table("reserve-requirements", workspace)
    assert set(first_hour(found)) == {"East", "SENY", "NYC", "LI"}
    assert "land wind bin 4 of 2023 is too thin" in notes(found)
    assert "NYCA" in first_hour(table("reserve-requirements", workspace, bin_edges="2000 MW"))


def test_a_zone_that_misses_an_hour_is_not_zero(workspace):
    frame = fleet()
    store(workspace, frame[(frame["zone"] != "WEST") | (frame["interval_start"] != NOW[0])])
    assert set(first_hour(table("reserve-requirements", workspace))) == {"East", "SENY", "NYC", "LI"}
    assert list(table("error-balance", workspace, "2024-01")["hours"]) == [1]


def test_new_wind_leaves_earlier_hours_whole_and_awaits_its_own_year(workspace):
    frame = fleet()
    store(workspace, frame[(frame["component"] != "offshore_wind") | (frame["interval_start"] >= NOW[0])])
    found = table("reserve-requirements", workspace)
    assert set(first_hour(found)) == {"NYC"}
    assert "2023 has no day-ahead offshore wind errors" in notes(found)
    assert list(table("error-balance", workspace)["hours"]) == [48, 2]


def test_zone_letters_and_a_state_total_are_not_counted_twice(workspace):
    frame = fleet()
    total = frame[frame["component"] == "net_load"].groupby("interval_start")[["forecast_mw", "actual_mw"]].sum()
    whole = rows("NYCA", "net_load", *total.to_numpy().T, total.index)
    store(workspace, pd.concat([frame, frame[frame["zone"] == "N.Y.C."].assign(zone="J"), whole]))
    found = first_hour(table("reserve-requirements", workspace))
    assert (found["NYCA"], found["NYC"]) == pytest.approx((1110.28, -0.6 + Z * 117), abs=0.01)


def test_any_other_area_is_one_region(workspace):
    store(workspace, fleet().assign(area="ERCO"))
    found = table("reserve-requirements", workspace)
    assert first_hour(found) == pytest.approx({"ERCO": 1110.28}, abs=0.01)
    assert "New York's" in notes(table("reserve-demand-curves", workspace))


def test_coverage_compares_each_regions_own_error(example):
    found = table("reserve-coverage", example).query("horizon == 'day_ahead'").set_index("region")
    assert list(found["coverage_pct"]) == [50] * 5
    assert found["mean_excess_mw"]["NYCA"] == pytest.approx(1200 - 1110.28, abs=0.01)


def test_the_checks_of_assumptions_see_what_is_planted(example):
    options = {"workspace": example, "end": "2023-12"}
    assert list(rampwatch.table("reserve-correlation", **options)["correlation"]) == pytest.approx([1] * 6)
    upper = rampwatch.table("reserve-normality", **options).query("percentile == 95")
    assert list(upper["observed_z"]) == pytest.approx([(47 / 48) ** 0.5] * 4)
    assert list(upper["normal_z"]) == pytest.approx([Z] * 4)


def corners(frame, product):
    steps = frame.query("region == 'NYCA' and product == @product and curve == 'proposed'")
    return list(zip(steps["to_mw"], steps["price_usd_per_mwh"], strict=True))


def test_both_example_demand_curves(example):
    thirty = [(3120, 20), (2620, 40), (2420, 100), (2295, 175), (2240, 225), (2185, 300), (2130, 375), (2075, 500)]
    printed = rampwatch.table("reserve-demand-curves", published=True)
    for product, mw, expected in (
        ("30min", 500, [*thirty, (2020, 625), (1965, 750)]),
        ("10min", 200, [(1510, 40), (1310, 750)]),
    ):
        assert corners(table("reserve-demand-curves", example, uncertainty_step_mw=mw), product) == expected
        assert corners(printed, product) == expected


def test_curves_take_the_hours_requirement_in_each_market(example):
    day_ahead = table("reserve-demand-curves", example, curve_hour="2024-01-10 HE2", uncertainty_price=40)
    assert set(day_ahead["interval_start"]) == {NOW[1]}
    assert corners(day_ahead, "30min")[0] == pytest.approx((2620 + 1110.28, 40), abs=0.01)
    assert corners(day_ahead, "10min") == [(1310, 750)]
    real_time = table("reserve-demand-curves", example, curve_market="real_time")
    assert corners(real_time, "10min")[0] == pytest.approx((1310 + 1110.28 / 4, 40), abs=0.01)
    assert corners(real_time, "spin") == [(655, 775)]


def test_the_price_of_a_shortage(example):
    found = table("reserve-shortage-price", example, reserve_shortage_mw=600, uncertainty_step_mw=500, li_base_mw=270)
    found = found.set_index(["region", "product"])
    assert list(found.filter(like="usd").loc["NYCA", "30min"]) == [500, 40, 500]
    assert found["current_requirement_mw"]["LI", "30min"] == 270


@pytest.mark.parametrize("column", ["forecast_mw", "actual_mw"])
def test_half_of_a_pair_gives_reasons_and_no_figures(workspace, column):
    store(workspace, fleet().drop(columns=column))
    zonal = {name for name, exhibit in all_exhibits().items() if exhibit.needs == (ZONE_FORECASTS,)}
    assert zonal >= {"reserve-requirements", "error-events"}
    for name in sorted(zonal - {"reserve-demand-curves", "reserve-shortage-price"}):
        found = table(name, workspace)
        assert found.empty and notes(found) and "Nothing to show" not in notes(found), name


@pytest.mark.parametrize(
    ("name", "value", "said"),
    [
        ("curve_hour", "2024-01-10 25", "hour ending from 1 to 24"),
        ("curve_hour", "2024-02-30 1", "curve_hour cannot be '2024-02-30 1'"),
        ("curve_hour", "2020-01-01 1", "no data for 2020-01-01"),
        *(
            ("bin_edges", edges, "bin_edges cannot be .* rising percentiles")
            for edges in ("50,25", "25,100", "nan", "")
        ),
        ("percentile", 100, "percentile cannot be '100'"),
    ],
)
def test_bad_settings_are_refused(example, name, value, said):
    with pytest.raises(RampwatchError, match=said):
        table("reserve-demand-curves", example, **{name: value})


def test_the_simulated_state_has_eleven_zones_and_is_not_western(simulated):
    data = Workspace(simulated(ZONE_FORECASTS)).snapshot()
    assert pd.read_parquet(data.files(ZONE_FORECASTS).paths[0])["zone"].nunique() == 11
    assert data.entities(ZONE_FORECASTS) == ["NYIS"] and "NYIS" not in western_areas()
    found = table("reserve-coverage", data.root, "2024-07")
    assert len(found) == 15 and found["coverage_pct"].between(92, 98).all()
    assert "one-sided" not in notes(found)


def test_real_new_york(real_data, workspace):
    rampwatch.import_files(real_data / "data/nyiso", workspace=workspace)
    stats = table("reserve-statistics", workspace)
    assert stats[["year", "mean_pct", "std_pct"]].round(2).to_numpy().tolist() == [
        [2018, 3.33, 2.79],
        [2019, 2.7, 2.32],
    ]
    assert table("reserve-coverage", workspace).set_index("region")["coverage_pct"]["NYCA"].round(1) == 98.8
    events = table("error-events", workspace)
    assert (len(events), events["hours"].max()) == (625, 2151)
    assert "below the actual in 90% of hours" in notes(events)


def test_real_germany_has_no_blow_up(real_data, workspace):
    rampwatch.import_files(real_data / "data/germany-wind-solar-2023-2024.csv.gz", workspace=workspace)
    stats = table("reserve-statistics", workspace, "2023-01")
    assert len(stats) == 2 * 3 * 4 and stats["std_pct"].between(1, 150).all()
    tests = table("reserve-backtest", workspace, "2024-01")
    assert len(tests) == 3 * 6 and tests["coverage_pct"].between(80, 97).all()
    assert tests["mean_requirement_pct"].max() < 100


def test_wind_that_starts_late_is_said_to_count_as_unbuilt_and_its_short_year_is_flagged(workspace):
    year = pd.date_range("2023-01-01T05:00Z", "2024-01-01T06:00Z", freq="h")
    december = year[year >= "2023-12-01T05:00Z"]
    wind = rows("WEST", "land_wind", 500, 400, december)
    store(workspace, pd.concat([rows("WEST", "net_load", 9000, 9100, year), wind]))
    assert "land wind in WEST has no data before 1 Dec 2023" in notes(table("error-events", workspace))
    said = notes(table("reserve-requirements", workspace, "2024-01"))
    assert "statistics of 2023 for day-ahead land wind rest on 744 of its 8,760 hours" in said
    assert "day-ahead net load rest" not in said


def test_a_chart_names_the_period_of_its_figures_and_not_the_months_asked_for(example):
    assert scope("reserve-statistics", example).endswith("Errors of 2023 to 2024")
    assert scope("reserve-statistics", example, end="2023-12").endswith("Errors of 2023")


def test_an_area_from_other_months_is_said_to_have_no_data(workspace):
    store(workspace, pd.concat([fleet(), rows("X", "net_load", 900, 910, PRIOR, area="ERCO")]))
    said = notes(table("reserve-backtest", workspace, "2024-01"))
    assert "Texas has no data in these months" in said and "Texas: too few" not in said


def test_contributions_are_each_hours_mean_parts(example):
    found = table("reserve-contributions", example, reserve_horizon="60min").query("region == 'LI'")
    spread = Z * np.hypot(39, 175)
    load, wind = -0.2 + spread * 39**2 / (39**2 + 175**2), 20 + spread * 175**2 / (39**2 + 175**2)
    assert list(found["hour_ending"]) == [1, 2]
    parts = found[["requirement_mw", "from_net_load_mw", "from_offshore_wind_mw", "from_solar_mw"]]
    np.testing.assert_allclose(parts, [[(load + wind) / 2, load / 2, wind / 2, 0]] * 2, atol=0.01)


TWO_YEARS = pd.date_range("2023-01-01T05:00Z", "2024-03-01T04:00Z", freq="h")


def steady(zone, component="net_load", times=TWO_YEARS, area="NYIS"):
    return rows(zone, component, 1000, 1000 + np.resize([20, -20], len(times)), times, area=area)


@pytest.mark.parametrize("area", ["NYIS", "ERCO"])
@pytest.mark.parametrize(
    ("zone", "component", "hours"),
    [("WSET", "net_load", slice(0, 1)), ("N.Y.C.", "net_load", slice(4000, 4048)), ("WEST", "solar", slice(-1, None))],
)
def test_a_stray_zone_is_left_out_and_named(workspace, area, zone, component, hours):
    store(workspace, steady("WEST", area=area))
    before = table("reserve-requirements", workspace)
    store(workspace, steady(zone, component, TWO_YEARS[hours], area))
    after = table("reserve-requirements", workspace)
    assert len(before) > 59 * 24
    pd.testing.assert_frame_equal(after, before)
    assert f"in {zone} has stray values" in notes(after)


def test_a_zone_that_the_operator_does_not_list_counts_only_while_it_reports(workspace):
    store(workspace, pd.concat([steady("WEST"), steady("HQ", times=TWO_YEARS[:744])]))
    assert len(table("reserve-requirements", workspace)) == 60 * 24


@pytest.mark.parametrize("component", ["net_load", "land_wind"])
def test_a_zone_that_starts_later_changes_no_earlier_month(workspace, component):
    store(workspace, steady("WEST"))
    before = table("reserve-requirements", workspace, "2024-01", "2024-01")
    store(workspace, steady("N.Y.C.", component, TWO_YEARS[-400:]))
    after = table("reserve-requirements", workspace, "2024-01", "2024-01")
    assert len(before) == 744
    pd.testing.assert_frame_equal(after, before)


def test_load_that_is_blank_throughout_leaves_wind_alone(workspace):
    store(workspace, pd.concat([steady("WEST", "land_wind"), rows("WEST", "net_load", None, None, TWO_YEARS)]))
    assert len(table("reserve-requirements", workspace)) == 60 * 24
    assert "that of wind alone" in notes(table("error-events", workspace))
