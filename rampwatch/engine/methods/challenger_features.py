"""What the challenger may know about each 15-minute interval: earlier errors, and forecasts up to its own."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rampwatch.engine.arrays import Bools, Floats, Ints
from rampwatch.engine.methods.net_load import SIGNS
from rampwatch.engine.methods.samples import Intervals

DELAY = 5
"""The fifth interval back is the latest to have ended 60 minutes before an interval starts."""
FEATURE_MONTHS = 2
"""No feature looks further back."""

_HOUR, _DAY = 4, 96
_TINY_MW, _MOST_MW, _STEPS_PER_MW = 1e-3, 1e9, 2.0**20

_Part = tuple[list[Floats], list[Floats]]
"""Signed features, and sizes."""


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
    series = _Series(intervals, from_rse)
    parts = [part(series) for part in (_from_errors, _from_forecasts, _from_outcomes, _from_clear_sky)]
    signed, sizes = (np.vstack([row for part in parts for row in part[kind]]) for kind in (0, 1))
    step = series.forecast - _lag(series.forecast, 1)
    context = [intervals.hour_ending, np.arange(len(from_rse)) % _HOUR, series.forecast[0], step.sum(0)]
    return Features(signed, sizes, np.vstack(context))


class _Series:
    """In MW, signed as they move net load. An error or outcome must pass through `known`, or be about a day old."""

    def __init__(self, intervals: Intervals, from_rse: Bools) -> None:
        self._latest, self._is_weekend = latest_known(from_rse), ~np.is_busday(intervals.day)
        self.forecast = intervals.current * SIGNS[:, None]
        self.realised = np.ascontiguousarray(intervals.rtd * SIGNS[:, None, None])
        self.outcome = self.realised.mean(1)
        self.error = self.outcome - self.forecast
        self.usual = _same_time(self.error, 14)
        self.surprise = self.error - np.nan_to_num(self.usual)

    def known(self, values: Floats) -> Floats:
        return np.where(self._latest >= 0, values.take(np.maximum(self._latest, 0), axis=-1), np.nan)

    def on_like_days(self, values: Floats, days: int) -> Floats:
        """As `_same_time`, of weekdays or of weekends."""
        weekend, weekday = (_same_time(np.where(self._is_weekend == kind, values, np.nan), days) for kind in (1, 0))
        return np.where(self._is_weekend, weekend, weekday)


def _from_errors(s: _Series) -> _Part:
    """Errors persist for hours, and recur at the same time of day."""
    known, errors = s.known, s.realised - s.forecast[:, None]
    change, like_days = s.error - known(s.error), s.on_like_days(s.error[0], 21)
    # An error in solar or wind grows and shrinks with the output.
    output = np.abs(s.forecast[1:])
    typical = _same_time(_trailing(output, _DAY), 7) + _TINY_MW
    growth = np.minimum((output + 0.1 * typical) / (known(output) + 0.1 * typical), 4)
    signed = [
        known(_unusual(errors[:, -1], 14)),
        *(known(_trailing(s.surprise, span)) for span in (_HOUR, 4 * _HOUR, _DAY)),
        *(_same_time(s.error, days) for days in (1, 3, 7, 28)),
        *(s.usual, _lag(s.usual, 1), _same_time(s.error, 14, later=1), known(s.usual), like_days, known(like_days)),
        *(_same_time(change, days) for days in (1, 3, 7, 28)),
        *(known(values[1:]) * (growth - 1) for values in (s.error, s.surprise)),
        known(_trailing(s.error[1:], 4 * _HOUR)) * output / (known(_trailing(output, 4 * _HOUR)) + 0.2 * typical),
        _root(known(s.surprise)),
    ]

    net, net_surprise, size = errors.sum(0), s.surprise.sum(0), np.abs(s.surprise)
    miss = np.abs(net - np.nan_to_num(s.usual).sum(0)).mean(0)
    within_interval = np.abs(net - net.mean(0)).mean(0)
    jumps, net_jump = np.abs(s.surprise - _lag(s.surprise, 1)), np.abs(net_surprise - _lag(net_surprise, 1))
    unforeseen = np.abs(net_surprise - 0.7 * known(net_surprise))

    def at_todays_rate(values: Floats, span: int) -> Floats:
        rate = known(_trailing(values, span) / (_trailing(_same_time(values, 14), span) + _TINY_MW))
        return rate * _same_time(_trailing(values, 3), 14)

    sizes = [
        *(known(_trailing(miss, span)) for span in (_HOUR, 4 * _HOUR, _DAY)),
        *(_same_time(_trailing(miss, span), days) for span, days in ((_HOUR, 3), (3, 14), (1, 28))),
        *(_same_time(within_interval, 14), known(_trailing(within_interval, 2 * _HOUR))),
        *(known(_trailing(size, span)) for span in (2 * _HOUR, _DAY)),
        *(_same_time(size, 14), known(size[1:]) * growth, np.abs(known(net_surprise))),
        *(known(_trailing(jumps, span)) for span in (_HOUR, 4 * _HOUR)),
        *(known(_trailing(net_jump, span)) for span in (2 * _HOUR, _DAY)),
        *(known(_trailing(unforeseen, span)) for span in (4 * _HOUR, 7 * _DAY)),
        *(_same_time(_trailing(unforeseen, 5), days, later) for days, later in ((14, 0), (28, 2))),
        *(
            at_todays_rate(*pair)
            for pair in ((net_jump, 2 * _HOUR), (unforeseen, 3 * _HOUR), (jumps[1] + 1, 2 * _HOUR))
        ),
    ]
    return _compact(signed), _compact(sizes)


def _from_forecasts(s: _Series) -> _Part:
    """A forecast that moves unlike those of earlier days is often wrong."""
    forecast = s.forecast
    steps = [forecast - _lag(forecast, 1), _lag(forecast, 1) - _lag(forecast, 2), _lag(forecast, 2) - _lag(forecast, 5)]
    odd_steps, odd_levels = [_unusual(step, 14) for step in steps], [_unusual(forecast, days) for days in (1, 3, 7)]
    signed = [*steps, *odd_steps, *odd_levels, _root(odd_steps[0]), steps[0][0] - s.on_like_days(steps[0][0], 14)]
    sizes = [steps[0], steps[0].sum(0), odd_steps[0], forecast[1:], odd_levels[-1][1:]]
    return _compact(signed), _compact([*map(np.abs, sizes), _trailing(np.abs(odd_steps[0]), 6)])


def _from_outcomes(s: _Series) -> _Part:
    """A second opinion: the latest value, moved on as it did on earlier days, against the forecast."""
    latest, slope = s.known(s.realised[:, -1]), s.realised[:, -1] - s.realised[:, 0]
    gap, move = latest - s.forecast, s.outcome - latest
    odd_gap, by_days = _unusual(gap, 7), [gap + _same_time(move, days) for days in (1, 3)]
    by_weeks = [gap[0] + _same_time(move[0], weeks, period=7 * _DAY) for weeks in (1, 4)]
    usual_slope = _same_time(slope, 7)
    signed = [
        *(odd_gap, _root(odd_gap), *by_days, *by_weeks, gap[0] + s.on_like_days(move[0], 14)),
        *(s.known(_unusual(s.outcome - _lag(s.outcome, span), 14)) for span in (1, _HOUR)),
        *(s.known(slope), usual_slope),
    ]
    sizes = [odd_gap, by_days[-1], by_weeks[-1], usual_slope[:2], usual_slope.sum(0), _same_time(slope.sum(0), 2)]
    return _compact(signed), _compact(map(np.abs, sizes))


def _from_clear_sky(s: _Series) -> _Part:
    """Solar cannot rise far above its best of the last two weeks, and is least sure under broken cloud."""
    solar, forecast = -s.outcome[1], np.abs(s.forecast[1])
    clear = np.maximum(np.fmax.reduce([_lag(solar, days * _DAY) for days in range(1, 15)]), 0)
    dawn = 0.05 * _trailing(clear, _DAY) + _TINY_MW  # Keeps shares of almost nothing tame.
    room, clearness = clear - forecast, s.known((solar + dawn) / (clear + dawn))
    lost_now = clear * (1 - clearness)
    lost_lately = clear * s.known(_trailing(clear - solar, 2 * _HOUR) / (_trailing(clear, 2 * _HOUR) + dawn))
    signed = [room, lost_now, lost_lately, room * clearness.clip(0, 1.2), room.clip(0) * forecast / (clear + dawn)]
    return _compact(signed), _compact(map(np.abs, (room, lost_lately, clear, room - lost_now, _root(room * forecast))))


def _compact(rows: Iterable[Floats]) -> list[Floats]:
    """Single precision is ample for a feature, and halves the memory."""
    return [row.astype(np.float32) for row in rows]


def _root(values: Floats) -> Floats:
    return np.sign(values) * np.sqrt(np.abs(values))


def _lag(values: Floats, count: int) -> Floats:
    lagged = np.full_like(values, np.nan)
    lagged[..., count:] = values[..., :-count]
    return lagged


def _trailing(values: Floats, span: int, axis: int = -1) -> Floats:
    """The mean of the known values among each one and the `span - 1` before it."""
    present = ~np.isnan(values)
    # Whole numbers add up exactly, so a mean does not depend on where the series begins.
    whole = np.where(present, values.clip(-_MOST_MW, _MOST_MW) * _STEPS_PER_MW, 0).astype(np.int64)
    totals, counts = (np.moveaxis(np.cumsum(v, axis), axis, 0) for v in (whole, present))
    totals[span:], counts[span:] = totals[span:] - totals[:-span], counts[span:] - counts[:-span]
    return np.moveaxis(totals / np.where(counts > 0, counts * _STEPS_PER_MW, np.nan), 0, axis)


def _same_time(values: Floats, count: int, later: int = 0, period: int = _DAY) -> Floats:
    """The mean at this time of day (UTC), or `later` intervals after it, over the `count` periods before."""
    *rows, length = values.shape
    padded = np.concatenate([values, np.full((*rows, -length % period), np.nan)], axis=-1)
    means = _trailing(padded.reshape(*rows, -1, period), count, axis=-2)
    return _lag(means.reshape(*rows, -1)[..., :length], period - later)


def _unusual(values: Floats, days: int) -> Floats:
    return values - _same_time(values, days)
