import numpy as np
import pytest

from rampwatch.engine.methods import reserve_backtests as backtests

DAYS = np.arange("2023-01-01", "2025-01-01", dtype="datetime64[D]")
HOUR_DAYS = DAYS.repeat(24)


def daily(forecast, errors, days, **changes):
    options = {"percentile": 90, "annual_weight": 0.5, "fewest_hours": 30} | changes
    return backtests.daily_requirements(HOUR_DAYS, forecast, errors, days, **options)


@pytest.fixture
def wind():
    random = np.random.default_rng(1)
    return random.uniform(0, 1000, len(HOUR_DAYS)), random.normal(0, 50, len(HOUR_DAYS))


def test_each_back_test_takes_the_window_that_the_slides_describe(wind):
    forecast, errors = wind

    def expected(first, last):
        inside = (np.datetime64(first) <= HOUR_DAYS) & (np.datetime64(last) >= HOUR_DAYS)
        inside &= forecast >= 0.01 * forecast[inside].max()
        return np.percentile(100 * errors[inside] / forecast[inside], 90)

    found = daily(forecast, errors, np.array(["2024-06-15"], dtype="datetime64[D]"), annual_weight=0.25)
    assert {name: value.requirement_pct[0] for name, value in found.items()} == pytest.approx(
        {
            "7-day": expected("2024-06-08", "2024-06-14"),
            "30-day": expected("2024-05-16", "2024-06-14"),
            "90-day": expected("2024-03-17", "2024-06-14"),
            "like-month": expected("2023-06-01", "2023-06-30"),
            "annual": expected("2023-01-01", "2023-12-31"),
            "blended": 0.25 * expected("2023-01-01", "2023-12-31") + 0.75 * expected("2024-04-01", "2024-05-31"),
        }
    )


@pytest.mark.parametrize("day", ["2024-01-01", "2024-02-29", "2024-06-30", "2024-12-31"])
def test_no_back_test_sees_its_own_period(wind, day):
    forecast, errors = wind
    days, later = DAYS[np.datetime64(day) >= DAYS][-3:], np.datetime64(day) <= HOUR_DAYS
    before = daily(forecast, errors, days)
    after = daily(np.where(later, 50 * forecast, forecast), np.where(later, 1e6, errors), days)
    for method in backtests.METHODS:
        assert np.isfinite(before[method].requirement_pct[-1])
        np.testing.assert_array_equal(before[method], after[method])


def test_a_mostly_empty_window_sets_nothing(wind):
    found = daily(*wind, DAYS[[20]])
    assert [name for name, value in found.items() if np.isfinite(value.requirement_pct[0])] == ["7-day", "30-day"]


def test_scores_by_hand():
    found = backtests.score(
        DAYS[[0, 0, 1, 1, 1]], np.full(5, 100.0), np.array([2, -50, 5, 7, np.nan]), np.array([2.0, 2, 4, 4, 4])
    )
    assert found == backtests.Score(4, 50, 3, 3, pytest.approx(2**0.5), 2)


def test_the_blend_is_scored_only_on_forecasts_that_both_its_samples_would_keep():
    # 1% of the largest forecast is 10 MW in 2023, and 30 MW in April and May 2024.
    forecast = np.where(np.datetime64("2024-01-01") > HOUR_DAYS, 1000.0, 3000.0)
    found = daily(forecast, forecast / 10, np.array(["2024-06-15"], dtype="datetime64[D]"))
    assert (found["annual"].floor_mw[0], found["blended"].floor_mw[0]) == (10, 30)


def test_methods_are_compared_on_the_hours_that_they_share():
    # The second method's floor drops the hour of 20 MW. That leaves 100 and 200 MW, with errors of 8 and 30.
    methods = {
        "a": backtests.Daily(np.array([10.0]), np.array([1.0])),
        "b": backtests.Daily(np.array([20.0]), np.array([50.0])),
    }
    found = backtests.compare(DAYS[[0, 0, 0]], np.array([20.0, 100, 200]), np.array([99.0, 8, 30]), DAYS[:1], methods)
    assert [(s.hours, s.coverage_pct, s.mean_requirement_mw) for s in found.values()] == [(2, 50, 15), (2, 100, 30)]
