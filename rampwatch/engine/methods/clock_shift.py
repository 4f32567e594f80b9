"""Finds days whose readings are stamped whole hours early or late: solar against the sun, one series against another.

Series are hourly means as [day, hour], on standard time. A lag is in hours, positive when stamps are late.
"""

import numpy as np

from rampwatch.engine.arrays import Days, Floats, Ints

MOST_HOURS = 3
"""The largest lag that is tried against another series. Against the sun there is no limit."""
FEWEST_DAYS = 5
OUT_OF_DAYS = 7
"""A lag begins or ends when this many of so many days agree."""
STEP_HOURS = 0.75
"""How far noon must move to count as a shift."""

_RECENT_DAYS = 14
_DAYLIGHT_SHARE = 0.1
_BETTER_FIT = 0.5


def solar_noons(solar_mw: Floats, days: Days) -> Floats:
    """Each day's middle of daylight, in hours of mean solar time. Dawn and dusk depend less on cloud than the peak."""
    # Some publishers leave the night blank.
    above = np.nan_to_num(solar_mw - np.minimum(np.fmin.reduce(solar_mw, axis=1, keepdims=True), 0))
    height = above.max(axis=1, keepdims=True)
    lit = np.minimum(above / np.where(height > 1, _DAYLIGHT_SHARE * height, np.nan), 1)
    # As angles, so that daylight may straddle midnight.
    turn = (lit * np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24)).sum(axis=1)
    is_a_day = (lit.sum(axis=1) > 6) & (lit.sum(axis=1) < 18)
    return np.where(is_a_day, np.angle(turn) * 12 / np.pi % 24 + equation_of_time_hours(days), np.nan)


def equation_of_time_hours(days: Days) -> Floats:
    """How far the sun is ahead of the mean sun, to about a minute."""
    angle = 2 * np.pi * ((days - days.astype("datetime64[Y]")).astype(int) - 80) / 365
    return np.asarray((9.87 * np.sin(2 * angle) - 7.53 * np.cos(angle) - 1.5 * np.sin(angle)) / 60)


def lags_behind_sun(noons: Floats, expected: float | None) -> Ints:
    """Each day's lag in whole hours. Without the `expected` noon at the area's longitude, the first days set it."""
    found, days = np.zeros(len(noons), dtype=np.int64), np.flatnonzero(~np.isnan(noons))
    if len(days) < FEWEST_DAYS:
        return found
    off = _nearest(noons[days] - (np.median(noons[days][:_RECENT_DAYS]) if expected is None else expected))
    nearest, lag = np.rint(off).astype(np.int64), 0
    for at, day in enumerate(days.tolist()):
        ahead = off[at : at + OUT_OF_DAYS][nearest[at : at + OUT_OF_DAYS] == nearest[at]] if nearest[at] != lag else ()
        if len(ahead) >= FEWEST_DAYS:
            # A clock moves in one step. A fleet that is metered part of an hour off must not flicker in and out.
            was = np.median(off[max(at - _RECENT_DAYS, 0) : at]) if at >= FEWEST_DAYS else 0
            if abs(np.median(ahead) - was) > STEP_HOURS or abs(np.median(ahead)) < 1 - STEP_HOURS:
                lag = int(nearest[at])
        found[day:] = lag
    found[days[-1] + 1 :] = 0
    return found


def lags_behind(mw: Floats, other_mw: Floats) -> Floats:
    """By day, the lag at which the hourly steps of the two agree far better than at any other; else NaN."""
    steps, other = (np.diff(series.ravel(), prepend=np.nan).reshape(-1, 24) for series in (mw, other_mw))
    padded = np.pad(other.ravel(), MOST_HOURS, constant_values=np.nan)
    lags = np.arange(-MOST_HOURS, MOST_HOURS + 1)
    misfit = np.stack([_misfit(steps, padded[MOST_HOURS - lag :][: steps.size].reshape(-1, 24)) for lag in lags])
    ordered = np.sort(misfit, axis=0)
    is_clear = ordered[0] < _BETTER_FIT * np.minimum(ordered[1], _BETTER_FIT)
    return np.where(is_clear, lags[np.argmin(np.nan_to_num(misfit, nan=np.inf), axis=0)], np.nan)


def settled(lags: Floats) -> Ints:
    """Turn noisy daily lags (NaN where a day shows none) into lasting shifts. It looks at most two weeks ahead."""
    found, lag = np.zeros(len(lags), dtype=np.int64), 0
    last_seen = 0
    for day in np.flatnonzero(~np.isnan(lags)).tolist():
        if lags[day] != lag and (lags[day : day + OUT_OF_DAYS] == lags[day]).sum() >= FEWEST_DAYS:
            lag, last_seen = int(lags[day]), day
        if lags[day] == lag:
            # A shift is claimed only from one day that shows it to the next, and not across a long silence.
            found[last_seen if day - last_seen <= 2 * OUT_OF_DAYS else day : day + 1], last_seen = lag, day
        elif day - last_seen > 2 * OUT_OF_DAYS:
            lag = 0
    return found


def _misfit(steps: Floats, other: Floats) -> Floats:
    """One less the correlation, so that a difference of scale does not count."""
    both = ~np.isnan(steps) & ~np.isnan(other)
    a, b = np.where(both, steps, 0), np.where(both, other, 0)
    size = np.sqrt((a * a).sum(axis=1) * (b * b).sum(axis=1))
    return np.asarray(1 - (a * b).sum(axis=1) / np.where((both.sum(axis=1) >= 18) & (size > 0), size, np.nan))


def _nearest(hours: Floats | float) -> Floats:
    """The same offset on the clock, from −12 to 12 hours."""
    return np.asarray((hours + 12) % 24 - 12)
