"""The opening that the pages on zonal forecasts share."""

from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.zonal import one_sided
from rampwatch.engine.results.reserves.zone_history import history
from rampwatch.engine.results.view import View
from rampwatch.pages.widgets.controls import one_area
from rampwatch.pages.widgets.show import compute, metrics, show
from rampwatch.pages.widgets.text import plain


def opening(view: View, *exhibits: Exhibit) -> View:
    """Choose one area, and show these exhibits' findings in one row with any warning of a one-sided error."""
    view = one_area(view)
    try:
        metrics([metric for exhibit in exhibits for metric in compute(exhibit, view).metrics()])
    except RampwatchError:
        return view  # The charts say why.
    for warning in _warnings(view):
        st.warning(plain(warning), icon=":material/warning:")
    return view


def show_below_opening(exhibit: Exhibit, view: View) -> None:
    """`show`, without repeating under the chart what `opening` has warned of."""

    def figure(rows: pd.DataFrame, answered: View) -> go.Figure:
        warned = _warnings(answered)
        answered.notes[:] = [note for note in answered.notes if note not in warned]
        return exhibit.figure(rows, answered)

    show(replace(exhibit, figure=figure), view)


def _warnings(view: View) -> list[str]:
    return [warning for area in view.areas for warning in one_sided(view, history(view, area))]
