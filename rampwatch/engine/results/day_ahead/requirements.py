"""Day-ahead requirements and realised errors for each hour, of an area and of a group that pools its errors."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Bools
from rampwatch.engine.methods import day_ahead
from rampwatch.engine.methods.day_ahead import Hours
from rampwatch.engine.methods.day_ahead_challenger import challenger
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.months import shift
from rampwatch.engine.results.day_ahead.hours import NAMES, Record, months_read, read_records
from rampwatch.engine.results.screened import SCREENING_SETTINGS, zone_fingerprint
from rampwatch.engine.results.series import day_column, month_column
from rampwatch.engine.results.uncertainty import TARGET
from rampwatch.engine.results.view import Result, View
from rampwatch.engine.settings import Setting
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS
from rampwatch.engine.threads import in_threads

METHODS = ("histogram", "mosaic", "challenger", "nyiso")
SETTINGS = (TARGET, *SCREENING_SETTINGS)

_GROUP = Setting("group", "Group", "[]", "The areas that pool their errors.", json.loads)
_BAND_TYPES = {"interval_start": "TIMESTAMPTZ", "error_mw": "DOUBLE"} | {
    f"{method}_{direction}_mw": "DOUBLE" for method in METHODS for direction in DIRECTIONS
}


def _bands(reported: Hours, screened: Hours, wanted: Bools, target_pct: float) -> dict[str, Any]:
    has_forecast, set_aside = reported.has_forecast, np.isfinite(reported.error_mw) & np.isnan(screened.error_mw)
    fitted = day_ahead.histogram_and_mosaic(screened, wanted, target_pct)
    bands = {method: [fitted[f"{method}_{d}_mw"].to_numpy() for d in DIRECTIONS] for method in METHODS[:2]}
    bands["challenger"] = list(challenger(reported, target_pct, set_aside)[:, wanted])
    bands["nyiso"] = list(day_ahead.nyiso(screened, wanted, target_pct)[:, wanted])
    return {
        "month": month_column(reported.day[wanted]),
        "error_mw": screened.error_mw[wanted],
        **{name: fitted[name].array for name in ("sample_days", "full_sample_days", "limit_up", "limit_down")},
        **{
            f"{method}_{direction}_mw": np.where(has_forecast[wanted], mw, np.nan)
            for method, band in bands.items()
            for direction, mw in zip(DIRECTIONS, band, strict=True)
        },
    }


def _names(masks: Bools, names: Sequence[str]) -> pd.api.extensions.ExtensionArray:
    """For each hour, the names whose mask holds; missing where none does."""
    texts = [", ".join(n for bit, n in enumerate(names) if code >> bit & 1) or None for code in range(1 << len(names))]
    return pd.array(texts, dtype="str").take((1 << np.arange(len(names))) @ masks)


def _area_rows(view: View, record: Record) -> pd.DataFrame:
    hours = record.reported
    wanted = record.asked & record.listed.any(axis=0)
    lacking = np.isnan([hours.forecast_mw, hours.actual_mw]) & record.counted
    lacks = [f"{name} {half}" for half in ("forecast", "actual") for name in NAMES]
    return pd.DataFrame(
        {
            "area": pd.array([view.area] * wanted.sum(), dtype="str"),
            "interval_start": record.starts[wanted],
            "trade_day": day_column(hours.day[wanted]),
            "hour_ending": hours.hour_ending[wanted],
            "forecast_mw": hours.net_forecast_mw[wanted],
            "load_mw": np.where(record.counted[0], hours.actual_mw[0], np.nan)[wanted],
            "set_aside": record.set_aside[wanted],
            "lacks": _names(lacking.reshape(len(lacks), -1)[:, wanted], lacks),
            "unpaired": _names((record.listed & ~record.counted)[:, wanted], NAMES),
            "enters": pd.array([record.entries.get(at) for at in np.flatnonzero(wanted).tolist()], dtype="str"),
            **_bands(hours, record.screened, wanted, view[TARGET]),
        }
    )


REQUIREMENTS = Result(
    "day-ahead",
    "Computing day-ahead requirements",
    lambda view: zone_fingerprint(view, view.area, months_read(view.months)),
    lambda view: pd.concat(_area_rows(view, record) for record in read_records(view, view.area, view.zone())),
    SETTINGS,
    covers=(ZONE_FORECASTS,),
    types=_BAND_TYPES
    | {"trade_day": "DATE", "set_aside": "BOOLEAN"}
    | dict.fromkeys(("hour_ending", "sample_days", "full_sample_days"), "BIGINT")
    | dict.fromkeys(("forecast_mw", "load_mw"), "DOUBLE")
    | dict.fromkeys(("limit_up", "limit_down", "lacks", "unpaired", "enters"), "VARCHAR"),
)
"""A row for each hour with a day-ahead forecast or actual.

`forecast_mw` and `error_mw` are of net load, and `load_mw` is the actual load. The error is missing where the hour is
`set_aside` or `lacks` something. `unpaired` names the components that do not count yet, and `enters` new ones.
"""


def group_clock(view: View, areas: Sequence[str]) -> str:
    """The clock of most of the members."""
    return Counter(view.zone(area) for area in sorted(areas)).most_common(1)[0][0]


def _pooled_rows(view: View) -> Iterator[pd.DataFrame]:
    clock = group_clock(view, view[_GROUP])
    for members in zip(*in_threads(lambda area: read_records(view, area, clock), view[_GROUP]), strict=True):
        reported = day_ahead.pool([member.reported for member in members])
        screened = day_ahead.pool([member.screened for member in members])
        starts, asked = members[0].starts, members[0].asked
        yield pd.DataFrame({"interval_start": starts[asked], **_bands(reported, screened, asked, view[TARGET])})


def _pooled_inputs(view: View) -> object:
    months = [*months_read(view.months), shift(view.month, 1)]
    return [(zone_fingerprint(view, area, months), view.zone(area)) for area in view[_GROUP]]


_POOLED = Result(
    "day-ahead-pooled",
    "Computing the group's day-ahead requirements",
    _pooled_inputs,
    lambda view: pd.concat(_pooled_rows(view)),
    (*SETTINGS, _GROUP),
    by_area=False,
    types=_BAND_TYPES,
)


def pooled(view: View) -> pd.DataFrame:
    """The requirements of the view's areas as one, for every hour of its months on the group's clock."""
    return view.narrow(group=json.dumps(sorted(view.areas))).sql("FROM pooled", pooled=_POOLED)
