"""The most that an area's uncertainty requirement can be, and the requirement that the market itself supplies.

The simulation has to know where transfers may be limited, and regressions for two years would take
too long. Mosaic never exceeds its histogram threshold, which needs no regression.
"""

from functools import cache

import numpy as np

from rampwatch.engine.arrays import Floats, Ints
from rampwatch.engine.demo.builder import generator
from rampwatch.engine.demo.forecasts import AreaForecasts
from rampwatch.engine.demo.operators import calendar
from rampwatch.engine.methods.net_load import NET
from rampwatch.engine.methods.samples import Intervals, RuleSet, Samples
from rampwatch.engine.methods.uncertainty import FLOOR_MW, THRESHOLD_QUANTILE, in_force
from rampwatch.engine.results.uncertainty import rule_sets

SUPPLIED_AREA = "PACW"
"""Has the market's own requirement throughout, so that there is one to compare with the engine's."""
SUPPLIED_BEFORE = np.datetime64("2023-09-01")
"""Until then the workspace has too little history for a requirement, so every area has the market's."""

_QUANTILES = (0.975, THRESHOLD_QUANTILE)


def uncertainty_mw(area: str, forecasts: AreaForecasts) -> tuple[Floats, Floats]:
    """[direction, interval]: the market's own requirement (NaN where it gives none), and a bound on the one in use."""
    days, hours = calendar()
    rtd = forecasts.rtd.reshape(3, -1, 3).transpose(0, 2, 1)
    intervals = Intervals(days, hours, forecasts.fmm_advisory, rtd, forecasts.rse)
    histogram, threshold = _percentiles(intervals)

    early = days < SUPPLIED_BEFORE
    supplied = np.full_like(histogram, np.nan)
    # The market had history from before the simulation began. These weeks' own errors stand in for it.
    for hour in range(1, 25):
        sample = early & (hours == hour)
        supplied[:, sample] = np.quantile(intervals.extremes[:, NET, sample], 0.975, axis=1, keepdims=True)
    if area == SUPPLIED_AREA:
        drift = np.repeat(generator("market uncertainty", area).lognormal(-0.05, 0.08, (2, len(days) // 4)), 4, axis=1)
        supplied = np.where(early, supplied, histogram * drift)
    supplied = np.maximum(supplied, FLOOR_MW).round(1)
    return supplied, np.where(np.isnan(supplied), np.maximum(threshold, FLOOR_MW), supplied)


def _percentiles(intervals: Intervals) -> Floats:
    """[quantile, direction, interval], under the rules in force."""
    from rampwatch.engine.methods.mosaic import rolling_percentiles

    out = np.empty((2, len(_QUANTILES), len(intervals.day) // 4))
    for rules, hours in _hours_by_rule_set():
        samples, days = Samples(intervals, rules), intervals.day[4 * hours]
        windows = samples.windows(days, intervals.hour_ending[4 * hours], rules.spans(days))
        out[..., hours] = rolling_percentiles(samples, windows, _QUANTILES, rules.pools_errors)
    return np.repeat(out, 4, axis=2).transpose(1, 0, 2)


@cache
def _hours_by_rule_set() -> list[tuple[RuleSet, Ints]]:
    chosen = in_force(rule_sets(), calendar()[0][::4])
    return [(rule_sets()[k], np.flatnonzero(chosen == k)) for k in np.unique(chosen)]
