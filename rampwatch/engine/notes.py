"""Caveats shown with a result. Code looks at a note's kind and fields, never at its text."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum


class Kind(StrEnum):
    REMARK = "remark"
    """Routine: an assumption, or how something was counted."""
    GAP = "gap"
    """Data is missing, so the result rests on less than it seems to."""
    WARNING = "warning"
    """The data is suspect, or the result does not mean what its title suggests."""
    COMPARISON = "comparison"
    """Two periods differ in what they cover."""
    INCOMPLETE = "incomplete"
    """The count of what a total lacks."""
    UNCHECKED = "unchecked"
    """A check could not be made, or not in full."""


IN_IMAGE = (Kind.COMPARISON, Kind.INCOMPLETE, Kind.UNCHECKED)
"""The kinds that stay in an exported image."""


@dataclass(frozen=True)
class Note:
    text: str
    kind: Kind = Kind.REMARK
    fields: Mapping[str, str] = field(default_factory=dict)
    """What it is about, such as an area or a period."""


def texts(notes: Iterable[Note]) -> list[str]:
    return list(dict.fromkeys(note.text for note in notes))
