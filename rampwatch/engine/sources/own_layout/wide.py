"""Wide tables, whose headers hold part of the key: a column for each area, node, market, test or hour."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial

import pandas as pd

from rampwatch.engine.sources.cells import context, units
from rampwatch.engine.sources.cells.words import is_known_value
from rampwatch.engine.sources.own_layout.layout import Layout, Spread
from rampwatch.engine.sources.own_layout.vocabulary import is_generic, is_known, meaning_of, phrases, says_passed
from rampwatch.engine.store.schema import Column, Table

_HOUR = re.compile(
    r"(?i)(?P<kind>h[ebr]?|hour(?:[ _]?(?:ending|beginning))?)?[ _]?(?P<number>\d\d?(?::00(?::00)?)?[*x]?)"
)
_PRICED_PLACE = re.compile(r"(?i)APND|[NS]P-?15|ZP-?26|DLAP|ELAP|^TH_|henry|citygate|socal")
_NO_NAME = re.compile(r"(?i)\b(total|sum|average|avg|mean|min|max|notes?|comments?|year|month|weekday|index|id)\b")
_LEAST_LOAD = 0.4
"""An area's load stays above this share of its median. Solar, wind and transfers do not."""


def widen(layout: Layout, mapping: Mapping[str, str], is_named: bool) -> None:
    """Find the columns whose names give what the key lacks. `is_named`: the user named the table."""
    table = layout.table
    lacking = tuple(c for c in table.key if c.kind in ("area", "choice", "text") and c.name not in layout.columns)
    by_hour = "interval_start" in table.names and not layout.has("interval_start")
    if not layout.has_date:
        return
    values = {column.name for column in table.values}
    mapped = {name: meant for name, ours in mapping.items() if (meant := value_named(table, ours)) in values}
    found = [
        replace(spread, position=place, ours=mapped.get(name, spread.ours))
        for place, name in enumerate(layout.header)
        if (name in mapped or (name in layout.unknown and name not in mapping))
        and (spread := _parsed(table, lacking, by_hour, name))
    ]
    if not found:
        return
    # A column that is only called "Value" has no labels, and counts only where there is no other.
    shapes = Counter(tuple(spread.labels) for spread in found if spread.labels)
    shape = max(shapes, key=lambda labels: (len(labels), shapes[labels]), default=())
    found = [spread for spread in found if tuple(spread.labels) == shape]
    given = {mapped[layout.header[s.position]] for s in found if layout.header[s.position] in mapped}
    if not shape and (given or layout.has_values or len(found) > 1):
        return
    quantity, source = (given.pop(), "--map") if len(given) == 1 else _quantity(layout, found, is_named)
    if not _is_credible(layout, found, source, is_named):
        return
    places = {spread.position for spread in found}
    layout.spread = [replace(spread, ours=spread.ours or quantity) for spread in found]
    layout.quantity_source = source if not all(spread.ours for spread in found) else None
    layout.columns = {ours: match for ours, match in layout.columns.items() if match.position not in places}
    names = {layout.header[place] for place in places}
    layout.unknown = [name for name in layout.unknown if name not in names]
    layout.twice = [pair for pair in layout.twice if not names.issuperset(pair)]
    if shape:
        repeated = Counter((*spread.labels.values(), spread.ours) for spread in layout.spread)
        same = [layout.header[s.position] for s in layout.spread if repeated[*s.labels.values(), s.ours] > 1]
        layout.twice += [(same[0], same[1])] if same else []


def by_variable(layout: Layout, cells: pd.DataFrame) -> Iterator[tuple[Layout, pd.DataFrame]]:
    """The rows of each value, where a column says of each row whether it holds load, solar or another."""
    if layout.variable is None:
        yield layout, cells
        return
    names = cells.iloc[:, layout.variable]
    for name in names.unique():
        if ours := value_named(layout.table, name):
            spread = [replace(column, ours=ours) for column in layout.spread]
            header = list(layout.header)
            for column in spread:
                header[column.position] += "".join(f" {unit.name}" for unit in units.named_in(name))
            yield replace(layout, spread=spread, header=header), cells[names == name]
        else:
            context.current().options.note(f"Left out rows whose {layout.header[layout.variable]} is {name!r}.")


