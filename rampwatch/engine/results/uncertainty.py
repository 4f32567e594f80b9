"""Uncertainty requirements and realised errors for each 15-minute interval."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from rampwatch.engine import reference
from rampwatch.engine.arrays import Bools, Floats
from rampwatch.engine.clock import interval_starts, trade_day_and_hour
from rampwatch.engine.methods import uncertainty
from rampwatch.engine.methods.net_load import DIRECTIONS, net_load
from rampwatch.engine.methods.samples import Intervals, RuleSet
from rampwatch.engine.months import days_of, in_months, month_of
from rampwatch.engine.results.forecast_grid import COLUMNS, on_grid
from rampwatch.engine.results.reported import first_days
from rampwatch.engine.results.series import day_column, month_column
from rampwatch.engine.results.view import Result, View
from rampwatch.engine.settings import choice, number, switch
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.net_load import FORECASTS

_TYPES = (
    {"interval_start": "TIMESTAMPTZ"}
    | {f"{name}_{way}_mw": "DOUBLE" for name in ("applied", "histogram", "mosaic") for way in DIRECTIONS}
    | {"assumed": "BOOLEAN"}
    | {f"error_{step}_mw": "DOUBLE" for step in (1, 2, 3)}
)


@cache
def rule_sets() -> tuple[RuleSet, ...]:
    return tuple(RuleSet(name, **rules) for name, rules in reference.read_toml("uncertainty-rules.toml").items())


RULES = choice(
    "rules",
    "Uncertainty rules",
    {"in-force": "in force on each day"} | {rules.name: rules.name for rules in rule_sets()},
    "The dated rule set that defines samples and thresholds.",
)
TARGET = number(
    "target_pct",
    "Target coverage (%)",
    95,
    "The share of errors that the requirement aims to cover.",
    low=50,
    high=99.8,
)
TRAINING = choice(
    "training",
    "Trained on",
    {"fmm_advisory": "advisory forecasts", "rse": "the evaluation's forecasts"},
    "The forecast whose past errors form the samples. The market uses the advisory one.",
)
STAND_IN = switch(
    "fmm_stand_in",
    "Binding forecast stands in",
    False,
    "Use the binding 15-minute forecast where the advisory one is missing. This understates uncertainty.",
)
HISTOGRAM_ERRORS = choice(
    "histogram_errors",
    "Histogram errors",
    {"one-sided": "one-sided", "pooled": "pooled"},
    "What the 180-day histogram and the percentile thresholds rank: each interval's furthest error on their own "
    "side, as DMM does, or its smallest and largest error together. The histogram rules always pool them.",
)
SETTINGS = (RULES, TARGET, TRAINING, STAND_IN, HISTOGRAM_ERRORS)


@dataclass(frozen=True)
class Forecasts:
    """One area's forecasts on an unbroken grid of 15-minute intervals."""

    starts: pd.DatetimeIndex
    intervals: Intervals
    has_current: np.ndarray
    from_rse: np.ndarray
    """Where the current forecast is the evaluation's. In an interval without one, it is the advisory one."""


def read_forecasts(view: View, months: Sequence[str]) -> Forecasts:
    """The grid runs from the first to the last of `months`, and only those are read."""
    zone = view.zone()
    starts = interval_starts(months, zone, 15)
    days, hours = trade_day_and_hour(starts, zone)
    begun = first_days(view.data, FORECASTS, view.area, months)
    absent = np.array([days < np.datetime64(begun.get(column, date.max)) for column in COLUMNS])
    absent &= ~absent.all(axis=0)  # Rows without any component are gaps.

    def market(name: str) -> tuple[Floats, Bools]:
        """Values as [component, 5-minute step, interval], and the intervals that have a row."""
        values, present = on_grid(view, months, name)
        values[absent[:, None] & present] = 0
        return values, np.asarray(present.any(axis=0))

    (advisory, has_advisory), (rse, from_rse) = market("fmm_advisory"), market("rse")
    if view[STAND_IN]:
        binding, has_binding = market("fmm")
        advisory, has_advisory = np.where(np.isnan(advisory), binding, advisory), has_advisory | has_binding
    training = rse if view[TRAINING] == "rse" else advisory
    intervals = Intervals(days, hours, training[:, 0], market("rtd")[0], np.where(from_rse, rse[:, 0], advisory[:, 0]))
    return Forecasts(starts, intervals, from_rse | has_advisory, from_rse)


