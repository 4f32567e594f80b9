"""Errors that a user can act on. They are shown as one message, never as a traceback."""


class RampwatchError(Exception):
    """A mistake in a file, option or setting. The message names the cause."""


class NoDataError(RampwatchError):
    """The data that an exhibit needs is not there. The message says how to get it."""


class FileError(RampwatchError):
    """A file that cannot be imported."""

    def __init__(self, file: str, cause: str, row: int | None = None) -> None:
        super().__init__(f"{file}{'' if row is None else f', row {row}'}: {cause}")
        self.file = file
        self.cause = cause
        self.row = row
