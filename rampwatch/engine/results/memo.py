"""Small results, remembered in memory until the workspace changes."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from rampwatch.engine.results import kept
from rampwatch.engine.results.view import Result, View

_MOST_CELLS = 100_000
_AREA_MONTHS_AT_ONCE = 72  # Bounds memory on long histories.
_MANY_AREAS = 8  # Fewer are summarised about as quickly as their files are read.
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


def by_month(
    name: str, view: View, compute: Callable[[View], Sequence[pd.DataFrame]], reads: Result | None = None
) -> list[pd.DataFrame]:
    """The frames of `compute(view)`, in order of month. No area's rows may depend on which others are asked for.

    Each month is remembered alone, so a viewer who moves one end of the period, or picks fewer areas, waits for no
    month twice. The result that it `reads` is computed first, which is far quicker for all the months together.
    """
    found = {month: _find_month(name, view.narrow(months=[month])) for month in view.months}
    missing = [month for month, known in found.items() if known is None]
    at_once = max(3, _AREA_MONTHS_AT_ONCE // max(len(view.areas), 1))
    if reads and len(missing) > at_once:
        view.narrow(months=missing).files(reads)
    for start in range(0, len(missing), at_once):
        batch = missing[start : start + at_once]
        frames = compute(view.narrow(months=batch))
        for month in batch:
            found[month] = known = _Month(set(view.areas), [frame[frame["month"] == month] for frame in frames])
            _keep_month(name, view.narrow(months=[month]), known)
    if not (months := [known for known in found.values() if known]):
        return list(compute(view))
    frames = [_joined(parts) for parts in zip(*(known.frames for known in months), strict=True)]
    if all(known.areas == set(view.areas) for known in months):
        return frames
    return [frame[frame["area"].isin(view.areas)].reset_index(drop=True) for frame in frames]


class _Month(NamedTuple):
    areas: set[str]
    frames: list[pd.DataFrame]


def _find_month(name: str, view: View) -> _Month | None:
    candidates: list[_Month | None] = [find(name, view), find(f"widest {name}", view.narrow([]))]
    return next((known for known in candidates if known and known.areas >= set(view.areas)), None)


def _keep_month(name: str, view: View, known: _Month) -> None:
    widest = find(f"widest {name}", view.narrow([]))
    place = (name, view) if widest and len(widest.areas) >= len(known.areas) else (f"widest {name}", view.narrow([]))
    keep(*place, known, sum(frame.size for frame in known.frames))


def _joined(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)


def rows_by_month(
    name: str,
    view: View,
    compute: Callable[[View], pd.DataFrame],
    reads: Result | None = None,
    *,
    on_disk: bool = False,
) -> pd.DataFrame:
    """`by_month` for a single frame. `on_disk` also keeps it from one run to the next, for a view of many areas."""
    if not (on_disk and len(view.areas) >= _MANY_AREAS):
        return by_month(name, view, lambda months: [compute(months)], reads)[0]

    def and_keep(months: View) -> list[pd.DataFrame]:
        rows = compute(months)
        for month in months.months:
            kept.keep(question(name, view.narrow(months=[month])), view.data, rows[rows["month"] == month])
        return [rows]

    for one in (view.narrow(months=[month]) for month in view.months):
        if not _find_month(name, one) and (rows := kept.find(question(name, one), view.data)) is not None:
            _keep_month(name, one, _Month(set(view.areas), [rows]))
    return by_month(name, view, and_keep, reads)[0]
