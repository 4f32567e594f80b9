"""Net load uncertainty requirements: samples, both methods, thresholds and the floor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import DAY, MONTH, Bools, Days, Floats, Ints
from rampwatch.engine.methods.net_load import COMPONENTS, DIRECTIONS, NET
from rampwatch.engine.methods.samples import SEASON_DAYS, Intervals, RuleSet, Samples, quarter_start
from rampwatch.engine.threads import WORKERS, in_threads

FLOOR_MW = 0.1
THRESHOLD_QUANTILE = 0.99
MIN_DAYS, MIN_WEEKEND_DAYS = 30, 10
LIMITS = ("none", "histogram", "seasonal", "floor")
ADVISORY_LEAD_MINUTES = (45.0, 55.0)


def rse_lead_minutes(interval_of_hour: Ints) -> tuple[Floats, Floats]:
    """Minutes from the T-55 forecast to the first and last 5-minute run of interval 1 to 4. NaN gives NaN.

    Source: DMM, Q2 2025 report, section 5, Figure 5.3.
    """
    shortest = 47.5 + 15 * (interval_of_hour - 1.0)
    return shortest, shortest + 10


def requirements(
    intervals: Intervals, wanted: Bools, rules: RuleSet, mosaic_rules: RuleSet, coverage_pct: float = 95
) -> pd.DataFrame:
    """Requirements in MW for each wanted interval, indexed by its position in `intervals`.

    Intervals with a NaN enter no sample. Too short a sample gives NaN, as does a NaN current forecast for the mosaic.
    The histogram follows `rules` and the mosaic `mosaic_rules`. They differ only for a rule set without a mosaic,
    and then the histogram is the requirement that applies.

    Source: DMM, Q2 2025 report, section 5 and Appendix B.
    """
    tau = 0.5 + coverage_pct / 200
    quantiles = (tau, max(tau, THRESHOLD_QUANTILE))
    jobs = _plan(intervals, wanted, mosaic_rules)
    percentiles = jobs.percentiles(quantiles, mosaic_rules.pools_errors)
    histogram_jobs = jobs if rules == mosaic_rules else _plan(intervals, wanted, rules)
    histogram = percentiles if histogram_jobs is jobs else histogram_jobs.percentiles(quantiles, rules.pools_errors)
    fitted = jobs.mosaic(intervals.current[:, wanted], tau)
    every_day = jobs.samples if mosaic_rules.day_types == "none" else Samples(intervals, None)
    seasonal, whole_season = _seasonal_thresholds(every_day, intervals.day[wanted], mosaic_rules, quantiles[1])

    columns: dict[str, Any] = {
        "sample_days": histogram_jobs.sample_days[histogram_jobs.of_interval],
        "full_sample_days": histogram_jobs.full_days[histogram_jobs.of_interval],
        "whole_sample": jobs.is_whole & histogram_jobs.is_whole & whole_season,
    }
    for d, direction in enumerate(DIRECTIONS):
        mosaic, limit = apply_thresholds(fitted[d, NET], percentiles[d, 1], seasonal[d])
        values = {
            "histogram": histogram[d, 0],
            "mosaic": mosaic,
            "applied": mosaic if rules == mosaic_rules else histogram[d, 0],
            "regression": fitted[d, NET],
            "histogram_threshold": percentiles[d, 1],
            "seasonal_threshold": seasonal[d],
            **dict(zip(COMPONENTS, fitted[d, :NET], strict=True)),
        }
        columns |= {f"{name}_{direction}_mw": value for name, value in values.items()}
        columns[f"limit_{direction}"] = limit
    return pd.DataFrame(columns, index=np.flatnonzero(wanted))


def apply_thresholds(regression: Floats, histogram: Floats, seasonal: Floats) -> tuple[Floats, pd.Categorical]:
    """The capped and floored MW, and which limit set it. A NaN threshold caps nothing; two of them give NaN.

    Source: DMM, Q2 2025 report, section 5, "Thresholds for capping uncertainty".
    """
    cap = np.fmin(histogram, seasonal)
    capped = np.minimum(regression, cap)
    limit = np.select([np.isnan(capped), capped < FLOOR_MW, regression <= cap, seasonal < histogram], [-1, 3, 0, 2], 1)
    return np.maximum(FLOOR_MW, capped), pd.Categorical.from_codes(limit, LIMITS)


def in_force(rule_sets: Sequence[RuleSet], days: Days) -> Ints:
    """For each trade day, the position of its rule set."""
    starts = np.array([rules.in_force_from for rules in rule_sets], dtype="datetime64[D]")
    return np.maximum(np.searchsorted(starts, days, side="right") - 1, 0)


def mosaic_rules_for(rule_sets: Sequence[RuleSet], rules: RuleSet) -> RuleSet:
    """`rules`, or where they have no mosaic the next set that does."""
    return next(r for r in rule_sets[rule_sets.index(rules) :] if r.seasonal_threshold != "none")


def days_read(days: Days, rules: RuleSet) -> Days:
    """Every day whose data can enter a sample or threshold of these trade days."""
    starts = np.unique(quarter_start(days))
    spans = [*rules.spans(days).reshape(-1, 2), *zip(starts - SEASON_DAYS * DAY, starts, strict=True)]
    return np.unique(np.concatenate([np.arange(start, end) for start, end in spans]))


@dataclass(frozen=True)
class _Jobs:
    """One job per trade day and hour, ordered so that each sample overlaps the one before."""

    samples: Samples
    windows: Ints
    restart: Bools
    of_interval: Ints
    sample_days: Ints
    full_days: Ints

    @property
    def is_whole(self) -> Bools:
        """For each interval, whether its sample lacks nothing."""
        whole: Bools = self.samples.count_gaps(self.windows) + self.full_days == self.sample_days
        return whole[self.of_interval]

    def percentiles(self, quantiles: tuple[float, ...], pooled: bool) -> Floats:
        from rampwatch.engine.methods.mosaic import rolling_percentiles

        return rolling_percentiles(self.samples, self.windows, quantiles, pooled)[..., self.of_interval]

    def mosaic(self, current: Floats, tau: float) -> Floats:
        from rampwatch.engine.methods.mosaic import rolling_mosaic

        order = np.argsort(self.of_interval, kind="stable")
        edges = np.searchsorted(self.of_interval[order], np.arange(len(self.windows) + 1))
        out = np.empty((2, 4, len(order)))

        def run(share: tuple[int, int]) -> None:
            a, b = share
            rows = order[edges[a] : edges[b]]
            out[..., rows] = rolling_mosaic(
                self.samples,
                self.windows[a:b],
                self.restart[a:b],
                edges[a : b + 1] - edges[a],
                current.take(rows, axis=1),
                tau,
            )

        # Cutting only at restarts keeps the result independent of the number of threads.
        cuts = [part[0] for part in np.array_split(np.flatnonzero(self.restart), WORKERS) if len(part)]
        list(in_threads(run, list(pairwise([*cuts, len(self.windows)]))))
        out[..., np.isnan(current).any(0)] = np.nan
        return out


def _plan(intervals: Intervals, wanted: Bools, rules: RuleSet) -> _Jobs:
    samples = Samples(intervals, rules)
    days, hours = intervals.day[wanted], intervals.hour_ending[wanted]
    _, first, of_interval = np.unique(samples.keys(days, hours), return_index=True, return_inverse=True)
    days, hours = days[first], hours[first]
    spans, weekend = rules.spans(days), rules.weekend(days)
    windows = samples.windows(days, hours, spans)
    sample_days = samples.count_days(windows)
    windows[sample_days < np.where(weekend, MIN_WEEKEND_DAYS, MIN_DAYS)] = 0
    # A cold start each month makes a month's result the same whichever others were asked for.
    chain = samples.keys(days, hours) - (days - days.astype("datetime64[M]")).astype(np.int64)
    restart = np.diff(chain, prepend=-1) != 0
    return _Jobs(samples, windows, restart, of_interval, sample_days, _full_days(spans, hours, weekend, rules))


def _full_days(spans: Days, hours: Ints, weekend: Bools, rules: RuleSet) -> Ints:
    """The days that a sample holds when no data is missing."""
    if not len(spans):
        return hours
    calendar = np.arange(spans.min(), spans.max())
    march = (calendar.astype("datetime64[Y]").astype("datetime64[M]") + 2 * MONTH).astype(calendar.dtype)
    springs_forward = calendar == np.busday_offset(march, 1, roll="forward", weekmask="Sun")
    is_weekend = rules.weekend(calendar)
    kinds = [~is_weekend, is_weekend, ~is_weekend & ~springs_forward, is_weekend & ~springs_forward]
    before = np.pad(np.cumsum(kinds, axis=1), ((0, 0), (1, 0)))
    counts = before[(weekend + 2 * (hours == 3))[:, None], (spans - calendar[0]).astype(np.int64)]
    return np.asarray(counts[:, 1] - counts[:, 0] + counts[:, 3] - counts[:, 2])


def _seasonal_thresholds(samples: Samples, days: Days, rules: RuleSet, tau: float) -> tuple[Floats, Bools]:
    """MW as [direction, interval]: the largest threshold of any hour, from the 90 days before the quarter.

    An hour with too few days is left out, and with none left it is NaN. Also gives whether those days lack no data.

    Source: DMM, Q2 2025 report, section 5, "Thresholds for capping uncertainty".
    """
    from rampwatch.engine.methods.mosaic import rolling_mosaic, rolling_percentiles

    if rules.seasonal_threshold == "none":
        return np.full((2, len(days)), np.nan), np.ones(len(days), dtype=bool)
    hours = np.arange(1, 25)
    starts, quarter = np.unique(quarter_start(days), return_inverse=True)
    out, whole = np.full((2, len(starts)), np.nan), np.zeros(len(starts), dtype=bool)
    for q, start in enumerate(starts):
        spans = np.tile(np.array([start - SEASON_DAYS * DAY, start, start, start]), (24, 1))
        windows = samples.windows(spans[:, 1], hours, spans)
        full_days = _full_days(spans, hours, np.zeros(24, dtype=bool), replace(rules, day_types="none"))
        whole[q] = (samples.count_gaps(windows) + full_days == samples.count_days(windows)).all()
        windows = windows[samples.count_days(windows) >= MIN_DAYS]
        if not len(windows):
            continue
        if rules.seasonal_threshold == "percentile":
            values = rolling_percentiles(samples, windows, (tau,), rules.pools_errors)[:, 0]
        else:
            # The report does not say at which forecast. At the sample's extremes the threshold would never bind.
            medians = np.column_stack([np.median(samples.forecast[:, a:b], axis=1) for a, b in windows[:, :2]])
            cold = np.ones(len(windows), dtype=bool)
            values = rolling_mosaic(samples, windows, cold, np.arange(len(windows) + 1), medians, tau)[:, NET]
        out[:, q] = values.max(axis=1)
    return out[:, quarter], whole[quarter]
