"""What the challenger may know about each 15-minute interval: earlier errors, and forecasts up to its own."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Bools, Floats, Ints
from rampwatch.engine.methods.net_load import SIGNS
from rampwatch.engine.methods.samples import Intervals

DELAY = 5
"""The fifth interval back is the latest to have ended 60 minutes before an interval starts."""
FEATURE_MONTHS = 3
"""No feature looks further back, with the screening of the readings behind it."""

_HOUR, _DAY, _WEEK = 4, 96, 672
_TINY_MW, _MOST_MW, _STEPS_PER_MW = 1e-3, 1e9, 2.0**20
_SCREEN_DAYS, _WILD_MULTIPLE, _WILD_SHARES = 42, 8, (0.25, 3)


class Features(NamedTuple):
    """Each feature has a value for every interval, which is NaN where the data behind it is missing."""

    errors: Floats
    """[load, solar or wind; 5-minute step; interval], signed as they move net load. Wild ones are NaN."""
    signed: list[list[Floats]]
    """For load, solar and wind. These tell where its error will lie."""
    sizes: list[list[Floats]]
    """For those three, then net load. These are never negative, and tell how far an error may stray."""
    context: Floats
    in_fault: Bools
    """Wild readings beyond the first two hours of them in a week. A stray one is a miss like any other."""


def latest_known(from_rse: Bools) -> Ints:
    """For each interval, the latest whose 5-minute values it may use. The evaluation fixes a whole hour at once."""
    position = np.arange(len(from_rse))
    return position - np.where(from_rse, position % _HOUR, 0) - DELAY


def wild_readings(intervals: Intervals) -> Bools:
    """Where an error in load, solar or wind is too large to be real, by the standard of the six weeks before its day.

    The limit is 8 times a median day's largest error, kept between a quarter of and 3 times the area's size. That is a
    median day's peak of the three together, in forecasts or outcomes, whichever is less. Without it, nothing is wild.
    """
    largest = np.fmax.reduce(np.abs(intervals.rtd - intervals.current[:, None]), axis=(0, 1))
    totals = [np.abs(values).sum(0) for values in (intervals.current, intervals.rtd[:, 0])]
    days = pd.DataFrame(np.column_stack([largest, *np.where(np.array(totals) > 0, totals, np.nan)]))
    usual = days.groupby(intervals.day).max().rolling(_SCREEN_DAYS, min_periods=1).median().shift()
    error, *sizes = usual.reindex(intervals.day).to_numpy().T
    return largest > np.clip(_WILD_MULTIPLE * error, *np.outer(_WILD_SHARES, np.minimum(*sizes)))


def features(intervals: Intervals, from_rse: Bools) -> Features:
    """`intervals` are unbroken and start on the hour. Rows of three are load, solar and wind."""
    s = _Series(intervals, from_rse)
    errors, quarter = s.realised - s.forecast[:, None], np.arange(len(from_rse)) % _HOUR
    signed, sizes = _by_part(_signed(s)), _by_part(_sizes(s))
    sky_signed, sky_sizes = _from_clear_sky(s)
    signed[0] += _compact(_from_like_days(s))
    signed[1] += _compact(sky_signed)
    sizes[1] += _compact(sky_sizes)
    context = np.vstack([intervals.hour_ending, quarter, s.forecast[0], s.step.sum(0)])
    in_fault = s.is_wild & (np.convolve(s.is_wild, np.ones(_WEEK))[: len(quarter)] > 2 * _HOUR)
    return Features(errors, signed, [*sizes, _compact(_net_sizes(s, errors.sum(0)))], context, in_fault)


class _Series:
    """In MW, signed as they move net load. An error or outcome must pass through `known`, or be about a day old."""

    def __init__(self, intervals: Intervals, from_rse: Bools) -> None:
        self._latest, self._is_weekend = latest_known(from_rse), ~np.is_busday(intervals.day)
        self.is_wild = wild_readings(intervals)
        self.forecast = intervals.current * SIGNS[:, None]
        self.realised = np.where(self.is_wild, np.nan, np.ascontiguousarray(intervals.rtd) * SIGNS[:, None, None])
        self.outcome = self.realised.mean(1)
        self.error = self.outcome - self.forecast
        self.usual = _same_time(self.error, 14)
        self.surprise = self.error - np.nan_to_num(self.usual)
        self.step = _change(self.forecast)
        self.odd_step = self.unusual(self.step, 14)
        # A second opinion: the latest value, moved on as it did on earlier days, against the forecast.
        self.gap = self.known(self.realised[:, -1]) - self.forecast
        self.odd_gap = self.unusual(self.gap, 7)
        self.move = self.error - self.gap
        self.by_days = [self.gap + _same_time(self.move, days) for days in (1, 3)]
        # The forecast is often revised on the hour.
        self.revision = np.repeat(self.odd_step[:, ::_HOUR], _HOUR, axis=1)[:, : len(from_rse)]

    def known(self, values: Floats) -> Floats:
        return np.where(self._latest >= 0, values.take(np.maximum(self._latest, 0), axis=-1), np.nan)

    def lately(self, values: Floats, *spans: int) -> list[Floats]:
        return [self.known(_trailing(values, span)) for span in spans]

    def sound(self, values: Floats) -> Floats:
        """Without wild intervals, where the forecast may be what was wrong. The result counts as an outcome."""
        return np.where(self.is_wild, np.nan, values)

    def unusual(self, values: Floats, days: int) -> Floats:
        return values - _same_time(self.sound(values), days)

    def on_like_days(self, values: Floats, days: int) -> Floats:
        """As `_same_time`, of weekdays or of weekends."""
        weekend, weekday = (_same_time(np.where(self._is_weekend == kind, values, np.nan), days) for kind in (1, 0))
        return np.where(self._is_weekend, weekend, weekday)


def _signed(s: _Series) -> Iterator[Floats]:
    known, forecast, surprise = s.known, s.forecast, s.surprise
    # Errors persist for hours, and recur at the same time of day.
    yield known(s.unusual(s.realised[:, -1] - forecast, 14))
    yield from s.lately(surprise, _HOUR, 4 * _HOUR, _DAY)
    yield from (
        s.usual,
        known(s.usual),
        _same_time(_trailing(s.error, 5), 1, 2),
        _same_time(_trailing(s.error, 5), 7, 2),
    )
    # A forecast that moves unlike those of earlier days is often wrong.
    earlier = [_lag(s.odd_step, back) for back in range(1, 6)]
    yield from (s.odd_step, *earlier, s.unusual(_lag(_change(forecast, 4), 5), 14), s.revision)
    yield from (forecast, *(s.unusual(forecast, days) for days in (1, 3, 7)))
    yield from (forecast - _trailing(forecast, span) for span in (4 * _HOUR, _DAY))
    yield from (s.gap, s.odd_gap, *s.by_days, s.unusual(known(s.outcome), 7), known(_change(s.outcome, 2 * _HOUR)))
    slope = s.realised[:, -1] - s.realised[:, 0]
    yield from (known(s.unusual(_change(s.outcome, span), 14)) for span in (1, _HOUR))
    yield from (known(slope), _same_time(slope, 7))

    # How far the three main signs can be trusted depends on the weather, the output and the time of day.
    jumps, output = known(_trailing(np.abs(_change(surprise)), 2 * _HOUR)), np.abs(forecast)
    calm, level = 1 - _share(jumps, jumps), _share(output, s.sound(output))
    yield from (s.gap * calm, known(_change(s.outcome, 2)) * calm)
    for sign in (known(surprise), s.odd_gap, s.odd_step):
        yield from (sign * calm, sign * level, np.abs(sign), _as_at_this_time(sign, surprise, 9))
        yield sign * known(_slope(*(_trailing(product, _DAY) for product in _products(sign, surprise))))
    odd_days = [_same_time(s.error, days) - s.usual for days in (1, 3)]
    for sign in (*s.lately(surprise, 4 * _HOUR), *odd_days, earlier[0], earlier[1] + earlier[2] + earlier[3]):
        yield _as_at_this_time(sign, surprise, 5)


def _sizes(s: _Series) -> Iterator[Floats]:
    output, size = np.abs(s.forecast), np.abs(s.surprise)
    typical = 0.1 * _same_time(_trailing(s.sound(output), _DAY), 7) + _TINY_MW
    growth = np.minimum((output + typical) / (s.known(output) + typical), 4)
    yield from (output, np.abs(s.known(s.outcome)), s.known(size), s.known(size) * growth, _same_time(size, 14))
    unforeseen = np.abs(s.surprise - 0.7 * s.known(s.surprise))
    yield from s.lately(unforeseen, 2 * _HOUR, 8 * _HOUR, _WEEK)
    yield from (_same_time(_trailing(unforeseen, span), days, span // 2) for span, days in ((1, 14), (5, 28), (9, 5)))
    # Rough readings are a sign of cloud and gusts, even while the forecast holds.
    yield from s.lately(np.abs(_change(s.surprise)), _HOUR, 4 * _HOUR)
    yield from s.lately(np.abs(np.diff(s.realised, 2, axis=1)[:, 0]), _HOUR, 4 * _HOUR)
    yield from s.lately(np.abs(s.unusual(_change(s.outcome), 14)), _HOUR)
    yield from s.lately(np.abs(_change(_change(s.outcome))), 2 * _HOUR)
    moves = (s.step, _change(s.forecast, DELAY), s.odd_step, s.odd_step + _lag(s.odd_step, 1), s.revision)
    yield from map(np.abs, (*moves, s.unusual(s.forecast, 7), s.odd_gap, s.by_days[-1]))
    yield from (_trailing(np.abs(s.odd_step), span) for span in (6, 6 * _HOUR))
    yield _trailing(np.abs(_change(s.step)), _HOUR)


def _net_sizes(s: _Series, errors: Floats) -> Iterator[Floats]:
    """The three errors may offset each other, and a ramp sets an interval's 5-minute errors apart."""
    surprise, within = s.surprise.sum(0), np.abs(errors - errors.mean(0)).mean(0)
    yield from (_same_time(within, 14), *s.lately(within, 2 * _HOUR), np.abs(s.step.sum(0)), np.abs(s.known(surprise)))
    yield np.abs(_same_time(errors[-1] - errors[0], 7))
    unforeseen = np.abs(surprise - 0.7 * s.known(surprise))
    for values in (np.abs(_change(surprise)), unforeseen):
        usual = _same_time(_trailing(values, 3), 14)
        (now,), (then,) = s.lately(values, 3 * _HOUR), s.lately(usual, 3 * _HOUR)
        yield from (usual, usual * now / (then + _TINY_MW), *s.lately(values, _DAY))


