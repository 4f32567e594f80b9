"""Reads files whose columns are those of one of our tables."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from rampwatch.engine.areas import area_code
from rampwatch.engine.clock import PACIFIC, market_zone
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources import headers, values
from rampwatch.engine.sources.files import SourceFile
from rampwatch.engine.sources.reader import Batch, Options
from rampwatch.engine.store.schema import Column


@dataclass
class Findings:
    options: Options
    stored: Collection[str]
    remembered: Sequence[Mapping[str, str]]
    mappings: list[dict[str, str]] = field(default_factory=list)
    unknown_columns: dict[str, list[str]] = field(default_factory=dict)


def read(file: SourceFile, findings: Findings) -> Iterator[Batch]:
    options = findings.options
    cells = file.cells()
    cells = cells[(cells != "").any(axis=1)]
    if len(cells) < 2:
        raise FileError(file.name, "has no rows of data")
    header = list(cells.iloc[0])
    mapping = headers.mapping_for(header, options, findings.remembered)
    found = headers.layouts(header, mapping, options)
    layout = headers.choose(found, file.head[1:], options.area, findings.stored, file.name, 1)
    table = layout.table
    text = pd.DataFrame({name: cells.iloc[1:, match.position] for name, match in layout.columns.items()})
    if options.area and "area" not in text:
        text["area"] = options.area
    if mapping:
        findings.mappings.append(mapping)
    if layout.unknown:
        findings.unknown_columns[file.name] = layout.unknown
        options.note(f"{file.name}: left out the unknown columns {', '.join(layout.unknown)}.")
    zones = pd.Series(options.timezone or PACIFIC, index=text.index)
    if table.by_area:
        text["area"] = text["area"].map({name: area_code(name) for name in text["area"].unique()})
        zones = zones if options.timezone else text["area"].map(market_zone)
    rows = pd.DataFrame({c.name: _typed(c, text[c.name], file.name, zones) for c in table.columns if c.name in text})
    if "interval_minutes" in table.names and "interval_minutes" not in rows:
        gaps = rows.sort_values("interval_start").groupby("area")["interval_start"].diff().dt.total_seconds() / 60
        rows["interval_minutes"] = rows["area"].map(gaps[gaps > 0].groupby(rows["area"]).min())
    yield Batch(table, rows)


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
