"""Which past intervals form the sample for a trade day and hour."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal

import numpy as np

from rampwatch.engine.arrays import DAY, Bools, Days, Floats, Ints
from rampwatch.engine.clock import DAY_SPAN, is_weekend, year_earlier
from rampwatch.engine.methods.net_load import SIGNS
from rampwatch.engine.methods.quantile import tie_breakers

SEASON_DAYS = 90


@dataclass(frozen=True)
class RuleSet:
    name: str
    in_force_from: date
    recent_days: int
    recent_days_weekend: int
    year_ago_days: int
    day_types: Literal["none", "weekends", "weekends_and_holidays"]
    seasonal_threshold: Literal["none", "mosaic", "percentile"]
    pools_errors: bool = False
    """Percentiles take an interval's smallest and largest error, and not only the one on their own side."""
    unfinished_days: int = 0
    """Days just before the trade day that are not over when the market runs, and so enter no sample."""

    def weekend(self, days: Days) -> Bools:
        """Days that draw on the weekend sample."""
        if self.day_types == "none":
            return np.zeros(len(days), dtype=bool)
        return is_weekend(days, holidays=self.day_types == "weekends_and_holidays")

    def spans(self, days: Days) -> Days:
        """For each trade day `(a, b, c, d)`: its sample is the days a ≤ day < b and c ≤ day < d, missing ones included.

        Source: DMM, Q2 2025 report, Appendix B.
        """
        end = days - self.unfinished_days * DAY
        recent = end - np.where(self.weekend(days), self.recent_days_weekend, self.recent_days) * DAY
        year_ago = year_earlier(days) if self.year_ago_days else recent
        return np.column_stack([year_ago, year_ago + self.year_ago_days * DAY, recent, end])


def quarter_start(days: Days) -> Days:
    months = days.astype("datetime64[M]")
    return np.asarray(months - months.astype(np.int64) % 3, dtype="datetime64[D]")


@dataclass(frozen=True)
class Intervals:
    """Forecasts for 15-minute intervals in order of time.

    The first axis is load, solar and wind. A missing value is NaN, and an absent component is 0.
    """

    day: Days
    hour_ending: Ints
    advisory: Floats
    """[component, interval]: what the regressions are trained on."""
    rtd: Floats
    """[component, 5-minute step, interval]."""
    current: Floats
    """[component, interval]: what the requirement is evaluated at."""

    @cached_property
    def extremes(self) -> Floats:
        """[direction, component or net load, interval]: the largest of the three 5-minute errors in each direction.

        In MW, signed as it moves net load. NaN if the advisory forecast or any of the three values is.

        Source: DMM, Q2 2025 report, Appendix B, footnote 24.
        """
        errors = np.ascontiguousarray((self.rtd - self.advisory[:, None]) * SIGNS[:, None, None])
        errors = np.concatenate([errors, errors.sum(0, keepdims=True)])
        return np.stack([errors.max(1), -errors.min(1)])


class Samples:
    """The complete intervals, ordered so that any sample is at most two runs of rows."""

    def __init__(self, intervals: Intervals, rules: RuleSet | None) -> None:
        """Without `rules` there are no day types."""
        self._rules = rules
        keys = self.keys(intervals.day, intervals.hour_ending)
        rows = np.flatnonzero(np.isfinite(intervals.extremes[0, -1]))
        rows = rows[np.argsort(keys[rows], kind="stable")]
        self._keys = keys[rows]
        self._days_before = np.r_[0, np.cumsum(np.diff(self._keys, prepend=-1) != 0)]
        within_hour = np.arange(len(rows)) - np.searchsorted(self._keys, self._keys)
        # An hour has four intervals, and the repeated autumn hour eight.
        ends_short = (np.diff(self._keys, append=-1) != 0) & (within_hour % 4 != 3)
        self._short_before = np.r_[0, np.cumsum(ends_short)]
        self.noise = tie_breakers(8 * self._keys + within_hour)
        self.forecast = intervals.advisory.take(rows, axis=1)
        self.extremes = intervals.extremes.take(rows, axis=2)

    def keys(self, days: Days, hours: Ints) -> Ints:
        """Equal for intervals that share a sample, and sorted by hour, day type and day."""
        weekend = self._rules.weekend(days) if self._rules else 0
        return (2 * hours + weekend) * DAY_SPAN + days.astype(np.int64)

    def windows(self, days: Days, hours: Ints, spans: Days) -> Ints:
        """`spans` of days as runs of rows, for each day's hour and day type."""
        group = self.keys(days, hours) - days.astype(np.int64)
        return np.searchsorted(self._keys, group[:, None] + spans.astype(np.int64))

    def count_days(self, windows: Ints) -> Ints:
        return _within(self._days_before, windows)

    def count_gaps(self, windows: Ints) -> Ints:
        """The days that have some of the hour's 15-minute intervals and lack others."""
        return _within(self._short_before, windows)


def _within(before: Ints, windows: Ints) -> Ints:
    counts = before[windows]
    return counts[:, 1] - counts[:, 0] + counts[:, 3] - counts[:, 2]
