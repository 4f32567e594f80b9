"""What the two topics on zonal forecasts share: reserves and error events."""

import calendar
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.core.memory import recall
from rampwatch.engine.methods.error_events import is_one_sided
from rampwatch.engine.notes import Kind
from rampwatch.engine.results import expected
from rampwatch.engine.results.reserves.zone_history import HORIZONS, WHOLE_AREA, ZoneHistory, history
from rampwatch.engine.results.screened import SCREENING_SETTINGS, note_zone_screening
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS
from rampwatch.engine.totals import Tally
from rampwatch.engine.zones import NEW_YORK

_OfArea = Callable[[View, ZoneHistory], Iterable[pd.DataFrame]]


def zonal_exhibit(
    *,
    key: tuple[str, ...],
    values: tuple[str, ...],
    of_area: _OfArea,
    needs: Iterable[Table] = (),
    settings: Iterable[Setting[Any]] = (),
    **declared: Any,
) -> Exhibit:
    """An exhibit of the zonal forecasts, screened. `of_area` yields one area's rows."""

    def query(view: View) -> pd.DataFrame:
        parts = [part for area in view.areas for part in _rows(view, history(view, area), of_area)]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=[*key, *values])

    needs, settings = (ZONE_FORECASTS, *needs), (*settings, *SCREENING_SETTINGS)
    return Exhibit(key=key, values=values, query=query, needs=needs, settings=settings, **declared)


def _rows(view: View, past: ZoneHistory, of_area: _OfArea) -> list[pd.DataFrame]:
    if not past.during(view.months).any():
        view.note(f"{area_name(past.area)} has no data in these months.", Kind.GAP, area=past.area)
        return []
    parts = [part.assign(area=past.area) for part in of_area(view, past) if len(part)]
    _known(view, past.area)  # While its history is at hand.
    # After the exhibit's own notes, so that the reason for an empty chart comes first.
    view.add_notes(past.notes)
    for text in one_sided(view, past) if parts else ():
        view.note(text, Kind.WARNING, area=past.area)
    note_zone_screening(view.narrow([past.area]))
    return parts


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
        if len(hours) and is_one_sided(100 * hours.mean(), len(hours)):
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
