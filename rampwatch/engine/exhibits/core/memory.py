"""Remembers small answers until the workspace changes: in memory, and for slow ones on disk too."""

from collections.abc import Callable
from functools import cache

import pandas as pd

from rampwatch.engine import reference
from rampwatch.engine.results import memo
from rampwatch.engine.results.view import View
from rampwatch.engine.store import cache as disk
from rampwatch.engine.store.files import digest


def recall(name: str, view: View, query: Callable[[View], pd.DataFrame], *, on_disk: bool = False) -> pd.DataFrame:
    """`query(view)`, with its notes added to the view's."""
    found = memo.find(name, view)
    if found is None:
        found = _from_disk(memo.question(name, view), view, query) if on_disk else _run(view, query)
        if found[0].size <= memo.MOST_CELLS:
            memo.keep(name, view, found)
    for note in found[1]:
        view.note(note)
    return found[0].copy(deep=False)


def _run(view: View, query: Callable[[View], pd.DataFrame]) -> tuple[pd.DataFrame, list[str]]:
    fresh = View(view.data, view.areas, view.months, view.settings, view.progress)
    return query(fresh), fresh.notes


def _from_disk(asked: object, view: View, query: Callable[[View], pd.DataFrame]) -> tuple[pd.DataFrame, list[str]]:
    inputs = digest(view.data.version, _code_version())
    slots = [disk.slot(view.data.root, "answers", digest(asked, part)) for part in ("rows", "notes")]
    rows_path, notes_path = (disk.find(slot, inputs) for slot in slots)
    if rows_path and notes_path:
        return pd.read_parquet(rows_path), list(pd.read_parquet(notes_path)["note"])
    rows, notes = _run(view, query)
    disk.put(slots[0], inputs, rows)
    disk.put(slots[1], inputs, pd.DataFrame({"note": notes}, dtype="str"))
    return rows, notes


@cache
def _code_version() -> str:
    """An answer draws on many methods, so any change to the package retires it."""
    files = sorted(p for p in reference.DATA.parent.rglob("*") if p.suffix in (".py", ".csv", ".toml"))
    return digest([(path.name, (status := path.stat()).st_size, status.st_mtime_ns) for path in files])
