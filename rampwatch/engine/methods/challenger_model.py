"""One month's model of where the error will lie and how far it may stray: ridge regressions, then boosted trees."""

from typing import NamedTuple

import numpy as np

from rampwatch.engine.arrays import Days, Floats, Ints
from rampwatch.engine.methods.challenger_features import DELAY, Features
from rampwatch.engine.methods.uncertainty import FLOOR_MW

_HALF_LIFE_DAYS = 150
_CENTRE_RIDGE, _SPREAD_RIDGE, _REWEIGHTINGS, _SCORING_STEPS = 500.0, 1000.0, 2, 3
_ROUNDS, _ROW_SHARE, _COLUMN_SHARE, _LEAF_SHRINKAGE = 60, 0.3, 0.25, 400.0
_CENTRE_DEPTH, _CENTRE_RATE, _SPREAD_DEPTH, _SPREAD_RATE = 5, 0.22, 4, 0.16
_SPREAD_POWER = 0.85  # Below 1, calm intervals get a little more and wild ones less, which lowers the mean width.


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
        weighted = design[:, : len(weights)] * np.sqrt(self._weights)
        self._gram = weighted @ weighted.T + penalty * np.diag(np.arange(len(design)) > 0)

    def fitted(self, target: Floats) -> Floats:
        """At every column."""
        moments = self._design[:, : len(target)] @ (target * self._weights)
        return np.linalg.solve(self._gram, moments) @ self._design

    def drift(self, residuals: Floats, weights: Floats, days: Days) -> Floats:
        """For the later columns: the change from fitting again each midnight, with their `residuals` known by then."""
        design = self._design[:, len(self._weights) :]
        weighted = design * np.where(np.isnan(residuals), 0, weights / self._unit)
        gram, moments, drift = self._gram.copy(), np.zeros(len(design)), np.zeros(len(days))
        starts, seen = (np.flatnonzero(days[1:] != days[:-1]) + 1).tolist(), 0
        for start, end in zip(starts, [*starts[1:], len(days)], strict=True):
            new, seen = slice(seen, start - DELAY + 1), start - DELAY + 1
            gram += weighted[:, new] @ design[:, new].T
            moments += weighted[:, new] @ np.nan_to_num(residuals[new])
            drift[start:end] = np.linalg.solve(gram, moments) @ design[:, start:end]
        return drift


def fit(features: Features, errors: Floats, days: Days, training: Ints, ahead: Ints) -> Model:
    """`errors` are complete in `training`. Those of `ahead`, a whole month, are used only once they are known."""
    rows, count = np.r_[training, ahead], len(training)
    past, coming = errors.take(training, axis=1), errors.take(ahead, axis=1)
    recency = 0.5 ** ((ahead[0] - training) / 96 / _HALF_LIFE_DAYS)
    typical = max(float(np.minimum(np.abs(past), np.quantile(np.abs(past), 0.99)).mean()), FLOOR_MW)
    signed = _design(features.signed, rows, count)
    sizes = _design(features.sizes, rows, count, log_offset=0.1 * typical)

    # The centre is linear and the mean absolute miss log-linear. They are fitted in turn.
    for_spread = _Ridge(sizes, recency, _SPREAD_RIDGE)
    weights = 1 / np.maximum(1, np.abs(past).mean(0) / typical / 3)
    spread = np.full(len(rows), typical)
    for _ in range(_REWEIGHTINGS):
        for_centre = _Ridge(signed, recency * weights, _CENTRE_RIDGE)
        centre = for_centre.fitted(past.mean(0))
        miss = np.abs(past - centre[:count]).mean(0)
        for _ in range(_SCORING_STEPS):
            spread = np.exp(for_spread.fitted(np.log(spread[:count]) + _surplus(miss, spread[:count])))
        weights = _weights(miss, spread[:count])

    context = [np.nan_to_num(feature[rows]) for feature in features.context]
    centre, spread = _boost([*signed[1:], *sizes[1:], *context, centre, spread], past, recency, centre, spread)

    miss = np.abs(coming - centre[count:]).mean(0)
    centre[count:] += for_centre.drift(coming.mean(0) - centre[count:], _weights(miss, spread[count:]), days[ahead])
    surplus = for_spread.drift(_surplus(miss, spread[count:]), np.ones(len(ahead)), days[ahead])
    spread[count:] *= np.maximum(1 + surplus, 0.25)
    both = np.array([centre, typical * (spread / typical) ** _SPREAD_POWER])
    return Model(training, both[:, :count], ahead, both[:, count:])


def _surplus(miss: Floats, spread: Floats) -> Floats:
    """The working residual of a gamma regression. The cap keeps spikes from steering it."""
    return np.minimum(miss / spread, 6) - 1


def _weights(miss: Floats, spread: Floats) -> Floats:
    """Huber's, on errors of unequal spread."""
    return 1 / np.maximum(spread, FLOOR_MW) ** 2 / np.maximum(1, miss / spread / 3)


def _design(features: Floats, rows: Ints, count: int, log_offset: float = 0) -> Floats:
    """A constant and the features that vary, clipped and scaled by the first `count` rows. Missing becomes the mean."""
    design, filled = np.empty((len(features) + 1, len(rows))), 1
    design[0] = 1
    for feature in features:
        values = np.log(feature[rows] + np.float64(log_offset)) if log_offset else feature[rows].astype(float)
        sample = np.sort(values[:count:5])
        sample = sample[: np.searchsorted(sample, np.nan)]
        trimmed = len(sample) // 500 + 1
        if len(sample) > 2 and (low := sample[trimmed]) < (high := sample[-1 - trimmed]) - 1e-4:
            sample = sample.clip(low, high)
            scaled = (values.clip(low, high) - sample.mean()) / sample.std()
            design[filled], filled = np.where(np.isnan(scaled), 0, scaled), filled + 1
    return design[:filled]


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
        centre, spread = centre + _CENTRE_RATE * spread * shift, spread * np.exp(_SPREAD_RATE * stretch)
    return centre, spread
