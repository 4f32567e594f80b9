"""Checks what a user asked to fetch, and cuts it into the requests that are still needed."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import Any
from zoneinfo import ZoneInfo

from rampwatch.engine.clock import PACIFIC
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.months import month_of
from rampwatch.engine.sources.services.reports import Report, Series
from rampwatch.engine.store.files import digest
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

    @property
    def days(self) -> set[date]:
        return set(days_between(self.first, self.last))

    @property
    def query(self) -> dict[str, str]:
        return {**self.series.query, **({"node": ",".join(self.nodes)} if self.nodes else {})}

    def __str__(self) -> str:
        return f"{self.subject}, {spans_label(self.days)}"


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


def spans_label(days: Iterable[date]) -> str:
    return ", ".join(str(first) if first == last else f"{first} to {last}" for first, last in spans(days))


def as_spans(days: Iterable[date]) -> list[list[str]]:
    """Runs of days as pairs of dates in text, for JSON."""
    return [[str(first), str(last)] for first, last in spans(days)]


def from_spans(written: Iterable[Sequence[str]]) -> set[date]:
    return {day for span in written for day in days_between(*map(date.fromisoformat, span))}


def plan(
    report: Report,
    first: date,
    last: date,
    markets: Sequence[str] = (),
    nodes: Sequence[str] = (),
    fetched: Snapshot | None = None,
    gone: Mapping[str, Collection[date]] | None = None,
) -> list[Request]:
    """The requests in order of time, leaving out the days that `fetched` has and those after tomorrow.

    `gone` has, by `series_key`, the days that the service no longer keeps.
    """
    check_span(first, last)
    days = days_between(first, min(last, today() + timedelta(days=1)))
    requests = []
    for series in _chosen_series(report, markets):
        for group in _node_groups(report, nodes):
            done = _fetched_days(fetched, report, series, group) if fetched else set()
            done.update((gone or {}).get(series_key(report, series), ()))
            for _, wanted in groupby((day for day in days if day not in done), str if series.daily else month_of):
                requests += [Request(report, series, group, *span) for span in spans(wanted)]
    return sorted(requests, key=lambda request: request.first)


def series_key(report: Report, series: Series) -> str:
    """The series' name in the history and the downloads folder. It changes when the declared query does."""
    return f"{report.name}.{re.sub(r'[^a-z0-9_]', '', series.market)}.{digest(sorted(series.query.items()))[:8]}"


def record(request: Request, days: Collection[date], complete: Collection[date], on: date) -> dict[str, object]:
    """For the import history, from which a later fetch resumes. The last two days may still change."""
    return {
        "report": request.report.name,
        "market": request.series.market,
        "nodes": list(request.nodes),
        "first_day": str(request.first),
        "last_day": str(request.last),
        "days": as_spans(days),
        "complete": as_spans(day for day in complete if (on - day).days > 1),
        "series": series_key(request.report, request.series),
        "reading": request.report.reading,
    }


def fetches(imports: Iterable[Mapping[str, Any]], report: Report, series: Series) -> dict[int, Mapping[str, Any]]:
    """What `record` wrote for this series, by the import's number."""
    records = {entry["number"]: entry["fetch"] for entry in imports if "fetch" in entry}
    return {n: r for n, r in records.items() if (r["report"], r["market"]) == (report.name, series.market)}


def is_current(fetched: Mapping[str, Any], report: Report, series: Series) -> bool:
    """Whether it was asked for and read as it would be now."""
    if "reading" not in fetched:
        # Before declarations, OASIS's transfers were stored as if they included base transfers.
        return report.name != "ENE_EIM_TRANSFER"
    return (fetched["series"], fetched["reading"]) == (series_key(report, series), report.reading)


def check_span(first: date, last: date) -> None:
    if first > last:
        raise RampwatchError(f"The first day, {first}, is after the last, {last}.")
    if (count := (last - first).days + 1) > LONGEST_SPAN_DAYS:
        raise RampwatchError(f"That is {count:,} days, and the limit is {LONGEST_SPAN_DAYS:,}. Fetch a shorter span.")
    if not EARLIEST <= first <= today() + timedelta(days=1):
        raise RampwatchError(f"There is no data from {first}. Start between {EARLIEST} and tomorrow.")


def _chosen_series(report: Report, markets: Sequence[str]) -> list[Series]:
    offered = [series.market for series in report.series]
    wanted = [m if m in offered else _MARKET_NAMES.get(m.casefold(), m.casefold()) for m in markets] or offered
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
    return from_spans(
        span
        for earlier in fetches(data.imports, report, series).values()
        if is_current(earlier, report, series) and set(nodes) <= set(earlier["nodes"])
        for span in earlier["complete"]
    )
