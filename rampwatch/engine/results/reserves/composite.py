"""Uncertainty reserve statistics and requirements for an area's history, with the reasons where there are none."""

import calendar
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from rampwatch.engine.arrays import Bools, Floats
from rampwatch.engine.methods.reserves import Bins, BinStatistics, bin_statistics, contributions_mw
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.reserves.zone_history import (
    DAY_AHEAD,
    HORIZON_NAMES,
    HORIZONS,
    NET_LOAD,
    WHOLE_AREA,
    ZoneHistory,
    series_name,
)
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting, number
from rampwatch.engine.words import counted, with_verb

Statistics = Mapping[tuple[int, int], BinStatistics]
"""By horizon and component."""
_NEARLY_ALL = 0.9


def _parse_bins(text: str) -> Bins:
    in_mw = text.casefold().endswith("mw")
    try:
        edges = tuple(float(edge) for edge in text.casefold().removesuffix("mw").split(","))
    except ValueError:
        edges = ()
    if not 1 <= len(edges) <= 9 or not all(a < b for a, b in pairwise((0, *edges, math.inf if in_mw else 100))):
        raise ValueError("give up to nine rising percentiles, such as 25,50,75, or MW, such as 300,800,1400 MW")
    return Bins(edges, in_mw)


PERCENTILE = number(
    "percentile", "Percentile", 95, "The share of errors that the requirement is meant to cover.", low=1, high=99.999
)
BIN_EDGES = Setting(
    "bin_edges",
    "Wind and solar bin edges",
    "25,50,75",
    "Percentiles of the year's area-wide forecast, or MW if followed by MW: 300,800,1400 MW.",
    _parse_bins,
)
FEWEST_HOURS = number(
    "min_bin_hours", "Fewest hours in a sample", 30, "A thinner bin or window sets no requirement.", low=2, high=8784
)
SETTINGS = (PERCENTILE, BIN_EDGES, FEWEST_HOURS)


@dataclass(frozen=True)
class Requirements:
    hours: Bools
    """Which hours of the history the arrays hold: those in the view's months."""
    parts_mw: Floats
    """[region, horizon, component, hour]; NaN where there is no requirement."""

    @property
    def total_mw(self) -> Floats:
        return self.parts_mw.sum(axis=2)


def bins_for(component: int, edges: Bins) -> Bins:
    return Bins() if component == NET_LOAD else edges


@lru_cache(maxsize=8)  # Every exhibit of a page asks for the same years.
def statistics(past: ZoneHistory, year: int, edges: Bins) -> Statistics:
    """Of the errors observed in `year`. A horizon or component without any is left out."""
    hours = past.years == year
    found = {}
    for horizon in range(len(HORIZONS)):
        for component in past.components:
            forecast_mw, error_mw = past.series(horizon, component)
            stats = bin_statistics(forecast_mw[hours], error_mw[hours], bins_for(component, edges))
            if stats.hours.any():
                found[horizon, component] = stats
    return found


def note_partial_year(view: View, past: ZoneHistory, year: int, series: Iterable[tuple[int, int]]) -> None:
    """Flags each horizon and component on its own: a full year of load says nothing for two months of wind."""
    names_by_hours = defaultdict(list)
    for horizon, component in series:
        reported = (past.years == year) & (past.days >= past.components[component])
        hours = int(np.isfinite(past.series(horizon, component)[1][reported]).sum())
        names_by_hours[hours].append(series_name(horizon, component))
    full = 24 * (365 + calendar.isleap(year))
    for hours, names in names_by_hours.items():
        if hours < _NEARLY_ALL * full:
            which = f" for {', '.join(names)}" if len(names_by_hours) > 1 else ""
            past.note(view, f"the statistics of {year}{which} rest on {hours:,} of its {full:,} hours", Kind.GAP)


def requirements(view: View, past: ZoneHistory) -> Requirements:
    """Every region takes the area-wide statistics of the year before, and its own day-ahead forecast MW."""
    hours = past.during(view.months)
    years = past.years[hours]
    forecast_mw = past.forecast_mw[:, DAY_AHEAD][..., hours]
    # Solar is reported negative at night, which is no output at risk.
    forecast_mw[:, NET_LOAD + 1 :] = np.maximum(forecast_mw[:, NET_LOAD + 1 :], 0)
    parts_mw = np.full((len(past.regions), len(HORIZONS), *forecast_mw.shape[1:]), np.nan)
    for year in np.unique(years).tolist():
        parts_mw[..., years == year] = _for_year(view, past, year, forecast_mw[..., years == year])
    if gaps := int(np.isnan(forecast_mw).any(axis=(0, 1)).sum()) + past.absent_hours(view.months):
        lack = with_verb(gaps, "hour", "lacks", "lack")
        past.note(view, f"{lack} a zone's day-ahead forecast, so its regions have no requirement", Kind.GAP)
    return Requirements(hours, parts_mw)


def _for_year(view: View, past: ZoneHistory, year: int, forecast_mw: Floats) -> Floats:
    parts_mw = np.full((len(past.regions), len(HORIZONS), *forecast_mw.shape[1:]), np.nan)
    prior = statistics(past, year - 1, view[BIN_EDGES])
    usable = {horizon for (horizon, _), stats in prior.items() if stats.hours.max() >= view[FEWEST_HOURS]}
    if not usable:
        cause = f"has {'too few' if prior else 'no'} forecasts paired with actuals in all of the area's zones at once"
        past.note(view, f"no requirement for {year}, because the prior year, {year - 1}, {cause}", Kind.GAP)
        return parts_mw
    note_partial_year(view, past, year - 1, prior)
    if absent := [HORIZON_NAMES[name].lower() for horizon, name in enumerate(HORIZONS) if horizon not in usable]:
        past.note(view, f"no requirement for {year} from {' or '.join(absent)} errors; {year - 1} lacks them", Kind.GAP)
    for horizon in sorted(usable):
        by_component = enumerate(forecast_mw[WHOLE_AREA])
        moments = [_look_up(view.narrow([past.area]), year, (horizon, c), prior, mw) for c, mw in by_component]
        mean_pct, std_pct = np.stack(moments, axis=1)
        for region, region_mw in enumerate(forecast_mw):
            parts_mw[region, horizon] = contributions_mw(region_mw, mean_pct, std_pct, view[PERCENTILE])
    return parts_mw


def _look_up(view: View, year: int, key: tuple[int, int], prior: Statistics, area_mw: Floats) -> Floats:
    """[mean or standard deviation, hour]. The bins are area-wide, so the area's forecast chooses among them."""
    moments = np.array(prior[key].look_up(area_mw, view[FEWEST_HOURS]) if key in prior else [area_mw * np.nan] * 2)
    lacking = np.isnan(moments[1]) & (area_mw > 0)
    if lacking.any():
        name = series_name(*key)
        cause = f"{year - 1} has no {name} errors"
        if key in prior:
            thin = ", ".join(str(place + 1) for place in np.unique(prior[key].bin_of(area_mw[lacking])))
            cause = f"{name} bin {thin} of {year - 1} is too thin (under {view[FEWEST_HOURS]:g} hours)"
        hours = counted(lacking.sum(), "hour")
        view.note_for_area(f"{cause}, so the regions that need it have no requirement in {hours} of {year}", Kind.GAP)
    return moments
