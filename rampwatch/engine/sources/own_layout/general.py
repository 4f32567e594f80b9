"""Reads any file in one of our layouts, whole and in memory. `plain` is the quick way for tidy ones."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rampwatch.engine.areas import area_code, known_areas
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources import option_checks
from rampwatch.engine.sources.cells import context
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.own_layout import constants, contradictions, lengths, wide
from rampwatch.engine.sources.own_layout.conversion import Converter
from rampwatch.engine.sources.own_layout.findings import Findings
from rampwatch.engine.sources.own_layout.headers import UnknownColumnsError, listed, unnamed_cause
from rampwatch.engine.sources.own_layout.intervals import Times
from rampwatch.engine.sources.own_layout.layout import Layout
from rampwatch.engine.sources.own_layout.sections import NoRowsError, sections
from rampwatch.engine.sources.own_layout.statements import Statements
from rampwatch.engine.sources.reader import Batch, Options


@dataclass
class _Rows:
    """One row for each key."""

    text: dict[str, pd.Series]
    """The key, by our name for each column. Each keeps the file's own name, for messages."""
    values: pd.DataFrame
    is_energy: pd.DataFrame
    stride: int = 1
    """A wide table's row gives this many. They are indexed by its number times this, plus their place."""


def read(file: SourceFile, findings: Findings, said: Statements) -> Iterator[Batch]:
    options = findings.options
    found = list(sections(file, findings, said))
    if not found:
        raise NoRowsError(file.name, "has no rows of data")
    if file.kind == "html":
        options.note(f"{file.name} is an HTML table, and is read as one.")
    if file.has_merged_rows:
        options.note(f"{file.name}: a merged cell's text is read for each of its rows.")
    evidence = [cells.iloc[:, place] for layout, cells in found for place in _positions(layout)]
    for whole, all_cells in found:
        constants.check(whole, file.name, options)
        contradictions.check(whole, all_cells, file.name, options)
        for layout, cells in wide.by_variable(whole, all_cells):
            converter = Converter(layout, cells, file.name, options)
            findings.record(file, whole, converter.unit_columns)
            text = _key_text(layout, cells, file.name, options)
            ambient = replace(context.current(), columns=lambda: evidence, is_american=_is_american(layout, text))
            with context.reading(ambient):
                rows = _stacked(converter, text) if layout.spread else _direct(converter, text)
                try:
                    typed = _typed(layout, rows, converter)
                except FileError as error:
                    raise FileError(error.file, error.cause, error.row and error.row // rows.stride) from None
                typed = typed.set_axis(typed.index // rows.stride)
                yield option_checks.own_rows(Batch(layout.table, typed), file.name, options)


def _positions(layout: Layout) -> list[int]:
    return [match.position for match in layout.columns.values()] + [spread.position for spread in layout.spread]


def _column(layout: Layout, cells: pd.DataFrame, position: int) -> pd.Series:
    return cells.iloc[:, position].rename(layout.header[position] or f"column {position + 1}")


def _key_text(layout: Layout, cells: pd.DataFrame, file: str, options: Options) -> dict[str, pd.Series]:
    text = {ours: pd.Series(c.text, cells.index, dtype="str", name=ours) for ours, c in layout.constants.items()}
    for ours, match in layout.columns.items():
        text[ours] = column = _column(layout, cells, match.position)
        if ours in (*layout.table.key_names, "trade_day") and ours != "interval_start" and _is_outline(column):
            options.note(f"{file}: {column.name} is written once for each group of rows, and is carried down.")
            text[ours] = column.mask(column == "").ffill()
    return text


def _is_outline(column: pd.Series) -> bool:
    """Whether a label is written once per group, as in a pivot table: mostly blank, no value twice running."""
    is_blank = (column == "").to_numpy(bool)
    if is_blank[0] or 2 * is_blank.sum() < len(column) or is_blank.sum() < 2:
        return False
    return not ((column == column.shift()) & ~is_blank).any()


def _is_american(layout: Layout, text: dict[str, pd.Series]) -> bool:
    """Whether every area is a listed one. The tables without areas hold prices in dollars, and so count too."""
    areas = [spread.labels["area"] for spread in layout.spread if "area" in spread.labels]
    areas = areas or (text["area"].unique().tolist() if "area" in text else [])
    return all(area_code(area) in known_areas() for area in areas if area)


def _direct(converter: Converter, text: dict[str, pd.Series]) -> _Rows:
    layout, index = converter.layout, converter.cells.index
    rows = _Rows(dict(text), pd.DataFrame(index=index), pd.DataFrame(index=index))
    names = [*(column.name for column in layout.table.values if column.kind != "time"), "outcome"]
    for ours in (name for name in names if name in text):
        column = rows.text.pop(ours)
        if ours != "outcome" or "failed" not in text:
            is_inverted = ours in layout.columns and layout.columns[ours].is_inverted
            rows.values["failed" if ours == "outcome" else ours] = converter.read(ours, column, is_inverted)
            rows.is_energy[ours] = converter.is_energy(ours, column)
    return rows


def _stacked(converter: Converter, text: dict[str, pd.Series]) -> _Rows:
    """A row for each cell of a wide table, or for the cells that share their labels."""
    layout, options = converter.layout, converter.options
    shared = _direct(converter, text)
    groups = defaultdict(list)
    for spread in constants.selected(layout, converter.file, options):
        groups[tuple(spread.labels.items())].append(spread)
    parts = []
    for place, (labels, columns) in enumerate(groups.items()):
        values, is_energy = shared.values.copy(), shared.is_energy.copy()
        is_used = np.full(len(values), not labels)
        for spread in columns:
            column = _column(layout, converter.cells, spread.position)
            ours = "failed" if spread.ours == "outcome" else spread.ours
            values[ours] = converter.read(spread.ours, column, spread.is_inverted)
            is_energy[ours] = converter.is_energy(ours, column)
            is_used |= values[ours].notna().to_numpy()
        key = pd.DataFrame({**shared.text, **dict(labels)})
        part = pd.concat({"key": key, "values": values, "energy": is_energy}, axis=1)
        parts.append(part.set_axis(key.index * len(groups) + place)[is_used])
    whole = pd.concat(parts).sort_index()
    if whole.empty:
        raise NoRowsError(converter.file, "has no values")
    names = {ours: column.name for ours, column in shared.text.items()}
    key_text = {ours: column.astype("str").rename(names.get(ours, ours)) for ours, column in whole["key"].items()}
    spread_names = [layout.header[spread.position] for spread in layout.spread]
    if layout.quantity_source == "" and not wide.looks_like_load(whole["values"]["load_mw"], key_text["area"]):
        cause = unnamed_cause(spread_names)
        raise UnknownColumnsError(converter.file, cause, None, layout.header, layout.table, is_data=True)
    _note_stacked(layout, spread_names, converter.file, options)
    return _Rows(key_text, whole["values"], whole["energy"].eq(True), len(groups))


def _note_stacked(layout: Layout, names: list[str], file: str, options: Options) -> None:
    if labels := " and ".join(layout.spread[0].labels):
        options.note(f"{file}: the header has a column for each {labels}: {listed(names)}.")
    ours = layout.spread[0].ours.replace("outcome", "failed")
    if layout.quantity_source == "":
        remedy = f'--map "{names[0]}=solar_mw" or the like changes that'
        options.note(
            f"{file}: nothing says what the values are. They look like load, and are read as {ours}; {remedy}."
        )
    elif layout.quantity_source:
        options.note(f"{file}: the values are read as {ours}, going by {layout.quantity_source}.")


def _typed(layout: Layout, found: _Rows, converter: Converter) -> pd.DataFrame:
    table, text, file = layout.table, found.text, converter.file
    if lengths.COLUMN in text and (text[lengths.COLUMN] == "").all():
        del text[lengths.COLUMN]
    present = [column for column in table.columns if column.name in text]
    rows = found.values.assign(**{c.name: converter.read(c.name, text[c.name]) for c in present if c.kind != "time"})
    for name in (name for name in table.key_names if name in rows and rows[name].hasnans):
        raise FileError(file, f"{name} is empty; fill it in", int(rows[name].isna().idxmax()))
    has_intervals = "interval_start" in table.names
    is_blank = found.values.isna().all(axis=1).to_numpy() & has_intervals
    times = Times(layout, text, rows.copy(deep=False), is_blank, file, converter.options)
    for column in (c for c in present if c.kind == "time" and c.name != "interval_start"):
        rows[column.name] = times.instants(column.name)
    minutes = None
    if has_intervals:
        rows["interval_start"], minutes = times.intervals()
    if lengths.COLUMN in table.names:
        rows[lengths.COLUMN] = minutes
    for name in found.is_energy.columns[found.is_energy.any()]:
        if has_intervals and (minutes is None or lengths.is_open(table)):
            minutes = times.spacing(rows["interval_start"])
        if minutes is None:
            raise FileError(file, f"gives {name} as energy, but its rows have no length; give it in MW")
        rows[name] = rows[name].mask(found.is_energy[name], (rows[name] * 60 / minutes).round(9))
    return rows[~times.placeholders] if has_intervals else rows
