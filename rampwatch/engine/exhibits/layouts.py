"""Axes and panels that several topics draw alike."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name, areas_label
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.terms import HOUR_ENDING
from rampwatch.engine.months import first_day, month_label, month_range, shift
from rampwatch.engine.results.view import View

DATE_AXIS = {"type": "date"}
THOUSANDS = {"tickformat": ",~f"}
FROM_ZERO = {"rangemode": "tozero"}


def titles_by_area(places: Iterable[tuple[str, str]]) -> list[str]:
    """From pairs of area and subject. The area is named only where there are several."""
    pairs = list(places)
    several = len({area for area, _ in pairs}) > 1
    return [f"{area_name(area)}: {subject}" if several else subject for area, subject in pairs]


def hour_panels(rows: pd.DataFrame, y: str) -> tuple[go.Figure, Iterator[tuple[charts.Panel, pd.DataFrame]]]:
    """A panel by hour of day for each area."""
    axis = charts.hour_axis(1 if rows["area"].nunique() == 1 else 4)
    return charts.area_panels(rows, x=HOUR_ENDING, y=y, xaxis=axis)


def time_panels(
    rows: pd.DataFrame, x: str, y: str, **yaxis: Any
) -> tuple[go.Figure, Iterator[tuple[charts.Panel, pd.DataFrame]]]:
    """A panel over time for each area, one above the other."""
    return charts.area_panels(rows, x=x, y=y, columns=1, height=300, xaxis=DATE_AXIS, yaxis=THOUSANDS | yaxis)


def every_hour(rows: pd.DataFrame) -> pd.DataFrame:
    """Indexed by hour ending, so that a line breaks at an hour without data."""
    return rows.set_index("hour_ending").reindex(range(1, 25))


def say_left_out(figure: go.Figure, drawn: pd.DataFrame, view: View, reason: str) -> go.Figure:
    """Account for the areas that the heading counts and the chart does not show."""
    absent = set(view.areas) - set(drawn["area"])
    return charts.remark(figure, f"Not shown, {reason}: {areas_label(absent)}.") if absent else figure


def say_own_scales(figure: go.Figure) -> go.Figure:
    """Warn that the panels' scales differ, where a reader might compare them by eye."""
    return charts.remark(figure, "Each panel has its own scale.") if "yaxis2" in figure.layout else figure


def count_axis(largest: float) -> dict[str, Any]:
    """From zero, with room for a label and no tick between two whole numbers."""
    return {"range": [0, 1.1 * max(largest, 1)], "dtick": 1 if largest < 10 else None}


def month_axis(months: Iterable[str], most_ticks: int) -> dict[str, Any]:
    """A place for every month from the first to the last, with as many level labels as fit."""
    ordered = sorted(months)
    labels = [month_label(month) for month in month_range(ordered[0], ordered[-1])]
    return {
        "type": "category",
        "categoryarray": labels,
        "range": [-0.5, len(labels) - 0.5],
        "dtick": -(-len(labels) // most_ticks),
        "tickangle": 0,
    }


def date_axis(months: Sequence[str]) -> dict[str, Any]:
    """From the start of the first month to the end of the last."""
    return {"type": "date", "range": [first_day(min(months)), first_day(shift(max(months), 1))]}


def target_line(target_pct: float) -> dict[str, Any]:
    """The look of a coverage target, for a trace or a line across the chart."""
    return {"name": f"{target_pct:g}% target", "line": {"color": charts.RED, "dash": "dash", "width": 1.5}}
