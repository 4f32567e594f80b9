"""Writing files whole or not at all, and noticing damage."""

import errno
import hashlib
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO

TEMPORARY_NAME = re.compile(r"\.[0-9a-f]{32}\.tmp")


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def write_atomically(path: Path, content: bytes, *, durable: bool = True) -> None:
    """Readers see the old file or the new one. A `durable` write, then `sync_folder`, survives a power cut."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with _replacing(path, durable=durable) as file:
        file.write(content)


def write_output(path: Path, content: bytes) -> None:
    with output_file(path) as file:
        file.write(content)


@contextmanager
def output_file(path: Path) -> Iterator[IO[bytes]]:
    """A file that the user asked for. If the writing fails, the one that was there stays."""
    if path.exists() and not path.is_file():
        with path.open("wb") as stream:  # A pipe or a device cannot be replaced.
            yield stream
        return
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
    with _replacing(path.resolve(), durable=True) as file:
        if path.exists():
            shutil.copymode(path, file.name)
        yield file


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put this path in the error of a failed write, which would otherwise name no file, or a temporary one."""
    try:
        yield
    except OSError as error:
        if error.errno and (not error.filename or TEMPORARY_NAME.fullmatch(Path(str(error.filename)).name)):
            error.filename = str(path)
        raise


@contextmanager
def _replacing(path: Path, *, durable: bool) -> Iterator[IO[bytes]]:
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with naming(path), temporary.open("wb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def sync_folder(folder: Path) -> None:
    """Put the folder's list of names on the disk, where the system can."""
    if os.name == "nt":
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.EBADF):
            raise
    finally:
        os.close(descriptor)


def is_intact(path: Path, expected: str) -> bool:
    """Whether the file is there with this checksum. It is read again only after it changes."""
    try:
        status = path.stat()
        return _checksum_of(path, (status.st_ino, status.st_mtime_ns, status.st_ctime_ns, status.st_size)) == expected
    except PermissionError:
        raise
    except OSError:
        return False


@lru_cache(maxsize=100_000)
def _checksum_of(path: Path, stamp: tuple[int, ...]) -> str:
    return checksum(path.read_bytes())
