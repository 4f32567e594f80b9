"""Stored rows as they were imported, for Python and for export."""

from collections.abc import Iterator, Sequence

import pyarrow as pa

from rampwatch.engine.areas import known_areas
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.months import first_day, last_day, parse_month
from rampwatch.engine.store import duck, layers
from rampwatch.engine.store.partitions import arrow_schema
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.threads import in_threads


def stored_rows(
    data: Snapshot, table: Table, names: Sequence[str], start: str | None, end: str | None
) -> Iterator[pa.Table]:
    """A partition at a time, sorted by key, and at least one part. `names` are areas, or else nodes or hubs."""
    first, last = parse_month(start) if start else "1970-01", parse_month(end) if end else "2199-12"
    if first > last:
        raise RampwatchError(f"The first month, {first}, is after the last, {last}.")
    partitions = data.partitions(table, _entities(data, table, names) if names else None)
    wanted = [partition for partition in partitions if not table.dated_by or first <= partition[1] <= last]
    # Checked before the first row goes out, so that damage cannot cut the output short.
    for entity, month, partition in wanted:
        data.file(table, entity, month, partition.checksum)
    parts = in_threads(lambda p: layers.replay(data, table, p[0], p[1], [p[2].checksum]), wanted)
    if not wanted:
        return iter([arrow_schema(table).empty_table()])
    return parts if table.dated_by else (_in_months(table, rows, first, last) for rows in parts)


def _entities(data: Snapshot, table: Table, names: Sequence[str]) -> list[str]:
    stored = data.entities(table)
    spelled = {name.casefold(): name for name in stored}

    def code(name: str) -> str:
        return data.area_code(name) if table.by_area else spelled.get(name.strip().casefold(), name)

    known = {*stored, *(known_areas() if table.by_area else ())}
    codes = [code(part) for name in names for part in ([name] if code(name) in known else name.split(","))]
    if unknown := [name for name in codes if name not in known]:
        hint = f" The data has {', '.join(stored[:40])}." if stored else ""
        raise RampwatchError(f"There is no {table.key[0].name} {unknown[0]!r}.{hint}")
    return codes


def _in_months(table: Table, rows: pa.Table, first: str, last: str) -> pa.Table:
    """Filter a table that is not stored by month to the rows, or periods, that touch these months."""
    if "month" in table.names:
        condition = f"month BETWEEN '{first}' AND '{last}'"
    elif "first_day" in table.names:
        condition = f"first_day <= '{last_day(last)}' AND last_day >= '{first_day(first)}'"
    else:
        return rows
    return duck.query_arrow(f"FROM rows WHERE {condition}", rows=rows).cast(rows.schema)
