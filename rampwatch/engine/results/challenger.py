"""The challenger's uncertainty requirement for each 15-minute interval."""

import numpy as np
import pandas as pd

from rampwatch.engine.methods.challenger import MONTHS_BEFORE, challenger
from rampwatch.engine.methods.challenger_features import wild_readings
from rampwatch.engine.months import in_months, month_range, shift
from rampwatch.engine.results.reported import first_days
from rampwatch.engine.results.series import month_column
from rampwatch.engine.results.uncertainty import STAND_IN, TARGET, TRAINING, read_forecasts
from rampwatch.engine.results.view import Result, View
from rampwatch.engine.store.tables.net_load import FORECASTS

SETTINGS = (TARGET, STAND_IN)


def months_read(view: View) -> list[str]:
    """A month is calibrated on the months before it, and each of those has a model trained on a year."""
    return sorted({read for month in view.months for read in month_range(shift(month, -MONTHS_BEFORE), month)})


def _inputs(view: View) -> object:
    months = months_read(view)
    return view.data.fingerprint(FORECASTS, view.areas, months), first_days(view.data, FORECASTS, view.area, months)


def _compute(view: View) -> pd.DataFrame:
    # The challenger learns from the current forecast's own errors, whatever mosaic is trained on.
    forecasts = read_forecasts(view.narrow(training=TRAINING.default), months_read(view))
    band = challenger(forecasts.intervals, forecasts.from_rse, view.months, view[TARGET])
    rows = np.flatnonzero(forecasts.has_current & in_months(forecasts.intervals.day, view.months))
    return pd.DataFrame(
        {
            "area": pd.array([view.area] * len(rows), dtype="str"),
            "interval_start": forecasts.starts[rows],
            "month": month_column(forecasts.intervals.day[rows]),
            **{name: values[rows] for name, values in band._asdict().items()},
            "wild": wild_readings(forecasts.intervals)[rows],
        }
    )


CHALLENGER = Result(
    "challenger",
    "Computing the challenger's requirements",
    _inputs,
    _compute,
    SETTINGS,
    covers=(FORECASTS,),
    types={"interval_start": "TIMESTAMPTZ", "up_mw": "DOUBLE", "down_mw": "DOUBLE"},
)
"""A row per interval with a current forecast: area, interval_start, month, up_mw, down_mw, calibrated and wild.

The requirements are NULL in a month with too little history before it.
"""
