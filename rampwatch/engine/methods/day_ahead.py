"""Day-ahead uncertainty requirements: the real-time methods on hourly errors, and NYISO's formula.

We have not seen the sample and thresholds of CAISO's imbalance reserve, so ours are assumed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import YEAR, Bools, Days, Floats, Ints
from rampwatch.engine.methods import reserves, uncertainty
from rampwatch.engine.methods.samples import Intervals, RuleSet

COMPONENTS = ("net_load", "land_wind", "offshore_wind", "solar")
SAMPLE_DAYS = 180
UNFINISHED_DAYS = 1
"""The day before the trade day is not over when the market runs."""
NYISO_FEWEST_HOURS = 30

_SIGNS = np.array([1.0, -1.0, -1.0, -1.0])[:, None]
_RULES = RuleSet("day-ahead", date.min, SAMPLE_DAYS, SAMPLE_DAYS, 0, "none", "none", unfinished_days=UNFINISHED_DAYS)
_QUARTILES = reserves.Bins((25, 50, 75))


@dataclass(frozen=True)
class Hours:
    """An unbroken run of hours. MW are [component, hour]: NaN where missing, and 0 before a component starts."""

    day: Days
    hour_ending: Ints
    forecast_mw: Floats
    actual_mw: Floats

    @cached_property
    def errors_mw(self) -> Floats:
        """Each component's error, signed as it moves net load."""
        return np.asarray(_SIGNS * (self.actual_mw - self.forecast_mw))

    @cached_property
    def error_mw(self) -> Floats:
        return np.asarray(self.errors_mw.sum(axis=0))

    @property
    def net_forecast_mw(self) -> Floats:
        return np.asarray((_SIGNS * self.forecast_mw).sum(axis=0))

    @property
    def has_forecast(self) -> Bools:
        return np.isfinite(self.net_forecast_mw)

    @staticmethod
    def by_kind(mw: Floats) -> Floats:
        """The four components regrouped as load, solar and wind, which the real-time methods take."""
        return np.stack([mw[0], mw[3], mw[1] + mw[2]])

    def without(self, set_aside: Bools) -> "Hours":
        """A copy in which the `set_aside` hours have no actual, and so no error. They keep their forecast."""
        return replace(self, actual_mw=np.where(set_aside, np.nan, self.actual_mw))


def pool(members: Sequence[Hours]) -> Hours:
    """A group of areas, which have the same hours, summed into one. An hour is missing if any member lacks it."""
    return replace(
        members[0],
        forecast_mw=np.sum([member.forecast_mw for member in members], axis=0),
        actual_mw=np.sum([member.actual_mw for member in members], axis=0),
    )


def histogram_and_mosaic(hours: Hours, wanted: Bools, coverage_pct: float = 95) -> pd.DataFrame:
    """A row for each wanted hour, as `uncertainty.requirements` gives it."""
    forecast_mw = hours.by_kind(hours.forecast_mw)
    intervals = Intervals(
        hours.day, hours.hour_ending, forecast_mw, hours.by_kind(hours.actual_mw)[:, None], forecast_mw
    )
    rows = uncertainty.requirements(intervals, wanted, _RULES, _RULES, coverage_pct)
    floored = ["histogram_up_mw", "histogram_down_mw"]
    rows[floored] = rows[floored].clip(lower=uncertainty.FLOOR_MW)
    return rows


def nyiso(hours: Hours, wanted: Bools, coverage_pct: float = 95) -> Floats:
    """NYISO's composite requirement in MW as [direction, hour], from the calendar year before. NaN without that year.

    NYISO buys upward reserve only. For comparison, it is set at the other methods' percentile, and mirrored downward.

    Source: NYISO, uncertainty reserves, appendix, "Composite DAM Uncertainty Reserve Requirement Calculation".
    """
    out = np.full((2, len(hours.day)), np.nan)
    years = hours.day.astype("datetime64[Y]")
    for year in np.unique(years[wanted]):
        now, prior = wanted & (years == year), (years == year - YEAR) & np.isfinite(hours.error_mw)
        if not prior.any():
            continue
        # Solar is reported negative at night, which is no output at risk.
        forecast_mw = np.where(_SIGNS < 0, np.maximum(hours.forecast_mw[:, now], 0), hours.forecast_mw[:, now])
        moments = []
        for c, component_mw in enumerate(forecast_mw):
            bins = _QUARTILES if c else reserves.Bins()
            statistics = reserves.bin_statistics(hours.forecast_mw[c, prior], hours.errors_mw[c, prior], bins)
            moments.append(statistics.look_up(component_mw, NYISO_FEWEST_HOURS))
        mean_pct, std_pct = np.stack(moments, axis=1)
        for d, sign in enumerate((1, -1)):
            parts_mw = reserves.contributions_mw(forecast_mw, sign * mean_pct, std_pct, 50 + coverage_pct / 2)
            out[d, now] = parts_mw.sum(axis=0)
    return out


def caused_mw(errors_mw: Floats, pooled_mw: float) -> Floats:
    """A group's upward requirement split by whose errors, [member, hour], make it up. The parts add up to it.

    A member's part is the error expected of it, by least squares, when the group's equals the requirement.
    """
    centred = errors_mw - errors_mw.mean(axis=1, keepdims=True)
    covariance = centred @ centred.sum(axis=0)
    shares = covariance / covariance.sum() if covariance.sum() > 1e-9 else np.full(len(centred), 1 / len(centred))
    return np.asarray(errors_mw.mean(axis=1) + shares * (pooled_mw - errors_mw.sum(axis=0).mean()))
