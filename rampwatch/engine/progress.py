"""The callback through which long work reports its progress."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Takes what is being done and the share finished, from 0 to 1."""


class NotReadyError(Exception):
    """A result would have to be computed."""


def refuse(label: str, share: float) -> None:
    """A progress callback that stops long work before it begins, for a caller with something to show meanwhile."""
    raise NotReadyError(label)


def silent(label: str, share: float) -> None:
    """A progress callback that does nothing."""
