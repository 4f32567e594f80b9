"""For publishers' layouts that are plain tables: find the header, and take the columns that matter."""

from collections.abc import Collection

import pandas as pd

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import values
from rampwatch.engine.sources.cells.context import leave_out
from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.sources.files.source_file import SourceFile


def has_columns(file: SourceFile, names: Collection[str]) -> bool:
    """Whether one of the first rows holds all these names, in any case or spacing."""
    wanted = set(map(squash, names))
    return any(wanted <= row for row in file.head_names)


def take_columns(file: SourceFile, names: Collection[str], optional: Collection[str] = ()) -> pd.DataFrame:
    """The text under these names, without title rows, blank rows, repeated headers or a footer."""
    cells, widths = file.grid()
    wanted = set(map(squash, names))
    start = next(n for n, row in enumerate(cells.itertuples(index=False)) if wanted <= set(map(squash, row)))
    header = [squash(cell) for cell in cells.iloc[start]]
    present = [name for name in (*names, *optional) if squash(name) in header]
    if repeated := [name for name in present if header.count(squash(name)) > 1]:
        raise FileError(file.name, f"two columns are named {repeated[0]}; remove one", int(cells.index[start]))
    taken = set(map(squash, present))
    leave_out(cell for cell in cells.iloc[start] if squash(cell) not in taken)
    body = cells.iloc[start + 1 :]
    text = body.iloc[:, [header.index(squash(name)) for name in present]].set_axis(present, axis=1)
    is_header = text[present[0]].str.lstrip("\ufeff") == cells.iloc[start, header.index(squash(present[0]))]
    is_remark = (body != "").sum(axis=1) <= 1
    if file.kind == "text" and 1 < widths[-1] < widths[start] and not file.ends_a_line():
        raise FileError(file.name, "ends in the middle of a row; download it again", int(cells.index[-1]))
    text = text[~is_header & ~is_remark]
    if text.empty:
        raise FileError(file.name, "has no rows of data")
    return text


def utc_times(text: pd.Series, file: str, zone: str = "UTC") -> pd.Series:
    """A publisher's column of times, on the clock of `zone` unless they say. Each distinct stamp is parsed once."""
    values.require(text, file)
    distinct = text.drop_duplicates()
    parsed = values.times(distinct, file, pd.Series(zone, index=distinct.index))
    return pd.Series(parsed.array.take(pd.Index(distinct).get_indexer(text)), index=text.index)
