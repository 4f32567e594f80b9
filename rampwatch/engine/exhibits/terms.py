"""The one name and the one colour that each test, component, market and method has on every page."""

from rampwatch.engine import reference
from rampwatch.engine.exhibits.core import charts

TEST_COLOURS = {
    "flexibility": charts.BLUE,
    "capacity": charts.ORANGE,
    "balancing": charts.GREEN,
    "feasibility": charts.PURPLE,
}
DIRECTION_NAMES = {"up": "upward", "down": "downward"}

COMPONENT_COLOURS = {"load": charts.PURPLE, "solar": charts.YELLOW, "wind": charts.SKY, "net_load": charts.GREEN}
MARKET_NAMES = {"fmm": "15-minute", "rtd": "5-minute", "hasp": "hour-ahead"}
MARKET_COLOURS = {"hasp": charts.ORANGE, "fmm": charts.BLUE, "rtd": charts.GREEN}

METHOD_NAMES = {
    "histogram": "Histogram",
    "mosaic": "Mosaic",
    "market": "Market's own",
    "challenger": "Challenger (ours)",
    "nyiso": "NYISO's formula",
}
METHOD_COLOURS = {
    "histogram": charts.GREEN,
    "mosaic": charts.BLUE,
    "market": charts.PURPLE,
    "challenger": charts.ORANGE,
    "nyiso": charts.SKY,
}

HOUR_ENDING = "Hour ending (market clock)"
INTERVAL_START = "Interval start (market clock)"


def report_name(key: str) -> str:
    """Such as "April 2023 report", for a label on a chart whose source line names the publisher."""
    return reference.read_toml("reports.toml")[key]["short"].partition(", ")[2]
