"""The intervals under a transfer limit, with their settings and caveats."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.failures.counting import tally as test_tally
from rampwatch.engine.exhibits.terms import MARKET_NAMES
from rampwatch.engine.notes import Kind
from rampwatch.engine.results import limits
from rampwatch.engine.results.sufficiency.counts import EITHER
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice, number
from rampwatch.engine.totals import Tally
from rampwatch.engine.words import counted

SIDE = choice(
    "limit_side",
    "Limit",
    {"import": "imports, after upward failures", "export": "exports, after downward failures"},
    "An upward failure limits imports, and a downward one limits exports.",
    selects=True,
)
MARKETS = {market: MARKET_NAMES[market] for market in ("fmm", "rtd")}
MARKET = choice("transfer_market", "Market", MARKETS, "The market whose transfers are shown.", selects=True)
TOLERANCE = number(
    "limit_tolerance_mw",
    "At-limit tolerance (MW)",
    0.1,
    "A transfer this close to its limit counts as being at it.",
    low=0,
    high=100,
)
SETTINGS = (*limits.SETTINGS, SIDE)

RULE = (
    "After a final-run (T-40) upward failure of the capacity or the flexibility test, net imports are limited to "
    "the greater of the base transfer and the previous 15-minute transfer. Exports are limited likewise after a "
    "downward failure. A limit that reaches the area's unconstrained capacity is not imposed. Without the base or "
    "the previous transfer the limit is unknown, and the interval is left out of the percentages."
)


def failures(view: View) -> str:
    return "upward failures" if view[SIDE] == "import" else "downward failures"


def tally(rows: pd.DataFrame, view: View) -> Tally:
    """The final run's results, less the failed intervals whose limit or transfer is unknown."""
    direction = "up" if view[SIDE] == "import" else "down"
    tests = test_tally(view, EITHER, direction)
    # Each market has its own intervals, and the 5-minute one three to each result.
    each = 1 + 2 * (rows["market"] == "rtd") if "market" in rows else 1
    unknown = np.ceil(rows["unknown_intervals"] / each).groupby(rows["area"]).max().sum()
    column = f"{view[SIDE]}_capacity_mw"
    holes = limits.has_hole(view, limits.ledger_of(view, direction).query("market == 'fmm'"), {"capacity_mw": column})
    return replace(tests.left_out(unknown), assumed=tests.assumed + int(holes.sum()))


limit_exhibit = partial(Exhibit, needs=limits.NEEDS, settings=SETTINGS, basis=tally)
"""An exhibit of shares of the limited intervals."""


def ledger(view: View, *, caveats: bool = True) -> pd.DataFrame:
    rows = limits.ledger_of(view, "up" if view[SIDE] == "import" else "down")
    if rows.empty:
        view.note(f"No {failures(view)} of the capacity or flexibility test are known in these areas and months.")
    if caveats:
        note_limit_gaps(view, rows, view[SIDE])
    return rows


def note_limit_gaps(view: View, rows: pd.DataFrame, side: str) -> None:
    intervals = rows.drop_duplicates(["area", "failed_start"])
    unknown = intervals["limit_mw"].isna()
    if count := unknown.sum():
        view.note(
            f"The limit is unknown in {count:,} of {len(intervals):,} failed intervals, "
            "for lack of the base transfer or the previous 15-minute transfer.",
            Kind.GAP,
        )
    if count := (intervals["capacity_mw"].isna() & ~unknown).sum():
        view.note(
            f"The {side} capacity is missing in {counted(count, 'failed interval')}, so the limit counts as imposed."
        )


def imposed(view: View, rows: pd.DataFrame) -> pd.DataFrame:
    """Without the limits that reached the unconstrained capacity, as in DMM's figures."""
    lifted = rows["limit_source"] == "not_imposed"
    if count := (lifted & (rows["market"] == "fmm")).sum():
        view.note(f"Failed intervals left out because their limit reached the {view[SIDE]} capacity: {count:,}.")
    return rows[~lifted]
