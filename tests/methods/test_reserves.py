import numpy as np
import pandas as pd
import pytest

from rampwatch.engine.methods import reserve_backtests as backtests
from rampwatch.engine.methods.demand_curves import Step, shortage_price, step_reached, with_base, with_uncertainty
from rampwatch.engine.methods.error_events import counts_during, find_events, is_top, rates
from rampwatch.engine.methods.reserves import Bins, bin_statistics, contributions_mw, error_mw

MEAN_PCT, STD_PCT = np.array([-0.01, 3, 4, 1]), np.array([1.95, 45, 35, 20])
DAYS = np.arange("2023-01-01", "2025-01-01", dtype="datetime64[D]")
HOUR_DAYS = DAYS.repeat(24)


def hours(count, start="2024-12-31T20:00Z"):
    return pd.date_range(start, periods=count, freq="h")


def daily(forecast, errors, days, **changes):
    options = {"percentile": 90, "annual_weight": 0.5, "fewest_hours": 30} | changes
    return backtests.daily_requirements(HOUR_DAYS, forecast, errors, days, **options)


@pytest.fixture
def wind():
    random = np.random.default_rng(1)
    return random.uniform(0, 1000, len(HOUR_DAYS)), random.normal(0, 50, len(HOUR_DAYS))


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


def test_the_slides_sample_day_has_three_events():
    errors = np.r_[np.full(10, 400), np.full(6, -1900 / 6), np.full(8, 162.5)]
    events = find_events(hours(24), errors)
    assert list(events["hours"]) == [10, 6, 8]
    assert list(events["direction"]) == ["up", "down", "up"]
    assert list(events["energy_mwh"]) == pytest.approx([4000, 1900, 1300])


def test_a_zero_a_blank_or_a_missing_hour_ends_an_event():
    events = find_events(hours(12).delete(9), np.array([-1, 5, 7, 0, 1, 1, np.nan, 2, 2, 3, 3]))
    assert list(events["hours"]) == [1, 2, 2, 2, 2]
    assert list(events["peak_mw"]) == [1, 7, 1, 2, 3]
    assert list(events["touches_gap"]) == [True, False, True, True, True]
    assert find_events(hours(2), np.full(2, np.nan)).empty


def test_the_slides_pickup_ratios():
    events = find_events(hours(1827), np.arange(1827, 0, -1) * (-1.0) ** np.arange(1827))
    pickups = pd.concat([events["start"][:46], events["start"][91:187] + pd.Timedelta(minutes=59)])
    found = rates(
        events["hours"].to_numpy(), counts_during(events, pickups), is_top(events["energy_mwh"].to_numpy(), 5)
    )
    assert list(found["events"]) == [91, 1736]
    assert list(found["count"]) == [46, 96]
    assert list(found["share_pct"].round()) == [32, 68]
    # The slide's 19 divides its slip, 1,837, by 96.
    assert list(found["events_per_count"].round()) == [2, 18]
    assert found["ratio_per_event"][0] == pytest.approx(46 / 91 / (96 / 1736))


def test_shortage_prices_at_the_edges_of_steps():
    seny = with_uncertainty(with_base([Step(500, 40), Step(1300, 500)], 1550), 100, 20)
    assert [step.width_mw for step in seny] == [100, 500, 1050]
    assert [shortage_price(seny, mw) for mw in (0, 0.1, 100, 100.1, 600, 601, 9999)] == [0, 20, 20, 40, 40, 500, 500]
    assert [step.price_usd_per_mwh for step in with_uncertainty([Step(500, 25)], 50, 40)] == [25, 40]
    np.testing.assert_array_equal(step_reached([40, 100], np.array([0, 39.999, 99, 800])), [np.nan, 40, 40, 100])
