"""The days on which each zone's series counts towards its area's totals."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rampwatch.engine import zones
from rampwatch.engine.areas import area_code, area_name
from rampwatch.engine.arrays import Bools, Days
from rampwatch.engine.months import day_label
from rampwatch.engine.notes import Kind, Note
from rampwatch.engine.store import duck
from rampwatch.engine.store.duck import Files

ALL_ZONES = "*"
TRIAL_DAYS, TRIAL_SHARE = 28, 0.25
"""A series starts once it has values in this share of the area's hours over so many days. A stray row never does."""

_NEVER = pd.Timestamp("2200-01-01")


def zone_of(area: str, text: str) -> str:
    """One spelling for each zone."""
    regions = zones.regions(area)
    if regions and (text.casefold() == next(iter(regions)).casefold() or area_code(text) == area):
        return ALL_ZONES
    return zones.zone_name(area, text) or text


def spans(area: str, files: Files) -> pd.DataFrame:
    """A row for each zone and component of the whole record.

    It counts from `start` to `end`, if it `counts` at all. `first` and `last` are the days of its outermost values.
    """
    daily = duck.query(
        """
        SELECT zone, component, trade_day, horizon, count(coalesce(forecast_mw, actual_mw)) AS hours
        FROM files GROUP BY ALL
        """,
        files=files,
    )
    daily["zone"] = daily["zone"].map({text: zone_of(area, text) for text in daily["zone"].unique()})
    hours = daily.groupby(["trade_day", "zone", "component"])["hours"].max().unstack(["zone", "component"])
    hours = hours.asfreq("D").fillna(0).sort_index(axis=1)
    own, of_area = (h[::-1].rolling(TRIAL_DAYS, min_periods=1).sum()[::-1] for h in (hours, hours.max(axis=1)))
    has_value = hours > 0
    holds = has_value & own.gt(TRIAL_SHARE * of_area, axis=0)
    found = pd.DataFrame({"start": _first(holds), "first": _first(has_value), "last": _first(has_value[::-1])})
    found = found.reset_index().assign(end=_NEVER)
    if found["start"].isna().all():
        found["start"] = hours.index[0]
    # Load was there before its first reading, so the days missing from its first month are gaps.
    is_load = found["component"] == "net_load"
    found["start"] = found["start"].mask(is_load, found["start"].dt.to_period("M").dt.start_time)
    if regions := zones.regions(area):
        # Where the operator's zones are known, nothing says that any other still exists after its last value.
        is_listed = found["zone"].isin([*next(iter(regions.values())), ALL_ZONES])
        found["end"] = found["end"].where(is_listed, found["last"])
    return found.assign(counts=found["start"].notna())


def _first(flags: pd.DataFrame) -> pd.Series:
    return flags.idxmax().where(flags.any())


def counting(series: pd.DataFrame, days: Days) -> Bools:
    """Whether each series counts on each day, as [row of `spans`, day]."""
    start, end = (series[name].to_numpy("datetime64[D]")[:, None] for name in ("start", "end"))
    return (days >= start) & (days <= end)


def span_notes(area: str, series: pd.DataFrame, first_day: np.datetime64) -> Iterator[Note]:
    """A new plant cannot be told from a record that starts late, so the user hears what was assumed."""
    counted = series[series["counts"]]
    strays = series[series["first"].notna() & ~(series["start"] <= series["first"])]
    stopped = counted[(counted["last"] < series["last"].max() - pd.Timedelta(days=TRIAL_DAYS))]
    late = counted[counted["start"] > first_day]
    for rows, day, kind, text in (
        (strays, "first", Kind.WARNING, "has stray values from {}, too few to be a series, and sums leave them out"),
        (late[late["component"] == "net_load"], "start", Kind.GAP, "starts on {}, and earlier sums leave it out"),
        (
            late[late["component"] != "net_load"],
            "start",
            Kind.REMARK,
            "has no data before {}, and is taken as not yet built",
        ),
        (stopped[stopped["end"] == _NEVER], "last", Kind.GAP, "has no data after {}, so later sums are unknown"),
    ):
        for (component, when), part in rows.groupby(["component", day]):
            where = ", ".join(part["zone"].replace(ALL_ZONES, "the whole area"))
            said = f"{area_name(area)}: {component.replace('_', ' ')} in {where} {text.format(day_label(when))}."
            yield Note(said, kind, {"area": area})
