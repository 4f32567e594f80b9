"""What a reader of a file layout declares and returns."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import pandas as pd

from rampwatch.engine.sources.files import SourceFile
from rampwatch.engine.store.schema import Table


@dataclass(frozen=True)
class Options:
    """What the user said about files in which it is not evident."""

    table: Table | None = None
    area: str | None = None
    timezone: str | None = None
    notes: list[str] = field(default_factory=list)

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
    read: Callable[[SourceFile, Options], Iterable[Batch]]
