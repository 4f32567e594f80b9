"""Compares an import's rows with the stored ones before storing: what the files lack, and likely mistakes."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from rampwatch.engine.epoch import HOUR_US
from rampwatch.engine.sources import mistakes
from rampwatch.engine.sources.own_layout.headers import listed
from rampwatch.engine.sources.staging import Stage
from rampwatch.engine.store import duck, layers, replacing
from rampwatch.engine.store.changes import Change, by_table
from rampwatch.engine.store.duck import quoted
from rampwatch.engine.store.partitions import merge
from rampwatch.engine.store.schema import UNDATED, Table
from rampwatch.engine.store.snapshot import DamagedFileError, Snapshot
from rampwatch.engine.store.tables.prices import PRICES
from rampwatch.engine.threads import in_threads
from rampwatch.engine.words import counted

_SERIES = ("market", "interval_minutes", "horizon", "component", "run")
"""The key columns that tell series apart. A file of one market does not count as lacking another's rows."""


@dataclass
class _Absent:
    rows: int = 0
    values: Counter[str] = field(default_factory=Counter)
    entities: set[str] = field(default_factory=set)


def compare(stage: Stage, stored: Snapshot, *, replaces: bool) -> Iterator[str]:
    """Warnings and notes. A damaged file is passed over, since the import may be meant to mend it."""
    table = stage.table
    suspects: dict[str, list[str]] = defaultdict(list)
    if table is PRICES and (
        hourly := [place[0] for place in dict(stage.places()).items() if _is_hourly(stage.piece(*place).rows)]
    ):
        cause = "has one price an hour, stored for the hour's first 15 minutes. Are these day-ahead or hourly prices?"
        suspects[cause] = hourly
    known = [entity for entity in stage.entities() if entity in stored.tables.get(table.name, {})]
    for entity, found in zip(known, in_threads(lambda entity: _mistakes(stage, stored, entity), known), strict=True):
        for mistake in found:
            suspects[mistake].append(entity)
    for mistake, entities in suspects.items():
        yield f"Warning: {table.name}, {listed(entities)}: {mistake}"
    total = _Absent()
    for absent in in_threads(lambda place: _absent(stage, stored, *place, replaces), _covered_places(stage, stored)):
        total = _Absent(total.rows + absent.rows, total.values + absent.values, total.entities | absent.entities)
    lacking = [counted(total.rows, "stored row")] * bool(total.rows)
    lacking += [f"{counted(count, 'stored value')} of {name}" for name, count in total.values.items()]
    if lacking:
        period = " in its period" * replacing.is_periodic(table)
        outcome = (
            "--replace removes them; `rampwatch undo` brings them back"
            if replaces
            else "They stay; --replace removes them"
        )
        subject = f"{table.name}, {listed(sorted(total.entities))}"
        yield f"{subject}: absent from the file{period}: {' and '.join(lacking)}. {outcome}."


def changes(stage: Stage, stored: Snapshot, *, replaces: bool) -> Change:
    """What storing the rows would do."""
    table = stage.table

    def change(place: tuple[str, str]) -> Change:
        piece = stage.piece(*place)
        before = piece.rows.slice(0, 0)
        with suppress(DamagedFileError):
            before = _stored_rows(stored, table, *place)
        if not len(before):
            return Change(table.name, len(piece.rows), len(piece.rows))
        if not replaces:
            return Change(table.name, len(piece.rows), *merge(piece, before)[1:])
        after = pa.concat_tables([replacing.cleared(table, before, stage.covered[place[0]]), piece.rows])
        return Change(table.name, len(piece.rows), *replacing.differences(table, before, after))

    places = {*stage.places(), *(_covered_places(stage, stored) if replaces else ())}
    return by_table(in_threads(change, sorted(places)))[0]


