"""Checks what a user asked to fetch, and cuts it into the requests that are still needed."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from rampwatch.engine.clock import PACIFIC
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.sources.services.reports import Report, Series
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.prices import TRADING_HUBS

LONGEST_SPAN_DAYS = 3660
MOST_NODES = 100

_NODES_PER_REQUEST = 10
EARLIEST = date(1999, 1, 1)
_MARKET_NAMES = {"rtpd": "fmm"}


@dataclass(frozen=True)
class Request:
    report: Report
    series: Series
    nodes: tuple[str, ...]
    first: date
    last: date

    @property
    def subject(self) -> str:
        """Such as "SLD_FCST rtd"."""
        return " ".join([self.report.name, *([self.series.market] if len(self.report.series) > 1 else [])])


def today() -> date:
    return datetime.now(ZoneInfo(PACIFIC)).date()


def parse_day(text: str) -> date:
    try:
        return date.fromisoformat(text.strip())
    except ValueError:
        raise RampwatchError(f"{text!r} is not a day. Write it as YYYY-MM-DD, such as 2025-04-01.") from None


def days_between(first: date, last: date) -> list[date]:
    return [first + timedelta(days=step) for step in range((last - first).days + 1)]


def spans(days: Iterable[date]) -> list[tuple[date, date]]:
    """Runs of consecutive days."""
    runs: list[tuple[date, date]] = []
    for day in sorted(set(days)):
        if runs and (day - runs[-1][1]).days == 1:
            runs[-1] = (runs[-1][0], day)
        else:
            runs.append((day, day))
    return runs


def plan(
    report: Report,
    first: date,
    last: date,
    markets: Sequence[str] = (),
    nodes: Sequence[str] = (),
    fetched: Snapshot | None = None,
) -> list[Request]:
    """The requests in order of time, leaving out the days that `fetched` has and those after tomorrow."""
    _check_span(first, last)
    days = days_between(first, min(last, today() + timedelta(days=1)))
    requests = []
    for series in _chosen_series(report, markets):
        for group in _node_groups(report, nodes):
            done = _fetched_days(fetched, report, series, group) if fetched else set()
            windows = _windows([day for day in days if day not in done], series.daily)
            requests += [Request(report, series, group, *window) for window in windows]
    return sorted(requests, key=lambda request: request.first)


def record(request: Request, days_with_data: Collection[date]) -> dict[str, object]:
    """For the import history, from which a later fetch resumes. Today and yesterday may still be incomplete."""
    settled = [day for day in days_with_data if (today() - day).days > 1]
    return {
        "report": request.report.name,
        "market": request.series.market,
        "nodes": list(request.nodes),
        "first_day": str(request.first),
        "last_day": str(request.last),
        "complete": [[str(first), str(last)] for first, last in spans(settled)],
    }


def _check_span(first: date, last: date) -> None:
    if first > last:
        raise RampwatchError(f"The first day, {first}, is after the last, {last}.")
    if (count := (last - first).days + 1) > LONGEST_SPAN_DAYS:
        raise RampwatchError(f"That is {count:,} days, and the limit is {LONGEST_SPAN_DAYS:,}. Fetch a shorter span.")
    if not EARLIEST <= first <= today() + timedelta(days=1):
        raise RampwatchError(f"There is no data from {first}. Start between {EARLIEST} and tomorrow.")


def _chosen_series(report: Report, markets: Sequence[str]) -> list[Series]:
    offered = [series.market for series in report.series]
    wanted = [_MARKET_NAMES.get(market.casefold(), market.casefold()) for market in markets] or offered
    if unknown := [market for market in wanted if market not in offered]:
        raise RampwatchError(f"{report.name} has no market {unknown[0]!r}. Choose from {', '.join(offered)}.")
    return [series for series in report.series if series.market in wanted]


def _node_groups(report: Report, nodes: Sequence[str]) -> list[tuple[str, ...]]:
    names = sorted({name.strip().upper() for text in nodes for name in text.split(",")} - {""})
    if not report.takes_nodes:
        if names:
            raise RampwatchError(f"{report.name} takes no nodes; only prices do.")
        return [()]
    if len(names) > MOST_NODES:
        raise RampwatchError(f"That is {len(names):,} nodes, and the limit is {MOST_NODES}.")
    if odd := [name for name in names if not re.fullmatch(r"[A-Z0-9_. -]{1,60}", name)]:
        raise RampwatchError(f"{odd[0]!r} is not the name of a node, such as {TRADING_HUBS[0]}.")
    names = names or list(TRADING_HUBS)
    return [tuple(names[start : start + _NODES_PER_REQUEST]) for start in range(0, len(names), _NODES_PER_REQUEST)]


def _fetched_days(data: Snapshot, report: Report, series: Series, nodes: Sequence[str]) -> set[date]:
    records = [entry["fetch"] for entry in data.imports if "fetch" in entry]
    return {
        day
        for earlier in records
        if (earlier["report"], earlier["market"]) == (report.name, series.market)
        and set(nodes) <= set(earlier["nodes"])
        for span in earlier["complete"]
        for day in days_between(*map(date.fromisoformat, span))
    }


def _windows(days: Sequence[date], daily: bool) -> Iterator[tuple[date, date]]:
    for first, last in spans(days):
        start = first
        for day in days_between(first, last):
            following = day + timedelta(days=1)
            if daily or day == last or following.day == 1:
                yield start, day
                start = following