def notice_variable(layout: Layout, sample: Sequence[Sequence[str]]) -> None:
    """A long table names each row's value in a column."""
    if not layout.spread or layout.quantity_source in (None, "--map"):
        return
    for name in layout.unknown:
        place = layout.header.index(name)
        meanings = {row[place]: value_named(layout.table, row[place]) for row in sample if place < len(row)}
        if ours := next(filter(None, meanings.values()), ""):
            layout.variable, layout.quantity_source = place, None
            layout.spread = [replace(spread, ours=ours) for spread in layout.spread]
            layout.unknown.remove(name)
            layout.loose_names += sum(not meaning for meaning in meanings.values())
            return


def is_hour(name: str) -> bool:
    return bool(_HOUR.fullmatch(name))


def value_named(table: Table, name: str) -> str:
    meaning = meaning_of(table.name, name)
    is_value = meaning and meaning.ours in (*(column.name for column in table.values), "outcome")
    return meaning.ours if meaning and is_value else ""


def looks_like_load(values: pd.Series, areas: pd.Series) -> bool:
    by_area = values.groupby(areas)
    return bool((by_area.quantile(0.02, interpolation="lower") > _LEAST_LOAD * by_area.median()).all())


@lru_cache(maxsize=20_000)
def _parsed(table: Table, lacking: tuple[Column, ...], by_hour: bool, name: str) -> Spread | None:
    """The labels in a column's name, and the value that it names if any. None if it has other words too."""
    rest, labels = units.without(name), {}
    if by_hour and (hour := _HOUR.fullmatch(rest)):
        kind = (hour["kind"] or "").casefold()
        is_open = kind in ("", "h", "hr", "hour")
        return Spread(0, {"hour" if is_open else "hour_beginning" if "b" in kind else "hour_ending": hour["number"]})
    for column in (column for column in lacking if column.kind != "text"):
        found, without = phrases(rest, partial(is_known_value, column))
        if len(found) == 1:
            labels[column.name], rest = found[0], without
    ours = value_named(table, rest)
    free = [column for column in lacking if column.kind == "text"]
    if not ours and rest and not is_generic(rest):
        named, rest = phrases(rest, lambda text: bool(value_named(table, text)))
        if len(free) != 1 or len(named) > 1 or _NO_NAME.search(rest) or is_known(rest):
            return None
        labels[free[0].name], ours = rest, value_named(table, named[0]) if named else ""
    elif ours and not labels:
        return None
    return Spread(0, labels, ours, says_passed(name))


def _quantity(layout: Layout, found: Sequence[Spread], is_named: bool) -> tuple[str, str]:
    """What columns that name no value hold, and how that is known; "" for a guess."""
    table, said = layout.table, layout.said
    names = [column.name for column in table.values]
    required = [column.name for column in table.values if not column.optional]
    priced = [name for name in required if "price" in name]
    in_header = [unit for spread in found for unit in units.named_in(layout.header[spread.position])]
    if said.quantity in names:
        return said.quantity or "", "its title or name"
    if any(unit.suits(name) for name in priced for unit in in_header):
        return priced[0], "their unit"
    if priced and any(_is_known_place(table, label) for spread in found for label in spread.labels.values()):
        return priced[0], "their names"
    if "failed" in names and "test" in found[0].labels:
        return "outcome", "their names"
    if is_named and len(required) == 1:
        return "outcome" if required == ["failed"] else required[0], "--table"
    may_be_load = "load_mw" in names and not required and (is_named or table.name == "actuals")
    is_power = all(unit.suits("load_mw") for unit in in_header)
    return ("load_mw", "") if may_be_load and is_power and not said.quantity and found[0].labels else ("", "")


def _is_credible(layout: Layout, found: Sequence[Spread], source: str, is_named: bool) -> bool:
    """Whether the table is really wide. Any word in a header could pass for a node, and any number for an hour."""
    table = layout.table
    if "hour" in found[0].labels:
        return len(found) > 1
    free = [column.name for column in table.key if column.kind == "text" and column.name in found[0].labels]
    if not free or any(_is_known_place(table, spread.labels[free[0]]) for spread in found):
        return not free or source != "--map" or len(found) > 1 or free[0] not in layout.constants
    if free[0] in layout.constants or (table.key[0].name != free[0] and not is_named):
        return False
    return len(found) > 1 and bool(source or all(spread.ours for spread in found))


def _is_known_place(table: Table, name: str) -> bool:
    stored = context.current().stored
    return bool(_PRICED_PLACE.search(name) or (stored and not table.by_area and name in stored.entities(table)))
