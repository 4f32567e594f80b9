"""What is said of assistance energy figures: how they are computed, and what they lack."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.limits.limited import note_limit_gaps
from rampwatch.engine.months import day_label
from rampwatch.engine.notes import Kind
from rampwatch.engine.programmes import AET_START
from rampwatch.engine.results import assistance
from rampwatch.engine.results.view import View
from rampwatch.engine.totals import COUNTS, UNKNOWN, Tally
from rampwatch.engine.words import counted

BEGAN = f"The programme began on {day_label(AET_START)}."
NO_OPT_IN = f"None of these areas was opted in during these months. {BEGAN}"
_FIRST = ("unknown_intervals", "unknown_rtd_intervals", "is_lower_bound", "known_pct")
COMPLETENESS = tuple(dict.fromkeys((*_FIRST, *COUNTS)))
_SUMS = ("failed_intervals", "max_added_mw", "added_mwh", "cost_usd")
ESTIMATED = "Costs are estimates, not settlements."
ADDED = (
    "An opt-in lifts the import limit that follows an upward failure in the final (T-40) run. *Added imports* are "
    "5-minute net imports above that limit. Their mean runs over all failed 5-minute intervals, zeros included."
)
SURCHARGE = (
    "The surcharge of a 5-minute interval is a quantity ÷ 12 × the bid cap. The quantity is the test's shortfall "
    "if imports above the base transfer reach it, and otherwise those imports less the credit. An area can "
    "therefore pay without adding anything; cost per MWh is then empty. A cost computed this way is an estimate "
    "of the settlement. A figure marked ≥ can only rise with the results that are missing."
)


def tally(rows: pd.DataFrame, view: View) -> Tally:
    return Tally.of(rows)


total_exhibit = partial(Exhibit, needs=assistance.NEEDS, settings=assistance.SETTINGS, basis=tally, whole_period=True)
"""An exhibit that totals the surcharge or the added imports over the months asked for."""


def marked(row: Mapping[str, Any], column: str, style: str) -> str:
    """One area's figure, with its mark if data is missing. A mean or a price is n/a where the area never failed."""
    own = Tally.of(row)
    if column == "days_opted_in":
        return style.format(row[column])
    if pd.isna(row[column]):
        return "n/a" if own.is_complete or (own.known and row["failed_intervals"] == 0) else UNKNOWN
    if column == "failed_intervals":
        own = replace(own, bounded=0)
    return own.mark(style.format(row[column]), is_sum=column in _SUMS)


def surcharges(view: View) -> pd.DataFrame:
    """The interval ledger, with notes on whatever it lacks."""
    rows = assistance.surcharges_of(view)
    note_limit_gaps(view, rows, "import")
    for column, what in (("added_mw", "Added imports are"), ("cost_usd", "The surcharge is")):
        if count := rows[column].isna().sum():
            view.note(
                f"{what} unknown in {count:,} of {len(rows):,} failed 5-minute intervals, which the figures leave out.",
                Kind.GAP,
            )
    if count := rows["is_lower_bound"].sum():
        view.note(
            f"In {counted(count, 'failed 5-minute interval')} the shortfall may be larger than is known, so the least "
            "possible surcharge is counted.",
            Kind.GAP,
        )
    if count := rows["aet_credit_mw"].isna().sum():
        view.note(f"Where it is not supplied, the credit counts as zero: {counted(count, '5-minute interval')}.")
    return rows
