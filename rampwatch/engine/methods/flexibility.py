"""The flexible capacity need, its categories and its must-offer hours.

CAISO, Final Flexible Capacity Needs Assessment for 2023, sections 3, 6 and 8.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rampwatch.engine.arrays import Bools, Floats, Ints
from rampwatch.engine.clock import last_hour_ending
from rampwatch.engine.methods.ramps import RAMP_MINUTES

PEAK_RESERVE_SHARE = 0.035
SUPER_PEAK_SHARE = 0.05
WINDOW_HOURS = 5
BASE_HOURS_ENDING = (6, 22)
TOP_RAMPS = 5


class Categories(NamedTuple):
    base: Floats
    peak: Floats
    super_peak: Floats


def reserve_mw(peak_load_mw: Floats, largest_contingency_mw: float) -> Floats:
    return np.maximum(largest_contingency_mw, PEAK_RESERVE_SHARE * peak_load_mw)


def need_mw(ramp_mw: Floats, reserve_mw: Floats, epsilon_mw: float = 0) -> Floats:
    return ramp_mw + reserve_mw + epsilon_mw


def base_share(secondary_ramp_mw: Floats, ramp_mw: Floats) -> Floats:
    """A month's largest secondary ramp over its largest primary, kept to where no category is negative."""
    return np.clip(secondary_ramp_mw / np.where(ramp_mw > 0, ramp_mw, np.nan), 0, 1 - SUPER_PEAK_SHARE)


def seasonal_share(shares: Floats, seasons: np.ndarray, complete: Bools) -> Floats:
    """For the months of one year, the simple mean of their season. Incomplete ones count only if it has no other."""
    adjusted = np.full(len(shares), np.nan)
    for name in set(seasons):
        season = seasons == name
        known = season & ~np.isnan(shares)
        counted = known & complete if (known & complete).any() else known
        if counted.any():
            adjusted[season] = shares[counted].mean()
    return adjusted


def categories(total: Floats | float, base_share: Floats) -> Categories:
    """Split a need or an allocation."""
    super_peak_share = np.full_like(base_share, SUPER_PEAK_SHARE)
    return Categories(total * base_share, total * (1 - base_share - super_peak_share), total * super_peak_share)


def must_offer_window(days_by_start_hour: Mapping[int, int]) -> tuple[int, int]:
    """First and last hour ending: five hours from the most common ramp start, the earliest if several tie."""
    first = min(days_by_start_hour, key=lambda hour: (-days_by_start_hour[hour], hour))
    return first, last_hour_ending(first, WINDOW_HOURS)


def holds(window: tuple[int, int], start_minutes: Ints) -> Bools:
    """Whether ramps that start so many minutes into the clock's day lie wholly within these hours ending."""
    first, last = window
    length_minutes = 60 * ((last - first) % 24 + 1)
    return (start_minutes - 60 * (first - 1)) % (24 * 60) + RAMP_MINUTES <= length_minutes
