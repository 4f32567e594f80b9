"""Fetches EIA-930. Each six-month file is one import, and one that has not changed is skipped."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from rampwatch.engine.areas import area_code, western_eia_codes
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.months import first_day, month_of, shift
from rampwatch.engine.progress import Progress
from rampwatch.engine.sources.importer import Imported, Upload, import_paths
from rampwatch.engine.sources.reader import Options
from rampwatch.engine.sources.readers.eia930 import download_reader
from rampwatch.engine.sources.services import eia
from rampwatch.engine.sources.services.arrivals import Arrival, Recording, at_share
from rampwatch.engine.sources.services.client import NOT_MODIFIED, Patience
from rampwatch.engine.sources.services.eia import HalfYear
from rampwatch.engine.sources.services.plan import days_between, fetches, today
from rampwatch.engine.sources.services.reports import EIA_930
from rampwatch.engine.store.changes import by_table
from rampwatch.engine.store.scratch import scratch_folder
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.workspace import Workspace

USUAL_MONTHS = 15

_SETTLED_DAYS = 30
"""How long after its last day a file is taken to be still changing."""
_VALIDATORS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}
_DAY = timedelta(days=1)


def usual_first_day(last: date) -> date:
    return first_day(shift(month_of(last), 1 - USUAL_MONTHS))


def fetched_areas(data: Snapshot) -> set[str]:
    return {area for earlier in fetches(data.imports, EIA_930, *EIA_930.series).values() for area in earlier["brought"]}


@dataclass
class EiaFetcher:
    workspace: Workspace
    first: date
    last: date
    named_areas: Sequence[str] = ()
    again: bool = False
    notes: list[str] = field(default_factory=list)
    arrival: Arrival = field(default_factory=lambda: Arrival(EIA_930.name))

    @cached_property
    def areas(self) -> list[str]:
        """The codes of the areas to store. An empty list stands for all."""
        names = [name.strip() for text in self.named_areas for name in text.split(",")] or ["west"]
        codes = [code for name in names for code in (western_eia_codes() if name.casefold() == "west" else [name])]
        return [] if "all" in map(str.casefold, names) else sorted(set(map(area_code, codes)))

    def halves(self) -> list[HalfYear]:
        return eia.half_years(self.first, min(self.last, today()))

    def days(self, half: HalfYear) -> list[date]:
        return days_between(max(half.first, self.first), min(half.last, self.last, today()))

    def is_settled(self, half: HalfYear) -> bool:
        earlier = self._earlier(half)
        return bool(earlier) and (date.fromisoformat(earlier["on"]) - half.last).days > _SETTLED_DAYS

    def download(self, half: HalfYear, patience: Patience) -> bool:
        """Whether EIA has the file."""
        earlier = self._earlier(half)
        headers = {asked: earlier[said] for said, asked in _VALIDATORS.items() if earlier.get(said)}
        with scratch_folder() as scratch:
            reply = eia.download(half, path := scratch / "reply", headers, patience)
            if reply.status == eia.NOT_FOUND:
                self.arrival.lacking[EIA_930.name].update(self.days(half))
                return False
            if reply.status != NOT_MODIFIED:
                with path.open("rb") as content:
                    version = {"sha256": hashlib.file_digest(content, "sha256").hexdigest()}
                if version["sha256"] != earlier.get("sha256"):
                    version |= {name: reply.headers.get(name, "") for name in _VALIDATORS}
                    self._import(half, Upload(half.file, path), version)
                    return True
        self.notes.append(f"{half.file} has not changed, and was skipped.")
        return True

    def _span(self, half: HalfYear) -> tuple[date, date]:
        """The trade days to store. A file's hours reach a day beyond it, since areas' clocks differ."""
        end = half.last + _DAY
        return max(self.first, half.first - _DAY), end if self.last >= min(today(), end) else self.last

    def _earlier(self, half: HalfYear) -> Mapping[str, Any]:
        """The last import of this file that took all that is wanted now."""
        first, last = map(str, self._span(half))
        records = [] if self.again else fetches(self.workspace.snapshot().imports, EIA_930, *EIA_930.series).values()
        covering = [
            earlier
            for earlier in records
            if earlier["file"] == half.file and earlier["first_day"] <= first and earlier["last_day"] >= last
            if not earlier["areas"] or (self.areas and set(self.areas) <= set(earlier["areas"]))
        ]
        return covering[-1] if covering else {}

    def _import(self, half: HalfYear, upload: Upload, version: Mapping[str, str]) -> None:
        first, last = self._span(half)
        reach = days_between(half.first - _DAY, half.last + _DAY)
        unasked = np.array([day for day in reach if not first <= day <= last], "datetime64[D]")
        said = {"report": EIA_930.name, "market": "hourly", "nodes": [], "complete": [], "file": half.file, **version}
        said |= {"first_day": str(first), "last_day": str(last), "areas": self.areas, "on": str(today())}
        target = Recording(
            self.workspace.root, lambda days: said | {"brought": sorted(days)}, lambda _, days: ~np.isin(days, unasked)
        )
        imported = import_paths(target, [upload], Options(), readers=[download_reader(self.areas)])
        self.notes += [note for note in imported.notes if note not in self.notes]
        self.arrival.changes += imported.changes
        brought = set().union(*target.days.values())
        self.arrival.days |= brought.difference(unasked.tolist())
        self.arrival.lacking[EIA_930.name] |= {day for day in self.days(half) if day < today() - _DAY} - brought
        if absent := {area_code(name) for name in self.named_areas} & set(self.areas) - target.days.keys():
            self.notes.append(f"{half.file} has no rows for {', '.join(sorted(absent))}.")


def fetch_eia(
    workspace: Workspace,
    first: date,
    last: date,
    areas: Sequence[str],
    again: bool,
    progress: Progress,
    patience: Patience,
) -> Imported:
    fetcher = EiaFetcher(workspace, first, last, areas, again)
    if not (halves := fetcher.halves()):
        raise RampwatchError(f"EIA-930 has files from {eia.FIRST_DAY} to today.")
    for number, half in enumerate(halves):
        tell = at_share(progress, number / len(halves))
        tell(f"Fetching {half.file}")
        try:
            fetcher.download(half, replace(patience, tell=tell))
        except RampwatchError as error:
            stored = " The newer files are stored: fetch the same again to resume." if fetcher.arrival.changes else ""
            raise RampwatchError(f"{str(error).rstrip('.')}. The fetch stopped at {half.file}.{stored}") from None
    return Imported(by_table(fetcher.arrival.changes), [*fetcher.notes, *fetcher.arrival.shortcomings])
