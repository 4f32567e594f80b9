"""A long history is read in parts, which must change no answer."""

import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.exhibits.core.catalogue import PUBLISHED
from rampwatch.engine.exhibits.uncertainty import interval_rows
from rampwatch.engine.results import memo, series
from rampwatch.engine.results.reserves import zone_history
from rampwatch.engine.results.view import View

ASKED = {"simulated": True, "start": "2025-05"}


@pytest.mark.parametrize(
    "exhibit, areas",
    [("uncertainty-performance", "CISO,PACE,SRP"), ("uncertainty-requirements", "CISO,SRP"), ("error-events", "NYIS")],
)
def test_parts_give_the_whole(simulated, monkeypatch, exhibit, areas):
    simulated()
    whole = rampwatch.table(exhibit, areas=areas, **ASKED)
    memo.forget()
    zone_history._history.cache_clear()
    monkeypatch.setattr(interval_rows, "_MOST_AREA_MONTHS", 2)
    monkeypatch.setattr(series, "_MONTHS_AT_ONCE", 5)
    assert len(whole) > 3
    pd.testing.assert_frame_equal(rampwatch.table(exhibit, areas=areas, **ASKED), whole)


def test_what_is_remembered_has_a_bound(monkeypatch):
    view = View(PUBLISHED, (), ())
    memo.forget()
    monkeypatch.setattr(memo, "_CELLS_IN_ALL", 25)
    for name in "abc":
        memo.keep(name, view, name, 10)
        memo.find("a", view)
    assert [memo.find(name, view) for name in "abc"] == ["a", None, "c"]
