"""Day-ahead requirements hour by hour, against the errors that they were meant to cover."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Draw
from rampwatch.engine.exhibits.day_ahead import hours
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.uncertainty import figures
from rampwatch.engine.methods.day_ahead import SAMPLE_DAYS
from rampwatch.engine.methods.day_ahead_challenger import CALIBRATION_DAYS
from rampwatch.engine.results.view import View

_COLUMNS = (
    *(f"{method}_{way}_mw" for method in ("histogram", "mosaic", "nyiso", "market") for way in ("up", "down")),
    *("forecast_mw", "error_mw", "set_aside", "limit_up", "limit_down", "sample_days"),
)


def _query(view: View, columns: Sequence[str], *methods: str) -> pd.DataFrame:
    hours.note_requirements(view, *methods)
    return hours.query(
        view, f"SELECT area, interval_start, {', '.join(columns)} FROM hours WHERE forecast_mw IS NOT NULL"
    )


def _figure(remark: str, **prefixes: str) -> Draw:
    def draw(rows: pd.DataFrame, view: View) -> go.Figure:
        drawn = {p: figures.band_style(method) for method, p in prefixes.items() if rows[f"{p}up_mw"].notna().any()}
        rows = rows.assign(error_min_mw=rows["error_mw"], error_max_mw=rows["error_mw"])
        return charts.remark(figures.over_time(rows, view, drawn, 60, "Day-ahead error"), remark)

    return draw


REQUIREMENTS = hours.exhibit(
    name="day-ahead-requirements",
    title="Day-ahead requirements and realised errors",
    method=f"{hours.ERROR} The sample is that hour's errors on the {SAMPLE_DAYS} trade days that end two days before. "
    "The histogram is its 2.5th and 97.5th percentile. Mosaic regresses those on the forecasts, as in real time, and "
    f"is capped by the 1st and 99th percentile. Both are floored at 0.1 MW. {hours.ASSUMED} Drag across the chart "
    "to zoom.",
    key=("area", "interval_start"),
    values=_COLUMNS,
    query=lambda view: _query(view, _COLUMNS, "histogram"),
    figure=told_apart(_figure(hours.ASSUMED, market="market_", histogram="histogram_", mosaic="mosaic_")),
)

CHALLENGER = hours.exhibit(
    name="day-ahead-challenger",
    title="Day-ahead challenger and realised errors",
    method="The challenger is rampwatch's own method, not a market rule. It centres its band on the recent bias and "
    "sizes it by the recent spread, and corrects both by regressions on the latest errors, the change in the "
    f"forecast and the day of the week. Its width would have met the target over the last {CALIBRATION_DAYS} days, "
    "and grows after weeks with too many misses. It "
    "knows errors only up to the end of the second trade day before. Each direction is floored at 0.1 MW.",
    key=("area", "interval_start"),
    values=("up_mw", "down_mw", "error_mw"),
    query=lambda view: _query(
        view, ("challenger_up_mw AS up_mw", "challenger_down_mw AS down_mw", "error_mw"), "challenger"
    ),
    figure=_figure("The challenger is rampwatch's own method, not a market rule.", challenger=""),
)
