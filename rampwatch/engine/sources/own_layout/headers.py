"""Recognises a table from a row of column names, however they are spelled."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from rampwatch.engine.areas import area_code
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.sources.cells import units
from rampwatch.engine.sources.cells.words import choice_of, squash
from rampwatch.engine.sources.files.delimited import UnknownFileError
from rampwatch.engine.sources.own_layout import wide
from rampwatch.engine.sources.own_layout.layout import HOURS, Layout, Match
from rampwatch.engine.sources.own_layout.mappings import Remembered
from rampwatch.engine.sources.own_layout.statements import Constant, Statements
from rampwatch.engine.sources.own_layout.vocabulary import is_known, meaning_of, says_passed, targets, zone_in
from rampwatch.engine.sources.reader import Options
from rampwatch.engine.store.schema import Table, all_tables

_DATE_AND_TIME = re.compile(r"\d[ T]\d\d?:\d\d")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d\d")

Sample = Sequence[Sequence[str]]
"""The first rows under a header."""


class UnknownColumnsError(UnknownFileError):
    """A header that fits no table. Mapping some of its names to ours may help."""

    def __init__(
        self, file: str, cause: str, row: int | None, header: Sequence[str], table: Table | None, *, is_data: bool
    ) -> None:
        super().__init__(file, cause, row)
        self.header = [name for name in header if name]
        self.table = table
        """The table that fits best, if any does."""
        self.is_data = is_data
        """Whether it has dates and some of that table's columns, and so is surely meant as data."""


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
    names = {squash(units.without(name)): name for name in header} | {squash(name) or name: name for name in header}

    def here(mapping: Mapping[str, str]) -> dict[str, str]:
        return {names[key]: ours for theirs, ours in mapping.items() if (key := squash(theirs) or theirs) in names}

    given = here(options.columns)
    same = [entry.columns for entry in remembered if entry.names == set(map(squash, header))]
    others = (entry.columns for entry in remembered if not any(is_known(name, 1) for name in entry.columns))
    for mapping in chain(same, others):
        if len(found := here(mapping)) == len(mapping):
            taken = {squash(ours) for ours in given.values()} | (set(map(squash, header)) - set(map(squash, found)))
            return {theirs: ours for theirs, ours in found.items() if not ours or squash(ours) not in taken} | given
    return given


def checked_fill(fill: Mapping[str, object], table: Table | None) -> dict[str, str]:
    """The values for whole files as text, under our own spelling of each name."""
    known = {squash(name): name for name in (*targets(table), "unit")}
    if unknown := [name for name in fill if squash(name) not in known]:
        raise RampwatchError(f"There is no column {unknown[0]!r} to fill. Choose from {', '.join(known.values())}.")
    given = {known[squash(name)]: str(value).strip() for name, value in fill.items()}
    if empty := [name for name, text in given.items() if not text]:
        raise RampwatchError(f"--fill {empty[0]}= has no value.")
    if "unit" in given and not units.of_cell(given["unit"]):
        raise RampwatchError(f"--fill unit takes a unit such as kW, MWh or $/kWh, not {given['unit']!r}.")
    return given


def maps(theirs: str, header: Sequence[str]) -> bool:
    """Whether a mapping's name is one of the header's."""
    return bool(mapping_for(header, Options(columns={theirs: ""}), ()))


def layouts(
    header: Sequence[str], mapping: Mapping[str, str], options: Options, said: Statements, sample: Sample
) -> list[Layout]:
    """The header read as each table, the best fit first."""
    found = []
    for table in [options.table] if options.table else all_tables().values():
        layout = _layout(table, header, mapping, said)
        _notice_whole_times(layout, sample)
        _add_given(layout, options)
        wide.widen(layout, mapping, bool(options.table))
        wide.notice_variable(layout, sample)
        if layout.has_date:
            _add_stated(layout, sample)
        found.append(layout)
    return sorted(found, key=lambda layout: layout.rank)


def choose(found: Sequence[Layout], sample: Sample, stored: Iterable[str], file: str, row: int) -> Layout:
    """The one layout that fits. A file may lack required values only to update one of the `stored` tables."""
    best = found[0]

    def refusal(cause: str, layout: Layout) -> UnknownColumnsError:
        is_dated = best.has_date or any(_DATE.match(cell) for cells in sample for cell in cells)
        is_data = is_dated and (best.is_table or (best.fit > 0 and "area" in best.constants))
        table = layout.table if layout.is_table else None
        return UnknownColumnsError(file, cause, row, best.header, table, is_data=is_data)

    remedy = "map yours with --map THEIRS=OURS" + (f" (not known: {listed(best.unknown)})" if best.unknown else "")
    if not best.is_table and len(found) > 1:
        raise refusal(f"its columns match no table; {remedy}, or name the table with --table", best)
    if unnamed := [best.header[spread.position] for spread in best.spread if not spread.ours]:
        raise refusal(unnamed_cause(unnamed), best)
    missing = best.missing
    is_update = best.table.name in stored and not best.unknown and not set(missing) & set(best.table.key_names)
    if missing and not is_update:
        constant = next((c for c in best.table.key if c.name in missing and c.kind in ("choice", "text")), None)
        if constant:
            remedy = (
                f"give one value for the file with --fill {constant.name}={(*constant.choices, 'NAME')[0]}, or {remedy}"
            )
        remedy = "give it with --area, or " + remedy if "area" in missing else remedy
        raise refusal(f"the table {best.table.name} needs the columns {', '.join(missing)}; {remedy}", best)
    if not best.has_values and "interval_start" in best.table.names:
        wanted = ", ".join(column.name for column in best.table.values)
        raise refusal(f"it has none of the values of {best.table.name} ({wanted}); {remedy}", best)
    for one, other in best.twice:
        raise refusal(f"the columns {one!r} and {other!r} mean the same; remove or rename one", best)
    for rival in (layout for layout in found[1:] if layout.rank[0] == best.rank[0]):
        if rival.rank == best.rank and rival.has_values:
            raise refusal(f"its columns fit both {best.table.name} and {rival.table.name}; choose with --table", best)
        for theirs, ours in _misnamed_keys(rival, best, sample):
            cause = f"the column {theirs!r} looks like {ours} of the table {rival.table.name}"
            raise refusal(
                f'{cause}; say so with --map "{theirs}={ours}", or leave it out with --map "{theirs}="', rival
            )
    return best


