import numpy as np
import pytest

from rampwatch.engine.methods.quantile import fit, fit_rolling, pinball_loss
from tests.highs import highs_fit

KINDS = ["smooth", "ties", "constant", "two_values", "night_solar", "dawn_solar", "spikes", "collinear"]


def sample(kind, n, rng):
    x = rng.normal(25_000, 3_000, (n, 2))
    y = rng.standard_t(3, n) * 200 + 0.01 * x[:, 0]
    if kind == "ties":
        x, y = rng.integers(0, 4, (n, 2)).astype(float), rng.integers(0, 3, n).astype(float)
    elif kind == "constant":
        x[:] = 4.1
    elif kind == "two_values":
        x = rng.choice([0.1, 7.3], (n, 2))
    elif kind == "night_solar":
        x, y = rng.choice([0.0, -3.0, -4.0], (n, 2), p=[0.9, 0.05, 0.05]), -1.0 * (rng.random(n) < 0.03)
    elif kind == "dawn_solar":
        x = np.maximum(0, rng.normal(-300, 200, (n, 2))).round()
        y = (x[:, 0] * rng.normal(0, 0.3, n)).round()
    elif kind == "spikes":
        x = np.repeat(rng.uniform(3, 9, (n, 2)).round(2), 4, axis=0)[:n]
        y = np.where(rng.random(n) < 0.03, 2000, rng.normal(40, 30, n).round())
    elif kind == "collinear":
        x[:, 1] = 3 - 2 * x[:, 0]
    return x, y


def assert_optimal(x, y, fitted, tau, quadratic):
    z = (x - x.mean(0)) / np.where(x.std(0) > 1e-9, x.std(0), np.inf)
    _, best = highs_fit(np.column_stack([np.ones(len(y)), z, *([z**2] if quadratic else [])]), y, tau)
    assert pinball_loss(y - fitted, tau) == pytest.approx(best, rel=1e-9, abs=1e-7)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("columns, quadratic", [(1, True), (1, False), (2, False)])
def test_loss_equals_highs(kind, columns, quadratic):
    rng = np.random.default_rng([KINDS.index(kind), columns, quadratic])
    for n in [1, 2, 3, 4, 7, 40, 200]:
        for tau in [0.025, 0.5, 0.9, 0.975]:
            x, y = sample(kind, n, rng)
            x = x[:, :columns]
            assert_optimal(x, y, fit(x, y, tau, quadratic=quadratic).predict(x), tau, quadratic)


@pytest.mark.parametrize("kind", KINDS)
def test_a_warm_start_ends_where_a_cold_one_does(kind):
    x, y = sample(kind, 1200, np.random.default_rng(5))
    x = x[:, 0]
    windows = np.array([[s, s + 120, s + 600, s + 720] for s in range(0, 400, 4)])
    warm = fit_rolling(x, y, windows, 0.975, quadratic=True).predict(x[: len(windows)])
    for job, (a, b, c, d) in enumerate(windows):
        rows = np.r_[a:b, c:d]
        cold = fit(x[rows], y[rows], 0.975, quadratic=True).predict(x[[job]])
        assert warm[job] == pytest.approx(cold[0], abs=1e-5)


def test_two_distinct_values_give_a_line_and_one_a_constant():
    line = fit(np.array([1.0, 1, 3, 3]), np.array([0.0, 2, 0, 6]), 0.9, quadratic=True)
    assert line.predict(np.array([2.0, 5])) == pytest.approx([4, 10])
    constant = fit(np.full(4, 5.0), np.array([1.0, 2, 3, 4]), 0.9, quadratic=True)
    assert constant.predict(np.array([0.0, 99])) == pytest.approx([4, 4])


def test_tied_optima_give_the_lowest_curve():
    assert fit(np.zeros(4), np.array([4.0, 1, 3, 2]), 0.5).predict(np.zeros(1)) == [2]


def test_an_empty_window_has_no_curve():
    curves = fit_rolling(np.arange(3.0), np.arange(3.0), np.array([[0, 0, 0, 0], [0, 3, 0, 0]]), 0.5)
    assert curves.predict(np.ones(2)) == pytest.approx([np.nan, 1], nan_ok=True)


def test_missing_values_are_refused():
    with pytest.raises(ValueError, match="finite"):
        fit(np.array([1.0, np.nan]), np.ones(2), 0.5)
