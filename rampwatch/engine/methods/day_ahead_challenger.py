"""Our own day-ahead requirement, which follows the forecast's recent bias and spread. It is no market's rule.

Arrays are [trade day, hour]. A day's band reads forecasts up to that day and errors up to the second day before.
Screening judges an hour by those after it, so this takes readings as they came and limits wild ones itself.
It heeds screening only as a warning, once that is final.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from rampwatch.engine.arrays import DAY, Bools, Days, Floats
from rampwatch.engine.clock import is_weekend
from rampwatch.engine.methods.day_ahead import SAMPLE_DAYS, UNFINISHED_DAYS, Hours
from rampwatch.engine.methods.uncertainty import FLOOR_MW, MIN_DAYS

RECENT_DAYS = 21
"""The half-life of the bias and spread that the two regressions correct."""
CALIBRATION_DAYS = 365

_KNOWN = UNFINISHED_DAYS + 1
_USUAL_DAYS = 29
_LIMITED, _IGNORED = 8, 15  # Usual deviations from the usual error.
_SCREENED_AFTER_DAYS = 2  # By then, no later reading changes what screening makes of a day.
_SUSPECT_HOURS = 3  # After a day with so many set aside, a fault may still be running, and must not become the usual.
_FEWEST_CALIBRATION_HOURS = 14 * 24
_TINY_MW = 1e-3


def challenger(hours: Hours, coverage_pct: float = 95, set_aside: Bools | None = None) -> Floats:
    """[direction, hour]: the requirement, wherever there is a forecast and enough history."""
    days = np.arange(hours.day[0], hours.day[-1] + DAY)
    places = (hours.day - days[0]).astype(np.int64), hours.hour_ending - 1

    def by_day(values: Floats) -> Floats:
        grid = np.full((len(days), 24), np.nan)
        grid[places] = values
        return grid

    load, solar, wind = map(by_day, hours.by_kind(hours.forecast_mw))
    reported = by_day(hours.error_mw)
    bad_hours = np.nansum(by_day(np.zeros(len(hours.day)) if set_aside is None else set_aside.astype(float)), axis=1)
    is_suspect = _before(bad_hours, _SCREENED_AFTER_DAYS)[:, None] >= _SUSPECT_HOURS
    forecasts = [_plausible(load, is_suspect, 0.1, 2.5), *(_plausible(mw, is_suspect, 0, 10) for mw in (solar, wind))]
    errors = _tamed(reported, (load != 0) | (solar > 0) | (wind != 0), is_suspect)
    bias = _known(_recent(errors))
    centre = bias + _shift(errors, bias, forecasts, days)
    spread = _spread(np.abs(errors - centre), np.abs(centre - bias), forecasts, days)
    up, down = _multiples((errors - centre) / spread, coverage_pct)
    spread = spread * _caution((reported - centre) / spread, up, down, coverage_pct)
    band = np.maximum([centre + up * spread, down * spread - centre], FLOOR_MW)
    so_far = np.isfinite(reported).cumsum(axis=0, dtype=float)
    history = so_far - np.nan_to_num(_before(so_far, SAMPLE_DAYS))
    band[:, ~(_known(history) >= MIN_DAYS)] = np.nan
    return np.where(hours.has_forecast, band[:, places[0], places[1]], np.nan)


def _tamed(errors: Floats, has_output: Bools, is_suspect: Bools) -> Floats:
    """Without what can only be a bad reading. A lasting change becomes the usual within about two weeks."""
    trusted = np.where(is_suspect, np.nan, errors)
    middle = _usual(trusted)
    deviations = np.where(has_output, np.abs(trusted - middle), np.nan)
    # Wild hours on most days would carry the daily mean with them, but not the median.
    deviation = _usual(np.fmin(_over_day(deviations), 2 * _median(deviations.T)[:, None])) + _TINY_MW
    limited = np.clip(errors, middle - _LIMITED * deviation, middle + _LIMITED * deviation)
    return np.where(np.abs(errors - middle) > _IGNORED * deviation, np.nan, limited)


def _plausible(forecast: Floats, is_suspect: Bools, least: float, most: float) -> Floats:
    """Within these multiples of the usual daily peak. A wild forecast would skew the recent ones for months."""
    peak = _usual(np.where(is_suspect, np.nan, np.fmax.reduce(np.abs(forecast), axis=1, keepdims=True)))
    return np.where((np.abs(forecast) >= least * peak) & (np.abs(forecast) <= most * peak), forecast, np.nan)


def _shift(errors: Floats, bias: Floats, forecasts: Sequence[Floats], days: Days) -> Floats:
    """How far from the recent bias the error will lie: forecasts tend to over- or understate a change."""
    load, solar, wind = forecasts
    surprise = errors - bias
    usual = _known(_recent(_with_neighbours(np.abs(surprise))))
    unit = 0.7 * usual + 0.3 * _over_day(usual) + _TINY_MW
    latest = _known(errors) - bias
    changes = [load - _before(load, 1), load - _before(load, 2), _anomaly(load)]
    in_mw = [
        latest,
        _over_day(latest),
        _known(_recent(errors, 3)) - bias,
        _known(_over_day(surprise[:, -3:])),
        _with_neighbours(_mean([_before(surprise, 7 * weeks) for weeks in range(1, 7)])),
        *changes,
        *map(_over_day, changes),
        _anomaly(load - _with_neighbours(load)),
        _anomaly(np.gradient(load, axis=1)),
        0.3 * _anomaly(solar),
        0.3 * _anomaly(wind),
        np.clip(bias, -3 * unit, 3 * unit),
    ]
    calendar = [np.is_busday(days, weekmask=name)[:, None] * 1.0 for name in ("Mon", "Sat", "Sun")]
    features = [*(np.clip(mw / unit, -12, 12) for mw in in_mw), *calendar, _holiday(days)]
    target = surprise / unit
    return unit * _ridge(features, target, 1 / np.maximum(1, np.abs(target) / 3), half_life_days=180, penalty=400)


def _spread(misses: Floats, shift: Floats, forecasts: Sequence[Floats], days: Days) -> Floats:
    """The expected size of a miss: the recent one, more on days that are unlike those before."""
    load, solar, wind = forecasts
    smooth = _with_neighbours(misses)
    recent = _known(_recent(smooth))
    unit = 0.9 * recent + 0.1 * _over_day(recent) + _TINY_MW
    daily_range = np.fmax.reduce(load, axis=1, keepdims=True) - np.fmin.reduce(load, axis=1, keepdims=True)
    features = [
        np.ones_like(unit),
        _known(_recent(smooth, 4)) / unit - 1,
        _known(_recent(smooth, 90)) / unit - 1,
        _known(_recent(_over_day(misses), 2)) / _over_day(unit) - 1,
        _with_neighbours(_mean([_before(misses / unit, 7 * weeks) for weeks in range(1, 9)])) - 1,
        shift / unit - 0.5,
        *(_unusual(_with_neighbours(np.abs(load - _before(load, back)))) for back in (1, 2)),
        5 * _unusual(load),
        2 * _unusual(daily_range),
        *(2 * _unusual(np.sqrt(np.abs(output))) for output in (solar, wind)),
        *map(_unusual, (solar, wind, _with_neighbours(np.abs(np.gradient(wind, axis=1))))),
        _holiday(days),
    ]
    target = np.minimum(misses / unit, 5) - 1
    change = _ridge([np.clip(f, -4, 4) for f in features], target, np.ones_like(unit), half_life_days=365, penalty=300)
    return unit * np.maximum(1 + change, 0.4)


def _multiples(standardised: Floats, coverage_pct: float) -> tuple[Floats, Floats]:
    """How many spreads, upward and downward, would have met the target. Each tail borrows from the other."""
    tail = 0.5 - coverage_pct / 200
    # After a spell without any error the spread is nil, and its multiples must not widen a year of bands.
    past = pd.Series(np.clip(standardised, -12, 12).ravel()).rolling(24 * CALIBRATION_DAYS, _FEWEST_CALIBRATION_HOURS)
    high, low = (_known(past.quantile(share).to_numpy()[23::24, None]) for share in (1 - tail, tail))
    return 0.75 * high - 0.25 * low, 0.25 * high - 0.75 * low


def _caution(standardised: Floats, up: Floats, down: Floats, coverage_pct: float) -> Floats:
    """Widens the band after weeks with too many misses, which a year's calibration is slow to notice."""
    missed = np.where(np.isfinite(standardised + up), (standardised > up) | (standardised < -down), np.nan)
    excess = _known(_recent(_over_day(missed))) / (1 - coverage_pct / 100) - 1
    return np.clip(1 + 0.15 * np.nan_to_num(excess), 0.95, 1.5)


