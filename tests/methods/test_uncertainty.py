import numpy as np

from rampwatch.engine.methods.uncertainty import apply_thresholds


def test_the_lesser_threshold_caps_and_the_floor_lifts():
    regression = np.array([50, 200, 200, -5, 200, np.nan])
    value, limit = apply_thresholds(regression, np.full(6, 100.0), np.array([90, 150, 90, 90, np.nan, 90]))
    np.testing.assert_equal(value, [50, 100, 90, 0.1, 100, np.nan])
    assert list(limit[:5]) == ["none", "histogram", "seasonal", "floor", "histogram"]
