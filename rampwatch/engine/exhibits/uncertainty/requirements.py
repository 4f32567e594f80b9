"""Requirements interval by interval."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.uncertainty import figures, interval_rows, styles
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.net_load import FORECASTS

_VALUES = (
    *(f"{name}_{direction}_mw" for name in (*styles.BAND_STYLES, "regression") for direction in ("up", "down")),
    *("limit_up", "limit_down", "error_min_mw", "error_max_mw"),
    *("rules", "current_forecast", "sample_days", "full_sample_days"),
)


def _query(view: View) -> pd.DataFrame:
    return interval_rows.query(
        view,
        """
        SELECT *, least(error_1_mw, error_2_mw, error_3_mw) AS error_min_mw,
            greatest(error_1_mw, error_2_mw, error_3_mw) AS error_max_mw,
            if(from_rse, 'rse', 'fmm_advisory') AS current_forecast
        FROM intervals
        """,
    )


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    bands = {f"{name}_": style for name, style in styles.BAND_STYLES.items()}
    return figures.over_time(rows, view, bands, 15, "Realised 5-minute errors")


REQUIREMENTS = Exhibit(
    name="uncertainty-requirements",
    title="Uncertainty requirements and realised errors over time",
    method="The histogram is the 2.5th and 97.5th percentile of past net load errors (5-minute less advisory "
    "15-minute forecast) for that area and hour: upward of each interval's largest error, downward of its smallest. "
    "Mosaic regresses those extremes on the load, solar and wind "
    "forecasts, and is capped by two thresholds and floored at 0.1 MW. Realised errors are the three 5-minute "
    "values less the current forecast. Drag across the chart to zoom to single intervals.",
    key=("area", "interval_start"),
    values=_VALUES,
    needs=(FORECASTS,),
    query=_query,
    figure=told_apart(_figure),
    settings=interval_rows.SETTINGS,
    reproduces=("2023-04: Equations 1 to 5 of section 4", "2025-Q2: Appendix B"),
)
