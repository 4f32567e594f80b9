"""The resource sufficiency tests: bid range capacity, flexible ramp sufficiency and balancing."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Bools, Floats, Ints

Runs = tuple[str, ...]
RUNS: Runs = ("T-75", "T-55", "T-40")
FINAL_RUN = "T-40"
LIMITING_TESTS = ("capacity", "flexibility")
"""The tests whose failure limits transfers."""
COMPUTED_TESTS = (*LIMITING_TESTS, "balancing")
TESTS = (*COMPUTED_TESTS, "feasibility")

SIGN = {"up": 1.0, "down": -1.0}
TRANSFER_CAPABILITY = {"up": "import_capability_mw", "down": "export_capability_mw"}
TOLERANCE_FLOOR_MW = 1.0
TOLERANCE_SHARE = 0.01
BALANCING_SHARE = 0.01
ROUNDING_MW = 1e-7  # Decimal inputs that tie exactly must not fail on binary rounding.

Terms: TypeAlias = Mapping[str, Any] | pd.DataFrame
"""Arrays of one shape under the column names of `rse_inputs`. NaN is unknown."""


@dataclass(frozen=True)
class Outcome:
    """One test in one direction."""

    requirement_mw: Floats
    capability_mw: Floats
    shortfall_mw: Floats
    """Positive for a failure, zero for a pass and NaN where the result is unknown."""
    is_bound: Bools | bool = False
    """The failure is certain, and its shortfall is at least this."""

    @property
    def failed(self) -> pd.arrays.BooleanArray:
        return pd.arrays.BooleanArray(self.shortfall_mw > 0, np.isnan(self.shortfall_mw))


def capacity_test(terms: Terms, direction: str, adder_mw: Floats | float = 0.0) -> Outcome:
    """The bid range must cover the gap between load and base schedules, in MW with no tolerance.

    A NaN term leaves the result unknown, but missing intertie uncertainty counts as zero. `adder_mw` raises the
    requirement further, as net load uncertainty would if the test included it.

    Source: DMM, Q2 2025 report, Appendix A, Equation A.1.
    """
    requirement = SIGN[direction] * (_term(terms, "load_mw") - base_supply_mw(terms)) + adder_mw
    if (intertie := f"intertie_uncertainty_{direction}_mw") in terms:
        requirement = requirement + np.nan_to_num(_term(terms, intertie))
    capability = _term(terms, f"bid_range_{direction}_mw")
    return Outcome(requirement, capability, _beyond(requirement - capability, 0.0))


def flexibility_test(terms: Terms, direction: str, *, net_of_tolerance: bool = False) -> Outcome:
    """Ramping capability must cover load change and uncertainty, less the discounts, in MW.

    A NaN diversity benefit lies between zero and the uncertainty, and a NaN credit is zero or more. The area passes
    if it does with the least discount, and fails if it does with the most. Otherwise, or with any other NaN, the
    result is unknown.

    Source: DMM, Q2 2025 report, Appendix A, Equation A.3.
    """
    uncertainty = _term(terms, f"uncertainty_{direction}_mw")
    gross = SIGN[direction] * (_term(terms, "load_change_mw") + _term(terms, "undersupply_mw")) + uncertainty
    least, most = discount_bounds_mw(terms, direction)
    capability, tolerance = _term(terms, f"ramp_{direction}_mw"), tolerance_mw(uncertainty)
    at_worst, at_best = (_beyond(gross - discount - capability, tolerance) for discount in (least, most))
    shortfall = np.where((at_worst == 0) | (at_best > 0), at_best, np.nan)
    if net_of_tolerance:
        shortfall = np.maximum(shortfall - tolerance, 0.0)
    is_exact = least == most
    return Outcome(np.where(is_exact, gross - least, np.nan), capability, shortfall, (shortfall > 0) & ~is_exact)


def discount_bounds_mw(terms: Terms, direction: str) -> tuple[Floats, Floats]:
    """The least and the most that diversity benefit and credit take off, counted up to the transfer capability.

    A negative capability is taken for a wrong sign, and leaves both unknown.
    """
    uncertainty, diversity, credit = (
        _term(terms, f"{t}_{direction}_mw") for t in ("uncertainty", "diversity", "credit")
    )
    capability = _term(terms, TRANSFER_CAPABILITY[direction])
    capability = np.where(capability < 0, np.nan, capability)
    least = np.nan_to_num(diversity) + np.nan_to_num(credit)
    most = np.where(np.isnan(diversity), np.maximum(uncertainty, 0), diversity) + np.nan_to_num(credit, nan=np.inf)
    return np.minimum(capability, least), np.minimum(capability, most)


def balancing_test(load_mw: Floats, supply_mw: Floats, direction: str) -> Outcome:
    """Base supply must be within 1% of the load forecast, in hourly mean MW. A deficit is upward. NaN is unknown.

    Source: CAISO, Business Practice Manual for the Energy Imbalance Market (2019), section 11.3.2.
    """
    requirement, capability = (load_mw, supply_mw) if direction == "up" else (supply_mw, load_mw)
    return Outcome(requirement, capability, _beyond(requirement - capability, BALANCING_SHARE * np.abs(load_mw)))


def base_supply_mw(terms: Terms) -> Floats:
    return _term(terms, "generation_base_mw") + _term(terms, "import_base_mw") - _term(terms, "export_base_mw")


def hourly_mean(values: Floats, hour: Ints) -> Floats:
    """For each row, the mean of the rows that share its `hour` (0, 1, ...). NaN unless all four are known."""
    total, count = np.bincount(hour, values), np.bincount(hour)
    return np.where(count == 4, total / 4, np.nan)[hour]


def tolerance_mw(uncertainty_mw: Floats) -> Floats:
    """By how much an area may miss the flexibility requirement and pass: 1 MW or 1% of uncertainty. NaN gives NaN.

    Source: CAISO, Business Practice Manual for the Energy Imbalance Market (2019), section 11.3.2.
    """
    return np.maximum(TOLERANCE_FLOOR_MW, TOLERANCE_SHARE * uncertainty_mw)


def saved_share(footprint_mw: Floats, sum_of_areas_mw: Floats) -> Floats:
    """The share of the areas' uncertainty that pooling the whole footprint saves, not below zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.maximum(np.where(sum_of_areas_mw == 0, 0.0, 1 - footprint_mw / sum_of_areas_mw), 0.0)