def _ridge(
    features: Sequence[Floats], target: Floats, weights: Floats, *, half_life_days: float, penalty: float
) -> Floats:
    """Each day's prediction by a regression on the days known by then. A missing feature counts as its usual, 0."""
    x = np.stack(np.broadcast_arrays(*features), axis=-1)
    x[np.isnan(x)] = 0
    weighted = (x * np.where(np.isfinite(target), weights, 0)[..., None]).transpose(0, 2, 1)
    sums = weighted @ np.concatenate([x, np.nan_to_num(target)[..., None]], axis=-1)
    for day in range(1, len(sums)):
        sums[day] += 0.5 ** (1 / half_life_days) * sums[day - 1]
    coefficients = np.linalg.solve(sums[..., :-1] + penalty * np.eye(len(features)), sums[..., -1:])
    return (x @ np.nan_to_num(_known(coefficients)))[..., 0]


def _before(values: Floats, days: int) -> Floats:
    earlier = np.full_like(values, np.nan)
    earlier[days:] = values[:-days]
    return earlier


def _known(values: Floats) -> Floats:
    """As it stood when each day's market ran. Whatever derives from errors passes through here, or is weeks old."""
    return _before(values, _KNOWN)


def _recent(values: Floats, half_life_days: float = RECENT_DAYS) -> Floats:
    """An exponentially weighted mean that skips gaps. Far quicker than pandas', and finite for five years of days."""
    weights = np.isfinite(values) * np.exp2(np.arange(len(values)) / half_life_days)[:, None]
    total = weights.cumsum(axis=0)
    return np.nancumsum(weights * values, axis=0) / np.where(total > 0, total, np.nan)


