"""The reserve products, the forecast horizon that sets each, and their colours."""

from rampwatch.engine.exhibits import terms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.results.reserves.zone_history import HORIZON_NAMES, HORIZONS
from rampwatch.engine.settings import choice

HORIZON = choice("reserve_horizon", "Forecast horizon", HORIZON_NAMES, "How far ahead the forecast was.", selects=True)
PRODUCTS = dict(zip(HORIZONS, ("Day-ahead 30-minute", "Real-time 30-minute", "Real-time 10-minute"), strict=True))
"""The reserve product that each horizon's errors set."""
HORIZON_COLOURS = dict(zip(HORIZONS, (charts.BLUE, charts.ORANGE, charts.GREEN), strict=True))
COMPONENT_COLOURS = terms.COMPONENT_COLOURS | {
    "land_wind": terms.COMPONENT_COLOURS["wind"],
    "offshore_wind": charts.BLUE,
}
