"""NYISO's monthly zips of daily files."""

import os
from collections.abc import Callable, Mapping
from datetime import date

from rampwatch.engine.sources.services.client import Reply, Service, unzip

NYISO = Service("NYISO", pause_seconds=1)

_ADDRESS = "http://mis.nyiso.com/public/csv"


def download(query: Mapping[str, str], first: date, last: date, tell: Callable[[str], None]) -> dict[str, bytes]:
    """The daily files for these days of one month; none if there is no data."""
    address, name = (os.environ.get("RAMPWATCH_NYISO_URL") or _ADDRESS).rstrip("/"), query["name"]
    files = NYISO.ask(f"{address}/{name}/{first:%Y%m}01{name}_csv.zip", {}, _daily_files, tell)
    return {
        file: content
        for file, content in files.items()
        if f"{first:%Y%m%d}" <= file[:8] <= f"{last:%Y%m%d}" and b"\n" in content.strip()
    }


def _daily_files(reply: Reply) -> dict[str, bytes]:
    return {} if reply.status == 404 else unzip(reply)
