"""Reserve demand curves: the price of a reserve shortage, by its size. Steps must have no missing value."""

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
    """The curve for another base requirement. The step with the highest price takes up the difference."""
    return [*curve[:-1], curve[-1]._replace(width_mw=base_mw - requirement_mw(curve[:-1]))]


def with_uncertainty(curve: Curve, uncertainty_mw: float, price_usd_per_mwh: float) -> Curve:
    """The curve with a step of `uncertainty_mw` added, in order of $/MWh. Zero or NaN MW adds no step.

    Source: NYISO, uncertainty reserves, "Shortage Pricing".
    """
    added = [Step(uncertainty_mw, price_usd_per_mwh, "uncertainty")] if uncertainty_mw > 0 else []
    return sorted([*added, *curve], key=lambda step: step.price_usd_per_mwh)


def shortage_price(curve: Curve, shortage_mw: float) -> float:
    """The $/MWh of the last MW that is short, which must not be NaN. Exactly filling a step gives that step's price.

    Source: NYISO, uncertainty reserves, "Shortage Pricing".
    """
    if shortage_mw <= 0:
        return 0.0
    filled_mw = np.cumsum([step.width_mw for step in curve])
    return curve[min(int(np.searchsorted(filled_mw, shortage_mw - 1e-9)), len(curve) - 1)].price_usd_per_mwh


def step_reached(step_prices: Sequence[float], prices: Floats) -> Floats:
    """The highest step price at or below each price, to the cent. NaN for a price below them all."""
    steps = np.unique(step_prices)
    return np.asarray(np.r_[np.nan, steps][np.searchsorted(steps, np.round(prices, 2), side="right")])
