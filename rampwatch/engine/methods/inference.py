"""Whether a quantile regression has found anything, and how sure a coverage figure is.

An hour's four intervals share their weather, so every test and interval here allows for errors that
cluster within days. Tests use regression rank scores (Gutenbrunner, Jurečková, Koenker and Portnoy,
1993), which need no estimate of the density far out in the tail.
"""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from rampwatch.engine.arrays import Floats, Ints
from rampwatch.engine.methods.quantile import fit, pinball_loss

LEVEL = 0.05

_ON_CURVE_MW = 1e-6


class Significance(NamedTuple):
    """A quadratic in the centred and scaled regressor. A term that the sample cannot support is NaN."""

    intercept_mw: float
    linear_mw: float
    quadratic_mw: float
    linear_p_value: float
    quadratic_p_value: float
    joint_p_value: float
    pseudo_r2: float


def scaled_terms(x: Floats) -> Floats:
    """[row, term]: the scaled regressor and its square, as far as its distinct values support them."""
    distinct = len(np.unique(x.round(9)))
    z = (x - x.mean()) / (x.std() or 1)
    return np.column_stack([z, z * z])[:, : min(distinct - 1, 2)]


def significance(x: Floats, y: Floats, day: Ints, tau: float, sources: Floats | None = None) -> Significance:
    """Tests of the quadratic regression of `y` on `x` at quantile `tau`.

    An `x` that was itself fitted to these errors would flatter the joint test. Give the forecasts that
    it came from as `sources` [forecast, row], and that test asks whether any of their terms matters.
    """
    terms = scaled_terms(x)
    count = terms.shape[1]
    residuals, flat = _residuals(terms, y, tau), _residuals(terms[:, :0], y, tau)
    coefficients, p_values = np.full(3, np.nan), np.full(2, np.nan)
    coefficients[: count + 1] = np.linalg.lstsq(_with_constant(terms), y - residuals, rcond=None)[0]
    if not count or not pinball_loss(flat, tau):
        return Significance._make([*coefficients, *p_values, np.nan, np.nan])
    for term in range(count):
        others = np.delete(terms, term, axis=1)
        p_values[term] = _score_test(others, terms[:, [term]], _residuals(others, y, tau), day, tau)
    tested = terms if sources is None else np.hstack([scaled_terms(source) for source in sources])
    joint = _score_test(terms[:, :0], tested, flat, day, tau)
    # Koenker and Machado (1999): the share of a constant's pinball loss that the regression removes.
    pseudo_r2 = 1 - pinball_loss(residuals, tau) / pinball_loss(flat, tau)
    return Significance._make([*coefficients, *p_values, joint, pseudo_r2])


def coverage_interval(covered: Floats, observed: Floats) -> tuple[float, float]:
    """Wilson's 95% interval for a share, from each day's counts, with the sample shrunk by the clustering."""
    days, total = len(observed), observed.sum()
    if days < 2:
        return np.nan, np.nan
    share = covered.sum() / total
    variance = days / (days - 1) * ((covered - share * observed) ** 2).sum() / total**2
    # With no miss at all nothing shows how misses cluster, so each day counts once.
    effective = share * (1 - share) / max(variance, 1e-300) if 0 < share < 1 else days
    effective = np.clip(effective, days, total)
    # Written out, since the home page would wait a second for statsmodels to load.
    weight = NormalDist().inv_cdf(1 - LEVEL / 2) ** 2 / effective
    centre, half = share + weight / 2, np.sqrt(weight * share * (1 - share) + weight**2 / 4)
    return max((centre - half) / (1 + weight), 0.0), min((centre + half) / (1 + weight), 1.0)


def skill(loss: Floats, benchmark_loss: Floats) -> tuple[float, float, float]:
    """The share of the benchmark's loss that is saved, and its 95% interval, from each day's total losses."""
    from statsmodels.stats.weightstats import DescrStatsW

    if not benchmark_loss.sum():
        return np.nan, np.nan, np.nan
    ratio = loss.sum() / benchmark_loss.sum()
    if len(loss) < 2:
        return 1 - ratio, np.nan, np.nan
    # The delta method: to first order, a ratio of sums varies as the mean of these terms.
    low, high = DescrStatsW((ratio * benchmark_loss - loss) / benchmark_loss.mean()).tconfint_mean(LEVEL)
    return 1 - ratio, 1 - ratio + low, 1 - ratio + high


def _with_constant(terms: Floats) -> Floats:
    return np.column_stack([np.ones(len(terms)), terms])


def _residuals(terms: Floats, y: Floats, tau: float) -> Floats:
    regressors = terms if terms.shape[1] else np.zeros(len(y))
    return y - fit(regressors, y, tau).predict(regressors)


def _score_test(kept: Floats, tested: Floats, residuals: Floats, day: Ints, tau: float) -> float:
    """Whether the `tested` terms tell which rows lie above the fit on the `kept` ones."""
    from statsmodels.regression.linear_model import OLS

    null = _with_constant(kept)
    scores = (residuals > _ON_CURVE_MW) - (1 - tau)
    # Rows on the curve take the values that balance the scores, as in the dual of the fit.
    on_curve = np.abs(residuals) <= _ON_CURVE_MW
    scores[on_curve] -= np.linalg.lstsq(null[on_curve].T, null.T @ scores, rcond=None)[0]
    # What the tested terms add to the kept ones, as independent columns.
    basis, sizes, _ = np.linalg.svd(tested - null @ np.linalg.lstsq(null, tested, rcond=None)[0], full_matrices=False)
    design = basis[:, sizes > 1e-6]
    if not design.size or scores.var() < 1e-12:
        return np.nan

    # One correlation for all days: with a handful of misses, a separate variance for each day is far too noisy.
    _, cluster, rows = np.unique(day, return_inverse=True, return_counts=True)
    products = (np.bincount(cluster, scores) ** 2).sum() - scores @ scores
    correlation = np.clip(products / max((rows * (rows - 1)).sum(), 1) / scores.var(), 0, 0.999)
    by_day = np.stack([np.bincount(cluster, column) for column in design.T])
    identity = np.eye(design.shape[1])
    covariance = scores.var() * ((1 - correlation) * identity + correlation * by_day @ by_day.T)
    fitted = OLS(scores, design, hasconst=False).fit()
    return float(fitted.wald_test(identity, cov_p=covariance, use_f=False, scalar=True).pvalue)
