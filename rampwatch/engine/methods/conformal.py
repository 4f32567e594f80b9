"""Adaptive conformal calibration (Gibbs and Candès, 2021), by direction and hour. numba makes it slow to import.

A miss widens its side of the band, and a hit narrows it. The steps balance only when misses come at the target rate.
"""

import numpy as np
from numba import njit

from rampwatch.engine.arrays import Floats, Ints
from rampwatch.engine.methods.challenger_features import DELAY
from rampwatch.engine.methods.uncertainty import FLOOR_MW

# How far a whole hour of misses moves the logarithm of the band, at a 95% target, and where.
_SAME_SIDE, _SAME_HOUR, _SAME_SIDE_AND_HOUR, _NEXT_HOURS = 0.015, 0.11, 0.04, 0.015
_PASSING, _HALF_LIFE_HOURS = 0.07, 24  # A further step on the same side, which fades: a front is not a season.
_FAULT = 0.4  # Beyond this passing step, some six hours of nothing but misses, further ones leave no lasting mark.
_MOST = np.log(4.0)  # A long fault or calm must not take as long to forget.


@njit(cache=True, nogil=True, error_model="numpy")
def calibrate(errors: Floats, centre: Floats, reach: Floats, hour_ending: Ints, tail: float) -> Floats:
    """[direction, interval]: requirements in MW that each miss about the share `tail` of `errors`.

    The band starts at `reach` either side of `centre`, and is NaN where they are. `errors` are [5-minute step,
    interval], unbroken and from the start of an hour. An hour's band uses those that ended 60 minutes before it.
    """
    band = np.empty((2, len(centre)))
    lasting, passing = np.zeros((2, 24)), np.zeros(2)
    pace = np.sqrt(0.025 / tail) / 12  # Rarer misses each say more.
    for start in range(0, len(centre), 4):
        for past in range(max(start - DELAY - 3, 0), start - DELAY + 1):
            # An interval without any error, as at night in a solar area, says nothing of the others.
            if np.isnan(centre[past]) or _largest(errors, past) <= FLOOR_MW:
                continue
            hour = hour_ending[past] - 1
            for side in range(2):
                step = 0.0
                for error in errors[:, past]:
                    if not np.isnan(error):
                        step += pace * (((1 - 2 * side) * error > band[side, past]) - tail)
                passing[side] += _PASSING * step
                if passing[side] > _FAULT:
                    continue
                lasting[side, hour] += _SAME_SIDE_AND_HOUR * step
                for each in range(24):
                    lasting[side, each] += _SAME_SIDE * step
                for each in range(2):
                    lasting[each, hour] += _SAME_HOUR * step
                    lasting[each, hour - 1] += _NEXT_HOURS * step
                    lasting[each, (hour + 1) % 24] += _NEXT_HOURS * step
        for side in range(2):
            passing[side] *= 0.5 ** (1 / _HALF_LIFE_HOURS)
            for each in range(24):
                lasting[side, each] = min(max(lasting[side, each], -_MOST), _MOST)
            factor = np.exp(min(lasting[side, hour_ending[start] - 1] + passing[side], _MOST))
            for now in range(start, min(start + 4, len(centre))):
                mw = (1 - 2 * side) * centre[now] + factor * reach[now]
                band[side, now] = FLOOR_MW if mw < FLOOR_MW else mw
    return band


@njit(cache=True, nogil=True)
def _largest(errors: Floats, interval: int) -> float:
    largest = 0.0
    for error in errors[:, interval]:
        if abs(error) > largest:
            largest = abs(error)
    return largest
