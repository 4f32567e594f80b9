"""Limits and the assistance energy surcharge in the actual case and in the scenario, on the actual transfers."""

from datetime import date
from functools import partial

import pandas as pd

from rampwatch.engine.programmes import AET_START
from rampwatch.engine.results import assistance, by_month, limits
from rampwatch.engine.results.view import View
from rampwatch.engine.results.what_if import scenario
from rampwatch.engine.results.what_if.outcomes import CASES, rerun
from rampwatch.engine.store.tables.transfers import AET_OPTINS


def limit_ledgers(view: View, direction: str) -> dict[str, pd.DataFrame]:
    """A `limit_ledger` for each case."""
    view = view.only([*limits.SETTINGS, *scenario.SETTINGS])
    ledgers = by_month.frames(f"what-if {direction}ward limits", view, partial(_limit_ledgers, direction))
    return dict(zip(CASES, ledgers, strict=True))


def _limit_ledgers(direction: str, view: View) -> list[pd.DataFrame]:
    outcomes = rerun(view)
    return [
        limits.limit_ledger(
            limits.failed_intervals(view, direction, getattr(outcomes, case)),
            limits.transfer_files(view),
            _opt_ins(view, case),
            direction=direction,
            previous=view[limits.PREVIOUS],
        )
        for case in CASES
    ]


def surcharge_ledgers(view: View) -> dict[str, pd.DataFrame]:
    """A `surcharge_ledger` for each case."""
    shortfall, bid_cap = view[assistance.SHORTFALL], float(view[assistance.BID_CAP])
    return {
        case: assistance.surcharge_ledger(ledger, shortfall=shortfall, bid_cap_usd_per_mwh=bid_cap)
        for case, ledger in limit_ledgers(view, "up").items()
    }


def _opt_ins(view: View, case: str) -> limits.Rows:
    chosen = view[scenario.OPT_IN] if case == "scenario" else scenario.AS_IT_WAS
    if chosen == "always":
        return pd.DataFrame({"area": view.areas, "first_day": AET_START, "last_day": date.max})
    return view.narrow([] if chosen == "never" else None).files(AET_OPTINS)
