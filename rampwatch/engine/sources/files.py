"""Finds the files behind a path, unpacks archives, and reads a file as a grid of text."""

import csv
import gzip
import hashlib
import io
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import IO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from python_calamine import CalamineError, CalamineWorkbook

from rampwatch.engine.errors import FileError

_HEAD_ROWS = 30


@dataclass(frozen=True)
class SourceFile:
    name: str
    """As the user knows it, such as `outlook.zip/2021/demand_20210101.csv`."""
    path: Path
    """Where it lies unpacked."""
    origin: tuple[str, Path] | None = None

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows as trimmed text, by which a reader recognises its layout."""
        return list(islice(self._rows(), _HEAD_ROWS))

    def cells(self) -> pd.DataFrame:
        """Every cell as trimmed text ("" if empty), indexed by row number from 1."""
        rows = list(self._rows())
        return pd.DataFrame(rows, index=range(1, len(rows) + 1), dtype="str").fillna("")

    def sha256(self) -> str:
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def _rows(self) -> Iterator[list[str]]:
        try:
            if self.name.lower().endswith(".parquet"):
                table = pq.read_table(self.path)
                yield table.column_names
                text = [column.cast(pa.string()).fill_null("").to_pylist() for column in table.columns]
                yield from map(list, zip(*text, strict=True))
            elif self.name.lower().endswith(".xlsx"):
                workbook = CalamineWorkbook.from_filelike(io.BytesIO(self.path.read_bytes()))
                rows = workbook.get_sheet_by_index(0).to_python(skip_empty_area=False)
                yield from ([str(cell).strip() for cell in row] for row in rows)
            else:
                with self.path.open(encoding="utf-8-sig", newline="") as file:
                    yield from ([cell.strip() for cell in row] for row in csv.reader(file))
        except (UnicodeDecodeError, csv.Error, pa.ArrowException, CalamineError) as error:
            raise FileError(self.name, f"cannot be read ({error})") from None


def unpack(path: Path, name: str, scratch: Path) -> Iterator[SourceFile]:
    """The files in a file, folder, zip or gz. Unpacked ones go into `scratch`."""
    if not path.exists():
        raise FileError(name, "there is no such file or folder")
    try:
        if path.is_dir():
            for child in sorted(path.iterdir()):
                if not child.name.startswith("."):
                    yield from unpack(child, f"{name}/{child.name}", scratch)
        elif name.lower().endswith(".gz"):
            with gzip.open(path) as stream:
                yield from unpack(_copy(stream, scratch), name[:-3], scratch)
        elif name.lower().endswith(".zip"):
            with zipfile.ZipFile(path) as archive:
                for member in sorted(m for m in archive.namelist() if not m.endswith("/")):
                    with archive.open(member) as inner:
                        yield from unpack(_copy(inner, scratch), f"{name}/{member}", scratch)
        else:
            yield SourceFile(name, path)
    except (zipfile.BadZipFile, gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise FileError(name, f"the archive is damaged ({error})") from None


def _copy(stream: IO[bytes] | gzip.GzipFile, scratch: Path) -> Path:
    with tempfile.NamedTemporaryFile(dir=scratch, delete=False) as target:
        shutil.copyfileobj(stream, target)
    return Path(target.name)
