"""Totals over incomplete data. The intervals behind a figure are counted once, and the count decides how it reads.

| The figure | Reads |
|---|---|
| rests on every interval | 45 |
| can only rise with what is missing | ≥ 45 |
| could move either way | 45* |
| rests on nothing | unknown |
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from rampwatch.engine.words import counted

UNKNOWN = "unknown"
MARKS = "≥ marks a figure that missing data could only raise, and * one that it could move either way."
_COLUMNS = {
    "known": "tested_intervals",
    "unknown": "unknown_intervals",
    "absent": "absent_intervals",
    "bounded": "bounded_intervals",
    "assumed": "assumed_intervals",
}
COUNTS = tuple(_COLUMNS.values())
"""The columns in which a table's rows carry their tally."""


@dataclass(frozen=True)
class Tally:
    """Counts of the intervals behind a figure: those that are known, and those that it lacks."""

    known: int = 0
    unknown: int = 0
    """They have a row, without enough to decide."""
    absent: int = 0
    """They have no row."""
    bounded: int = 0
    """Of the known: only their least possible value is known."""
    assumed: int = 0
    """Of the known: something stands in for a missing input, or the sample behind them has gaps."""
    unit: str = "interval"

    @classmethod
    def of(cls, rows: pd.DataFrame | Mapping[str, Any], unit: str = "interval") -> Tally:
        """Adds up the `COUNTS` of some rows, or reads those of one."""
        return cls(**{name: _total(rows[column]) for name, column in _COLUMNS.items() if column in rows}, unit=unit)

    @classmethod
    def out_of(cls, expected: float, known: float, unknown: float = 0, *, unit: str = "interval") -> Tally:
        """A tally of `expected` intervals, of which those that are neither known nor unknown count as absent."""
        return cls(int(known), int(unknown), max(int(expected - known - unknown), 0), unit=unit)

    def as_columns(self) -> dict[str, int]:
        return {column: getattr(self, name) for name, column in _COLUMNS.items()}

    def __add__(self, other: Tally) -> Tally:
        return replace(self, **{name: getattr(self, name) + getattr(other, name) for name in _COLUMNS})

    @property
    def missing(self) -> int:
        return self.unknown + self.absent

    @property
    def expected(self) -> int:
        return self.known + self.missing

    @property
    def known_pct(self) -> float:
        return 100 * self.known / self.expected if self.expected else float("nan")

    @property
    def is_complete(self) -> bool:
        return not (self.missing or self.bounded or self.assumed)

    @property
    def why(self) -> str:
        """What the figure lacks, in words. Empty if nothing."""
        parts = {
            f"{self.missing:,} of {counted(self.expected, self.unit)} missing": self.missing,
            f"{counted(self.bounded, self.unit)} known only in part": self.bounded,
            f"{counted(self.assumed, self.unit)} from incomplete inputs": self.assumed,
        }
        return "; ".join(text for text, count in parts.items() if count)

    def left_out(self, count: float) -> Tally:
        """A copy in which some known intervals count as unknown."""
        return replace(self, known=self.known - int(count), unknown=self.unknown + int(count))

    def decided(self) -> Tally:
        """A copy in which the intervals that are only partly known count as unknown."""
        return replace(self.left_out(self.bounded), bounded=0)

    def signs(self, *, is_sum: bool = False, is_share: bool = False) -> str:
        """The marks of a figure: ≥, *, both or none.

        More intervals can only raise a sum. They can move a share either way, but a bounded one can only raise it.
        """
        is_lower_bound = (is_sum and self.missing) or ((is_sum or is_share) and self.bounded)
        is_partial = self.assumed or (self.missing and not is_sum) or (self.bounded and not is_lower_bound)
        return ("≥" if is_lower_bound else "") + ("*" if is_partial else "")

    def mark(self, figure: str, *, is_sum: bool = False, is_share: bool = False) -> str:
        """The figure as a reader sees it."""
        if self.missing and not self.known:
            return UNKNOWN
        return marked(figure, self.signs(is_sum=is_sum, is_share=is_share))


def _total(counts: Any) -> int:
    return int(counts.sum() if isinstance(counts, pd.Series) else 0 if pd.isna(counts) else counts)


def marked(figure: str, signs: str) -> str:
    return (
        figure if figure in (UNKNOWN, "n/a") else f"{'≥ ' if '≥' in signs else ''}{figure}{'*' if '*' in signs else ''}"
    )


def in_words(figure: str) -> str:
    """A marked figure for a sentence, which goes on to say what is missing."""
    return figure.replace("≥", "at least").removesuffix("*")


def written(value: Any, style: str) -> str:
    """A number in this format, or "unknown"."""
    return UNKNOWN if pd.isna(value) else style.format(value)


def with_known_pct(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows that carry `COUNTS`, with the share of their intervals that is known."""
    known, unknown, absent = (rows[column] for column in COUNTS[:3])
    return rows.assign(known_pct=100 * known / (known + unknown + absent))
