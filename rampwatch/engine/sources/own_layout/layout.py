"""A header read as one of our tables: where each of that table's columns comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rampwatch.engine.sources.own_layout.statements import Constant, Statements
from rampwatch.engine.store.schema import Table

HOURS = ("hour_ending", "hour_beginning", "hour")
_WHOLE_TIMES = ("interval_start", "interval_end", "timestamp", "time_of_day")


class Match(NamedTuple):
    """What one of the file's columns is."""

    position: int
    zone: str = ""
    is_inverted: bool = False
    """The file's column marks passes, where ours marks failures."""
    is_mapped: bool = False


@dataclass(frozen=True)
class Spread:
    """A column of a wide table."""

    position: int
    labels: Mapping[str, str]
    """The part of the key that its name gives, by our column."""
    ours: str = ""
    """The value that it holds; "" if nothing says."""
    is_inverted: bool = False


@dataclass
class Layout:
    table: Table
    header: Sequence[str]
    said: Statements
    columns: dict[str, Match] = field(default_factory=dict)
    """By our name, or by the part of a time that the column holds."""
    constants: dict[str, Constant] = field(default_factory=dict)
    spread: list[Spread] = field(default_factory=list)
    quantity_source: str | None = None
    """How it is known what the spread columns hold, if their names do not say; "" for a guess."""
    variable: int | None = None
    """The position of a column that names each row's quantity, such as load or solar."""
    unknown: list[str] = field(default_factory=list)
    twice: list[tuple[str, str]] = field(default_factory=list)
    loose_names: int = 0

    @property
    def given(self) -> set[str]:
        """Our columns and parts of a time that come from anywhere."""
        return {*self.columns, *self.constants, *(name for s in self.spread for name in (*s.labels, s.ours))}

    def has(self, name: str, given: set[str] | None = None) -> bool:
        found = self.given if given is None else given
        if name == "interval_start":
            return bool(found.intersection(_WHOLE_TIMES) or (found.intersection(HOURS) and "trade_day" in found))
        return name in found or (name == "failed" and "outcome" in found)

    @property
    def has_date(self) -> bool:
        dated = [column.name for column in self.table.key if column.kind in ("time", "date", "month")]
        return any(name in self.columns for name in (*dated, *_WHOLE_TIMES, *HOURS, "trade_day"))

    @property
    def missing(self) -> list[str]:
        given = self.given
        return [
            column.name for column in self.table.columns if not column.optional and not self.has(column.name, given)
        ]

    @property
    def fit(self) -> int:
        """How many of the table's columns the header explains."""
        given = {*self.columns, *(name for s in self.spread for name in (*s.labels, s.ours))}
        given |= self.constants.keys() & {"trade_day"}
        if self.quantity_source == "":
            given -= {spread.ours for spread in self.spread}
        return sum(self.has(name, given) for name in self.table.names)

    @property
    def is_table(self) -> bool:
        """Whether the header matches too many of the table's columns to be a coincidence."""
        return self.fit > 1 or len(self.spread) > 1

    @property
    def rank(self) -> tuple[int, int, int]:
        """A sort key, best fit first. A value for the whole file counts as a column, unless only mentioned."""
        told = sum(
            c.is_firm and name in self.table.names
            for name, c in self.constants.items()
            if name not in ("area", "interval_minutes")
        )
        return -self.fit - told * self.is_table, len(self.missing), self.loose_names

    @property
    def has_values(self) -> bool:
        given = self.given
        return self.table.is_log or any(self.has(column.name, given) for column in self.table.values)

    @property
    def value_positions(self) -> list[int]:
        names = [*(column.name for column in self.table.values), "outcome"]
        direct = [self.columns[name].position for name in names if name in self.columns]
        return direct + [spread.position for spread in self.spread]
