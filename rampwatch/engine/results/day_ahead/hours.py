"""An area's day-ahead forecasts and actuals, summed over its zones."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Bools, Floats
from rampwatch.engine.clock import interval_starts, trade_day_and_hour
from rampwatch.engine.methods.day_ahead import COMPONENTS, Hours
from rampwatch.engine.months import in_months, month_range, shift
from rampwatch.engine.results.reserves.zone_spans import ALL_ZONES, zone_of
from rampwatch.engine.results.screened import SCREENING, zone_series
from rampwatch.engine.results.series import as_minutes
from rampwatch.engine.results.view import View

NAMES = ("load", "land wind", "offshore wind", "solar")
"""`COMPONENTS` as a sentence names them."""
_COLUMNS = ("forecast_mw", "actual_mw")
_TRIAL_HOURS = 24

Zonal = Mapping[tuple[int, str], Floats]
"""By component and zone: [forecast or actual, hour]."""


@dataclass(frozen=True)
class Record:
    starts: pd.DatetimeIndex
    reported: Hours
    asked: Bools
    """The hours of the months asked for. The rest are their history."""
    set_aside: Bools
    counted: Bools
    """[component, hour]: from the first hour with both its forecast and its actual."""
    listed: Bools
    """[component, hour]: it has a forecast or an actual."""
    entries: Mapping[int, str]
    """What starts to count after the record has begun, by hour."""

    @property
    def screened(self) -> Hours:
        return self.reported.without(self.set_aside)


def months_read(months: Sequence[str]) -> tuple[str, ...]:
    """From the January of the year before, so that a month is the same whichever others are asked for."""
    return month_range(shift(f"{min(months)[:4]}-01", -12), max(months))


def read_records(view: View, area: str, clock: str) -> list[Record]:
    """For each year of the view's months, every hour of its `months_read` on `clock`."""
    months = months_read(view.months)
    starts = interval_starts(months, clock, 60)
    days, _ = trade_day_and_hour(starts, clock)
    # On another area's clock, the last hours may lie in this one's next month.
    read = months if clock == view.zone(area) else [*months, shift(months[-1], 1)]
    raw = _zonal(view.narrow(None, None, **{SCREENING.name: "off"}), area, read, starts)
    kept = _zonal(view, area, read, starts) if view[SCREENING] else raw
    records = []
    for _, of_year in groupby(sorted(view.months), key=lambda month: month[:4]):
        asked = list(of_year)
        own = in_months(days, months_read(asked))
        own_raw, own_kept = ({key: mw[:, own] for key, mw in zonal.items()} for zonal in (raw, kept))
        records.append(_record(area, asked, starts[own], clock, own_raw, own_kept))
    return records


def _record(area: str, asked: Sequence[str], starts: pd.DatetimeIndex, clock: str, raw: Zonal, kept: Zonal) -> Record:
    paired = {key: at for key, mw in raw.items() if len(at := np.flatnonzero(np.isfinite(mw).all(axis=0)))}
    begins = {key: int(at[0]) for key, at in paired.items()}
    first = min(begins.values(), default=0)
    counts = {}
    for key, at in paired.items():
        # A stray row must not turn every later hour into a gap, so a newcomer has none until it has settled in.
        settled = first if at[0] == first else at[_TRIAL_HOURS - 1] if len(at) >= _TRIAL_HOURS else len(starts)
        counts[key] = (np.arange(len(starts)) >= settled) | np.isfinite(raw[key]).all(axis=0)
    counted, listed = np.zeros((2, len(COMPONENTS), len(starts)), dtype=bool)
    for key, mw in raw.items():
        counted[key[0]] |= counts.get(key, False)
        listed[key[0]] |= np.isfinite(mw).any(axis=0)
    total_mw, kept_mw = (np.where(counted.any(axis=0), _total(z, counts, len(starts)), np.nan) for z in (raw, kept))
    hours = Hours(*trade_day_and_hour(starts, clock), *total_mw)
    return Record(
        starts,
        hours,
        in_months(hours.day, asked),
        np.isfinite(hours.error_mw) & np.isnan(kept_mw.sum(axis=(0, 1))),
        counted,
        listed,
        {at: _describe([k for k in begins if begins[k] == at], area) for at in set(begins.values()) - {first}},
    )


def _zonal(view: View, area: str, months: Sequence[str], starts: pd.DatetimeIndex) -> Zonal:
    first = int(as_minutes(starts[:1])[0])
    found: dict[tuple[int, str], Floats] = {}
    for (zone, _, component), series in zone_series(view, area, months, "day_ahead").items():
        mw = np.stack([series.on_grid(column, first, first + 60 * len(starts), 60) for column in _COLUMNS])
        key = COMPONENTS.index(str(component)), zone_of(area, str(zone))
        # One zone may be stored under its letter and its name.
        found[key] = np.where(np.isnan(mw), found.get(key, mw), mw)
    return found


def _total(zonal: Zonal, counts: Mapping[tuple[int, str], Bools], length: int) -> Floats:
    """[forecast or actual, component, hour]. Where a zone counts, its gap is a gap in the total."""
    total, has_zones = np.zeros((2, len(COMPONENTS), length)), np.zeros((len(COMPONENTS), length), dtype=bool)
    # A value for the whole area comes last, and replaces the sum of the zones.
    for component, zone in sorted(counts, key=lambda key: (key[1] == ALL_ZONES, key)):
        here, mw = counts[component, zone], zonal.get((component, zone), np.nan)
        if zone == ALL_ZONES:
            total[:, component] = np.where(here & ~(np.isnan(mw) & has_zones[component]), mw, total[:, component])
        else:
            total[:, component] += np.where(here, mw, 0)
            has_zones[component] |= here
    return total


def _describe(keys: Iterable[tuple[int, str]], area: str) -> str:
    return ", ".join(NAMES[c] + ("" if zone in (area, ALL_ZONES) else f" in {zone}") for c, zone in sorted(keys))
