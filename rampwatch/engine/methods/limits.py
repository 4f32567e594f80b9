"""Transfer limits after a failure, and the assistance energy surcharge (DMM, Q2 2025 report, sections 4 and 7).

A missing input is NaN, and so is whatever depends on it.
"""

import numpy as np

from rampwatch.engine.arrays import Floats

SOFT_BID_CAP_USD_PER_MWH = 1000.0
RTD_INTERVALS_PER_HOUR = 12


def import_limit_mw(base_import_mw: Floats, previous_import_mw: Floats) -> Floats:
    """The most that an area may import on net after an upward failure."""
    return np.maximum(base_import_mw, previous_import_mw)


def export_limit_mw(base_import_mw: Floats, previous_import_mw: Floats) -> Floats:
    """The most that an area may export on net after a downward failure. In the result, exports are positive."""
    return np.maximum(-base_import_mw, -previous_import_mw)


def imposed_limit_mw(limit_mw: Floats, capacity_mw: Floats) -> Floats:
    """Infinite where the limit reaches the unconstrained capacity. Where that is unknown, the limit stands."""
    return np.where(limit_mw >= capacity_mw, np.inf, limit_mw)


def added_import_mw(net_import_mw: Floats, limit_mw: Floats) -> Floats:
    """Imports above the limit that an opt-in lifted."""
    return np.maximum(0.0, net_import_mw - limit_mw)


def dynamic_import_mw(net_import_mw: Floats, base_import_mw: Floats) -> Floats:
    """Imports above the base transfer."""
    return np.maximum(0.0, net_import_mw - base_import_mw)


def surcharge_quantity_mw(dynamic_mw: Floats, shortfall_mw: Floats, credit_mw: Floats) -> Floats:
    """The shortfall if dynamic imports reach it, and otherwise those imports less the credit."""
    # The quantity jumps at the shortfall, so rounding in a subtraction of decimals must not pick the side.
    reached = dynamic_mw >= shortfall_mw - 1e-9
    quantity = np.where(reached, shortfall_mw, np.maximum(0.0, dynamic_mw - credit_mw))
    # Without dynamic imports nothing is charged, whatever the shortfall was.
    return np.where(dynamic_mw == 0, 0.0, np.where(np.isnan(shortfall_mw), np.nan, quantity))


def least_surcharge_quantity_mw(dynamic_mw: Floats, least_shortfall_mw: Floats, credit_mw: Floats) -> Floats:
    """The least that the quantity can be, where the shortfall is only known to be at least this."""
    return np.minimum(least_shortfall_mw, np.maximum(0.0, dynamic_mw - credit_mw))


def surcharge_usd(quantity_mw: Floats, bid_cap_usd_per_mwh: Floats) -> Floats:
    """For one 5-minute interval, at the soft bid cap unless another is given."""
    price = np.where(np.isnan(bid_cap_usd_per_mwh), SOFT_BID_CAP_USD_PER_MWH, bid_cap_usd_per_mwh)
    return quantity_mw / RTD_INTERVALS_PER_HOUR * price
