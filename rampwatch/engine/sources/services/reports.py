"""What can be fetched, and the query behind each market of each report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.sources.oasis_reports import Declaration, declarations
from rampwatch.engine.sources.services import eia, nyiso, oasis
from rampwatch.engine.sources.services.client import Patience, Service

Download = Callable[[Mapping[str, str], date, date, Patience], dict[str, bytes]]


@dataclass(frozen=True)
class Series:
    market: str
    query: Mapping[str, str]
    daily: bool = False
    """Asked for a day at a time, and otherwise by calendar month, which stays within OASIS's 31 days."""


@dataclass(frozen=True)
class Report:
    name: str
    """The publisher's name for it."""
    alias: str
    description: str
    series: tuple[Series, ...]
    service: Service = oasis.OASIS
    download: Download = oasis.download
    takes_nodes: bool = False
    declaration: Declaration | None = None
    real_file: bool = True
    """Whether its reader has been tried on a file from the publisher."""

    @property
    def reading(self) -> str:
        return self.declaration.reading if self.declaration else ""


def _oasis(said: Declaration) -> Report:
    series = tuple(Series(m, said.filters(m), said.is_group or m in said.daily) for m in said.markets)
    return Report(
        said.name,
        said.alias or said.name.casefold(),
        said.description or said.name,
        series,
        takes_nodes=said.takes_nodes,
        declaration=said,
        real_file=said.real_file,
    )


def _nyiso(name: str, alias: str, description: str, market: str) -> Report:
    return Report(name, alias, description, (Series(market, {"name": name}),), nyiso.NYISO, nyiso.download)


EIA_930 = Report("EIA-930", "eia", "Hourly demand, its forecast, wind and solar", (Series("hourly", {}),), eia.EIA)
"""It comes in six-month files, and so is fetched by `eia_fetcher`."""


def reports(workspace: Path | None = None) -> tuple[Report, ...]:
    """Every report, including those that the workspace declares."""
    return (
        EIA_930,
        *map(_oasis, declarations(workspace).values()),
        _nyiso("isolf", "nyiso-forecast", "New York's day-ahead load forecast by zone", "day_ahead"),
        _nyiso("palIntegrated", "nyiso-load", "New York's hourly actual load by zone", "actual"),
    )


def find_report(name: str, workspace: Path | None = None) -> Report:
    known = reports(workspace)
    for report in known:
        if name.strip().casefold() in (report.name.casefold(), report.alias.casefold()):
            return report
    listed = ", ".join(f"{report.name} ({report.alias})" for report in (*known[1:], EIA_930))
    raise RampwatchError(f"There is no report {name!r}. Choose from {listed}.")


def named_reports(names: Sequence[str], workspace: Path | None) -> list[Report]:
    """A service's name stands for all its reports, and no name for every report."""
    known, wanted = reports(workspace), set()
    for name in (name.strip() for text in names for name in text.split(",")):
        of_service = {report.name for report in known if report.service.name == name.upper()}
        wanted |= of_service or {find_report(name, workspace).name}
    return [report for report in known if not names or report.name in wanted]
