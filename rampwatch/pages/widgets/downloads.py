"""The buttons that save a chart, or all of a page's charts."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from rampwatch.engine.exhibits.core.answer import Answer
from rampwatch.engine.exhibits.core.charts import WIDTH
from rampwatch.engine.exhibits.core.export import file_stem, to_csv

_BUTTONS: dict[str, Any] = {
    "html": '<button data-format="png">Download PNG</button><button data-format="svg">Download SVG</button>',
    "css": """
        button { font: inherit; font-size: 14px; color: inherit; background: none; cursor: pointer; height: 2.5rem;
            padding: 0 .75rem; border: 1px solid var(--st-border-color); border-radius: var(--st-button-radius); }
        button + button { margin-left: 1rem; }
        button:hover { background: var(--st-secondary-background-color); }
    """,
    "js": Path(__file__).with_name("export.js").read_text(encoding="utf-8"),
}


@dataclass(frozen=True)
class Drawn:
    """A chart on the page."""

    found: Answer
    figure: go.Figure
    """In the viewer's theme."""
    key: str
    """Of the container that holds it."""


def start_page() -> None:
    st.session_state["drawn"] = []


def chart_buttons(chart: Drawn) -> None:
    """Drawn in the row under a chart."""
    st.session_state["drawn"].append(chart)
    filename = file_stem(chart.found)
    image = {"container": chart.key, "filename": filename, "width": WIDTH, "height": chart.figure.layout.height}
    st.components.v2.component("export", **_BUTTONS)(data=image, key=f"export-{chart.key}", width="content")
    st.download_button(
        "Download CSV",
        lambda: to_csv(chart.found.rows),
        f"{filename}.csv",
        "text/csv",
        f"csv-{chart.key}",
        on_click="ignore",
    )


def end_page(title: str) -> None:
    """Called beside the page's title, once all its charts are drawn."""
    del st.session_state["drawn"]  # Their rows may be large.
