"""A fetch: each reply is kept and imported as it comes, so one that stops loses nothing and can resume."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.months import month_of, shift
from rampwatch.engine.progress import Progress, silent
from rampwatch.engine.sources.importer import Imported, import_paths
from rampwatch.engine.sources.reader import Options
from rampwatch.engine.sources.readers.oasis import download_reader
from rampwatch.engine.sources.services import kept, oasis
from rampwatch.engine.sources.services.arrivals import Arrival, Recording, as_uploads, at_share
from rampwatch.engine.sources.services.client import GoneError, Patience, ServiceError
from rampwatch.engine.sources.services.eia_fetcher import fetch_eia
from rampwatch.engine.sources.services.plan import Request, fetches, from_spans, is_current, plan, record, today
from rampwatch.engine.sources.services.reports import EIA_930, Report
from rampwatch.engine.store.changes import by_table
from rampwatch.engine.store.scratch import scratch_folder
from rampwatch.engine.store.tables.net_load import ACTUALS
from rampwatch.engine.store.workspace import Workspace


class UnreadableError(RampwatchError):
    """A reply came, and could not be imported."""


@dataclass
class Fetcher:
    workspace: Workspace
    notes: list[str] = field(default_factory=list)
    arrivals: dict[str, Arrival] = field(default_factory=dict)
    other_actuals: Collection[str] = ()
    """Areas whose hourly actuals come from elsewhere, and are not to be replaced."""

    def arrival(self, request: Request) -> Arrival:
        return self.arrivals.setdefault(request.subject, Arrival(request.subject))

    def download(self, request: Request, patience: Patience) -> None:
        """If the service no longer keeps the first days, the span is halved until the days that it keeps are found."""
        try:
            files = request.report.download(request.query, request.first, request.last, patience)
        except GoneError:
            if request.first == request.last:
                return self.give_up(request)
            middle = request.first + timedelta(days=(len(request.days) + 1) // 2)
            self.download(replace(request, first=middle), patience)
            earlier = replace(request, last=middle - timedelta(days=1))
            is_gone = middle in self.arrival(request).gone
            return self.give_up(earlier) if is_gone else self.download(earlier, patience)
        if not files:
            return self._count(request, {})
        if not request.report.declaration:
            return self._import(request, files, None)
        return self._import(request, files, kept.keep(self.workspace.root, request, files))

    def give_up(self, request: Request) -> None:
        self.arrival(request).gone |= request.days
        kept.remember_gone(self.workspace.root, request, request.days)

    def unread(self, asked: Request) -> list[kept.Kept]:
        """Kept replies to import again: any never read under today's declaration, and undone ones in the days asked."""
        data, series = self.workspace.snapshot(), (asked.report, asked.series)
        ever = {old.get("reply") for old in fetches(data.history, *series).values() if is_current(old, *series)}
        still = {
            old.get("reply")
            for old in fetches(data.imports, *series).values()
            if is_current(old, *series) and set(old.get("held_back", ())) <= set(self.other_actuals)
        }
        replies = kept.replies(self.workspace.root, *series)
        return [r for r in replies if r.path.name not in (still if r.request.days & asked.days else ever)]

    def read_again(self, reply: kept.Kept) -> None:
        try:
            files = reply.files()
        except (ServiceError, OSError):
            raise UnreadableError(f"The kept reply {reply.path} is damaged.") from None
        self._import(reply.request, files, reply)

    def undo_outdated(self, request: Request) -> None:
        """Undo imports that an earlier declaration read, once all their days have been read anew."""
        series = request.report, request.series
        earlier = fetches(self.workspace.snapshot().imports, *series)
        current = [fetched for fetched in earlier.values() if is_current(fetched, *series)]
        outdated = [
            number
            for number, old in earlier.items()
            if not is_current(old, *series)
            and _days(old) <= {d for new in current if set(old["nodes"]) <= set(new["nodes"]) for d in _days(new)}
        ]
        if outdated:
            self.workspace.undo(outdated)
            self.notes.append(f"{request.subject} was read anew, and the imports that read it otherwise are undone.")

    def _import(self, request: Request, files: Mapping[str, bytes], reply: kept.Kept | None) -> None:
        def describe(days: Mapping[str, set[date]]) -> dict[str, object]:
            brought = request.days & set().union(*days.values())
            said = record(request, brought, _whole(request, days), reply.downloaded_on if reply else today())
            if request.series.market == "actual":
                said["held_back"] = sorted(days.keys() & set(self.other_actuals))
            return said | ({"reply": reply.path.name} if reply else {})

        target = Recording(
            self.workspace.root,
            describe,
            lambda piece, days: np.full(
                len(days), piece.table is not ACTUALS or piece.entity not in self.other_actuals
            ),
        )
        declaration, options = request.report.declaration, Options()
        with scratch_folder() as scratch:
            uploads = as_uploads(files, scratch)
            try:
                readers = [download_reader(declaration)] if declaration else None
                self.arrival(request).changes += import_paths(target, uploads, options, readers=readers).changes
            # A reply that breaks the reader is one report's failure too.
            except (RampwatchError, ValueError, TypeError, LookupError) as error:
                where = f" The reply is kept as {reply.path}, and is read again by the next fetch." if reply else ""
                raise UnreadableError(f"{str(error).rstrip('.')}.{where}") from None
        self.notes += [note for note in options.notes if note not in self.notes]
        self._count(request, target.days)
        if reply:
            kept.drop_replaced(self.workspace.root, reply, _whole(request, target.days))

    def _count(self, request: Request, days: Mapping[str, set[date]]) -> None:
        arrival = self.arrival(request)
        arrival.days |= request.days & set().union(*days.values())
        for subject, lacking in _lacking(request, days).items():
            arrival.lacking[subject] = arrival.lacking[subject] - request.days | lacking


