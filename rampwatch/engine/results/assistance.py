"""Assistance energy: what each failed 5-minute interval added and cost while the area was opted in."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Bools, Floats
from rampwatch.engine.methods import limits
from rampwatch.engine.methods.sufficiency import LIMITING_TESTS, ROUNDING_MW
from rampwatch.engine.months import first_day, last_day
from rampwatch.engine.programmes import AET_START
from rampwatch.engine.results import by_month
from rampwatch.engine.results import limits as limit_results
from rampwatch.engine.results.expected import whole_period
from rampwatch.engine.results.sufficiency import counts
from rampwatch.engine.results.sufficiency.outcomes import SETTINGS as TEST_SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice
from rampwatch.engine.store import duck
from rampwatch.engine.store.tables.transfers import AET_OPTINS
from rampwatch.engine.totals import Tally, with_known_pct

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

    shortfall_mw, is_open = _least_shortfall(rows, shortfall)
    net, credit = numbers("net_import_mw"), np.nan_to_num(numbers("aet_credit_mw"))
    added = limits.added_import_mw(net, limits.imposed_limit_mw(numbers("limit_mw"), numbers("capacity_mw")))
    dynamic = limits.dynamic_import_mw(net, numbers("base_import_mw"))
    exact = limits.surcharge_quantity_mw(dynamic, shortfall_mw, credit)
    least = limits.least_surcharge_quantity_mw(dynamic, shortfall_mw, credit)
    # Imports that fall short of the least shortfall are charged the same, however large it was.
    reaches = (dynamic > 0) & (dynamic >= shortfall_mw - ROUNDING_MW)
    quantity = np.where(is_open & reaches, np.where(least > 0, least, np.nan), exact)
    # A lone reported failure is charged as reported. The other test could raise that, and seldom lower it.
    is_lone = rows["has_one_result"].to_numpy(dtype=bool)
    price = np.nan_to_num(numbers("bid_cap_usd_per_mwh"), nan=bid_cap_usd_per_mwh)
    return rows.assign(
        shortfall_mw=np.where(is_open & (shortfall_mw == 0), np.nan, shortfall_mw),
        added_mw=added,
        added_mwh=added / limits.RTD_INTERVALS_PER_HOUR,
        dynamic_import_mw=dynamic,
        quantity_mw=quantity,
        price_usd_per_mwh=price,
        cost_usd=limits.surcharge_usd(quantity, price),
        is_lower_bound=(is_open | is_lone) & reaches & ~np.isnan(quantity),
        may_be_less=is_lone & ((quantity > 0) if shortfall == "smaller" else (reaches & (quantity > least))),
    )


def _least_shortfall(rows: pd.DataFrame, combined: str) -> tuple[Floats, Bools]:
    """The least that the shortfall charged can be, and where it may be more. An open test may fail by any amount."""
    sizes = []
    is_open = [rows[f"{test}_is_open"].to_numpy(dtype=bool) for test in LIMITING_TESTS]
    for test, test_is_open in zip(LIMITING_TESTS, is_open, strict=True):
        size = rows[f"{test}_shortfall_mw"].to_numpy(dtype=float, na_value=np.nan)
        sizes.append(np.where(rows[f"{test}_failed"] | test_is_open, np.nan_to_num(size), _NEUTRAL[combined]))
    return _COMBINE[combined](*sizes), np.logical_or(*is_open)


def surcharges_of(view: View) -> pd.DataFrame:
    """`surcharge_ledger` for the stored data."""
    # Those that ever opted in, so that one period's ledger serves the next.
    opted_in = view.narrow(area for area in view.data.entities(AET_OPTINS) if area in view.areas)
    ledger = limit_results.ledger_of(opted_in, "up")
    return surcharge_ledger(ledger, shortfall=view[SHORTFALL], bid_cap_usd_per_mwh=float(view[BID_CAP]))


def totals(view: View, surcharges: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """The sums of a `surcharge_ledger` over the days opted in, with `totals.COUNTS` of their 15-minute intervals.

    An interval is tested if it is known to have failed or passed, and bounded if it failed at a cost, or with added
    imports, that is not fully known. The price of added energy is of the intervals that have both.
    """
    keys = ", ".join(by)
    rows = duck.query(
        f"""
        WITH opted AS (SELECT {keys}, count(*) AS days_opted_in FROM days GROUP BY ALL), tested AS (
            SELECT {keys}, sum(failed_intervals)::BIGINT AS failed_intervals,
                sum(tested_intervals - bounded_intervals)::BIGINT AS tested_intervals,
                sum(unknown_intervals + bounded_intervals)::BIGINT AS unknown_intervals,
                sum(absent_intervals)::BIGINT AS absent_intervals, sum(assumed_intervals)::BIGINT AS assumed_tests
            FROM tests GROUP BY ALL
        ), charged AS (
            SELECT {keys}, 100 * avg((added_mw > 0)::INTEGER) AS added_pct, avg(added_mw) AS mean_added_mw,
                max(added_mw) AS max_added_mw, {_total("added_mwh")}, {_total("cost_usd")},
                sum(cost_usd) FILTER (is_known) / nullif(sum(added_mwh) FILTER (is_known), 0) AS cost_usd_per_mwh,
                count(*) FILTER (NOT is_known) AS unknown_rtd_intervals,
                count(DISTINCT failed_start) FILTER (is_lower_bound OR NOT is_known) AS bounded_intervals,
                count(DISTINCT failed_start) FILTER (has_stand_in) AS assumed_intervals
            FROM (SELECT *, added_mw + cost_usd IS NOT NULL AS is_known FROM surcharges)
            GROUP BY {keys}
        )
        FROM opted JOIN tested USING ({keys}) LEFT JOIN charged USING ({keys})
        """,
        days=opted_in_days(view),
        tests=by_month.rows("tests while opted in", whole_period(view).only(TEST_SETTINGS), _tests),
        surcharges=surcharges.astype({"area": "str", "month": "str"}).assign(
            has_stand_in=has_stand_in(view, surcharges)
        ),
    ).astype(dict.fromkeys(by, "str"))
    rows = rows.assign(
        **rows[["unknown_rtd_intervals", "bounded_intervals", "assumed_intervals"]].fillna(0).astype(int)
    )
    rows["assumed_intervals"] += rows.pop("assumed_tests")
    rows["failed_intervals"] = rows["failed_intervals"].astype("Int64").where(rows["tested_intervals"] > 0)
    rows.loc[rows["failed_intervals"].eq(0).fillna(False), ["added_mwh", "cost_usd"]] = 0.0
    may_rise = pd.Series(["≥" in Tally.of(row).signs(is_sum=True) for row in rows.to_dict("records")])
    return with_known_pct(rows).assign(is_lower_bound=may_rise & rows[["added_mwh", "cost_usd"]].notna().any(axis=1))


def _tests(view: View) -> pd.DataFrame:
    return counts.on_days(view, opted_in_days(view), counts.EITHER, "up")


def _total(column: str) -> str:
    """A sum of zeros and unknowns is unknown: it would read as nothing added or nothing owed."""
    return f"CASE WHEN sum({column}) > 0 OR count({column}) = count(*) THEN sum({column}) END AS {column}"


def has_stand_in(view: View, ledger: pd.DataFrame) -> Bools:
    """The rows whose surcharge rests on a default, which missing data could move either way."""
    terms = {"capacity_mw": "import_capacity_mw"} | {name: name for name in ("aet_credit_mw", "bid_cap_usd_per_mwh")}
    return limit_results.has_hole(view, ledger, terms) | ledger["may_be_less"].to_numpy(dtype=bool)


def opted_in_days(view: View) -> pd.DataFrame:
    """Each area, month and trade_day opted in, once however the periods overlap, from the programme's start."""
    return by_month.rows("days opted in", whole_period(view).only([]), _opted_in_days)


def _opted_in_days(view: View) -> pd.DataFrame:
    return view.sql(
        """
        SELECT DISTINCT area, strftime(day, '%Y-%m') AS month, day::DATE AS trade_day FROM (
            SELECT area, unnest(generate_series(greatest(first_day, $first), least(last_day, $last), INTERVAL 1 DAY))
                AS day
            FROM optins
        )
        """,
        optins=AET_OPTINS,
        first=max(AET_START, first_day(min(view.months))),
        last=last_day(max(view.months)),
    )
