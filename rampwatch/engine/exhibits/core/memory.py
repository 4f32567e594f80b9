"""Remembers small answers until the workspace changes: in memory, and for slow ones on disk too."""

import json
from collections.abc import Callable

import pandas as pd

from rampwatch.engine.notes import Kind, Note
from rampwatch.engine.results import memo
from rampwatch.engine.results.code_version import code_version
from rampwatch.engine.results.view import View
from rampwatch.engine.store import cache as disk
from rampwatch.engine.store.files import digest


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
    inputs = digest(view.data.version, code_version())
    slots = [disk.slot(view.data.root, "answers", digest(asked, part)) for part in ("rows", "notes")]
    rows_path, notes_path = (disk.find(slot, inputs) for slot in slots)
    if rows_path and notes_path:
        kept = map(json.loads, pd.read_parquet(notes_path)["note"])
        return pd.read_parquet(rows_path), [Note(text, Kind(kind), fields) for text, kind, fields in kept]
    rows, notes = _run(view, query)
    disk.put(slots[0], inputs, rows)
    disk.put(
        slots[1], inputs, pd.DataFrame({"note": [json.dumps([n.text, n.kind, n.fields]) for n in notes]}, dtype="str")
    )
    return rows, notes
