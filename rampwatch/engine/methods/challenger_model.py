"""One month's model of where the error will lie and how far it may stray: ridge regressions, then boosted trees.

Load, solar and wind each get regressions of their own, so that one's noise does not hide another's pattern.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rampwatch.engine.arrays import Days, Floats, Ints
from rampwatch.engine.methods.challenger_features import DELAY, Features
from rampwatch.engine.methods.uncertainty import FLOOR_MW

_HALF_LIFE_DAYS, _NEW_DAY_WEIGHT = 120, 1.5
_CENTRE_RIDGE, _SPREAD_RIDGE, _NET_RIDGE, _REWEIGHTINGS, _SCORING_STEPS = 200.0, 500.0, 20000.0, 2, 3
_FITTED_SCALE = 3  # A fitted value says more than one feature, so it is penalised less.
_LEAST_MISS = 0.1  # Of the typical net error. Less is not worth telling apart, as with solar at night.
_ROUNDS, _ROW_SHARE, _COLUMN_SHARE, _LEAF_SHRINKAGE = 45, 0.3, 0.06, 400.0
_CENTRE_DEPTH, _SPREAD_DEPTH, _RATE = 5, 4, 0.1
_SPREAD_POWER = 0.9  # Below 1, calm intervals get a little more and rough ones less, which lowers the mean width.


class Model(NamedTuple):
    training: Ints
    fitted: Floats
    """[centre or spread, training interval], in MW."""
    ahead: Ints
    predicted: Floats


class _Ridge:
    """A regression on the first columns of `design`, one for each of `weights`."""

    def __init__(self, design: Floats, weights: Floats, penalty: float) -> None:
        self._unit = weights.mean()
        self._design, self._weights = design, weights / self._unit
        weighted = design[:, : len(weights)] * np.sqrt(self._weights, dtype=np.float32)
        self._gram = weighted @ weighted.T + penalty * np.diag(np.arange(len(design)) > 0)

    def fitted(self, target: Floats) -> Floats:
        """At every column."""
        moments = self._design[:, : len(target)] @ (target * self._weights).astype(np.float32)
        return (np.linalg.solve(self._gram, moments).astype(np.float32) @ self._design).astype(float)

    def spread(self, miss: Floats, start: Floats, base: Floats) -> Floats:
        """At every column: the mean of `miss`, as `base` times a log-linear factor, improved from `start`."""
        for _ in range(_SCORING_STEPS):
            known = start[: len(miss)]
            start = base * np.exp(self.fitted(np.log(known / base[: len(miss)]) + _surplus(miss, known)))
        return start

    def stretch(self, miss: Floats, spread: Floats, days: Days) -> Floats:
        """The `drift` of a spread, as a factor."""
        return np.maximum(1 + self.drift(_surplus(miss, spread), np.ones(len(days)), days), 0.25)

    def drift(self, residuals: Floats, weights: Floats, days: Days) -> Floats:
        """For the later columns: the change from fitting again each midnight, with their `residuals` known by then."""
        design = self._design[:, len(self._weights) :].astype(float)
        weighted = design * np.where(np.isnan(residuals), 0, _NEW_DAY_WEIGHT * weights / self._unit)
        gram, moments, drift = self._gram.copy(), np.zeros(len(design)), np.zeros(len(days))
        starts, seen = (np.flatnonzero(days[1:] != days[:-1]) + 1).tolist(), 0
        for start, end in zip(starts, [*starts[1:], len(days)], strict=True):
            new, seen = slice(seen, start - DELAY + 1), start - DELAY + 1
            gram += weighted[:, new] @ design[:, new].T
            moments += weighted[:, new] @ np.nan_to_num(residuals[new])
            drift[start:end] = np.linalg.solve(gram, moments) @ design[:, start:end]
        return drift


def fit(features: Features, days: Days, training: Ints, ahead: Ints) -> Model:
    """Errors are complete in `training`. Those of `ahead`, a whole month, are used only once they are known."""
    rows, count, days = np.r_[training, ahead], len(training), days[ahead]
    parts = features.errors.take(rows, axis=2)
    errors, recency = parts.sum(0), 0.5 ** ((ahead[0] - training) / 96 / _HALF_LIFE_DAYS)
    past = np.abs(errors[:, :count])
    typical = max(float(np.minimum(past, np.quantile(past[:, ::5], 0.99)).mean()), FLOOR_MW)
    signed = [_design(part, rows, count) for part in features.signed]
    sizes = [_design(part, rows, count, log_offset=0.1 * typical) for part in features.sizes]

    fits = [_fit_part(*part, recency, typical, days) for part in zip(parts.mean(1), signed, sizes, strict=False)]
    centres, spreads = map(list, zip(*fits, strict=True))
    # The sun's ramps and clouds are most of what sets an interval's three errors apart.
    within, flat = np.abs(errors - errors.mean(0)).mean(0)[:count] + _LEAST_MISS * typical, np.ones(len(rows))
    for_within = _Ridge(_joined(sizes[3], sizes[1]), recency, _SPREAD_RIDGE)
    spreads.append(for_within.spread(within, within.mean() * flat, flat))

    # The spreads of independent errors add in squares. Two stiff regressions allow for errors that are not so.
    centre, total = np.sum(centres, axis=0), np.sqrt(np.square(spreads).sum(0))
    signed.append(_design(centres, np.arange(len(rows)), count) * _FITTED_SCALE)
    sizes.append(_design([*spreads, total], np.arange(len(rows)), count, log_offset=FLOOR_MW) * _FITTED_SCALE)
    weights = _weights(np.abs(errors - centre).mean(0), total)
    for_centre = _Ridge(_joined(*signed), recency * weights[:count], _NET_RIDGE)
    centre += for_centre.fitted((errors.mean(0) - centre)[:count])
    centre[count:] += for_centre.drift((errors.mean(0) - centre)[count:], weights[count:], days)
    for_spread = _Ridge(_joined(*sizes), recency, _NET_RIDGE)
    spread = for_spread.spread(np.abs(errors - centre).mean(0)[:count], total, total)

    columns = [column for part in (*signed, *sizes) for column in part[1:]]
    columns += [*np.nan_to_num(features.context[:, rows]), centre, spread]
    centre, spread = _boost(columns, errors[:, :count], recency, centre, spread)
    spread[count:] *= for_spread.stretch(np.abs(errors - centre).mean(0)[count:], spread[count:], days)
    both = np.array([centre, typical * (spread / typical) ** _SPREAD_POWER])
    return Model(training, both[:, :count], ahead, both[:, count:])


def _fit_part(
    errors: Floats, signed: Floats, sizes: Floats, recency: Floats, typical: float, days: Days
) -> tuple[Floats, Floats]:
    """The centre is linear and the mean absolute miss log-linear. They are fitted in turn."""
    count, least, flat = len(recency), _LEAST_MISS * typical, np.ones(len(errors))
    for_spread, miss, spread = _Ridge(sizes, recency, _SPREAD_RIDGE), np.abs(errors), typical / 2 * flat
    for _ in range(_REWEIGHTINGS):
        for_centre = _Ridge(signed, recency * _weights(miss, spread)[:count], _CENTRE_RIDGE)
        centre = for_centre.fitted(errors[:count])
        miss = np.abs(errors - centre)
        spread = for_spread.spread(miss[:count] + least, spread, flat)
    centre[count:] += for_centre.drift((errors - centre)[count:], _weights(miss, spread)[count:], days)
    spread[count:] *= for_spread.stretch(miss[count:] + least, spread[count:], days)
    return centre, spread


def _surplus(miss: Floats, spread: Floats) -> Floats:
    """The working residual of a gamma regression. The cap keeps spikes from steering it."""
    return np.minimum(miss / spread, 6) - 1


def _weights(miss: Floats, spread: Floats) -> Floats:
    """Huber's, on errors of unequal spread."""
    return 1 / np.maximum(spread, miss / 3)


