"""How wide a requirement would have had to be for a given coverage. rampwatch's own comparison, made in hindsight.

Each interval's band is stretched or shrunk about its middle, all by one factor, and keeps its floor.
"""

from typing import NamedTuple

import numpy as np

from rampwatch.engine.arrays import Floats, Ints
from rampwatch.engine.methods.inference import LEVEL
from rampwatch.engine.methods.uncertainty import FLOOR_MW

MOST_STRETCH = 8
RESAMPLES = 1000

_FACTORS = np.geomspace(1 / MOST_STRETCH, MOST_STRETCH, 257)


class Stretched(NamedTuple):
    """Each day's totals, as [day, factor] or [day, 1]."""

    covered: Floats
    errors: Floats
    width_mw: Floats
    intervals: Floats

    def width_at(self, coverage_pct: float, day_counts: Floats) -> Floats:
        """The mean width in MW for each row of `day_counts`. NaN where no factor gives that coverage."""
        covered, errors, total_mw, intervals = (day_counts @ totals for totals in self)
        wanted = errors[:, 0] * coverage_pct / 100
        first = (covered >= wanted[:, None]).argmax(axis=1)  # 0 if even the least factor is enough, or none is.
        found = np.flatnonzero(first)
        before, after = (found, first[found] - 1), (found, first[found])
        share = (wanted[found] - covered[before]) / (covered[after] - covered[before])
        widths = np.full(len(day_counts), np.nan)
        widths[found] = (total_mw[before] + share * (total_mw[after] - total_mw[before])) / intervals[found, 0]
        return widths


def stretched(up_mw: Floats, down_mw: Floats, errors: Floats, day: Ints, days: int) -> Stretched:
    """`errors` are [5-minute step, interval], and a missing one is not scored. `day` ascends, from 0 to `days` - 1."""
    middle, half = (up_mw - down_mw) / 2, np.maximum((up_mw + down_mw) / 2, FLOOR_MW)
    reach = half[:, None] * _FACTORS
    widths = np.maximum(reach + middle[:, None], FLOOR_MW) + np.maximum(reach - middle[:, None], FLOOR_MW)
    present, starts = np.unique(day, return_index=True)
    width_mw = np.zeros((days, len(_FACTORS)))
    width_mw[present] = np.add.reduceat(widths, starts)

    is_known = ~np.isnan(errors)
    is_always_in = (errors >= np.minimum(middle, -FLOOR_MW)) & (errors <= np.maximum(middle, FLOOR_MW))
    least_factor = np.searchsorted(_FACTORS, np.where(is_always_in, 0, np.abs(errors - middle) / half))
    counts = np.zeros((days, len(_FACTORS) + 1))
    np.add.at(counts, (np.broadcast_to(day, errors.shape)[is_known], least_factor[is_known]), 1)
    covered = counts.cumsum(axis=1)
    intervals = np.bincount(day, minlength=days).astype(float)
    return Stretched(covered[:, :-1], covered[:, -1:], width_mw, intervals[:, None])


def resampled_days(days: int) -> Floats:
    """[sample, day]: how often each day counts. The first sample is the days as they were, the others a bootstrap."""
    return np.vstack([np.ones(days), np.random.default_rng(0).multinomial(days, np.full(days, 1 / days), RESAMPLES)])


def with_interval(samples: Floats) -> tuple[float, float, float]:
    """The figure and its 95% interval, from its value in each of `resampled_days`."""
    others = samples[1:]
    # A sample without a value could lie on either side, so it widens both.
    low = np.quantile(np.nan_to_num(others, nan=-np.inf), LEVEL / 2, method="lower")
    high = np.quantile(np.nan_to_num(others, nan=np.inf), 1 - LEVEL / 2, method="higher")
    return (samples[0], low, high) if np.isfinite([samples[0], low, high]).all() else (samples[0], np.nan, np.nan)
