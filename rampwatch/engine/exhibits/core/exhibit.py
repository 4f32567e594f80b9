"""An exhibit is declared once, and serves the page, the command line, Python and the report."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine import reference
from rampwatch.engine.months import first_day, last_day, month_range
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.totals import Tally
from rampwatch.engine.words import counted

Query = Callable[[View], pd.DataFrame]
Draw = Callable[[pd.DataFrame, View], go.Figure]

FIGURE = "\N{OBJECT REPLACEMENT CHARACTER}"


@dataclass(frozen=True)
class Metric:
    """A number that a page opens with."""

    label: str
    value: str
    detail: str = ""
    is_sum: bool = False
    """More intervals could only raise it, as they would a count, a cost or a maximum."""
    is_share: bool = False
    """It is the share of the known intervals that failed."""
    tally: Tally | None = None
    """The intervals behind it, where they are not those of its exhibit's `basis`."""
    says: str = ""
    """Its clause in the sentence of finding, with `FIGURE` where the value goes."""

    def marked(self, basis: Tally) -> "Metric":
        """As a reader sees it: with its mark if data is missing, and the reason."""
        tally = self.tally or basis
        value = tally.mark(self.value, is_sum=self.is_sum, is_share=self.is_share)
        why = ("* " if value.endswith("*") else "") + tally.why
        return replace(self, value=value, detail="\n".join(filter(None, [self.detail, why])), tally=tally)


@dataclass(frozen=True)
class Printed:
    """Figures that a report printed, from files in `data/published`.

    A file has `report` (a key of reports.toml) and `item` (such as "Table 5.1"). It may have `area`, and
    `month` or else `first_month` and `last_month`; the user's filters apply to those.
    """

    files: tuple[str, ...]
    shape: Callable[[pd.DataFrame, View], pd.DataFrame] | None = None
    """Turns the filtered rows into the exhibit's columns, keeping `report` and `item`."""
    figure: Draw | None = None
    """Where the exhibit's own figure does not suit them."""
    notes: tuple[str, ...] = ()

    def rows(self) -> pd.DataFrame:
        return pd.concat([reference.read_csv(f"published/{name}") for name in self.files], ignore_index=True)


@dataclass(frozen=True, eq=False)
class Exhibit:
    name: str
    title: str
    method: str
    """The "how this is computed" note, in Markdown."""
    key: tuple[str, ...]
    """The columns that rows are sorted by."""
    values: tuple[str, ...]
    figure: Draw
    """Draws rows that are never empty. Title, period and source are added for it."""
    needs: tuple[Table | tuple[Table, ...], ...] = ()
    """All of these, where a tuple is any of its tables. The first decides the areas and months on offer."""
    query: Query | None = None
    """None for an exhibit that only a report can fill."""
    published: Printed | None = None
    settings: tuple[Setting[Any], ...] = ()
    reproduces: tuple[str, ...] = ()
    """Such as "2023-04: Figure 4.4", with a key of reports.toml."""
    headline: Callable[[pd.DataFrame, View], Sequence[Metric]] | None = None
    basis: Callable[[pd.DataFrame, View], Tally] | None = None
    """Counts the intervals behind the rows. It marks the headline, and the notes and image say what is missing."""
    period: Callable[[pd.DataFrame], str] | None = None
    """Names the period under the title, where the rows do not span the months asked for: one day, say.
    The rows come with their area's `timezone`."""
    whole_period: bool = False
    """It totals every month asked for, so one without data counts as missing and is not left out."""
    keep: bool = False
    """Its rows are kept on disk until the workspace changes. For a small answer that reads much."""
    parts: Callable[[View], Iterator[pd.DataFrame]] | None = None
    """The same rows in sorted parts, with all notes made before the first. For more rows than memory should hold."""

    def missing(self, data: Snapshot) -> list[tuple[Table, ...]]:
        """The needs that `data` does not meet."""
        return [tables for tables in self.choices_of_table() if not any(map(data.entities, tables))]

    def can_draw(self, data: Snapshot) -> bool:
        return bool(self.published if data.source == "published" else self.query and not self.missing(data))

    def choices_of_table(self) -> list[tuple[Table, ...]]:
        return [need if isinstance(need, tuple) else (need,) for need in self.needs]

    def areas(self, data: Snapshot) -> list[str]:
        """Those with data; none if the exhibit is not by area."""
        if data.source == "published":
            return sorted(set(self.published.rows().get("area", []))) if self.published else []
        return sorted({area for table in self._scope() if table.by_area for area in data.entities(table)})

    def months(self, data: Snapshot, areas: Sequence[str] = ()) -> list[str]:
        """Those with data for any of `areas`, or for any area; none if the exhibit is not dated."""
        if data.source == "published":
            return _printed_months(self.published.rows()) if self.published else []
        return sorted({m for t in self._scope() for m in data.months(t, areas if areas and t.by_area else None)})

    def part_of_period(self, view: View) -> str:
        """Such as "data on 2 of 30 days", so that a few days never pass for their month. Empty if all have some."""
        tables = [table for table in self._scope() if table.dated_by and not table.is_sparse]
        if view.data.source == "published" or not (tables and view.months):
            return ""
        days = (last_day(view.months[-1]) - first_day(view.months[0])).days + 1

        def held(areas: Sequence[str]) -> int:
            return sum(view.data.count_days(tables, areas, month) for month in view.months)

        if (together := held(view.areas)) < days:
            return f"data on {together:,} of {days:,} days"
        # One whole area must not hide another's gaps. A `basis` counts those more finely.
        short = [] if self.basis else [count for area in view.areas if 0 < (count := held([area])) < days]
        return f"data on as few as {min(short):,} of {days:,} days in {counted(len(short), 'area')}" if short else ""

    def _scope(self) -> tuple[Table, ...]:
        return next(iter(self.choices_of_table()), ())


def periods(rows: pd.DataFrame) -> tuple[pd.Series, pd.Series] | None:
    """The first and last month of each printed row, if they are dated."""
    if "first_month" in rows:
        return rows["first_month"], rows["last_month"]
    return (rows["month"], rows["month"]) if "month" in rows else None


def _printed_months(rows: pd.DataFrame) -> list[str]:
    spans = set(zip(*bounds, strict=True)) if (bounds := periods(rows)) else set()
    return sorted({month for span in spans for month in month_range(*span)})


def tables_label(needs: Iterable[Sequence[Table]]) -> str:
    """Such as "rse_inputs or rse_results, and transfers"."""
    return ", and ".join(" or ".join(table.name for table in tables) for tables in needs)
