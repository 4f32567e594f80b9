import numpy as np
import pandas as pd
import pytest

from rampwatch.engine import reference
from rampwatch.engine.methods.error_events import ENERGY_EDGES_MWH, counts_during, find_events, is_top, rates


def hours(count, start="2024-12-31T20:00Z"):
    return pd.date_range(start, periods=count, freq="h")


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


def test_a_rate_over_nothing_is_unknown():
    """Two events of 2 and 3 hours, neither in the top, and nothing happened in them."""
    found = rates(np.array([2, 3]), np.array([0, 0]), np.array([False, False]))
    np.testing.assert_array_equal(found["per_event"], [np.nan, 0])
    assert found["events_per_count"].isna().all()


def test_the_energy_columns_are_those_of_the_slides():
    printed = reference.read_csv("published/nyiso-2024-duration-energy.csv")
    assert sorted(set(printed["up_to_mwh"].dropna())) == list(ENERGY_EDGES_MWH)
