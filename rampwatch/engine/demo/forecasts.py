"""Simulated forecasts for the western areas.

Output is a smooth shape plus a persistent deviation. A forecast knows the shape and the deviation at
the time it is made, so its error grows with lead time.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from rampwatch.engine import reference
from rampwatch.engine.arrays import Floats
from rampwatch.engine.clock import PACIFIC, trade_day_and_hour
from rampwatch.engine.demo import rows, weather
from rampwatch.engine.demo.builder import Part, generator
from rampwatch.engine.methods.net_load import net_load
from rampwatch.engine.progress import Progress
from rampwatch.engine.store.partitions import Piece
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.threads import in_threads

_MEMORY_STEPS, _SMOOTHING_STEPS = 24, 2
_MARKETS = ("fmm", "fmm_advisory", "rse", "rtd")
_COLUMNS = ("load_mw", "solar_mw", "wind_mw")


@dataclass(frozen=True)
class AreaForecasts:
    """MW as [component, interval], 0 for a component that the area lacks."""

    rtd: Floats
    fmm: Floats
    fmm_advisory: Floats
    rse: Floats


def simulate(area: str) -> AreaForecasts:
    profile = weather.profiles()[area]
    shape = weather.shapes(profile)
    wind_share = shape[2] / max(profile.wind_mw, 1)
    cloudiness = 1.02 - weather.clearness(profile)
    # Errors are large where there is much output to lose, which gives mosaic something to find.
    size = np.stack(
        [
            0.01 * shape[0] ** 3 / max(profile.mean_load_mw, 1) ** 2,
            0.28 * shape[1] * cloudiness,
            0.25 * shape[2] * (1 - wind_share),
        ]
    )
    deviation = np.stack(
        [_deviation(profile, name) if size[c].any() else size[c] for c, name in enumerate(("load", "solar", "wind"))]
    )
    intervals = np.arange(shape.shape[1] // 3)
    leads = {"fmm": 5, "fmm_advisory": 9, "rse": 9 + 3 * (intervals % 4)}
    expected = {market: _quarter_hours(size) * _foreseen(deviation, lead) for market, lead in leads.items()}
    scale, bias = _calibrate(area, net_load(size * deviation), net_load(expected["fmm_advisory"]), size.sum(0))
    # The bias sits in load, or in wind where there is no load, and grows with the errors.
    offset = np.zeros((3, len(intervals)))
    offset[0 if profile.mean_load_mw else 2] = (-1 if profile.mean_load_mw else 1) * bias * _quarter_hours(size).sum(0)
    ceiling = np.array([[np.inf], [profile.solar_mw], [profile.wind_mw]])

    def physical(values: Floats) -> Floats:
        return np.clip(values, 0, ceiling).round(1)

    return AreaForecasts(
        rtd=physical(shape + scale * size * deviation),
        **{market: physical(_quarter_hours(shape) + scale * e + offset) for market, e in expected.items()},
    )


def _deviation(profile: weather.Profile, name: str) -> Floats:
    """Persistent, shared with neighbours, and heavy-tailed through calm and stormy spells and rare jumps."""
    count = len(weather.times())
    volatility = np.exp(0.25 * weather.weather(profile, f"{name} volatility", 12))
    jumps = 1 + 4 * (generator(name, "jumps", profile.area).random(count) < 0.01)
    shocks = weather.shocks(profile, f"{name} error", count, 0.35) * volatility * jumps
    return weather.persistent(weather.persistent(shocks, _SMOOTHING_STEPS), _MEMORY_STEPS)


def _quarter_hours(values: Floats) -> Floats:
    return (values[..., 0::3] + values[..., 1::3] + values[..., 2::3]) / 3


def _foreseen(deviation: Floats, lead_steps: int | np.ndarray) -> Floats:
    """The deviation expected in each 15-minute interval, from `lead_steps` before its start."""
    known = np.maximum(np.arange(0, deviation.shape[1], 3) - lead_steps, 0)
    return deviation[:, known] * np.exp(-(lead_steps + 1) / _MEMORY_STEPS)


def _calibrate(area: str, realised: Floats, foreseen: Floats, size: Floats) -> tuple[float, float]:
    """Scale and bias that bring the histogram requirement near that of DMM's Q2 2025 report, Table 5.1."""
    target = reference.read_csv("published/dmm-2025-table-5-1.csv").set_index("area").loc[area]
    days, hours = trade_day_and_hour(weather.times()[::3], PACIFIC)
    # The months that a second quarter's samples draw on.
    sampled = days.astype("datetime64[M]").astype(int) % 12 < 9
    errors = realised.reshape(-1, 3) - foreseen[:, None]
    low, high = (
        np.mean([np.quantile(extremes[sampled & (hours == hour)], quantile) for hour in range(1, 25)])
        for extremes, quantile in ((errors.min(1), 0.025), (errors.max(1), 0.975))
    )
    scale = (target["histogram_up_mw"] + target["histogram_down_mw"]) / (high - low)
    return scale, (target["histogram_up_mw"] - scale * high) / size.mean()


def stored(data: Snapshot, area: str) -> AreaForecasts:
    """The forecasts read back, which is quicker than simulating them. Without `fmm`, the advisory one stands in."""
    files = [pq.ParquetFile(path, read_dictionary=["market"]) for path in data.files(FORECASTS, [area]).paths]
    table = pa.concat_tables(file.read(["market", *_COLUMNS], use_threads=False) for file in files)
    values = np.stack([table[column].fill_null(0).to_numpy() for column in _COLUMNS])
    labels = table["market"].combine_chunks()
    codes, names = labels.indices.to_numpy(), labels.dictionary.to_pylist()
    markets = {name: values.take(np.flatnonzero(codes == code), axis=1) for code, name in enumerate(names)}
    return AreaForecasts(**{"fmm": markets["fmm_advisory"], **markets})


def _pieces(area: str) -> list[Piece]:
    forecasts, profile = simulate(area), weather.profiles()[area]
    present = [c for c, size in enumerate((profile.mean_load_mw, profile.solar_mw, profile.wind_mw)) if size]
    # Only the price cap study reads the binding 15-minute forecast, and only CISO's.
    markets = [m for m in _MARKETS if m != "fmm" or area == "CISO"]
    return rows.pieces(FORECASTS, area, {m: {_COLUMNS[c]: getattr(forecasts, m)[c] for c in present} for m in markets})


def _build(data: Snapshot, progress: Progress) -> Iterator[Piece]:
    areas = list(weather.profiles())
    for done, pieces in enumerate(in_threads(_pieces, areas), 1):
        yield from pieces
        progress("Simulating forecasts", done / len(areas))


FORECASTS_PART = Part("forecasts", 2, (FORECASTS,), _build)
