"""What each simulated area can offer in the sufficiency tests.

Operators plan flexible capacity to cover the usual uncertainty several times over. Lean weeks, tight
evenings, light middays, outages and forecast misses eat into it. Nothing here decides who fails.
"""

from dataclasses import dataclass

import numpy as np

from rampwatch.engine.arrays import Bools, Floats
from rampwatch.engine.demo import weather
from rampwatch.engine.demo.builder import generator
from rampwatch.engine.demo.forecasts import AreaForecasts
from rampwatch.engine.demo.operators import HUB, Operator, before_the_hour, calendar, hourly_mean
from rampwatch.engine.methods.net_load import net_load

RUN_LEADS = {"T-75": 5, "T-55": 4, "T-40": 3}
"""How many 15-minute intervals before the hour each run last sees the fleet."""

_HELD_BACK = {"T-75": 0.22, "T-55": 0.08, "T-40": 0.0}  # Mean share of capacity that is not yet bid in.
_RAMPED = np.array([0.75, 0.88, 0.96, 1.0])  # Share of flexible capacity within reach by each interval of the hour.
_OUTAGES_PER_DAY = (0.22, 0.12)  # Losses of supply, and of room to back down, at a cover of three.
_UNPLANNED_RAMP = 0.08  # Share of the hour's net load ramp that schedules leave to flexible capacity.
_SLOW_SHARE = 0.3  # Units too slow to ramp within the hour, against flexible capacity. Strain puts them to work.


@dataclass(frozen=True)
class Fleet:
    """Capacity in MW as [direction, interval], up first."""

    planned: Floats
    lost: Floats
    """Out of service, and not yet replaced."""
    strain: Floats
    """From 0 to 1: how near net load is to the season's highest, or lowest."""
    disrupted: Bools
    """Hours in which the market loses the area's bids."""

    @property
    def need(self) -> Floats:
        """Above zero when the area is short of supply, below when it has too much; about 1 at the extremes."""
        short = self.strain + np.minimum(self.lost / self.planned, 1)
        return short[0] - short[1]


