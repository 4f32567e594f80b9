"""Tells rows of data from totals, notes and footers.

Whatever may be a damaged row of data counts as data, so that it is refused and not left out.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rampwatch.engine.areas import area_code, known_areas
from rampwatch.engine.arrays import Bools
from rampwatch.engine.sources.own_layout.layout import HOURS, Layout

_SUMS = "totals?|sum|average|avg|mean|min|minimum|max|maximum|count"
_NEVER_DATA = re.compile(rf"\W*((grand|sub) ?)?({_SUMS})\W*$|#(?!N/A|\w+[!?])", re.IGNORECASE)
_NOTE = re.compile(
    rf"[*©]|end of |({_SUMS}|sources?|notes?|generated|exported|created|printed|prepared|report|page)([\s:]|$)",
    re.IGNORECASE,
)
_TOTAL = rf"(?i)^\W*(?:(?:grand|sub).?)?(?:{_SUMS})\W*$|^(?:sub.?)?total for |[\s_](?:sub.?)?(?:total|average|sum)$"
_NUMBER = re.compile(r"[^A-Za-z]*\d[^A-Za-z]*")
_NUMBER_OR_TIME = re.compile(r"[\d\W]*\d[\d\WTZ]*")


def is_label(cell: str) -> bool:
    """Whether a row that starts with this cell may be a total or a note."""
    return bool(_NEVER_DATA.match(cell) or _NOTE.match(cell) or re.search(_TOTAL, cell))


@dataclass
class Body:
    """A header, at place 0, and the rows below it that are not blank."""

    cells: pd.DataFrame
    filled: np.ndarray
    layout: Layout

    def surely_data(self) -> Bools:
        """The rows that are clearly data: several cells, a digit in their time, and no label in front."""
        is_data = self._has_time & ~self._is_subtotal
        leading = self.cells.iloc[:, min(match.position for match in self.layout.columns.values())]
        is_data &= ~leading.isin([cell for cell in leading.unique() if is_label(cell)]).to_numpy(bool)
        if self._last_value:
            names = self.cells.iloc[:, self._name] if self._name is not None else leading
            is_data[self._last_value + 1 :] &= names.iloc[self._last_value + 1 :].isin(self._names).to_numpy(bool)
        return is_data

    def is_remark(self, place: int, row: Sequence[str]) -> bool:
        said = [cell for cell in row if cell]
        has_number = any(_NUMBER.fullmatch(row[position]) for position in self._values)
        if _NEVER_DATA.match(said[0]) or self._is_subtotal[place]:
            return True
        if self._has_time[place] and any(row[position] for position in self._values):
            return False
        if _NOTE.match(said[0]):
            return True
        # One cell that holds delimiters is a row of data from a file that was saved another way.
        if len(said) == 1 and any(len(re.findall(rf"{re.escape(mark)}\S", said[0])) > 1 for mark in ",;\t|"):
            return False
        if place > self._last_value > 0:
            return self._is_footer(row, said, has_number)
        return len(said) == 1 and not _NUMBER_OR_TIME.fullmatch(said[0])

    def _is_footer(self, row: Sequence[str], said: Sequence[str], has_number: bool) -> bool:
        if has_number:
            # A sum without a label.
            return len(said) == sum(bool(row[position]) for position in self._values)
        name = said[0] if self._name is None else row[self._name]
        is_named = name in self._names or area_code(name) in known_areas()
        return not is_named and not _NUMBER_OR_TIME.fullmatch(said[0])

    @cached_property
    def _values(self) -> list[int]:
        return self.layout.value_positions

    @cached_property
    def _is_subtotal(self) -> Bools:
        """Such as "PNM Total", or "Total" for an hour. A node or entity of such a name, with a time, is data."""
        found = np.zeros(len(self.cells), bool)
        free = {column.name for column in self.layout.table.key if column.kind == "text"}
        for name, match in self.layout.columns.items():
            if match.position not in self._values:
                is_total = self.cells.iloc[:, match.position].str.contains(_TOTAL).to_numpy(bool)
                found |= is_total & ~self._has_time if name in free else is_total
        return found

    @cached_property
    def _has_time(self) -> Bools:
        table = self.layout.table
        names = [column.name for column in table.key if column.kind in ("time", "date", "month")]
        names += ["interval_end", "timestamp", "trade_day", "time_of_day", *HOURS]
        found = self.filled.sum(axis=1) > 1
        for name in [name for name in names if name in self.layout.columns][:1]:
            found &= self.cells.iloc[:, self.layout.columns[name].position].str.contains(r"\d").to_numpy(bool)
        found[0] = False
        return found

    @cached_property
    def _last_value(self) -> int:
        """The place of the last row with a time and a value. Footers come after it."""
        if "interval_start" not in self.layout.table.names and all(c.optional for c in self.layout.table.values):
            return int(np.flatnonzero(self._has_time).max(initial=0))
        return int(np.flatnonzero(self._has_time & self.filled[:, self._values].any(axis=1)).max(initial=0))

    @cached_property
    def _name(self) -> int | None:
        """The column of areas, nodes or hubs."""
        match = self.layout.columns.get(self.layout.table.key[0].name)
        return match.position if match else None

    @cached_property
    def _names(self) -> set[str]:
        return set() if self._name is None else set(self.cells.iloc[1 : self._last_value + 1, self._name].unique())
