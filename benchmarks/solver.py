"""The quantile solver beside pinball-qr and statsmodels, on the same rolling fits, one thread each."""

import warnings
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
import pinball
from statsmodels.regression.quantile_regression import QuantReg
from threadpoolctl import threadpool_limits

from benchmarks.measure import Measurement, seconds
from rampwatch.engine.demo.forecasts import simulate
from rampwatch.engine.methods.quantile import fit_rolling, pinball_loss

TAU, DAYS, HOURS = 0.975, 30, (3, 9, 13, 19)
WINDOWS = 4 * np.array([[d - 365, d - 275, d - 90, d] for d in range(640, 640 + DAYS)])


@cache
def series() -> list[tuple[np.ndarray, np.ndarray]]:
    """Forecast and largest error of simulated CISO's components, for some hours of every day."""
    market = simulate("CISO")
    largest = market.rtd.reshape(3, -1, 3).max(2) - market.fmm_advisory
    pairs = [
        tuple(values[component].reshape(-1, 24, 4)[:, hour].ravel() for values in (market.fmm_advisory, largest))
        for component in range(3)
        for hour in HOURS
    ]
    return [(x, y) for x, y in pairs if (x[WINDOWS[0, 2] : WINDOWS[0, 3]] > 0).all()]


@cache
def designs() -> list[tuple[np.ndarray, np.ndarray]]:
    """The peers get their scaled designs free of charge."""
    samples = [(x[np.r_[a:b, c:d]], y[np.r_[a:b, c:d]]) for x, y in series() for a, b, c, d in WINDOWS]
    return [(np.vander((x - x.mean()) / x.std(), 3, increasing=True), y) for x, y in samples]


def seconds_per_fit(solve: Callable[[np.ndarray, np.ndarray], object], step: int = 1) -> float:
    cases = designs()[::step]
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        return min(seconds(lambda: [solve(*case) for case in cases]) for _ in range(3)) / len(cases)


@cache
def pinball_seconds() -> float:
    """Per fit, by the faster of its simplex and interior-point solvers."""
    solvers = [pinball.get_solver(name) for name in ("br", "fn")]
    return min(seconds_per_fit(lambda x, y, solver=solver: solver.solve(x, y, TAU)) for solver in solvers)


@cache
def statsmodels_seconds() -> float:
    return seconds_per_fit(lambda x, y: QuantReg(y, x).fit(TAU), step=10)


def run() -> Iterator[Measurement]:
    def ours() -> np.ndarray:
        return np.concatenate([fit_rolling(x, y, WINDOWS, TAU, quadratic=True).coefficients for x, y in series()])

    for coefficients, (x, y) in zip(ours(), designs(), strict=True):
        peer = pinball.get_solver("br").solve(x, y, TAU).coefficients
        if pinball_loss(y - x @ coefficients, TAU) > pinball_loss(y - x @ peer, TAU) * (1 + 1e-9):
            raise RuntimeError("our loss is above pinball-qr's")
    own = min(seconds(ours) for _ in range(5)) / len(designs())
    yield Measurement("One fit on 720 rows", own * 1e6, "µs")
    yield Measurement("Against pinball-qr", pinball_seconds() / own, "times faster", at_least=10)
    yield Measurement("Against statsmodels", statsmodels_seconds() / own, "times faster")
