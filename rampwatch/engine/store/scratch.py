"""Temporary folders that do not outlive a killed process for long."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from filelock import FileLock, Timeout

_PREFIX = "rampwatch-"
_IN_USE = ".in-use"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A private folder, locked while it is in use. Those whose process has gone are removed first."""
    _remove_abandoned()
    with tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True) as name:
        lock = FileLock(Path(name, ".lock"), thread_local=False)
        with lock:
            # Marked only once it is locked, so that no other process takes a new folder for an abandoned one.
            Path(name, _IN_USE).touch()
            yield Path(name)


@cache
def process_folder() -> tempfile.TemporaryDirectory[str]:
    """For what cannot be written to the workspace. It is removed when the process ends."""
    return tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True)


def _remove_abandoned() -> None:
    for mark in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/{_IN_USE}"):
        with suppress(OSError, Timeout):
            if not mark.parent.is_symlink():
                with FileLock(mark.with_name(".lock"), timeout=0):
                    pass
                shutil.rmtree(mark.parent)