def sketch(stage: Stage, stored: Snapshot) -> pd.DataFrame:
    """The first week of the first series that has numbers, by time: `new`, and `stored` from a day before to after.

    Its `attrs` name the series' `entity`, `labels` and `column`. It is empty for a table without dates.
    """
    table, place = stage.table, stage.places()[0]
    new = stage.piece(*place).rows.to_pandas()
    names = [column.name for column in table.values if column.kind == "number" and new[column.name].notna().any()]
    if not table.dated_by or not names:
        return pd.DataFrame()
    old = new[:0]
    with suppress(DamagedFileError):
        old = _stored_rows(stored, table, *place).to_pandas()
    labels = new[new[names[0]].notna()].iloc[0][[n for n in table.key_names[2:] if n != "interval_minutes"]]
    time, day = table.dated_by.name, pd.Timedelta(days=1)
    series = {}
    for which, rows in {"new": new, "stored": old}.items():
        rows = rows[(rows[labels.index] == labels).all(axis=1)].drop_duplicates(time)
        series[which] = rows[names[0]].set_axis(pd.to_datetime(rows[time], utc=True)).dropna()
    first = series["new"].index[0]
    last = min(series["new"].index[-1], first + (7 if table.dated_by.kind == "time" else 31) * day)
    both = pd.concat(
        {"new": series["new"][:last], "stored": series["stored"][first - day : last + day]}, axis=1, sort=True
    )
    both.attrs = {"entity": place[0], "labels": list(map(str, labels)), "column": names[0]}
    return both


def _is_hourly(rows: pa.Table) -> bool:
    starts = replacing.ordinals(rows[1])
    return len(starts) > 2 and not (starts % HOUR_US).any() and bool((np.diff(starts) == HOUR_US).any())


def _covered_places(stage: Stage, stored: Snapshot) -> list[tuple[str, str]]:
    partitions = stored.partitions(stage.table, stage.covered)
    return [
        (entity, month)
        for entity, month, _ in partitions
        if replacing.may_touch(stage.table, month, stage.covered[entity])
    ]


def _stored_rows(stored: Snapshot, table: Table, entity: str, month: str) -> pa.Table:
    files = [partition.checksum for _, _, partition in stored.partitions(table, [entity], [month])]
    return layers.replay(stored, table, entity, month, files)


def _absent(stage: Stage, stored: Snapshot, entity: str, month: str, replaces: bool) -> _Absent:
    """Stored rows and values that the files lack. Without `replaces`, only in series and columns that they have."""
    table, new = stage.table, stage.piece(entity, month).rows
    try:
        old = _stored_rows(stored, table, entity, month)
    except DamagedFileError:
        return _Absent()
    old = old.filter(pa.array(replacing.within(table, old, stage.covered[entity])))
    for name in (name for name in _SERIES if name in table.key_names and len(new) and not replaces):
        old = old.filter(pc.is_in(old[name], pc.unique(new[name])))
    if not len(old) or old.equals(new):
        return _Absent()
    names = [column.name for column in table.values if replaces or column.name in stage.carried]
    held = [f"o.{quoted(name)} IS NOT NULL" for name in names]
    is_row = "true" if replaces or table.is_log or not held else " OR ".join(held)
    counts = [f"count(*) FILTER (n._new IS NULL AND ({is_row}))"]
    counts += [
        f"count(*) FILTER (n._new AND {has} AND n.{quoted(name)} IS NULL)"
        for name, has in zip(names, held, strict=True)
    ]
    keys = ", ".join(map(quoted, table.key_names))
    query = f"SELECT {', '.join(counts)} FROM o LEFT JOIN (SELECT *, true AS _new FROM incoming) n USING ({keys})"
    rows, *values = (column[0].as_py() for column in duck.query_arrow(query, o=old, incoming=new).columns)
    return _Absent(rows, +Counter(dict(zip(names, values, strict=True))), {entity} if rows or any(values) else set())


def _mistakes(stage: Stage, stored: Snapshot, entity: str) -> list[str]:
    """Likely mistakes, from comparing the entity's first and last new month with the nearest stored one."""
    table, found = stage.table, {}
    new_months = [month for name, month in stage.places() if name == entity]
    old_months = list(stored.tables[table.name][entity])
    shared = [month for month in new_months if month in old_months] or new_months
    for month in dict.fromkeys([shared[0], shared[-1]]):
        nearest = (
            month
            if month == UNDATED
            else min(old_months, key=lambda old: abs(pd.Period(old).ordinal - pd.Period(month).ordinal))
        )
        with suppress(DamagedFileError):
            old, new = _stored_rows(stored, table, entity, nearest), stage.piece(entity, month).rows
            if not old.equals(new):
                found.update(dict.fromkeys(mistakes.likely(table, old.to_pandas(), new.to_pandas())))
    return list(found)
