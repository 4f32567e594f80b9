"""What the two topics on zonal forecasts share: reserves and error events."""

import calendar
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from rampwatch.engine.areas import area_name
from rampwatch.engine.clock import wall_clock
from rampwatch.engine.exhibits.core.exhibit import Query
from rampwatch.engine.exhibits.core.memory import recall
from rampwatch.engine.notes import Kind
from rampwatch.engine.results import expected
from rampwatch.engine.results.reserves.zone_history import HORIZONS, WHOLE_AREA, ZoneHistory, history
from rampwatch.engine.results.screened import note_zone_screening
from rampwatch.engine.results.view import View
from rampwatch.engine.totals import Tally
from rampwatch.engine.zones import NEW_YORK

_ONE_SIDED_PCT = 80
_FEWEST_HOURS_TO_JUDGE = 24 * 28


def per_area(rows: Callable[[View, ZoneHistory], Iterable[pd.DataFrame]], *columns: str) -> Query:
    """A query from a function that yields one area's rows."""

    def query(view: View) -> pd.DataFrame:
        parts = []
        for area in view.areas:
            past = history(view, area)
            if not past.during(view.months).any():
                view.note(f"{area_name(area)} has no data in these months.", Kind.GAP, area=area)
                continue
            own = [part.assign(area=area) for part in rows(view, past) if len(part)]
            parts += own
            _known(view, area)  # While its history is at hand.
            # After the exhibit's own notes, so that the reason for an empty chart comes first.
            view.add_notes(past.notes)
            for text in one_sided(view, past) if own else ():
                view.note(text, Kind.WARNING, area=area)
            note_zone_screening(view.narrow([area]))
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=list(columns))

    return query


def _known(view: View, area: str) -> pd.DataFrame:
    """For each year of the view: its `hours` with an error, and at each horizon whether the year before is whole."""

    def count(own: View) -> pd.DataFrame:
        past, found = history(own, area), []
        has_error = np.isfinite(past.error_mw[WHOLE_AREA]).all(axis=1)
        for year in sorted({int(month[:4]) for month in own.months}):
            hours = past.during(own.months) & (past.years == year)
            whole = has_error[:, past.years == year - 1].sum(axis=1) == 24 * (365 + calendar.isleap(year - 1))
            found.append([np.isfinite(past.net_error_mw[hours]).sum(), *whole])
        return pd.DataFrame(found, columns=["hours", *HORIZONS])

    return recall("known zonal hours", view.narrow([area]), count)


def error_hours(rows: pd.DataFrame, view: View) -> Tally:
    """The hours with a day-ahead error, in the areas of `rows`."""
    areas = rows["area"].unique()
    known = sum(_known(view, area)["hours"].sum() for area in areas)
    return Tally.out_of(expected.intervals(view, 60, areas), known, unit="hour")


def requirement_hours(view: View, known: pd.Series) -> Tally:
    """From the `known` hours by area and horizon. A requirement is assumed where its statistics lack hours."""
    total = Tally(unit="hour")
    for (area, horizon), hours in known.items():
        years = _known(view, area)
        whole = years["hours"][years[horizon]].sum()
        assumed = 0 if years[horizon].all() else max(int(hours - whole), 0)
        total += replace(Tally.out_of(expected.intervals(view, 60, [area]), hours), assumed=assumed)
    return total


def one_sided(view: View, past: ZoneHistory) -> list[str]:
    """A warning if the forecast is nearly always on one side of the actual."""
    errors_mw = past.net_error_mw[past.during(view.months)]
    errors_mw = errors_mw[np.isfinite(errors_mw)]
    for side, hours in (("below", errors_mw > 0), ("above", errors_mw < 0)):
        if len(hours) >= _FEWEST_HOURS_TO_JUDGE and 100 * hours.mean() > _ONE_SIDED_PCT:
            return [
                f"{area_name(past.area)}: the error is one-sided. The day-ahead net load forecast is {side} the "
                f"actual in {hours.mean():.0%} of hours, with a mean error of {errors_mw.mean():+,.0f} MW; NYISO "
                "reports about half for its own. Check that the two series measure the same load: a steady offset "
                "shifts every requirement and joins events into very long ones."
            ]
    return []


def leading_area(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that a headline speaks of: New York's, else the first area's."""
    areas = set(rows["area"].unique())
    return rows if len(areas) == 1 else rows[rows["area"] == (NEW_YORK if NEW_YORK in areas else min(areas))]


def on_clock(rows: pd.DataFrame, column: str, view: View) -> pd.DatetimeIndex:
    """One area's times as its market's clock shows them."""
    return wall_clock(rows[column], view.zone(rows["area"].iloc[0]))
