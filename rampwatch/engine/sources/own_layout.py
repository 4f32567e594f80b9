"""Reads files whose columns are those of one of our tables."""

from collections.abc import Iterator

import pandas as pd

from rampwatch.engine.areas import area_code
from rampwatch.engine.clock import PACIFIC, market_zone
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources import values
from rampwatch.engine.sources.files import SourceFile
from rampwatch.engine.sources.reader import Batch, Options
from rampwatch.engine.store.schema import Column, Table, all_tables


def read(file: SourceFile, options: Options) -> Iterator[Batch]:
    cells = file.cells()
    cells = cells[(cells != "").any(axis=1)]
    if len(cells) < 2:
        raise FileError(file.name, "has no rows of data")
    text = cells.iloc[1:].set_axis(cells.iloc[0].str.casefold(), axis=1)
    if text.columns.has_duplicates:
        raise FileError(file.name, "two columns have the same name", 1)
    if options.area and "area" not in text:
        text["area"] = options.area
    table = options.table or _recognise(file, set(text.columns))
    if missing := [c.name for c in table.columns if not c.optional and c.name not in text]:
        raise FileError(file.name, f"the table {table.name} needs the columns {', '.join(missing)}", 1)
    if unknown := [name for name in text.columns if name not in table.names]:
        options.note(f"{file.name}: left out the unknown columns {', '.join(unknown)}.")
    zones = pd.Series(options.timezone or PACIFIC, index=text.index)
    if table.by_area:
        text["area"] = text["area"].map({name: area_code(name) for name in text["area"].unique()})
        zones = zones if options.timezone else text["area"].map(market_zone)
    rows = pd.DataFrame({c.name: _typed(c, text[c.name], file.name, zones) for c in table.columns if c.name in text})
    if "interval_minutes" in table.names and "interval_minutes" not in rows:
        gaps = rows.sort_values("interval_start").groupby("area")["interval_start"].diff().dt.total_seconds() / 60
        rows["interval_minutes"] = rows["area"].map(gaps[gaps > 0].groupby(rows["area"]).min())
    yield Batch(table, rows)


def _recognise(file: SourceFile, names: set[str]) -> Table:
    def fit(table: Table) -> int:
        return len(names & set(table.names))

    candidates = [t for t in all_tables().values() if names >= {c.name for c in t.key if not c.optional}]
    if not candidates:
        raise FileError(file.name, "its columns match no table; see `rampwatch list` and --table", 1)
    return max(candidates, key=fit)


def _typed(column: Column, text: pd.Series, file: str, zones: pd.Series) -> pd.Series:
    match column.kind:
        case "number" | "integer":
            return values.numbers(text, file)
        case "flag":
            return values.flags(text, file)
        case "date":
            return values.dates(text, file)
        case "time":
            return values.times(text, file, zones)
        case "choice":
            chosen = text.str.casefold().map({choice.casefold(): choice for choice in column.choices})
            values.refuse(chosen.isna(), text, file, f"is not one of {', '.join(column.choices)}")
            return chosen
    return text.where(text != "")
