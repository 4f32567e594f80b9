"""What the two topics on zonal forecasts share: reserves and error events."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from rampwatch.engine.areas import area_name
from rampwatch.engine.clock import wall_clock
from rampwatch.engine.exhibits.core.exhibit import Query
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.reserves.zone_history import ZoneHistory, history
from rampwatch.engine.results.view import View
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
            # After the exhibit's own notes, so that the reason for an empty chart comes first.
            view.add_notes(past.notes)
            for text in one_sided(view, past) if own else ():
                view.note(text, Kind.WARNING, area=area)
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=list(columns))

    return query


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
