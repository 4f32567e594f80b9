"""Hourly load, actual or forecast, and the hours that rank in each month's top 5%."""

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Floats
from rampwatch.engine.clock import trade_day_and_hour
from rampwatch.engine.methods import assessment
from rampwatch.engine.results.flex.plan import COMPLETE_PCT
from rampwatch.engine.results.flex.readings import fingerprint, hourly_load, reported
from rampwatch.engine.results.flex.settings import READINGS
from rampwatch.engine.results.series import as_times, month_edges, read_series
from rampwatch.engine.results.view import Result, View
from rampwatch.engine.store.tables.flexibility import LOAD_FORECAST
from rampwatch.engine.store.tables.net_load import ACTUALS


def _by_hour(view: View, month: str, load_mw: Floats) -> pd.DataFrame:
    known = ~np.isnan(load_mw)
    hours = trade_day_and_hour(as_times(np.arange(*month_edges(view.zone(), month), 60)), view.zone())[1][known] - 1
    coverage_pct = 100 * known.mean()
    # A few missing hours leave the count alone. Of a month that is largely missing, 5% of what there is counts.
    top = assessment.top_hours(load_mw[known], len(load_mw) if coverage_pct >= COMPLETE_PCT else int(known.sum()))
    readings = np.bincount(hours, minlength=24)
    return pd.DataFrame(
        {
            "area": view.area,
            "month": month,
            "hour_ending": np.arange(1, 25),
            "hours": np.bincount(hours[top], minlength=24),
            "mean_load_mw": np.bincount(hours, load_mw[known], 24) / np.where(readings, readings, np.nan),
            "coverage_pct": coverage_pct,
            "incomplete": coverage_pct < COMPLETE_PCT,
        }
    )


def _actual(view: View) -> pd.DataFrame:
    parts = []
    for month in view.months:
        load_mw, readings = hourly_load(view, month)
        if "load" not in reported(view, [month]):
            load_mw = np.full(len(load_mw), np.nan)
        set_aside = readings.set_aside[0, readings.own].sum()
        parts.append(_by_hour(view, month, load_mw).assign(set_aside=set_aside, interval_minutes=readings.step_minutes))
    return pd.concat(parts, ignore_index=True)


def _forecast(view: View) -> pd.DataFrame:
    (stored,) = read_series(view.data, LOAD_FORECAST, view.area, view.months, ["forecast_load_mw"]).values()
    loads = {month: stored.on_grid("forecast_load_mw", *month_edges(view.zone(), month), 60) for month in view.months}
    return pd.concat(
        [_by_hour(view, month, mw).assign(set_aside=0, interval_minutes=60) for month, mw in loads.items()]
    )


ACTUAL_HOURS = Result("load-hours", "Ranking load hours", fingerprint, _actual, READINGS, covers=(ACTUALS,))
"""24 rows a month: area, month, hour_ending, hours (in the top 5%), mean_load_mw, and the month's coverage_pct,
incomplete, set_aside and interval_minutes."""

FORECAST_HOURS = Result(
    "forecast-load-hours",
    "Ranking forecast load hours",
    lambda view: view.fingerprint(LOAD_FORECAST),
    _forecast,
    covers=(LOAD_FORECAST,),
)
