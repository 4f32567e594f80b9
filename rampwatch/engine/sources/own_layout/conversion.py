"""One column of values from text to our unit, by whatever the file says of it."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import sentinels, units, values
from rampwatch.engine.sources.cells.context import refuse
from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.sources.own_layout.layout import Layout
from rampwatch.engine.sources.reader import Options
from rampwatch.engine.store.schema import Column

OPEN_END = "2199-12-01"
"""The last day of a period that has none yet."""

_STILL_OPEN = r"(?i)|open|ongoing|present|current|indefinite(ly)?|until further notice|none|n/a|tbd|-"


@dataclass
class Converter:
    layout: Layout
    cells: pd.DataFrame
    file: str
    options: Options

    def read(self, ours: str, text: pd.Series, is_inverted: bool = False) -> pd.Series:
        """Typed values. Energies are still in MWh."""
        if ours == "outcome" or (is_inverted and ours in ("failed", "is_invalid")):
            return self._flags(text, is_inverted, is_result=ours != "is_invalid")
        column = next(column for column in self.layout.table.columns if column.name == ours)
        if ours == "last_day" and (is_open := text.str.fullmatch(_STILL_OPEN)).any():
            self.options.note(f"A period without a last day is open-ended, and is stored as ending on {OPEN_END}.")
            text = text.mask(is_open, OPEN_END)
        typed = values.typed(column, text, self.file, consecutive=column == self.layout.table.dated_by)
        if column.kind != "number":
            return typed
        if text.str.endswith("%").any():
            self.options.note(f"{text.name}: percentages are stored from 0 to 100.")
        numbers = self._scaled(column, self._without_sentinels(typed, column), text)
        return self._capability(column, numbers, text) if is_capability(ours) else numbers

    def is_energy(self, ours: str, text: pd.Series) -> np.ndarray:
        """Which rows give MWh for a column of MW."""
        found = np.zeros(len(text), bool)
        for unit, rows in self._units(ours, text):
            found |= rows & (unit.measure == "energy")
        return found

    @cached_property
    def unit_columns(self) -> dict[str, pd.Series]:
        """The columns that say, row by row, something other than our own unit."""
        columns = {name: self.cells.iloc[:, self.layout.header.index(name)] for name in self.layout.unknown}
        return {
            name: cells
            for name, cells in columns.items()
            if has_other_units(cells[cells.str.match(units.CELL)].unique())
        }

    def _flags(self, text: pd.Series, is_inverted: bool, *, is_result: bool) -> pd.Series:
        words = dict(values.FAILED) if is_result else {}
        if is_inverted:
            meaning = "a failure" if is_result else "invalid"
            self.options.note(f"In the column {text.name!r}, no is read as {meaning}.")
            words |= {word: not truth for word, truth in values.FLAGS.items()}
        return values.flags(text, self.file, words)

    def _without_sentinels(self, numbers: pd.Series, column: Column) -> pd.Series:
        if self.options.sentinels == "keep" or not (found := sentinels.found_in(numbers.to_numpy(), column.name)).any():
            return numbers
        marks = ", ".join(f"{mark:.12g}" for mark in numbers[found].unique())
        self.options.note(f"{numbers.name}: {marks} is read as missing; --sentinels keep changes that.")
        return numbers.mask(found)

    def _capability(self, column: Column, numbers: pd.Series, text: pd.Series) -> pd.Series:
        """A minus may only mark a direction, or mean that the area must send power the other way."""
        is_negative, choice = numbers < 0, self.options.negative_capability
        if choice == "keep" or not is_negative.any():
            return numbers
        if not (choice or column.is_magnitude):
            cause = (
                "is negative. If the minus only marks the direction, use --negative-capability magnitude; if it is a "
                "net capability below zero, as CAISO publishes some, use --negative-capability keep"
            )
            refuse(is_negative, text, self.file, cause)
        self.options.note(
            f"{'Most' if is_negative.sum() > (numbers > 0).sum() else 'Some'} values of {column.name} are negative, "
            "and are read as magnitudes; for a net capability below zero, use --negative-capability keep."
        )
        return numbers.abs()

    def _scaled(self, column: Column, numbers: pd.Series, text: pd.Series) -> pd.Series:
        for unit, rows in self._units(column.name, text):
            if unit.size is None or not unit.suits(column.name):
                cause = f"is in {unit.name}, which cannot be converted to {units.ours(column.name)}; convert it first"
                refuse(rows & numbers.notna(), text, self.file, cause)
            elif unit.name != units.ours(column.name):
                subject = column.name if len(self.layout.spread) > 3 else f"The column {text.name!r}"
                self.options.note(f"{subject} is converted from {unit.name} to {units.ours(column.name)}.")
                numbers = numbers.mask(rows, (numbers * unit.size).round(9)) if unit.size != 1 else numbers
        return numbers

    def _units(self, ours: str, text: pd.Series) -> list[tuple[units.Unit, np.ndarray]]:
        """Each unit that is said of a column, and the rows for which it holds."""
        if not units.ours(ours) or ours in self.layout.constants:
            return []
        name, everywhere = str(text.name), np.ones(len(text), bool)
        if (given := units.of_cell(self.options.fill.get("unit", ""))) and given.suits(ours):
            return [(given, everywhere)]
        own = list(units.named_in(name))
        by_row = self._by_row(ours, text)
        stated = self.layout.said.units_of(ours, [c for c in self.layout.given if units.ours(c)])
        if by_row or any(unit in stated for unit in own):
            stated = []
        rivals = [*own, *stated, *(unit for unit, _ in by_row if own)]
        if len({unit.size for unit in rivals}) > 1 or len({unit.measure for unit in own or stated}) > 1:
            both = " and ".join(dict.fromkeys(unit.name for unit in rivals))
            remedy = f"say which with --fill unit={rivals[-1].name}, or correct the file"
            raise FileError(self.file, f"the column {name!r} is said to be in both {both}; {remedy}")
        return by_row or [(unit, everywhere) for unit in rivals[:1]]

    def _by_row(self, ours: str, text: pd.Series) -> list[tuple[units.Unit, np.ndarray]]:
        words = {column: squash(column.partition("_")[0]) for column in self.layout.given if units.ours(column)}
        for name, cells in self.unit_columns.items():
            about = [column for column, word in words.items() if word in squash(name)]
            found = {cell: units.of_cell(cell) for cell in cells.unique()}
            suits = any(unit and unit.suits(ours) for unit in found.values())
            if ours in about or (not about and (suits or len(words) == 1)):
                is_unknown = cells.isin([cell for cell, unit in found.items() if not unit]) & (text != "")
                refuse(is_unknown, cells.rename(name), self.file, "is not a unit such as MW or kW; correct it")
                return [(unit, (cells == cell).to_numpy(bool)) for cell, unit in found.items() if unit]
        return []


def is_capability(name: str) -> bool:
    return bool(re.search(r"(im|ex)port_capa(bility|city)", name))


def has_other_units(cells: list[str]) -> bool:
    return any((unit := units.of_cell(cell)) and (unit.size != 1 or unit.measure == "energy") for cell in cells)
