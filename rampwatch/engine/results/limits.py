"""The limit that followed each failed interval, beside the transfers that the markets then scheduled."""

from collections.abc import Mapping
from functools import partial
from typing import TypeAlias

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Bools, Floats
from rampwatch.engine.epoch import HOUR_US, MINUTE_US, QUARTER_HOUR_US
from rampwatch.engine.methods import limits
from rampwatch.engine.methods.sufficiency import FINAL_RUN, SIGN
from rampwatch.engine.programmes import AET_START
from rampwatch.engine.results import by_month
from rampwatch.engine.results.sufficiency.outcomes import FINAL, TEST_TABLES
from rampwatch.engine.results.sufficiency.outcomes import SETTINGS as TEST_SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice
from rampwatch.engine.store import duck
from rampwatch.engine.store.duck import Files
from rampwatch.engine.store.tables.transfers import AET_OPTINS, TRANSFERS

PREVIOUS = choice(
    "limit_previous",
    "Previous transfer",
    {"interval": "interval before the failure", "hour": "last interval before the hour"},
    "The 15-minute transfer that can set a limit. DMM's Q2 2025 report takes the one just before the failed "
    "interval, and section 6 of its April 2023 report the last one before the hour.",
)
SETTINGS = (*TEST_SETTINGS, PREVIOUS)
NEEDS = (TEST_TABLES, TRANSFERS)

Rows: TypeAlias = pd.DataFrame | Files

_MARKET_INTERVALS = f"""
    WITH wanted AS (
        SELECT area::VARCHAR AS area, month::VARCHAR AS month, trade_day::DATE AS trade_day, hour_ending,
            epoch_us(interval_start) AS failed_us, market, failed_us + minutes * {MINUTE_US} AS start_us,
            failed_us - failed_us % $step_us - {QUARTER_HOUR_US} AS previous_us,
            capacity_shortfall_mw, flexibility_shortfall_mw, capacity_failed, flexibility_failed,
            capacity_is_open, flexibility_is_open, has_one_result
        FROM failed, (VALUES ('fmm', 0), ('rtd', 0), ('rtd', 5), ('rtd', 10)) markets(market, minutes)
    ), near AS MATERIALIZED (
        SELECT *, epoch_us(interval_start) AS start_us FROM transfers
        WHERE epoch_us(interval_start) IN (SELECT start_us FROM wanted UNION ALL SELECT previous_us FROM wanted)
    )
    SELECT w.* EXCLUDE (failed_us, start_us, previous_us),
        make_timestamptz(w.failed_us) AS failed_start, make_timestamptz(w.start_us) AS interval_start,
        t.net_import_mw, t.base_import_mw, t.{{capacity}} AS capacity_mw, t.aet_credit_mw, t.bid_cap_usd_per_mwh,
        t.dynamic_import_mw AS published_import_mw,
        coalesce(p.net_import_mw, p.dynamic_import_mw + p.base_import_mw) AS previous_import_mw,
        w.trade_day >= $aet_start AND EXISTS (
            FROM optins o WHERE o.area = w.area AND w.trade_day BETWEEN o.first_day::DATE AND o.last_day::DATE
        ) AS opted_in
    FROM wanted w
    LEFT JOIN near t ON t.area = w.area AND t.market = w.market AND t.start_us = w.start_us
    LEFT JOIN near p ON p.area = w.area AND p.market = 'fmm' AND p.start_us = w.previous_us
    ORDER BY w.area, w.failed_us, w.market, w.start_us
"""


def failed_intervals(view: View, direction: str, outcomes: Rows | None = None) -> pd.DataFrame:
    """The final run's failures of either test. `outcomes` stands in for `FINAL`, and has its columns.

    A test is open where its inputs do not decide it, or its shortfall is unknown or a lower bound. An interval
    `has_one_result` where the market reported this failure, and nothing on the other test.
    """
    return view.sql(
        f"""
        SELECT area, interval_start, month, trade_day, hour_ending,
            coalesce(capacity_{direction}_failed, false) AS capacity_failed,
            coalesce(flexibility_{direction}_failed, false) AS flexibility_failed,
            capacity_{direction}_shortfall_mw AS capacity_shortfall_mw,
            flexibility_{direction}_shortfall_mw AS flexibility_shortfall_mw,
            capacity_{direction}_failed IS NULL AND has_inputs OR capacity_{direction}_unsized AS capacity_is_open,
            flexibility_{direction}_failed IS NULL AND has_inputs OR flexibility_{direction}_unsized
                AS flexibility_is_open,
            (capacity_{direction}_failed AND flexibility_{direction}_failed) IS NULL AND NOT has_inputs
                AS has_one_result
        FROM outcomes WHERE run = $run AND failed_{direction}
        """,
        outcomes=FINAL if outcomes is None else outcomes,
        run=FINAL_RUN,
    )


