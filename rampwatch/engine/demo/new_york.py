"""The simulated New York: eleven zones' hourly forecasts, and the actions and shortages that their errors bring.

Sizes are round, plausible figures, not records. The fleet is larger than today's, so that every component shows.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa

from rampwatch.engine import reference
from rampwatch.engine.arrays import Floats
from rampwatch.engine.clock import EASTERN, interval_starts, is_weekend, trade_day_and_hour
from rampwatch.engine.demo.builder import MONTHS, Part, generator
from rampwatch.engine.demo.weather import logistic, persistent
from rampwatch.engine.epoch import DAY_US
from rampwatch.engine.progress import Progress
from rampwatch.engine.store.partitions import Piece, arrow_schema, cut, pieces_of
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.zones import OPERATOR_EVENTS, SHORTAGE_PRICES, ZONE_FORECASTS
from rampwatch.engine.zones import NEW_YORK

# Error size against the day-ahead one, and how many hours an error lasts.
_HORIZONS = {"day_ahead": (1.0, 9.0), "60min": (0.4, 2.0), "30min": (0.28, 1.2)}
_NYCA_30_MINUTE_STEPS = (40, 100, 175, 225, 300, 375, 500, 625, 750)


@cache
def _times() -> pd.DatetimeIndex:
    return interval_starts(MONTHS, EASTERN, 60)


@cache
def _process(name: str, memory_hours: float) -> Floats:
    return persistent(generator(NEW_YORK, name).standard_normal(len(_times())), memory_hours)


def _noise(name: str, zone: str, memory_hours: float) -> Floats:
    """Standard normal, and mostly common to the state."""
    return 0.93 * _process(name, memory_hours) + 0.37 * _process(f"{name} {zone}", memory_hours)


def _miss(component: str, zone: str, horizon: str) -> Floats:
    """Forecasts miss by more in stormy spells, which gives the errors heavier tails than a normal's."""
    size, memory_hours = _HORIZONS[horizon]
    return size * _noise(f"{component} {horizon}", zone, memory_hours) * np.exp(0.25 * _process("storms", 60) - 0.06)


@cache
def _calendar() -> tuple[Floats, Floats, Floats]:
    """Load shape, clear-sky solar shape, and the season from -1 (winter) to 1."""
    days, hour_ending = trade_day_and_hour(_times(), EASTERN)
    day = _times().asi8 / DAY_US
    season = np.cos((day - 205) * 2 * np.pi / 365.25)
    warmth = season + 0.25 * _process("temperature", 96)

    def bump(centre: float, width: float) -> Floats:
        return np.exp((np.cos((hour_ending - centre) * np.pi / 12) - 1) * (3.8 / width) ** 2)

    load = 1 + 0.14 * bump(9, 2.5) + 0.3 * bump(18.5, 3.5) + 0.06 * ~is_weekend(days, holidays=True)
    load += np.maximum(warmth - 0.35, 0) * (0.35 + 0.45 * bump(16, 4)) + 0.22 * np.maximum(-warmth - 0.2, 0)
    declination, latitude = np.radians(-23.44) * np.cos((day + 10) * 2 * np.pi / 365.25), np.radians(42.5)
    turn = np.cos((day % 1 * 24 + 0.5 - 17) * np.pi / 12)
    height = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * turn
    return load / load.mean(), np.tanh(1.8 * np.maximum(height, 0)), season


def _output(component: str, zone: str, horizon: str | None) -> Floats:
    """As a share of the zone's size: the forecast at `horizon`, or with None the actual."""
    load, sun, season = _calendar()
    # The actual is the day-ahead view plus its miss; a later forecast misses the actual by less.
    miss = 0.0 if horizon == "day_ahead" else _miss(component, zone, "day_ahead")
    if horizon not in (None, "day_ahead"):
        miss = miss - _miss(component, zone, str(horizon))
    if component == "net_load":
        return load * (1 + 0.02 * _noise("load", zone, 30)) * (1 + 0.0205 * miss)
    if component == "solar":
        return 0.9 * sun * logistic(1.1 * _noise("cloud", zone, 20) + 0.7 + 0.4 * season + 0.5 * miss)
    typical = -0.4 if component == "offshore_wind" else -1.1
    return 0.92 * logistic(1.15 * _noise(component, zone, 22) + typical - 0.45 * season + 0.45 * miss)


