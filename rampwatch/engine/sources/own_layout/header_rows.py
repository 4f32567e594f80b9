"""Finds the header among a grid's first rows. It may be several rows: groups above it, units above or below."""

import re
from collections.abc import Sequence
from itertools import accumulate, zip_longest
from typing import NamedTuple

from rampwatch.engine.sources.cells import stamps, units
from rampwatch.engine.sources.own_layout.findings import Findings
from rampwatch.engine.sources.own_layout.vocabulary import edge_in, is_known

Row = Sequence[str]

_WORD = re.compile(r"[^\W\d]{2}")
_DATA = re.compile(r"\d[-/.:]\d+[-/.:]\d|^-?\d+[.,]\d|^-?\d{3}")


class Header(NamedTuple):
    names: list[str]
    first: int
    main: int
    last: int
    """The places of its first row, of the one with most names, and of its last."""


def find(rows: Sequence[Row], findings: Findings, is_first: bool) -> Header:
    """The first section's header is the row that fits a table best. A later one's is the next row that fits."""
    places = range(len(rows))
    following = None if is_first else next((n for n in places if is_header(rows[n], findings)), None)
    main = max(places, key=lambda n: (_score(rows[n], findings), -n)) if following is None else following
    if is_first and not rows[0][0] and len(rows) > 1 and not _score(rows[main], findings)[0] and rows[1][0]:
        main = 0  # Its column of times has no name.
    header = _with_groups(rows, main, findings)
    names, first, last = header.names, header.first, header.last
    if last + 1 < len(rows) and is_units(rows[last + 1]):
        names, last = _with_units(names, rows[last + 1]), last + 1
    # "Units:, kW" above a table speaks of all its columns.
    if first and is_units(above := rows[first - 1]) and any(above[1:]) and (not above[0] or sum(map(bool, above)) > 2):
        names, first = _with_units(names, above), first - 1
    return Header(names, first, main, last)


def is_header(row: Row, findings: Findings) -> bool:
    return _score(row, findings)[0] > 0


def is_units(row: Row) -> bool:
    said = [cell for cell in row if cell]
    if not said or any(cell[:1].isdigit() for cell in said):
        return False
    count = sum(bool(_qualifier(cell)) or cell in ("%", "-", "(%)", "[%]") for cell in said)
    return count == len(said) or (2 * count >= len(said) - 2 and any(map(units.of_cell, said)))


def _qualifier(cell: str) -> str:
    """The cell, if it is a unit or a zone, or says which end of an interval a time marks."""
    bare = cell.strip("()[] ")
    is_edge = edge_in(bare) and len(bare.split()) <= 3 and (bare != cell or bare.islower())
    return cell if units.of_cell(cell) or (bare[:1].isalpha() and stamps.zone_named(bare)) or is_edge else ""


def _with_units(names: Row, row: Row) -> list[str]:
    return [f"{name} {_qualifier(cell)}".strip() if name else "" for name, cell in zip(names, row, strict=True)]


def _score(row: Row, findings: Findings) -> tuple[int, int]:
    """A header fits a table or, failing that, is the row with most words."""
    words = sum(not cell[:1].isdigit() and bool(_WORD.search(cell)) for cell in row)
    best = findings.best(row) if words and sum(map(bool, row)) > 1 and not any(map(_DATA.search, row)) else None
    return (best.fit, 0) if best else (0, words)


def _with_groups(rows: Sequence[Row], main: int, findings: Findings) -> Header:
    """Areas above and values below, as a pivot table has them, if that explains more than the one row."""

    def merit(header: Header) -> tuple[int, ...]:
        best = findings.best(header.names)
        return (
            (-len(best.twice), best.fit, -len(best.unknown), header.first - header.last) if best else (-len(rows[0]),)
        )

    single = Header(list(rows[main]), main, main, main)
    if (best := findings.best(single.names)) and not best.twice and not best.missing and not best.spread:
        return single
    spans = [(first, last) for first in range(max(0, main - 2), main + 1) for last in range(main, first + 3)]
    joined = (
        Header(_joined(rows[first : last + 1]), first, main, last)
        for first, last in spans
        if first < last < len(rows) - 1
        and any(rows[first][1:])
        and not any(_DATA.search(cell) for row in rows[first : last + 1] for cell in row)
    )
    return max([single, *joined], key=merit)


def _or_left(left: str, cell: str) -> str:
    return cell or left


def _joined(rows: Sequence[Row]) -> list[str]:
    """Join header rows into one. A group's name is carried to the right; a key column keeps its lowest name."""
    # pandas writes the names of its index on a row of their own, below the values' names.
    lowest = max(range(len(rows)), key=lambda n: (max(p for p, cell in enumerate(rows[n]) if cell), n))
    upper = [[row[0], *accumulate(row[1:], _or_left)] for row in rows[:lowest]]
    names = []
    for place, cells in enumerate(zip_longest(*upper, *rows[lowest:], fillvalue="")):
        own = [row[place] for row in rows if row[place]]
        is_alone = own and (not rows[lowest][place] or any(cells[lowest + 1 :]) or (not place and is_known(own[-1])))
        names.append(own[-1] if is_alone else " ".join(dict.fromkeys(filter(None, cells))) if own else "")
    return names
