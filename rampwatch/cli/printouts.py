"""Keeps what a small `table` printed. Loading the libraries takes longer than all else, and a repeat loads none."""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from rampwatch.engine.results.code_version import code_version
from rampwatch.engine.store import places
from rampwatch.engine.store.files import checksum, digest, write_atomically

MOST_CELLS = 20_000


def find(question: object, workspace: Path | None, simulated: bool) -> tuple[list[str], str] | None:
    """The notes and the CSV text, if neither the data nor rampwatch has changed since they were kept."""
    for root in _roots(workspace, simulated):
        with suppress(OSError, ValueError, TypeError):
            seal, notes, text = json.loads(_path(root, question).read_bytes())
            if seal == _seal(root, checksum((root / places.MANIFEST).read_bytes()), notes, text):
                return notes, text
    return None


def keep(question: object, root: Path, version: str, notes: list[str], text: str) -> None:
    """`version` is that of the data which gave this answer."""
    with suppress(OSError):  # The workspace may be read-only.
        content = json.dumps([_seal(root, version, notes, text), notes, text])
        write_atomically(_path(root, question), content.encode(), durable=False)


def _roots(workspace: Path | None, simulated: bool) -> Iterable[Path]:
    """Where `Request.data` would find its data."""
    own = places.workspace_path(workspace)
    if simulated or not (places.named_path(workspace) or own.exists()):
        return places.home().glob(f"{places.SIMULATED}*")
    return [own]


def _path(root: Path, question: object) -> Path:
    return root / places.CACHE / "printouts" / f"{digest(question)}.json"


def _seal(root: Path, version: str, notes: list[str], text: str) -> str:
    """Covers the data files' sizes and times too, so that a damaged one is still named."""
    files = [(file.name, file.stat()) for table in (root / "data").iterdir() for file in os.scandir(table)]
    stamps = sorted((name, status.st_size, status.st_mtime_ns) for name, status in files)
    return digest(version, code_version(), stamps, notes, text)