def diversity_benefit_mw(uncertainty_mw: Floats, footprint_mw: Floats, sum_of_areas_mw: Floats) -> Floats:
    """An area's prorated MW of what pooling saves. NaN if its own uncertainty or the saved share is.

    Source: DMM, Q2 2025 report, Appendix A.
    """
    return np.maximum(uncertainty_mw * saved_share(footprint_mw, sum_of_areas_mw), 0.0)


def credit_mw(net_import_mw: Floats, direction: str) -> Floats:
    """The net export (upward) or net import (downward) in MW, which the area could cut back. NaN gives NaN.

    Source: DMM, Q2 2025 report, Appendix A.
    """
    return np.maximum(-SIGN[direction] * net_import_mw, 0.0)


def counted(
    recomputed_mw: Floats, reported_failed: Floats, reported_mw: Floats, is_invalid: Bools
) -> tuple[pd.arrays.BooleanArray, Floats]:
    """The outcome that counts, and its shortfall: a reported result wins, and an invalid failure is a pass.

    `recomputed_mw` is an Outcome's shortfall, and `reported_failed` is 1, 0 or NaN. A failure reported
    without its size takes the recomputed size, if the recomputed test fails too.
    """
    is_reported = ~np.isnan(reported_failed)
    unknown = ~is_reported & np.isnan(recomputed_mw)
    failed = np.where(is_reported, reported_failed == 1, recomputed_mw > 0) & ~is_invalid
    own_size = np.where(recomputed_mw > 0, recomputed_mw, np.nan)
    size = np.where(is_reported & ~np.isnan(reported_mw), np.abs(reported_mw), own_size)
    return pd.arrays.BooleanArray(failed, unknown), np.select([failed, unknown], [size, np.nan], 0.0)


def _term(terms: Terms, name: str) -> Floats:
    return np.asarray(terms[name], dtype=np.float64)


def _beyond(gap_mw: Floats, tolerance: Floats | float) -> Floats:
    """The gap where it exceeds the tolerance, else zero. NaN stays NaN."""
    return np.where(gap_mw <= tolerance + ROUNDING_MW, 0.0, gap_mw)
