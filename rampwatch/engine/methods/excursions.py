"""Hours in which load jumps away from its daily course.

Weather moves load smoothly. Load that is shed or blacked out falls at once, but comes back by degrees. A meter, a tie
line or a unit that is left out or counted twice returns within one step.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rampwatch.engine.arrays import Bools, Floats, Ints
from rampwatch.engine.methods.usual import FEWEST_DAYS, Usual, before, by_day, quantiles

SHORT_HOURS = 3
LONGEST_HOURS = 24
JUMP_OVER_NOISE = 5
JUMP_SHARES = (0.06, 0.12)
"""A jump is this many times the usual noise in the steps, held between these shares of the usual high."""
LEAST_OVER_NOISE = 2.5
"""However restless a series is, its everyday noise is no fault."""
LARGE_JUMP = 2
"""A run of more than `SHORT_HOURS` needs jumps this many times as large."""
LONE_SHARE = 0.2
"""With a jump at one end only, it must be this share of the load."""
LEAP_SHARE = 0.4
LONGEST_LEAP_HOURS = 5 * 24
"""After a jump by this share of the load, it is set aside for up to this long. Then it counts as a lasting change.
A forecast is made a day at a time and so jumps at midnight: only such a leap makes a long run of it bad."""

_PASSES = 3  # A large fault hides a smaller one beside it.
_BRIDGED_HOURS = 2 * SHORT_HOURS


class _Hours(NamedTuple):
    """The readings that are neither missing nor already found to be faulty."""

    places: Ints
    mw: Floats
    unusual_mw: Floats
    """Above the usual load at that hour."""
    moves: Bools
    jump_mw: Floats
    """The jump from the reading before to this one; 0 where the step is no jump."""
    size: Floats
    """The size of that jump, as a multiple of the smallest that counts."""


def excursions(values: Floats, usual: Usual, material_mw: Floats, *, is_forecast: bool) -> Bools:
    """Mask of the hourly loads, on an unbroken grid, that belong to a fault."""
    found = np.zeros(len(values), dtype=bool)
    steps, high_mw = np.diff(values, prepend=np.nan), np.abs(usual.high_mw)
    known = ~np.isnan(values)
    if not (np.abs(np.diff(values[known])) > np.fmax(JUMP_SHARES[0] * high_mw, material_mw)[known][1:] / 2).any():
        return found
    usual_steps = np.nan_to_num(_at_that_hour(steps))
    # What differs from the day before, on the quieter days, so that weeks of faults do not pass for noise.
    unlike = _abrupt(steps - np.nan_to_num(np.r_[np.zeros(24), steps][: len(steps)]))
    noise_mw = np.repeat(before(quantiles(by_day(np.abs(unlike), 24), 0.9)[0], 0.25), 24)[: len(values)]
    most_mw = (LEAP_SHARE if is_forecast else JUMP_SHARES[1]) * high_mw  # A restless forecast is just a poor one.
    least_mw = np.fmax(np.fmin(JUMP_OVER_NOISE * noise_mw, most_mw), JUMP_SHARES[0] * high_mw)
    least_mw = np.fmax(least_mw, LEAST_OVER_NOISE * noise_mw)
    # A series that seldom changes gives no measure of its noise.
    least_mw = np.where(usual.moves, least_mw, LEAP_SHARE * high_mw)
    least_mw = np.fmax(least_mw, material_mw)
    course_mw, unusual_mw = np.cumsum(usual_steps), values - _at_that_hour(values)
    for _ in range(_PASSES):
        places = np.flatnonzero(~np.isnan(values) & ~found)
        if len(places) < SHORT_HOURS:
            break
        jumps = _jumps(values[places], course_mw[places], places, least_mw[places])
        new = _found(_Hours(places, values[places], unusual_mw[places], usual.moves[places], *jumps), is_forecast)
        if not new.any():
            break
        found[places[new]] = True
    return found


def _at_that_hour(hourly: Floats) -> Floats:
    """For each hour, the median of the same hour on the days before."""
    return before(by_day(hourly, 24)).ravel()[: len(hourly)]


def _abrupt(steps: Floats) -> Floats:
    """Each step less the median of the five steps centred on it."""
    around = sliding_window_view(np.pad(np.nan_to_num(steps), 2), 5)
    return steps - np.sort(around, axis=1)[:, 2]


def _jumps(values: Floats, course_mw: Floats, places: Ints, least_mw: Floats) -> tuple[Floats, Floats]:
    hours = np.diff(places, prepend=places[0] - 1)
    steps = np.diff(values, prepend=values[0])
    # A step must be odd both in itself and for its hour: neither a daily peak nor its absence on a holiday is a jump.
    plain, for_hour = _abrupt(steps), _abrupt(steps - np.diff(course_mw, prepend=course_mw[0]))
    jump_mw = np.where(np.abs(plain) < np.abs(for_hour), plain, for_hour) * (plain * for_hour > 0)
    # A change across missing hours has had longer to build up.
    size = np.abs(jump_mw) / np.where(least_mw > 0, least_mw, np.inf) / hours
    counts = (size > 0.5) & (hours <= _BRIDGED_HOURS)
    return jump_mw * counts, size * counts


def _found(hours: _Hours, is_forecast: bool) -> Bools:
    found = np.zeros(len(hours.places), dtype=bool)
    jumps, good_from = np.flatnonzero(hours.size), -1
    for number, first in enumerate(jumps.tolist()):
        if first <= good_from:
            continue
        later = jumps[number + 1 : number + 1 + LONGEST_HOURS]
        later = later[hours.places[later] - hours.places[first] <= LONGEST_HOURS]
        exits = [at for at in later.tolist() if _is_between_jumps(hours, first, at, is_forecast)]
        if exits:
            # A fault can swing both ways, so a short one ends where the load comes back closest.
            short = [at for at in exits if at - first <= SHORT_HOURS] or exits[:1]
            run = slice(first, min(short, key=lambda at: abs(hours.jump_mw[first : at + 1].sum())))
        elif hours.size[first] > 1 and _share(hours, first) > (LEAP_SHARE if is_forecast else LONE_SHARE):
            run = _beside_jump(hours, first)
        else:
            continue
        found[run], good_from = True, run.stop
    return found


def _share(hours: _Hours, at: int) -> float:
    """The size of a step, beyond what is usual at that hour, as a share of the larger load beside it."""
    step_mw = min(abs(mw[at] - mw[at - 1]) for mw in (hours.mw, hours.unusual_mw))
    return float(step_mw / np.abs(hours.mw[at - 1 : at + 1]).max()) if step_mw else 0.0


def _is_between_jumps(hours: _Hours, first: int, after: int, is_forecast: bool) -> bool:
    away_mw, ends = np.cumsum(hours.jump_mw[first : after + 1]), hours.size[[first, after]]
    left_mw, inside_mw = abs(away_mw[-1]), np.abs(away_mw[:-1])
    if inside_mw.min() < inside_mw[0] / 4:
        return False
    if after - first <= SHORT_HOURS:
        # On a slope one side of a spike looks the steeper, so the return may overshoot.
        overshoots = away_mw[-1] * away_mw[-2] < 0 and left_mw < inside_mw[-1]
        return bool(ends.mean() > 1 and (left_mw < inside_mw.max() / 2 or overshoots))
    if left_mw > inside_mw.max() / 2 or (is_forecast and _share(hours, first) < LEAP_SHARE):
        return False
    # Good hours between two faults also lie between two jumps, but are nearer the usual level.
    is_further = abs(hours.unusual_mw[first:after].mean()) > np.abs(hours.unusual_mw[[first - 1, after]]).min()
    return bool(ends.min() > 1 and ends.mean() > LARGE_JUMP and is_further)


def _beside_jump(hours: _Hours, at: int) -> slice:
    """The faulty readings beside a jump that has no matching return: those still over half the jump from normal."""
    is_after = abs(hours.unusual_mw[at]) > abs(hours.unusual_mw[at - 1])
    odd, good = (at, at - 1) if is_after else (at - 1, at)
    side = np.arange(odd, min(odd + LONGEST_LEAP_HOURS, len(hours.mw))) if is_after else np.arange(odd, -1, -1)
    side = side[: LONGEST_LEAP_HOURS if is_after else LONGEST_HOURS + 1]
    away_mw = hours.jump_mw[at] if is_after else -hours.jump_mw[at]
    is_away = (hours.unusual_mw[side] - hours.unusual_mw[good]) / away_mw > 0.5
    is_joined = np.abs(np.diff(hours.places[side], prepend=hours.places[odd])) <= _BRIDGED_HOURS
    count = int(np.argmin(np.r_[is_away & is_joined, False]))
    comes_back = count < len(side) and is_joined[count]
    # A record's first days, or a series without a daily course, cannot say which side is the unusual one.
    can_tell = hours.moves[at] and hours.places[at] - hours.places[0] >= 24 * FEWEST_DAYS
    if not count or (count > SHORT_HOURS and not can_tell):
        is_fault = False
    elif abs(hours.places[side[count - 1]] - hours.places[odd]) >= LONGEST_HOURS:
        is_fault = not is_after or _share(hours, at) > LEAP_SHARE
        count = count if is_after else SHORT_HOURS  # So that no ramp spans the jump.
    elif comes_back:
        is_fault = not (is_after and away_mw < 0)  # A fall with a slow return is what an outage looks like.
    else:
        is_fault = count <= SHORT_HOURS
    if not is_fault:
        return slice(at, at)
    return slice(at, at + count) if is_after else slice(at - count, at)
