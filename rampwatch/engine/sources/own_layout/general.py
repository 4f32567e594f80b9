"""Reads any file in one of our layouts, whole and in memory. `plain` is the quick way for tidy ones."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rampwatch.engine.areas import area_code, known_areas
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import context, values
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.own_layout import lengths
from rampwatch.engine.sources.own_layout.findings import Findings
from rampwatch.engine.sources.own_layout.headers import Layout
from rampwatch.engine.sources.own_layout.intervals import Times
from rampwatch.engine.sources.own_layout.sections import NoRowsError, sections
from rampwatch.engine.sources.reader import Batch, Options
from rampwatch.engine.store.schema import Column, Table


def read(file: SourceFile, findings: Findings) -> Iterator[Batch]:
    options = findings.options
    area = options.area or (file.sheet if area_code(file.sheet or "") in known_areas() else None)
    found = list(sections(file, findings, area))
    if not found:
        raise NoRowsError(file.name, "has no rows of data")
    texts = [_by_our_names(layout, cells) for layout, cells in found]
    evidence = [column for text in texts for column in text.values()]
    for (layout, cells), text in zip(found, texts, strict=True):
        findings.record(file, layout)
        if layout.table.by_area and "area" not in text:
            text["area"] = pd.Series(area, cells.index, dtype="str", name="area")
            if not options.area:
                options.note(f"{file.name}: the area is taken from the sheet's name.")
        with context.reading(replace(context.current(), columns=lambda: evidence)):
            rows = _typed(layout, text, file.name, options)
        yield Batch(layout.table, rows)


def _by_our_names(layout: Layout, cells: pd.DataFrame) -> dict[str, pd.Series]:
    """Each column keeps the file's own name for it, for messages."""
    return {ours: cells.iloc[:, m.position].rename(layout.header[m.position]) for ours, m in layout.columns.items()}


def _typed(layout: Layout, text: dict[str, pd.Series], file: str, options: Options) -> pd.DataFrame:
    table = layout.table
    if lengths.COLUMN in text and (text[lengths.COLUMN] == "").all():
        del text[lengths.COLUMN]
    present = [column for column in table.columns if column.name in text]
    rows = pd.DataFrame({c.name: _values(table, c, text[c.name], file) for c in present if c.kind != "time"})
    for name in (name for name in table.key_names if name in rows and rows[name].hasnans):
        raise FileError(file, f"{name} is empty; fill it in", int(rows[name].isna().idxmax()))
    if "outcome" in text and "failed" not in text:
        rows["failed"] = values.flags(text["outcome"], file, values.FAILED)
    for name, match in layout.columns.items():
        if match.scale != 1:
            rows[name] = (rows[name] * match.scale).round(9)
    if "interval_start" in table.names:
        is_blank = rows[[c.name for c in table.values if c.name in rows]].isna().all(axis=1).to_numpy()
    else:
        is_blank = np.zeros(len(rows), bool)
    times = Times(layout, text, rows.copy(deep=False), is_blank, file, options)
    for column in (c for c in present if c.kind == "time" and c.name != "interval_start"):
        rows[column.name] = times.instants(column.name)
    if "interval_start" not in table.names:
        return rows
    rows["interval_start"], minutes = times.intervals()
    if lengths.COLUMN in table.names:
        rows[lengths.COLUMN] = minutes
    return rows[~times.placeholders]


def _values(table: Table, column: Column, text: pd.Series, file: str) -> pd.Series:
    match column.kind:
        case "number":
            return values.numbers(text, file)
        case "integer":
            return values.integers(text, file)
        case "flag":
            return values.flags(text, file, values.FLAGS | values.FAILED if column.name == "failed" else values.FLAGS)
        case "date":
            return values.dates(text, file, consecutive=column == table.dated_by)
        case "month":
            return values.months(text, file)
    return values.names(text, file, column)
