"""Availability assessment hours (CAISO, Final Flexible Capacity Needs Assessment for 2023, section 9)."""

import numpy as np

from rampwatch.engine.arrays import Floats, Ints
from rampwatch.engine.clock import last_hour_ending

TOP_PCT = 5
WINDOW_HOURS = 5
SEASONS = {"winter": (11, 12, 1, 2), "spring": (3, 4), "summer": (5, 6, 7, 8, 9, 10)}
"""As in the report's Table 10."""


def season_of(month_number: int) -> str:
    return next(name for name, months in SEASONS.items() if month_number in months)


def top_hours(load_mw: Floats, month_hours: int) -> Ints:
    """Places of the highest loads: 5% of `month_hours`, rounded down. Of equal loads the earlier comes first."""
    return np.argsort(-load_mw, kind="stable")[: month_hours * TOP_PCT // 100]


def window_counts(counts: Ints) -> Ints:
    """From top hours by hour ending 1 to 24, how many the window that opens with each hour holds."""
    return np.sum([np.roll(counts, -step) for step in range(WINDOW_HOURS)], axis=0)


def best_windows(counts: Ints, season_counts: Ints | None = None) -> list[int]:
    """The first hour ending of each window that holds the most, the chosen one first.

    A tie goes to the window that holds most of the season's pooled hours, then to the earliest.
    """
    held = window_counts(counts)
    pooled = held if season_counts is None else window_counts(season_counts)
    return sorted((np.flatnonzero(held == held.max()) + 1).tolist(), key=lambda first: (-pooled[first - 1], first))


def last_hour(first_hour_ending: int) -> int:
    return last_hour_ending(first_hour_ending, WINDOW_HOURS)
