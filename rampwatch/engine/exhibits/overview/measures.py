"""What the overview measures in a period, drawn from the other topics. Each is empty without its data."""

from typing import Any

import pandas as pd

from rampwatch.engine.areas import areas_label
from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.assistance.summary import SUMMARY as AET_SUMMARY
from rampwatch.engine.exhibits.conformance.summary import SUMMARY as CONFORMANCE_SUMMARY
from rampwatch.engine.exhibits.core.answer import answer
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.failures.caveats import listing_failures_only, note_doubts
from rampwatch.engine.months import month_range, shift
from rampwatch.engine.results import memo, uncertainty
from rampwatch.engine.results.series import month_edges
from rampwatch.engine.results.sufficiency.outcomes import FAILURES, TEST_TABLES, has_result
from rampwatch.engine.results.sufficiency.outcomes import SETTINGS as TEST_SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting
from rampwatch.engine.store.tables.net_load import ACTUALS, FORECASTS
from rampwatch.engine.store.tables.transfers import CONFORMANCE, TRANSFERS

TABLES = (*TEST_TABLES, FORECASTS, TRANSFERS, CONFORMANCE, ACTUALS)
SETTINGS: tuple[Setting[Any], ...] = tuple(dict.fromkeys([*AET_SUMMARY.settings, *CONFORMANCE_SUMMARY.settings]))
EXHIBITS = (AET_SUMMARY, CONFORMANCE_SUMMARY)


def earlier_periods(view: View) -> tuple[View, View]:
    """As many months just before, and the same months a year before."""
    length = len(month_range(view.months[0], view.months[-1]))
    before, year_before = (view.narrow(months=[shift(m, -back) for m in view.months]) for back in (length, 12))
    return before, year_before


def failures(view: View) -> pd.DataFrame:
    """Final-run intervals by area, month, direction and test (`either` too).

    `failed` of `tested` is the share, which may be too low if any of those are `undecided`. An area that lists only
    its failures counts every interval of the month as tested. `unknown` of `total` have inputs and no result.
    """
    counts = memo.rows_by_month("overview failures", view.only(TEST_SETTINGS), _failures)
    listed = counts["area"].isin(listing_failures_only(view)) if len(counts) else []
    for row in counts[listed].itertuples():
        start, end = month_edges(view.zone(row.area), row.month)
        counts.loc[row.Index, ["tested", "undecided"]] = (end - start) // 15, (end - start) // 15 - row.failed
    return counts


def _failures(view: View) -> pd.DataFrame:
    columns = {("either", way): f"failed_{way}" for way in ("up", "down")}
    columns |= {(test, way): f"{test}_{way}_failed" for test in ("capacity", "flexibility") for way in ("up", "down")}
    counts = ", ".join(
        f"""{{'test': '{test}', 'direction': '{way}', 'failed': count(*) FILTER ({name}),
            'tested': count(*) FILTER ({has_result(way) if test == "either" else f"{name} IS NOT NULL"}),
            'undecided': count(*) FILTER ({name} IS NULL AND {has_result(way) if test == "either" else "false"}),
            'unknown': count(*) FILTER ({name} IS NULL AND has_inputs)}}"""
        for (test, way), name in columns.items()
    )
    return view.sql(
        f"""
        SELECT area, month, total, unnest(counts, recursive := true)
        FROM (
            SELECT area, month, count(*) AS total, [{counts}] AS counts FROM f WHERE run = 'T-40' GROUP BY area, month
        )
        ORDER BY ALL
        """,
        f=FAILURES,
    )


def note_failures(view: View) -> None:
    """What the Failures page says of these counts, where it could change a finding."""
    if failures(view).empty:
        return
    note_doubts(view)
    if areas := listing_failures_only(view):
        view.note(f"{areas_label(areas)}: the results list failures only, so shares are of all the month's intervals.")


def daily_coverage(view: View) -> pd.DataFrame:
    """By area and trade day: 5-minute errors, and how many the requirement in force covered."""
    return memo.rows_by_month("overview coverage", view.only(uncertainty.SETTINGS), _daily_coverage)


def _daily_coverage(view: View) -> pd.DataFrame:
    files = view.files(uncertainty.REQUIREMENTS)
    if not files.paths:
        return pd.DataFrame(columns=["area", "month", "trade_day", "errors", "covered"])
    within = [f"(error_{step}_mw BETWEEN -applied_down_mw AND applied_up_mw)" for step in (1, 2, 3)]
    return view.sql(
        f"""
        SELECT area, month, trade_day, {" + ".join(f"count({w})" for w in within)} AS errors,
            {" + ".join(f"count(*) FILTER {w}" for w in within)} AS covered
        FROM r GROUP BY area, month, trade_day HAVING errors > 0 ORDER BY ALL
        """,
        r=files,
    )


def assistance(view: View) -> pd.DataFrame:
    return rows_of(AET_SUMMARY, view)


def conformance(view: View) -> pd.DataFrame:
    return rows_of(CONFORMANCE_SUMMARY, view)


def rows_of(exhibit: Exhibit, view: View) -> pd.DataFrame:
    try:
        return answer(exhibit, view).rows
    except NoDataError:
        return pd.DataFrame(columns=[*exhibit.key, *exhibit.values])
