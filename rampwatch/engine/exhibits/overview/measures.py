"""What the overview measures in a period, drawn from the other topics. Each is empty without its data."""

from typing import Any

import pandas as pd

from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.assistance.summary import SUMMARY as AET_SUMMARY
from rampwatch.engine.exhibits.assistance.summary import totals_by
from rampwatch.engine.exhibits.conformance.summary import SUMMARY as CONFORMANCE_SUMMARY
from rampwatch.engine.exhibits.core.answer import answer
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.core.memory import recall
from rampwatch.engine.exhibits.failures.caveats import note_doubts
from rampwatch.engine.methods.sufficiency import LIMITING_TESTS
from rampwatch.engine.months import month_range, shift
from rampwatch.engine.results import by_month
from rampwatch.engine.results.day_ahead import requirements as day_ahead
from rampwatch.engine.results.expected import whole_period
from rampwatch.engine.results.sufficiency import counts
from rampwatch.engine.results.sufficiency.outcomes import FINAL, TEST_TABLES
from rampwatch.engine.results.uncertainty import REQUIREMENTS
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting
from rampwatch.engine.store.tables.net_load import ACTUALS, FORECASTS
from rampwatch.engine.store.tables.transfers import CONFORMANCE, TRANSFERS
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS

REAL_TIME_TABLES = (*TEST_TABLES, FORECASTS, TRANSFERS, CONFORMANCE)
TABLES = (*REAL_TIME_TABLES, ACTUALS, ZONE_FORECASTS)
SETTINGS: tuple[Setting[Any], ...] = tuple(
    dict.fromkeys([*AET_SUMMARY.settings, *CONFORMANCE_SUMMARY.settings, *day_ahead.SETTINGS])
)
EXHIBITS = (AET_SUMMARY, CONFORMANCE_SUMMARY)


def has_real_time(view: View) -> bool:
    """Whether any of the areas has ever had data of the real-time market."""
    return any(view.data.partitions(table, view.areas) for table in REAL_TIME_TABLES)


def earlier_periods(view: View) -> tuple[View, View]:
    """As many months just before, and the same months a year before."""
    length = len(month_range(view.months[0], view.months[-1]))
    before, year_before = (view.narrow(months=[shift(m, -back) for m in view.months]) for back in (length, 12))
    return before, year_before


def prepare(view: View) -> None:
    """Computes the period and its two earlier ones in one pass, as they share most of their history."""
    months = {month for period in (view, *earlier_periods(view)) for month in whole_period(period).months}
    for result in (FINAL, REQUIREMENTS, day_ahead.REQUIREMENTS):
        view.narrow(months=sorted(months)).files(result)


def failures(view: View) -> pd.DataFrame:
    """The final run's counts of the two limiting tests and of either. Empty if the period has no result at all."""
    rows = counts.monthly(view)
    has_rows = (rows["tested_intervals"] + rows["unknown_intervals"]).any()
    return rows[rows["test"].isin([*LIMITING_TESTS, counts.EITHER]) & has_rows]


def note_failures(view: View) -> None:
    """What the Failures page says of these counts, where it could change a finding."""
    if len(failures(view)):
        note_doubts(view)


def assistance(view: View) -> pd.DataFrame:
    """A row for each area that was opted in, whether or not it has tests."""
    quiet = whole_period(view).only(AET_SUMMARY.settings).quiet()
    if AET_SUMMARY.missing(view.data):
        return pd.DataFrame(columns=[*AET_SUMMARY.key, *AET_SUMMARY.values])
    if len(quiet.months) == 1:
        return monthly_assistance(view)
    return recall("assistance totals", quiet, lambda period: totals_by(period, ["area"]))


def monthly_assistance(view: View) -> pd.DataFrame:
    quiet = view.only(AET_SUMMARY.settings).quiet()
    return by_month.rows("monthly assistance", quiet, lambda months: totals_by(months, ["area", "month"]))


def conformance(view: View) -> pd.DataFrame:
    return rows_of(CONFORMANCE_SUMMARY, view)


def rows_of(exhibit: Exhibit, view: View) -> pd.DataFrame:
    try:
        return answer(exhibit, view).rows
    except NoDataError:
        return pd.DataFrame(columns=[*exhibit.key, *exhibit.values])
