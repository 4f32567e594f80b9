"""How many intervals a view should have, for counting those that it lacks."""

from collections.abc import Iterable

import pandas as pd

from rampwatch.engine.areas import known_areas
from rampwatch.engine.months import month_range
from rampwatch.engine.results.series import month_edges
from rampwatch.engine.results.view import View


def whole_period(view: View) -> View:
    """With every month from the view's first to its last, whether or not it has data."""
    return view.narrow(months=month_range(min(view.months), max(view.months))) if view.months else view


def intervals(view: View, minutes: int, areas: Iterable[str] | None = None) -> int:
    """How many intervals of this length the view's whole period has, summed over `areas` (by default the view's)."""
    if not view.months:
        return 0
    first, last = min(view.months), max(view.months)
    zones = map(view.zone, view.areas if areas is None else areas)
    return sum(month_edges(zone, last)[1] - month_edges(zone, first)[0] for zone in zones) // minutes


def intervals_on(days: pd.Series, zone: str, minutes: int) -> int:
    """How many intervals these trade days have. Two days a year are not 24 hours long."""
    starts, ends = ((pd.DatetimeIndex(days) + pd.Timedelta(days=step)).tz_localize(zone) for step in (0, 1))
    return int(sum((ends - starts) // pd.Timedelta(minutes=minutes)))


def has_joined(area: str, month: str) -> bool:
    """Whether results are to be expected of it. For an area that is not listed, they always are."""
    return area not in known_areas() or known_areas()[area].joined <= month