def _zone_rows() -> tuple[pa.Table, Floats]:
    """The table in the order of its key, and the state's day-ahead error of net load less wind."""
    sizes = reference.read_csv("simulated-zones.csv").melt("zone", var_name="component", value_name="size_mw")
    sizes = sizes[sizes["size_mw"] > 0].assign(component=sizes["component"].str.removesuffix("_mw"))
    series = sizes.merge(pd.Series(list(_HORIZONS), name="horizon"), how="cross")
    series = series.sort_values(["zone", "horizon", "component"], ignore_index=True)
    actuals = {(s.zone, s.component): s.size_mw * _output(s.component, s.zone, None) for s in sizes.itertuples()}
    forecast = np.round([s.size_mw * _output(s.component, s.zone, s.horizon) for s in series.itertuples()], 1)
    actual = np.round([actuals[s.zone, s.component] for s in series.itertuples()], 1)
    sign = series["component"].map({"net_load": 1, "solar": 0}).fillna(-1) * (series["horizon"] == "day_ahead")
    repeated = np.tile(np.arange(len(series)), len(_times()))
    columns = [
        pa.repeat(NEW_YORK, len(repeated)),
        pa.array(np.repeat(_times().asi8, len(series))),
        *(pa.array(series[name].tolist()).take(repeated) for name in ("zone", "horizon", "component")),
        pa.array(forecast.T.ravel()),
        pa.array(actual.T.ravel()),
    ]
    rows = pa.table(columns, ZONE_FORECASTS.names).cast(arrow_schema(ZONE_FORECASTS))
    return rows, (sign.to_numpy()[:, None] * (actual - forecast)).sum(axis=0)


def _hours_hit(name: str, error_mw: Floats, expected: int, scale_mw: float) -> np.ndarray:
    """About `expected` hours, the likelier the more the forecast fell short."""
    weight = 1 + (np.maximum(error_mw, 0) / scale_mw) ** 3
    return np.flatnonzero(generator(NEW_YORK, name).random(len(weight)) < expected * weight / weight.sum())


def _operator_events(error_mw: Floats) -> pd.DataFrame:
    parts = []
    for action, expected, scale_mw in (("supplemental_commitment", 70, 300), ("reserve_pickup", 142, 450)):
        hours, random = _hours_hit(action, error_mw, expected, scale_mw), generator(NEW_YORK, action, "details")
        start = _times()[hours] + pd.to_timedelta(random.integers(0, 60, len(hours)), unit="min")
        size_mw = 10.0 * random.integers(10, 70, len(hours))
        parts.append(pd.DataFrame({"area": NEW_YORK, "start": start, "action": action, "size_mw": size_mw}))
    return pd.concat(parts)


def _shortage_prices(error_mw: Floats) -> pd.DataFrame:
    random = generator(NEW_YORK, "shortage details")
    hours = _hours_hit("shortages", error_mw, 260, 400)
    intervals = random.integers(1, 7, len(hours))
    minutes = np.concatenate([5 * np.arange(count) for count in intervals])
    hours = np.repeat(hours, intervals)
    depth = random.exponential(0.8 + np.maximum(error_mw[hours], 0) / 900).astype(int)
    return pd.DataFrame(
        {
            "area": NEW_YORK,
            "interval_start": _times()[hours] + pd.to_timedelta(minutes, unit="min"),
            "region": "NYCA",
            "product": "30min",
            "price_usd_per_mwh": np.take(_NYCA_30_MINUTE_STEPS, depth, mode="clip").astype(float),
        }
    )


def _build(data: Snapshot, progress: Progress) -> Iterator[Piece]:
    progress("Simulating New York", 0)
    rows, error_mw = _zone_rows()
    _process.cache_clear()
    yield from cut(ZONE_FORECASTS, [rows])
    yield from pieces_of(OPERATOR_EVENTS, _operator_events(error_mw))
    yield from pieces_of(SHORTAGE_PRICES, _shortage_prices(error_mw))
    progress("Simulating New York", 1)


NEW_YORK_PART = Part("new-york", 1, (ZONE_FORECASTS, OPERATOR_EVENTS, SHORTAGE_PRICES), _build)
