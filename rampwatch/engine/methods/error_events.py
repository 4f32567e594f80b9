"""Multi-hour forecast error events."""

import math

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Bools, Floats, Ints

HOUR = pd.Timedelta(hours=1)
ENERGY_EDGES_MWH = (400, 800, 1600, 2000, 2620, 3000, 4000, 6000, 10000, 14000)
"""The upper edges of the columns in NYISO's table of duration by energy."""
ONE_SIDED_PCT, _FEWEST_HOURS = 80, 24 * 28


def find_events(times: pd.DatetimeIndex, errors_mw: Floats) -> pd.DataFrame:
    """Runs of consecutive hours whose errors in MW have one sign. A zero, a NaN or a missing hour ends a run.

    Energy (MWh) and peak (MW) are magnitudes. `touches_gap` marks a run that may have gone on where there is no data.

    Source: NYISO, uncertainty reserves, "Multi-Hour DAM Forecasting Error Duration Analysis".
    """
    known = np.isfinite(errors_mw)
    times, errors_mw = times[known], errors_mw[known]
    sign = np.sign(errors_mw)
    after_gap = np.ones(len(times) + 1, dtype=bool)
    after_gap[1:-1] = (times[1:] - times[:-1]) != HOUR
    first = np.flatnonzero(after_gap[:-1] | (sign != np.roll(sign, 1)))
    hours = np.diff(first, append=len(times))
    events = pd.DataFrame(
        {
            "start": times[first],
            "end": times[first + hours - 1] + HOUR,
            "hours": hours,
            "direction": np.where(sign[first] > 0, "up", "down"),
            "energy_mwh": np.add.reduceat(np.abs(errors_mw), first),
            "peak_mw": np.maximum.reduceat(np.abs(errors_mw), first),
            "touches_gap": after_gap[first] | after_gap[first + hours],
        }
    )
    return events[sign[first] != 0].reset_index(drop=True)


def is_one_sided(share_pct: float, hours: float) -> bool:
    """Whether errors have one sign so often, over four weeks or more, that the forecast is suspect. Our own rule."""
    return share_pct > ONE_SIDED_PCT and hours >= _FEWEST_HOURS


def energy_bounds_mwh(energy_mwh: Floats) -> tuple[Floats, Floats]:
    """The edges in MWh of each event's column, which includes its upper one. That is NaN for the last column.

    Source: NYISO, uncertainty reserves, "Net Load DAM Multi-Hour Forecasting Error Frequency Analysis".
    """
    edges, column = np.r_[0, ENERGY_EDGES_MWH, np.nan], np.searchsorted(ENERGY_EDGES_MWH, energy_mwh.round(6))
    return edges[column], edges[column + 1]


def ranks(energy_mwh: Floats) -> Ints:
    """1 for the largest. Of equal events the earlier ranks higher."""
    return np.argsort(np.argsort(-energy_mwh, kind="stable")) + 1


def is_top(energy_mwh: Floats, share_pct: float) -> Bools:
    """The largest events by MWh, rounded down in number: 5% of NYISO's 1,827 are 91. NaN ranks last.

    Source: NYISO, uncertainty reserves, "Reserve Shortage Prices during High MHFE Events".
    """
    return ranks(energy_mwh) <= math.floor(len(energy_mwh) * share_pct / 100 + 1e-9)


def counts_during(events: pd.DataFrame, moments: pd.Series) -> Ints:
    """How many of `moments` fall in each event, from its start up to but not including its end."""
    ordered = pd.DatetimeIndex(moments).sort_values()
    return np.asarray(ordered.searchsorted(events["end"]) - ordered.searchsorted(events["start"]))


def rates(hours: Ints, counts: Ints, top: Bools) -> pd.DataFrame:
    """How often something happens in the top events and in the rest. A rate over no events or hours is NaN.

    Large events are long, and so hold more of anything. The rate per hour, which is ours, allows for that.

    Source: NYISO, uncertainty reserves, "Reserve Pickups during High MHFE".
    """
    rows = pd.DataFrame(
        {"group": group, "events": int(member.sum()), "hours": hours[member].sum(), "count": counts[member].sum()}
        for group, member in (("top", top), ("rest", ~top))
    )
    events, exposure, count = (rows[name].where(rows[name] > 0) for name in ("events", "hours", "count"))
    rows["share_pct"] = 100 * rows["count"] / (counts.sum() or np.nan)
    rows["per_event"] = rows["count"] / events
    rows["events_per_count"] = events / count
    rows["per_1000_hours"] = 1000 * rows["count"] / exposure
    for rate, ratio in (("per_event", "ratio_per_event"), ("per_1000_hours", "ratio_per_hour")):
        rows[ratio] = rows[rate] / (rows[rate].iloc[1] or np.nan)
    return rows
