"""When an area began to report a column. Before that day it has none, and from then on an empty cell is a gap."""

from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from pathlib import Path

import pyarrow.compute as pc
import pyarrow.parquet as pq

from rampwatch.engine.months import first_day
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.snapshot import Snapshot


def first_days(data: Snapshot, table: Table, entity: str, months: Iterable[str]) -> dict[str, date]:
    """For each value column that has begun by the end of `months`, the trade day within them from which it counts.

    Later rows never change the answer, so it belongs in the cache key of whatever uses it.
    """
    first, *_, last = sorted(2 * list(months))
    found: dict[str, date] = {}
    for _, month, partition in data.partitions(table, [entity]):
        if month > last:
            break
        for column in set(partition.filled) - set(found):
            if month < first:
                found[column] = first_day(first)
            else:
                found[column] = filled_days(data.files(table, [entity], [month]).paths[0], column)[0]
    # Nothing is absent before the record itself begins, so where that is does not matter.
    return {name: first_day(first) if day == min(found.values()) else day for name, day in sorted(found.items())}


@lru_cache(maxsize=4096)
def filled_days(path: Path, column: str) -> tuple[date, ...]:
    """A data file's first and last trade day with a value, if it has one. Its name is its contents' checksum."""
    rows = pq.ParquetFile(path).read(list({"trade_day", column}), use_threads=False)
    days = rows["trade_day"].filter(rows[column].is_valid()) if column in rows.column_names else ()
    return tuple(pc.min_max(days).as_py().values()) if len(days) else ()
