import numpy as np

from rampwatch.engine.methods.samples import Intervals
from rampwatch.engine.methods.uncertainty import apply_thresholds, in_force, requirements
from rampwatch.engine.results.uncertainty import rule_sets


def test_the_lesser_threshold_caps_and_the_floor_lifts():
    regression = np.array([50, 200, 200, -5, 200, np.nan])
    value, limit = apply_thresholds(regression, np.full(6, 100.0), np.array([90, 150, 90, 90, np.nan, 90]))
    np.testing.assert_equal(value, [50, 100, 90, 0.1, 100, np.nan])
    assert list(limit[:5]) == ["none", "histogram", "seasonal", "floor", "histogram"]


def test_a_sample_is_whole_only_if_that_of_each_method_is():
    # From 31 January the histogram looks back 56 days, the seasonal threshold to 3 October, and mosaic to 4 August.
    histogram, mosaic, _ = rule_sets()
    day = np.arange("2022-08-01", "2023-02-01", dtype="datetime64[D]").repeat(96)
    hour = np.resize(np.arange(1, 25).repeat(4), len(day))
    forecast, rtd = np.zeros((3, len(day))), np.random.default_rng(0).normal(size=(3, 3, len(day)))
    rtd[..., (day == np.datetime64("2022-08-17")) & (hour == 18)] = np.nan
    wanted = (day == day[-1]) & np.isin(hour, [17, 18])
    rows = requirements(Intervals(day, hour, forecast, rtd, forecast), wanted, histogram, mosaic)
    assert rows["whole_sample"].tolist() == [True] * 4 + [False] * 4


def test_each_rule_set_is_in_force_from_its_first_day():
    days = np.array(["2023-01-31", "2023-02-01", "2024-08-13", "2024-08-14"], dtype="datetime64[D]")
    names = [rule_sets()[place].name for place in in_force(rule_sets(), days)]
    assert names == ["histogram", "2023-02-01", "2023-02-01", "2024-08-14"]
