"""Zonal forecasts whose errors have the statistics of NYISO's slides."""

import numpy as np
import pandas as pd

PRIOR = pd.date_range("2023-12-01T05:00Z", periods=48, freq="h")
NOW = pd.date_range("2024-01-10T05:00Z", periods=2, freq="h")
SLIDES = {"net_load": (-0.01, 1.95), "land_wind": (3, 45), "offshore_wind": (4, 35), "solar": (1, 20)}
FLEET = [
    ("WEST", "net_load", 12_000),
    ("N.Y.C.", "net_load", 6000),
    ("LONGIL", "net_load", 2000),
    ("WEST", "land_wind", 1000),
    ("LONGIL", "offshore_wind", 500),
    ("WEST", "solar", 800),
]


def rows(zone, component, forecast, actual, times, horizon="day_ahead", area="NYIS"):
    labels = {"area": area, "zone": zone, "interval_start": times, "horizon": horizon, "component": component}
    return pd.DataFrame(labels | {"forecast_mw": forecast, "actual_mw": actual})


def fleet(horizon="day_ahead", scale=1.0):
    """Prior-year errors with exactly the slides' means and standard deviations (times `scale`), then two hours."""
    unit = np.resize([1, -1], 48) * (47 / 48) ** 0.5
    parts = []
    for zone, component, mw in FLEET:
        mean, std = SLIDES[component]
        error = (1 if component == "net_load" else -1) * scale * (mean + std * unit) / 100
        parts.append(rows(zone, component, mw, mw * (1 + error), PRIOR, horizon))
        # Real-time requirements must not read the real-time forecast.
        actual = [mw + 400, mw] if component == "net_load" else mw
        parts.append(rows(zone, component, mw if horizon == "day_ahead" else 2 * mw, actual, NOW, horizon))
    return pd.concat(parts, ignore_index=True)
