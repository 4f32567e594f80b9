"""A view's day-ahead forecast errors and the events that they form, with notes on what is missing."""

import numpy as np
import pandas as pd

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.methods.error_events import find_events, ranks
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.reserves.zone_history import LOAD_AND_WIND, NET_LOAD, ZoneHistory
from rampwatch.engine.results.view import View
from rampwatch.engine.words import with_verb

DIRECTIONS = {"up": ("Under-forecast (upward)", charts.RED), "down": ("Over-forecast (downward)", charts.BLUE)}
ERROR = (
    "The error is the area-wide actual less the day-ahead forecast, of net load less land and offshore wind. "
    "Upward means that more generation was needed than forecast."
)
EVENT = (
    f"{ERROR} An event is a run of consecutive hours whose errors have one sign; a gap or a zero ends it, and "
    "midnight or New Year does not."
)


def errors(view: View, past: ZoneHistory) -> pd.DataFrame:
    """The view's hours that have an error, with a note on what is missing."""
    rows = pd.DataFrame({"interval_start": past.times, "trade_day": past.days, "hour_ending": past.hour_ending})
    rows = rows.assign(error_mw=past.net_error_mw)[past.during(view.months)]
    if min(past.components) >= LOAD_AND_WIND.stop:
        view.note(f"{area_name(past.area)} has neither net load nor wind, so it has no such error.", Kind.GAP)
        return rows.iloc[:0]
    if NET_LOAD not in past.components:
        view.note(f"{area_name(past.area)} has no net load, so its error is that of wind alone.", Kind.GAP)
    if gaps := int(rows["error_mw"].isna().sum()) + past.absent_hours(view.months):
        lack, are = with_verb(gaps, "hour", "lacks", "lack"), "is" if gaps == 1 else "are"
        past.note(view, f"{lack} a zone's day-ahead forecast or actual, and {are} left out", Kind.GAP)
    return rows.dropna()


def events(view: View, past: ZoneHistory) -> pd.DataFrame:
    """The events with an hour in the view's months, each in full, ranked by energy."""
    shown = pd.DatetimeIndex(errors(view, past)["interval_start"])
    found = find_events(past.times, past.net_error_mw)
    inside = shown.searchsorted(found["end"]) - shown.searchsorted(found["start"])
    if np.any((inside > 0) & (inside < found["hours"])):
        view.note("An event that crosses the edge of the chosen months is counted in full.")
    found = found[inside > 0].reset_index(drop=True)
    return found.assign(mean_mw=found["energy_mwh"] / found["hours"], rank=ranks(found["energy_mwh"].to_numpy()))
