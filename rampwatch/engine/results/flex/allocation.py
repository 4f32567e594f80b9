"""Each load-serving entity's contribution to a study's monthly need."""

import numpy as np
import pandas as pd

from rampwatch.engine.areas import area_name
from rampwatch.engine.arrays import Floats, Ints
from rampwatch.engine.methods import allocation
from rampwatch.engine.methods.flexibility import TOP_RAMPS
from rampwatch.engine.methods.ramps import RAMP_MINUTES
from rampwatch.engine.months import shift
from rampwatch.engine.results.flex.plan import actual_days
from rampwatch.engine.results.flex.readings import reported
from rampwatch.engine.results.flex.study import Study, listed
from rampwatch.engine.results.series import Series, read_series
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.flexibility import ENTITY_LOADS, ENTITY_SHARES


def contributions(study: Study) -> list[pd.DataFrame]:
    """For each month that has shares, a row for each entity, not yet floored at zero."""
    view, name = study.view, area_name(study.view.area)
    all_shares = view.sql("FROM shares ORDER BY month, entity", shares=ENTITY_SHARES)
    fuels = [fuel for fuel in reported(view) if fuel != "load"]
    actual = actual_days(view, list(study.months["base_month"]))
    found, unshared, unmetered = [], [], []
    for month in study.months.to_dict("records"):
        shares = all_shares[all_shares["month"] <= month["month"]]
        if shares.empty:
            unshared.append(month["month"])
            continue
        shares = shares[shares["month"] == shares["month"].max()]
        allocation.check_shares(shares, ["peak_load_share_pct", *(f"{fuel}_share_pct" for fuel in fuels)])
        largest = actual[actual["month"] == month["base_month"]].dropna(subset="ramp_mw").nlargest(TOP_RAMPS, "ramp_mw")
        load_mw = _metered_load_mw(view, list(shares["entity"]), largest, month["load_change_mw"])
        if load_mw is None:
            unmetered.append(month["base_month"])
            load_mw = shares["peak_load_share_pct"].to_numpy() / 100 * month["load_change_mw"]
        reserve_mw = month["reserve_mw"] + month["epsilon_mw"]
        parts = allocation.contributions(load_mw, shares, month["wind_change_mw"], month["solar_change_mw"], reserve_mw)
        kept = {column: month[column] for column in ("month", "base_month", "seasonal_base_share")}
        found.append(shares[["area", "authority", "entity"]].assign(**kept, **parts._asdict()))
    if unshared:
        view.note(f"{name}: entity_shares has no rows for {listed(unshared)} or earlier, so there is no allocation.")
    if unmetered:
        view.note(
            f"{name}: entity_loads lacks an entity at the five largest ramps of {listed(unmetered)}, so the load "
            "ramp is split by peak load share instead of by the formula in use since 2019."
        )
    return found


def _metered_load_mw(view: View, entities: list[str], largest: pd.DataFrame, load_change_mw: float) -> Floats | None:
    month = largest["month"].iloc[0]
    meters = read_series(view.data, ENTITY_LOADS, view.area, [month, shift(month, 1)], ["metered_load_mw"])
    if any((entity,) not in meters for entity in entities):
        return None
    middles = (largest["start"] + largest["interval_minutes"] / 2).to_numpy()
    start_mw, end_mw = (
        np.array([_load_at(meters[entity,], middles + after) for entity in entities]) for after in (0, RAMP_MINUTES)
    )
    if not (start_mw + end_mw).sum() > 0:  # Also where any is missing.
        return None
    return allocation.load_contributions_mw(start_mw, end_mw, load_change_mw)


def _load_at(meter: Series, minutes: Floats | Ints) -> Floats:
    """Interpolated between the middles of the meter's intervals, and never across a gap."""
    step = int(np.gcd.reduce(meter.minutes, initial=60))
    start, end = meter.minutes[0], meter.minutes[-1] + step
    load_mw = np.interp(
        minutes, np.arange(start, end, step) + step / 2, meter.on_grid("metered_load_mw", start, end, step)
    )
    return np.where((minutes >= start) & (minutes < end), load_mw, np.nan)
