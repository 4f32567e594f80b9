"""The rules of CAISO's 2023 assessment, on its own numbers and on cases worked by hand."""

import numpy as np
import pandas as pd
import pytest

from rampwatch.engine import reference
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.methods import allocation, assessment, flexibility, projection, ramps


def printed(name):
    return reference.read_csv(f"published/flex-2023-{name}.csv")


def test_ramps_agree_with_a_search_of_every_pair_of_windows():
    net_mw = np.random.default_rng(3).normal(0, 100, (40, 112)).cumsum(axis=1)
    net_mw[np.random.default_rng(4).random(net_mw.shape) < 0.1] = np.nan
    day_steps = np.resize([92, 96, 100], 40)
    primary, secondary = ramps.primary_and_secondary(ramps.ramps_mw(net_mw, day_steps, 15), 15)
    for day, (curve, steps) in enumerate(zip(net_mw, day_steps, strict=True)):
        found = [(curve[t + 12] - curve[t], t) for t in range(steps) if not np.isnan(curve[t + 12] - curve[t])]
        mw, start = max(found)
        assert (primary.mw[day], primary.step[day]) == (mw, start)
        assert secondary.mw[day] == max(mw for mw, t in found if t + 12 <= start or t >= start + 12)


def test_the_secondary_ramp_may_touch_the_primary():
    net_mw = np.array([[0, 0, 10, 20, 30, 60, 90, 120] + [120.0] * 20])
    primary, secondary = ramps.primary_and_secondary(ramps.ramps_mw(net_mw, np.array([24]), 60), 60)
    assert (primary.mw[0], primary.step[0], secondary.mw[0], secondary.step[0]) == (90, 4, 30, 1)


def test_reserve_and_need():
    reserve_mw = flexibility.reserve_mw(np.array([30_000.0, 40_000.0]), 1150)
    assert reserve_mw == pytest.approx([1150, 1400])
    assert flexibility.need_mw(np.array([100.0, 200.0]), reserve_mw, 50) == pytest.approx([1300, 1650])


def test_attachment_b_needs():
    rows = printed("attachment-b-need")
    need_mw = flexibility.need_mw(rows["ramp_mw"].to_numpy(), rows["reserve_mw"].to_numpy())
    assert need_mw == pytest.approx(rows["need_mw"].to_numpy(), abs=1)


def test_attachment_b_allocations_and_categories():
    system, shares, cpuc = printed("attachment-b-need"), printed("table-4"), printed("attachment-b-allocation")
    wind_mw, solar_mw = ((system["ramp_mw"] * shares[f"{fuel}_pct"] / 100).to_numpy() for fuel in ("wind", "solar"))
    parts = allocation.contributions(
        cpuc["load_mw"].to_numpy(), cpuc, wind_mw, solar_mw, system["reserve_mw"].to_numpy()
    )
    total_mw = allocation.allocation_mw(parts.total_mw)
    found = parts._asdict() | {"allocation_mw": total_mw}
    split = flexibility.categories(total_mw, cpuc["base_pct"].to_numpy() / 100)
    found |= {f"{name}_mw": mw for name, mw in split._asdict().items()}
    # Each printed share is rounded to 0.005% of up to 23,582 MW, and several of them meet in a total.
    for column, mw in found.items():
        assert mw == pytest.approx(cpuc[column].to_numpy(), abs=3), column
    assert found["allocation_mw"] == pytest.approx(printed("table-5")["allocation_mw"].to_numpy(), abs=3)


def test_table_2_gives_the_seasonal_shares():
    monthly = printed("table-2")["monthly_base_pct"].to_numpy() / 100
    seasonal = flexibility.seasonal_share(monthly, np.arange(1, 13), np.full(12, True))
    assert 100 * seasonal == pytest.approx(printed("attachment-b-allocation")["base_pct"].to_numpy(), abs=0.5)
    assert np.round(flexibility.categories(100.0, seasonal).peak).tolist() == printed("table-2")["peak_pct"].tolist()


def test_an_incomplete_month_stays_out_of_its_season_unless_it_is_alone():
    shares = flexibility.seasonal_share(np.array([0.3, 0.9, 0.5]), np.array([1, 2, 6]), np.array([True, False, False]))
    assert shares == pytest.approx([0.3, 0.3, 0.5])


