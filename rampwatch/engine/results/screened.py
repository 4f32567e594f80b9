"""Stored series as the studies read them: bad readings set aside, and clock shifts corrected on request."""

from collections.abc import Iterable

import numpy as np

from rampwatch.engine.methods import screening
from rampwatch.engine.results.series import MARGIN_MINUTES, Series, month_edges, read_series, with_neighbours
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice, switch
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS

SCREENING = switch("screening", "Set bad readings aside", True, "Off uses every reading. Stored data is never changed.")
CLOCK_SHIFT = choice(
    "clock_shift",
    "Clock shifts",
    {"warn": "warn only", "correct": "corrected"},
    "Whether readings that were found to be stamped early or late are moved to their true hours.",
)
SCREENING_SETTINGS = (SCREENING, CLOCK_SHIFT)


def zone_series(
    view: View, area: str, months: Iterable[str], horizon: str | None = None
) -> dict[tuple[object, ...], Series]:
    """By zone, horizon and component: `forecast_mw` and `actual_mw`, NaN where set aside."""
    months = sorted(months)
    stored = read_series(view.data, ZONE_FORECASTS, area, with_neighbours(months), ["forecast_mw", "actual_mw"])
    edges = [month_edges(view.zone(area), month) for month in months]
    found = {}
    for key, series in stored.items():
        if horizon not in (None, key[1]):
            continue
        name = {"net_load": "load", "solar": "solar"}.get(str(key[2]), "wind")
        values = {column: mw.copy() for column, mw in series.values.items()}
        wanted = np.zeros(len(series.minutes), dtype=bool)
        for start, end in edges:
            own, origin = slice(*np.searchsorted(series.minutes, [start, end])), start - MARGIN_MINUTES
            wanted[own] = True
            for column in values if view[SCREENING] else ():
                bad = screening.screen({name: series.on_grid(column, origin, end + MARGIN_MINUTES, 60)}, 60)[name]
                values[column][own][bad.set_aside[(series.minutes[own] - origin) // 60]] = np.nan
        if wanted.any():
            found[key] = Series(series.minutes[wanted], {column: mw[wanted] for column, mw in values.items()})
    return found


def zone_fingerprint(view: View, area: str, months: Iterable[str]) -> object:
    """Of all that `zone_series` reads for these months."""
    return view.data.fingerprint(ZONE_FORECASTS, [area], with_neighbours(months))


def note_zone_screening(view: View) -> None:
    """Say what screening did to the view's areas and months."""
    if not view[SCREENING]:
        view.note("Screening is off, so bad readings count.")
