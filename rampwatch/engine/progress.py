"""The callback through which long work reports its progress."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Takes what is being done and the share finished, from 0 to 1."""


def silent(label: str, share: float) -> None:
    """A progress callback that does nothing."""
