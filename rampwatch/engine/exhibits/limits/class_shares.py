"""Each area's limited intervals, divided into classes and drawn as a stacked bar."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.layouts import say_left_out
from rampwatch.engine.results.view import View

SHARE_AXIS = {"range": [0, 122], "tickvals": list(range(0, 101, 20))}

Classes = Mapping[str, tuple[str, str]]
"""From a column to its label and colour."""


def shares(rows: pd.DataFrame, classes: Mapping[str, pd.Series], keys: Sequence[str] = ()) -> pd.DataFrame:
    """By area, the percentage of rows in each class. A row takes the first that fits; with none it is unknown."""
    place = np.select(list(classes.values()), range(len(classes)), -1)
    known = place >= 0
    flags = {name: np.where(known, 100.0 * (place == index), np.nan) for index, name in enumerate(classes)}
    keys = ["area", "direction", *keys]
    grouped = rows[keys].assign(**flags, intervals=known, unknown_intervals=~known).groupby(keys, as_index=False)
    return grouped.agg(dict.fromkeys(classes, "mean") | {"intervals": "sum", "unknown_intervals": "sum"})


def share_bars(rows: pd.DataFrame, view: View, classes: Classes, title: str, x: str) -> go.Figure:
    """A stacked bar for each area, with its number of intervals beside it."""
    figure = charts.by_area(rows["area"], x=x, row_height=26, barmode="stack", title_text=title)
    for column, (label, colour) in classes.items():
        figure.add_trace(share_bar(rows, column, label, colour))
    figure.add_trace(interval_counts(rows))
    explain(figure, rows, view)
    return figure.update_layout(xaxis=SHARE_AXIS, height=figure.layout.height + (20 if len(classes) > 4 else 0))


def explain(figure: go.Figure, rows: pd.DataFrame, view: View) -> None:
    charts.remark(figure, "n is the number of intervals.")
    say_left_out(figure, rows, view, "with no such interval")


def share_bar(rows: pd.DataFrame, column: str, label: str, colour: str) -> go.Bar:
    counts = rows.assign(count=rows[column] * rows["intervals"] / 100)
    hover = f"%{{y}}<br>{label}: %{{x:.1f}}% (%{{customdata[1]:,.0f}} intervals)<extra></extra>"
    bar = forms.area_bars(counts, column, label, colour, hover, ["area", "count"])
    return forms.labelled(bar, [f"{value:.0f}" if value >= 6 else "" for value in rows[column]])


def interval_counts(rows: pd.DataFrame) -> go.Scatter:
    text = [
        f"n = {known:,}" + (f" (+{unknown:,} unknown)" if unknown else "")
        for known, unknown in zip(rows["intervals"], rows["unknown_intervals"], strict=True)
    ]
    return forms.labels([101] * len(rows), charts.area_labels(rows["area"]), text, cliponaxis=False)
