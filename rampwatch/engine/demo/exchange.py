"""Transfers between the simulated areas, and the limits on them."""

from dataclasses import dataclass

import numpy as np

from rampwatch.engine.arrays import Bools, Floats
from rampwatch.engine.demo import weather
from rampwatch.engine.demo.builder import generator
from rampwatch.engine.demo.fleet import Fleet
from rampwatch.engine.demo.forecasts import AreaForecasts
from rampwatch.engine.demo.operators import Operator, hourly_mean
from rampwatch.engine.methods.limits import export_limit_mw, import_limit_mw
from rampwatch.engine.methods.net_load import net_load

_HUB_CAPACITY_MW = 12_000.0


@dataclass(frozen=True)
class Flows:
    """Net imports in MW, base transfers included. `rtd` has three values for each of the others'."""

    base: Floats
    fmm: Floats
    rtd: Floats
    capacity: Floats
    """The most that the ties carry, either way."""


def wanted(operator: Operator, forecasts: AreaForecasts, fleet: Fleet) -> Flows:
    """What the market would schedule with no limit from the tests: imports rise with net load and with need."""
    profile, scale = weather.profiles()[operator.area], operator.scale_mw
    random = generator("transfers", operator.area)
    expected = net_load(forecasts.fmm_advisory)
    level = (expected - expected.mean()) / expected.std()
    base = hourly_mean(scale * (0.15 * level + 0.25 * weather.weather(profile, "contracts", 72)[::3])).round()
    prices = weather.persistent(random.standard_normal(len(base)), 6)
    fmm = base + scale * (0.15 * level + 0.35 * fleet.need + 0.6 * prices)
    rtd = np.repeat(fmm, 3) + 0.6 * (net_load(forecasts.rtd) - np.repeat(expected, 3))

    derated = np.repeat(weather.persistent(random.standard_normal(len(base) // 4), 30), 4) > 1.6
    capacity = np.maximum(scale * np.where(derated, 0.5, 4), np.abs(base)).round()
    return Flows(base, _within(fmm, capacity), _within(rtd, np.repeat(capacity, 3)), capacity)


def other_side(base: Floats, fmm: Floats, rtd: Floats) -> Flows:
    """The hub's flows, from the sums of everyone else's."""
    capacity = np.full(len(base), _HUB_CAPACITY_MW)
    return Flows(-base, _within(-fmm, capacity), _within(-rtd, np.repeat(capacity, 3)), capacity)


def limited(flows: Flows, imports_held: Bools, exports_held: Bools) -> Flows:
    """The flows with limits applied in order of time, since each limit depends on the interval before."""
    fmm = flows.fmm.copy()
    lowest, highest = np.full(len(fmm), -np.inf), np.full(len(fmm), np.inf)
    for i in np.flatnonzero(imports_held | exports_held):
        base, previous = flows.base[i], fmm[i - 1] if i else flows.base[0]
        if imports_held[i]:
            highest[i] = import_limit_mw(base, previous)
        if exports_held[i]:
            lowest[i] = -export_limit_mw(base, previous)
        fmm[i] = min(max(fmm[i], lowest[i]), highest[i])
    return Flows(flows.base, fmm, np.clip(flows.rtd, np.repeat(lowest, 3), np.repeat(highest, 3)), flows.capacity)


def _within(net_import_mw: Floats, capacity_mw: Floats) -> Floats:
    return np.clip(net_import_mw, -capacity_mw, capacity_mw).round(1)
