"""Checks the rows of the `areas` table, and reads them as the manifest holds them."""

from functools import cache
from zoneinfo import available_timezones

import pandas as pd
import pyarrow as pa

from rampwatch.engine.areas import area_code, known_areas
from rampwatch.engine.clock import clock_name, wall_clock
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store.snapshot import Declared


def declarations(rows: pa.Table) -> dict[str, Declared]:
    """Each area's declared name and clock. Raises for a time zone that cannot be used."""
    return {row["area"]: Declared(_zone(row["area"], row["timezone"]), row["name"] or "") for row in rows.to_pylist()}


def _zone(area: str, text: str) -> str:
    refusal = f"The table areas gives {area} the time zone {text!r}"
    if (zone := _zones().get(text.casefold())) is None:
        raise RampwatchError(f"{refusal}, which does not exist. Use a name such as Europe/Brussels or America/Denver.")
    if _clock(zone).minute.any():
        raise RampwatchError(
            f"{refusal}, which is not a whole number of hours from UTC, as hourly data must be. "
            "Use the nearest zone that is."
        )
    listed = known_areas().get(area_code(area))
    if listed and listed.market and not _clock(zone).equals(_clock(listed.timezone)):
        raise RampwatchError(
            f"{refusal}, but its market's trade days are on {clock_name(listed.timezone)} time. Remove that row; "
            "to read a file that is on another clock, import it with --timezone."
        )
    return listed.timezone if listed and listed.market else zone


def _clock(zone: str) -> pd.DatetimeIndex:
    return wall_clock(pd.date_range("2010", "2026", freq="MS", tz="UTC"), zone)


@cache
def _zones() -> dict[str, str]:
    # "localtime" is whatever this machine is set to, and would differ on the next.
    return {name.casefold(): name for name in available_timezones() - {"localtime"}}
