"""Small results, remembered in memory until the workspace changes."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any

import pandas as pd

from rampwatch.engine.results.view import View

_MOST_CELLS = 100_000
_MOST_KEPT, _CELLS_IN_ALL = 3000, 10_000_000
_recent: OrderedDict[object, Any] = OrderedDict()
_cells: dict[object, int] = {}
_lock = threading.Lock()


def question(name: str, view: View) -> object:
    """What was asked, whatever the data."""
    return name, view.areas, view.months, tuple(sorted(view.settings.items()))


def find(name: str, view: View) -> Any | None:
    key = view.data.root, view.data.version, question(name, view)
    with _lock:
        if key not in _recent:
            return None
        _recent.move_to_end(key)
        return _recent[key]


def keep(name: str, view: View, value: object, cells: int) -> None:
    """Unless it is large. What was asked for longest ago makes room."""
    if cells > _MOST_CELLS:
        return
    key = view.data.root, view.data.version, question(name, view)
    with _lock:
        _recent[key], _cells[key] = value, cells
        while len(_recent) > _MOST_KEPT or sum(_cells.values()) > _CELLS_IN_ALL:
            del _cells[_recent.popitem(last=False)[0]]


def forget() -> None:
    with _lock:
        _recent.clear()
        _cells.clear()


def rows(name: str, view: View, compute: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    """`compute()`, which depends on the view alone and makes no note."""
    found: pd.DataFrame | None = find(name, view)
    if found is None:
        found = compute()
        keep(name, view, found, found.size)
    return found.copy(deep=False)
