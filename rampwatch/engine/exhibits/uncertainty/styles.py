"""How requirements are drawn and written."""

from typing import NamedTuple

from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.terms import METHOD_COLOURS, METHOD_NAMES


class Band(NamedTuple):
    """How a requirement's line is named and drawn."""

    name: str
    colour: str
    dash: str | None = None


BAND_STYLES = {
    "histogram": Band(METHOD_NAMES["histogram"], METHOD_COLOURS["histogram"]),
    "mosaic": Band(METHOD_NAMES["mosaic"], METHOD_COLOURS["mosaic"]),
    "histogram_threshold": Band("Histogram threshold", charts.RED, "dash"),
    "seasonal_threshold": Band("Seasonal threshold", charts.ORANGE, "dot"),
}
SIGNS = (("up", 1), ("down", -1))
MIRRORED_AXIS = "MW (downward below 0)"


def mw(value: float) -> str:
    """For a headline. A small area's requirements differ by less than a megawatt."""
    return f"{round(value, 1):zg} MW" if abs(value) < 100 else f"{value:,.0f} MW"
