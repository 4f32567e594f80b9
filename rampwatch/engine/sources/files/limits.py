"""How much an import accepts. Each limit is far above real use, and is checked before the work that it bounds."""

FILE_BYTES = 20 * 10**9
"""One file, and everything unpacked from one archive."""

WHOLE_FILE_BYTES = 10**9
"""A file that is not plain, and so is read into memory."""

UNPACK_RATIO = 200
UNPACK_ALLOWANCE_BYTES = 250 * 10**6
"""An archive may grow this many times, or to this size if that is more."""

NESTING = 4
"""Archives within archives, the outermost included."""

FILES = 100_000
"""In one archive or folder, at all depths."""

COLUMNS = 2_000
CELLS = 200_000_000
SHEET_CELLS = 50_000_000


def size(count: int) -> str:
    return f"{count / 1e9:.3g} GB" if count >= 10**9 else f"{count / 1e6:.3g} MB"


def unpacked_bytes(packed_bytes: int) -> int:
    return min(FILE_BYTES, max(UNPACK_ALLOWANCE_BYTES, UNPACK_RATIO * packed_bytes))
