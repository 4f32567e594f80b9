"""Simulated gas and power prices for CISO.

Power is gas times a heat rate that climbs with net load. Spring middays go negative, tight hours spike, and
each summer's hottest days bring a heat wave. All the figures are round and plausible, not records.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Days, Floats
from rampwatch.engine.clock import PACIFIC, trade_day_and_hour
from rampwatch.engine.demo import weather
from rampwatch.engine.demo.builder import Part, generator
from rampwatch.engine.demo.forecasts import FORECASTS_PART, simulate
from rampwatch.engine.methods.net_load import net_load
from rampwatch.engine.progress import Progress
from rampwatch.engine.store.partitions import Piece, pieces_of
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.prices import GAS_PRICES, LOAD_POINTS, PRICES

_PREMIUMS = {"PG&E Citygate": 1.08, "SoCal Citygate": 0.95}
_FLOOR, _SOFT_CAP, _HARD_CAP = -150.0, 1000.0, 2000.0
_HEAT_WAVE_DAYS = 3.0


def _heat_waves(days: Days, daily_peak_mw: Floats) -> Floats:
    """From 0 to 1 for each day, around the week of highest net load in each year from July."""
    weekly = pd.Series(daily_peak_mw).rolling(7, center=True).mean()
    hottest = weekly.groupby((days.astype("datetime64[M]").astype(int) - 6) // 12).idxmax().to_numpy()
    return np.exp(-(((np.arange(len(days))[:, None] - hottest) / _HEAT_WAVE_DAYS) ** 2)).max(axis=1)


def _gas(days: Days, heat: Floats) -> dict[str, Floats]:
    def drift(name: str, memory_days: float) -> Floats:
        return weather.persistent(generator("gas", name).standard_normal(len(days)), memory_days)

    winter = np.cos((days.astype(int) - 10) * 2 * np.pi / 365.25)
    level = 4.2 * np.exp(0.22 * winter + 0.22 * drift("west", 25) + 0.45 * heat)
    # Friday's trade covers Saturday to Monday.
    traded = np.maximum.accumulate(np.where(np.is_busday(days, weekmask="0111110"), np.arange(len(days)), 0))
    return {
        hub: (premium * level * np.exp(0.06 * drift(hub, 6)))[traded].round(2) for hub, premium in _PREMIUMS.items()
    }


def _power(gas: Floats, net_load_mw: Floats, heat: Floats) -> Floats:
    random, count = generator("power price"), len(gas)
    tightness = (net_load_mw - net_load_mw.mean()) / net_load_mw.std()
    heat_rate = 8.5 + 1.7 * tightness + 0.5 * np.maximum(tightness, 0) ** 3
    noise = np.exp(0.13 * weather.persistent(random.standard_normal(count), 10))
    surplus = 55 * weather.logistic(-5 * (tightness + 1.75))
    price = (gas * heat_rate + 8 - surplus) * noise

    stress = heat * weather.logistic(4 * (tightness - 2))
    spikes = random.random(count) < 0.001 + 0.02 * weather.logistic(3 * (tightness - 1.5)) + 0.5 * stress
    price += 450 * stress**2 + spikes * random.lognormal(5, 0.8, count) * (1 + 6 * stress)
    return np.clip(price, _FLOOR, np.where(heat > 0.3, _HARD_CAP, _SOFT_CAP))


def _build(data: Snapshot, progress: Progress) -> Iterator[Piece]:
    progress("Simulating prices", 0)
    starts = weather.times()[::3]
    days, first, day_of_row = np.unique(trade_day_and_hour(starts, PACIFIC)[0], return_index=True, return_inverse=True)
    net_load_mw = net_load(simulate("CISO").fmm)
    heat = _heat_waves(days, np.maximum.reduceat(net_load_mw, first))

    gas = _gas(days, heat)
    for hub, prices in gas.items():
        yield from pieces_of(GAS_PRICES, pd.DataFrame({"hub": hub, "day": days, "price_usd_per_mmbtu": prices}))

    system = _power(np.mean(list(gas.values()), axis=0)[day_of_row], net_load_mw, heat[day_of_row])
    for node in LOAD_POINTS:
        congestion = 1.5 * weather.persistent(generator("congestion", node).standard_normal(len(starts)), 16)
        rows = {"node": node, "interval_start": starts, "price_usd_per_mwh": (system + congestion).round(2)}
        yield from pieces_of(PRICES, pd.DataFrame(rows))


PRICES_PART = Part("prices", 1, (PRICES, GAS_PRICES), _build, after=(FORECASTS_PART,))
