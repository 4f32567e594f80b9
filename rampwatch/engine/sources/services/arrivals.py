"""What came of asking for one series, and the import that stores one download."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from rampwatch.engine.arrays import Bools, Days
from rampwatch.engine.progress import Progress
from rampwatch.engine.sources.importer import Upload
from rampwatch.engine.sources.services.plan import spans_label
from rampwatch.engine.store.changes import Change
from rampwatch.engine.store.partitions import Piece, trade_days
from rampwatch.engine.store.snapshot import Source
from rampwatch.engine.store.workspace import Workspace


@dataclass
class Arrival:
    subject: str
    changes: list[Change] = field(default_factory=list)
    days: set[date] = field(default_factory=set)
    lacking: dict[str, set[date]] = field(default_factory=lambda: defaultdict(set))
    """Days that were asked for and had no data, by the subject or its node."""
    gone: set[date] = field(default_factory=set)
    failed: set[date] = field(default_factory=set)
    error: str = ""
    """The first error, if there were several."""

    def fail(self, days: Iterable[date], error: object) -> None:
        self.failed.update(days)
        self.error = self.error or f"{str(error).rstrip('.')}."

    @property
    def status(self) -> str:
        if self.error:
            return "failed"
        if self.days:
            return "in part" if self.gone or any(self.lacking.values()) else "arrived"
        return "gone" if self.gone else "no data" if any(self.lacking.values()) else "up to date"

    @property
    def why(self) -> str:
        """What did not arrive."""
        failed = f"{spans_label(self.failed)}: {self.error}" if self.failed else self.error
        return " ".join(filter(None, [failed, *self.shortcomings]))

    @property
    def shortcomings(self) -> list[str]:
        said = [f"No data for {subject} on {spans_label(days)}." for subject, days in self.lacking.items() if days]
        return [*said, *([f"OASIS no longer keeps {self.subject} for {spans_label(self.gone)}."] if self.gone else [])]


class Recording(Workspace):
    """Notes in the history which request an import answers, and which days it really brought."""

    def __init__(
        self,
        root: Path,
        describe: Callable[[Mapping[str, set[date]]], Mapping[str, object]],
        wanted: Callable[[Piece, Days], Bools],
    ) -> None:
        """`describe` makes the record from `days`. `wanted` picks the rows to store, given their trade days."""
        super().__init__(root)
        self._describe, self._wanted = describe, wanted
        self.days: dict[str, set[date]] = defaultdict(set)
        """By area, node or hub."""

    def commit(self, pieces: Iterable[Piece], entry: Mapping[str, Any], source: Source = "imported") -> list[Change]:
        kept = []
        for piece in pieces:
            days = trade_days(piece)
            self.days[piece.entity].update(np.unique(days).tolist())
            if (wanted := self._wanted(piece, days)).any():
                kept.append(replace(piece, rows=piece.rows.filter(pa.array(wanted))))
        return super().commit(kept, {**entry, "fetch": self._describe(self.days)}, source)


def as_uploads(files: Mapping[str, bytes], folder: Path) -> list[Upload]:
    """A reply's files on disk, under numbers of our own so that no name from a server becomes a path."""
    uploads = [Upload(name, folder / str(number)) for number, name in enumerate(files)]
    for upload in uploads:
        upload.path.write_bytes(files[upload.name])
    return uploads


def at_share(progress: Progress, share: float) -> Callable[[str], None]:
    return lambda text: progress(text, share)
