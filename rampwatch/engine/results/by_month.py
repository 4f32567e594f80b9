"""Summaries that are remembered month by month, so that a change of filter reuses them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import pandas as pd

from rampwatch.engine.results import kept, memo
from rampwatch.engine.results.view import Result, View

_AREA_MONTHS_AT_ONCE = 72  # Bounds memory on long histories.
_MANY_AREAS = 8  # Fewer are summarised about as quickly as their files are read.


class _Month(NamedTuple):
    areas: set[str]
    frames: list[pd.DataFrame]


def frames(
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
        computed = compute(view.narrow(months=batch))
        for month in batch:
            found[month] = known = _Month(set(view.areas), [frame[frame["month"] == month] for frame in computed])
            _keep_month(name, view.narrow(months=[month]), known)
    if not (months := [known for known in found.values() if known]):
        return list(compute(view))
    joined = [_joined(parts) for parts in zip(*(known.frames for known in months), strict=True)]
    if all(known.areas == set(view.areas) for known in months):
        return joined
    return [frame[frame["area"].isin(view.areas)].reset_index(drop=True) for frame in joined]


def rows(
    name: str,
    view: View,
    compute: Callable[[View], pd.DataFrame],
    reads: Result | None = None,
    *,
    on_disk: bool = False,
) -> pd.DataFrame:
    """`frames` for a single frame. `on_disk` also keeps it from one run to the next, for a view of many areas."""
    if not (on_disk and len(view.areas) >= _MANY_AREAS):
        return frames(name, view, lambda months: [compute(months)], reads)[0]

    def and_keep(months: View) -> list[pd.DataFrame]:
        computed = compute(months)
        for month in months.months:
            kept.keep(memo.question(name, view.narrow(months=[month])), view.data, computed[computed["month"] == month])
        return [computed]

    for one in (view.narrow(months=[month]) for month in view.months):
        if not _find_month(name, one) and (stored := kept.find(memo.question(name, one), view.data)) is not None:
            _keep_month(name, one, _Month(set(view.areas), [stored]))
    return frames(name, view, and_keep, reads)[0]


def _find_month(name: str, view: View) -> _Month | None:
    candidates: list[_Month | None] = [memo.find(name, view), memo.find(f"widest {name}", view.narrow([]))]
    return next((known for known in candidates if known and known.areas >= set(view.areas)), None)


def _keep_month(name: str, view: View, known: _Month) -> None:
    widest = memo.find(f"widest {name}", view.narrow([]))
    place = (name, view) if widest and len(widest.areas) >= len(known.areas) else (f"widest {name}", view.narrow([]))
    memo.keep(*place, known, sum(frame.size for frame in known.frames))


def _joined(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
