"""Column mappings that the user gave, remembered in the workspace."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.store.files import write_atomically

FILE = "column-mappings.json"


class Remembered(NamedTuple):
    header: list[str]
    """The header of the file for which the mapping was given."""
    columns: dict[str, str]

    @property
    def names(self) -> frozenset[str]:
        return frozenset(map(squash, self.header))


def remembered(root: Path) -> list[Remembered]:
    """Latest first."""
    try:
        return [
            Remembered(list(map(str, entry["header"])), {k: v.strip() for k, v in entry["columns"].items()})
            for entry in json.loads((root / FILE).read_bytes())["mappings"]
        ]
    except FileNotFoundError:
        return []
    except (ValueError, KeyError, TypeError, AttributeError):
        raise RampwatchError(f"{root / FILE} is damaged. Delete it, and map the columns again.") from None


def remember(root: Path, used: Sequence[Remembered]) -> None:
    """A mapping replaces an earlier one for the same header."""
    with FileLock(root / ".mappings-lock"):
        kept: dict[frozenset[str], Remembered] = {}
        for entry in (*used, *remembered(root)):
            kept.setdefault(entry.names, entry)
        content = json.dumps({"mappings": [entry._asdict() for entry in kept.values()]}, indent=1)
        write_atomically(root / FILE, content.encode())