def plan(operator: Operator, forecasts: AreaForecasts) -> Fleet:
    profile = weather.profiles()[operator.area]
    strain = _strain(net_load(forecasts.rse))
    planned = operator.scale_mw * _daily_shape(forecasts) * (1 - 0.5 * strain)
    lost = np.empty_like(planned)
    for d, (direction, cover) in enumerate([("up", operator.cover_up), ("down", operator.cover_down)]):
        # Water, fuel and maintenance move over weeks, and give some areas a bad month.
        weeks = weather.weather(profile, f"reserves {direction}", 24 * 20)[::3]
        hours = weather.persistent(
            generator("commitment", direction, operator.area).standard_normal(len(weeks) // 4), 2
        )
        planned[d] *= cover * np.exp(0.2 * weeks + 0.2 * np.repeat(hours, 4))
        # Thinly covered fleets run their units harder, and lose them more often.
        lost[d] = _outages(operator, direction, _OUTAGES_PER_DAY[d] * (3 / cover) ** 3 * np.exp(-0.7 * weeks))
    disrupted = generator("disruptions", operator.area).random(strain.shape[1] // 4) < 1 / 15_000
    return Fleet(planned, lost, strain, np.repeat(disrupted, 4))


def offer(operator: Operator, forecasts: AreaForecasts, fleet: Fleet, run: str) -> dict[str, Floats]:
    """One run's load, net base supply, bid range and ramping capability."""
    random = generator("offers", run, operator.area)
    count = forecasts.rse.shape[1]
    outlook = _first_outlook(operator, forecasts) if run == "T-75" else forecasts.rse
    # The hour starts from the 15-minute market's view of its last interval, so a revised forecast adds to the ramp.
    change = outlook - np.stack([before_the_hour(component) for component in forecasts.fmm_advisory])
    net_ramp = net_load(change)

    known = np.maximum(np.arange(count) // 4 * 4 - RUN_LEADS[run], 0)
    held_back = np.repeat(np.minimum(_HELD_BACK[run] * random.exponential(size=count // 4), 0.8), 4)
    spare = fleet.planned * (1 - held_back) - fleet.lost[:, known]
    flexible = np.maximum(spare, 0) * ~fleet.disrupted * np.resize(_RAMPED, count)
    scheduled_ramp = (1 - _UNPLANNED_RAMP) * np.maximum([net_ramp, -net_ramp], 0)
    renewable_ramp = change[1] + change[2]
    ramp = np.maximum(flexible + scheduled_ramp + [renewable_ramp, -renewable_ramp], 0)

    # Base schedules are flat across the hour, and follow the area's own forecast, which misses the market's.
    miss = np.repeat(generator("schedules", operator.area).standard_t(5, count // 4), 4)
    supply = hourly_mean(outlook[0]) * (1 + 0.0025 * (1 + 4 * _HELD_BACK[run]) * miss)
    # The hub's batteries ramp fast but hold little, so on its tightest evenings it lacks capacity before flexibility.
    drain = np.array([[3.2 if operator.area == HUB else 1.6], [1.6]])
    headroom = spare + _SLOW_SHARE * fleet.planned * (1 - drain * fleet.strain)
    # A loss takes the spare capacity first, slow units included, and then comes out of base schedules.
    uncovered = 0.5 * np.maximum(-headroom, 0)
    supply += hourly_mean(uncovered[1] - uncovered[0])
    within_hour = np.repeat(np.ptp(outlook[0].reshape(-1, 4), axis=1), 4) / 2
    bid_range = np.maximum(headroom, 0) * ~fleet.disrupted + 0.7 * within_hour
    return {
        "load_mw": outlook[0],
        "supply_mw": supply.round(1),
        "bid_range_up_mw": bid_range[0].round(1),
        "bid_range_down_mw": bid_range[1].round(1),
        "load_change_mw": change[0].round(1),
        "ramp_up_mw": ramp[0].round(1),
        "ramp_down_mw": ramp[1].round(1),
    }


def _first_outlook(operator: Operator, forecasts: AreaForecasts) -> Floats:
    """The forecasts at T-75. They are revised for T-55, and then held for T-40."""
    revision = generator("revisions", operator.area).standard_normal(forecasts.rse.shape[1] // 4)
    outlook = forecasts.rse.copy()
    outlook[0] = (outlook[0] * (1 + 0.002 * np.repeat(revision, 4))).round(1)
    return outlook


def _daily_shape(forecasts: AreaForecasts) -> Floats:
    """[direction, interval]: the size of errors at this hour of day, relative to the whole day's."""
    hours = calendar()[1] - 1
    errors = net_load(forecasts.rtd)[1::3] - net_load(forecasts.fmm_advisory)
    by_hour = np.stack([np.quantile(errors[hours == hour], [0.975, 0.025]) for hour in range(24)], axis=1)
    sizes = np.abs(by_hour) / np.abs(by_hour).mean()
    return (0.2 + 0.8 * sizes)[:, hours]


def _strain(net_load_mw: Floats) -> Floats:
    """Units go on maintenance in mild months, so every month's extremes are tight, and the year's most of all."""
    months = calendar()[0].astype("datetime64[M]")
    _, firsts, month = np.unique(months, return_index=True, return_inverse=True)
    monthly = np.stack([np.quantile(part, [0.96, 0.04]) for part in np.split(net_load_mw, firsts[1:])], axis=1)
    edges = 0.85 * monthly[:, month] + 0.15 * np.quantile(net_load_mw, [[0.96], [0.04]])
    return weather.logistic((net_load_mw - edges) * [[1], [-1]] / (0.25 * net_load_mw.std()))


def _outages(operator: Operator, direction: str, per_day: Floats) -> Floats:
    """MW lost in each interval. A loss is sudden, and other units replace it over a few hours."""
    random = generator("outages", direction, operator.area)
    count = len(calendar()[0])
    losses = np.zeros(count)
    starts = np.flatnonzero(random.random(count) < per_day / 96)
    losses[starts] = operator.scale_mw * random.lognormal(-0.2, 0.5, len(starts))
    unreplaced = np.clip(np.linspace(2, 0, 12), 0, 1)
    return np.convolve(losses, unreplaced)[:count]
