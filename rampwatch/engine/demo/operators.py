"""How each simulated area is run, and the calendar of 15-minute intervals that it is run on.

The figures in `simulated-operators.csv` and `simulated-optins.csv` are invented, not records, but for the opt-in days
of April to June 2025, which are those of DMM's report, Table 4.1.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from rampwatch.engine import reference
from rampwatch.engine.arrays import Bools, Days, Floats, Ints
from rampwatch.engine.clock import PACIFIC, trade_day_and_hour
from rampwatch.engine.demo import weather

HUB = "CISO"
"""The area that takes the other side of everyone's transfers, and has pump load and an hour-ahead market."""


@dataclass(frozen=True)
class Operator:
    area: str
    cover_up: float
    """Flexible capacity on an ordinary day, as a multiple of the hour's usual uncertainty."""
    cover_down: float
    fmm_conformed_pct: float
    rtd_conformed_pct: float
    conformance_lean: float
    """Above zero, the operator adds to the load forecast more often than it takes from it."""
    scale_mw: float
    """The area's usual uncertainty, which sets the size of its outages, transfers and conformance."""


@cache
def operators() -> dict[str, Operator]:
    published = reference.read_csv("published/dmm-2025-table-5-1.csv").set_index("area")
    scale_mw = (published["histogram_up_mw"] + published["histogram_down_mw"]) / 2
    rows = reference.read_csv("simulated-operators.csv").to_dict("records")
    return {row["area"]: Operator(**row, scale_mw=scale_mw[row["area"]]) for row in rows}


@cache
def calendar() -> tuple[Days, Ints]:
    """Trade day and hour ending of every 15-minute interval."""
    return trade_day_and_hour(weather.times()[::3], PACIFIC)


def opt_ins() -> pd.DataFrame:
    periods = reference.read_csv("simulated-optins.csv")
    return periods.assign(**{name: pd.to_datetime(periods[name]).dt.date for name in ("first_day", "last_day")})


def opted_in(area: str) -> Bools:
    days = calendar()[0]
    inside = np.zeros(len(days), dtype=bool)
    for period_area, first, last in opt_ins().itertuples(index=False):
        if period_area == area:
            inside |= (days >= np.datetime64(first)) & (days <= np.datetime64(last))
    return inside


def hourly_mean(values: Floats) -> Floats:
    """Each interval's value replaced by the mean of its hour."""
    return np.repeat(values.reshape(-1, 4).mean(1), 4)


def before_the_hour(values: Floats) -> Floats:
    """For each interval, the value in the last one before its hour. The first hour takes its own first."""
    return np.repeat(np.r_[values[0], values[3:-1:4]], 4)
