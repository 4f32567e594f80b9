"""Small results, remembered in memory until the workspace changes."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from rampwatch.engine.results.view import View

_MOST_CELLS = 100_000
_MONTHS_AT_ONCE = 3  # Bounds memory on long histories.
_MOST_KEPT, _CELLS_IN_ALL = 1000, 10_000_000
_recent: OrderedDict[object, tuple[Any, int]] = OrderedDict()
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
        return _recent[key][0]


def keep(name: str, view: View, value: object, cells: int) -> None:
    """Unless it is large. What was asked for longest ago makes room."""
    if cells > _MOST_CELLS:
        return
    with _lock:
        _recent[view.data.root, view.data.version, question(name, view)] = value, cells
        held = sum(size for _, size in _recent.values())
        while len(_recent) > _MOST_KEPT or held > _CELLS_IN_ALL:
            held -= _recent.popitem(last=False)[1][1]


def forget() -> None:
    with _lock:
        _recent.clear()


def rows(name: str, view: View, compute: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    """`compute()`, which depends on the view alone and makes no note."""
    found: pd.DataFrame | None = find(name, view)
    if found is None:
        found = compute()
        keep(name, view, found, found.size)
    return found.copy(deep=False)


def by_month(name: str, view: View, compute: Callable[[View], Sequence[pd.DataFrame]]) -> list[pd.DataFrame]:
    """The frames of `compute(view)`, which have a `month` column, in order of month.

    Each month is remembered alone, so that a viewer who moves one end of the period waits for no month twice.
    """
    found: dict[str, Any] = {month: find(name, view.narrow(months=[month])) for month in view.months}
    missing = [month for month, frames in found.items() if frames is None]
    for start in range(0, len(missing), _MONTHS_AT_ONCE):
        batch = missing[start : start + _MONTHS_AT_ONCE]
        frames = compute(view.narrow(months=batch))
        for month in batch:
            found[month] = [frame[frame["month"] == month] for frame in frames]
            keep(name, view.narrow(months=[month]), found[month], sum(frame.size for frame in found[month]))
    if not found:
        return list(compute(view))
    return [
        pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
        for parts in zip(*found.values(), strict=True)
    ]


def rows_by_month(name: str, view: View, compute: Callable[[View], pd.DataFrame]) -> pd.DataFrame:
    """`by_month` for a single frame."""
    return by_month(name, view, lambda months: [compute(months)])[0]
