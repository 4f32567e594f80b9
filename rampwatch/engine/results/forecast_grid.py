"""An area's stored forecasts, laid on a grid of 15-minute intervals."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from rampwatch.engine.arrays import Bools, Floats
from rampwatch.engine.epoch import MINUTE_US
from rampwatch.engine.methods.net_load import COMPONENTS
from rampwatch.engine.results.series import month_edges
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.net_load import FORECASTS

COLUMNS = tuple(f"{component}_mw" for component in COMPONENTS)
_STEPS = {"rtd": 3}  # In a 15-minute interval. The other markets have one.


def on_grid(view: View, months: Sequence[str], market: str) -> tuple[Floats, Bools]:
    """MW as [component, step, interval], and as [step, interval] where there is a row.

    The grid runs from the first to the last of `months`, and only those are read.
    """
    zone = view.zone()
    start, end = month_edges(zone, min(months))[0], month_edges(zone, max(months))[1]
    shape = _STEPS.get(market, 1), (end - start) // 15
    values, present = np.full((3, *shape), np.nan), np.zeros(shape, dtype=bool)
    for _, month, partition in view.data.partitions(FORECASTS, view.areas, months):
        (path,) = view.data.file(FORECASTS, view.area, month, partition.checksum).paths
        first, last = month_edges(zone, month)
        if stored := _month(path, first, last).get(market):
            place = slice((first - start) // 15, (last - start) // 15)
            values[..., place], present[:, place] = stored
    return values, present


@lru_cache(maxsize=300)  # A quarter's samples for the whole market, in about 110 MB.
def _month(path: Path, first_minute: int, end_minute: int) -> dict[str, tuple[Floats, Bools]]:
    """By market. Remembered, because a month is in the samples of many others, and in the whole footprint's."""
    file = pq.ParquetFile(path, read_dictionary=["market"])
    rows = file.read(["interval_start", "market", *COLUMNS], use_threads=False)
    markets = rows["market"].combine_chunks()
    minutes = rows["interval_start"].to_numpy().view(np.int64) // MINUTE_US - first_minute
    shape = len(markets.dictionary), 3, (end_minute - first_minute) // 15
    places = np.ravel_multi_index((markets.indices.to_numpy(), minutes // 5 % 3, minutes // 15), shape)
    values, present = np.full((3, *shape), np.nan), np.zeros(shape, dtype=bool)
    present.reshape(-1)[places] = True
    for grid, column in zip(values, COLUMNS, strict=True):
        grid.reshape(-1)[places] = rows[column].to_numpy()
    steps = {name: (k, slice(_STEPS.get(name, 1))) for k, name in enumerate(markets.dictionary.to_pylist())}
    return {name: (values[:, *own].copy(), present[own].copy()) for name, own in steps.items()}
