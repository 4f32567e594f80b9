"""The upward tests again, with the pump load that the market serves and the evaluation leaves out."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from rampwatch.engine.methods.sufficiency import (
    FINAL_RUN,
    LIMITING_TESTS,
    Outcome,
    Terms,
    capacity_test,
    flexibility_test,
)
from rampwatch.engine.months import shift
from rampwatch.engine.results.sufficiency import failure_files
from rampwatch.engine.results.sufficiency_terms import TERMS
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.transfers import CONFORMANCE

_TESTS: dict[str, Callable[[Terms, str], Outcome]] = {"capacity": capacity_test, "flexibility": flexibility_test}
_KEYS = ["area", "interval_start", "month", "trade_day", "hour_ending"]


def pumping_areas(view: View) -> list[str]:
    """Those with any pump load in the 15-minute market."""
    reporting = view.narrow(area for area in view.areas if "pump_load_mw" in view.data.filled(CONFORMANCE, area))
    query = "SELECT DISTINCT area FROM c WHERE market = 'fmm' AND pump_load_mw <> 0 ORDER BY area"
    return list(reporting.sql(query, c=CONFORMANCE)["area"])


def passes_with_pump_load(view: View) -> pd.DataFrame:
    """A row per final-run pass of an upward test. `shortfall_mw` is positive if pump load would fail it."""
    with_month_before = view.narrow(months={*view.months, *(shift(month, -1) for month in view.months)})
    terms = view.sql(
        f"""
        WITH pumps AS (SELECT area, epoch_us(interval_start) AS start_us, pump_load_mw FROM c WHERE market = 'fmm')
        SELECT {", ".join(f"f.{name}" for name in (*_KEYS, *TERMS))},
            coalesce(NOT capacity_up_failed, false) AS capacity_passed,
            coalesce(NOT flexibility_up_failed, false) AS flexibility_passed,
            now.pump_load_mw, now.pump_load_mw - before.pump_load_mw AS pump_change_mw
        FROM f
        LEFT JOIN pumps now ON now.area = f.area AND now.start_us = epoch_us(f.interval_start)
        LEFT JOIN pumps before ON before.area = f.area
            AND before.start_us = epoch_us(f.interval_start) // 3600000000 * 3600000000 - 900000000
        WHERE run = $run
        """,
        f=failure_files(view),
        c=with_month_before.files(CONFORMANCE),
        run=FINAL_RUN,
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
