"""The buttons that save a chart, or all of a page's charts."""

import base64
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from rampwatch.engine.exhibits.core.answer import Answer
from rampwatch.engine.exhibits.core.archive import archive
from rampwatch.engine.exhibits.core.charts import WIDTH
from rampwatch.engine.exhibits.core.export import file_stem, to_csv
from rampwatch.engine.exhibits.core.sizes import SIZES, fit

_OPTIONS = {name: size.label for name, size in SIZES.items()} | {"screen": "As on screen"}
_SIZE = (
    '<select aria-label="Size of saved images" title="Page and slide images are light, whatever the theme">'
    + "".join(f'<option value="{name}">{label}</option>' for name, label in _OPTIONS.items())
    + "</select>"
)
_ARROW = '<svg viewBox="0 0 16 16" aria-hidden="true"><path d="M8 2v8M4.5 6.5 8 10l3.5-3.5M3 13.5h10"/></svg>'
_STATUS = '<span role="status"></span>'
_ONE = "".join(f'<button data-format="{kind.lower()}">Download {kind}</button>' for kind in ("PNG", "SVG"))
_ALL = f'<button data-all title="Every chart on this page, with its data, as a zip file">{_ARROW}Download all</button>'
_LOOK: dict[str, Any] = {
    "css": """
        div { display: flex; flex-wrap: wrap; align-items: center; gap: 0 1rem; font-size: 14px; white-space: nowrap; }
        button, select { font: inherit; color: inherit; background: none; border: 0; padding: 0; cursor: pointer; }
        button { display: flex; align-items: center; gap: .35rem; height: 2.5rem; }
        button:hover, select:hover { color: var(--st-primary-color); }
        button[data-all] { height: 2.25rem; padding: 0 .75rem; border: 1px solid var(--st-border-color);
            border-radius: var(--st-button-radius); }
        select { height: 2rem; field-sizing: content; }
        option { color: var(--st-text-color); background: var(--st-background-color); }
        svg { width: 15px; fill: none; stroke: currentColor; stroke-width: 1.5; stroke-linecap: round; }
        span:empty { position: absolute; }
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

    @cached_property
    def for_browser(self) -> dict[str, Any]:
        fits = {name: fit(self.figure, size)._asdict() for name, size in SIZES.items()}
        return {"container": self.key, "filename": file_stem(self.found), "width": WIDTH, "fits": fits}


def start_page() -> None:
    st.session_state["drawn"], st.session_state["undrawn"] = [], []


def include(found: Answer) -> None:
    """For figures that a page shows without a chart: "Download all" has their rows too."""
    st.session_state["undrawn"].append(found)


def chart_buttons(chart: Drawn) -> None:
    """Drawn in the row under a chart."""
    st.session_state["drawn"].append(chart)
    buttons = st.components.v2.component("export", html=f"<div>{_SIZE}{_ONE}{_STATUS}</div>", **_LOOK)
    buttons(data={"charts": [chart.for_browser]}, key=f"export-{chart.key}", width="content")
    st.download_button(
        "Download CSV",
        lambda: to_csv(chart.found.rows),
        f"{file_stem(chart.found)}.csv",
        "text/csv",
        f"csv-{chart.key}",
        on_click="ignore",
        type="tertiary",
    )


def end_page(title: str) -> None:
    """Called beside the page's title, once all its charts are drawn."""
    drawn, undrawn = st.session_state.pop("drawn"), st.session_state.pop("undrawn")
    if drawn:
        _download_all(title, drawn, undrawn)


@st.fragment
def _download_all(title: str, drawn: Sequence[Drawn], undrawn: Sequence[Answer]) -> None:
    """The browser draws the images and sends them here, to be packed with the rows."""
    data: dict[str, Any] = {"charts": [chart.for_browser for chart in drawn]}
    images: Mapping[str, str] | None = st.session_state.get("export-all", {}).get("images")
    if images:
        charts = [(c.found, base64.b64decode(images[c.key]) if c.key in images else None) for c in drawn]
        content = archive(title, [*charts, *((found, None) for found in undrawn)])
        name = re.sub(r"\W+", "-", f"rampwatch {title} {drawn[0].found.view.data.source}".lower())
        data["archive"] = {"filename": f"{name}.zip", "content": base64.b64encode(content).decode()}
    button = st.components.v2.component("export-all", html=f"<div>{_STATUS}{_ALL}</div>", **_LOOK)
    button(data=data, key="export-all", width="content", on_images_change=lambda: None)
