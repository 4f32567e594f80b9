"""Made-up day-ahead forecasts, whose errors last for hours and whose size follows the season."""

import numpy as np
import pandas as pd

from rampwatch.engine.clock import trade_day_and_hour
from rampwatch.engine.methods.day_ahead import Hours
from tests.support import PACIFIC
from tests.zones import rows


def hourly(first="2024-10-01", end="2025-04-01", clock=PACIFIC):
    return pd.date_range(first, end, freq="h", tz=clock, inclusive="left").tz_convert("UTC")


def series(times, seed=0, level=2000.0, error=40.0):
    """A forecast and its actual."""
    random, step = np.random.default_rng(seed), np.arange(len(times))

    def lasting(hours):
        return np.convolve(random.standard_normal(len(times) + hours - 1), np.ones(hours), "valid") / hours**0.5

    forecast = level * (1 + 0.2 * np.sin(step * np.pi / 12) + 0.05 * lasting(48))
    return forecast, forecast + error * (1 + 0.5 * np.sin(step * np.pi / 4380)) * lasting(8)


def area(code, times, component="net_load", zone=None, **options):
    return rows(zone or code, component, *series(times, **options), times, area=code)


def as_hours(times, **components):
    """From a forecast and an actual for each of `load`, `wind` and `solar`."""
    mw = np.zeros((2, 4, len(times)))
    for name, pair in components.items():
        mw[:, {"load": 0, "wind": 1, "solar": 3}[name]] = pair
    return Hours(*trade_day_and_hour(times, PACIFIC), *mw)
