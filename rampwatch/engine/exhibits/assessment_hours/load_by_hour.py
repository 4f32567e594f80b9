"""Load by hour with its caveats, and the window that holds most of the top hours."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from rampwatch.engine.areas import area_name
from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.core.memory import recall
from rampwatch.engine.exhibits.flex import drawing
from rampwatch.engine.methods import assessment
from rampwatch.engine.notes import Kind
from rampwatch.engine.results import expected
from rampwatch.engine.results.flex.hourly_load import ACTUAL_HOURS, FORECAST_HOURS
from rampwatch.engine.results.flex.plan import COMPLETE_PCT
from rampwatch.engine.results.flex.readings import note_series
from rampwatch.engine.results.flex.study import listed
from rampwatch.engine.results.view import View
from rampwatch.engine.seasons import ASSESSMENT_SEASONS, by_month
from rampwatch.engine.store.tables.flexibility import LOAD_FORECAST
from rampwatch.engine.store.tables.net_load import ACTUALS
from rampwatch.engine.totals import Tally

BASES = {"actual": (ACTUALS, ACTUAL_HOURS), "forecast": (LOAD_FORECAST, FORECAST_HOURS)}


WINDOW = ("first_hour_ending", "last_hour_ending", "top_hours", "held_hours", "held_pct", "tied_windows")


def hourly_rows(view: View, *bases: str) -> pd.DataFrame:
    """24 rows for each area, basis and month that has load."""
    parts = [
        view.sql("FROM hours WHERE coverage_pct > 0 ORDER BY area, month, hour_ending", hours=result).assign(
            basis=basis
        )
        for basis, (table, result) in BASES.items()
        if basis in bases and view.data.partitions(table, view.areas, view.months)
    ]
    if not sum(map(len, parts)):
        raise NoDataError("There is no load for these areas and months.")
    rows = pd.concat(parts, ignore_index=True)
    for area, own in rows.groupby("area"):
        if own["incomplete"].any():
            months = listed(own.loc[own["incomplete"], "month"])
            view.note(
                f"{area_name(area)}: incomplete in {months}, with under {COMPLETE_PCT}% of the hours known.", Kind.GAP
            )
        if own["set_aside"].any():
            months = listed(own.loc[own["set_aside"] > 0, "month"])
            view.note(f"{area_name(area)}: screening set aside bad load readings in {months}.", Kind.WARNING)
        if len(actual := own[own["basis"] == "actual"]):
            note_series(view.narrow([area]), dict(zip(actual["month"], actual["interval_minutes"], strict=True)))
    seasons = rows["month"].str[5:].astype(int).map(by_month(ASSESSMENT_SEASONS))
    return rows.assign(year=rows["month"].str[:4].astype(int), season=seasons)


def hours_known(basis: str) -> Callable[[pd.DataFrame, View], Tally]:
    """The `basis` of an exhibit of actual or forecast load."""

    def months(view: View) -> pd.DataFrame:
        return hourly_rows(view.quiet(), basis).drop_duplicates(["area", "month"])[["area", "month", "coverage_pct"]]

    def tally(rows: pd.DataFrame, view: View) -> Tally:
        found = recall(f"{basis} load hours", view, months).itertuples()
        known = sum(
            round(r.coverage_pct / 100 * expected.intervals(view.narrow([r.area], [r.month]), 60)) for r in found
        )
        return Tally.out_of(expected.intervals(view, 60), known, unit="hour")

    return tally


def best_window(counts: np.ndarray, season_counts: np.ndarray | None = None) -> dict:
    """The columns of `WINDOW`, from the count of top hours in each hour ending."""
    first, *tied = assessment.best_windows(counts, season_counts)
    held = assessment.window_counts(counts)[first - 1]
    others = ", ".join(drawing.hours_label(sorted(tied), map(assessment.last_hour, sorted(tied))))
    values = (first, assessment.last_hour(first), counts.sum(), held, 100 * held / counts.sum(), others)
    return dict(zip(WINDOW, values, strict=True))