def test_no_category_is_negative():
    shares = flexibility.base_share(np.array([100.0, -20.0]), np.array([100.0, 100.0]))
    assert np.array(flexibility.categories(200.0, shares)) == pytest.approx(np.array([[190, 0], [0, 190], [10, 10]]))


def test_table_6_turns_into_table_7():
    windows = [
        flexibility.must_offer_window(dict(zip(rows["hour_ending"], rows["days"], strict=True)))
        for _, rows in printed("table-6").groupby("month")
    ]
    assert windows == list(printed("table-7")[["first_hour_ending", "last_hour_ending"]].itertuples(index=False))


def test_a_window_holds_a_ramp_only_whole():
    assert flexibility.holds((15, 19), np.array([839, 840, 960, 961])).tolist() == [False, True, True, False]
    assert flexibility.must_offer_window({22: 4, 23: 4}) == (22, 2)
    assert flexibility.holds((22, 2), np.array([23 * 60, 0])).tolist() == [True, False]


def test_the_load_formula_in_use_since_2019():
    # Mean changes 300 and -100, mean loads 750 and 250; the study adds 400 to their sum of 200.
    start_mw, end_mw = np.array([[500.0, 700.0], [300.0, 300.0]]), np.array([[900.0, 900.0], [150.0, 250.0]])
    assert allocation.load_contributions_mw(start_mw, end_mw, 600) == pytest.approx([600, 0])
    assert allocation.allocation_mw(np.array([-5.0, 5.0])).tolist() == [0, 5]


def test_table_8_has_ties_that_the_season_settles():
    counts = printed("table-8").pivot(index="month", columns="hour_ending", values="hours")
    counts = counts.reindex(columns=range(1, 25)).fillna(0).to_numpy(int)
    assert counts.sum() == 436
    tied = [1, 2, 3, 10]  # In October, HE16 to HE20 and HE17 to HE21 both hold 30.
    assert [number for number, month in enumerate(counts, 1) if len(assessment.best_windows(month)) > 1] == tied
    winter, spring = counts[[0, 1, 10, 11]].sum(axis=0), counts[[2, 3]].sum(axis=0)
    assert assessment.best_windows(counts[1], winter) == [17, 16, 18]  # Of winter's hours: 140, 136 and 136.
    assert assessment.best_windows(counts[2], spring) == [18, 19]
    assert [assessment.season_of(number) for number in range(1, 13)] == printed("table-10")["season"].tolist()


@pytest.mark.parametrize(("hours", "count"), [(672, 33), (720, 36), (721, 36), (743, 37), (744, 37)])
def test_the_top_share_is_rounded_down(hours, count):
    assert sorted(assessment.top_hours(np.arange(float(hours)), hours)) == list(range(hours - count, hours))


def test_study_days_draw_on_the_same_weekday_and_clock():
    study, base = (np.arange(f"{year}-03", f"{year}-04", dtype="datetime64[D]") for year in (2023, 2021))
    study_summer, base_summer = study >= np.datetime64("2023-03-12"), base >= np.datetime64("2021-03-14")
    paired = projection.aligned_days(study, base, study_summer * 60, base_summer * 60)
    assert (pd.DatetimeIndex(base[paired]).day_of_week == pd.DatetimeIndex(study).day_of_week).all()
    assert (base_summer[paired] == study_summer).all()
    assert paired[:29].tolist() == list(range(2, 31))


def buildout(*rows):
    return pd.DataFrame(rows, columns=["month", "resource_type", "fuel", "capacity_mw"]).assign(area="CISO")


def test_capacity_counts_every_type_but_only_new_dynamic_schedules():
    rows = buildout(
        ("2020-12", "standalone", "solar", 900),
        ("2020-12", "standalone", "solar_thermal", 100),
        ("2020-12", "dynamic", "solar", 50),
        ("2020-12", "standalone", "wind", 7777),
        ("2022-06", "co_located", "solar", 300),
        ("2023-03", "hybrid", "solar", 40),
        ("2023-03", "dynamic", "solar", 70),
        ("2023-04", "hybrid", "solar", 9999),
    )
    assert projection.capacities_mw(rows, "solar", "2021-03", "2023-03") == (1000, 1360)
    with pytest.raises(RampwatchError, match="no solar row for 2020-03"):
        projection.capacities_mw(rows, "solar", "2020-03", "2023-03")
