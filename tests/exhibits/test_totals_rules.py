"""The two rules of totals, on every headline there is. A new exhibit's tables belong in `complete_market`."""

import re
import shutil
import zlib
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.core.catalogue import all_exhibits
from rampwatch.engine.results import memo
from rampwatch.engine.store.schema import all_tables
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.workspace import Workspace
from rampwatch.request import Request
from tests.complete_market import MONTH, market
from tests.small_market import save

# The headlines of data quality count the gaps themselves, and that of reserve statistics is of printed figures only.
EXEMPT = {"data-quality", "actuals-quality", "reserve-statistics"}
HEADLINES = [name for name, exhibit in all_exhibits().items() if exhibit.headline and name not in EXEMPT]
MARKET = market("2023-12-01", "2025-04-08")
# In a log, a day without rows is a day on which nothing happened.
DENSE = [name for name in MARKET if all_tables()[name].dated_by and not all_tables()[name].is_sparse]


class Complete(NamedTuple):
    workspace: Path
    headlines: dict
    readers: dict
    """For each table, the exhibits that look at it."""


def headlines(workspace, names=HEADLINES):
    found = {}
    for name in names:
        try:
            settings = {s.name: "workspace" for s in all_exhibits()[name].settings if s.name == "footprint"}
            metrics = Request((), MONTH, MONTH, settings, workspace, False, False).answer(name).metrics()
        except NoDataError:
            metrics = []
        found |= {(name, metric.label): metric.value for metric in metrics}
    return found


def is_marked(value):
    return value.startswith("≥") or value.endswith("*") or value == "unknown"


def number(value):
    return float(re.search(r"-?[\d,.]+", value)[0].replace(",", ""))


@pytest.fixture(scope="module")
def complete(tmp_path_factory):
    """Each table is an import of its own, which a test can undo."""
    workspace = tmp_path_factory.mktemp("complete") / "workspace"
    for table, rows in MARKET.items():
        save({table: rows}, workspace)
    found, readers, partitions = {}, defaultdict(set), Snapshot.partitions

    def recorded(data, table, *arguments):
        readers[table.name].add(name)
        return partitions(data, table, *arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Snapshot, "partitions", recorded)
        for name in HEADLINES:
            memo.forget()
            found |= headlines(workspace, [name])
    return Complete(workspace, found, readers)


@pytest.mark.parametrize("name", HEADLINES)
def test_complete_data_gives_a_headline_without_a_mark(complete, name):
    values = {label: value for (exhibit, label), value in complete.headlines.items() if exhibit == name}
    assert values
    assert not {label: value for label, value in values.items() if is_marked(value)}


def damaged(name, damage):
    """The table with one day of one area deleted, or some cells of the month blanked in one column."""
    table, rows = all_tables()[name], MARKET[name]
    random = np.random.default_rng(zlib.crc32(f"{name} {damage}".encode()))
    days = pd.to_datetime(rows[table.key_names[1]], utc=True).dt.tz_convert(None).dt.normalize()
    entity = rows[table.key_names[0]]
    own = entity == entity.max()  # The area that opted in, or that has results alone.
    on_day = days == pd.Timestamp(f"{MONTH}-{random.integers(2, 29):02d}")
    if damage == "a day":
        return rows[~(own & on_day)]
    inside = np.flatnonzero(own & days.between(f"{MONTH}-02", f"{MONTH}-30"))
    # Enough to show in a rounded figure: a day's cells, which no neighbour can fill, and others here and there.
    cells = [*np.flatnonzero(own & on_day), *random.choice(inside, len(inside) // 20, replace=False)]
    return rows.assign(**{damage: rows[damage].astype(object).mask(np.isin(np.arange(len(rows)), cells), None)})


def damages():
    for name in DENSE:
        columns = [c.name for c in all_tables()[name].values if c.name in MARKET[name] and "_down" not in c.name]
        yield from ((name, damage) for damage in ("a day", *columns))


@pytest.mark.parametrize(("name", "damage"), list(damages()))
def test_missing_data_leaves_each_headline_unchanged_marked_or_unknown(complete, workspace, name, damage):
    shutil.copytree(complete.workspace, workspace)
    Workspace(workspace).undo([list(MARKET).index(name) + 1])
    assert not Workspace(workspace).snapshot().entities(all_tables()[name])
    save({name: damaged(name, damage)}, workspace)
    found = headlines(workspace, complete.readers[name])
    wrong = {}
    for key, before in complete.headlines.items():
        after = found.get(key, "unknown") if key[0] in complete.readers[name] else before
        is_bound = after.startswith("≥") and not after.endswith("*")
        if (after != before and not is_marked(after)) or (is_bound and number(after) > number(before)):
            wrong[key] = before, after
    assert not wrong


def test_later_rows_change_no_headline_of_a_finished_month(complete, workspace):
    later = market("2025-04-08", "2025-05-10", seed=2)
    # With them come a component, a forecast run, an action and an area that were not there before.
    for name in ("forecasts", "actuals"):
        later[name]["solar_mw"] = np.linspace(50, 90, len(later[name]))
    for name, column, old, new in (
        ("forecasts", "market", "fmm_advisory", "rse"),
        ("zone_forecasts", "component", "net_load", "land_wind"),
        ("operator_events", "action", "reserve_pickup", "supplemental_commitment"),
        ("rse_inputs", "area", "NEVP", "AZPS"),
    ):
        later[name] = pd.concat([later[name], later[name][later[name][column] == old].assign(**{column: new})])
    shutil.copytree(complete.workspace, workspace)
    assert headlines(save(later, workspace)) == complete.headlines
