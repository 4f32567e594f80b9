"""Recognises a table from a row of column names, however they are spelled."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from rampwatch.engine.errors import FileError, RampwatchError
from rampwatch.engine.sources.cells.words import choice_of, squash
from rampwatch.engine.sources.own_layout.mappings import Remembered
from rampwatch.engine.sources.own_layout.vocabulary import is_known, meaning_of, targets, unit_and_zone
from rampwatch.engine.sources.reader import Options
from rampwatch.engine.store.schema import Table, all_tables

_DATE_AND_TIME = re.compile(r"\d[ T]\d\d?:\d\d")


class UnknownColumnsError(FileError):
    """A header that fits no table. Mapping some of its names to ours may help."""

    def __init__(self, file: str, cause: str, row: int | None, header: Sequence[str], table: Table | None) -> None:
        super().__init__(file, cause, row)
        self.header = [name for name in header if name]
        self.table = table
        """The table that fits best, if any does."""
        self.has_key = False
        """Whether it has that table's key, and so is surely meant as data."""


class Match(NamedTuple):
    """What one of the file's columns is."""

    position: int
    scale: float = 1.0
    zone: str = ""


@dataclass
class Layout:
    table: Table
    header: Sequence[str]
    columns: dict[str, Match] = field(default_factory=dict)
    """By our name, or by the part of a time that the column holds."""
    unknown: list[str] = field(default_factory=list)
    twice: list[tuple[str, str]] = field(default_factory=list)

    def has(self, name: str) -> bool:
        found = self.columns.keys()
        if name == "interval_start":
            clock = found & {"hour_ending", "hour_beginning", "hour"}
            whole = found & {"interval_start", "interval_end", "timestamp", "time_of_day"}
            return bool(whole or (clock and "trade_day" in found))
        return name in found or (name == "failed" and "outcome" in found)

    def missing(self, area: str | None) -> list[str]:
        needed = (c.name for c in self.table.columns if not c.optional and not (area and c.kind == "area"))
        return [name for name in needed if not self.has(name)]

    @property
    def fit(self) -> int:
        return sum(map(self.has, self.table.names))

    @property
    def has_values(self) -> bool:
        return self.table.is_log or any(self.has(column.name) for column in self.table.values)


def check_mapping(columns: Mapping[str, str], table: Table | None) -> None:
    known = {squash(name) for name in targets(table)}
    for ours in columns.values():
        if ours and squash(ours) not in known:
            raise RampwatchError(f"There is no column {ours!r} to map to. Choose from {', '.join(targets(table))}.")


def mapping_for(header: Sequence[str], options: Options, remembered: Sequence[Remembered]) -> dict[str, str]:
    """The mapping that was given, over the one remembered for this header.

    Failing that, one from another header serves if all its columns are here and mean nothing to us otherwise.
    """
    if not options.columns and not remembered:
        return {}
    names = {squash(name) or name: name for name in header}

    def here(mapping: Mapping[str, str]) -> dict[str, str]:
        return {names[key]: ours for theirs, ours in mapping.items() if (key := squash(theirs) or theirs) in names}

    given = here(options.columns)
    same = [entry.columns for entry in remembered if entry.names == set(map(squash, header))]
    others = (entry.columns for entry in remembered if not any(map(is_known, entry.columns)))
    for mapping in chain(same, others):
        if len(found := here(mapping)) == len(mapping):
            taken = {squash(ours) for ours in given.values()} | (names.keys() - set(map(squash, found)))
            return {theirs: ours for theirs, ours in found.items() if not ours or squash(ours) not in taken} | given
    return given


def layouts(
    header: Sequence[str], mapping: Mapping[str, str], options: Options, sample: Sequence[Sequence[str]]
) -> list[Layout]:
    """The header read as each table, the best fit first."""
    tables = [options.table] if options.table else all_tables().values()
    found = [_layout(table, header, mapping) for table in tables]
    for layout in found:
        _notice_whole_times(layout, sample)
    return sorted(found, key=lambda layout: (-layout.fit, len(layout.missing(options.area))))


