"""Text files as rows of cells, in whatever encoding and with whatever delimiter they were saved."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from rampwatch.engine.errors import FileError

WINDOWS = "cp1252"

_SAMPLE_BYTES = 32_768
_SAMPLE_ROWS = 60
_DELIMITERS = "\t;|,"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SEP_LINE = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*(\r|\n|$)', re.IGNORECASE)


class UnknownFileError(FileError):
    """A file that holds nothing that we know."""


@dataclass(frozen=True)
class Dialect:
    encoding: str
    delimiter: str
    first_row: int
    """2 if the first line only names the delimiter."""


def sniff(path: Path, name: str, encoding: str | None) -> Dialect:
    """`encoding` is used where the file does not show its own."""
    with path.open("rb") as file:
        start = file.read(_SAMPLE_BYTES)
    encoding = _shown_encoding(start) or encoding or ("utf-8" if _is_utf8(path) else WINDOWS)
    sample = start.decode(encoding, errors="replace")
    if sample.rstrip("\0").count("\0") > 2 or "\0" in sample[:20]:
        raise UnknownFileError(name, "is not CSV, xlsx, Parquet, zip or gz; save it as one of those")
    if declared := _SEP_LINE.match(sample):
        return Dialect(encoding, declared[1], 2)
    present = [delimiter for delimiter in _DELIMITERS if delimiter in sample] or [","]
    return Dialect(encoding, present[0] if len(present) == 1 else max(present, key=lambda d: _order(sample, d)), 1)


def rows(path: Path, name: str, dialect: Dialect) -> Iterator[list[str]]:
    number = dialect.first_row
    ended = False

    def lines(file: io.TextIOWrapper) -> Iterator[str]:
        nonlocal ended
        # Joined files carry a byte-order mark each, and DOS ends a file with Ctrl-Z.
        for line in islice(file, dialect.first_row - 1, None):
            yield line.strip("\ufeff\x1a")
        ended = True

    try:
        with path.open(encoding=dialect.encoding, newline="") as file:
            for row in csv.reader(lines(file), delimiter=dialect.delimiter, skipinitialspace=True):
                if ended:
                    raise FileError(name, "a quotation mark is never closed; close or remove it", number)
                yield row
                number += 1
    except UnicodeError:
        raise FileError(name, f"is not {dialect.encoding} text; name its encoding with --encoding") from None
    except csv.Error:
        raise FileError(name, "a cell is too long; look for a quotation mark that is never closed", number) from None


def _shown_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        with path.open("rb") as file:
            while block := file.read(1 << 18):
                decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _order(sample: str, delimiter: str) -> int:
    """How much of a table `delimiter` makes of the sample: the cuts in the rows of its best width."""
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
    widths = Counter(len(row) for row in islice(reader, _SAMPLE_ROWS))
    return max((count * (width - 1) for width, count in widths.items()), default=0)
