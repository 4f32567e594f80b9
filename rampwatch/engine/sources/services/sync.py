"""Brings a workspace up to date from every public source. One report that fails does not stop the others."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

from filelock import FileLock, Timeout

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.progress import Progress, silent
from rampwatch.engine.sources.services import eia, eia_fetcher, kept
from rampwatch.engine.sources.services.arrivals import Arrival
from rampwatch.engine.sources.services.client import PassingError, Patience, Service, UnreachableError
from rampwatch.engine.sources.services.eia_fetcher import EiaFetcher
from rampwatch.engine.sources.services.fetcher import Fetcher, UnreadableError, each_series
from rampwatch.engine.sources.services.nyiso import NYISO
from rampwatch.engine.sources.services.plan import Request, check_span, days_between, plan, today
from rampwatch.engine.sources.services.reports import EIA_930, Report, named_reports
from rampwatch.engine.store.workspace import Workspace
from rampwatch.engine.words import counted

USUAL_DAYS = 31

_SECONDS_PER_FILE, _SECONDS_PER_REPLY = 20, 2
"""Assumed for a download and its import, on top of the service's pause."""
_IN_A_ROW = 3
"""After this many requests of one series fail, or find their days gone, its older ones are not made."""


@dataclass(frozen=True)
class Synced:
    arrivals: list[Arrival]
    notes: list[str]

    @property
    def failed(self) -> list[Arrival]:
        return [arrival for arrival in self.arrivals if arrival.error]

    def table(self) -> list[dict[str, str]]:
        return [
            {
                "Report": arrival.subject,
                "Result": arrival.status,
                "Days": f"{len(arrival.days):,}",
                "Rows": f"{sum(change.added + change.changed for change in arrival.changes):,}",
                "What did not arrive": arrival.why,
            }
            for arrival in self.arrivals
        ]


