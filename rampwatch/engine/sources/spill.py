"""Keeps an import's rows in memory up to a point, and the rest in a scratch file."""

import io
from threading import Lock
from typing import IO, NamedTuple, TypeAlias

import pyarrow as pa

MEMORY_BYTES = 400_000_000


class _OnDisk(NamedTuple):
    start: int
    size: int
    schema: pa.Schema


Block: TypeAlias = pa.RecordBatch | _OnDisk


class Spill:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._reading = Lock()
        self._room = MEMORY_BYTES

    def has_room(self, size: int) -> bool:
        """Reserve memory for rows of this many bytes, if there is any left."""
        self._room -= size
        return self._room >= 0

    def save(self, rows: pa.RecordBatch) -> Block:
        return _OnDisk(self._file.seek(0, io.SEEK_END), self._file.write(rows.serialize()), rows.schema)

    def load(self, block: Block) -> pa.RecordBatch:
        if not isinstance(block, _OnDisk):
            return block
        with self._reading:
            self._file.seek(block.start)
            content = self._file.read(block.size)
        return pa.ipc.read_record_batch(pa.py_buffer(content), block.schema)
