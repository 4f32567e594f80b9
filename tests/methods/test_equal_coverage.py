import numpy as np
import pytest
from scipy.stats import norm

from rampwatch.engine.methods.equal_coverage import resampled_days, stretched, with_interval

ONCE = np.ones((1, 2))


def band(up_mw, down_mw, errors, days=2):
    count = errors.shape[1]
    return stretched(np.full(count, up_mw), np.full(count, down_mw), errors, np.arange(count) * days // count, days)


def evenly(low, high):
    return np.linspace(low, high, 30_000).reshape(3, -1)


@pytest.mark.parametrize("mw", [30.0, 100.0, 400.0])
def test_the_width_for_a_coverage_does_not_depend_on_the_width_it_began_with(mw):
    assert band(mw, mw, evenly(-100, 100)).width_at(90, ONCE) == pytest.approx([180], abs=0.05)


def test_a_band_stretches_about_its_middle_and_keeps_its_floor():
    """About 50, 90% of -50 to 150 takes -40 to 140. Of 40 to 60 it takes all from the floor, -0.1, up to 58."""
    assert band(110.0, 10.0, evenly(-50, 150)).width_at(90, ONCE) == pytest.approx([180], abs=0.05)
    assert band(100.0, 0.1, evenly(40, 60)).width_at(90, ONCE) == pytest.approx([58.1], abs=0.01)


def test_a_missing_error_is_neither_covered_nor_missed():
    errors = evenly(-100, 100)
    errors[[0, 2]] = np.nan  # What is left runs from -33.3 to 33.3.
    assert band(50.0, 50.0, errors).width_at(90, ONCE) == pytest.approx([60], abs=0.05)


@pytest.mark.parametrize("errors", [evenly(-1, 1), evenly(-1e4, 1e4), evenly(0, 1) * np.nan])
def test_a_coverage_out_of_reach_has_no_width(errors):
    assert np.isnan(band(50.0, 50.0, errors).width_at(90, ONCE)).all()


def test_the_interval_holds_the_true_width_when_errors_cluster_within_days():
    random, samples, truth = np.random.default_rng(0), resampled_days(90), 2 * 10 * np.sqrt(2) * norm.ppf(0.95)
    held = 0
    for _ in range(100):
        errors = random.normal(0, 10, (3, 90 * 8)) + np.repeat(random.normal(0, 10, 90), 8)
        _, low, high = with_interval(band(20.0, 20.0, errors, 90).width_at(90, samples))
        held += low <= truth <= high
    assert 88 <= held <= 99


def test_samples_without_a_value_widen_the_interval_or_void_it():
    samples = np.r_[500.0, np.arange(1001)]
    assert with_interval(samples) == (500, 25, 975)
    samples[400:410] = np.nan
    assert with_interval(samples) == (500, 15, 985)
    samples[400:440] = np.nan
    assert with_interval(samples) == pytest.approx((500, np.nan, np.nan), nan_ok=True)
