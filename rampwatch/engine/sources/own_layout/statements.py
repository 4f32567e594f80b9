"""What a file says about itself outside its table: in titles, footers, and the names of its sheet and folders."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial

from rampwatch.engine.areas import area_code
from rampwatch.engine.sources.cells import stamps, units
from rampwatch.engine.sources.cells.words import is_known_value, name_of, squash
from rampwatch.engine.sources.own_layout.vocabulary import edge_in, meaning_of, phrases
from rampwatch.engine.store.schema import Column, Table

_PROVENANCE = re.compile(r"(?i)\W*(sources?|generated|exported|created|printed|prepared|downloaded|run (on|date))\b")
_PAIR = re.compile(r"([A-Za-z][\w ]*?) ?[:=,] ?([^:=,;|]+)")
_ZONE = re.compile(
    r"(?P<clock>\d:\d\d\S* ?(?:[AaPp][Mm] )?\(?)?(?<![A-Za-z])(?:"
    r"(?P<code>(?i:UTC|GMT)(?: ?[+−-]\d\d?(?::\d\d)?(?![\d/-]))?|[PMCE][SDP]T|CES?T|(?:America|US|Europe|Etc)/[\w+-]+)"
    r"|(?:(?<=\()|(?i:time(?:s|stamps| ?zone)?:? (?:are )?(?:in )?))"
    r"(?P<short>[PMCE]T|(?i:pacific|mountain|central|eastern|arizona)(?! \w))"
    r"|(?i:(?P<region>pacific|mountain|central|eastern|arizona) (?:(?P<season>standard|daylight)|prevailing|time))"
    r"|(?i:(?P<universal>universal time|greenwich mean|zulu))"
    r")(?![A-Za-z]| European)"
)
_QUANTITIES = (
    {"conformance_mw": "conformance|load bias|load adjustment"},
    {"curtailed_mw": "curtail"},
    {"net_import_mw": "net import|transfer"},
    {"shortfall_mw": "shortfall"},
    {"price_usd_per_mmbtu": "mmbtu|gas (price|index)"},
    {"price_usd_per_mwh": "price|lb?mp"},
    {"other": "net (load|demand)|generation by|export|interchange|capacity|requirement"},
    {"load_mw": "load|demand", "solar_mw": "solar", "wind_mw": "wind"},
)
"""The more telling words first: "load conformance" is not load."""
_DAYS = (
    re.compile(r"(?<!\d)(?P<year>20\d\d)[-_./]?(?P<month>\d\d)[-_./]?(?P<day>\d\d)(?!\d)"),
    re.compile(r"(?<!\d)(?P<month>\d{1,2})[-_/](?P<day>\d{1,2})[-_/](?P<year>20\d\d)(?!\d)"),
)


@dataclass(frozen=True)
class Constant:
    """One value for a whole column."""

    text: str
    source: str
    """Where it was said; "" if by the user."""
    is_firm: bool = True
    """If not, it was only mentioned, and gives way to an option."""


@dataclass(frozen=True)
class Statements:
    lines: Sequence[str] = ()
    """Titles and footers."""
    sheet: str = ""
    path: str = ""
    """As the user knows the file."""
    is_parquet: bool = False
    wider: "Statements | None" = None
    """The fallback where these say nothing: the file's first title, or its workbook's sheet of notes."""

    @cached_property
    def said(self) -> list[str]:
        """The lines and the sheet's name."""
        return [*self.lines, *filter(None, [self.sheet])]

    @cached_property
    def on_content(self) -> list[str]:
        """Without the lines that only say where the file came from."""
        return [line for line in self.said if not _PROVENANCE.match(line)]

    @property
    def zones(self) -> list[str]:
        """As `Match.zone` holds them. A zone after a time of day belongs to that time, as in "printed 09:30 EST"."""
        found = (
            _zone(m)
            for line in self.said
            for m in _ZONE.finditer(line.replace("_", " ") if line == self.sheet else line)
            if not m["clock"]
        )
        return list(dict.fromkeys(filter(None, found))) or (self.wider.zones if self.wider else [])

    @property
    def edges(self) -> set[str]:
        """`start`, `end` or both: what a time is said to mark."""
        return set(filter(None, map(edge_in, self.said))) or (self.wider.edges if self.wider else set())

    def bears_on(self, table: Table) -> bool:
        """Whether anything is said that would change how the table's rows are read."""
        keys = (column for column in table.key if column.kind in ("area", "choice", "text"))
        is_keyed = any(self.constants(table, column) for column in keys)
        return bool(
            is_keyed or self.zones or self.edges or self.day or self.quantity or any(map(units.named_in, self.said))
        )

    def units_of(self, column: str, others: Iterable[str]) -> list[units.Unit]:
        """The units stated for this column by name, else those stated for no column in particular."""
        word, other_words = _word(column), set(map(_word, others))
        own: list[units.Unit] = []
        common: list[units.Unit] = []
        for line in self.said:
            subject: set[str] = set()
            for clause in re.split(r"[;,|]|\. | and (?=\w+ (?:is |are )?in )", line):
                subject |= set(re.findall(r"[a-z]+", clause.casefold().replace("demand", "load")))
                if named := [unit for unit in units.named_in(clause) if unit.suits(column)]:
                    own += named * (word in subject)
                    common += named * (
                        not subject & other_words
                        or line == self.sheet
                        or (len(units.named_in(line)) == 1 and not re.search(r"(?i)\b(is|are|only)\b", clause))
                    )
                    subject = set()
        return list(dict.fromkeys(own or common)) or (self.wider.units_of(column, others) if self.wider else [])

    @cached_property
    def quantity(self) -> str | None:
        """Our name for the values of a table whose header does not say what they are."""
        for text in (self.sheet, " ".join(self.on_content), self._parts[-1]):
            spaced = text.replace("_", " ")
            for group in _QUANTITIES:
                patterns = {name: rf"(?i)(?<![a-z])({words})(?!ed\b(?<!curtailed))" for name, words in group.items()}
                if found := [name for name, pattern in patterns.items() if re.search(pattern, spaced)]:
                    return found[0] if len(found) == 1 else "other"
        return self.wider.quantity if self.wider else None

    def constants(self, table: Table, column: Column) -> list[Constant]:
        """The distinct values that the most definite source gives for a column of the key."""
        for found in self._candidates(table, column):
            if named := {name_of(column, constant.text): constant for constant in found}:
                return list(named.values())
        return self.wider.constants(table, column) if self.wider else []

    @cached_property
    def day(self) -> Constant | None:
        """The date in the title, file name or folder, for a file of one day whose rows have only a time."""
        sources = {"its title": " ".join(self.on_content), "its name": self._parts[-1], "its folder": self._parts[-2]}
        found = {source: set(days_in(text)) for source, text in sources.items()}
        return next((Constant(str(*days), source) for source, days in found.items() if len(days) == 1), None)

    @cached_property
    def _parts(self) -> list[str]:
        """The folders, then the file's name without its ending."""
        *folders, name = re.split(r"[/\\]", self.path.removesuffix(f", sheet {self.sheet}"))
        return ["", *folders, name.partition(".")[0]]

    def _candidates(self, table: Table, column: Column) -> Iterator[list[Constant]]:
        is_value = partial(is_known_value, column)

        def labelled(pairs: Iterable[tuple[str, str]], source: str) -> list[Constant]:
            named = (
                text.strip() for name, text in pairs if (m := meaning_of(table.name, name)) and m.ours == column.name
            )
            return [Constant(text, source) for text in named if name_of(column, text)]

        def mentioned(texts: Iterable[str], source: str) -> list[Constant]:
            # CAISO runs the market, so its name in a title does not make the rows its own area's.
            found = (phrase for text in texts for phrase in phrases(text, is_value)[0])
            return [
                Constant(p, source, False)
                for p in found
                if column.kind != "area" or (area_code(p) != "CISO" and not p.islower())
            ]

        yield labelled((pair for line in self.lines for pair in _PAIR.findall(line)), "its title")
        yield labelled((part.partition("=")[::2] for part in self._parts if "=" in part), "its folder's name")
        if column.kind not in ("area", "choice"):
            return
        yield [Constant(self.sheet, "the sheet's name")] * is_value(self.sheet)
        yield [Constant(line, "its title") for line in self.lines if is_value(line)]
        yield [Constant(self._parts[-2], "its folder's name", False)] * (self.is_parquet and is_value(self._parts[-2]))
        yield [Constant(self._parts[-1], "its name", False)] * is_value(self._parts[-1])
        yield mentioned([self.sheet], "the sheet's name")
        yield mentioned(self.on_content, "its title")


def days_in(text: str) -> list[date]:
    """The dates in a name or title, with the year or the month first."""
    days = []
    for found in (found for pattern in _DAYS for found in pattern.finditer(text)):
        with suppress(ValueError):
            days.append(date(**{part: int(digits) for part, digits in found.groupdict().items()}))
    return days


def _word(column: str) -> str:
    return squash(column.partition("_")[0])


def _zone(found: re.Match[str]) -> str | None:
    if found["universal"]:
        return "UTC"
    name = (found["code"] or found["short"] or found["region"]).upper()
    if name == "ARIZONA":
        return "America/Phoenix"
    if found["season"]:
        return f"{name[0]}{found['season'][0].upper()}T"
    if re.fullmatch("[PMCE][SD]T", name):
        return name
    if name in ("CET", "CEST"):
        return "Europe/Brussels"
    return stamps.zone_named(name) if found["code"] else stamps.PREVAILING[name[0]]