@lru_cache(maxsize=2048)
def days_read(month: str, rules_name: str) -> tuple[date, ...]:
    """The trade days on which a month's requirements depend, its own included."""
    days = days_of([month])
    read = [days]
    for rules, mosaic_rules, applies in by_rule_set(days, rules_name):
        read += [uncertainty.days_read(days[applies], r) for r in (rules, mosaic_rules)]
    return tuple(np.unique(np.concatenate(read)).tolist())


def months_read(view: View) -> list[str]:
    rules = view[RULES]
    return sorted(set(map(month_of, {day for month in view.months for day in days_read(month, rules)})))


def fingerprint(data: Snapshot, areas: Sequence[str], month: str, rules_name: str) -> object:
    """Changes with anything that a month's requirements read of these areas' forecasts."""
    days = days_read(month, rules_name)
    months = [month_of(days[0]), month]
    return data.fingerprint_days(FORECASTS, areas, days), [first_days(data, FORECASTS, a, months) for a in areas]


def by_rule_set(days: np.ndarray, rules_name: str) -> list[tuple[RuleSet, RuleSet, np.ndarray]]:
    """Each rule set that applies to some of `days`, the set for its mosaic, and where it applies."""
    sets = rule_sets()
    names = [rules.name for rules in sets]
    chosen = np.full(len(days), names.index(rules_name)) if rules_name in names else uncertainty.in_force(sets, days)
    return [(sets[k], uncertainty.mosaic_rules_for(sets, sets[k]), chosen == k) for k in np.unique(chosen)]


def requirements(view: View, intervals: Intervals, wanted: Bools) -> pd.DataFrame:
    """A row for each wanted interval, in order and indexed by its position, under the rules of its day."""
    frames: list[pd.DataFrame] = []
    for rules, mosaic_rules, applies in by_rule_set(intervals.day, view[RULES]):
        if view[HISTOGRAM_ERRORS] == "pooled":
            rules, mosaic_rules = replace(rules, pools_errors=True), replace(mosaic_rules, pools_errors=True)
        if (wanted & applies).any() or not (frames or wanted.any()):  # With nothing wanted, the columns alone.
            frame = uncertainty.requirements(intervals, wanted & applies, rules, mosaic_rules, view[TARGET])
            frames.append(frame.assign(rules=rules.name, by_mosaic=rules == mosaic_rules))
    return pd.concat(frames).sort_index()


def _inputs(view: View) -> object:
    return fingerprint(view.data, view.areas, view.month, view[RULES])


def _assumed(view: View, forecasts: Forecasts) -> Bools:
    """Where an advisory forecast stands in among the evaluation's, or a sample predates one of the components."""
    days, found = forecasts.intervals.day, np.zeros(len(forecasts.starts), dtype=bool)
    begun = first_days(view.data, FORECASTS, view.area, months_read(view))
    for month in view.months:
        own = in_months(days, [month])
        if forecasts.from_rse[own].any():
            found |= own & ~forecasts.from_rse
        for start in begun.values():
            if start > days_read(month, view[RULES])[0]:
                found |= own & (days >= np.datetime64(start))
    return found


def _compute(view: View) -> pd.DataFrame:
    forecasts = read_forecasts(view, months_read(view))
    intervals = forecasts.intervals
    asked = in_months(intervals.day, view.months)
    frame = requirements(view, intervals, asked & forecasts.has_current).drop(columns="by_mosaic")
    rows = frame.index.to_numpy()
    errors = net_load(intervals.rtd[..., rows]) - net_load(intervals.current[:, rows])
    return frame.reset_index(drop=True).assign(
        area=view.area,
        interval_start=forecasts.starts[rows],
        month=month_column(intervals.day[rows]),
        trade_day=day_column(intervals.day[rows]),
        hour_ending=intervals.hour_ending[rows],
        from_rse=forecasts.from_rse[rows],
        assumed=_assumed(view, forecasts)[rows] | ~frame["whole_sample"].to_numpy(),
        **{f"error_{step + 1}_mw": errors[step] for step in range(3)},
    )


REQUIREMENTS = Result(
    "uncertainty",
    "Computing uncertainty requirements",
    _inputs,
    _compute,
    SETTINGS,
    covers=(FORECASTS,),
    types=_TYPES,
)
"""A row per interval with a current forecast.

Columns: area, interval_start, month, trade_day, hour_ending, rules, from_rse, sample_days, full_sample_days,
error_1_mw to error_3_mw, limit_up, limit_down, and NAME_up_mw and NAME_down_mw for histogram, mosaic, applied
(the one in force), regression, histogram_threshold, seasonal_threshold, load, solar and wind.
`whole_sample` is false where a sample lacks an interval. `assumed` is true there, and wherever else something stands
in for missing data.
"""
