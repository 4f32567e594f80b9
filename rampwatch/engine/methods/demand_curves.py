"""Reserve demand curves (NYISO, Balancing Intermittency Market Design, "Shortage Pricing")."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rampwatch.engine.arrays import Floats


class Step(NamedTuple):
    width_mw: float
    price_usd_per_mwh: float
    kind: str = "contingency"


Curve = Sequence[Step]
"""From the cheapest step, which a shortage reaches first, to the dearest."""


def requirement_mw(curve: Curve) -> float:
    return sum(step.width_mw for step in curve)


def with_base(curve: Curve, base_mw: float) -> Curve:
    """A requirement that varies by hour does so in its dearest step."""
    return [*curve[:-1], curve[-1]._replace(width_mw=base_mw - requirement_mw(curve[:-1]))]


def with_uncertainty(curve: Curve, uncertainty_mw: float, price_usd_per_mwh: float) -> Curve:
    """The proposed curve. The new step takes its place by price, so that the curve never turns back."""
    added = [Step(uncertainty_mw, price_usd_per_mwh, "uncertainty")] if uncertainty_mw > 0 else []
    return sorted([*added, *curve], key=lambda step: step.price_usd_per_mwh)


def shortage_price(curve: Curve, shortage_mw: float) -> float:
    """The price of the last MW that is short. A shortage that exactly fills a step has that step's price."""
    if shortage_mw <= 0:
        return 0.0
    filled_mw = np.cumsum([step.width_mw for step in curve])
    return curve[min(int(np.searchsorted(filled_mw, shortage_mw - 1e-9)), len(curve) - 1)].price_usd_per_mwh


def step_reached(step_prices: Sequence[float], prices: Floats) -> Floats:
    """The dearest step at or below each price, to the cent; missing for a price below them all."""
    steps = np.unique(step_prices)
    return np.asarray(np.r_[np.nan, steps][np.searchsorted(steps, np.round(prices, 2), side="right")])
