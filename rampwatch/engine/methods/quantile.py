"""Exact quantile regression with an intercept and up to two regressors."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Floats, Ints


class Fit(NamedTuple):
    """Curves in the centred and scaled regressors, one per sample."""

    coefficients: Floats
    centre: Floats
    scale: Floats
    quadratic: bool

    def predict(self, x: Floats) -> Floats:
        """Values at `x`: a row per curve, or any number of rows for a single curve."""
        first, second = _columns(x)
        z1 = (first - self.centre[:, 0]) * self.scale[:, 0]
        z2 = z1 * z1 if self.quadratic else (second - self.centre[:, 1]) * self.scale[:, 1]
        return self.coefficients[:, 0] + self.coefficients[:, 1] * z1 + self.coefficients[:, 2] * z2


def fit(x: Floats, y: Floats, tau: float, *, quadratic: bool = False) -> Fit:
    """One regression of `y` on `x` (one or two columns) at quantile `tau`."""
    return fit_rolling(x, y, np.array([[0, 0, 0, len(y)]]), tau, quadratic=quadratic)


def fit_rolling(x: Floats, y: Floats, windows: Ints, tau: float, *, quadratic: bool = False) -> Fit:
    """A regression per window, each started from the one before.

    A window `(a, b, c, d)` is rows `a:b` and `c:d`. An empty one gives NaN.
    """
    from rampwatch.engine.methods import simplex

    first, second = _columns(x)
    y, windows = np.array(y, dtype=np.float64), np.array(windows, dtype=np.int64, order="C").reshape(-1, 4)
    if not 0 < tau < 1:
        raise ValueError("tau must lie between 0 and 1")
    if not (len(first) == len(y) and np.isfinite(first + second + y).all()):
        raise ValueError("x and y must be finite and of one length")
    if quadratic and second.any():
        raise ValueError("a quadratic takes one regressor")
    if (windows < 0).any() or (windows > len(y)).any() or (windows[:, ::2] > windows[:, 1::2]).any():
        raise ValueError("windows must lie within the rows")
    out = np.full((len(windows), 7), np.nan)
    data = np.stack([first, second, y, tie_breakers(np.arange(len(y)))])
    simplex.rolling(data, windows, float(tau), quadratic, new_scratch(windows), out)
    return Fit(out[:, :3], out[:, 3:5], out[:, 5:], quadratic)


def pinball_loss(residuals: Floats, tau: float) -> float:
    return float(np.maximum(tau * residuals, (tau - 1) * residuals).sum())


def new_scratch(windows: Ints, extra_rows: int = 4) -> Floats:
    """Working memory. Row 0 takes the sample's `tie_breakers`, 1 to 3 are for `solve`, the rest are free."""
    longest = int((windows[:, 1] - windows[:, 0] + windows[:, 3] - windows[:, 2]).max(initial=0))
    return np.zeros((4 + extra_rows, max(longest, 32)))


def tie_breakers(row_ids: Ints) -> Floats:
    """Noise that stays with its row, so that tied rows keep their order from sample to sample."""
    return np.asarray(pd.util.hash_array(row_ids) / 2.0**64 - 0.5)


def _columns(x: Floats) -> tuple[Floats, Floats]:
    columns = np.asarray(x, dtype=np.float64)
    columns = columns[:, None] if columns.ndim == 1 else columns
    if columns.shape[1] not in (1, 2):
        raise ValueError("give one or two regressors")
    return columns[:, 0], columns[:, 1] if columns.shape[1] == 2 else np.zeros(len(columns))
