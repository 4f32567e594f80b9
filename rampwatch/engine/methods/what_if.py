"""The capacity and flexibility tests under changed rules, starting from the actual results. NaN is unknown."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Bools, Floats
from rampwatch.engine.methods import sufficiency
from rampwatch.engine.methods.sufficiency import ROUNDING_MW, SIGN, TOLERANCE_FLOOR_MW


@dataclass(frozen=True)
class Changes:
    """What a scenario does to the terms of the tests. The defaults change nothing."""

    load_mw: Floats | float = 0.0
    load_change_mw: Floats | float = 0.0
    ramp_mw: float = 0.0
    bid_range_mw: float = 0.0
    uncertainty_mw: dict[str, Floats] = field(default_factory=dict)
    """By direction, in place of the actual requirement."""
    saved_share: dict[str, Floats] = field(default_factory=dict)
    """By direction, the change in the share of uncertainty that pooling saves. Where it is NaN, the share is kept."""
    capacity_uncertainty: str = "off"
    """What the capacity test includes of the uncertainty: off, gross, or net of the diversity benefit."""


@dataclass(frozen=True)
class Counted:
    """One test's actual outcome. `failed` is 1, 0 or NaN."""

    failed: Floats
    shortfall_mw: Floats
    is_reported: Bools
    is_invalid: Bools
    is_unsized: Bools


@dataclass(frozen=True)
class Verdict:
    failed: Floats
    shortfall_mw: Floats
    needed_mw: Floats
    """The least extra capability that turns a failure into a pass: the shortfall less the tolerance."""
    is_unsized: Bools
    """The shortfall is unknown or a lower bound."""


@dataclass(frozen=True)
class _Retest:
    """Recomputed shortfalls and tolerances in both cases, and the rise in requirement less capability."""

    before_mw: Floats
    after_mw: Floats
    rise_mw: Floats | float
    tolerance_before_mw: Floats | float = 0.0
    tolerance_after_mw: Floats | float = 0.0
    is_net: bool = False
    is_bound: Bools | bool = False


def shifted_uncertainty_mw(actual_mw: Floats, engine_before_mw: Floats, engine_after_mw: Floats) -> Floats:
    """The actual requirement plus the change that the scenario makes to our recomputed one, but not below zero."""
    moved = np.maximum(actual_mw + (engine_after_mw - engine_before_mw), 0.0)
    cases = [engine_after_mw == engine_before_mw, actual_mw == engine_before_mw]
    return np.select(cases, [actual_mw, engine_after_mw], moved)


def repooled_diversity_mw(diversity_mw: Floats, before_mw: Floats, after_mw: Floats, share_change: Floats) -> Floats:
    """The diversity benefit under the new uncertainty: its actual share of the uncertainty, plus `share_change`."""
    change = np.nan_to_num(share_change)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(before_mw == 0, diversity_mw * 0, diversity_mw / before_mw)
    return np.where((after_mw == before_mw) & (change == 0), diversity_mw, np.maximum((share + change) * after_mw, 0.0))


def rerun(
    terms: pd.DataFrame, changes: Changes, actual: Counted, test: str, direction: str, *, net_of_tolerance: bool = False
) -> Verdict:
    """One test in one direction under `changes`. With none, it gives `actual` back."""
    if test == "capacity":
        return _carried_over(actual, _capacity(terms, changes, direction))
    return _carried_over(actual, _flexibility(terms, changes, direction, net_of_tolerance))


def extra_capability_mw(needed_mw: Floats, share_pct: float) -> float:
    """The least MW that avoids at least this share of the failures whose size is known."""
    known = np.sort(needed_mw[~np.isnan(needed_mw)])
    if not len(known):
        return math.nan if len(needed_mw) else 0.0
    return float(known[math.ceil(round(len(known) * share_pct / 100, 9)) - 1])


def _with_uncertainty(terms: pd.DataFrame, changes: Changes, direction: str) -> tuple[Floats, Floats]:
    """The scenario's uncertainty and diversity benefit."""
    before, diversity = (terms[f"{term}_{direction}_mw"].to_numpy() for term in ("uncertainty", "diversity"))
    if direction not in changes.uncertainty_mw:
        return before, diversity
    after = changes.uncertainty_mw[direction]
    return after, repooled_diversity_mw(diversity, before, after, changes.saved_share[direction])


