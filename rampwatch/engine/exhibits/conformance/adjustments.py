"""How an adjustment is shown: in which market, with its sign, and as a share of load."""

from rampwatch.engine.exhibits.terms import MARKET_NAMES
from rampwatch.engine.settings import choice

MARKET = choice("conformance_market", "Market", MARKET_NAMES, "The market whose adjustments are shown.", selects=True)


def signed(size_mw: float, digits: int = 0) -> str:
    """The number as text with its sign, unless it rounds to zero."""
    return f"{size_mw:{'+' if round(size_mw, digits) else 'z'},.{digits}f}"


def share_of_load(megawatts: str, where: str = "true") -> str:
    """SQL for a sum as a percentage of load, over the intervals that have both."""
    kept = f"FILTER (conformance_mw IS NOT NULL AND load_mw IS NOT NULL AND {where})"
    return f"CASE WHEN sum(load_mw) {kept} > 0 THEN 100 * sum({megawatts}) {kept} / sum(load_mw) {kept} END"
