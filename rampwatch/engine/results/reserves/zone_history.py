"""An area's zonal forecasts and actuals, added up by reserve region."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from rampwatch.engine import zones
from rampwatch.engine.areas import area_code, area_name
from rampwatch.engine.arrays import Bools, Days, Floats, Ints
from rampwatch.engine.clock import trade_day_and_hour
from rampwatch.engine.methods.reserves import error_mw
from rampwatch.engine.months import first_day, in_months, month_label, shift
from rampwatch.engine.results.view import View
from rampwatch.engine.store import duck
from rampwatch.engine.store.duck import Files
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS

HORIZONS = ("day_ahead", "60min", "30min")
COMPONENTS = ("net_load", "land_wind", "offshore_wind", "solar")
WHOLE_AREA = DAY_AHEAD = NET_LOAD = 0
"""Places on the region, horizon and component axes."""
LOAD_AND_WIND = slice(0, COMPONENTS.index("solar"))
COMPONENT_NAMES = dict(zip(COMPONENTS, ("Net load", "Land wind", "Offshore wind", "Solar"), strict=True))
HORIZON_NAMES = dict(zip(HORIZONS, ("Day-ahead", "60-minute", "30-minute"), strict=True))

_ALL_ZONES = "*"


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
    """The places of those that the area reports, each with its first month."""
    notes: tuple[str, ...]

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

    def during(self, months: Iterable[str]) -> Bools:
        return in_months(self.days, months)

    def absent_hours(self, months: Sequence[str]) -> int:
        """Hours of these months, between the history's first and last, for which there is no row at all."""
        edges = [first_day(shift(month, step)) for month in months for step in (0, 1)]
        seconds = pd.DatetimeIndex(edges).tz_localize(self.timezone).as_unit("s").asi8
        seconds = seconds.clip(self.times[0].timestamp(), self.times[-1].timestamp() + 3600)
        return int((seconds[1::2] - seconds[::2]).sum() // 3600 - self.during(months).sum())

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
    return _history(
        area,
        view.zone(area),
        *(tuple(view.data.files(ZONE_FORECASTS, [area], some).paths) for some in (months, stored)),
    )


@lru_cache(maxsize=4)
def _history(area: str, timezone: str, paths: tuple[Path, ...], all_paths: tuple[Path, ...]) -> ZoneHistory:
    """A stored file is named by its checksum, so the paths stand for the data."""
    pairs = _pairs(area, Files(all_paths, ZONE_FORECASTS.stored_types))
    times, values = _by_zone(area, Files(paths, ZONE_FORECASTS.stored_types), pairs)
    days, hour_ending = trade_day_and_hour(times, timezone)
    months = days.astype("datetime64[M]")
    _zero_before_entry(values, pairs, months)
    regions = _regions(area, set(pairs["zone"]))
    totals = np.stack([_total(values, pairs, members) for members in regions.values()])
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
        components={place: np.datetime64(part["first_month"].min()) for place, part in pairs.groupby("component")},
        notes=(*_caveats(area, pairs), *_late_entries(area, pairs, str(months[0]))),
    )


def _pairs(area: str, files: Files) -> pd.DataFrame:
    """Each zone and component of the whole record, with the month of its first value, else the record's first."""
    rows = duck.query(
        """
        SELECT zone, list_position($components, component) - 1 AS component, first_month, min(listed) OVER () AS start
        FROM (
            SELECT zone, component, min(month) AS listed,
                min(month) FILTER (coalesce(forecast_mw, actual_mw) IS NOT NULL) AS first_month
            FROM files GROUP BY ALL
        )
        """,
        files=files,
        components=list(COMPONENTS),
    )
    spelled = rows.assign(zone=[_zone(area, text) for text in rows["zone"]]).astype({"first_month": "str"})
    return spelled.groupby(["zone", "component"])["first_month"].min().fillna(rows["start"].iloc[0]).reset_index()