def _from_like_days(s: _Series) -> list[Floats]:
    """Load keeps different hours at weekends."""
    error, step = s.on_like_days(s.error[0], 21), s.on_like_days(s.sound(s.step[0]), 14)
    return [error, s.known(error), s.step[0] - step, s.gap[0] + s.on_like_days(s.move[0], 14)]


def _from_clear_sky(s: _Series) -> tuple[list[Floats], list[Floats]]:
    """Solar cannot rise far above its best of the last two weeks, and is least sure under broken cloud."""
    solar, forecast = -s.outcome[1], np.abs(s.forecast[1])
    clear = np.maximum(np.fmax.reduce([_lag(solar, days * _DAY) for days in range(1, 15)]), 0)
    dawn = 0.05 * _trailing(clear, _DAY) + _TINY_MW  # Keeps shares of almost nothing tame.
    room, clearness = clear - forecast, s.known((solar + dawn) / (clear + dawn))
    lost_now = clear * (1 - clearness)
    lost_lately = clear * s.known(_trailing(clear - solar, 2 * _HOUR) / (_trailing(clear, 2 * _HOUR) + dawn))
    signed = [room, lost_now, lost_lately, room * clearness.clip(0, 1.2), room.clip(0) * forecast / (clear + dawn)]
    return signed, [*map(np.abs, (room, lost_lately, clear, room - lost_now)), np.sqrt(np.abs(room * forecast))]


