"""rampwatch's own uncertainty method. It is not a market rule.

Each month, a model of the error's centre and spread is fitted to the year before: linear first, then
refined by boosted trees. Each day, the band around the centre is set to the quantiles of the model's
own recent misses, which is rolling conformal calibration.
"""

from collections.abc import Sequence
from dataclasses import fields
from typing import NamedTuple

import numpy as np

from rampwatch.engine.arrays import Bools, Days, Floats
from rampwatch.engine.methods.challenger_features import DELAY, features
from rampwatch.engine.methods.net_load import net_load
from rampwatch.engine.methods.samples import Intervals
from rampwatch.engine.methods.uncertainty import FLOOR_MW

TRAINING_MONTHS = 12
MIN_TRAINING_DAYS = 14
CALIBRATION_DAYS = 56
CALIBRATION_MONTHS = 2
"""As many as hold the calibration days of a month's first day."""
MIN_CALIBRATION_DAYS = 7

_INTERVALS_PER_DAY = 96
_RIDGE, _REWEIGHTINGS = 20.0, 5
_ROUNDS, _DEPTH, _LEARNING_RATE, _LEAF_SHRINKAGE, _SUBSAMPLE = 40, 4, 0.15, 100.0, 0.4
_SPREAD_POWER = 0.85  # Below 1, calm intervals get a little more and wild ones less, which lowers the mean width.


class Band(NamedTuple):
    """Requirements in MW, NaN without enough history."""

    up_mw: Floats
    down_mw: Floats
    calibrated: Bools
    """False where the band rests on the training errors, for want of recent misses."""


class _Model(NamedTuple):
    """One month's centre and spread for each of its intervals, and the scaled errors that it was trained on."""

    centre: Floats
    spread: Floats
    training_misses: Floats


def challenger(intervals: Intervals, from_rse: Bools, months: Sequence[str], coverage_pct: float = 95) -> Band:
    """Requirements for `months`, and NaN elsewhere. `intervals` are unbroken whole months."""
    errors = net_load(intervals.rtd) - net_load(intervals.current)
    month = intervals.day.astype("datetime64[M]")
    asked = np.array(months, dtype="datetime64[M]")
    tails = [0.5 - coverage_pct / 200, 0.5 + coverage_pct / 200]

    centre, spread = np.full((2, len(month)), np.nan)
    quantiles = np.full((2, len(month)), np.nan)
    for fitted in np.intersect1d(asked[:, None] - np.arange(CALIBRATION_MONTHS + 1), month):
        # Each model sees exactly its own year, so it is the same whichever months were asked for.
        rows = slice(*np.searchsorted(month, [fitted - TRAINING_MONTHS, fitted + 1]))
        own = month == fitted
        if model := _fit(_cut(intervals, rows), from_rse[rows], errors[:, rows], int(own.sum())):
            centre[own], spread[own] = model.centre, model.spread
            quantiles[:, own] = np.quantile(model.training_misses, tails)[:, None]

    wanted = np.isin(month, asked)
    recent = _recent_quantiles((errors - centre) / spread, intervals.day, wanted, tails)
    calibrated = ~np.isnan(recent[0] + centre)
    low, high = np.where(wanted, centre + spread * np.where(calibrated, recent, quantiles), np.nan)
    return Band(np.maximum(high, FLOOR_MW), np.maximum(-low, FLOOR_MW), calibrated)


def _cut(intervals: Intervals, rows: slice) -> Intervals:
    return Intervals(**{field.name: getattr(intervals, field.name)[..., rows] for field in fields(intervals)})


def _recent_quantiles(misses: Floats, days: Days, wanted: Bools, tails: list[float]) -> Floats:
    """[tail, interval]: quantiles of the misses that were known when each trade day began."""
    quantiles = np.full((2, len(days)), np.nan)
    for day in np.unique(days[wanted]):
        first, start, end = np.searchsorted(days, [day - CALIBRATION_DAYS, day, day + 1])
        sample = misses[:, first : max(start - DELAY + 1, 0)]
        sample = sample[~np.isnan(sample)]
        if len(sample) >= MIN_CALIBRATION_DAYS * _INTERVALS_PER_DAY * 3:
            quantiles[:, start:end] = np.quantile(sample, tails)[:, None]
    return quantiles