def _capacity(terms: pd.DataFrame, changes: Changes, direction: str) -> _Retest:
    uncertainty, diversity = _with_uncertainty(terms, changes, direction)
    adders: dict[str, Floats | float] = {"off": 0.0, "gross": uncertainty, "net": uncertainty - diversity}
    rise = SIGN[direction] * changes.load_mw + adders[changes.capacity_uncertainty] - changes.bid_range_mw
    before, after = (sufficiency.capacity_test(terms, direction, adder) for adder in (0.0, rise))
    return _Retest(before.shortfall_mw, after.shortfall_mw, rise)


def _flexibility(terms: pd.DataFrame, changes: Changes, direction: str, is_net: bool) -> _Retest:
    uncertainty, diversity = _with_uncertainty(terms, changes, direction)
    changed = terms.assign(
        load_change_mw=terms["load_change_mw"] + changes.load_change_mw,
        **{
            f"ramp_{direction}_mw": terms[f"ramp_{direction}_mw"] + changes.ramp_mw,
            f"uncertainty_{direction}_mw": uncertainty,
            f"diversity_{direction}_mw": diversity,
        },
    )
    # The rise is summed from its parts, so that it is known even for a reported result that has no inputs.
    rise = SIGN[direction] * changes.load_change_mw - changes.ramp_mw
    actual_uncertainty = terms[f"uncertainty_{direction}_mw"].to_numpy()
    if direction in changes.uncertainty_mw:
        net_rise = _net_uncertainty_mw(changed, direction) - _net_uncertainty_mw(terms, direction)
        is_same = (uncertainty == actual_uncertainty) & (np.nan_to_num(changes.saved_share[direction]) == 0)
        rise = rise + np.where(is_same, 0.0, net_rise)
    before, after = (sufficiency.flexibility_test(t, direction, net_of_tolerance=is_net) for t in (terms, changed))
    tolerances = (np.fmax(sufficiency.tolerance_mw(u), TOLERANCE_FLOOR_MW) for u in (actual_uncertainty, uncertainty))
    shortfalls = before.shortfall_mw, after.shortfall_mw
    return _Retest(*shortfalls, rise, next(tolerances), next(tolerances), is_net, after.is_bound)


def _net_uncertainty_mw(terms: pd.DataFrame, direction: str) -> Floats:
    least, most = sufficiency.discount_bounds_mw(terms, direction)
    return np.asarray(terms[f"uncertainty_{direction}_mw"].to_numpy() - np.where(least == most, least, np.nan))


def _carried_over(actual: Counted, retest: _Retest) -> Verdict:
    """The retest's result where we reproduce the actual one. Elsewhere, the reported shortfall plus the rise."""
    failed, passed = actual.failed == 1, actual.failed == 0
    agrees = (actual.shortfall_mw == retest.before_mw) & (failed == (retest.before_mw > 0))
    recomputes = ~actual.is_reported | agrees
    own_needed = retest.after_mw - (0.0 if retest.is_net else retest.tolerance_after_mw)

    is_sized = failed & (actual.shortfall_mw > 0)
    moved = actual.shortfall_mw + retest.rise_mw
    # A failure reported within our tolerance shows that the market allowed less.
    tolerance = np.where(actual.shortfall_mw > retest.tolerance_before_mw + ROUNDING_MW, retest.tolerance_after_mw, 0)
    tightening = retest.rise_mw - (retest.tolerance_after_mw - retest.tolerance_before_mw)

    # The first case that holds decides. Each gives the result, the shortfall and the MW needed.
    cases: list[tuple[Bools, Floats | float, Floats | float, Floats | float]] = [
        (actual.is_invalid, actual.failed, actual.shortfall_mw, 0.0),
        (recomputes & (retest.after_mw > 0), 1.0, retest.after_mw, own_needed),
        (recomputes, retest.after_mw, retest.after_mw, retest.after_mw),
        (is_sized & (moved > tolerance + ROUNDING_MW), 1.0, moved, moved - tolerance),
        (is_sized & ~np.isnan(moved) & ~actual.is_unsized, 0.0, 0.0, 0.0),
        (failed & (tightening >= 0), 1.0, np.where(retest.rise_mw == 0, actual.shortfall_mw, np.nan), np.nan),
        (passed & (tightening <= 0), 0.0, 0.0, 0.0),
    ]
    holds, *parts = zip(*cases, strict=True)
    fails, shortfall, needed = (np.select(holds, part, np.nan) for part in parts)
    is_unsized = (fails == 1) & (np.isnan(shortfall) | np.where(recomputes, retest.is_bound, actual.is_unsized))
    return Verdict(fails, shortfall, np.where(is_unsized, np.nan, needed), is_unsized)
