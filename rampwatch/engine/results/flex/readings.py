"""A month of actual load, solar and wind on an unbroken grid, screened."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from rampwatch.engine.arrays import Bools, Floats
from rampwatch.engine.clock import midnights
from rampwatch.engine.methods import screening
from rampwatch.engine.methods.net_load import COMPONENTS
from rampwatch.engine.methods.projection import means
from rampwatch.engine.results import clock_shifts, faults, load_series, screened
from rampwatch.engine.results.reported import first_days
from rampwatch.engine.results.series import (
    MARGIN_MINUTES,
    Series,
    as_minutes,
    month_edges,
    read_series,
    with_neighbours,
)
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
    """NaN where missing or set aside, and 0 for a component that the area has not begun to report."""
    set_aside: Bools
    frozen: Bools

    @property
    def own(self) -> slice:
        """The month's own steps."""
        margin = MARGIN_MINUTES // self.step_minutes
        return slice(margin, -margin)


def reported(view: View, months: Iterable[str] | None = None) -> list[str]:
    """The components that one area has begun to report by the end of `months`, by default the view's."""
    begun = first_days(view.data, ACTUALS, view.area, months or view.months)
    return [name for name in COMPONENTS if f"{name}_mw" in begun]


def fingerprint(view: View) -> object:
    """A fingerprint of all that the readings of one area and month draw on."""
    begun = first_days(view.data, ACTUALS, view.area, view.months)
    return screened.fingerprint(view, ACTUALS, view.area, view.months), begun


def net_load_months(data: Snapshot, area: str) -> list[str]:
    """The months that have some of every component that the area has begun to report."""
    begun: set[str] = set()
    months = []
    for _, month, part in data.partitions(ACTUALS, [area]):
        begun.update(part.filled)
        months += [month] * (bool(begun) and begun <= set(part.filled))
    return months


def finest(view: View, month: str) -> Readings:
    """The finest series, unless a coarser one covers much more of the month."""
    series = _allowed(view, month)
    known = [np.mean(~np.isnan(readings.mw[:, readings.own]).any(axis=0)) for readings in series]
    return next(r for r, share in zip(series, known, strict=True) if share >= _NEARLY_AS_FULL * max(known))


def hourly_load(view: View, month: str) -> tuple[Floats, Readings]:
    """The month's hourly loads and their series: the hourly one, unless a finer one covers much more."""
    series = _allowed(view, month)[::-1]
    loads = [means(readings.mw[0, readings.own], 60 // readings.step_minutes) for readings in series]
    known = [np.mean(~np.isnan(load_mw)) for load_mw in loads]
    chosen = next(place for place, share in enumerate(known) if share >= _NEARLY_AS_FULL * max(known))
    return loads[chosen], series[chosen]


def note_series(view: View, step_minutes_by_month: Mapping[str, int]) -> None:
    """For a view of one area: which of its loads these months use, and where that series is early or late."""
    load_series.note_loads(view, step_minutes_by_month)
    for step in sorted(set(step_minutes_by_month.values())):
        months = [month for month, used in step_minutes_by_month.items() if used == step]
        screened.note_shifts(view, clock_shifts.shifts(view.data, ACTUALS, view.area, f"{step}-minute"), months)


def _allowed(view: View, month: str) -> list[Readings]:
    series = _by_step(view.data, view.area, month, screened.chosen(view))
    allowed = [r for r in series if load_series.allows(view[load_series.CISO_LOAD], view.area, r.step_minutes)]
    return allowed or [replace(series[0], mw=series[0].mw * np.nan, set_aside=series[0].set_aside & False)]


@lru_cache(maxsize=48)
def _by_step(data: Snapshot, area: str, month: str, settings: screened.Chosen) -> list[Readings]:
    """Each series that the month has, the finest first."""
    view = View(data, (area,), (month,), dict(settings))
    start, end = month_edges(view.zone(), month)
    stored = read_series(data, ACTUALS, area, with_neighbours([month]), faults.COLUMNS[ACTUALS])
    found: list[Readings] = []
    for step in (1, 5, 15, 60):
        if (step,) not in stored or not len(stored[step,].between(start, end).minutes):
            continue
        readings = _screened(view, stored[step,], step)
        for c, name in enumerate(COMPONENTS):
            lacks = np.isnan(stored[step,].between(start, end).values[f"{name}_mw"]).all()
            if found and lacks and not (name == "load" and area == load_series.AREA):
                _borrow(readings, found[-1], c)
        _zero_before_start(view, readings)
        found.append(readings)
    return found


def _screened(view: View, series: Series, step: int) -> Readings:
    start, end = month_edges(view.zone(), view.month)
    opens, closes = faults.window(start, end)
    own = slice((start - MARGIN_MINUTES - opens) // step, (end + MARGIN_MINUTES - opens) // step)
    shape = (len(COMPONENTS), own.stop - own.start)
    readings = Readings(start - MARGIN_MINUTES, step, np.full(shape, np.nan), *np.zeros((2, *shape), dtype=bool))
    names = [name for name in COMPONENTS if not np.isnan(series.values[f"{name}_mw"]).all()]
    grids = {name: series.on_grid(f"{name}_mw", opens, closes, step) for name in names}
    spans = screened.corrections(view, ACTUALS, view.area, f"{step}-minute")
    for name, findings in screening.screen(grids, step).items():
        c, set_aside = COMPONENTS.index(name), findings.set_aside & view[screened.SCREENING]
        parts = (np.where(set_aside, np.nan, grids[name]), set_aside, findings.frozen)
        for target, part in zip((readings.mw, readings.set_aside, readings.frozen), parts, strict=True):
            target[c] = (clock_shifts.moved(part, opens, step, spans) if spans else part)[own]
    return readings


def _zero_before_start(view: View, readings: Readings) -> None:
    """Solar and wind are zero before their first reading. Load was there before, so its missing days stay gaps."""
    begun = first_days(view.data, ACTUALS, view.area, view.months)
    for c, name in enumerate(COMPONENTS):
        if (day := begun.get(f"{name}_mw")) is None:
            readings.mw[c] = 0
        elif name != "load" and day.day > 1:
            first_step = (as_minutes(midnights([day], view.zone()))[0] - readings.origin) // readings.step_minutes
            readings.mw[c, :first_step] = 0


def _borrow(readings: Readings, finer: Readings, component: int) -> None:
    """Fill a component from a finer series, so that hourly load and 5-minute wind still make an hourly net load."""
    count = readings.step_minutes // finer.step_minutes
    readings.mw[component] = means(finer.mw[component], count)
    readings.frozen[component] = finer.frozen[component].reshape(-1, count).any(axis=1)
