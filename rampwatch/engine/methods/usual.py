"""What is usual for a series, taken from the days before each reading, so that later rows do not move it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rampwatch.engine.arrays import Bools, Floats

USUAL_DAYS = 21
FEWEST_DAYS = 3
"""With fewer earlier days than this, as at the start of a record, a reading's own day counts too."""
DAY_MINUTES = 1440


@dataclass(frozen=True)
class Usual:
    """What is usual at each reading, from the 21 days before it. NaN where nothing is known."""

    low_mw: Floats
    high_mw: Floats
    """The 10th and 90th percentiles of a day: their medians over those days."""
    peak_mw: Floats
    """A day's 95th percentile: its upper quartile over those days."""
    step_mw: Floats
    """The 90th percentile of a day's steps: likewise its upper quartile."""
    moves: Bools
    """Whether over 30% of readings change on such a day, as measured ones do and schedules do not."""


def usual(values: Floats, step_minutes: int) -> Usual:
    per_day = DAY_MINUTES // step_minutes
    days, steps = by_day(values, per_day), by_day(np.abs(np.diff(values, prepend=np.nan)), per_day)
    low, high, peak = quantiles(days, 0.1, 0.9, 0.95)
    peak, large, common = before(np.stack([peak, *quantiles(steps, 0.9, 0.7)], axis=1), 0.75).T
    found: tuple[Any, ...] = (*before(np.stack([low, high], axis=1)).T, peak, large, common > 0)
    return Usual(*(np.repeat(of_day, per_day)[: len(values)] for of_day in found))


def by_day(values: Floats, per_day: int) -> Floats:
    """As [day, step], the last day padded with NaN."""
    return np.append(values, np.full(-len(values) % per_day, np.nan)).reshape(-1, per_day)


def before(daily: Floats, share: float = 0.5) -> Floats:
    """For each day on the first axis, a quantile of the days before it."""
    if not len(daily):
        return daily
    padded = np.concatenate([np.full((USUAL_DAYS, *daily.shape[1:]), np.nan), daily])
    windows = sliding_window_view(padded, USUAL_DAYS + 1, axis=0).copy()
    windows[..., -1][(~np.isnan(windows[..., :-1])).sum(axis=-1) >= FEWEST_DAYS] = np.nan
    return quantiles(windows, share)[0]


def quantiles(values: Floats, *shares: float) -> list[Floats]:
    """Along the last axis, leaving NaN out. Each is the nearest reading, so one absurd value cannot pull it."""
    ordered = np.sort(values, axis=-1)
    last = np.maximum((~np.isnan(ordered)).sum(axis=-1, keepdims=True) - 1, 0)
    return [np.take_along_axis(ordered, np.rint(share * last).astype(int), axis=-1)[..., 0] for share in shares]
