"""Finds the table in a grid: its header, and the rows of data among titles, footers and joined files."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.sources.files.source_file import Grid, SourceFile
from rampwatch.engine.sources.own_layout import header_rows
from rampwatch.engine.sources.own_layout.findings import Findings
from rampwatch.engine.sources.own_layout.header_rows import is_units
from rampwatch.engine.sources.own_layout.layout import Layout
from rampwatch.engine.sources.own_layout.remarks import Body
from rampwatch.engine.sources.own_layout.statements import Statements
from rampwatch.engine.sources.reader import Options

_HEADER_ROWS = 100


class NoRowsError(FileError):
    """A file or sheet with nothing in it, or nothing under its header."""


def sections(file: SourceFile, findings: Findings, said: Statements) -> Iterator[tuple[Layout, pd.DataFrame]]:
    """Each header's layout with its rows of data. Joined files whose columns or titles differ give several."""
    grid = file.grid()
    filled = (grid.cells != "").to_numpy(bool)
    used = np.flatnonzero(filled.any(axis=1))
    if not len(used):
        raise NoRowsError(file.name, "is empty")
    is_first = True
    while len(used):
        top = grid.cells.iloc[used[:_HEADER_ROWS]].to_numpy(object).tolist()
        header = header_rows.find(top, findings, is_first)
        titles = [_line(row) for row in top[: header.first]]
        own = replace(said, lines=titles)
        said, is_first = replace(said, wider=own) if is_first else said, False
        number = int(grid.cells.index[used[header.main]])
        layout = findings.layout(file, header.names, number, own, top[header.last + 1 :])
        widest, used = used[header.main], used[header.last :]
        kept, remarks, rest = _rows_of_data(
            grid.cells.iloc[used], filled[used], layout, top[: header.last + 1], findings
        )
        layout.said = replace(
            own, lines=[*titles, *(_line(row) for row in remarks.values() if not any(map(_is_number, row)))]
        )
        if remarks:
            shown = [f"{number} ({next(filter(None, row))[:40]!r})" for number, row in remarks.items()]
            more = f" and {len(shown) - 5:,} more" if len(shown) > 5 else ""
            findings.options.note(f"{file.name}: left out rows that hold no data: {', '.join(shown[:5])}{more}.")
        if len(kept):
            _check_widths(file, grid, filled, widest, layout, used[kept], findings.options)
            yield layout, grid.cells.iloc[used[kept]]
        used = used[rest:]


def _line(row: Sequence[str]) -> str:
    return ", ".join(cell.removesuffix(":") for cell in row if cell)


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"-?[\d,.]*\d", cell))


def _rows_of_data(
    cells: pd.DataFrame, filled: np.ndarray, layout: Layout, heading: Sequence[Sequence[str]], findings: Findings
) -> tuple[np.ndarray, dict[int, list[str]], int]:
    """Under the header at place 0: the places of the data, the remarks by row number, and the next section's place."""
    body = Body(cells, filled, layout)
    is_data = body.surely_data()
    repeats = {tuple(map(squash, row)) for row in heading}
    doubtful = np.flatnonzero(~is_data)[1:]
    remarks, end, heading_from, previous = {}, len(cells), 0, 0
    is_new = False
    for place, row in zip(doubtful.tolist(), cells.iloc[doubtful].to_numpy(object).tolist(), strict=True):
        if is_data[place - 1] or place > previous + 1:
            heading_from, is_new = place, False
        previous, is_repeat = place, tuple(map(squash, row)) in repeats
        # A header begins a section of its own if it is another, or follows a title or units that are.
        if (is_new or not is_repeat) and header_rows.is_header(row, findings):
            end = heading_from or place
            break
        if is_repeat:
            continue
        if is_units(row) and heading_from and place > heading_from:
            end = heading_from
            break
        if body.is_remark(place, row) or is_units(row):
            remarks[place] = row
            is_new = is_new or Statements([_line(row)]).bears_on(layout.table)
        else:
            is_data[place] = True
    numbered = {int(cells.index[place]): row for place, row in remarks.items() if place < end}
    return np.flatnonzero(is_data[:end]), numbered, end


def _check_widths(
    file: SourceFile, grid: Grid, filled: np.ndarray, header: int, layout: Layout, rows: np.ndarray, options: Options
) -> None:
    """A row with more or fewer cells than the header may have its values under the wrong names."""
    numbers, widths, width = grid.cells.index[rows], grid.widths[rows], grid.widths[header]
    named = max(place for place, name in enumerate(layout.header) if name) + 1
    beyond = filled[rows][:, named:].any(axis=1)
    if file.kind == "text":
        is_long = (widths > width) & (beyond | ((widths.min() <= width) & filled[rows][:, named - 1]))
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
