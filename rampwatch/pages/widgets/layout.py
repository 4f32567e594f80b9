"""The order of a page: its finding, one row of choices, the main chart, and only then the detail."""

from collections.abc import Callable
from dataclasses import dataclass, field

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rampwatch.engine.exhibits.core.exhibit import Exhibit


@dataclass
class Layout:
    """What one run of a page has drawn, and what it has put off."""

    top: DeltaGenerator
    """For the finding, or for the offer of other data."""
    charts: int = 0
    room: int = 620
    """The height that a window of 900 pixels leaves for the main chart."""
    is_opening_tab: bool = True
    lacking: list[Exhibit] = field(default_factory=list)
    """The exhibits that the chosen data could not fill."""
    detail: list[Callable[[], object]] = field(default_factory=list)
    """Drawn after the main chart."""
    _row: tuple[DeltaGenerator, DeltaGenerator] | None = None

    def tabs(self) -> DeltaGenerator:
        return self._parts()[0]

    def choices(self) -> DeltaGenerator:
        """The row above the next chart."""
        return self._parts()[1]

    def end_row(self) -> None:
        self._row = None

    def draw_detail(self) -> None:
        while self.detail:
            self.detail.pop(0)()

    def _parts(self) -> tuple[DeltaGenerator, DeltaGenerator]:
        if not self._row:
            row = st.container(horizontal=True, horizontal_alignment="distribute", gap="xsmall")
            self._row = (
                row.container(width="content"),
                row.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content"),
            )
        return self._row


def start_page() -> None:
    st.session_state["layout"] = Layout(st.container(key="finding", gap="xsmall"))


def current() -> Layout:
    layout: Layout = st.session_state["layout"]
    return layout