def _as_at_this_time(sign: Floats, errors: Floats, span: int) -> Floats:
    """The error that `sign` implies, by a regression on the `span` intervals around this time of day for four weeks."""
    joint, square = (_same_time(_trailing(product, span), 28, span // 2) for product in _products(sign, errors))
    return sign * _slope(joint, square + 0.2 * _trailing(square, _DAY))


def _products(sign: Floats, errors: Floats) -> tuple[Floats, Floats]:
    return sign * errors, np.where(np.isnan(errors), np.nan, sign * sign)


def _slope(joint: Floats, square: Floats) -> Floats:
    return (joint / (square + _TINY_MW)).clip(-2, 2)


def _share(values: Floats, history: Floats) -> Floats:
    """From 0 to 1, and a half at the mean of the last two weeks' `history`."""
    return values / (values + _lag(_trailing(history, 2 * _WEEK), _DAY) + _TINY_MW)


def _by_part(rows: Iterable[Floats]) -> list[list[Floats]]:
    return [list(part) for part in zip(*_compact(rows), strict=True)]


def _compact(rows: Iterable[Floats]) -> list[Floats]:
    """Single precision is ample for a feature, and halves the memory."""
    return [row.astype(np.float32) for row in rows]


def _change(values: Floats, count: int = 1) -> Floats:
    return values - _lag(values, count)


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
