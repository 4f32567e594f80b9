"""Checks any reader's rows against the user's options, so that an option is applied or refused, never ignored."""

from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

from rampwatch.engine.areas import area_code
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import stamps, values
from rampwatch.engine.sources.own_layout import lengths
from rampwatch.engine.sources.reader import Batch, Options, Reader


class OptionError(FileError):
    """A file says one thing, and an option another."""

    def __init__(self, file: str, found: str, option: str, row: int | None = None) -> None:
        super().__init__(file, f"{found}, but {option} was given; leave that option out for this file", row)


def publisher_rows(reader: Reader, batches: Iterable[Batch], file: str, options: Options) -> Iterator[Batch]:
    """A publisher's rows: those of the table that was asked for, with the columns that were given."""
    what = f"is read as {reader.name}"
    if options.timezone and reader.clock and not stamps.is_same_clock(options.timezone, reader.clock):
        raise OptionError(file, f"{what}, whose times are in {reader.clock}", f"--timezone {options.timezone}")
    tables: dict[str, None] = {}
    for batch in batches:
        tables[batch.table.name] = None
        if options.table in (None, batch.table):
            yield _checked(_filled(batch, options.fill, file), f"{what}, and ", file, options)
        elif options.table:
            options.note(f"Left out rows for {batch.table.name}, since --table names {options.table.name}.")
    if options.table and tables and options.table.name not in tables:
        raise OptionError(file, f"{what}, which fills {' and '.join(tables)}", f"--table {options.table.name}")


def own_rows(batch: Batch, file: str, options: Options) -> Batch:
    """Rows in one of our layouts, with the columns that --fill gives."""
    fill = {c.name: options.fill[c.name] for c in batch.table.columns if c.name in options.fill and c.kind != "time"}
    return _checked(_filled(batch, fill, file), "", file, options)


def _checked(batch: Batch, what: str, file: str, options: Options) -> Batch:
    """Refuse rows of another area or interval length than the user named."""
    table, rows = batch.table, batch.rows

    def require(found: pd.Series, wanted: object, said: str, option: str) -> None:
        if (differs := (found.notna() & (found != wanted)).to_numpy(bool)).any():
            first = differs.argmax()
            raise OptionError(file, what + said.format(found.iloc[first]), option, int(rows.index[first]))

    if options.area and table.by_area:
        require(rows["area"], area_code(options.area), "has rows of {}", f"--area {options.area}")
    if options.interval_minutes and (minutes := lengths.declared(table, rows, options)) is not None:
        option = f"--interval-minutes {options.interval_minutes}"
        require(minutes, options.interval_minutes, "has {:g}-minute intervals", option)
    return batch


def _filled(batch: Batch, fill: Mapping[str, str], file: str) -> Batch:
    rows = batch.rows
    for name, said in fill.items():
        column = next((column for column in batch.table.columns if column.name == name), None)
        if column is None or column.kind == "time":
            raise OptionError(file, f"is a publisher's, and takes no {name}", f"--fill {name}={said}")
        given = values.typed(column, pd.Series(said, rows.index, dtype="str", name=f"--fill {name}"), file)
        if name in rows and not set(rows[name].dropna()) <= set(given):
            raise OptionError(file, f"has a {name} of its own", f"--fill {name}={said}")
        rows = rows.assign(**{name: given.array})
    return Batch(batch.table, rows)
