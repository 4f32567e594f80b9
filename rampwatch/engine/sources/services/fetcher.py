"""A fetch: each reply is imported as it comes, so one that stops loses nothing and can resume."""

import tempfile
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.months import month_of, shift
from rampwatch.engine.progress import Progress, silent
from rampwatch.engine.sources.importer import Imported, Upload, import_paths
from rampwatch.engine.sources.reader import Options
from rampwatch.engine.sources.services import oasis
from rampwatch.engine.sources.services.plan import Request, days_between, plan, record, spans, today
from rampwatch.engine.sources.services.reports import Report
from rampwatch.engine.store.changes import Change, by_table
from rampwatch.engine.store.partitions import Piece, trade_days
from rampwatch.engine.store.snapshot import Source
from rampwatch.engine.store.workspace import Workspace


class _Recording(Workspace):
    """Notes in the history which request an import answers, and which days it really brought."""

    def __init__(self, root: Path, request: Request) -> None:
        super().__init__(root)
        self._request = request
        self.days: dict[str, set[date]] = defaultdict(set)
        """By area, node or hub."""

    def commit(self, pieces: Iterable[Piece], entry: Mapping[str, Any], source: Source = "imported") -> list[Change]:
        pieces = list(pieces)
        for piece in pieces:
            self.days[piece.entity].update(np.unique(trade_days(piece)).tolist())
        lacking = {day for days in self.lacking().values() for day in days}
        complete = set(days_between(self._request.first, self._request.last)) - lacking
        return super().commit(pieces, {**entry, "fetch": record(self._request, complete)}, source)

    def lacking(self) -> dict[str, set[date]]:
        """The days asked for that have no data, by what was asked for."""
        request = self._request
        asked = set(days_between(request.first, request.last))
        if request.nodes:
            return {f"{request.subject} {node}": asked - self.days.get(node, set()) for node in request.nodes}
        return {request.subject: asked.difference(*self.days.values())}


def fetch(
    workspace: Workspace,
    report: Report,
    first: date,
    last: date,
    markets: Sequence[str] = (),
    nodes: Sequence[str] = (),
    again: bool = False,
    progress: Progress = silent,
) -> Imported:
    """Download and import these trade days. Those that an earlier fetch brought are skipped, unless `again`."""
    everything = plan(report, first, last, markets, nodes)
    data = workspace.check_accepts("imported")
    requests = everything if again else plan(report, first, last, markets, nodes, data)
    options = Options()
    if requests != everything:
        options.note("Days that were fetched before are skipped; --again downloads them anew.")
    if last > (latest := max(request.last for request in everything)):
        options.note(f"Days after {latest} lie in the future, and were not asked for.")
    changes: list[Change] = []
    lacking: dict[str, set[date]] = defaultdict(set)
    for number, request in enumerate(requests):
        target = _Recording(workspace.root, request)
        try:
            changes += _fetch_one(target, request, options, progress, number / len(requests))
        except RampwatchError as error:
            kept = ["What came before it is stored: fetch the same again to resume."] if changes else []
            stopped = f"The fetch stopped at {_label(request)}."
            raise RampwatchError(" ".join([f"{str(error).rstrip('.')}.", stopped, *kept, *_listed(lacking)])) from None
        for subject, days in target.lacking().items():
            lacking[subject] |= days
    notes = [*options.notes, *_listed(lacking)]
    oldest_kept = shift(month_of(today()), -oasis.KEPT_MONTHS)
    if report.service is oasis.OASIS and any(month_of(d) <= oldest_kept for days in lacking.values() for d in days):
        notes.append(f"OASIS keeps about {oasis.KEPT_MONTHS} months of data.")
    return Imported(by_table(changes), notes)


def _fetch_one(target: Workspace, request: Request, options: Options, progress: Progress, share: float) -> list[Change]:
    progress(f"Fetching {_label(request)}", share)
    query = {**request.series.query, **({"node": ",".join(request.nodes)} if request.nodes else {})}
    files = request.report.download(query, request.first, request.last, lambda text: progress(text, share))
    if not files:
        return []
    with tempfile.TemporaryDirectory(prefix="rampwatch-") as scratch:
        uploads = [Upload(name, Path(scratch, str(number))) for number, name in enumerate(files)]
        for upload in uploads:
            upload.path.write_bytes(files[upload.name])
        return import_paths(target, uploads, options).changes


def _label(request: Request) -> str:
    return f"{request.subject}, {_span(request.first, request.last)}"


def _span(first: date, last: date) -> str:
    return str(first) if first == last else f"{first} to {last}"


def _listed(lacking: Mapping[str, set[date]]) -> list[str]:
    return [
        f"No data for {subject} on {', '.join(_span(*span) for span in spans(days))}."
        for subject, days in lacking.items()
        if days
    ]
