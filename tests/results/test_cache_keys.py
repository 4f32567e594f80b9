"""A cached result is never stale: whatever changes in a table that it reads, it equals a fresh one.

Results are found by scanning, and what they read by watching them. A new one's tables belong in `complete_market`.
"""

import os
import shutil
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import pandas as pd
import pytest

from rampwatch.engine import reference
from rampwatch.engine.discovery import declared
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.catalogue import all_exhibits
from rampwatch.engine.months import shift
from rampwatch.engine.results import code_version, memo
from rampwatch.engine.results import view as views
from rampwatch.engine.results.view import EVERYWHERE, Result, View
from rampwatch.engine.store import duck
from rampwatch.engine.store.schema import UNDATED, all_tables
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.workspace import Workspace
from rampwatch.request import Request
from tests.complete_market import MONTH, market
from tests.small_market import save
from tests.stored import NEW, TOTAL_LOAD, commit

MARKET = market("2024-12-01", "2025-04-08")
# So that the tests compute these terms, from the forecasts and transfers of the whole footprint.
MARKET["rse_inputs"] = MARKET["rse_inputs"].filter(regex="^(?!uncertainty|diversity|credit)")
# Left out at first, so that filling a gap is one of the changes.
HOLES = {
    name: rows[rows["interval_start"] == f"{MONTH}-10T20:00Z"]
    for name, rows in MARKET.items()
    if "interval_start" in rows
}
SETTINGS = {"footprint": "CISO,NEVP", "whatif_method": "challenger"}
"""What it takes for the exhibits to use every result."""


class Cached(NamedTuple):
    result: Result
    area: str
    settings: dict
    key: str = ""
    rows: pd.DataFrame | None = None
    read: frozenset = frozenset()
    """Table, entity and month."""

    def view(self, workspace):
        return View(Workspace(workspace).snapshot(), (self.area,), (MONTH,), self.settings).only(self.result.settings)


def rows_of(view, result):
    return view.sql("FROM r ORDER BY ALL", r=result)


def asked_for(workspace):
    """Each result that some exhibit uses, made by a function or not, with its areas and settings."""
    found, ensure = {}, views._ensure

    def recorded(result, view):
        for area, month in views._slots(result, view):
            if month == MONTH:
                found.setdefault((result, area), Cached(result, area, dict(view.settings)))
        return ensure(result, view)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(views, "_ensure", recorded)
        memo.forget()
        for name, exhibit in all_exhibits().items():
            settings = {s.name: SETTINGS[s.name] for s in exhibit.settings if s.name in SETTINGS}
            with suppress(RampwatchError):
                Request((), MONTH, MONTH, settings, workspace, False, False).answer(name)
    return list(found.values())


@pytest.fixture(scope="module")
def cached(tmp_path_factory):
    with_holes = {
        name: rows[~rows.index.isin(HOLES[name].index)] if name in HOLES else rows for name, rows in MARKET.items()
    }
    workspace = save(with_holes, tmp_path_factory.mktemp("keys") / "workspace")
    found, partitions = [], Snapshot.partitions

    def recorded(data, table, *arguments):
        parts = partitions(data, table, *arguments)
        read.update((table.name, entity, month) for entity, month, _ in parts)
        return parts

    for each in asked_for(workspace):
        view, read = each.view(workspace), set()
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Snapshot, "partitions", recorded)
            # A snapshot of its own, so that nothing remembered hides a read.
            each.result.compute(replace(view, data=replace(view.data)))
        found.append(each._replace(key=view.fingerprint(each.result), rows=rows_of(view, each.result), read=read))
    return workspace, found


def test_every_result_is_watched(cached):
    watched = {each.result.name for each in cached[1] if each.read}
    assert {result.name for result in declared("rampwatch.engine", Result)} <= watched


def changes(data, table):
    """For each entity, a day in the month, on either side and far before. And a new column, and a filled gap.

    No key is finer than a day, and a whole day's cells are surer than one to move a result.
    """
    for entity in data.entities(table):
        if table.name in HOLES:
            yield entity, MONTH, HOLES[table.name].loc[lambda rows, entity=entity: rows[table.key_names[0]] == entity]
        stored = [month for _, month, _ in data.partitions(table, [entity])]
        for month in sorted({stored[0], shift(MONTH, -1), MONTH, shift(MONTH, 1)} & set(stored)):
            rows = duck.query("FROM t", t=data.files(table, [entity], [month]))
            if month != UNDATED:
                days = rows["trade_day" if "trade_day" in rows else table.dated_by]
                rows = rows[days == (days.max() if month < MONTH else days.min())]
            rows = rows[list(table.names)]
            numbers = [column.name for column in table.values if column.kind == "number"]
            flags = [column.name for column in table.values if column.kind == "flag"]
            changed = rows.assign(**{n: 2 * rows[n] + 500 for n in numbers}, **{n: ~rows[n].eq(True) for n in flags})
            yield entity, month, changed
            if month == stored[0] and rows[numbers].isna().all().any():
                yield entity, None, rows.head(1).fillna(dict.fromkeys(numbers, 50.0))


@pytest.mark.parametrize("name", list(MARKET))
def test_after_a_change_the_cached_answer_equals_a_fresh_one(cached, tmp_path, name):
    base, results = cached
    stale = []
    for number, (entity, month, rows) in enumerate(changes(Workspace(base).snapshot(), all_tables()[name])):
        readers = [r for r in results if any(at[:2] == (name, entity) and month in (at[2], None) for at in r.read)]
        if not readers:
            continue
        without_cache = shutil.ignore_patterns("result-cache")
        changed = shutil.copytree(base, tmp_path / str(number), copy_function=os.link, ignore=without_cache)
        save({name: rows}, changed)
        for each in readers:
            view = each.view(changed)
            # Under another key the cache is not used. Under the same one it gives the rows from before.
            if view.fingerprint(each.result) == each.key and not rows_of(view, each.result).equals(each.rows):
                stale.append((each.result.name, "" if each.area == EVERYWHERE else each.area, entity, month))
    assert not stale, sorted({found[0] for found in stale})


@pytest.mark.parametrize("changed", ["engine/methods/rule.py", "data/rules.toml", "numpy"])
def test_the_key_covers_code_packaged_data_and_libraries(workspace, tmp_path, monkeypatch, changed):
    def key():
        monkeypatch.setattr(views, "code_version", code_version.code_version.__wrapped__)
        return View(replace(Workspace(workspace).snapshot()), ("AZPS",), ("2025-04",)).fingerprint(TOTAL_LOAD)

    commit(workspace, NEW)
    for name in ("engine/methods/rule.py", "data/rules.toml"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text("limit = 1")
    monkeypatch.setattr(code_version, "_PACKAGE", tmp_path)
    before = key()
    assert key() == before
    if changed == "numpy":
        version = code_version.version
        monkeypatch.setattr(code_version, "version", lambda name: "0" if name == changed else version(name))
    else:
        (tmp_path / changed).write_text("limit = 2")
    assert key() != before


def test_the_key_is_taken_of_the_installed_package():
    assert code_version._PACKAGE / "data" == reference.DATA
