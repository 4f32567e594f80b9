"""The simulated West's weather and the load, solar and wind shapes that follow from it.

The areas' sizes and places in `simulated-areas.csv` are round, plausible figures, not records.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from rampwatch.engine import reference
from rampwatch.engine.arrays import Floats
from rampwatch.engine.clock import PACIFIC, interval_starts, is_weekend, trade_day_and_hour
from rampwatch.engine.demo.builder import MONTHS, generator
from rampwatch.engine.epoch import DAY_US

_REGIONS = ((47.0, -122.0), (44.5, -112.0), (37.0, -120.0), (34.0, -112.0), (34.0, -106.5))


@dataclass(frozen=True)
class Profile:
    area: str
    latitude: float
    longitude: float
    mean_load_mw: float
    winter_peaking: bool
    solar_mw: float
    wind_mw: float


@cache
def profiles() -> dict[str, Profile]:
    return {row["area"]: Profile(**row) for row in reference.read_csv("simulated-areas.csv").to_dict("records")}


@cache
def times() -> pd.DatetimeIndex:
    """Every 5-minute interval of the simulation, in UTC."""
    return interval_starts(MONTHS, PACIFIC, 5)


def persistent(shocks: Floats, memory_steps: float) -> Floats:
    """Unit-variance shocks smoothed into a unit-variance process that forgets over `memory_steps`."""
    keep = np.exp(-1 / memory_steps)
    smoothed = pd.Series(np.r_[0, shocks]).ewm(alpha=1 - keep, adjust=False).mean().to_numpy()[1:]
    return smoothed * np.sqrt((1 + keep) / (1 - keep))


def logistic(values: Floats) -> Floats:
    return 1 / (1 + np.exp(-values))


def shocks(profile: Profile, name: str, count: int, shared: float) -> Floats:
    """Standard normal noise, of whose variance the share `shared` is common to nearby areas."""
    distance = np.hypot(*(np.array(_REGIONS) - (profile.latitude, profile.longitude)).T)
    weights = np.exp(-distance / 3)
    regional = np.einsum("r,rt->t", weights / np.linalg.norm(weights), _regional(name, count))
    return np.sqrt(shared) * regional + np.sqrt(1 - shared) * generator(name, profile.area).standard_normal(count)


def weather(profile: Profile, name: str, memory_hours: float) -> Floats:
    """A slow standard normal process at every 5-minute step, with no jumps."""
    knots = np.arange(0, len(times()) + 72, 72)
    values = persistent(shocks(profile, name, len(knots), 0.8), memory_hours / 6)
    return np.interp(np.arange(len(times())), knots, values)


def shapes(profile: Profile) -> Floats:
    """Expected load, solar and wind in MW, as [component, step]."""
    days, season, workday = _calendar()
    hour = (days[:288] % 1 * 24 + profile.longitude / 15) % 24  # Solar time, which repeats each day.

    def bump(centre: float, width: float) -> Floats:
        return np.resize(np.exp((np.cos((hour - centre) * np.pi / 12) - 1) * (3.8 / width) ** 2), len(days))

    warmth = season + 0.22 * weather(profile, "temperature", 96)
    cooling = np.maximum(warmth, 0) ** 1.5 * (0.25 if profile.winter_peaking else 1.0)
    heating = np.maximum(-warmth, 0) * (1.0 if profile.winter_peaking else 0.2)
    load = 1 + (0.1 * bump(7.5, 1.8) + 0.2 * bump(18.5, 2.6) + 0.1 * bump(12, 4)) * (0.8 + 0.2 * workday)
    load += 0.04 * workday + cooling * (0.18 + 0.5 * bump(16, 3.6)) + heating * (0.24 + 0.12 * bump(7, 2.2))

    declination, latitude = (
        np.radians(-23.44) * np.cos((days + 10) * 2 * np.pi / 365.25),
        np.radians(profile.latitude),
    )
    turn = np.resize(np.cos((hour - 12) * np.pi / 12), len(days))
    height = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * turn
    solar = 0.9 * np.tanh(2.6 * np.maximum(height, 0)) * clearness(profile)
    wind = 0.9 * logistic(1.3 * weather(profile, "wind", 20) - 0.9 + 0.5 * bump(21, 4))
    return np.stack([profile.mean_load_mw * load / load.mean(), profile.solar_mw * solar, profile.wind_mw * wind])


def clearness(profile: Profile) -> Floats:
    """The share of clear-sky solar output that the clouds leave."""
    return 1 - 0.65 * logistic(1.6 * weather(profile, "cloud", 24) - 1.8 - 0.8 * _calendar()[1])


@cache
def _calendar() -> tuple[Floats, Floats, Floats]:
    """Days since 1970, the season from -1 (winter) to 1, and a workday factor that turns over gradually."""
    days = times().asi8 / DAY_US
    workday = ~is_weekend(trade_day_and_hour(times(), PACIFIC)[0], holidays=True)
    return days, np.cos((days - 208) * 2 * np.pi / 365.25), np.convolve(workday, np.full(36, 1 / 36))[: len(days)]


@lru_cache(maxsize=16)
def _regional(name: str, count: int) -> Floats:
    return generator(name).standard_normal((len(_REGIONS), count))
