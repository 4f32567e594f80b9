"""A month of actual load, solar and wind on an unbroken grid, screened."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rampwatch.engine.arrays import Bools, Floats
from rampwatch.engine.methods import screening
from rampwatch.engine.methods.net_load import COMPONENTS
from rampwatch.engine.methods.projection import means
from rampwatch.engine.results.series import MARGIN_MINUTES, month_edges, read_series, with_neighbours
from rampwatch.engine.results.view import View
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.net_load import ACTUALS

_NEARLY_AS_FULL = 0.9


@dataclass(frozen=True)
class Readings:
    """From a day before the month to a day after it, as [component, step]."""

    origin: int
    """The first step's start, in minutes since 1970 UTC."""
    step_minutes: int
    mw: Floats
    """NaN where missing or set aside, and 0 for a component that the area never reports."""
    set_aside: Bools
    frozen: Bools

    @property
    def own(self) -> slice:
        """The month's own steps."""
        margin = MARGIN_MINUTES // self.step_minutes
        return slice(margin, -margin)


def reported(data: Snapshot, area: str) -> list[str]:
    filled = data.filled(ACTUALS, area)
    return [name for name in COMPONENTS if f"{name}_mw" in filled]


def fingerprint(view: View) -> object:
    """Of all that the readings of one area and month draw on."""
    return view.data.fingerprint(ACTUALS, view.areas, with_neighbours(view.months)), reported(view.data, view.area)


def net_load_months(data: Snapshot, area: str) -> list[str]:
    """The months that have some of every component that the area reports."""
    wanted = data.filled(ACTUALS, area)
    return [month for _, month, part in data.partitions(ACTUALS, [area]) if wanted and wanted <= set(part.filled)]


def finest(data: Snapshot, area: str, month: str, screened: bool) -> Readings:
    """The finest series, unless a coarser one covers much more of the month."""
    series = _by_step(data, area, month, screened)
    known = [np.mean(~np.isnan(readings.mw[:, readings.own]).any(axis=0)) for readings in series]
    return next(r for r, share in zip(series, known, strict=True) if share >= _NEARLY_AS_FULL * max(known))


def hourly_load(data: Snapshot, area: str, month: str, screened: bool) -> tuple[Floats, Readings]:
    """The month's hourly loads and their series: the hourly one, unless a finer one covers much more."""
    series = _by_step(data, area, month, screened)[::-1]
    loads = [means(readings.mw[0, readings.own], 60 // readings.step_minutes) for readings in series]
    known = [np.mean(~np.isnan(load_mw)) for load_mw in loads]
    chosen = next(place for place, share in enumerate(known) if share >= _NEARLY_AS_FULL * max(known))
    return loads[chosen], series[chosen]


@lru_cache(maxsize=48)
def _by_step(data: Snapshot, area: str, month: str, screened: bool) -> list[Readings]:
    """Each series that the month has, the finest first."""
    start, end = month_edges(data.zone(area), month)
    origin, names = start - MARGIN_MINUTES, reported(data, area)
    stored = read_series(data, ACTUALS, area, with_neighbours([month]), [f"{name}_mw" for name in names])
    found: list[Readings] = []
    for step in (1, 5, 15, 60):
        if (step,) not in stored or not len(stored[step,].between(start, end).minutes):
            continue
        grids = {name: stored[step,].on_grid(f"{name}_mw", origin, end + MARGIN_MINUTES, step) for name in names}
        shape = (len(COMPONENTS), (end + MARGIN_MINUTES - origin) // step)
        readings = Readings(origin, step, np.zeros(shape), np.zeros(shape, dtype=bool), np.zeros(shape, dtype=bool))
        for name, findings in screening.screen(grids, step).items():
            c = COMPONENTS.index(name)
            readings.set_aside[c], readings.frozen[c] = findings.set_aside & screened, findings.frozen
            readings.mw[c] = np.where(readings.set_aside[c], np.nan, grids[name])
            if found and np.isnan(grids[name][readings.own]).all():
                _borrow(readings, found[-1], c)
        found.append(readings)
    return found


def _borrow(readings: Readings, finer: Readings, component: int) -> None:
    """Hourly load and 5-minute wind and solar, say, still make an hourly net load."""
    count = readings.step_minutes // finer.step_minutes
    readings.mw[component] = means(finer.mw[component], count)
    readings.frozen[component] = finer.frozen[component].reshape(-1, count).any(axis=1)
