import numpy as np
import pytest

from rampwatch.engine.methods.screening import screen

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
