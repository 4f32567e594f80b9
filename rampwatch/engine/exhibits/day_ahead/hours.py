"""The hours behind every day-ahead exhibit, what limits them, and why there may be none."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from rampwatch.engine.areas import area_name, areas_label
from rampwatch.engine.clock import hour_label
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.terms import METHOD_NAMES
from rampwatch.engine.methods.day_ahead import SAMPLE_DAYS
from rampwatch.engine.methods.uncertainty import MIN_DAYS
from rampwatch.engine.notes import Kind
from rampwatch.engine.results import expected
from rampwatch.engine.results.day_ahead.requirements import METHODS, REQUIREMENTS, SETTINGS
from rampwatch.engine.results.screened import note_zone_screening
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting, choice
from rampwatch.engine.store.tables.market import IMBALANCE_RESERVES
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS
from rampwatch.engine.totals import Tally
from rampwatch.engine.words import counted

ASSUMED = "Samples and caps are our assumptions: these are not CAISO's imbalance reserve requirements."
ERROR = (
    "An error is the actual less the day-ahead forecast of load, less the same for whichever of solar and wind the "
    "area reports, so a positive one calls for upward reserve. Hours that screening sets aside have none."
)
METHOD = choice(
    "day_ahead_method",
    "Method",
    {method: METHOD_NAMES[method] for method in ("mosaic", "histogram", "challenger", "nyiso")},
    "The requirement shown.",
    selects=True,
)
SCORED = (*METHODS, "market")

_HOURS = """
    WITH hours AS NOT MATERIALIZED (
        FROM computed LEFT JOIN (
            SELECT area, interval_start, max(requirement_mw) FILTER (direction = 'up') AS market_up_mw,
                max(abs(requirement_mw)) FILTER (direction = 'down') AS market_down_mw
            FROM supplied GROUP BY ALL
        ) USING (area, interval_start)
    )
"""


def exhibit(*, settings: Iterable[Setting[Any]] = (), **declared: Any) -> Exhibit:
    """An exhibit of the day-ahead requirements, with their own settings before its `settings`."""
    return Exhibit(needs=(ZONE_FORECASTS,), settings=(*SETTINGS, *settings), **declared)


def query(view: View, sql: str, **bound: Any) -> pd.DataFrame:
    """Run `sql` with `hours` as our requirements and the market's own."""
    return view.sql(f"{_HOURS} FROM ({sql})", computed=REQUIREMENTS, supplied=IMBALANCE_RESERVES, **bound)


def tally(view: View, method: str | None = "histogram") -> Tally:
    """The hours with an error and, unless `method` is None, its requirement."""
    known = "error_mw" + (f" + {method}_up_mw" if method else "")
    rows = view.sql(
        f"""SELECT count(*) AS listed, count({known}) AS known,
            count({known}) FILTER (sample_days < full_sample_days) AS short FROM computed""",
        computed=REQUIREMENTS,
    )
    listed, count, short = map(int, rows.iloc[0])
    found = Tally.out_of(expected.intervals(view, 60), count, listed - count, unit="hour")
    return found + Tally(assumed=short if method else 0)


def note_errors(view: View) -> None:
    """Which hours have no error, and why."""
    rows = view.sql(
        """
        SELECT area, lacks, unpaired, forecast_mw IS NULL AND lacks IS NULL AS nothing_counts, count(*) AS hours
        FROM computed GROUP BY ALL ORDER BY hours DESC, area, lacks, unpaired
        """,
        computed=REQUIREMENTS,
    )
    if silent := set(view.areas) - set(rows["area"]):
        view.note(f"{areas_label(silent)}: no day-ahead forecast or actual in these months.", Kind.GAP)
    for (names, nothing_counts), part in rows.groupby(["unpaired", "nothing_counts"]):
        outcome = "so there is no error to measure" if nothing_counts else "so errors there leave it out"
        view.note(
            f"{areas_label(part['area'])}: in {counted(part['hours'].sum(), 'hour')}, {names} has not yet had both "
            f"a day-ahead forecast and an actual, {outcome}.",
            Kind.GAP,
        )
    if len(lacking := rows.dropna(subset="lacks")):
        by_cause = lacking.groupby("lacks")["hours"].sum().sort_values(ascending=False, kind="stable")
        causes = "; ".join(f"{counted(hours, 'hour')} without the {cause}" for cause, hours in by_cause.head(3).items())
        view.note(
            f"{areas_label(lacking['area'])}: the error is unknown in {causes}"
            f"{'; and others' if len(by_cause) > 3 else ''}.",
            Kind.GAP,
        )
    entries = "SELECT area, interval_start, enters FROM computed WHERE enters IS NOT NULL ORDER BY ALL"
    for area, start, names in view.sql(entries, computed=REQUIREMENTS).itertuples(index=False):
        when = hour_label(start, view.zone(area))
        view.note(
            f"{area_name(area)}: {names} counts from {when}. Earlier errors and samples are without it.", Kind.GAP
        )
    note_zone_screening(view, "day_ahead")


def note_requirements(view: View, *methods: str) -> None:
    """Which hours have no requirement by these methods, and why; then `note_errors`."""
    too_few = f"under {MIN_DAYS} of the {SAMPLE_DAYS} days before have an error for that hour"
    causes = {
        "histogram": f"no histogram or mosaic requirement, as {too_few}",
        "challenger": f"no challenger requirement, as {too_few}",
        "nyiso": "no requirement by NYISO's formula, as the calendar year before has too few errors",
    }
    counts = ", ".join(f"count(*) - count({method}_up_mw) AS {method}" for method in causes)
    rows = view.sql(f"SELECT area, {counts} FROM r WHERE forecast_mw IS NOT NULL GROUP BY area", r=REQUIREMENTS)
    for method in dict.fromkeys("histogram" if method == "mosaic" else method for method in methods):
        if len(part := rows[rows[method] > 0]):
            view.note(
                f"{areas_label(part['area'])}: in {counted(part[method].sum(), 'hour')}, {causes[method]}.", Kind.GAP
            )
    note_errors(view)
