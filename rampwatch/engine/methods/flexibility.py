"""The flexible capacity need, its categories and its must-offer hours."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from rampwatch.engine.arrays import Bools, Days, Floats, Ints
from rampwatch.engine.clock import is_weekend, last_hour_ending
from rampwatch.engine.methods.ramps import RAMP_MINUTES

PEAK_RESERVE_SHARE = 0.035
SUPER_PEAK_SHARE = 0.05
WINDOW_HOURS = 5
BASE_HOURS_ENDING = (6, 22)
TOP_RAMPS = 5
REQUIRED_DAYS = {"base": "all days", "peak": "all days", "super_peak": "non-holiday weekdays"}


class Categories(NamedTuple):
    base: Floats
    peak: Floats
    super_peak: Floats


class Obligation(NamedTuple):
    category: str
    first_hour_ending: int
    last_hour_ending: int
    required_days: str
    days: int
    hours: int


def reserve_mw(peak_load_mw: Floats, largest_contingency_mw: float) -> Floats:
    """The greater of the largest contingency and 3.5% of the expected peak load, in MW. NaN gives NaN.

    Source: CAISO, 2023 flexible capacity assessment, section 3.
    """
    return np.maximum(largest_contingency_mw, PEAK_RESERVE_SHARE * peak_load_mw)


def need_mw(ramp_mw: Floats, reserve_mw: Floats, epsilon_mw: float = 0) -> Floats:
    """The month's largest three-hour ramp plus the reserve and the error term, in MW. NaN gives NaN.

    Source: CAISO, 2023 flexible capacity assessment, section 3.
    """
    return ramp_mw + reserve_mw + epsilon_mw


def base_share(secondary_ramp_mw: Floats, ramp_mw: Floats) -> Floats:
    """A month's largest secondary ramp over its largest primary, both in MW, as a share from 0 to 0.95.

    NaN if either ramp is, or if the primary is not above zero.

    Source: CAISO, 2023 flexible capacity assessment, section 6.1.
    """
    return np.clip(secondary_ramp_mw / np.where(ramp_mw > 0, ramp_mw, np.nan), 0, 1 - SUPER_PEAK_SHARE)


def seasonal_share(shares: Floats, seasons: np.ndarray, complete: Bools) -> Floats:
    """For each month of one year, the simple mean of its season's base shares. A NaN share is left out.

    Incomplete months count only in a season that has no complete one.

    Source: CAISO, 2023 flexible capacity assessment, section 6.3.
    """
    adjusted = np.full(len(shares), np.nan)
    for name in set(seasons):
        season = seasons == name
        known = season & ~np.isnan(shares)
        counted = known & complete if (known & complete).any() else known
        if counted.any():
            adjusted[season] = shares[counted].mean()
    return adjusted


def categories(total: Floats | float, base_share: Floats) -> Categories:
    """Split MW into base, peak and a 5% super-peak. With a NaN share, only super-peak is known.

    Source: CAISO, 2023 flexible capacity assessment, section 6.
    """
    super_peak_share = np.full_like(base_share, SUPER_PEAK_SHARE)
    return Categories(total * base_share, total * (1 - base_share - super_peak_share), total * super_peak_share)


def must_offer_window(days_by_start_hour: Mapping[int, int]) -> tuple[int, int]:
    """First and last hour ending: five hours from the most common ramp start, the earliest if several tie.

    Days with a missing ramp are not in the counts, of which there must be at least one.

    Source: CAISO, 2023 flexible capacity assessment, section 8.
    """
    first = min(days_by_start_hour, key=lambda hour: (-days_by_start_hour[hour], hour))
    return first, last_hour_ending(first, WINDOW_HOURS)


def obligations(days: Days, window: tuple[int, int]) -> Iterator[Obligation]:
    """The hours in which each category must offer over these days, given the peak categories' window.

    They follow from the calendar, so a day with missing data counts too.

    Source: CAISO, 2023 flexible capacity assessment, section 8.
    """
    for category, required in REQUIRED_DAYS.items():
        first, last = BASE_HOURS_ENDING if category == "base" else window
        count = int((~is_weekend(days, holidays=True)).sum()) if category == "super_peak" else len(days)
        yield Obligation(category, first, last, required, count, count * ((last - first) % 24 + 1))


def holds(window: tuple[int, int], start_minutes: Ints) -> Bools:
    """Whether ramps that start so many minutes into the clock's day lie wholly within these hours ending."""
    first, last = window
    length_minutes = 60 * ((last - first) % 24 + 1)
    return (start_minutes - 60 * (first - 1)) % (24 * 60) + RAMP_MINUTES <= length_minutes
