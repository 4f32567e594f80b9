"""Tests of the mosaic's regressions, on the samples that set a month's last requirements."""

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Floats
from rampwatch.engine.methods.inference import Significance, significance
from rampwatch.engine.methods.net_load import COMPONENTS, DIRECTIONS, NET
from rampwatch.engine.methods.quantile import fit
from rampwatch.engine.methods.samples import Intervals, RuleSet
from rampwatch.engine.methods.uncertainty import MIN_DAYS, MIN_WEEKEND_DAYS
from rampwatch.engine.months import in_months
from rampwatch.engine.results import uncertainty
from rampwatch.engine.results.view import Result, View
from rampwatch.engine.settings import choice
from rampwatch.engine.store.tables.net_load import FORECASTS

REGRESSION = choice(
    "mosaic_regression",
    "Regression",
    {"final": "final (net load)", **{name: name for name in COMPONENTS}},
    "The final regression on the mosaic variable, or one of the three that feed it.",
    selects=True,
)
SETTINGS = (*uncertainty.SETTINGS, REGRESSION)

_TYPES = {"area": "str", "month": "str", "trade_day": "str", "direction": "str", "hour_ending": int, "sample_days": int}


def _test(forecast: Floats, extremes: Floats, day: np.ndarray, tau: float, regression: str) -> Significance:
    if regression in COMPONENTS:
        c = COMPONENTS.index(regression)
        return significance(forecast[c], extremes[c], day, tau)
    fitted = [fit(x, y, tau, quadratic=True).predict(x) for x, y in zip(forecast, extremes[:NET], strict=True)]
    return significance(np.sum(fitted, axis=0), extremes[NET], day, tau, sources=forecast)


def _by_hour(view: View, intervals: Intervals, trade_day: np.ndarray, rules: RuleSet) -> list[dict[str, object]]:
    (a, b, c, d), (weekend,) = rules.spans(trade_day)[0], rules.weekend(trade_day)
    days = intervals.day
    in_sample = ((days >= a) & (days < b) | (days >= c) & (days < d)) & (rules.weekend(days) == weekend)
    in_sample &= np.isfinite(intervals.extremes[0, NET])
    tau = 0.5 + view[uncertainty.TARGET] / 200
    found = []
    for hour in range(1, 25):
        rows = np.flatnonzero(in_sample & (intervals.hour_ending == hour))
        if (sample_days := len(np.unique(days[rows]))) < (MIN_WEEKEND_DAYS if weekend else MIN_DAYS):
            continue
        for direction, extremes in zip(DIRECTIONS, intervals.extremes[..., rows], strict=True):
            tests = _test(intervals.advisory[:, rows], extremes, days[rows].astype(np.int64), tau, view[REGRESSION])
            found.append({"direction": direction, "hour_ending": hour, "sample_days": sample_days, **tests._asdict()})
    return found


def _compute(view: View) -> pd.DataFrame:
    forecasts = uncertainty.read_forecasts(view, uncertainty.months_read(view))
    rows = []
    for month in view.months:
        days = forecasts.intervals.day[forecasts.has_current]
        days = days[in_months(days, [month])]
        for _, rules, _ in uncertainty.by_rule_set(days[-1:], view[uncertainty.RULES]):
            # Where day types apply, a weekday has the larger sample.
            weekdays = days[~rules.weekend(days)]
            trade_day = (weekdays if len(weekdays) else days)[-1:]
            place = {"area": view.area, "month": month, "trade_day": str(trade_day[0])}
            rows += [place | row for row in _by_hour(view, forecasts.intervals, trade_day, rules)]
    types = _TYPES | dict.fromkeys(Significance._fields, float)
    return pd.DataFrame(rows, columns=list(types)).astype(types)


SIGNIFICANCE = Result(
    "mosaic-significance",
    "Testing the mosaic's regressions",
    uncertainty.REQUIREMENTS.inputs,
    _compute,
    SETTINGS,
    covers=(FORECASTS,),
)
"""A row per direction and hour with a sample: area, month, trade_day, sample_days and the fields of `Significance`."""
