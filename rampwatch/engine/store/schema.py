"""An input table is declared once; validation, templates and the data dictionary derive from it."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

from rampwatch.engine.discovery import declared
from rampwatch.engine.epoch import MINUTE_US
from rampwatch.engine.errors import RampwatchError

Kind = Literal["area", "text", "choice", "time", "date", "month", "number", "integer", "flag"]

SQL_TYPES: dict[Kind, str] = {
    "area": "VARCHAR",
    "text": "VARCHAR",
    "choice": "VARCHAR",
    "month": "VARCHAR",
    "time": "TIMESTAMPTZ",
    "date": "DATE",
    "number": "DOUBLE",
    "integer": "BIGINT",
    "flag": "BOOLEAN",
}

UNDATED = "all"
"""The month of every partition of a table that is not split by time."""


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    description: str
    optional: bool = False
    """An optional column may be left out. A required one must be there, though outside the key a cell may be empty."""
    choices: tuple[str, ...] = ()
    is_magnitude: bool = False
    """A downward quantity that is written without its sign. An import says so if most values have one."""


@dataclass(frozen=True)
class Check:
    """A SQL condition on a row, and what to say where it is false."""

    condition: str
    cause: str
    minutes: str | None = None
    """For a check of the interval grid, SQL for the row's interval length."""


@dataclass(frozen=True)
class Table:
    """Stored by its first key column (area, node or hub), and by month if the second is a time or day.

    Rows of a dated table gain `month` and `trade_day`, and those with a time `hour_ending` too.
    """

    name: str
    description: str
    key: tuple[Column, ...]
    values: tuple[Column, ...]
    how_to_get: str
    checks: tuple[Check, ...] = ()
    is_log: bool = False
    """A row records that something happened, so its key alone is worth importing."""
    is_sparse: bool = False
    """Times at which nothing happened have no row, so their absence is no gap."""

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.key + self.values

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def key_names(self) -> list[str]:
        return [column.name for column in self.key]

    @property
    def by_area(self) -> bool:
        return self.key[0].kind == "area"

    @property
    def dated_by(self) -> Column | None:
        return next((c for c in self.key[1:2] if c.kind == "time" or c.name == "day"), None)

    @property
    def stored_types(self) -> dict[str, str]:
        types = {column.name: SQL_TYPES[column.kind] for column in self.columns}
        if self.dated_by:
            types |= {"month": "VARCHAR", "trade_day": "DATE"}
            if self.dated_by.kind == "time":
                types["hour_ending"] = "BIGINT"
        return types


AREA = Column("area", "area", "Balancing area: its OASIS code, EIA code or name")
INTERVAL_START = Column("interval_start", "time", "Start of the interval")


def mw(name: str, description: str, *, optional: bool = False) -> Column:
    return Column(f"{name}_mw", "number", description, optional)


def magnitude(name: str, description: str, *, optional: bool = False) -> Column:
    return Column(f"{name}_mw", "number", f"{description}, as a magnitude", optional, is_magnitude=True)


def one_of(name: str, description: str, *choices: str) -> Column:
    return Column(name, "choice", description, choices=choices)


def on_grid(minutes: str, described: str) -> Check:
    """A check that each time starts an interval. `minutes` is SQL for the row's interval length."""
    return Check(
        f"epoch_us(interval_start) % ({MINUTE_US}::BIGINT * ({minutes})) = 0",
        f"interval_start is off the {described} grid",
        minutes,
    )


QUARTER_HOURS = on_grid("15", "15-minute")
MARKET_GRID = on_grid("CASE market WHEN 'rtd' THEN 5 ELSE 15 END", "15-minute (for rtd, 5-minute)")


@cache
def all_tables() -> dict[str, Table]:
    return {table.name: table for table in declared("rampwatch.engine.store.tables", Table)}


def find_table(name: str) -> Table:
    try:
        return all_tables()[name.strip().casefold().replace("-", "_")]
    except KeyError:
        raise RampwatchError(f"There is no table {name!r}. Choose from {', '.join(all_tables())}.") from None