def unnamed_cause(names: Sequence[str]) -> str:
    remedy = f'say it of one, such as --map "{names[0]}=solar_mw", or name the table with --table'
    return f"nothing says what the values under {listed(names)} are; {remedy}"


def listed(names: Sequence[str]) -> str:
    return ", ".join(name[:40] for name in names[:12]) + (", ..." if len(names) > 12 else "")


def _notice_whole_times(layout: Layout, sample: Sample) -> None:
    """A lone "Date", or the "Hour ending" of an hourly table, may hold both the date and the time."""
    if "interval_start" not in layout.table.names or layout.has("interval_start") or "interval" in layout.columns:
        return
    if not layout.has_date and not layout.header[0] and any(_DATE_AND_TIME.search(row[0]) for row in sample if row):
        layout.columns["timestamp"] = Match(0)  # pandas saves its index without a name.
    by_hour = sum(map(wide.is_hour, layout.unknown)) > 1
    can_be_hourly = any(check.minutes in ("60", "interval_minutes") for check in layout.table.checks)
    for said, meant in [("trade_day", "timestamp"), *[("hour_ending", "interval_end")] * can_be_hourly]:
        if match := layout.columns.get(said):
            cells = (row[match.position] for row in sample if match.position < len(row))
            if any(_DATE_AND_TIME.search(cell) and not (by_hour and "00:00:00" in cell) for cell in cells):
                layout.columns[meant] = layout.columns.pop(said)


def _add_given(layout: Layout, options: Options) -> None:
    """The user's values for columns that the file lacks."""
    given = {**({"area": area_code(options.area)} if options.area else {}), **options.fill}
    known = targets(layout.table)
    layout.constants = {n: Constant(text, "") for n, text in given.items() if n in known and n not in layout.columns}


def _add_stated(layout: Layout, sample: Sample) -> None:
    """The file's own values for what the key still lacks."""
    for column in (c for c in layout.table.key if c.kind in ("area", "choice", "text") and not layout.has(c.name)):
        found = layout.said.constants(layout.table, column)
        # Load every 5 minutes is not for that reason a forecast of the 5-minute market.
        if len(found) == 1 and not (layout.table.name == "forecasts" and "min" in found[0].text.casefold()):
            layout.constants[column.name] = found[0]
    clocks = [layout.columns[name].position for name in ("time_of_day", *HOURS) if name in layout.columns]
    is_undated = sample and not any(_DATE.search(cell) for row in sample for cell in row)
    if clocks and is_undated and not layout.has("trade_day") and layout.said.day:
        layout.constants["trade_day"] = layout.said.day


def _misnamed_keys(rival: Layout, best: Layout, sample: Sample) -> Iterable[tuple[str, str]]:
    """Unknown columns that hold `rival`'s key. Forecasts with an unknown market column would pass as actuals."""
    for column in (c for c in rival.table.key if c.choices and not rival.has(c.name)):
        for name in (name for name in rival.unknown if name in best.unknown):
            position = rival.header.index(name)
            if any(choice_of(column, cells[position]) for cells in sample if position < len(cells)):
                yield name, column.name


def _layout(table: Table, header: Sequence[str], mapping: Mapping[str, str], said: Statements) -> Layout:
    layout = Layout(table, header, said)
    claims = []
    for position, name in enumerate(header):
        if not name or mapping.get(name) == "":
            continue
        meaning = meaning_of(table.name, mapping.get(name, name))
        if meaning is None:
            layout.unknown.append(name)
        elif name in mapping:
            claims.append((-1, meaning.ours, Match(position, zone_in(name), says_passed(name), is_mapped=True)))
        else:
            claims.append((meaning.distance, meaning.ours, Match(position, meaning.zone, says_passed(name))))
    ranks: dict[str, tuple[int, bool]] = {}
    # Of a local and a UTC column for one time, the one in UTC needs no assumption.
    for rank, ours, match in sorted(claims, key=lambda claim: (claim[0] >= 0, claim[2].zone != "UTC", claim[0])):
        if ours not in layout.columns:
            layout.columns[ours], ranks[ours] = match, (rank, match.zone == "UTC")
            layout.loose_names += rank > 1
        elif ranks[ours] == (rank, match.zone == "UTC"):
            layout.twice.append((header[layout.columns[ours].position], header[match.position]))
        else:
            layout.unknown.append(header[match.position])
    return layout
