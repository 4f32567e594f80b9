"""A month's days as net load curves, actual or projected, and the ramps of each."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rampwatch.engine import clock
from rampwatch.engine.arrays import DAY, Days, Floats, Ints
from rampwatch.engine.methods import projection, ramps
from rampwatch.engine.methods.net_load import COMPONENTS, net_load
from rampwatch.engine.months import days_of, shift
from rampwatch.engine.results.flex.readings import Readings, finest, fingerprint
from rampwatch.engine.results.flex.settings import READINGS
from rampwatch.engine.results.series import (
    MARGIN_MINUTES,
    as_minutes,
    as_times,
    month_edges,
    read_series,
    with_neighbours,
)
from rampwatch.engine.results.view import Result, View
from rampwatch.engine.store.tables.flexibility import CURTAILMENTS, LOAD_FORECAST
from rampwatch.engine.store.tables.net_load import ACTUALS

_CURVE_MINUTES = 25 * 60 + ramps.RAMP_MINUTES  # The longest day, and the ramp that starts as it ends.


@dataclass(frozen=True)
class Scaling:
    """How a base month becomes a study month."""

    base_month: str
    month: str
    solar: float
    wind: float
    load: float | None
    """None to follow the hourly forecast."""


@dataclass(frozen=True)
class Curves:
    """A net load curve for each day. It continues into the next actual day, so that no ramp joins unrelated days."""

    area: str
    zone: str
    days: Days
    midnights: Ints
    """One more than `days`, in minutes since 1970 UTC."""
    readings: Readings
    places: Ints
    """The step of `readings` behind each [day, step]."""
    mw: Floats
    """As [component, day, step]."""


def actual_curves(view: View, month: str) -> Curves:
    readings = finest(view, month)
    days, midnights = _calendar(view.zone(), month)
    places = _places(readings, midnights[:-1])
    return Curves(view.area, view.zone(), days, midnights, readings, places, readings.mw[:, places])


def projected_curves(view: View, scaling: Scaling) -> Curves:
    readings = finest(view, scaling.base_month)
    base_days, base_midnights = _calendar(view.zone(), scaling.base_month)
    days, midnights = _calendar(view.zone(), scaling.month)
    if scaling.load is None:
        offsets = (_utc_offsets(days, midnights), _utc_offsets(base_days, base_midnights))
        paired = projection.aligned_days(days, base_days, *offsets)
    else:
        # With no hourly forecast to match, every base day keeps its date, so that none is lost.
        paired = np.minimum(np.arange(len(days)), len(base_days) - 1)
    # Days are matched at their ends, which keeps the daylight hours in step when one of them has a clock change.
    places = _places(readings, base_midnights[paired + 1] - np.diff(midnights))
    mw = readings.mw[:, places] * np.array([scaling.load or 1, scaling.solar, scaling.wind])[:, None, None]
    if scaling.load is None:
        per_hour = 60 // readings.step_minutes
        actual_mw = projection.means(readings.mw[0], per_hour)[places // per_hour]
        hours = (midnights[:-1, None] - midnights[0]) // 60 + np.arange(places.shape[1]) // per_hour
        mw[0] = projection.scaled_load_mw(mw[0], actual_mw, _forecast_mw(view, scaling.month)[hours])
    return Curves(view.area, view.zone(), days, midnights, readings, places, mw)


def uncurtailed_curves(view: View, month: str) -> Curves:
    """The actual curves, with what was curtailed added back to solar."""
    curves = actual_curves(view, month)
    origin, step = curves.readings.origin, curves.readings.step_minutes
    (stored,) = read_series(view.data, CURTAILMENTS, view.area, with_neighbours([month]), ["curtailed_mw"]).values()
    five_minutes = stored.on_grid("curtailed_mw", origin, curves.midnights[-1] + MARGIN_MINUTES, 5)
    curtailed_mw = projection.means(np.repeat(np.nan_to_num(five_minutes), 5), step)[curves.places]
    return replace(curves, mw=np.stack([curves.mw[0], curves.mw[1] + curtailed_mw, curves.mw[2]]))


def daily_ramps(curves: Curves) -> pd.DataFrame:
    """A row for every day, with `ramp_mw` NaN where it has none. Times are minutes since 1970 UTC."""
    readings, step = curves.readings, curves.readings.step_minutes
    day_steps, lag = np.diff(curves.midnights) // step, ramps.RAMP_MINUTES // step
    all_ramps = ramps.ramps_mw(net_load(curves.mw), day_steps, step)
    primary, secondary = ramps.primary_and_secondary(all_ramps, step)
    day, steps = np.arange(len(curves.days)), np.arange(curves.places.shape[1])
    in_day = steps < day_steps[:, None]
    changes_mw = curves.mw[:, day, primary.step + lag] - curves.mw[:, day, primary.step]
    peaks_mw = np.fmax.reduce(np.where(in_day, curves.mw, np.nan), axis=2)
    frozen, set_aside = (np.logical_or.reduce(flags)[curves.places] for flags in (readings.frozen, readings.set_aside))
    missing = np.isnan(curves.mw).any(axis=0) & ~set_aside
    starts = curves.midnights[:-1] + primary.step * step
    walls = clock.wall_clock(as_times(starts), curves.zone)
    columns = {
        "area": curves.area,
        "month": str(curves.days[0])[:7],
        "day": curves.days.astype(str),
        "interval_minutes": step,
        "coverage_pct": 100 * (~np.isnan(all_ramps)).sum(axis=1) / day_steps,
        "set_aside": (set_aside & in_day).sum(axis=1),
        "ramp_mw": primary.mw,
        "start": starts,
        "start_clock_minutes": (60 * walls.hour + walls.minute).to_numpy(np.int64),
        "secondary_ramp_mw": secondary.mw,
        "secondary_start": curves.midnights[:-1] + secondary.step * step,
    }
    for c, name in enumerate(COMPONENTS):
        columns |= {f"{name}_change_mw": changes_mw[c], f"peak_{name}_mw": peaks_mw[c]}
    for prefix, ramp in (("", primary), ("secondary_", secondary)):
        near = (steps >= ramp.step[:, None] - 1) & (steps <= ramp.step[:, None] + lag + 1)
        columns[f"{prefix}on_frozen"] = frozen[day, ramp.step] | frozen[day, ramp.step + lag]
        columns[f"{prefix}at_gap"] = (missing & near).any(axis=1)
    columns["on_jump"] = ramps.rests_on_a_jump(net_load(curves.mw), primary, step)
    return pd.DataFrame(columns)


def _calendar(zone: str, month: str) -> tuple[Days, Ints]:
    days = days_of([month])
    return days, as_minutes(clock.midnights(np.append(days, days[-1] + DAY), zone))


def _utc_offsets(days: Days, midnights: Ints) -> Ints:
    """In minutes, at each day's end."""
    return (days + DAY).astype("datetime64[m]").astype(np.int64) - midnights[1:]


def _places(readings: Readings, starts: Ints) -> Ints:
    first = (starts - readings.origin) // readings.step_minutes
    return first[:, None] + np.arange(_CURVE_MINUTES // readings.step_minutes)


def _forecast_mw(view: View, month: str) -> Floats:
    """The hourly load forecast, from the month's start to a day after its end."""
    start, end = month_edges(view.zone(), month)
    months = [month, shift(month, 1)]
    (stored,) = read_series(view.data, LOAD_FORECAST, view.area, months, ["forecast_load_mw"]).values()
    return stored.on_grid("forecast_load_mw", start, end + MARGIN_MINUTES, 60)


def _compute(view: View) -> pd.DataFrame:
    return pd.concat([daily_ramps(actual_curves(view, month)) for month in view.months], ignore_index=True)


ACTUAL_DAYS = Result("daily-ramps", "Finding daily ramps", fingerprint, _compute, READINGS, covers=(ACTUALS,))
"""The rows of `daily_ramps`. Ask only for `net_load_months`."""
