"""Simulated actuals for a few areas, and for CISO everything else that the flexible capacity study takes.

The load-serving entities, their authorities and the earlier studies are invented.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Floats
from rampwatch.engine.clock import PACIFIC, is_weekend, trade_day_and_hour, wall_clock
from rampwatch.engine.demo import forecasts, weather
from rampwatch.engine.demo.builder import MONTHS, Part, generator
from rampwatch.engine.methods.net_load import net_load
from rampwatch.engine.methods.ramps import RAMP_MINUTES
from rampwatch.engine.months import month_range
from rampwatch.engine.progress import Progress
from rampwatch.engine.store.partitions import Piece, pieces_of
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables import flexibility as tables
from rampwatch.engine.store.tables.net_load import ACTUALS

_AREAS = ("CISO", "AZPS", "NEVP")
_LAST_YEAR = 2029

# Share of today's capacity of the component, and MW added each month once the actuals end.
_FLEET = {
    ("standalone", "solar"): (0.74, 35),
    ("standalone", "solar_thermal"): (0.04, 0),
    ("co_located", "solar"): (0.17, 85),
    ("hybrid", "solar"): (0.05, 25),
    ("dynamic", "solar"): (0, 8),
    ("standalone", "wind"): (0.95, 12),
    ("co_located", "wind"): (0.04, 3),
    ("hybrid", "wind"): (0.01, 2),
    ("dynamic", "wind"): (0, 20),
}
# Authority; shares of peak load, solar and wind; and how much of its load moves to the evening.
_ENTITIES = {
    "Utility A": ("State commission", 41.0, 44.0, 40.0, 0.02),
    "Utility B": ("State commission", 33.0, 35.0, 36.0, 0.0),
    "Community supplier C": ("State commission", 15.0, 14.5, 16.0, 0.05),
    "City utility D": ("City council", 8.0, 6.5, 8.0, -0.03),
    "Water agency E": ("Water board", 3.0, 0.0, 0.0, -0.15),
}


def _build(data: Snapshot, progress: Progress) -> Iterator[Piece]:
    for done, area in enumerate(_AREAS, 1):
        mw = forecasts.simulate(area).rtd
        mw[0] = (mw[0] * (1 + 0.0008 * generator("actual load", area).standard_normal(mw.shape[1]))).round(1)
        yield from pieces_of(ACTUALS, _actuals(area, mw))
        if area == "CISO":
            hourly_mw = mw[0].reshape(-1, 12).mean(axis=1)
            for table, rows in (
                (tables.BUILDOUT, _buildout(weather.profiles()[area])),
                (tables.LOAD_FORECAST, _load_forecast(hourly_mw)),
                (tables.CURTAILMENTS, _curtailments(mw)),
                (tables.RAMP_FORECASTS, _earlier_studies(mw)),
                (tables.ENTITY_SHARES, _shares()),
                (tables.ENTITY_LOADS, _entity_loads(hourly_mw)),
            ):
                yield from pieces_of(table, rows.assign(area=area))
        progress("Simulating actuals", done / len(_AREAS))


def _actuals(area: str, mw: Floats) -> pd.DataFrame:
    """With a few of the faults that real telemetry has, each in mid-afternoon."""
    mw, kept = mw.copy(), np.ones(mw.shape[1], dtype=bool)
    days = generator("faults", area).choice(mw.shape[1] // 288 - 1, (4, 4), replace=False)
    for spike, dropout, frozen, gap in days * 288 + 15 * 12:
        mw[0, spike] = round(0.65 * mw[0, spike], 1)
        mw[1, dropout : dropout + 2] = 0
        mw[2, frozen : frozen + 60] = mw[2, frozen]
        kept[gap : gap + 18] = False
    columns = {"load_mw": mw[0], "solar_mw": mw[1], "wind_mw": mw[2]}
    return pd.DataFrame({"area": area, "interval_start": weather.times(), "interval_minutes": 5, **columns})[kept]


def _buildout(profile: weather.Profile) -> pd.DataFrame:
    months = month_range(MONTHS[0], f"{_LAST_YEAR}-12")
    rows = []
    for (kind, fuel), (share, monthly_mw) in _FLEET.items():
        added_mw = monthly_mw * generator("build-out", kind, fuel).poisson(1, len(months))
        added_mw[: len(MONTHS)] = 0
        capacity_mw = share * (profile.wind_mw if fuel == "wind" else profile.solar_mw) + added_mw.cumsum()
        rows.append(pd.DataFrame({"month": months, "resource_type": kind, "fuel": fuel, "capacity_mw": capacity_mw}))
    return pd.concat(rows)


def _load_forecast(hourly_mw: Floats) -> pd.DataFrame:
    """The first year's smoothed load, growing, with more rooftop solar at noon and more charging at night."""
    starts = pd.date_range("2024-07-01", f"{_LAST_YEAR + 1}-01-02", freq="h", inclusive="left", tz=PACIFIC, unit="us")
    clock = wall_clock(starts, PACIFIC)
    past = wall_clock(weather.times()[::12], PACIFIC)
    by_day = pd.Series(hourly_mw).groupby([past.day_of_year, past.hour]).mean().unstack().to_numpy()
    typical_mw = np.nanmean([np.roll(by_day, days, axis=0) for days in range(-7, 8)], axis=0)
    years, hour = (starts - starts[0]).days.to_numpy() / 365, clock.hour.to_numpy()
    rooftop = np.maximum(np.cos((hour - 12) * np.pi / 11), 0)
    charging = np.exp(-(((hour - 21) / 2.5) ** 2))
    weekend = is_weekend(trade_day_and_hour(starts, PACIFIC)[0], holidays=True)
    warmth = 0.02 * weather.persistent(generator("load forecast").standard_normal(len(starts)), 72)
    factor = 1.02 - 0.05 * weekend + warmth + years * (0.012 - 0.02 * rooftop + 0.008 * charging)
    load_mw = (typical_mw[clock.day_of_year - 1, hour] * factor).round(1)
    rows = pd.DataFrame({"interval_start": starts.tz_convert("UTC"), "forecast_load_mw": load_mw})
    return rows[clock.year <= _LAST_YEAR]


