"""Which interval a row of an OASIS report is for. A GMT column decides wherever there is one."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rampwatch.engine.clock import PACIFIC
from rampwatch.engine.sources.cells import values
from rampwatch.engine.sources.oasis_reports import Declaration
from rampwatch.engine.sources.readers.named_columns import utc_times

_MINUTES = {"rtd": 5, "actual": 60}
_REPEATED_HOUR = 25
"""OASIS's label for the second pass of hour ending 2 in autumn."""


def placed(rows: pd.DataFrame, text: Mapping[str, pd.Series], report: Declaration, file: str) -> pd.DataFrame:
    """With `interval_start`. Where the report `repeats`, a longer row becomes one for each of its intervals."""
    markets = rows["market"] if "market" in rows else pd.Series("", rows.index)
    length = pd.to_timedelta(markets.map(_MINUTES).fillna(report.minutes).astype(int), unit="min")
    stamps = {role: utc_times(text[role], file) for role in ("interval_start", "interval_end") if role in text}
    if not stamps:
        return rows.assign(interval_start=_from_hour_ending(text["trade_day"], text["hour_ending"], file))
    starts = stamps["interval_start"] if "interval_start" in stamps else stamps["interval_end"] - length
    if "quarter" in rows:
        stamped = text[next(iter(stamps))]
        return rows.assign(interval_start=_of_quarter(starts, rows["quarter"].astype(int), stamped, file))
    rows = rows.assign(interval_start=starts)
    if len(stamps) == 1:
        return rows
    counts = (stamps["interval_end"] - starts) / length
    is_odd = ~counts.isin(range(1, 101)) if report.repeats else counts != 1
    if is_odd.any():
        minutes = length[is_odd].iloc[0].seconds // 60
        cause = f"is not {minutes} minutes after the interval's start, as in {report.name}; download that report"
        values.refuse(is_odd, text["interval_end"], file, cause)
    places = np.repeat(np.arange(len(rows)), counts.astype(int))
    steps = np.arange(len(places)) - np.searchsorted(places, places)
    return rows.iloc[places].assign(interval_start=starts.array[places] + length.array[places] * steps)


def _of_quarter(starts: pd.Series, quarter: pd.Series, text: pd.Series, file: str) -> pd.Series:
    """Each numbered quarter-hour's start. The file's time stamp may be the interval's own or its hour's."""
    hour = starts.dt.floor("h")
    own = hour + pd.to_timedelta(15 * (quarter - 1), unit="min")
    of_hour = hour if "END" not in str(text.name).upper() else hour + pd.Timedelta(minutes=45)
    values.refuse((starts != own) & (starts != of_hour), text, file, "fits neither its row's interval nor its hour")
    return own


def _from_hour_ending(day: pd.Series, hour: pd.Series, file: str) -> pd.Series:
    number = values.integers(hour, file)
    values.refuse(~number.between(1, _REPEATED_HOUR), hour, file, "is not an hour ending from 1 to 25")
    is_second = (number == _REPEATED_HOUR).to_numpy()
    walls = pd.DatetimeIndex(values.dates(day, file) + pd.to_timedelta(number.mask(is_second, 2) - 1, unit="h"))
    first, second = (walls.tz_localize(PACIFIC, np.full(len(walls), dst), "NaT") for dst in (True, False))
    values.refuse(first.isna() | (is_second & (first == second)), hour, file, "is not an hour of that trade day")
    return pd.Series(first.where(~is_second, second).tz_convert("UTC"), day.index)