def transfer_files(view: View) -> Files:
    """With the month before, whose last interval can set the limit of a month's first."""
    return view.with_month_before().files(TRANSFERS)


def limit_ledger(
    failed: pd.DataFrame, transfers: Rows, optins: Rows, *, direction: str = "up", previous: str = "interval"
) -> pd.DataFrame:
    """Four rows for each of `failed_intervals`: its 15-minute market interval and its three 5-minute ones.

    `transfers` and `optins` have their tables' columns. `limit_mw`, `dynamic_limit_mw` and `transfer_mw` count
    imports after an upward failure and exports after a downward one. NaN is unknown.
    """
    rows = duck.query(
        _MARKET_INTERVALS.format(capacity="import_capacity_mw" if direction == "up" else "export_capacity_mw"),
        failed=failed,
        transfers=transfers,
        optins=optins,
        step_us=HOUR_US if previous == "hour" else QUARTER_HOUR_US,
        aet_start=AET_START,
    )
    base, capacity = _of_quarter_hour(rows["base_import_mw"]), _of_quarter_hour(rows["capacity_mw"])
    # OASIS leaves the base transfer out, so its figure gives a net import only together with one.
    own_base = _own_or_fmm(rows["base_import_mw"], base)
    rows["net_import_mw"] = rows["net_import_mw"].fillna(rows.pop("published_import_mw") + own_base)
    rule = limits.import_limit_mw if direction == "up" else limits.export_limit_mw
    limit = rule(base, rows["previous_import_mw"].to_numpy(dtype=float))
    dynamic_limit = limit - SIGN[direction] * base
    imposed = limits.imposed_limit_mw(limit, capacity)
    sources = {"unknown": np.isnan(limit), "not_imposed": np.isinf(imposed), "previous": dynamic_limit > 0}
    return rows.assign(
        direction=direction,
        opted_in=rows["opted_in"] & (direction == "up"),
        base_import_mw=own_base,
        aet_credit_mw=_own_or_fmm(rows["aet_credit_mw"]),
        bid_cap_usd_per_mwh=_own_or_fmm(rows["bid_cap_usd_per_mwh"]),
        capacity_mw=capacity,
        transfer_mw=SIGN[direction] * rows["net_import_mw"],
        limit_mw=limit,
        dynamic_limit_mw=dynamic_limit,
        limit_source=np.select(list(sources.values()), list(sources), "base"),
    )


def ledger_of(view: View, direction: str) -> pd.DataFrame:
    """`limit_ledger` for the stored data."""
    return by_month.rows(f"{direction}ward limits", view.only(SETTINGS), partial(_ledger_of, direction), FINAL)


def _ledger_of(direction: str, view: View) -> pd.DataFrame:
    return limit_ledger(
        failed_intervals(view, direction),
        transfer_files(view),
        view.files(AET_OPTINS),
        direction=direction,
        previous=view[PREVIOUS],
    )


def has_hole(view: View, ledger: pd.DataFrame, terms: Mapping[str, str]) -> Bools:
    """The rows that lack a term which the area supplies elsewhere in the month. `terms` gives their stored names."""
    found = np.zeros(len(ledger), dtype=bool)
    for (area, month), rows in ledger.groupby(["area", "month"]).indices.items():
        filled = {name for *_, part in view.data.partitions(TRANSFERS, [area], [month]) for name in part.filled}
        found[rows] = ledger.iloc[rows][[own for own, stored in terms.items() if stored in filled]].isna().any(axis=1)
    return found


def _of_quarter_hour(column: pd.Series) -> Floats:
    """On all four rows, the 15-minute market's value, or else the one that the 5-minute rows agree on."""
    values = column.to_numpy(dtype=float).reshape(-1, 4)
    low, high = np.fmin.reduce(values[:, 1:], axis=1), np.fmax.reduce(values[:, 1:], axis=1)
    return np.repeat(np.where(np.isnan(values[:, 0]) & (low == high), low, values[:, 0]), 4)


def _own_or_fmm(column: pd.Series, fallback: Floats | None = None) -> Floats:
    values = column.to_numpy(dtype=float)
    return np.where(np.isnan(values), np.repeat(values[::4], 4) if fallback is None else fallback, values)