def _fit(intervals: Intervals, from_rse: Bools, errors: Floats, ahead: int) -> _Model | None:
    """The model for the last `ahead` intervals, trained on the errors that were known before them."""
    training = np.flatnonzero(~np.isnan(errors[:, : max(errors.shape[1] - ahead - DELAY + 1, 0)]).any(0))
    if len(training) < MIN_TRAINING_DAYS * _INTERVALS_PER_DAY:
        return None
    rows = np.r_[training, np.arange(errors.shape[1] - ahead, errors.shape[1])]
    signed, sizes, context = (np.take(values, rows, axis=1) for values in features(intervals, from_rse))
    errors = errors.take(training, axis=1)
    centre, spread = _linear(signed, sizes, errors)
    centre, spread = _boost(np.vstack([signed, sizes, context, centre, spread]), errors, centre, spread)
    spread **= _SPREAD_POWER
    return _Model(centre[-ahead:], spread[-ahead:], (errors - centre[:-ahead]) / spread[:-ahead])


def _linear(signed: Floats, sizes: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """A linear centre and a log-linear mean absolute miss, fitted in turn. The training intervals come first."""
    count = errors.shape[1]
    typical = max(float(np.abs(errors).mean()), FLOOR_MW)
    for_centre, for_spread = _design(signed, count), _design(np.log(sizes + 0.1 * typical), count)
    spread, weights = np.full(signed.shape[1], typical), np.ones(count)
    for _ in range(_REWEIGHTINGS):
        centre = _ridge(for_centre, errors.mean(0), weights)
        miss = np.abs(errors - centre[:count]).mean(0)
        # A scoring step of a gamma regression. The cap here and the weights below keep spikes from steering it.
        working = np.log(spread[:count]) + np.minimum(miss / spread[:count], 6) - 1
        spread = np.exp(_ridge(for_spread, working, np.ones(count)))
        weights = 1 / spread[:count] ** 2 / np.maximum(1, miss / spread[:count] / 3)
    return centre, spread


def _design(values: Floats, count: int) -> Floats:
    """A constant and the features that vary, clipped and scaled by the training intervals. Missing becomes the mean."""
    columns = [np.ones(values.shape[1])]
    for feature in values:
        sample = np.sort(feature[:count])
        sample = sample[: np.searchsorted(sample, np.nan)]
        trimmed = len(sample) // 500
        if len(sample) and (low := sample[trimmed]) < (high := sample[-1 - trimmed]) - 1e-9:
            sample = np.clip(sample, low, high)
            columns.append(np.nan_to_num((np.clip(feature, low, high) - sample.mean()) / sample.std(), copy=False))
    return np.array(columns)


def _ridge(design: Floats, target: Floats, weights: Floats) -> Floats:
    """Fitted values at every interval, from a regression on the first few."""
    root = np.sqrt(weights / weights.mean())
    weighted = design[:, : len(target)] * root
    penalty = _RIDGE * np.diag(np.arange(len(design)) > 0)
    coefficients = np.linalg.solve(weighted @ weighted.T + penalty, np.einsum("ft,t->f", weighted, target * root))
    return np.einsum("f,ft->t", coefficients, design)


def _boost(values: Floats, errors: Floats, centre: Floats, spread: Floats) -> tuple[Floats, Floats]:
    """Each round, one tree moves the centre and another rescales the spread."""
    from rampwatch.engine.methods.trees import BINS, grow

    count = errors.shape[1]
    values = np.nan_to_num(values, copy=False)
    edges = np.sort(values[:, :count:5], axis=1)
    edges = edges[:, np.arange(1, BINS) * edges.shape[1] // BINS]
    varying = np.flatnonzero(edges[:, 0] < edges[:, -1])
    binned = np.zeros((max(len(varying), 1), values.shape[1]), dtype=np.uint8)
    for bins, feature in zip(binned, varying, strict=False):
        for edge in edges[feature]:
            bins += values[feature] > edge

    random = np.random.default_rng(0)
    for _ in range(_ROUNDS):
        rows, columns = (np.flatnonzero(random.random(n) < _SUBSAMPLE) for n in (count, len(binned)))
        misses = np.clip((errors.take(rows, axis=1) - centre[rows]) / spread[rows], -5, 5)
        shift = grow(binned, rows, columns, misses.mean(0), _DEPTH, _LEAF_SHRINKAGE)
        stretch = grow(binned, rows, columns, np.abs(misses).mean(0) - 1, _DEPTH, _LEAF_SHRINKAGE)
        centre, spread = centre + _LEARNING_RATE * spread * shift, spread * np.exp(_LEARNING_RATE * stretch)
    return centre, spread
