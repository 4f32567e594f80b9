"""Load that the market serves and the evaluation leaves out, and the upward tests again with its pump load."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa

from rampwatch.engine.epoch import HOUR_US, QUARTER_HOUR_US
from rampwatch.engine.methods.sufficiency import (
    LIMITING_TESTS,
    Outcome,
    Terms,
    capacity_test,
    flexibility_test,
)
from rampwatch.engine.results.reported import first_days
from rampwatch.engine.results.sufficiency.outcomes import FINAL
from rampwatch.engine.results.sufficiency.terms import TERMS
from rampwatch.engine.results.view import View
from rampwatch.engine.store import duck
from rampwatch.engine.store.tables.transfers import CONFORMANCE

_TESTS: dict[str, Callable[[Terms, str], Outcome]] = {"capacity": capacity_test, "flexibility": flexibility_test}
_KEYS = ["area", "interval_start", "month", "trade_day", "hour_ending"]


def areas_with_pumps(view: View) -> list[str]:
    """An area that has not yet reported pump load has none to count."""
    return [area for area in view.areas if "pump_load_mw" in first_days(view.data, CONFORMANCE, area, view.months)]


def added_load(view: View, market: str, column: str) -> pa.Table:
    """By area and interval_start: a column of `conformance` as `mw`, and its `change_mw` since before the hour."""
    return duck.query_arrow(
        f"""
        WITH series AS (
            SELECT area, interval_start, epoch_us(interval_start) AS us, {column} AS mw FROM c WHERE market = $market
        )
        SELECT now.area, now.interval_start, now.mw, now.mw - before.mw AS change_mw
        FROM series now
        LEFT JOIN series before
            ON before.area = now.area AND before.us = now.us // {HOUR_US} * {HOUR_US} - {QUARTER_HOUR_US}
        """,
        c=view.with_month_before().files(CONFORMANCE),
        market=market,
    )


def pumping_areas(view: View) -> list[str]:
    """The areas with any pump load in the 15-minute market of these months."""
    query = "SELECT DISTINCT area FROM c WHERE market = 'fmm' AND pump_load_mw <> 0 ORDER BY area"
    return list(view.narrow(areas_with_pumps(view)).sql(query, c=CONFORMANCE)["area"])


def passes_with_pump_load(view: View) -> pd.DataFrame:
    """A row per final-run pass of an upward test. `shortfall_mw` is positive if pump load would fail it."""
    terms = view.sql(
        f"""
        SELECT {", ".join((*_KEYS, *TERMS))},
            coalesce(NOT capacity_up_failed, false) AS capacity_passed,
            coalesce(NOT flexibility_up_failed, false) AS flexibility_passed,
            pumps.mw AS pump_load_mw, pumps.change_mw AS pump_change_mw
        FROM f LEFT JOIN pumps USING (area, interval_start)
        """,
        f=FINAL,
        pumps=added_load(view, "fmm", "pump_load_mw"),
    )
    pumping = terms.assign(
        load_mw=terms["load_mw"] + terms["pump_load_mw"],
        load_change_mw=terms["load_change_mw"] + terms["pump_change_mw"],
    )
    parts = []
    for test in LIMITING_TESTS:
        before, after = _TESTS[test](terms, "up"), _TESTS[test](pumping, "up")
        rows = terms[[*_KEYS, "pump_load_mw"]].assign(
            test=test,
            margin_mw=before.capability_mw - before.requirement_mw,
            added_requirement_mw=terms["pump_load_mw" if test == "capacity" else "pump_change_mw"],
            # Where a counted pass does not recompute as one, pump load cannot be blamed for a failure.
            shortfall_mw=np.where(before.shortfall_mw == 0, after.shortfall_mw, np.nan),
        )
        parts.append(rows[terms[f"{test}_passed"]])
    return pd.concat(parts, ignore_index=True)
