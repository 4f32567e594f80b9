"""What the conformance exhibits share."""

from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.settings import choice

MARKETS = {"fmm": "15-minute", "rtd": "5-minute", "hasp": "hour-ahead"}
MARKET_COLOURS = {"hasp": charts.ORANGE, "fmm": charts.BLUE, "rtd": charts.GREEN}

MARKET = choice("conformance_market", "Market", MARKETS, "The market whose adjustments are shown.", selects=True)


def share_of_load(megawatts: str, where: str = "true") -> str:
    """SQL for a sum as a percentage of load, over the intervals that have both."""
    kept = f"FILTER (conformance_mw IS NOT NULL AND load_mw IS NOT NULL AND {where})"
    return f"CASE WHEN sum(load_mw) {kept} > 0 THEN 100 * sum({megawatts}) {kept} / sum(load_mw) {kept} END"
