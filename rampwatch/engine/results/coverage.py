"""How many of the realised errors the uncertainty requirement in force covered."""

from dataclasses import replace

import pandas as pd

from rampwatch.engine.results import by_month, expected, uncertainty
from rampwatch.engine.results.view import View
from rampwatch.engine.totals import Tally


def daily(view: View) -> pd.DataFrame:
    """By area and trade day: 5-minute errors, how many were covered, and how many met an `assumed` requirement."""
    return by_month.rows(
        "daily coverage", view.only(uncertainty.SETTINGS), _daily, uncertainty.REQUIREMENTS, on_disk=True
    )


def mean_pct(view: View) -> tuple[float, Tally]:
    """The mean of the areas' coverage, over those that have any, and the 5-minute errors behind it."""
    return of_days(daily(view), view)


def of_days(days: pd.DataFrame, view: View) -> tuple[float, Tally]:
    """`mean_pct` of some areas' `daily` rows."""
    areas = days.groupby("area")[["covered", "errors", "assumed"]].sum()
    tally = Tally.out_of(expected.intervals(view, 5, areas.index), areas["errors"].sum(), unit="error")
    return 100 * (areas["covered"] / areas["errors"]).mean(), replace(tally, assumed=int(areas["assumed"].sum()))


def _daily(view: View) -> pd.DataFrame:
    files = view.files(uncertainty.REQUIREMENTS)
    if not files.paths:
        return pd.DataFrame(columns=["area", "month", "trade_day", "errors", "covered", "assumed"])
    return view.sql(
        """
        SELECT area, month, trade_day, count(within) AS errors, count(*) FILTER (within) AS covered,
            count(within) FILTER (assumed) AS assumed
        FROM (
            SELECT *, error BETWEEN -applied_down_mw AND applied_up_mw AS within
            FROM (SELECT *, unnest([error_1_mw, error_2_mw, error_3_mw]) AS error FROM r)
        )
        GROUP BY area, month, trade_day HAVING errors > 0 ORDER BY ALL
        """,
        r=files,
    )
