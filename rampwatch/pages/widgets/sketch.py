"""A small chart of an upload's first series beside what is stored, where a wrong unit, clock or sign shows."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from rampwatch.engine.areas import area_name
from rampwatch.engine.clock import clock_name, wall_clock
from rampwatch.engine.exhibits.core.charts import safe
from rampwatch.engine.sources.cells import units
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.snapshot import Snapshot

_LINES = {"stored": ("Stored", "#8A8A8A"), "new": ("In this file", "#0072B2")}
_FEW_POINTS = 50


def draw_sketch(table: Table, sketch: pd.DataFrame, data: Snapshot) -> None:
    entity, column = sketch.attrs["entity"], sketch.attrs["column"]
    has_times = table.key[1].kind == "time"
    zone = data.proper_zone(entity) if has_times else "UTC"
    figure = go.Figure()
    for which, (name, colour) in _LINES.items():
        if len(values := sketch[which].dropna()):
            mode = "lines+markers" if len(values) <= _FEW_POINTS else "lines"
            figure.add_scatter(x=wall_clock(values.index, zone), y=values, name=name, mode=mode, line_color=colour)
    figure.update_layout(
        title={"text": safe(", ".join([area_name(entity), *sketch.attrs["labels"], column])), "font_size": 14},
        xaxis_title_text=f"Interval start, {clock_name(zone)} time" if has_times else "Day",
        yaxis_title_text=units.ours(column),
        showlegend=True,
        margin={"t": 36, "b": 0},
    )
    st.plotly_chart(figure, height=240, key=f"sketch-{table.name}", config={"displayModeBar": False})
