"""Saves text as a file, imports it, and reads back what was stored."""

import io
import itertools

import openpyxl
import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store import duck
from rampwatch.engine.store.schema import find_table
from rampwatch.engine.store.workspace import Workspace
from tests.support import notes

_names = itertools.count()


def save(workspace, content, name=None):
    path = workspace.parent / (name or f"file-{next(_names)}.csv")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def stored(workspace, table):
    """The table's rows as tuples, with times and days as text and missing values as None."""
    table = find_table(table)
    rows = duck.query_arrow("FROM t ORDER BY ALL", t=Workspace(workspace).snapshot().files(table))
    return [tuple(map(_plain, row.values())) for row in rows.select(table.names).to_pylist()]


def read(workspace, content, name=None, **options):
    """The rows that a file gives, in whichever one table it fills."""
    summary = rampwatch.import_files(save(workspace, content, name), workspace=workspace, **options)
    (table,) = summary["table"]
    return stored(workspace, table)


def import_notes(workspace, content, **options):
    return notes(rampwatch.import_files(save(workspace, content), workspace=workspace, **options))


def refusal(workspace, content, name="bad.csv", **options):
    """The message for a file, which must change nothing."""
    before = Workspace(workspace).snapshot().version
    with pytest.raises(RampwatchError) as refused:
        rampwatch.import_files(save(workspace, content, name), workspace=workspace, **options)
    assert Workspace(workspace).snapshot().version == before
    return str(refused.value)


def _plain(value):
    if hasattr(value, "tzinfo"):
        return pd.Timestamp(value).tz_convert("UTC").strftime("%Y-%m-%d %H:%M")
    return value.isoformat() if hasattr(value, "isoformat") else value


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Old" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def selected(workspace, table, columns):
    """Tuples of these SQL expressions, in which `clock` is the time of day in UTC."""
    files = Workspace(workspace).snapshot().files(find_table(table))
    columns = columns.replace("clock", "strftime(interval_start, '%H:%M')")
    with duck.cursor() as connection:
        return connection.sql(f"SELECT {columns} FROM ({files.select()}) ORDER BY ALL").fetchall()


def import_lines(workspace, *lines):
    return import_notes(workspace, "\n".join(lines) + "\n")
