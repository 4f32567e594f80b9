"""A DataFrame as a Parquet file, so that it meets the same checks as any other."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from rampwatch.engine.errors import RampwatchError


def save(frame: pd.DataFrame, path: Path) -> None:
    """An index that has a name, or holds times, becomes columns. Levels of column names are joined."""
    if not isinstance(frame, pd.DataFrame):
        raise RampwatchError(f"import_frame takes a pandas DataFrame, not a {type(frame).__name__}.")
    columns: list[tuple[object, pd.Series]] = []
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        name = name if name is not None else "timestamp" if isinstance(values, pd.DatetimeIndex) else None
        if name is not None and name not in frame.columns:
            columns.append((name, values.to_series()))
    columns += frame.items()
    names = [" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name, _ in columns]
    pq.write_table(pa.table([_array(values) for _, values in columns], names), path)


def _array(values: pd.Series) -> pa.Array:
    if not isinstance(values.dtype, pd.PeriodDtype | pd.IntervalDtype) and values.dtype.kind not in "mc":
        try:
            array = pa.array(values, from_pandas=True)
            # Arrow would put zone-less times among others on UTC.
            if values.dtype != object or not pa.types.is_temporal(array.type):
                return array
        except (pa.ArrowException, OverflowError):
            pass  # Mixed kinds, which are read as a file's text is.
    return pa.array(
        [None if gone else str(value) for value, gone in zip(values, values.isna(), strict=True)], pa.string()
    )
