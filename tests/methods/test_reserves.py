import numpy as np
import pytest

from rampwatch.engine.methods.reserves import Bins, bin_statistics, contributions_mw, error_mw, floor_mw

MEAN_PCT, STD_PCT = np.array([-0.01, 3, 4, 1]), np.array([1.95, 45, 35, 20])


def test_the_slides_statistics_give_the_worked_requirement():
    parts = contributions_mw(np.array([20_000.0, 1000, 500, 800]), MEAN_PCT, STD_PCT, 95)
    assert parts.sum() == pytest.approx(1110.3, abs=0.05)
    assert parts[1] == pytest.approx(30 + 1.64485 * 450**2 / 640.96, abs=0.01)


def test_a_region_without_wind_or_solar_needs_no_statistics_for_them():
    unknown = np.array([1, np.nan, np.nan, np.nan])
    parts = contributions_mw(np.array([5000.0, 0, 0, 0]), MEAN_PCT * unknown, STD_PCT * unknown, 95)
    assert list(parts) == pytest.approx([-0.5 + 1.64485 * 97.5, 0, 0, 0], abs=0.001)
    assert np.isnan(contributions_mw(np.array([5000.0, 1, 0, 0]), MEAN_PCT * unknown, STD_PCT * unknown, 95).sum())


def test_a_requirement_is_never_negative():
    assert contributions_mw(np.array([1000.0]), np.array([-5.0]), np.array([1.0]), 95).sum() == 0


def test_positive_errors_mean_upward_need():
    assert error_mw(np.array([100.0]), np.array([110.0]), is_load=True) == 10
    assert error_mw(np.array([100.0]), np.array([110.0]), is_load=False) == -10


def test_bins_are_quartiles_without_near_zero_forecasts():
    forecast = np.array([0, 7.9, 100, 200, 300, 400, 500, 600, 700, 800, 900])
    errors = forecast * np.array([0, 900, 1, 3, 10, 30, -1, -3, 5, 5, np.nan]) / 100
    stats = bin_statistics(forecast, errors, Bins((25, 50, 75)))
    assert list(stats.edges_mw) == [275, 450, 625]
    assert list(stats.mean_pct) == pytest.approx([2, 20, -2, 5])
    assert list(stats.std_pct) == pytest.approx([2**0.5, 200**0.5, 2**0.5, 0])
    assert list(stats.look_up(np.array([1, 275, 276, 5000]), 2)[0]) == pytest.approx([2, 2, 20, 5])
    assert np.isnan(stats.look_up(np.array([300.0]), 3)).all()
    assert list(bin_statistics(forecast, errors, Bins((100,), in_mw=True)).hours) == [1, 7]


def test_near_zero_is_relative_to_the_largest_forecast_however_small():
    assert floor_mw(np.array([0.2, np.nan, 0.5])) == pytest.approx(0.005)
