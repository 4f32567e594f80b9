"""An area's zonal forecasts and actuals, added up by reserve region."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from rampwatch.engine import zones
from rampwatch.engine.arrays import Bools, Days, Floats, Ints
from rampwatch.engine.clock import microseconds, midnights, trade_day_and_hour
from rampwatch.engine.epoch import HOUR_US
from rampwatch.engine.methods.reserves import error_mw
from rampwatch.engine.months import first_day, in_months, shift
from rampwatch.engine.notes import Kind, Note
from rampwatch.engine.results.reserves.zone_spans import ALL_ZONES, counting, span_notes, spans, zone_of
from rampwatch.engine.results.screened import Chosen, chosen, zone_series
from rampwatch.engine.results.series import as_times
from rampwatch.engine.results.view import View
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS

HORIZONS = ("day_ahead", "60min", "30min")
COMPONENTS = ("net_load", "land_wind", "offshore_wind", "solar")
WHOLE_AREA = DAY_AHEAD = NET_LOAD = 0
"""Places on the region, horizon and component axes."""
LOAD_AND_WIND = slice(0, COMPONENTS.index("solar"))
COMPONENT_NAMES = dict(zip(COMPONENTS, ("Net load", "Land wind", "Offshore wind", "Solar"), strict=True))
HORIZON_NAMES = dict(zip(HORIZONS, ("Day-ahead", "60-minute", "30-minute"), strict=True))


@dataclass(frozen=True, eq=False)
class ZoneHistory:
    """Arrays are [region, horizon, component, hour]. A component that a region lacks is zero; a gap is NaN."""

    area: str
    timezone: str
    regions: tuple[str, ...]
    times: pd.DatetimeIndex
    days: Days
    hour_ending: Ints
    forecast_mw: Floats
    error_mw: Floats
    components: Mapping[int, np.datetime64]
    """The places of those that the area reports, each with its first day."""
    notes: tuple[Note, ...]

    @cached_property
    def months(self) -> Days:
        return self.days.astype("datetime64[M]")

    @cached_property
    def years(self) -> Ints:
        return self.days.astype("datetime64[Y]").astype(int) + 1970

    @cached_property
    def net_error_mw(self) -> Floats:
        """The area-wide day-ahead error of net load less wind, which NYISO's need assessment studies."""
        return np.round(self.error_mw[WHOLE_AREA, DAY_AHEAD, LOAD_AND_WIND].sum(axis=0), 6)

    def note(self, view: View, text: str, kind: Kind = Kind.REMARK) -> None:
        """A note under the area's name."""
        view.narrow([self.area]).note_for_area(text, kind)

    def during(self, months: Iterable[str]) -> Bools:
        return in_months(self.days, months)

    def absent_hours(self, months: Sequence[str]) -> int:
        """Hours of these months, between the history's first and last, for which there is no row at all."""
        edges = [first_day(shift(month, step)) for month in months for step in (0, 1)]
        times = microseconds(midnights(edges, self.timezone))
        first, last = microseconds(self.times[[0, -1]])
        times = times.clip(first, last + HOUR_US)
        return int((times[1::2] - times[::2]).sum() // HOUR_US - self.during(months).sum())

    def series(self, horizon: int, component: int) -> tuple[Floats, Floats]:
        """Area-wide forecast and error."""
        return self.forecast_mw[WHOLE_AREA, horizon, component], self.error_mw[WHOLE_AREA, horizon, component]


def series_name(horizon: int, component: int) -> str:
    """Such as "day-ahead land wind"."""
    return f"{HORIZON_NAMES[HORIZONS[horizon]]} {COMPONENT_NAMES[COMPONENTS[component]]}".lower()


def history(view: View, area: str) -> ZoneHistory:
    """The view's calendar years and one on either side: requirements look back a year, and events cross New Year.

    The first and last stored months join them, so that a gap is told from the end of the record.
    """
    stored = view.data.months(ZONE_FORECASTS, [area])
    first, last = int(view.months[0][:4]) - 1, int(view.months[-1][:4]) + 1
    months = [month for month in stored if first <= int(month[:4]) <= last or month in (stored[0], stored[-1])]
    return _history(view.data, area, tuple(months), chosen(view))


@lru_cache(maxsize=4)
def _history(data: Snapshot, area: str, covered: tuple[str, ...], settings: Chosen) -> ZoneHistory:
    series, timezone = spans(area, data.files(ZONE_FORECASTS, [area])), data.zone(area)
    pairs = series.assign(component=series["component"].map(COMPONENTS.index))
    times, values = _by_zone(View(data, (area,), covered, dict(settings)), pairs)
    days, hour_ending = trade_day_and_hour(times, timezone)
    pairs, values = pairs[pairs["counts"]], values[pairs["counts"]]
    counts = counting(pairs, days)
    np.copyto(values, 0, where=~counts[:, None, None])
    regions = _regions(area, set(pairs["zone"]))
    totals = np.stack([_total(values, counts, pairs, members) for members in regions.values()])
    forecast_mw, actual_mw = totals[:, 0], totals[:, 1]
    is_load = (np.arange(len(COMPONENTS)) == NET_LOAD)[:, None]
    return ZoneHistory(
        area,
        timezone,
        tuple(regions),
        times,
        days,
        hour_ending,
        forecast_mw.copy(),
        error_mw(forecast_mw, actual_mw, is_load=is_load),
        components={place: np.datetime64(part["start"].min(), "D") for place, part in pairs.groupby("component")},
        notes=(*_caveats(area, pairs), *span_notes(area, series, days[0])),
    )


def _by_zone(view: View, pairs: pd.DataFrame) -> tuple[pd.DatetimeIndex, Floats]:
    """The hours, and [pair, forecast or actual, horizon, hour]."""
    stored = zone_series(view, view.area, view.months)
    minutes = np.sort(pd.unique(np.concatenate([series.minutes for series in stored.values()])))
    places = {pair: place for place, pair in enumerate(zip(pairs["zone"], pairs["component"], strict=True))}
    values = np.full((len(pairs), 2, len(HORIZONS), len(minutes)), np.nan)
    for (zone, horizon, component), series in stored.items():
        pair = places[zone_of(view.area, str(zone)), COMPONENTS.index(str(component))]
        hour = np.searchsorted(minutes, series.minutes)
        for place, name in enumerate(("forecast_mw", "actual_mw")):
            known = np.isfinite(series.values[name])
            values[pair, place, HORIZONS.index(str(horizon)), hour[known]] = series.values[name][known]
    # What happened is the same at every horizon, so one row's actual serves the others.
    actual = values[:, 1]
    for other in range(len(HORIZONS)):
        np.copyto(actual, actual[:, other, None].copy(), where=np.isnan(actual))
    return as_times(minutes), values


def _regions(area: str, reporting: set[str]) -> dict[str, set[str] | None]:
    """The regions that have data, with their zones. The first is the whole area, which takes any zone."""
    whole, *inner = (zones.regions(area) or {area: ()}).items()
    return {whole[0]: None, **{name: set(members) for name, members in inner if reporting & set(members)}}


def _total(values: Floats, counts: Bools, pairs: pd.DataFrame, members: set[str] | None) -> Floats:
    """[forecast or actual, horizon, component, hour]. One zone's gap is a gap in the total."""
    zonal = (pairs["zone"] != ALL_ZONES).to_numpy()
    inside = zonal if members is None else pairs["zone"].isin(members).to_numpy()
    totals = []
    for component in range(len(COMPONENTS)):
        own = (pairs["component"] == component).to_numpy()
        total = values[own & inside].sum(axis=0)
        for given in values[own & ~zonal]:
            by_zone = np.where(counts[own & zonal].any(axis=0) | (given == 0), total, np.nan)
            total = by_zone if members is not None else np.where(np.isnan(given) | (given == 0), by_zone, given)
        if component == NET_LOAD and members is not None:
            total[..., counts[own].any(axis=0) & ~counts[own & inside].any(axis=0)] = np.nan
        totals.append(total)
    return np.where(counts[inside | (members is None)].any(axis=0), np.stack(totals, axis=2), np.nan)


def _caveats(area: str, pairs: pd.DataFrame) -> Iterable[Note]:
    if not (regions := zones.regions(area)):
        return
    whole, known = next(iter(regions.items()))
    loaded = set(pairs["zone"][pairs["component"] == NET_LOAD])
    if loaded - {ALL_ZONES} and (absent := [zone for zone in known if zone not in loaded]):
        yield Note(f"There is no net load for the zones {', '.join(absent)}: sums over zones leave them out.", Kind.GAP)
    if strangers := sorted(set(pairs["zone"]) - {*known, ALL_ZONES}):
        text = f"The zones {', '.join(strangers)} are not among the operator's, and count towards {whole} alone."
        yield Note(text, Kind.WARNING)
    for component, part in pairs.groupby("component"):
        if set(part["zone"]) == {ALL_ZONES} and set(pairs["zone"]) != {ALL_ZONES}:
            name = COMPONENT_NAMES[COMPONENTS[component]]
            yield Note(f"{name} is given only for {whole}, so the inner regions' part of it is unknown.", Kind.GAP)
