"""Finds the files behind a path: in folders, archives and workbooks.

Members are unpacked under numbers of our own, so no name in an archive decides where anything is written.
"""

import gzip
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.files import limits, workbooks
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.reader import Options

_SYSTEM_FILE = re.compile(r"(^|/)(\.[^./]|~\$|__MACOSX(/|$)|Thumbs\.db$|desktop\.ini$|_SUCCESS$)", re.IGNORECASE)
_DOCUMENT = re.compile(r"(^|/)(readme|licen[cs]e)[^/]*$|\.(md|pdf|docx?|pptx?|png|jpe?g|gif|svg)$", re.IGNORECASE)
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, EOFError, zlib.error, lzma.LZMAError, UnicodeDecodeError)


def unpack(path: Path, name: str, scratch: Path, options: Options) -> Iterator[SourceFile]:
    """The files and sheets in a file, folder, zip or gz. Unpacked ones go into `scratch`."""
    return _Search(scratch, options).on_disk(path, name)


@dataclass
class _Search:
    scratch: Path
    options: Options
    files: int = 0
    folders: set[Path] = field(default_factory=set)
    origin: tuple[str, Path] = ("", Path())
    allowed_bytes: int = 0
    unpacked_bytes: int = 0

    def on_disk(self, path: Path, name: str) -> Iterator[SourceFile]:
        if path.is_dir():
            # A link may lead back to a folder above it.
            if path.resolve() not in self.folders:
                self.folders.add(path.resolve())
                children = [child for child in sorted(path.iterdir()) if self._is_wanted(child.name)]
                self._count(len(children), name)
                for child in children:
                    yield from self.on_disk(child, f"{name}/{child.name}")
            return
        if not path.is_file():
            raise FileError(name, "is not an ordinary file" if path.exists() else "there is no such file or folder")
        size = path.stat().st_size
        if size > limits.FILE_BYTES:
            raise FileError(name, f"is over the limit of {limits.size(limits.FILE_BYTES)}; split it")
        self.origin, self.allowed_bytes, self.unpacked_bytes = (name, path), limits.unpacked_bytes(size), 0
        yield from self._open(path, name, 0)

    def _open(self, path: Path, name: str, depth: int) -> Iterator[SourceFile]:
        with path.open("rb") as file:
            start = file.read(4)
        try:
            if start.startswith(b"\x1f\x8b"):
                self._check_depth(name, depth)
                with gzip.open(path) as stream:
                    yield from self._open(self._copy(stream), re.sub(r"(?i)\.gz$", "", name), depth + 1)
            elif start in (b"PK\x03\x04", b"PK\x05\x06") or name.casefold().endswith(".zip"):
                with zipfile.ZipFile(path) as archive:
                    yield from self._members(archive, path, name, depth)
            elif start == b"\xd0\xcf\x11\xe0":
                yield from self._sheets(path, name)
            else:
                yield SourceFile(name, path, self.origin, encoding=self.options.encoding)
        except _DAMAGE as error:
            raise FileError(name, f"the archive is damaged ({error}); download or pack it again") from None
        except RuntimeError as error:
            raise FileError(name, f"cannot be unpacked ({error}); unpack it and import its files") from None

    def _members(self, archive: zipfile.ZipFile, path: Path, name: str, depth: int) -> Iterator[SourceFile]:
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise FileError(name, "is protected by a password; unpack it and import its files")
        if any(member.header_offset < 0 for member in archive.infolist()):
            raise zipfile.BadZipFile("its directory points outside it")
        if workbooks.is_workbook(archive):
            workbooks.check_size(archive, name, self.origin[1].stat().st_size)
            yield from self._sheets(path, name)
            return
        self._check_depth(name, depth)
        self._count(len(archive.infolist()), name)
        members = [m for m in archive.infolist() if not m.filename.endswith("/") and self._is_wanted(m.filename)]
        self._check_room(sum(member.file_size for member in members))
        for member in sorted(members, key=lambda member: member.filename):
            with archive.open(member) as stream:
                unpacked = self._copy(stream)
            yield from self._open(unpacked, f"{name}/{member.filename}", depth + 1)

    def _sheets(self, path: Path, name: str) -> Iterator[SourceFile]:
        visible, hidden = workbooks.sheets(path, name)
        if hidden:
            self.options.note(f"{name}: left out the hidden sheets {', '.join(hidden)}.")
        for sheet in visible:
            yield SourceFile(name if len(visible) == 1 else f"{name}, sheet {sheet}", path, self.origin, sheet)

    def _copy(self, stream: IO[bytes] | gzip.GzipFile) -> Path:
        with tempfile.NamedTemporaryFile(dir=self.scratch, delete=False) as target:
            while block := stream.read(1 << 20):
                self._check_room(len(block))
                self.unpacked_bytes += target.write(block)
        return Path(target.name)

    def _is_wanted(self, name: str) -> bool:
        if _SYSTEM_FILE.search(name):
            return False
        if _DOCUMENT.search(name):
            self.options.note(f"Left out {name}, which is a document.")
            return False
        return True

    def _check_room(self, more_bytes: int) -> None:
        if self.unpacked_bytes + more_bytes > self.allowed_bytes:
            limit = limits.size(self.allowed_bytes)
            raise FileError(
                self.origin[0], f"unpacks to more than its limit of {limit}; unpack it and import its files"
            )

    def _check_depth(self, name: str, depth: int) -> None:
        if depth >= limits.NESTING:
            raise FileError(name, f"archives are nested more than {limits.NESTING} deep; unpack the outer ones")

    def _count(self, more: int, name: str) -> None:
        self.files += more
        if self.files > limits.FILES:
            raise FileError(name, f"holds more than the limit of {limits.FILES:,} files; import it in parts")
