"""Saves text as a file, imports it, and reads back what was stored."""

import itertools

import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store import duck
from rampwatch.engine.store.schema import find_table
from rampwatch.engine.store.workspace import Workspace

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


def notes(workspace, content, **options):
    return " ".join(rampwatch.import_files(save(workspace, content), workspace=workspace, **options).attrs["notes"])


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