def _curtailments(mw: Floats) -> pd.DataFrame:
    """Output is held back when net load is at its lowest."""
    net_mw = net_load(mw)
    curtailed_mw = (0.4 * (np.quantile(net_mw, 0.15) - net_mw)).round(1)
    return pd.DataFrame({"interval_start": weather.times(), "curtailed_mw": curtailed_mw})[curtailed_mw > 0]


def _earlier_studies(mw: Floats) -> pd.DataFrame:
    """Each forecasts three years, and runs somewhat high, as the real ones did."""
    net_mw, lag = net_load(mw), RAMP_MINUTES // 5
    ramps = pd.Series(net_mw[lag:] - net_mw[:-lag])
    usual_mw = ramps.groupby(wall_clock(weather.times()[:-lag], PACIFIC).month).max().to_numpy()
    rows = []
    for year in (2023, 2024, 2025):
        months = month_range(f"{year}-01", f"{year + 2}-12")
        trend = 1.04 + 0.015 * (year - 2024) + 0.035 * (np.arange(len(months)) // 12 + year - 2024).clip(0)
        ramp_mw = np.tile(usual_mw, 3) * trend * generator("study", str(year)).normal(1, 0.025, len(months))
        rows.append(pd.DataFrame({"month": months, "study": f"{year} study", "forecast_ramp_mw": ramp_mw.round()}))
    return pd.concat(rows)


def _shares() -> pd.DataFrame:
    rows = [(entity, *facts[:4]) for entity, facts in _ENTITIES.items()]
    return pd.DataFrame(rows, columns=["entity", "authority", *tables.SHARES]).assign(month=MONTHS[0])


def _entity_loads(hourly_mw: Floats) -> pd.DataFrame:
    starts = weather.times()[::12]
    evening = np.cos((trade_day_and_hour(starts, PACIFIC)[1] - 21) * np.pi / 12)
    weights = np.array([facts[1] * (1 + facts[4] * evening) for facts in _ENTITIES.values()])
    loads_mw = (hourly_mw * weights / weights.sum(axis=0)).round(1)
    return pd.concat(
        pd.DataFrame({"interval_start": starts, "entity": entity, "metered_load_mw": load_mw})
        for entity, load_mw in zip(_ENTITIES, loads_mw, strict=True)
    )


FLEXIBILITY_PART = Part(
    "flexibility",
    1,
    (
        ACTUALS,
        tables.BUILDOUT,
        tables.LOAD_FORECAST,
        tables.CURTAILMENTS,
        tables.RAMP_FORECASTS,
        tables.ENTITY_SHARES,
        tables.ENTITY_LOADS,
    ),
    _build,
)
