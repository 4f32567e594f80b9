"""Caveats, each said once on a page, where it first applies. Routine ones are folded into one line."""

from collections.abc import Iterable

import streamlit as st

from rampwatch.engine.notes import IN_IMAGE, Kind, Note
from rampwatch.engine.words import counted
from rampwatch.pages.widgets.text import plain

_MOST_GAPS = 3


def start_page() -> None:
    st.session_state["said"] = set()


def is_new(text: str) -> bool:
    """Whether the page has not shown it yet. It counts as shown from here on."""
    said = st.session_state["said"]
    was_said = text in said
    said.add(text)
    return not was_said


def _unsaid(notes: Iterable[Note | str]) -> list[Note]:
    """Bare text is never taken for routine."""
    return [n for n in (Note(n, Kind.UNCHECKED) if isinstance(n, str) else n for n in notes) if is_new(n.text)]


def show_notes(notes: Iterable[Note | str]) -> None:
    fold(show_caveats(notes))


def show_caveats(notes: Iterable[Note | str], *, under_chart: bool = False) -> list[Note]:
    """Show those that change what a result means, and return the others. A chart's heading has some already."""
    new = _unsaid(notes)
    # Many areas can each have a gap. The first few stay in sight, and the fold's label counts the rest.
    further = [note for note in new if note.kind == Kind.GAP][_MOST_GAPS:]
    folded = [n for n in new if n.kind == Kind.REMARK or n in further or (under_chart and n.kind in IN_IMAGE)]
    if shown := [note for note in new if note not in folded]:
        icons = {Kind.WARNING: ":orange[:material/warning:]"}
        st.caption("  \n".join(f"{icons.get(note.kind, ':material/info:')} {plain(note.text)}" for note in shown))
    return folded


def fold(notes: list[Note]) -> None:
    if notes:
        gaps = sum(note.kind == Kind.GAP for note in notes)
        label = counted(len(notes), "note") + (f", {gaps} on missing data" if gaps else "")
        st.popover(label, type="tertiary").markdown("\n".join(f"- {plain(note.text)}" for note in notes))


def warn(notes: Iterable[str]) -> None:
    """For those that a reader must see before the numbers."""
    if new := _unsaid(notes):
        st.warning("  \n".join(plain(note.text) for note in new), icon=":material/warning:")
