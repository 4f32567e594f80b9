"""Finds the table in a grid: its header, and the rows of data among titles, footers and joined files."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources import headers
from rampwatch.engine.sources.files import Grid, SourceFile
from rampwatch.engine.sources.headers import Layout
from rampwatch.engine.sources.mappings import Remembered
from rampwatch.engine.sources.reader import Options
from rampwatch.engine.sources.remarks import Body
from rampwatch.engine.sources.vocabulary import is_known, targets
from rampwatch.engine.sources.words import squash

_HEADER_ROWS = 100
_WORD = re.compile(r"[^\W\d]{2}")
_UNIT = re.compile(r"[(\[]?([kmg]w|(\$|usd) ?/ ?(mwh|mmbtu)|%|-|utc|gmt|[pe][sdp]?t)[)\]]?", re.IGNORECASE)


class NoRowsError(FileError):
    """A file or sheet with nothing in it, or nothing under its header."""


@dataclass
class Findings:
    """What the files of one import in our own layouts share."""

    options: Options
    stored: Collection[str]
    """The tables that the workspace has."""
    remembered: Sequence[Remembered]
    mappings: list[Remembered] = field(default_factory=list)
    """The mappings to remember."""
    mapped: set[str] = field(default_factory=set)
    """Their names that the given mapping was used for."""
    unknown_columns: dict[str, list[str]] = field(default_factory=dict)

    def fit(self, header: Sequence[str]) -> int:
        """How many columns of one table the row names."""
        mapping = headers.mapping_for(header, self.options, self.remembered)
        if sum(name in mapping or is_known(name) for name in header if name) < 2:
            return 0
        return self._layouts(header)[0].fit

    def layout(self, file: SourceFile, rows: Sequence[Sequence[str]], number: int, area: str | None) -> Layout:
        """The layout under the header `rows[0]`, which is row `number` of the file."""
        header = rows[0]
        if len(rows) > 1 and is_units(rows[1]):
            header = [f"{name} {unit}".strip() for name, unit in zip(header, [*rows[1], *header], strict=False)]
        return headers.choose(self._layouts(header, rows[1:]), rows[1:], area, self.stored, file.name, number)

    def record(self, file: SourceFile, layout: Layout) -> None:
        """Say what is done with the columns of a layout that is being used."""
        mapping = headers.mapping_for(layout.header, self.options, self.remembered)
        given = headers.mapping_for(layout.header, self.options, ())
        self.mapped.update(map(squash, given))
        lasting = {theirs: ours for theirs, ours in mapping.items() if theirs not in targets()}
        if given and lasting and (entry := Remembered(list(layout.header), lasting)) not in self.mappings:
            self.mappings.append(entry)
        if lasting != mapping:
            self.options.note("A mapping of one of our own column names holds for this import only.")
        if self.options.area and "area" in layout.columns:
            self.options.note("--area is not used for files that have an area column.")
        if recalled := self.recalled(layout.header):
            self.options.note(recalled)
        if layout.unknown:
            self.unknown_columns[file.name] = layout.unknown
            self.options.note(
                f"Left out columns that {layout.table.name} does not have: {headers.listed(layout.unknown)}."
            )
        for match in (match for match in layout.columns.values() if match.scale != 1):
            self.options.note(f"The column {layout.header[match.position]!r} is converted to MW.")

    def recalled(self, header: Sequence[str]) -> str:
        """A sentence on the remembered mapping that applies to this header, if one does."""
        mapping = headers.mapping_for(header, self.options, self.remembered)
        given = headers.mapping_for(header, self.options, ())
        pairs = [f"{theirs}={ours}" for theirs, ours in mapping.items() if theirs not in given]
        return f"Used the remembered mapping {', '.join(pairs)}; --map changes it." if pairs else ""

    def _layouts(self, header: Sequence[str], sample: Sequence[Sequence[str]] = ()) -> list[Layout]:
        return headers.layouts(header, headers.mapping_for(header, self.options, self.remembered), self.options, sample)


def is_units(row: Sequence[str]) -> bool:
    return any(row) and all(_UNIT.fullmatch(cell) for cell in row if cell)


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
