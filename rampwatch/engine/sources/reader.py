"""What a reader of a file layout declares and returns."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from zoneinfo import available_timezones

import pandas as pd

from rampwatch.engine.areas import listed_zone
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.store.schema import Table

INTERVAL_MINUTES = (1, 5, 15, 60)
CHOICES: dict[str, tuple[str | int, ...]] = {
    "date_order": ("mdy", "dmy"),
    "decimal": ("point", "comma"),
    "interval_minutes": INTERVAL_MINUTES,
    "repeated_hour": ("first", "second"),
    "dash": ("zero", "missing"),
    "sentinels": ("missing", "keep"),
    "negative_capability": ("magnitude", "keep"),
}
"""The values that each option of that name takes."""


@dataclass(frozen=True)
class Options:
    """The user's import options, for what a file does not show by itself. `CHOICES` lists their values."""

    table: Table | None = None
    area: str | None = None
    timezone: str | None = None
    notes: list[str] = field(default_factory=list)
    columns: Mapping[str, str] = field(default_factory=dict)
    """Their column name to ours, or to "" to leave the column out."""
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    interval_minutes: int | None = None
    repeated_hour: str | None = None
    """`first` or `second`: which of the two autumn hours a file means when it has only one."""
    fill: Mapping[str, str] = field(default_factory=dict)
    """Our column name to its value in every row."""
    dash: str | None = None
    sentinels: str | None = None
    """`keep` reads -9999 and the like as numbers."""
    negative_capability: str | None = None
    """`magnitude` drops the sign of a transfer capability, and `keep` takes it as meant."""
    replace: bool = False
    """Remove the stored rows of the areas and periods that the files cover."""
    skip_unknown: bool = False
    zone_of: Callable[[str], str] = listed_zone
    """An area's clock, on which its times without a zone are read."""

    def __post_init__(self) -> None:
        if self.timezone and self.timezone not in available_timezones():
            raise RampwatchError(f"There is no time zone {self.timezone!r}. Use a name such as America/Denver or UTC.")
        for name, allowed in CHOICES.items():
            if (given := getattr(self, name)) is not None and given not in allowed:
                option = name.replace("_", "-")
                raise RampwatchError(f"--{option} takes {' or '.join(map(str, allowed))}, not {given!r}.")
        try:
            "a".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise RampwatchError(f"There is no encoding {self.encoding!r}. Use a name such as cp1250.") from None

    def note(self, text: str) -> None:
        """Tell the user what was assumed."""
        if text not in self.notes:
            self.notes.append(text)


@dataclass(frozen=True)
class Batch:
    """Typed rows for one table: its key and any of its values, indexed by their row in the file.

    Batches of one import may fill different columns of one key.
    """

    table: Table
    rows: pd.DataFrame


@dataclass(frozen=True)
class Reader:
    """A publisher's layout. A file that no reader recognises is read as one of our own tables."""

    name: str
    recognises: Callable[[SourceFile], bool]
    """True only on evidence of the publisher: names that no one else gives to columns, or its file name."""
    read: Callable[[SourceFile, Options], Iterable[Batch]]
    """It need not look at the options for table, area, length, zone or fills: its rows are checked against them."""
    clock: str = ""
    """The zone of its times, unless they carry offsets."""
    is_certain: Callable[[SourceFile], bool] = lambda _: True
    """False where another's file could look the same. An option that disagrees then makes it the user's own."""
