"""Transfer limits after a failed test, and the surcharge for assistance energy transfers."""

import numpy as np
from numpy.typing import NDArray

from rampwatch.engine.arrays import Bools, Floats

SOFT_BID_CAP_USD_PER_MWH = 1000.0
RTD_INTERVALS_PER_HOUR = 12
ROUNDING_MW = 1e-9
"""Keeps a difference of decimals that is exactly on an edge from falling over it."""


def import_limit_mw(base_import_mw: Floats, previous_import_mw: Floats) -> Floats:
    """The most MW that an area may import on net after an upward failure. NaN if either input is.

    Source: DMM, Q2 2025 report, section 7.
    """
    return np.maximum(base_import_mw, previous_import_mw)


def export_limit_mw(base_import_mw: Floats, previous_import_mw: Floats) -> Floats:
    """The most MW that an area may export on net after a downward failure, exports positive. NaN if either input is.

    The report says only that exports cannot rise, so this mirrors the import limit.

    Source: DMM, Q2 2025 report, Appendix A.
    """
    return np.maximum(-base_import_mw, -previous_import_mw)


def imposed_limit_mw(limit_mw: Floats, capacity_mw: Floats) -> Floats:
    """The limit in MW, or infinity where it reaches the import capacity. With a NaN capacity the limit stands.

    Source: DMM, Q2 2025 report, section 7, footnote 16.
    """
    return np.where(limit_mw >= capacity_mw, np.inf, limit_mw)


def limit_outcome(transfer_mw: Floats, limit_mw: Floats, opted_in: Bools, tolerance_mw: float) -> NDArray[np.str_]:
    """`under_limit`, `at_limit`, `over_limit`, or `would_be_limited` where an opt-in lifted a limit that was reached.

    A transfer within `tolerance_mw` of its limit is at it. The outcome is `unknown` if either MW value is NaN.

    Source: DMM, Q2 2025 report, section 7, Figure 7.3.
    """
    excess_mw, near_mw = transfer_mw - limit_mw, tolerance_mw + ROUNDING_MW
    conditions = {
        "unknown": np.isnan(excess_mw),
        "under_limit": excess_mw < -near_mw,
        "would_be_limited": opted_in,
        "over_limit": excess_mw > near_mw,
    }
    return np.select(list(conditions.values()), list(conditions), "at_limit")


def added_import_mw(net_import_mw: Floats, limit_mw: Floats) -> Floats:
    """MW imported above the limit that an opt-in lifted. NaN if either input is.

    Source: DMM, Q2 2025 report, section 4, Table 4.2.
    """
    return np.maximum(0.0, net_import_mw - limit_mw)


def dynamic_import_mw(net_import_mw: Floats, base_import_mw: Floats) -> Floats:
    """MW imported above the base transfer. NaN if either input is."""
    return np.maximum(0.0, net_import_mw - base_import_mw)


def surcharge_quantity_mw(dynamic_mw: Floats, shortfall_mw: Floats, credit_mw: Floats) -> Floats:
    """The MW charged: the shortfall if dynamic imports reach it, and otherwise those imports less the credit.

    Zero without dynamic imports. Otherwise NaN if the imports or the shortfall are, or a credit that is needed.

    Source: DMM, Q2 2025 report, section 4, footnote 7.
    """
    # The quantity jumps at the shortfall, so rounding in a subtraction of decimals must not pick the side.
    reached = dynamic_mw >= shortfall_mw - 1e-9
    quantity = np.where(reached, shortfall_mw, np.maximum(0.0, dynamic_mw - credit_mw))
    # Without dynamic imports nothing is charged, whatever the shortfall was.
    return np.where(dynamic_mw == 0, 0.0, np.where(np.isnan(shortfall_mw), np.nan, quantity))


def least_surcharge_quantity_mw(dynamic_mw: Floats, least_shortfall_mw: Floats, credit_mw: Floats) -> Floats:
    """A lower bound on the MW charged, from a lower bound on the shortfall."""
    return np.minimum(least_shortfall_mw, np.maximum(0.0, dynamic_mw - credit_mw))


def surcharge_usd(quantity_mw: Floats, bid_cap_usd_per_mwh: Floats) -> Floats:
    """Dollars for one 5-minute interval. A NaN bid cap is taken as $1,000/MWh, and a NaN quantity gives NaN.

    Source: DMM, Q2 2025 report, section 4, footnote 5.
    """
    price = np.where(np.isnan(bid_cap_usd_per_mwh), SOFT_BID_CAP_USD_PER_MWH, bid_cap_usd_per_mwh)
    return quantity_mw / RTD_INTERVALS_PER_HOUR * price