class Sync:
    """Creating one sends no request, so `estimate` can first say how long it will take. Then `run` it once."""

    def __init__(
        self,
        workspace: Workspace,
        first: date | None = None,
        last: date | None = None,
        only: Sequence[str] = (),
        patience: Patience | None = None,
        offline: bool = False,
    ) -> None:
        self._workspace, self._patience, self._offline = workspace, patience or Patience(), offline
        self._is_usual_span = not (first or last)
        end = last or today()
        self._first, self._last = first or min(end, today()) - timedelta(days=USUAL_DAYS - 1), end
        check_span(self._first, end)
        chosen = _chosen(workspace, only)
        self._reports = [report for report in chosen if report is not EIA_930]
        self._fetcher = Fetcher(workspace)
        eia_first = first or eia_fetcher.usual_first_day(min(end, today()))
        self._eia = EiaFetcher(workspace, eia_first, end) if EIA_930 in chosen and not offline else None
        self._unreachable: set[Service] = set()
        self._progress: Progress = silent
        self._done = self._total = 0.0
        self.is_past_eia = False

    def estimate(self) -> str:
        halves, requests = self._halves(), self._requests()
        counts = Counter(request.report.service.name for request in requests)
        parts = [counted(len(halves), "EIA file")] if halves else []
        parts += [counted(count, f"{name} request") for name, count in counts.items()]
        if not parts:
            return "There is nothing to download."
        return f"{' and '.join(parts)}: {_about(len(halves) * _SECONDS_PER_FILE + sum(map(_seconds, requests)))}."

    def run(self, progress: Progress = silent) -> Synced:
        self._progress = progress
        with _alone(self._workspace.root):
            self._total = len(self._halves()) * _SECONDS_PER_FILE + sum(map(_seconds, self._requests()))
            if self._eia:
                self._run_eia(self._eia)
            self.is_past_eia = True
            self._fetcher.other_actuals = eia_fetcher.fetched_areas(self._workspace.snapshot())
            everything = [r for report in self._reports for r in plan(report, self._first, self._last)]
            unreadable = [pair for series in each_series(everything) for pair in self._read_kept(series)]
            self._run_requests([reply.request for reply, _ in unreadable])
            for reply, error in unreadable:
                self._settle_unreadable(reply, error)
            for series in each_series(everything):
                self._fetcher.undo_outdated(series)
        arrivals = [self._fetcher.arrival(series) for series in each_series(everything)]
        notes = [*(self._eia.notes if self._eia else []), *self._fetcher.notes]
        if self._fetcher.other_actuals and any(a.subject.endswith(" actual") and a.days for a in arrivals):
            notes.append("A series has one source: OASIS's hourly actuals are stored only for areas that EIA lacks.")
        return Synced([*([self._eia.arrival] if self._eia else []), *arrivals], notes)

    def _halves(self) -> list[eia.HalfYear]:
        return [half for half in self._eia.halves() if not self._eia.is_settled(half)] if self._eia else []

    def _requests(self) -> list[Request]:
        """The newest first."""
        known = self._workspace.snapshot(), kept.gone_days(self._workspace.root)
        requests = [r for report in self._reports for r in plan(report, self._first, self._last, (), (), *known)]
        return [] if self._offline else sorted(requests, key=lambda request: request.last, reverse=True)

    def _run_eia(self, fetcher: EiaFetcher) -> None:
        halves = self._halves()
        found = [self._download_half(fetcher, half) for half in halves]
        if not halves or any(found) or len(halves) < len(fetcher.halves()) or fetcher.arrival.error:
            return
        # A mirror may be out of date. Its last months are still worth having.
        for half in eia.half_years(eia.FIRST_DAY, halves[-1].first - timedelta(days=1)) if self._is_usual_span else ():
            fetcher.first, fetcher.last = eia_fetcher.usual_first_day(half.last), half.last
            if fetcher.is_settled(half) or self._download_half(fetcher, half):
                fetcher.arrival.lacking[EIA_930.name].update(days_between(half.last + timedelta(days=1), today()))
                for older in self._halves():
                    self._download_half(fetcher, older)
                return
            if fetcher.arrival.error:
                return
        fetcher.arrival.fail((), f"EIA has none of the files asked for (status 404); check {eia.EIA.variable}")

    def _download_half(self, fetcher: EiaFetcher, half: eia.HalfYear) -> bool:
        with self._step(eia.EIA, f"Fetching {half.file}", _SECONDS_PER_FILE) as patience:
            try:
                return fetcher.download(half, patience)
            except RampwatchError as error:
                self._failed(eia.EIA, fetcher.arrival, fetcher.days(half), error)
                return False

    def _read_kept(self, series: Request) -> Iterator[tuple[kept.Kept, UnreadableError]]:
        for reply in self._fetcher.unread(series):
            self._tell(f"Reading the kept reply for {reply.request}")
            try:
                self._fetcher.read_again(reply)
            except UnreadableError as error:
                yield reply, error

    def _run_requests(self, unreadable: Sequence[Request]) -> None:
        failures: Counter[str] = Counter()
        gone: Counter[str] = Counter()
        misread: set[str] = set()
        for request in self._requests():
            subject, service, arrival = request.subject, request.report.service, self._fetcher.arrival(request)
            held = {day for kept_one in unreadable if kept_one.subject == subject for day in kept_one.days}
            if gone[subject] >= _IN_A_ROW:
                self._fetcher.give_up(request)
            # Where the declaration is at fault, each day is downloaded once, since OASIS drops some after a week.
            elif failures[subject] >= _IN_A_ROW or (subject in misread and request.days <= held):
                arrival.failed |= request.days
            else:
                with self._step(service, f"Fetching {request}", _seconds(request)) as patience:
                    try:
                        self._fetcher.download(request, patience)
                        failures[subject], gone[subject] = 0, (gone[subject] + 1) * (request.days <= arrival.gone)
                    except RampwatchError as error:
                        self._failed(service, arrival, request.days, error)
                        if isinstance(error, UnreadableError):
                            misread.add(subject)
                        else:
                            is_passing = isinstance(error, PassingError) and service not in self._unreachable
                            failures[subject] += 1 if is_passing else _IN_A_ROW
                continue
            self._total -= _seconds(request)

    def _settle_unreadable(self, reply: kept.Kept, error: UnreadableError) -> None:
        """Count an unreadable kept reply as a failure, unless a new download has covered its days."""
        arrival = self._fetcher.arrival(reply.request)
        answered = arrival.days.union(*arrival.lacking.values())
        if reply.path.exists() and (days := reply.request.days - answered):
            if self._offline or (max(days) >= self._first and min(days) <= self._last):
                arrival.fail(days, error)
            else:
                self._fetcher.notes.append(f"The kept reply for {reply.request} is still unread.")

    def _failed(self, service: Service, arrival: Arrival, days: Sequence[date] | set[date], error: Exception) -> None:
        arrival.fail(days, error)
        if isinstance(error, UnreachableError):
            self._unreachable.add(service)

    @contextmanager
    def _step(self, service: Service, label: str, seconds: float) -> Iterator[Patience]:
        """A service that could not be reached gets one try a report, until it answers again."""
        self._tell(label)
        retries = 0 if service in self._unreachable else self._patience.retries
        self._unreachable.discard(service)
        yield replace(self._patience, retries=retries, tell=self._tell)
        self._done += seconds

    def _tell(self, label: str) -> None:
        self._progress(label, min(self._done / self._total, 1) if self._total > 0 else 0)


def _chosen(workspace: Workspace, only: Sequence[str]) -> list[Report]:
    """New York is kept up to date only in a workspace that has fetched it."""
    fetched = {entry["fetch"]["report"] for entry in workspace.check_accepts("imported").imports if "fetch" in entry}
    known = named_reports(only, workspace.root)
    return [report for report in known if only or report.service is not NYISO or report.name in fetched]


def _seconds(request: Request) -> float:
    return request.report.service.pause_seconds * request.report.service.pace + _SECONDS_PER_REPLY


def _about(seconds: float) -> str:
    minutes = math.ceil(seconds / 60)
    return f"about {counted(minutes, 'minute')}" if minutes < 120 else f"about {minutes / 60:.0f} hours"


@contextmanager
def _alone(root: Path) -> Iterator[None]:
    """One sync at a time. The lock ends with its process, so a sync that was killed leaves none behind."""
    (root / kept.FOLDER).mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(root / kept.FOLDER / ".lock", timeout=0):
            yield
    except Timeout:
        raise RampwatchError(f"Another sync of {root} is running. Let it finish.") from None