def _by_zone(area: str, files: Files, pairs: pd.DataFrame) -> tuple[pd.DatetimeIndex, Floats]:
    """The hours, and [pair, forecast or actual, horizon, hour]."""
    rows = duck.query_arrow(
        """
        SELECT zone, list_position($components, component) - 1 AS component,
            list_position($horizons, horizon) - 1 AS horizon,
            epoch_us(interval_start) // 3600000000 AS hour, forecast_mw, actual_mw
        FROM files
        """,
        files=files,
        components=list(COMPONENTS),
        horizons=list(HORIZONS),
    )
    spellings = rows["zone"].combine_chunks().dictionary_encode()
    possible = pd.MultiIndex.from_product(
        [[_zone(area, text) for text in spellings.dictionary.to_pylist()], range(len(COMPONENTS))]
    )
    places = pd.MultiIndex.from_frame(pairs[["zone", "component"]]).get_indexer(possible).reshape(-1, len(COMPONENTS))
    pair = places[spellings.indices.to_numpy(), rows["component"].to_numpy()]
    hour, hours = pd.factorize(rows["hour"].to_numpy(), sort=True)
    horizon = rows["horizon"].to_numpy()
    values = np.full((len(pairs), 2, len(HORIZONS), len(hours)), np.nan)
    for place, name in enumerate(("forecast_mw", "actual_mw")):
        column = rows[name].to_numpy()
        known = np.isfinite(column)
        values[pair[known], place, horizon[known], hour[known]] = column[known]
    # What happened is the same at every horizon, so one row's actual serves the others.
    actual = values[:, 1]
    for other in range(len(HORIZONS)):
        np.copyto(actual, actual[:, other, None].copy(), where=np.isnan(actual))
    return pd.DatetimeIndex((hours * 3_600_000_000).astype("datetime64[us]"), tz="UTC"), values


def _zone(area: str, text: str) -> str:
    regions = zones.regions(area)
    if regions and (text.casefold() == next(iter(regions)).casefold() or area_code(text) == area):
        return _ALL_ZONES
    return zones.zone_name(area, text) or text


def _zero_before_entry(values: Floats, pairs: pd.DataFrame, months: Days) -> None:
    """Wind or solar is new in a zone in the month of its first value. Later holes, and any in load, stay gaps."""
    for series, pair in zip(values, pairs.itertuples(), strict=True):
        if pair.component != NET_LOAD:
            series[..., months < np.datetime64(pair.first_month)] = 0


def _regions(area: str, reporting: set[str]) -> dict[str, set[str] | None]:
    """The regions that have data, with their zones. The first is the whole area, which takes any zone."""
    whole, *inner = (zones.regions(area) or {area: ()}).items()
    return {whole[0]: None, **{name: set(members) for name, members in inner if reporting & set(members)}}


def _total(values: Floats, pairs: pd.DataFrame, members: set[str] | None) -> Floats:
    """[forecast or actual, horizon, component, hour]. One zone's gap is a gap in the total."""
    zonal = (pairs["zone"] != _ALL_ZONES).to_numpy()
    inside = zonal if members is None else pairs["zone"].isin(members).to_numpy()
    totals = []
    for component in range(len(COMPONENTS)):
        own = (pairs["component"] == component).to_numpy()
        total = values[own & inside].sum(axis=0)
        for given in values[own & ~zonal]:
            by_zone = total if (own & zonal).any() else np.where(given == 0, 0, np.nan)
            total = by_zone if members is not None else np.where(np.isnan(given) | (given == 0), by_zone, given)
        if component == NET_LOAD and own.any() and members is not None and not (own & inside).any():
            total = np.full_like(total, np.nan)
        totals.append(total)
    return np.stack(totals, axis=2)


def _caveats(area: str, pairs: pd.DataFrame) -> Iterable[str]:
    if not (regions := zones.regions(area)):
        return
    whole, known = next(iter(regions.items()))
    loaded = set(pairs["zone"][pairs["component"] == NET_LOAD])
    if loaded - {_ALL_ZONES} and (absent := [zone for zone in known if zone not in loaded]):
        yield f"There is no net load for the zones {', '.join(absent)}: sums over zones leave them out."
    if strangers := sorted(set(pairs["zone"]) - {*known, _ALL_ZONES}):
        yield f"The zones {', '.join(strangers)} are not among the operator's, and count towards {whole} alone."
    for component, part in pairs.groupby("component"):
        if set(part["zone"]) == {_ALL_ZONES} and set(pairs["zone"]) != {_ALL_ZONES}:
            name = COMPONENT_NAMES[COMPONENTS[component]]
            yield f"{name} is given only for {whole}, so the inner regions' part of it is unknown."


def _late_entries(area: str, pairs: pd.DataFrame, first_month: str) -> Iterable[str]:
    """A new plant cannot be told from a record that starts late, so the user hears what was assumed."""
    late = pairs[(pairs["component"] != NET_LOAD) & (pairs["first_month"] > first_month)]
    for (component, month), part in late.groupby(["component", "first_month"]):
        where = ", ".join(part["zone"].replace(_ALL_ZONES, "the whole area"))
        name = COMPONENT_NAMES[COMPONENTS[component]].lower()
        yield (
            f"{area_name(area)}: {name} in {where} has no data before {month_label(month)}, "
            "and is taken as not yet built."
        )
