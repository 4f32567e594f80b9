"""Axes and panels that several topics draw alike."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.terms import HOUR_ENDING
from rampwatch.engine.months import first_day, shift


def hour_panels(rows: pd.DataFrame, y: str) -> tuple[go.Figure, Iterator[tuple[charts.Panel, pd.DataFrame]]]:
    """A panel by hour of day for each area."""
    axis = charts.hour_axis(1 if rows["area"].nunique() == 1 else 4)
    return charts.area_panels(rows, x=HOUR_ENDING, y=y, xaxis=axis)


def every_hour(rows: pd.DataFrame) -> pd.DataFrame:
    """Indexed by hour ending, so that a line breaks at an hour without data."""
    return rows.set_index("hour_ending").reindex(range(1, 25))


def date_axis(months: Sequence[str]) -> dict[str, Any]:
    """From the start of the first month to the end of the last."""
    return {"type": "date", "range": [first_day(min(months)), first_day(shift(max(months), 1))]}
