"""Turns an area's simulated series into stored rows."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from rampwatch.engine.demo import weather
from rampwatch.engine.store.partitions import Piece, arrow_schema, cut
from rampwatch.engine.store.schema import Table

Series = Mapping[str, np.ndarray]
"""Columns of one length: a value for every 5-minute or every 15-minute interval. NaN is stored as empty."""


def pieces(table: Table, area: str, by_label: Mapping[str, Series]) -> list[Piece]:
    """Rows of a table keyed by area, interval and one label, such as the market or the run."""
    labels = sorted(by_label)
    lengths = [len(next(iter(by_label[label].values()))) for label in labels]
    count = len(weather.times())
    steps = np.concatenate([np.arange(0, count, count // length) for length in lengths])
    order = np.argsort(steps, kind="stable")

    def column(name: str) -> pa.Array:
        if not any(name in series for series in by_label.values()):
            return pa.nulls(len(order))
        runs = [
            by_label[label][name] if name in by_label[label] else np.full(length, np.nan)
            for label, length in zip(labels, lengths, strict=True)
        ]
        return pa.array(np.concatenate(runs)[order], from_pandas=True)

    columns = [
        pa.repeat(area, len(order)),
        pa.array(weather.times().asi8[steps[order]]),
        pa.array(labels).take(np.repeat(np.arange(len(labels)), lengths)[order]),
        *(column(value.name) for value in table.values),
    ]
    return list(cut(table, [pa.table(columns, table.names).cast(arrow_schema(table))]))