def choose(
    found: Sequence[Layout],
    sample: Sequence[Sequence[str]],
    area: str | None,
    stored: Iterable[str],
    file: str,
    row: int,
) -> Layout:
    """The one layout that fits. A file may lack required values only to update one of the `stored` tables."""
    best = found[0]

    def refusal(cause: str, layout: Layout) -> UnknownColumnsError:
        error = UnknownColumnsError(file, cause, row, best.header, layout.table if layout.fit > 1 else None)
        error.has_key = best.fit > 1 and best.has(best.table.key[:2][-1].name)
        return error

    remedy = "map yours with --map THEIRS=OURS" + (f" (not known: {listed(best.unknown)})" if best.unknown else "")
    if best.fit < 2 and len(found) > 1:
        raise refusal(f"its columns match no table; {remedy}, or name the table with --table", best)
    missing = best.missing(area)
    is_update = best.table.name in stored and not best.unknown and not set(missing) & set(best.table.key_names)
    if missing and not is_update:
        remedy = "give it with --area, or " + remedy if "area" in missing else remedy
        raise refusal(f"the table {best.table.name} needs the columns {', '.join(missing)}; {remedy}", best)
    if not best.has_values and "interval_start" in best.table.names:
        wanted = ", ".join(column.name for column in best.table.values)
        raise refusal(f"it has none of the values of {best.table.name} ({wanted}); {remedy}", best)
    for one, other in best.twice:
        raise refusal(f"the columns {one!r} and {other!r} mean the same; remove or rename one", best)
    for rival in (layout for layout in found[1:] if layout.fit == best.fit):
        if len(rival.missing(area)) == len(missing) and rival.has_values:
            raise refusal(f"its columns fit both {best.table.name} and {rival.table.name}; choose with --table", best)
        for theirs, ours in _misnamed_keys(rival, sample):
            cause = f"the column {theirs!r} looks like {ours} of the table {rival.table.name}"
            raise refusal(f'{cause}; say so with --map "{theirs}={ours}", or use --table {best.table.name}', rival)
    return best


def listed(names: Sequence[str]) -> str:
    return ", ".join(name[:40] for name in names[:12]) + (", ..." if len(names) > 12 else "")


def _notice_whole_times(layout: Layout, sample: Sequence[Sequence[str]]) -> None:
    """A lone "Date", or the "Hour ending" of an hourly table, may hold both the date and the time."""
    if "interval_start" not in layout.table.names or layout.has("interval_start") or "interval" in layout.columns:
        return
    can_be_hourly = any(check.minutes in ("60", "interval_minutes") for check in layout.table.checks)
    for said, meant in [("trade_day", "timestamp"), *[("hour_ending", "interval_end")] * can_be_hourly]:
        if match := layout.columns.get(said):
            cells = (row[match.position] for row in sample if match.position < len(row))
            if any(_DATE_AND_TIME.search(cell) for cell in cells):
                layout.columns[meant] = layout.columns.pop(said)


def _misnamed_keys(layout: Layout, sample: Sequence[Sequence[str]]) -> Iterable[tuple[str, str]]:
    """Forecasts whose market column has another name would otherwise pass as actuals."""
    for column in (c for c in layout.table.key if c.choices and not layout.has(c.name)):
        for name in layout.unknown:
            position = layout.header.index(name)
            if any(choice_of(column, cells[position]) for cells in sample if position < len(cells)):
                yield name, column.name


def _layout(table: Table, header: Sequence[str], mapping: Mapping[str, str]) -> Layout:
    layout = Layout(table, header)
    claims = []
    for position, name in enumerate(header):
        if not name or mapping.get(name) == "":
            continue
        meaning = meaning_of(table.name, mapping.get(name, name))
        if meaning is None:
            layout.unknown.append(name)
        elif name in mapping:
            claims.append((-1, meaning.ours, Match(position, *unit_and_zone(name, meaning.ours))))
        else:
            claims.append((meaning.distance, meaning.ours, Match(position, meaning.scale, meaning.zone)))
    ranks: dict[str, tuple[int, bool]] = {}
    # Of a local and a UTC column for one time, the one in UTC needs no assumption.
    for rank, ours, match in sorted(claims, key=lambda claim: (claim[0] >= 0, claim[2].zone != "UTC", claim[0])):
        if ours not in layout.columns:
            layout.columns[ours], ranks[ours] = match, (rank, match.zone == "UTC")
        elif ranks[ours] == (rank, match.zone == "UTC"):
            layout.twice.append((header[layout.columns[ours].position], header[match.position]))
        else:
            layout.unknown.append(header[match.position])
    return layout
