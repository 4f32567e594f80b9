"""Column mappings that the user gave, remembered in the workspace."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from filelock import FileLock

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store.files import write_atomically

FILE = "column-mappings.json"


def remembered(root: Path) -> list[dict[str, str]]:
    """Latest first. Each takes the names in one kind of file to ours."""
    try:
        mappings = json.loads((root / FILE).read_bytes())["mappings"]
        return [{theirs: ours.strip() for theirs, ours in mapping.items()} for mapping in mappings]
    except FileNotFoundError:
        return []
    except (ValueError, KeyError, TypeError, AttributeError):
        raise RampwatchError(f"{root / FILE} is damaged. Delete it, and map the columns again.") from None


def remember(root: Path, used: Sequence[Mapping[str, str]]) -> None:
    """A mapping replaces an earlier one of the same columns."""
    with FileLock(root / ".mappings-lock"):
        kept: dict[frozenset[str], Mapping[str, str]] = {}
        for mapping in (*used, *remembered(root)):
            kept.setdefault(frozenset(name.casefold() for name in mapping), mapping)
        write_atomically(root / FILE, json.dumps({"mappings": list(kept.values())}, indent=1).encode())
