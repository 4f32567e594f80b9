"""A few columns of a large download, without making a grid of all its cells."""

import re
from collections.abc import Collection

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from rampwatch.engine.sources.cells.context import current, leave_out
from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.readers.named_columns import take_columns

_SMALL_BYTES = 100_000


def header_of(file: SourceFile, names: Collection[str]) -> list[str]:
    """The first row that holds all these names."""
    wanted = set(map(squash, names))
    return next(row for row in file.head if wanted <= set(map(squash, row)))


def columns_of(file: SourceFile, names: Collection[str], optional: Collection[str], routine: str = "") -> pd.DataFrame:
    """A faster `take_columns`, which falls back to it for a small or edited file.

    The columns left out are named to the user, except those whose squashed names match the pattern `routine`.
    """
    is_large_text = file.kind == "text" and file.path.stat().st_size > _SMALL_BYTES
    text = _untouched(file, names, optional) if is_large_text and file.ends_a_line() else None
    if text is None:
        text = take_columns(file, names, optional)
    taken = set(map(squash, text.columns))
    for cell in header_of(file, names):
        current().left_out.pop(cell, None)
        if squash(cell) not in taken and not re.fullmatch(routine, squash(cell)):
            leave_out([cell])
    return text


def _untouched(file: SourceFile, names: Collection[str], optional: Collection[str]) -> pd.DataFrame | None:
    header = [squash(cell) for cell in file.head[0]]
    present = [name for name in (*names, *optional) if squash(name) in header]
    if file.first_row > 1 or not set(names) <= set(present) or any(header.count(squash(n)) > 1 for n in present):
        return None
    places = [str(header.index(squash(name))) for name in present]
    encoding = file.dialect.encoding.removesuffix("-sig")
    try:
        rows = csv.read_csv(
            pa.input_stream(str(file.path), compression=None),
            csv.ReadOptions(skip_rows=1, column_names=list(map(str, range(len(header)))), encoding=encoding),
            csv.ParseOptions(delimiter=file.dialect.delimiter, ignore_empty_lines=False),
            csv.ConvertOptions(include_columns=places, column_types=dict.fromkeys(places, pa.string())),
        )
    except (pa.ArrowInvalid, UnicodeError):
        return None
    columns = {name: pd.array(pc.utf8_trim_whitespace(rows[p]), "str") for name, p in zip(present, places, strict=True)}
    text = pd.DataFrame(columns, pd.RangeIndex(2, 2 + len(rows)))
    # Blank rows, remarks and the headers of joined files need the careful reading.
    is_odd = any(squash(cell) in ("", squash(name)) for name in present[:2] for cell in text[name].unique())
    return None if is_odd or text.empty else text
