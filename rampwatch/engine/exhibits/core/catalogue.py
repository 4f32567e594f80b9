"""Finds exhibits by name, and turns what a user asked for into a view."""

import difflib
from collections.abc import Mapping, Sequence
from functools import cache

from rampwatch.engine import reference
from rampwatch.engine.areas import known_areas
from rampwatch.engine.discovery import declared
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.months import month_range, parse_month, shift
from rampwatch.engine.progress import Progress, silent
from rampwatch.engine.results.view import View
from rampwatch.engine.store.snapshot import Snapshot

PUBLISHED = Snapshot(reference.DATA, "published")
"""Stands for the reports' own figures wherever a workspace's data could."""


@cache
def all_exhibits() -> dict[str, Exhibit]:
    return {e.name: e for e in sorted(declared("rampwatch.engine.exhibits", Exhibit), key=lambda e: e.name)}


def find_exhibit(name: str) -> Exhibit:
    # A command needs one exhibit, and loading them all would add a fifth to its time.
    if not all_exhibits.cache_info().currsize:
        for exhibit in declared("rampwatch.engine.exhibits", Exhibit, mentioning=f'name="{name}"'):
            if exhibit.name == name:
                return exhibit
    if name in all_exhibits():
        return all_exhibits()[name]
    close = difflib.get_close_matches(name, all_exhibits(), 1)
    hint = f"Did you mean {close[0]}? " if close else ""
    raise RampwatchError(f"There is no exhibit {name!r}. {hint}`rampwatch list` shows them all.")


def view_for(
    exhibits: Sequence[Exhibit],
    data: Snapshot,
    areas: Sequence[str] = (),
    start: str | None = None,
    end: str | None = None,
    settings: Mapping[str, object] | None = None,
    progress: Progress = silent,
) -> View:
    """Without filters, a view of all the data that these exhibits have."""
    available = sorted({area for exhibit in exhibits for area in exhibit.areas(data)})
    codes = sorted({code for text in areas for code in _codes(text, data, available)})
    if unknown := [code for code in codes if code not in available and code not in known_areas()]:
        hint = f" The data has {', '.join(available)}." if available else ""
        raise RampwatchError(f"There is no area {unknown[0]!r}.{hint}")
    first, last = parse_month(start) if start else "0", parse_month(end) if end else "9"
    if first > last:
        raise RampwatchError(f"The first month, {first}, is after the last, {last}.")
    months = sorted({m for exhibit in exhibits for m in exhibit.months(data, codes) if first <= m <= last})
    if months and all(exhibit.whole_period for exhibit in exhibits):
        # A month that was asked for and has no data is missing from a total. Further than a year out, it is no bound.
        opens = max(first, shift(months[0], -12)) if start else months[0]
        months = list(month_range(opens, min(last, shift(months[-1], 12)) if end else months[-1]))
    return View(data, tuple(codes or available), tuple(months), _checked(exhibits, settings or {}), progress)


def _codes(text: str, data: Snapshot, available: Sequence[str]) -> list[str]:
    """One area, or several with commas between."""
    if data.area_code(text) in (*available, *known_areas()):
        return [data.area_code(text)]
    return [data.area_code(part) for part in text.split(",")]


def _checked(exhibits: Sequence[Exhibit], settings: Mapping[str, object]) -> dict[str, str]:
    known = {setting.name: setting for exhibit in exhibits for setting in exhibit.settings}
    for name, value in settings.items():
        if name not in known:
            raise RampwatchError(f"There is no setting {name!r} here. Settings: {', '.join(known) or 'none'}.")
        known[name].read(str(value))
    return {name: str(value) for name, value in settings.items()}
