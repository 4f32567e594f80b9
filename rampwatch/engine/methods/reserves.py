"""NYISO's uncertainty reserve requirements."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from rampwatch.engine.arrays import Bools, Floats, Ints

NEAR_ZERO_SHARE = 0.01
"""A forecast under this share of its sample's largest gives a percentage error that means nothing."""


@dataclass(frozen=True)
class Bins:
    """Rising edges between forecast bins: percentiles of the sample's forecasts, or MW. None gives one bin."""

    edges: tuple[float, ...] = ()
    in_mw: bool = False


@dataclass(frozen=True)
class BinStatistics:
    """Percentage errors of one component, horizon and year. A forecast on an edge is in the lower bin."""

    edges_mw: Floats
    hours: Ints
    mean_pct: Floats
    std_pct: Floats

    def bin_of(self, forecast_mw: Floats) -> Ints:
        return np.searchsorted(self.edges_mw, forecast_mw, side="left")

    def look_up(self, forecast_mw: Floats, fewest_hours: float) -> tuple[Floats, Floats]:
        """Mean and standard deviation for each forecast; missing where its bin is thin or unknown."""
        bins = self.bin_of(forecast_mw)
        usable = (self.hours[bins] >= fewest_hours) & (np.isfinite(forecast_mw) | (len(self.hours) == 1))
        return np.where(usable, self.mean_pct[bins], np.nan), np.where(usable, self.std_pct[bins], np.nan)


def error_mw(forecast_mw: Floats, actual_mw: Floats, *, is_load: bool | Bools) -> Floats:
    """Positive means more upward need: load above its forecast, or wind and solar below theirs."""
    signed_mw: Floats = np.where(is_load, actual_mw - forecast_mw, forecast_mw - actual_mw)
    # Rounded so that sums which are equal but for floating point give exactly zero.
    return signed_mw.round(6)


def floor_mw(forecast_mw: Floats) -> float:
    """The smallest forecast that counts in this sample. Always above zero."""
    return max(NEAR_ZERO_SHARE * float(np.fmax.reduce(forecast_mw, initial=0.0)), 1e-9)


def in_sample(forecast_mw: Floats, errors_mw: Floats) -> Bools:
    return np.isfinite(errors_mw) & (forecast_mw >= floor_mw(forecast_mw))


def bin_statistics(forecast_mw: Floats, errors_mw: Floats, bins: Bins) -> BinStatistics:
    """Mean and standard deviation (n − 1) of the error, in percent of the forecast, by bin of the forecast.

    Hours with a NaN or a forecast near zero are left out. A bin with too few hours for a statistic has NaN.

    Source: NYISO, uncertainty reserves, "Uncertainty Reserve Requirement Overview".
    """
    kept = in_sample(forecast_mw, errors_mw)
    forecast_mw, error_pct = forecast_mw[kept], 100 * errors_mw[kept] / forecast_mw[kept]
    edges_mw = np.array(bins.edges, dtype=float)
    if not bins.in_mw and len(forecast_mw):
        edges_mw = np.percentile(forecast_mw, edges_mw)
    places = np.searchsorted(edges_mw, forecast_mw, side="left")
    samples = [error_pct[places == place] for place in range(len(edges_mw) + 1)]
    return BinStatistics(
        edges_mw,
        hours=np.array([len(sample) for sample in samples]),
        mean_pct=np.array([sample.mean() if len(sample) else np.nan for sample in samples]),
        std_pct=np.array([sample.std(ddof=1) if len(sample) > 1 else np.nan for sample in samples]),
    )


def z_score(percentile: float) -> float:
    return NormalDist().inv_cdf(percentile / 100)


def contributions_mw(forecast_mw: Floats, mean_pct: Floats, std_pct: Floats, percentile: float) -> Floats:
    """The composite requirement in MW, split by component (the first axis) into parts that add up to it.

    The requirement is Σ μF + z √Σ (σF)², and never negative. A part is the component's own μF plus a share of the
    second term in proportion to its variance. A NaN makes the sum NaN, unless that component's forecast is zero.

    Source: NYISO, uncertainty reserves, appendix, "Composite DAM Uncertainty Reserve Requirement Calculation".
    """
    bias_mw = np.where(forecast_mw == 0, 0.0, mean_pct / 100 * forecast_mw)
    variance = np.where(forecast_mw == 0, 0.0, (std_pct / 100 * forecast_mw) ** 2)
    spread_mw = np.sqrt(variance.sum(axis=0))
    parts_mw = bias_mw + z_score(percentile) * variance / np.where(spread_mw == 0, 1.0, spread_mw)
    return np.where(parts_mw.sum(axis=0) < 0, 0.0, parts_mw)


def standardised(forecast_mw: Floats, errors_mw: Floats, bins: Bins, fewest_hours: float) -> Floats:
    """Each percentage error less its bin's mean, over its bin's standard deviation. The formula takes it as normal."""
    mean_pct, std_pct = bin_statistics(forecast_mw, errors_mw, bins).look_up(forecast_mw, fewest_hours)
    usable = in_sample(forecast_mw, errors_mw) & (std_pct > 1e-9)
    scores = np.full(len(forecast_mw), np.nan)
    scores[usable] = (100 * errors_mw[usable] / forecast_mw[usable] - mean_pct[usable]) / std_pct[usable]
    return scores
