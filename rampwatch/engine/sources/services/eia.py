"""EIA-930's six-month balance files."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from rampwatch.engine.sources.services.client import (
    NOT_MODIFIED,
    Ask,
    PassingError,
    Patience,
    Reply,
    Service,
    ServiceError,
)

EIA = Service("EIA", "https://www.eia.gov/electricity/gridmonitor", pause_seconds=1)
FIRST_DAY = date(2015, 7, 1)
NOT_FOUND = 404

_SAMPLE_BYTES = 30_000


@dataclass(frozen=True)
class HalfYear:
    first: date
    last: date

    @property
    def file(self) -> str:
        return f"EIA930_BALANCE_{self.first.year}_{'Jan_Jun' if self.first.month == 1 else 'Jul_Dec'}.csv"


def half_years(first: date, last: date) -> list[HalfYear]:
    """The half-years that hold these days, the newest first."""
    halves = [
        HalfYear(date(year, *start), date(year, *end))
        for year in range(last.year, first.year - 1, -1)
        for start, end in (((7, 1), (12, 31)), ((1, 1), (6, 30)))
    ]
    return [half for half in halves if half.first <= last and half.last >= max(first, FIRST_DAY)]


def download(half: HalfYear, into: Path, headers: Mapping[str, str], patience: Patience) -> Reply:
    """The file is whole in `into`, unless the status says that it has not changed or is not there."""
    return EIA.ask(Ask(f"sixMonthFiles/{half.file}", headers=headers, into=into), _checked, patience)


def first_rows(half: HalfYear, patience: Patience) -> bytes:
    """Empty if the file is not there."""
    ask = Ask(f"sixMonthFiles/{half.file}", enough_bytes=_SAMPLE_BYTES)
    reply = EIA.ask(ask, _checked, patience)
    return reply.content[: reply.content.rfind(b"\n", 0, _SAMPLE_BYTES) + 1] if reply.status == 200 else b""


def _checked(reply: Reply) -> Reply:
    if reply.status not in (200, NOT_MODIFIED, NOT_FOUND):
        raise ServiceError(f"answered with status {reply.status}")
    if reply.status == 200 and reply.content.lstrip()[:1] in (b"<", b""):
        raise PassingError("sent a web page instead of data" if reply.content.strip() else "sent an empty file")
    return reply
