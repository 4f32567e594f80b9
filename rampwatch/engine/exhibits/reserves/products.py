"""The reserve products, the forecast horizon that sets each, and their colours."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits import forms, terms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.results.reserves.zone_history import HORIZON_NAMES, HORIZONS
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice

HORIZON = choice("reserve_horizon", "Forecast horizon", HORIZON_NAMES, "How far ahead the forecast was.", selects=True)
PRODUCTS = dict(zip(HORIZONS, ("Day-ahead 30-minute", "Real-time 30-minute", "Real-time 10-minute"), strict=True))
"""The reserve product that each horizon's errors set."""
_HORIZON_COLOURS = dict(zip(HORIZONS, (charts.BLUE, charts.ORANGE, charts.GREEN), strict=True))
COMPONENT_COLOURS = terms.COMPONENT_COLOURS | {
    "land_wind": terms.COMPONENT_COLOURS["wind"],
    "offshore_wind": charts.BLUE,
}


def horizon(view: View) -> int:
    """The chosen horizon's place in a history's arrays."""
    return HORIZONS.index(view[HORIZON])


def horizon_name(view: View) -> str:
    return HORIZON_NAMES[view[HORIZON]].lower()


def lines(by_horizon: pd.DataFrame, hover: str, **options: Any) -> list[go.Scatter]:
    """A line for each product that has a column, over the index."""
    return [
        forms.line(by_horizon.index, by_horizon[name], PRODUCTS[name], colour, hover, **options)
        for name, colour in _HORIZON_COLOURS.items()
        if name in by_horizon
    ]
