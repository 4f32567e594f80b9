"""What set the limits, and how much room they left above the base transfer."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.limits import class_shares, limited
from rampwatch.engine.exhibits.limits.limited import SIDE
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.methods.limits import ROUNDING_MW
from rampwatch.engine.results.view import View

_SOURCES = {
    "base_pct": ("Base transfer", charts.BLUE),
    "previous_pct": ("Previous 15-minute transfer", charts.ORANGE),
    "not_imposed_pct": ("Not imposed: at or above capacity", charts.GREY),
}
_SIZES = {
    "zero_pct": ("0 MW", "#888888"),
    "to_50_mw_pct": ("Up to 50 MW", "#C6DBEF"),
    "to_100_mw_pct": ("50 to 100 MW", "#9ECAE1"),
    "to_250_mw_pct": ("100 to 250 MW", "#6BAED6"),
    "to_500_mw_pct": ("250 to 500 MW", "#3182BD"),
    "over_500_mw_pct": ("Over 500 MW", "#08519C"),
}
_SIZE_TOPS_MW = (0, 50, 100, 250, 500, float("inf"))


def _quarter_hours(view: View) -> pd.DataFrame:
    rows = limited.ledger(view)
    return rows[rows["market"] == "fmm"]


def _source(view: View) -> pd.DataFrame:
    rows = _quarter_hours(view)
    return class_shares.shares(rows, {name: rows["limit_source"] == name.removesuffix("_pct") for name in _SOURCES})


def _source_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    title = f"Source of the {view[SIDE]} limit after {limited.failures(view)}"
    return class_shares.share_bars(rows, view, _SOURCES, title, "% of failed 15-minute intervals")


def _size(view: View) -> pd.DataFrame:
    rows = limited.imposed(view, _quarter_hours(view))
    size = rows["dynamic_limit_mw"]
    classes = {name: size <= top + ROUNDING_MW for name, top in zip(_SIZES, _SIZE_TOPS_MW, strict=True)}
    found = class_shares.shares(rows, classes)
    return found.assign(mean_dynamic_limit_mw=found["area"].map(size.groupby(rows["area"]).mean()))


def _size_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    title = f"Dynamic {view[SIDE]} limit, above the base transfer, after {limited.failures(view)}"
    return class_shares.share_bars(rows, view, _SIZES, title, "% of failed 15-minute intervals with a limit imposed")


SOURCE = limited.limit_exhibit(
    name="limit-source",
    title="Source of the transfer limit",
    method=f"{limited.RULE} Where the two transfers are equal, the base is the source.",
    key=("area", "direction"),
    values=("intervals", *_SOURCES, "unknown_intervals"),
    query=_source,
    figure=told_apart(_source_figure),
    reproduces=("2023-04: Figure 5.1", "2025-Q2: Figure 7.1"),
)

SIZE = limited.limit_exhibit(
    name="limit-size",
    title="Dynamic transfer limit",
    method=(
        f"{limited.RULE} The dynamic limit is the limit less the base transfer. Limits that were not imposed are "
        "left out. A band includes its upper edge."
    ),
    key=("area", "direction"),
    values=("intervals", *_SIZES, "mean_dynamic_limit_mw", "unknown_intervals"),
    query=_size,
    figure=_size_figure,
    reproduces=("2023-04: Figure 5.2", "2025-Q2: Figure 7.2"),
)
