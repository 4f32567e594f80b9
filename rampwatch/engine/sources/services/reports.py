"""What can be fetched, and the query behind each market of each report."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.sources.services import nyiso, oasis
from rampwatch.engine.sources.services.client import Service

Download = Callable[[Mapping[str, str], date, date, Callable[[str], None]], dict[str, bytes]]


@dataclass(frozen=True)
class Series:
    market: str
    query: Mapping[str, str]
    daily: bool = False
    """Asked for a day at a time, and otherwise by calendar month, which stays within OASIS's 31 days."""


@dataclass(frozen=True)
class Report:
    name: str
    """The publisher's."""
    alias: str
    description: str
    series: tuple[Series, ...]
    service: Service = oasis.OASIS
    download: Download = oasis.download
    takes_nodes: bool = False


def _oasis(name: str, version: int, alias: str, description: str, *series: Series, takes_nodes: bool = False) -> Report:
    named = tuple(Series(s.market, {"queryname": name, "version": str(version), **s.query}, s.daily) for s in series)
    return Report(name, alias, description, named, takes_nodes=takes_nodes)


def _nyiso(name: str, alias: str, description: str, market: str) -> Report:
    return Report(name, alias, description, (Series(market, {"name": name}),), nyiso.NYISO, nyiso.download)


REPORTS = (
    _oasis(
        "SLD_FCST",
        1,
        "load",
        "Load forecasts and hourly actual load",
        Series("rtd", {"market_run_id": "RTM", "execution_type": "RTD"}),
        Series("fmm", {"market_run_id": "RTM", "execution_type": "RTPD"}),
        Series("actual", {"market_run_id": "ACTUAL"}),
    ),
    _oasis(
        "SLD_REN_FCST",
        1,
        "renewables",
        "Wind and solar forecasts and hourly actuals",
        Series("rtd", {"market_run_id": "RTD"}, daily=True),
        Series("fmm", {"market_run_id": "RTPD"}, daily=True),
        Series("actual", {"market_run_id": "ACTUAL"}),
    ),
    _oasis(
        "SLD_ADV_FCST",
        4,
        "advisory-load",
        "Advisory 15-minute load forecasts",
        Series("fmm_advisory", {"market_run_id": "RTPD"}),
    ),
    _oasis(
        "ENE_EIM_TRANSFER",
        2,
        "transfers",
        "Net market transfers",
        Series("rtd", {"market_run_id": "RTD", "baa_grp_id": "ALL"}),
        Series("fmm", {"market_run_id": "RTPD", "baa_grp_id": "ALL"}),
    ),
    _oasis("PRC_RTPD_LMP", 3, "prices", "15-minute prices", Series("fmm", {"market_run_id": "RTPD"}), takes_nodes=True),
    _oasis("PRC_FUEL", 1, "gas-prices", "Daily gas prices", Series("daily", {"fuel_region_id": "ALL"})),
    _nyiso("isolf", "nyiso-forecast", "New York's day-ahead load forecast by zone", "day_ahead"),
    _nyiso("palIntegrated", "nyiso-load", "New York's hourly actual load by zone", "actual"),
)


def find_report(name: str) -> Report:
    for report in REPORTS:
        if name.strip().casefold() in (report.name.casefold(), report.alias):
            return report
    listed = ", ".join(f"{report.name} ({report.alias})" for report in REPORTS)
    raise RampwatchError(f"There is no report {name!r}. Choose from {listed}.")
