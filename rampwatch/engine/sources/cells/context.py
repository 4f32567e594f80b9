"""What the parsers of values may consult about the file that is being read.

It is a context variable, so that every reader's numbers and dates are read by the rest of their file and the
user's options, without each reader passing these along.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.reader import Options
from rampwatch.engine.store.snapshot import Snapshot


@dataclass(frozen=True)
class Context:
    options: Options
    delimiter: str = ","
    columns: Callable[[], Iterable[pd.Series]] = list
    """The file's columns as text. Called only when one column does not settle how it is written."""
    is_code_page_assumed: bool = False
    is_text: bool = True
    """A workbook's or Parquet file's numbers have a decimal point, however its owner writes them."""
    is_american: bool = False
    """The month comes first and a comma separates thousands, unless the file shows otherwise."""
    is_publishers: bool = False
    """The layout is a known publisher's, so its order of dates and separators need no note."""
    stored: Snapshot | None = None
    """What the workspace holds before the import."""
    left_out: dict[str, None] = field(default_factory=dict)
    """The names of the columns that were not read, in order."""

    @property
    def workspace(self) -> Path | None:
        return self.stored.root if self.stored else None


_current: ContextVar[Context] = ContextVar("file being read")


def current() -> Context:
    return _current.get(None) or Context(Options())


@contextmanager
def reading(context: Context) -> Iterator[None]:
    token = _current.set(context)
    try:
        yield
    finally:
        _current.reset(token)


def leave_out(names: Iterable[str]) -> None:
    """Have the import name these columns of the file as not read."""
    current().left_out.update(dict.fromkeys(filter(None, names)))


def refuse(bad: pd.Series | np.ndarray, text: pd.Series, file: str, cause: str) -> None:
    """Raise for the first row where `bad` holds."""
    if bad.any():
        first = int(np.argmax(np.asarray(bad)))
        cell = str(text.iloc[first])
        shown = cell if len(cell) <= 60 else f"{cell[:57]}..."
        raise FileError(file, f"{text.name} {shown!r} {cause}", int(text.index[first]))


def distinct(text: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Each row's place among the distinct cells, and those cells, so that each is parsed once."""
    codes, cells = pd.factorize(text.fillna("") if text.hasnans else text)
    return codes, cells.tolist()
