"""Assistance energy: what each failed 5-minute interval added and cost while the area was opted in."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rampwatch.engine.methods import limits
from rampwatch.engine.methods.sufficiency import LIMITING_TESTS
from rampwatch.engine.months import first_day, last_day
from rampwatch.engine.results import limits as limit_results
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice
from rampwatch.engine.store import duck
from rampwatch.engine.store.tables.transfers import AET_OPTINS

SHORTFALL = choice(
    "aet_shortfall",
    "Shortfall when both tests fail",
    {"larger": "the larger", "smaller": "the smaller", "sum": "their sum"},
    "DMM's report does not say which test's shortfall is charged when an area fails both.",
)
BID_CAP = choice(
    "aet_bid_cap",
    "Bid cap where none is given",
    {"1000": "$1,000/MWh (soft cap)", "2000": "$2,000/MWh (hard cap)"},
    "The price of the surcharge in intervals for which the transfers table has no bid cap.",
)
SETTINGS = (*limit_results.SETTINGS, SHORTFALL, BID_CAP)
NEEDS = (*limit_results.NEEDS, AET_OPTINS)

_COMBINE: dict[str, np.ufunc] = {"larger": np.maximum, "smaller": np.minimum, "sum": np.add}
_NEUTRAL = {"larger": 0.0, "smaller": np.inf, "sum": 0.0}


def surcharge_ledger(
    ledger: pd.DataFrame, *, shortfall: str = "larger", bid_cap_usd_per_mwh: float = limits.SOFT_BID_CAP_USD_PER_MWH
) -> pd.DataFrame:
    """The opted-in 5-minute rows of an upward `limit_ledger`, with added imports and the surcharge."""
    rows = ledger[(ledger["market"] == "rtd") & ledger["opted_in"]].reset_index(drop=True)

    def numbers(column: str) -> np.ndarray:
        return rows[column].to_numpy(dtype=float, na_value=np.nan)

    sizes = [np.where(rows[f"{t}_failed"], numbers(f"{t}_shortfall_mw"), _NEUTRAL[shortfall]) for t in LIMITING_TESTS]
    shortfall_mw = _COMBINE[shortfall](*sizes)
    net = numbers("net_import_mw")
    added = limits.added_import_mw(net, limits.imposed_limit_mw(numbers("limit_mw"), numbers("capacity_mw")))
    dynamic = limits.dynamic_import_mw(net, numbers("base_import_mw"))
    quantity = limits.surcharge_quantity_mw(dynamic, shortfall_mw, np.nan_to_num(numbers("aet_credit_mw")))
    price = np.nan_to_num(numbers("bid_cap_usd_per_mwh"), nan=bid_cap_usd_per_mwh)
    return rows.assign(
        shortfall_mw=shortfall_mw,
        added_mw=added,
        added_mwh=added / limits.RTD_INTERVALS_PER_HOUR,
        dynamic_import_mw=dynamic,
        quantity_mw=quantity,
        price_usd_per_mwh=price,
        cost_usd=limits.surcharge_usd(quantity, price),
    )


def surcharges_of(view: View) -> pd.DataFrame:
    """`surcharge_ledger` for the stored data."""
    opted_in = view.narrow(sorted(set(opted_in_days(view)["area"])))
    ledger = limit_results.ledger_of(opted_in, "up")
    return surcharge_ledger(ledger, shortfall=view[SHORTFALL], bid_cap_usd_per_mwh=float(view[BID_CAP]))


def totals(surcharges: pd.DataFrame, by: Sequence[str] = ("area",)) -> pd.DataFrame:
    """Sums of a `surcharge_ledger` over its known intervals. The price of added energy needs both to be known."""
    keys = ", ".join(by)
    return duck.query(
        f"""
        SELECT {keys}, count(DISTINCT (area, failed_start)) AS failed_intervals,
            100 * avg((added_mw > 0)::INTEGER) AS added_pct, avg(added_mw) AS mean_added_mw,
            max(added_mw) AS max_added_mw, {_total("added_mwh")}, {_total("cost_usd")},
            sum(cost_usd) FILTER (is_known) / nullif(sum(added_mwh) FILTER (is_known), 0) AS cost_usd_per_mwh,
            count(*) FILTER (NOT is_known) AS unknown_rtd_intervals
        FROM (SELECT *, added_mw IS NOT NULL AND cost_usd IS NOT NULL AS is_known FROM surcharges) GROUP BY {keys}
        """,
        surcharges=surcharges,
    ).astype(dict.fromkeys({"area", "month"} & set(by), "str"))


def _total(column: str) -> str:
    """A sum of zeros and unknowns is unknown: it would read as nothing added or nothing owed."""
    return f"CASE WHEN sum({column}) > 0 OR count({column}) = count(*) THEN sum({column}) END AS {column}"


def opted_in_days(view: View) -> pd.DataFrame:
    """Each area, month and trade_day opted in, once however the periods overlap, from the programme's start."""
    return view.sql(
        """
        SELECT DISTINCT area, strftime(day, '%Y-%m') AS month, day::DATE AS trade_day FROM (
            SELECT area, unnest(generate_series(greatest(first_day, $first), least(last_day, $last), INTERVAL 1 DAY))
                AS day
            FROM optins
        )
        """,
        optins=AET_OPTINS,
        first=max(limits.AET_START, first_day(min(view.months))),
        last=last_day(max(view.months)),
    )
