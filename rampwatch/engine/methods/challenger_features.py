"""What the challenger may know about each 15-minute interval: earlier errors, and forecasts up to its own."""

from typing import NamedTuple

import numpy as np

from rampwatch.engine.arrays import Bools, Floats, Ints
from rampwatch.engine.methods.net_load import SIGNS
from rampwatch.engine.methods.samples import Intervals

DELAY = 5
"""The fifth interval back is the latest to have ended 60 minutes before an interval starts."""

_HOUR, _DAY = 4, 96


class Features(NamedTuple):
    """[feature, interval]. NaN where the data behind a feature is missing."""

    signed: Floats
    """These tell where the error will lie."""
    sizes: Floats
    """These are never negative, and tell how far it may stray."""
    context: Floats


def latest_known(from_rse: Bools) -> Ints:
    """For each interval, the latest whose 5-minute values it may use. The evaluation fixes a whole hour at once."""
    position = np.arange(len(from_rse))
    return position - np.where(from_rse, position % _HOUR, 0) - DELAY


def features(intervals: Intervals, from_rse: Bools) -> Features:
    """`intervals` are unbroken and start on the hour. Rows of three are load, solar and wind."""
    latest = latest_known(from_rse)

    def known(values: Floats) -> Floats:
        return np.where(latest >= 0, values[..., np.maximum(latest, 0)], np.nan)

    forecast, realised = intervals.current * SIGNS[:, None], intervals.rtd * SIGNS[:, None, None]
    errors = realised - forecast[:, None]
    error = errors.mean(1)
    usual = _same_time(error, 14)
    surprise = error - np.nan_to_num(usual)
    # A forecast that moves unlike those of earlier days, or away from the latest value, is often wrong.
    steps = [forecast - _lag(forecast, 1), _lag(forecast, 1) - _lag(forecast, 2), _lag(forecast, 2) - _lag(forecast, 5)]
    odd_steps = [_unusual(step, 14) for step in steps]
    odd_gap, odd_level = _unusual(known(realised[:, -1]) - forecast, 7), _unusual(forecast, 7)
    signed = [
        known(_unusual(errors[:, -1], 14)),
        known(errors[:, -1] - errors[:, 0]),
        *(known(_trailing(surprise, span)) for span in (_HOUR, 4 * _HOUR, _DAY)),
        *(usual, _same_time(error, 3), _lag(error, _DAY)),
        *(*steps, *odd_steps, odd_gap, odd_level),
    ]

    net = errors.sum(0)
    miss = np.abs(net - np.nan_to_num(usual).sum(0)).mean(0)
    within_interval = np.abs(net - net.mean(0)).mean(0)
    sizes = [
        *(known(_trailing(miss, span)) for span in (_HOUR, 4 * _HOUR, _DAY)),
        *(_same_time(_trailing(miss, span), days) for span, days in ((_HOUR, 3), (3, 14), (1, 28))),
        *(_same_time(within_interval, 14), known(_trailing(within_interval, 2 * _HOUR))),
        *(known(_trailing(np.abs(surprise), span)) for span in (2 * _HOUR, _DAY)),
        *(_same_time(np.abs(surprise), 14), _trailing(np.abs(odd_steps[0]), 6)),
        *map(np.abs, (steps[0], odd_steps[0], odd_gap, forecast[1:], odd_level[1:])),
    ]
    context = [intervals.hour_ending, np.arange(len(latest)) % _HOUR, forecast[0], steps[0].sum(0)]
    return Features(np.vstack(signed), np.vstack(sizes), np.vstack(context))


def _lag(values: Floats, count: int) -> Floats:
    lagged = np.full_like(values, np.nan)
    lagged[..., count:] = values[..., :-count]
    return lagged


def _trailing(values: Floats, span: int, axis: int = -1) -> Floats:
    """The mean of the known values among each one and the `span - 1` before it."""
    present = ~np.isnan(values)
    totals, counts = (np.moveaxis(np.cumsum(v, axis), axis, 0) for v in (np.where(present, values, 0), present))
    totals[span:], counts[span:] = totals[span:] - totals[:-span], counts[span:] - counts[:-span]
    return np.moveaxis(totals / np.where(counts > 0, counts, np.nan), 0, axis)


def _same_time(values: Floats, days: int) -> Floats:
    """The mean at this time of day (UTC) over the `days` before."""
    *rows, count = values.shape
    padded = np.concatenate([values, np.full((*rows, -count % _DAY), np.nan)], axis=-1)
    means = _trailing(padded.reshape(*rows, -1, _DAY), days, axis=-2)
    return _lag(means.reshape(*rows, -1)[..., :count], _DAY)


def _unusual(values: Floats, days: int) -> Floats:
    return values - _same_time(values, days)