def _days(fetched: Mapping[str, Sequence[Sequence[str]]]) -> set[date]:
    asked = [[str(fetched["first_day"]), str(fetched["last_day"])]]
    return from_spans(fetched.get("days", fetched["complete"]) or asked)


def _lacking(request: Request, days: Mapping[str, set[date]]) -> dict[str, set[date]]:
    """The days asked for that have no data, by what was asked for."""
    if request.nodes:
        return {f"{request.subject} {node}": request.days - days.get(node, set()) for node in request.nodes}
    return {request.subject: request.days.difference(*days.values())}


def _whole(request: Request, days: Mapping[str, set[date]]) -> set[date]:
    return request.days.difference(*_lacking(request, days).values())


def each_series(requests: Sequence[Request]) -> list[Request]:
    """For each series, one request that spans all of its own."""
    spanning: dict[str, Request] = {}
    for request in requests:
        known = spanning.setdefault(request.subject, request)
        spanning[request.subject] = replace(
            known, first=min(known.first, request.first), last=max(known.last, request.last)
        )
    return list(spanning.values())


def fetch(
    workspace: Workspace,
    report: Report,
    first: date,
    last: date,
    markets: Sequence[str] = (),
    nodes: Sequence[str] = (),
    again: bool = False,
    progress: Progress = silent,
    patience: Patience | None = None,
    areas: Sequence[str] = (),
) -> Imported:
    """Download and import these trade days. Those that an earlier fetch brought are skipped, unless `again`."""
    everything, patience = plan(report, first, last, markets, nodes), patience or Patience()
    workspace.check_accepts("imported")
    if report is EIA_930:
        return fetch_eia(workspace, first, last, areas, again, progress, patience)
    if areas:
        raise RampwatchError(f"{report.name} comes for all areas at once; only EIA-930 takes --area.")
    fetcher = Fetcher(workspace)
    for reply in [] if again else [reply for series in each_series(everything) for reply in fetcher.unread(series)]:
        progress(f"Reading the kept reply for {reply.request}", 0)
        try:
            fetcher.read_again(reply)
        except UnreadableError as error:
            fetcher.notes.append(str(error))
    known = (workspace.snapshot(), kept.gone_days(workspace.root))
    requests = everything if again else plan(report, first, last, markets, nodes, *known)
    if requests != everything:
        fetcher.notes.append("Days that were fetched before are skipped; --again downloads them anew.")
    if last > (latest := max(request.last for request in everything)):
        fetcher.notes.append(f"Days after {latest} lie in the future, and were not asked for.")
    for number, request in enumerate(requests):
        tell = at_share(progress, number / len(requests))
        tell(f"Fetching {request}")
        try:
            fetcher.download(request, replace(patience, tell=tell))
        except RampwatchError as error:
            said = [f"{str(error).rstrip('.')}.", f"The fetch stopped at {request}."]
            if any(arrival.changes for arrival in fetcher.arrivals.values()):
                said.append("What came before it is stored: fetch the same again to resume.")
            raise RampwatchError(" ".join([*said, *_shortcomings(fetcher, report)])) from None
    for series in each_series(everything):
        fetcher.undo_outdated(series)
    changes = [change for arrival in fetcher.arrivals.values() for change in arrival.changes]
    return Imported(by_table(changes), [*fetcher.notes, *_shortcomings(fetcher, report)])


def _shortcomings(fetcher: Fetcher, report: Report) -> list[str]:
    notes = [text for arrival in fetcher.arrivals.values() for text in arrival.shortcomings]
    lacking = [day for arrival in fetcher.arrivals.values() for days in arrival.lacking.values() for day in days]
    oldest_kept = shift(month_of(today()), -oasis.KEPT_MONTHS)
    if report.service is oasis.OASIS and any(month_of(day) <= oldest_kept for day in lacking):
        notes.append(f"OASIS keeps about {oasis.KEPT_MONTHS} months of data.")
    return notes
