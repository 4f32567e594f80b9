"""Stored interval rows as arrays: one series for each combination of a table's further keys."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from rampwatch.engine.arrays import Days, Floats, Ints
from rampwatch.engine.clock import microseconds, midnights
from rampwatch.engine.epoch import MINUTE_US
from rampwatch.engine.months import first_day, shift
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.snapshot import Snapshot

MARGIN_MINUTES = 24 * 60
"""How far a month's grid reaches into its neighbours, so that readings at its edges have both neighbours."""

_MONTHS_AT_ONCE = 24  # Sorting rows into series takes several times their memory.
_FEW_ROWS = 3000


@dataclass(frozen=True)
class Series:
    minutes: Ints
    """Interval starts, ascending, in minutes since 1970 UTC."""
    values: dict[str, Floats]

    def between(self, start: int, end: int) -> "Series":
        part = slice(*np.searchsorted(self.minutes, [start, end]))
        return Series(self.minutes[part], {name: values[part] for name, values in self.values.items()})

    def on_grid(self, column: str, start: int, end: int, step_minutes: int) -> Floats:
        """A value for every step from `start` to `end`, NaN where there is none."""
        part = self.between(start, end)
        grid = np.full((end - start) // step_minutes, np.nan)
        grid[(part.minutes - start) // step_minutes] = part.values[column]
        return grid


def read_series(
    data: Snapshot, table: Table, entity: str, months: Iterable[str], columns: Sequence[str]
) -> dict[tuple[object, ...], Series]:
    """By the values of the keys after the entity and time. `columns` are read as numbers."""
    keys, months = table.key_names[2:], list(months)
    paths = data.files(table, [entity], months).paths
    is_small = all(partition.rows <= _FEW_ROWS for _, _, partition in data.partitions(table, [entity], months))
    read = partial(_read_small if is_small else _read, keys=tuple(keys), columns=tuple(columns))
    found = defaultdict(list)
    for at in range(0, len(paths), _MONTHS_AT_ONCE):
        for name, part in _by_keys(list(map(read, paths[at : at + _MONTHS_AT_ONCE])), keys, columns).items():
            found[name].append(part)
    return {name: _joined(found.pop(name)) for name in list(found)}


def _joined(parts: list[Series]) -> Series:
    if len(parts) == 1:
        return parts[0]
    values = {column: np.concatenate([part.values[column] for part in parts]) for column in parts[0].values}
    return Series(np.concatenate([part.minutes for part in parts]), values)


def _by_keys(parts: list[pa.Table], keys: Sequence[str], columns: Sequence[str]) -> dict[tuple[object, ...], Series]:
    rows = pa.concat_tables(parts, promote_options="default").unify_dictionaries().combine_chunks()
    minutes = rows["interval_start"].cast(pa.int64()).to_numpy() // MINUTE_US
    values = {name: rows[name].cast(pa.float64()).to_numpy() for name in columns}
    codes = np.zeros(rows.num_rows, dtype=np.int64)
    for key in keys:
        coded = rows[key].chunk(0).dictionary_encode()
        codes = codes * len(coded.dictionary) + coded.indices.to_numpy()
    # Small integers sort in linear time.
    order = np.argsort(codes.astype(np.min_scalar_type(codes.max())), kind="stable")
    found = {}
    for picked in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
        name = tuple(rows[key][picked[0]].as_py() for key in keys)
        found[name] = Series(minutes[picked], {column: array[picked] for column, array in values.items()})
    return found


def _read(path: Path, keys: tuple[str, ...], columns: tuple[str, ...]) -> pa.Table:
    return pq.ParquetFile(path, read_dictionary=keys).read(["interval_start", *keys, *columns], use_threads=False)


# Screening and the study read the same hourly files in turn. A file is named by its checksum, so it never changes.
_read_small = lru_cache(maxsize=256)(_read)


def with_neighbours(months: Iterable[str]) -> list[str]:
    return sorted({shift(month, step) for month in months for step in (-1, 0, 1)})


def month_edges(zone: str, month: str) -> tuple[int, int]:
    """The first minute of the month on this clock, and of the next."""
    return _first_minute(zone, month), _first_minute(zone, shift(month, 1))


def as_times(minutes: Ints | Sequence[int] | pd.Series) -> pd.DatetimeIndex:
    return pd.DatetimeIndex((np.asarray(minutes, dtype=np.int64) * MINUTE_US).view("datetime64[us]"), tz="UTC")


def as_minutes(times: pd.Series | pd.DatetimeIndex) -> Ints:
    return microseconds(times) // MINUTE_US


def day_column(days: Days) -> pd.arrays.ArrowExtensionArray:
    """As dates, which pandas would otherwise turn into times."""
    return pd.arrays.ArrowExtensionArray(pa.array(days))


def month_column(days: Days) -> pd.Index:
    months, month_of_row = np.unique(days.astype("datetime64[M]"), return_inverse=True)
    return pd.Index(months.astype(str), dtype="str")[month_of_row]


@lru_cache(maxsize=4096)
def _first_minute(zone: str, month: str) -> int:
    return int(midnights([first_day(month)], zone)[0].timestamp()) // 60