def _anomaly(forecast: Floats) -> Floats:
    return forecast - _known(_recent(forecast))


def _unusual(forecast: Floats) -> Floats:
    """Its size against the recent one, as a share."""
    usual = _known(_recent(np.abs(forecast)))
    return (np.abs(forecast) - usual) / (usual + 0.1 * _over_day(usual) + _TINY_MW)


def _holiday(days: Days) -> Floats:
    return np.where(is_weekend(days, holidays=True) & np.is_busday(days), 2.0, 0.0)[:, None]


def _mean(arrays: Sequence[Floats] | Floats) -> Floats:
    """Along the first axis, of the values that there are."""
    count = np.isfinite(arrays).sum(axis=0)
    return np.nansum(arrays, axis=0) / np.where(count, count, np.nan)


def _over_day(values: Floats) -> Floats:
    return _mean(values.T)[:, None]


def _with_neighbours(values: Floats) -> Floats:
    padded = np.pad(values, ((0, 0), (1, 1)), mode="edge")
    return _mean([padded[:, :-2], values, values, padded[:, 2:]])


def _usual(values: Floats) -> Floats:
    """The median of the last days that have any value."""
    has_value = np.isfinite(values).any(axis=1)
    padded = np.pad(values[has_value], ((_USUAL_DAYS, 0), (0, 0)), constant_values=np.nan)
    return _median(np.moveaxis(sliding_window_view(padded, _USUAL_DAYS, axis=0), -1, 0))[has_value.cumsum()]


def _median(values: Floats) -> Floats:
    """Along the first axis, of the values that there are. `nanmedian` is slow, and warns where there are none."""
    ordered, count = np.sort(values, axis=0), np.isfinite(values).sum(axis=0, keepdims=True)
    return (np.take_along_axis(ordered, (count - 1) // 2, 0) + np.take_along_axis(ordered, count // 2, 0))[0] / 2