def _design(features: list[Floats], rows: Ints, count: int, log_offset: float = 0) -> Floats:
    """A constant and the features that vary, clipped and scaled by the first `count` rows. Missing becomes the mean."""
    design: NDArray[Any] = np.empty((len(features) + 1, len(rows)), np.float32)  # Halves the time of the products.
    design[0], filled = 1, 1
    for feature in features:
        values = design[filled]
        values[:] = np.log(feature[rows] + log_offset) if log_offset else feature[rows]
        sample = np.sort(values[:count:5])
        sample = sample[: np.searchsorted(sample, np.nan)]
        trimmed = len(sample) // 500 + 1
        if len(sample) > 2 and (low := sample[trimmed]) < (high := sample[-1 - trimmed]) - 1e-4:
            sample = sample.clip(low, high)
            values.clip(low, high, out=values)
            values -= sample.mean()
            values *= 1 / sample.std()
            values[np.isnan(values)], filled = 0, filled + 1
    return design[:filled]


def _joined(first: Floats, *others: Floats) -> Floats:
    """Designs as one, with one constant."""
    return np.vstack([first, *(design[1:] for design in others)])


def _boost(
    values: list[Floats], errors: Floats, recency: Floats, centre: Floats, spread: Floats
) -> tuple[Floats, Floats]:
    """Each round, one tree moves the centre and another rescales the spread. Both heed only the tails."""
    from rampwatch.engine.methods.trees import bin_by_rank, grow, sample

    count, random = errors.shape[1], np.random.default_rng(0)
    binned, chances = bin_by_rank(values, count), _ROW_SHARE * recency / recency.mean()
    for _ in range(_ROUNDS):
        rows = np.flatnonzero(random.random(count) < chances)
        columns = np.sort(random.choice(len(values), int(np.ceil(_COLUMN_SHARE * len(values))), replace=False))
        misses = (errors.take(rows, axis=1) - centre[rows]) / spread[rows]
        beyond = misses.clip(-4, 4) - misses.clip(-1, 1)
        size, part = np.abs(beyond).mean(0), sample(binned, rows, columns)
        shift = grow(binned, part, beyond.mean(0), _CENTRE_DEPTH, _LEAF_SHRINKAGE)
        stretch = grow(binned, part, size - size.mean(), _SPREAD_DEPTH, _LEAF_SHRINKAGE)
        centre, spread = centre + _RATE * spread * shift, spread * np.exp(_RATE * stretch)
    return centre, spread
