"""Finds the table in a grid: its header, and the rows of data among titles, footers and joined files."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.sources.files.source_file import Grid, SourceFile
from rampwatch.engine.sources.own_layout.findings import Findings, is_units
from rampwatch.engine.sources.own_layout.headers import Layout
from rampwatch.engine.sources.own_layout.remarks import Body
from rampwatch.engine.sources.reader import Options

_HEADER_ROWS = 100
_WORD = re.compile(r"[^\W\d]{2}")


class NoRowsError(FileError):
    """A file or sheet with nothing in it, or nothing under its header."""


def sections(file: SourceFile, findings: Findings, area: str | None) -> Iterator[tuple[Layout, pd.DataFrame]]:
    """Each header's layout with its rows of data. Joined files whose columns differ give several."""
    grid = file.grid()
    filled = (grid.cells != "").to_numpy(bool)
    used = np.flatnonzero(filled.any(axis=1))
    if not len(used):
        raise NoRowsError(file.name, "is empty")
    top = grid.cells.iloc[used[:_HEADER_ROWS]].to_numpy(object).tolist()
    first = max(range(len(top)), key=lambda n: (_score(top[n], findings), -n))
    titles = {tuple(row) for row in top[:first]}
    used = used[first:]
    while len(used):
        start = grid.cells.iloc[used[:_HEADER_ROWS]]
        layout = findings.layout(file, start.to_numpy(object).tolist(), int(start.index[0]), area)
        kept, rest = _rows_of_data(file, grid.cells.iloc[used], filled[used], layout, titles, findings)
        if len(kept):
            _check_widths(file, grid, filled, used[0], used[kept], findings.options)
            yield layout, grid.cells.iloc[used[kept]]
        used = used[rest:]


def _score(row: Sequence[str], findings: Findings) -> tuple[int, int]:
    """A header fits a table or, failing that, is the row with most words."""
    words = sum(not cell[:1].isdigit() and bool(_WORD.search(cell)) for cell in row)
    fit = findings.fit(row) if words > 1 else 0
    return (fit, 0) if fit > 1 else (0, words)


def _rows_of_data(
    file: SourceFile, cells: pd.DataFrame, filled: np.ndarray, layout: Layout, titles: set, findings: Findings
) -> tuple[np.ndarray, int]:
    """The places of the rows of data under the header at place 0, and the place of the next other header."""
    body = Body(cells, filled, layout)
    is_data = body.surely_data()
    header = [squash(cell) for cell in cells.iloc[0]]
    doubtful = np.flatnonzero(~is_data)
    skipped, end = [], len(cells)
    for place, row in zip(doubtful.tolist(), cells.iloc[doubtful].to_numpy(object).tolist(), strict=True):
        if place == 0 or [squash(cell) for cell in row] == header or tuple(row) in titles or is_units(row):
            continue
        if _score(row, findings)[0]:
            end = place
            break
        if body.is_remark(place, row):
            skipped.append(f"{cells.index[place]} ({next(filter(None, row))[:40]!r})")
        else:
            is_data[place] = True
    if skipped:
        findings.options.note(
            f"{file.name}: left out rows that hold no data: {', '.join(skipped[:5])}" + _more(skipped)
        )
    is_data[0] = False
    return np.flatnonzero(is_data[:end]), end


def _more(rows: Sequence[str]) -> str:
    return f" and {len(rows) - 5:,} more." if len(rows) > 5 else "."


def _check_widths(
    file: SourceFile, grid: Grid, filled: np.ndarray, header: int, rows: np.ndarray, options: Options
) -> None:
    """A row with more or fewer cells than the header may have its values under the wrong names."""
    numbers, widths, width = grid.cells.index[rows], grid.widths[rows], grid.widths[header]
    named = np.flatnonzero(filled[header]).max() + 1
    beyond = filled[rows][:, named:].any(axis=1)
    if file.kind == "text":
        is_long = beyond | ((widths > width) & (widths.min() <= width) & filled[rows][:, named - 1])
        is_long &= widths > width
        if is_long.any():
            cause = "has more cells than the header; put a value that holds the delimiter, such as 1,250, in quotes"
            raise FileError(file.name, cause, int(numbers[is_long][0]))
        is_short = widths < named
        if is_short[-1] and rows[-1] == len(filled) - 1 and not is_short[:-1].any() and not file.ends_a_line():
            raise FileError(file.name, "the file ends in the middle of this row; save it again", int(numbers[-1]))
        if is_short.any():
            options.note(f"{file.name}: rows such as {numbers[is_short][0]} stop early; their last values are missing.")
    if beyond.any():
        options.note(f"{file.name}: left out cells without a header, first in row {numbers[beyond][0]}.")
