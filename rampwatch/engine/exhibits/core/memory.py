"""Remembers small answers until the workspace changes: in memory, and for slow ones on disk too."""

import json
from collections.abc import Callable

import pandas as pd

from rampwatch.engine.notes import Kind, Note
from rampwatch.engine.results import kept, memo
from rampwatch.engine.results.view import View


def recall(name: str, view: View, query: Callable[[View], pd.DataFrame], *, on_disk: bool = False) -> pd.DataFrame:
    """`query(view)`, with its notes added to the view's."""
    found = memo.find(name, view)
    if found is None:
        found = _from_disk(memo.question(name, view), view, query) if on_disk else _run(view, query)
        memo.keep(name, view, found, found[0].size)
    view.add_notes(found[1])
    return found[0].copy(deep=False)


def _run(view: View, query: Callable[[View], pd.DataFrame]) -> tuple[pd.DataFrame, list[Note]]:
    fresh = View(view.data, view.areas, view.months, view.settings, view.progress)
    return query(fresh), fresh.notes


def _from_disk(asked: object, view: View, query: Callable[[View], pd.DataFrame]) -> tuple[pd.DataFrame, list[Note]]:
    rows, said = (kept.find((asked, part), view.data) for part in ("rows", "notes"))
    if rows is not None and said is not None:
        return rows, [Note(text, Kind(kind), fields) for text, kind, fields in map(json.loads, said["note"])]
    rows, notes = _run(view, query)
    kept.keep((asked, "rows"), view.data, rows)
    said = pd.DataFrame({"note": [json.dumps([note.text, note.kind, note.fields]) for note in notes]}, dtype="str")
    kept.keep((asked, "notes"), view.data, said)
    return rows, notes
