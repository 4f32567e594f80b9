import numpy as np
import pytest

from rampwatch.engine.methods.screening import DAYS_AHEAD, DAYS_BACK, screen

NOON, DAY = 144, 288


def grid(step_minutes=5, days=4, seed=1):
    """A noisy duck curve."""
    hours = np.arange(days * 1440 // step_minutes) * step_minutes / 60
    noise = np.random.default_rng(seed).standard_normal((3, len(hours)))
    sun = np.maximum(np.sin((hours % 24 - 6) * np.pi / 12), 0)
    return {
        "load": 24_000 + 4000 * np.sin((hours - 12) * np.pi / 12) + 40 * noise[0],
        "solar": np.where(sun > 0, 12_000 * np.tanh(2.5 * sun) * (1 + 0.005 * noise[1]), -40.0),
        "wind": 2500 + 800 * np.sin(hours / 7) + 20 * noise[2],
    }


def set_aside(components, step_minutes=5):
    found = {name: np.flatnonzero(f.set_aside).tolist() for name, f in screen(components, step_minutes).items()}
    return {name: places for name, places in found.items() if places}


@pytest.mark.parametrize("step_minutes", [1, 5, 15, 60])
def test_clean_readings_are_left_alone(step_minutes):
    found = screen(grid(step_minutes), step_minutes)
    assert not any(f.set_aside.any() or f.frozen.any() for f in found.values())


@pytest.mark.parametrize("name", ["load", "solar", "wind"])
@pytest.mark.parametrize("width", [1, 2, 3, 6])
@pytest.mark.parametrize("fault", [lambda mw: mw + 6000, lambda mw: mw - 6000, lambda mw: 0 * mw, lambda mw: 10 * mw])
def test_a_short_fault_is_set_aside_and_nothing_else(name, width, fault):
    components, places = grid(), list(range(DAY + NOON, DAY + NOON + width))
    components[name][places] = fault(components[name][places])
    before = components[name].copy()
    assert set_aside(components) == {name: places}
    assert np.array_equal(components[name], before)


@pytest.mark.parametrize("step_minutes", [1, 15, 60])
def test_a_dropout_is_found_at_any_resolution(step_minutes):
    components, noon = grid(step_minutes), 36 * 60 // step_minutes
    components["solar"][noon] = 0
    assert set_aside(components, step_minutes) == {"solar": [noon]}


def test_a_fault_on_the_steepest_part_of_the_evening_ramp():
    components, dusk = grid(), DAY + 17 * 12
    components["solar"][dusk : dusk + 2] += 4000
    assert set_aside(components) == {"solar": [dusk, dusk + 1]}


def test_steep_ramps_and_lasting_steps_are_real():
    components = grid()
    components["load"][400:] += np.minimum(np.arange(len(components["load"]) - 400) * 3000, 9000)
    components["wind"][700:] -= 1500
    components["solar"][NOON : NOON + 24] -= 5000  # Two hours of curtailment.
    assert set_aside(components) == {}


def test_good_readings_between_two_faults_are_kept():
    components = grid()
    components["load"][[300, 303]] -= 7000
    assert set_aside(components) == {"load": [300, 303]}


def test_a_fault_that_swings_both_ways():
    components = grid()
    components["load"][300:302] = 60_000, 9000
    assert set_aside(components) == {"load": [300, 301]}


def test_faults_at_the_edges_of_the_data_and_beside_gaps():
    components = grid()
    components["load"][[0, 499, 700, -1]] = 70_000
    components["load"][500:560] = components["load"][701:703] = np.nan
    assert set_aside(components) == {"load": [0, 499, 700, 4 * DAY - 1]}


def test_long_dropouts():
    components = grid()
    components["load"][300:600] = 0
    components["solar"][NOON : NOON + 24] = 0
    assert set_aside(components) == {"load": list(range(300, 600)), "solar": list(range(NOON, NOON + 24))}


def test_frozen_values_are_flagged_but_kept():
    components = grid()
    components["wind"][100:112] = components["wind"][100]
    components["wind"][400:411] = components["wind"][400]  # Under an hour.
    components["solar"] = np.minimum(components["solar"], 11_000)  # At its inverters' limit.
    found = screen(components, 5)
    assert np.flatnonzero(found["wind"].frozen).tolist() == list(range(100, 112))
    assert not found["solar"].frozen.any()
    assert set_aside(components) == {}


@pytest.mark.parametrize("values", [[], [np.nan] * 5, [7.0], [0.0] * 50])
def test_degenerate_series(values):
    assert set_aside({"load": np.array(values)}) == {}


def test_an_hourly_peak_that_comes_every_day_is_real():
    load = np.full((10, 24), 1000.0)
    load[:, 17] = 1500
    load[[2, 3], 6] = 1500
    found = screen({"load": load.ravel()}, 60)["load"]
    assert list(np.flatnonzero(found.set_aside)) == [2 * 24 + 6, 3 * 24 + 6]


DAY_30 = 30 * 24


def hourly_load(level_mw=2000.0, days=45, seed=2):
    """A daily shape under weather that drifts."""
    hours, random = np.arange(24 * days), np.random.default_rng(seed)
    shape = 0.15 * np.sin((hours - 11) * np.pi / 12) + 0.04 * np.sin(hours * np.pi / 6)
    return level_mw * (1 + shape) * (1 + 0.06 * np.sin(hours / 61)) * (1 + 0.004 * random.standard_normal(len(hours)))


def bad_hours(load, **options):
    return np.flatnonzero(screen({"load": load}, 60, **options)["load"].set_aside).tolist()


@pytest.mark.parametrize("is_forecast", [False, True])
@pytest.mark.parametrize("level_mw", [80, 90_000])
@pytest.mark.parametrize("hours", [1, 3, 9, 24, 72])
@pytest.mark.parametrize("factor", [0, -1, 0.001, 0.5, 2, 10, 1000])
def test_a_run_of_the_wrong_size_is_set_aside_at_any_scale(factor, hours, level_mw, is_forecast):
    load, places = hourly_load(level_mw), list(range(DAY_30 + 7, DAY_30 + 7 + hours))
    load[places] *= factor
    assert bad_hours(load, is_forecast=is_forecast) == places


def test_a_record_that_opens_with_zeros_has_no_ramp_out_of_them():
    load = hourly_load()
    load[:100] = 0
    assert set(range(76, 100)) <= set(bad_hours(load)) <= set(range(100))


def test_weeks_of_faults_do_not_become_usual():
    load, random = hourly_load(days=80), np.random.default_rng(0)
    places = DAY_30 + np.flatnonzero(random.random(40 * 24) < 0.4)
    load[places] = random.choice([0, -3e6, 4e6], len(places))
    assert bad_hours(load) == places.tolist()


def test_a_tie_line_left_out_for_some_hours():
    load, places = hourly_load(), list(range(DAY_30 + 2, DAY_30 + 12))
    load[places] -= 450
    assert bad_hours(load) == places
    assert bad_hours(load, area_mw=np.full(len(load), 50_000.0)) == []


@pytest.mark.parametrize("is_forecast", [False, True])
def test_stuck_load_is_set_aside_after_its_first_reading(is_forecast):
    load = hourly_load()
    load[DAY_30 : DAY_30 + 30] = load[DAY_30]
    assert bad_hours(load, is_forecast=is_forecast) == list(range(DAY_30 + 1, DAY_30 + 30))


def test_a_level_that_is_held_every_night_is_not_stuck():
    load = np.tile(np.r_[np.full(9, 1000.0), 1000 + 300 * np.sin(np.arange(1, 16) * np.pi / 16)], 30)
    assert bad_hours(load) == []


@pytest.mark.parametrize(
    ("hours", "factors"),
    [
        ([0, 16, 64, 80], [1, 1.9, 1.9, 1]),  # A heat wave.
        ([10, 11, 13, 28], [1, 0.4, 0.4, 1]),  # A blackout, and its restoration.
        ([0, 2, 90, 110], [1, 0.7, 0.7, 1]),  # Days of load shedding.
        ([0, 12, 40, 200], [1, 0.3, 0.3, 1]),  # A hurricane.
        ([5, 6], [1, 1.25]),  # A new member.
    ],
)
def test_real_extremes_stay(hours, factors):
    load = hourly_load()
    assert bad_hours(load * np.interp(np.arange(len(load)) - DAY_30, hours, factors)) == []


@pytest.mark.parametrize("noise", [0.01, 0.03, 0.05, 0.1])
def test_a_restless_series_keeps_its_tails(noise):
    load = hourly_load(days=365)
    assert len(bad_hours(load + 2000 * noise * np.random.default_rng(0).standard_normal(len(load)))) <= 3


def test_a_forecast_may_step_at_midnight():
    load = hourly_load()
    load[DAY_30 : DAY_30 + 24] *= 1.3
    assert bad_hours(load, is_forecast=True) == [] and len(bad_hours(load)) == 24


def test_a_net_load_may_cross_zero_and_a_new_plant_may_start():
    components = grid(60, days=30)
    components["load"] -= 1.9 * components["solar"] + 1500
    components["wind"][:500] = 0
    assert components["load"].min() < 0 and set_aside(components, 60) == {}


def test_wind_in_kilowatts_and_wind_stuck_for_days():
    components = grid(60, days=30)
    components["wind"][400:448] *= 1000
    components["wind"][600:650] = 2000.0
    assert set_aside(components, 60) == {"wind": [*range(400, 448), *range(601, 650)]}


def test_hours_of_wrong_load_in_five_minute_readings():
    components, places = grid(days=8), list(range(6 * DAY + 100, 6 * DAY + 170))
    components["load"][places] *= 0.6
    assert set_aside(components) == {"load": places}


def test_a_squall_that_is_abrupt_only_from_hour_to_hour_stays():
    components = grid(days=8)
    components["load"] *= np.interp(np.arange(8 * DAY) - 6 * DAY, [96, 108, 120, 132], [1, 0.8, 0.8, 1])
    assert set_aside(components) == {}


@pytest.mark.parametrize("seed", range(10))
def test_findings_depend_only_on_nearby_days(seed):
    load, random = hourly_load(days=100, seed=seed), np.random.default_rng(seed)
    for first in random.integers(len(load), size=60):
        load[first : first + random.choice([1, 2, 5, 20, 50])] *= random.choice([0, np.nan, 0.6, 0.85, 1.2, 2, 50])
    first, end = 24 * (50 - DAYS_BACK), 24 * (70 + DAYS_AHEAD)
    whole, part = (screen({"load": mw}, 60)["load"].set_aside for mw in (load, load[first:end]))
    assert whole[24 * 50 : 24 * 70].any()
    assert np.array_equal(whole[24 * 50 : 24 * 70], part[24 * DAYS_BACK : -24 * DAYS_AHEAD])
