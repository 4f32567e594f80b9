import numpy as np
import pandas as pd
import pytest

from rampwatch.engine.methods import price_cap


def runs(day, recent_days, year_ago_days):
    """First and last day of the year-ago run, then of the recent run."""
    bounds = price_cap.look_back(np.array([day], "datetime64[D]"), recent_days, year_ago_days)[0]
    return [str(bound) for bound in bounds - np.array([0, 1, 0, 1])]


def test_footnote_5():
    assert runs("2022-08-31", 30, 30) == ["2021-08-31", "2021-09-29", "2022-08-01", "2022-08-30"]


def test_a_leap_day_looks_back_to_28_february():
    assert runs("2024-02-29", 30, 30) == ["2023-02-28", "2023-03-29", "2024-01-30", "2024-02-28"]


def test_gas_carries_forward_four_days_and_never_backward():
    prices = pd.DataFrame({"hub": [np.nan, 3, *[np.nan] * 5, 4]})
    np.testing.assert_array_equal(price_cap.carry_forward(prices)["hub"], [np.nan, 3, 3, 3, 3, 3, np.nan, 4])


def test_the_daily_cap_is_the_greatest_and_needs_every_hour():
    days = np.repeat(np.array(["2022-01-01", "2022-01-02"], "datetime64[D]"), 2)
    np.testing.assert_array_equal(price_cap.daily_cap(np.array([-5, -2, 9, np.nan]), days), [-2, -2, np.nan, np.nan])


def test_unbeaten_keeps_trade_offs_and_exact_ties():
    coverage, closeness = np.array([(99, 50), (95, 20), (95, 20), (95, 21), (94, 20), (90, 60)], float).T
    assert price_cap.unbeaten(coverage, closeness).tolist() == [True, True, True, False, False, False]


def test_least_squares_by_hand():
    x, y = np.array([[0.0], [1], [2]]), np.array([0.0, 0, 3])
    assert price_cap.least_squares(x, y, x, quadratic=False) == pytest.approx([-0.5, 1, 2.5])
    assert price_cap.least_squares(x, y, x, quadratic=True) == pytest.approx(y)
    assert price_cap.least_squares(np.full((3, 1), 4.1), y, x, quadratic=True) == pytest.approx([1, 1, 1])
