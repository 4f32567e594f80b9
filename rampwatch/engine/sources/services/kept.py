"""OASIS's replies as they came, so that a corrected declaration needs no second download.

Each is a zip in the workspace's `downloads` folder, whose name and comment say what was asked and when.
"""

import io
import json
import zipfile
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path

from rampwatch.engine.sources.services.client import Reply, unzip
from rampwatch.engine.sources.services.plan import Request, as_spans, from_spans, series_key, today
from rampwatch.engine.sources.services.reports import Report, Series
from rampwatch.engine.store.files import write_atomically

FOLDER = "downloads"


@dataclass(frozen=True)
class Kept:
    path: Path
    request: Request
    downloaded_on: date

    def files(self) -> dict[str, bytes]:
        return unzip(Reply(200, self.path.read_bytes()))


def keep(root: Path, request: Request, files: Mapping[str, bytes]) -> Kept:
    name = f"{datetime.now(UTC):%Y%m%dT%H%M%S%f}_{request.first}_{request.last}.zip"
    kept = Kept(root / FOLDER / series_key(request.report, request.series) / name, request, today())
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        asked = [str(request.first), str(request.last), str(kept.downloaded_on)]
        archive.comment = json.dumps({"days": asked, "nodes": request.nodes}).encode()
        for member, rows in files.items():
            archive.writestr(member, rows)
    write_atomically(kept.path, content.getvalue())
    return kept


def replies(root: Path, report: Report, series: Series) -> list[Kept]:
    """The oldest download first. A damaged one counts as not there, and so is downloaded again."""
    found = []
    for path in sorted((root / FOLDER / series_key(report, series)).glob("*.zip")):
        with (
            suppress(OSError, zipfile.BadZipFile, ValueError, LookupError, TypeError),
            zipfile.ZipFile(path) as archive,
        ):
            said = json.loads(archive.comment)
            first, last, on = map(date.fromisoformat, said["days"])
            found.append(Kept(path, Request(report, series, tuple(said["nodes"]), first, last), on))
    return found


def drop_replaced(root: Path, newer: Kept, days: Collection[date]) -> None:
    """Remove the older replies that hold nothing but these days of a newer one."""
    asked = newer.request
    for older in replies(root, asked.report, asked.series):
        if older.path < newer.path and older.request.days <= set(days) and set(older.request.nodes) <= set(asked.nodes):
            older.path.unlink(missing_ok=True)


def gone_days(root: Path) -> dict[str, set[date]]:
    """By `series_key`, the days that the service said it no longer keeps."""
    try:
        return {key: from_spans(spans) for key, spans in json.loads((root / FOLDER / "gone.json").read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def remember_gone(root: Path, request: Request, days: Collection[date]) -> None:
    gone = gone_days(root)
    gone.setdefault(series_key(request.report, request.series), set()).update(days)
    write_atomically(root / FOLDER / "gone.json", json.dumps({key: as_spans(of) for key, of in gone.items()}).encode())
