"""The prices and regressors that a methodology reads, on a 15-minute grid."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Days, Floats, Ints
from rampwatch.engine.clock import PACIFIC, interval_starts, trade_day_and_hour
from rampwatch.engine.epoch import MINUTE_US, QUARTER_HOUR_NUMBER, QUARTER_HOUR_US
from rampwatch.engine.methods.price_cap import NET_LOAD, Market, Methodology, carry_forward
from rampwatch.engine.months import month_range, shift
from rampwatch.engine.results import screened
from rampwatch.engine.results.price_cap import inputs
from rampwatch.engine.results.price_cap.inputs import AREA, NET_LOAD_TABLES
from rampwatch.engine.results.reported import first_days
from rampwatch.engine.results.series import with_neighbours
from rampwatch.engine.results.view import View
from rampwatch.engine.store import duck
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.prices import GAS_PRICES, PRICES

_HISTORY_MONTHS = 13  # A year of look-back, and a gas price carried into it.


class Grid(NamedTuple):
    starts: pd.DatetimeIndex
    day: Days
    hour_ending: Ints


def read_market(view: View, methodology: Methodology, net_load_source: str) -> Market:
    """The view's months and the history that their caps can draw on."""
    months = month_range(shift(min(view.months), -_HISTORY_MONTHS), max(view.months))
    features = {
        feature: _net_load(view.data, net_load_source, months, screened.chosen(view))
        if feature == NET_LOAD
        else _gas(view.data, inputs.hubs(view, feature), months)
        for feature in methodology.features
    }
    return Market(*_grid(months), _price(view.data, inputs.nodes(view), months), features)


# The methodologies of one request share these, so each series is read once.


@lru_cache(maxsize=4)
def _grid(months: tuple[str, ...]) -> Grid:
    starts = interval_starts(months, PACIFIC, 15)
    return Grid(starts, *trade_day_and_hour(starts, PACIFIC))


def _on_grid(rows: pd.DataFrame, months: tuple[str, ...]) -> Floats:
    """`rows` has `quarter` (15-minute intervals since 1970) and `value`."""
    starts = _grid(months).starts
    first, values = starts.asi8[0] // QUARTER_HOUR_US, np.full(len(starts), np.nan)
    values[rows["quarter"].to_numpy(np.int64) - first] = rows["value"].to_numpy(float)
    return values


@lru_cache(maxsize=4)
def _price(data: Snapshot, nodes: tuple[str, ...], months: tuple[str, ...]) -> Floats:
    rows = duck.query(
        f"""
        SELECT {QUARTER_HOUR_NUMBER} AS quarter, favg(price_usd_per_mwh) AS value
        FROM prices GROUP BY ALL HAVING count(price_usd_per_mwh) = $count
        """,
        prices=data.files(PRICES, nodes, months),
        count=len(nodes),
    )
    return _on_grid(rows, months)


@lru_cache(maxsize=8)
def _gas(data: Snapshot, hubs: tuple[str, ...], months: tuple[str, ...]) -> Floats:
    days = _grid(months).day
    rows = duck.query(
        "SELECT hub, day, price_usd_per_mmbtu AS price FROM gas", gas=data.files(GAS_PRICES, hubs, months)
    )
    by_hub = rows.pivot(index="day", columns="hub", values="price")
    daily = carry_forward(by_hub.reindex(index=pd.date_range(days[0], days[-1]), columns=list(hubs)).astype(float))
    return daily.to_numpy().mean(axis=1)[(days - days[0]).astype(np.int64)]


@lru_cache(maxsize=8)
def _net_load(data: Snapshot, source: str, months: tuple[str, ...], chosen: screened.Chosen) -> Floats:
    table = NET_LOAD_TABLES[source]
    view = View(data, (AREA,), () if source == "fmm" else months, dict(chosen))
    bad, shifts = screened.actual_changes(view)
    begun = first_days(data, table, AREA, months)
    outputs = [f"if(trade_day < DATE '{begun[name]}', 0, {name})" for name in ("solar_mw", "wind_mw") if name in begun]
    net, minutes = " - ".join(["load_mw", *outputs]), "15" if source == "fmm" else "interval_minutes"
    only = {"fmm": "market = 'fmm'", "outlook": "interval_minutes < 60", "hourly": "interval_minutes = 60"}[source]
    rows = duck.query(
        f"""
        WITH readings AS (
            SELECT {minutes} AS minutes, {net} AS mw, epoch_us(interval_start) // {MINUTE_US} AS stamp
            FROM stored WHERE {only} AND {net} IS NOT NULL
        ), kept AS (
            SELECT minutes, mw, coalesce(hours, 0) AS late,
                stamp // 15 - 4 * late + unnest(range(greatest(minutes // 15, 1))) AS quarter
            FROM readings ANTI JOIN bad b ON b.step = minutes AND stamp >= b.start AND stamp < b."end"
            LEFT JOIN shifts s ON s.step = minutes AND stamp >= s.start AND stamp < s."end"
        )
        SELECT quarter, arg_min(mw, [minutes, abs(late)]) AS value
        FROM (SELECT quarter, minutes, late, favg(mw) AS mw FROM kept GROUP BY ALL) GROUP BY ALL
        """,
        stored=data.files(table, [AREA], with_neighbours(months) if len(shifts) else months),
        bad=bad,
        shifts=shifts,
    )
    first, last = _grid(months).starts.asi8[[0, -1]] // QUARTER_HOUR_US
    return _on_grid(rows[rows["quarter"].between(first, last)], months)
