import numpy as np
import pytest
import statsmodels.api as sm
from scipy.stats import ttest_1samp

from rampwatch.engine.methods.inference import coverage_interval, significance, skill
from tests.highs import highs_quadratic

TAU, DAYS = 0.975, 180
DAY = np.repeat(np.arange(DAYS), 4)


def clustered(random):
    """Four intervals a day that mostly share that day's value."""
    return random.standard_t(8, DAYS)[DAY] + 0.5 * random.normal(size=len(DAY))


def loss(residuals):
    return np.maximum(TAU * residuals, (TAU - 1) * residuals).sum()


def test_coefficients_and_fit_match_an_independent_solver():
    random = np.random.default_rng(0)
    x = 20_000 + 900 * clustered(random)
    y = 0.05 * x + 50 * clustered(random)
    found, curve = significance(x, y, DAY, TAU), highs_quadratic(x, y, TAU)
    z = (x - x.mean()) / x.std()
    np.testing.assert_allclose(
        found.intercept_mw + found.linear_mw * z + found.quadratic_mw * z**2, curve(x), rtol=1e-6
    )
    assert found.pseudo_r2 == pytest.approx(1 - loss(y - curve(x)) / min(loss(y - value) for value in y))
    assert found.linear_p_value < 0.05 and found.joint_p_value < 0.05


def test_with_no_effect_about_one_test_in_twenty_rejects():
    random = np.random.default_rng(1)
    p_values = []
    for _ in range(300):
        x, y, *others = (clustered(random) for _ in range(4))
        found = significance(x, y, DAY, TAU)
        # A regressor that has seen the errors must not sway the joint test on its sources.
        fitted = significance(x + y, y, DAY, TAU, sources=np.stack([x, *others]))
        p_values.append([found.linear_p_value, found.quadratic_p_value, found.joint_p_value, fitted.joint_p_value])
    rejected = (np.array(p_values) < 0.05).mean(0)
    assert np.all((rejected > 0.01) & (rejected < 0.1))


def test_terms_that_the_sample_cannot_support_are_unknown():
    y = clustered(np.random.default_rng(2))
    constant, two_values = significance(np.zeros(len(y)), y, DAY, TAU), significance(DAY % 2.0, y, DAY, TAU)
    assert np.isnan(constant[1:]).all()
    assert np.isnan([two_values.quadratic_mw, two_values.quadratic_p_value]).all()
    assert np.isfinite([two_values.linear_mw, two_values.linear_p_value, two_values.pseudo_r2]).all()
    assert np.isnan(significance(y, np.zeros(len(y)), DAY, TAU)[3:]).all()


def test_coverage_interval_has_the_width_of_a_cluster_robust_regression():
    random = np.random.default_rng(3)
    day = np.repeat(np.arange(2000), random.integers(6, 13, 2000))
    inside = (random.normal(size=2000)[day] + 0.5 * random.normal(size=len(day)) < 1.7) * 1.0
    robust = sm.OLS(inside, np.ones(len(day))).fit(cov_type="cluster", cov_kwds={"groups": day})
    low, high = coverage_interval(np.bincount(day, inside), np.bincount(day))
    assert high - low == pytest.approx(np.ptp(robust.conf_int()), rel=0.01)
    assert low < inside.mean() < high


def test_coverage_without_a_miss_counts_each_day_once():
    # Wilson's lower bound for n of n is n / (n + 1.96²).
    assert coverage_interval(np.full(30, 288), np.full(30, 288)) == pytest.approx((30 / (30 + 1.96**2), 1), abs=1e-4)
    assert np.isnan(coverage_interval(np.array([280]), np.array([288]))).all()


def test_skill_against_a_steady_benchmark_is_a_t_interval():
    losses = np.array([6.0, 9, 8, 11, 6])
    expected = ttest_1samp(1 - losses / 10, 0).confidence_interval()
    assert skill(losses, np.full(5, 10.0)) == pytest.approx((0.2, *expected))
    assert np.isnan(skill(losses, np.zeros(5))).all()


def test_coverage_interval_of_single_observations_is_wilsons():
    from statsmodels.stats.proportion import proportion_confint

    # With one observation a day nothing clusters, and the sample is not shrunk below its days.
    covered = np.r_[np.ones(37), np.zeros(3)]
    assert coverage_interval(covered, np.ones(40)) == pytest.approx(proportion_confint(37, 40, method="wilson"))
