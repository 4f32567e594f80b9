"""What the assistance energy exhibits share."""

import pandas as pd

from rampwatch.engine.exhibits.limits.shared import note_limit_gaps
from rampwatch.engine.results import assistance
from rampwatch.engine.results.view import View

NO_OPT_IN = "None of these areas was opted in during these months. The programme began on 1 July 2023."
UNKNOWNS = ("unknown_intervals", "unknown_rtd_intervals")
"""While opted in: intervals whose test result is unknown, and failed ones whose imports or cost are."""
ESTIMATED = "Costs are estimates, not settlements."
ADDED = (
    "An opt-in lifts the import limit that follows an upward failure in the final (T-40) run. *Added imports* are "
    "5-minute net imports above that limit. Their mean runs over all failed 5-minute intervals, zeros included."
)
SURCHARGE = (
    "The surcharge of a 5-minute interval is a quantity ÷ 12 × the bid cap. The quantity is the test's shortfall "
    "if imports above the base transfer reach it, and otherwise those imports less the credit. An area can "
    "therefore pay without adding anything; cost per MWh is then empty. A cost computed this way is an estimate "
    "of the settlement."
)


def is_incomplete(rows: pd.DataFrame | pd.Series) -> bool:
    """Whether totals may be too low."""
    return any(pd.Series(rows[column]).sum() > 0 for column in UNKNOWNS)


def surcharges(view: View) -> pd.DataFrame:
    """The interval ledger, with notes on whatever it lacks."""
    rows = assistance.surcharges_of(view)
    note_limit_gaps(view, rows, "import")
    for column, what in (("added_mw", "Added imports are"), ("cost_usd", "The surcharge is")):
        if count := rows[column].isna().sum():
            view.note(
                f"{what} unknown in {count:,} of {len(rows):,} failed 5-minute intervals, which the figures leave "
                "out: totals may be too low."
            )
    if count := rows["aet_credit_mw"].isna().sum():
        view.note(f"Where it is not supplied, the credit counts as zero: {count:,} 5-minute intervals.")
    return rows
