"""NYISO's monthly zips of daily files."""

from collections.abc import Mapping
from datetime import date

from rampwatch.engine.sources.services.client import Ask, Patience, Service, unzip

NYISO = Service("NYISO", "http://mis.nyiso.com/public/csv", pause_seconds=1)


def download(query: Mapping[str, str], first: date, last: date, patience: Patience) -> dict[str, bytes]:
    """The daily files for these days of one month; none if there is no data."""
    name = query["name"]
    ask = Ask(f"{name}/{first:%Y%m}01{name}_csv.zip")
    files = NYISO.ask(ask, lambda reply: {} if reply.status == 404 else unzip(reply), patience)
    return {
        file: content
        for file, content in files.items()
        if f"{first:%Y%m%d}" <= file[:8] <= f"{last:%Y%m%d}" and b"\n" in content.strip()
    }
