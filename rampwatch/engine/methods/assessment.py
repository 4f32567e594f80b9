"""Availability assessment hours: the five consecutive hours that hold most of the highest loads."""

import numpy as np

from rampwatch.engine.arrays import Floats, Ints
from rampwatch.engine.clock import last_hour_ending

TOP_PCT = 5
WINDOW_HOURS = 5


def top_hours(load_mw: Floats, month_hours: int) -> Ints:
    """Positions of the highest MW: 5% of `month_hours`, rounded down. Ties go to the earlier, and NaN ranks last.

    Source: CAISO, 2023 flexible capacity assessment, section 9.2.
    """
    return np.argsort(-load_mw, kind="stable")[: month_hours * TOP_PCT // 100]


def window_counts(counts: Ints) -> Ints:
    """How many top hours lie in the five-hour window that opens at each hour ending. `counts` is by hour, 1 to 24."""
    return np.asarray(np.sum([np.roll(counts, -step) for step in range(WINDOW_HOURS)], axis=0))


def best_windows(counts: Ints, season_counts: Ints | None = None) -> list[int]:
    """The first hour ending of each window that holds the most top hours, the chosen one first. No count is missing.

    A season takes the latest of its best windows, which gives summer 2021 the report's hours. A month's tie goes to
    its season's window, then to the one that holds most of the season's hours, then to the earliest.

    Source: CAISO, 2023 flexible capacity assessment, section 9.2.
    """
    held = window_counts(counts)
    pooled = held if season_counts is None else window_counts(season_counts)
    of_season = np.flatnonzero(pooled == pooled.max())[-1]
    tied = sorted(np.flatnonzero(held == held.max()).tolist(), key=lambda k: (k != of_season, -pooled[k], k))
    return [k + 1 for k in tied]


def last_hour(first_hour_ending: int) -> int:
    return last_hour_ending(first_hour_ending, WINDOW_HOURS)
