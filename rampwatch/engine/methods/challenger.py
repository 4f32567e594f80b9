"""rampwatch's own uncertainty method. It is not a market rule.

Each month, a model of the error's centre and spread is fitted to the year before. The band around the centre is then
calibrated hour by hour on its own misses, from two months earlier.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rampwatch.engine.arrays import MONTH, Bools, Days, Floats
from rampwatch.engine.methods.challenger_features import DELAY, FEATURE_MONTHS, features
from rampwatch.engine.methods.challenger_model import Model, fit
from rampwatch.engine.methods.net_load import net_load
from rampwatch.engine.methods.samples import Intervals

TRAINING_MONTHS = 12
MIN_TRAINING_DAYS = 14
CALIBRATION_MONTHS = 2
MIN_CALIBRATION_DAYS = 7
MONTHS_BEFORE = CALIBRATION_MONTHS + TRAINING_MONTHS + FEATURE_MONTHS
"""A month's requirements depend on no earlier data."""

_INTERVALS_PER_DAY = 96
_AIM = 0.95  # Of the misses allowed. Aiming at the target itself would fall short of it half the time.


class Band(NamedTuple):
    """Requirements in MW, NaN without enough history."""

    up_mw: Floats
    down_mw: Floats
    calibrated: Bools
    """False where the band rests on the training errors, for want of recent misses."""


def challenger(intervals: Intervals, from_rse: Bools, months: Sequence[str], coverage_pct: float = 95) -> Band:
    """Requirements for `months`, and NaN elsewhere. `intervals` are unbroken whole months."""
    month = intervals.day.astype("datetime64[M]")
    asked = np.array(months, dtype="datetime64[M]")
    known = features(intervals, from_rse)
    complete = np.flatnonzero(~np.isnan(known.errors).any((0, 1)))
    errors = np.ascontiguousarray(net_load(intervals.rtd) - net_load(intervals.current))
    errors[:, known.in_fault] = np.nan

    models: dict[np.datetime64, Model] = {}
    for fitted in np.intersect1d(asked[:, None] - np.arange(CALIBRATION_MONTHS + 1) * MONTH, month):
        first, start, end = np.searchsorted(month, [fitted - TRAINING_MONTHS * MONTH, fitted, fitted + MONTH])
        training = complete[(complete >= first) & (complete <= start - DELAY)]
        if len(training) >= MIN_TRAINING_DAYS * _INTERVALS_PER_DAY:
            models[fitted] = fit(known, intervals.day, training, np.arange(start, end))

    mw, calibrated = np.full((2, len(month)), np.nan), np.zeros(len(month), dtype=bool)
    for wanted in (each for each in asked if each in models):
        # Calibration starts afresh for each month, so a month is the same whichever others were asked for.
        recent = [model for fitted, model in models.items() if wanted - CALIBRATION_MONTHS * MONTH <= fitted <= wanted]
        own = models[wanted].ahead
        mw[:, own] = _calibrated(recent, errors, intervals, coverage_pct)[:, own]
        calibrated[own] = _has_recent_misses(recent, errors, intervals.day)
    return Band(mw[0], mw[1], calibrated)


def _calibrated(models: Sequence[Model], errors: Floats, intervals: Intervals, coverage_pct: float) -> Floats:
    """The first model's training year teaches the hours their differences, and the months since set the level."""
    from rampwatch.engine.methods.conformal import calibrate

    first, allowed = models[0], _AIM * (1 - coverage_pct / 100)
    centre, spread = np.full((2, errors.shape[1]), np.nan)
    centre[first.training], spread[first.training] = first.fitted
    for model in models:
        centre[model.ahead], spread[model.ahead] = model.predicted
    misses = np.abs(errors[:, first.training] - centre[first.training]) / spread[first.training]
    # After a year that was mostly without error, the quantile alone would leave nothing to widen.
    multiple = max(float(np.quantile(misses, 1 - allowed)), 0.5)
    return calibrate(errors, centre, multiple * spread, intervals.hour_ending, allowed / 2)


def _has_recent_misses(models: Sequence[Model], errors: Floats, days: Days) -> Bools:
    """For the last model's intervals: whether enough errors beyond the training were known when their day began."""
    rows = np.concatenate([model.ahead for model in models])
    scored = rows[~np.isnan(errors[:, rows]).all(0)]
    day_starts = np.searchsorted(days, days[models[-1].ahead])
    return np.searchsorted(scored, day_starts - DELAY + 1) >= MIN_CALIBRATION_DAYS * _INTERVALS_PER_DAY
