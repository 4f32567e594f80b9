"""How requirements are drawn and written."""

from typing import Any

from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.terms import METHOD_COLOURS

BAND_STYLES: dict[str, tuple[str, dict[str, Any]]] = {
    "histogram": ("Histogram", {"color": METHOD_COLOURS["histogram"]}),
    "mosaic": ("Mosaic", {"color": METHOD_COLOURS["mosaic"]}),
    "histogram_threshold": ("Histogram threshold", {"color": charts.RED, "dash": "dash"}),
    "seasonal_threshold": ("Seasonal threshold", {"color": charts.ORANGE, "dash": "dot"}),
}
SIGNS = (("up", 1), ("down", -1))
MIRRORED_AXIS = "MW (downward below 0)"


def mw(value: float) -> str:
    """For a headline. A small area's requirements differ by less than a megawatt."""
    return f"{round(value, 1):g} MW" if value < 100 else f"{value:,.0f} MW"
