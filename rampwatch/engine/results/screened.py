"""Stored series as the studies read them: bad readings set aside, and clock shifts corrected on request."""

from collections.abc import Iterable, Sequence
from datetime import timedelta

import numpy as np
import pandas as pd

from rampwatch.engine.areas import areas_label
from rampwatch.engine.months import day_label
from rampwatch.engine.notes import Kind
from rampwatch.engine.results import clock_shifts
from rampwatch.engine.results.clock_shifts import Shift
from rampwatch.engine.results.faults import COLUMNS, SET_ASIDE, faults, of_area, series_name
from rampwatch.engine.results.series import Series, as_times, month_edges, read_series, with_neighbours
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice, switch
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.tables.net_load import ACTUALS
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS
from rampwatch.engine.words import counted

SCREENING = switch("screening", "Set bad readings aside", True, "Off uses every reading. Stored data is never changed.")
CLOCK_SHIFT = choice(
    "clock_shift",
    "Clock shifts",
    {"warn": "warn only", "correct": "corrected"},
    "Whether readings that were found to be stamped early or late are moved to their true hours.",
)
SCREENING_SETTINGS = (SCREENING, CLOCK_SHIFT)
Chosen = tuple[tuple[str, str], ...]
"""These settings' values, as a key for what is remembered in memory."""

_MOST_SPANS_NAMED = 3


def fingerprint(view: View, table: Table, area: str, months: Iterable[str]) -> object:
    """A fingerprint of all that the screened readings of these months depend on."""
    whole = clock_shifts.fingerprint(view.data, table, area) if view[CLOCK_SHIFT] == "correct" else None
    return view.data.fingerprint(table, [area], with_neighbours(months)), whole


def chosen(view: View) -> Chosen:
    return tuple(view.only(SCREENING_SETTINGS).settings.items())


def actual_changes(view: View) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For SQL on one area's actuals: the stretches to leave out, and those to move back by `hours`.

    Both have `step` (the series' interval), `start` and `end`, in minutes.
    """
    bad = [f for f in of_area(view, ACTUALS, view.area) if f.kind in SET_ASIDE] if view[SCREENING] else []
    is_moved = view.months and view[CLOCK_SHIFT] == "correct"
    spans = clock_shifts.shifts(view.data, ACTUALS, view.area) if is_moved else []
    stretches = [(int(f.series.partition("-")[0]), f.start, f.end) for f in bad]
    moves = [(int(s.series.partition("-")[0]), s.start, s.end, s.hours) for s in spans]
    return (
        pd.DataFrame(stretches, columns=["step", "start", "end"], dtype="int64"),
        pd.DataFrame(moves, columns=["step", "start", "end", "hours"], dtype="int64"),
    )


def corrections(view: View, table: Table, area: str, series: str) -> list[Shift]:
    return clock_shifts.shifts(view.data, table, area, series) if view[CLOCK_SHIFT] == "correct" else []


def zone_series(
    view: View, area: str, months: Iterable[str], horizon: str | None = None
) -> dict[tuple[object, ...], Series]:
    """By zone, horizon and component: `forecast_mw` and `actual_mw`, NaN where set aside."""
    months = sorted(months)
    is_moved = view[CLOCK_SHIFT] == "correct" and clock_shifts.shifts(view.data, ZONE_FORECASTS, area)
    read = with_neighbours(months) if is_moved else months
    bad = dict(list(_set_aside(view, [area], read).groupby(["series", "column"])))
    found = {}
    for key, series in read_series(view.data, ZONE_FORECASTS, area, read, COLUMNS[ZONE_FORECASTS]).items():
        if horizon in (None, key[1]):
            name = series_name(ZONE_FORECASTS, key)
            series = Series(series.minutes, {c: _without(series, c, bad.get((name, c))) for c in series.values})
            found[key] = _moved(view, area, months, key, series) if is_moved else series
    return {key: series for key, series in found.items() if len(series.minutes)}


def zone_fingerprint(view: View, area: str, months: Iterable[str]) -> object:
    """A fingerprint of all that `zone_series` reads for these months."""
    return fingerprint(view, ZONE_FORECASTS, area, months)


def note_zone_screening(view: View, horizon: str | None = None) -> None:
    """Say what screening found in the view's areas and months."""
    if not view[SCREENING]:
        view.note("Screening is off, so bad readings count.")
    bad = _set_aside(view, view.areas, view.months)
    bad = bad[bad["series"].str.contains(f" {horizon} ")] if horizon else bad
    if len(bad):
        hours = {(row.area, minute) for row in bad.itertuples() for minute in range(row.start, row.end, 60)}
        view.note(
            f"{areas_label(bad['area'])}: screening set aside {counted(len(hours), 'hour')} with a bad forecast or "
            "actual. The data quality findings list them.",
            Kind.WARNING,
        )
    for area in view.areas:
        spans = clock_shifts.shifts(view.data, ZONE_FORECASTS, area)
        note_shifts(view.narrow([area]), [span for span in spans if span.series.startswith(horizon or "")], view.months)


def note_shifts(view: View, spans: Iterable[Shift], months: Iterable[str]) -> None:
    """For a view of one area: warn of those of the spans that touch these months."""
    edges = [month_edges(view.zone(), month) for month in months]
    found = [span for span in spans if any(span.start < end and span.end > start for start, end in edges)]
    for (subject, hours, evidence), alike in _grouped(found).items():
        how = f"{counted(abs(hours), 'hour')} {'late' if hours > 0 else 'early'} against {evidence}"
        said = f"{subject} stamped {how} {_periods(alike, view.zone())}"
        if view[CLOCK_SHIFT] == "correct":
            view.note_for_area(f"{said}, and moved to match")
        else:
            view.note_for_area(f"{said}. Set {CLOCK_SHIFT.name} to correct to move them", Kind.WARNING)


def _grouped(spans: Iterable[Shift]) -> dict[tuple[str, int, str], list[Shift]]:
    groups: dict[tuple[str, int, str], list[Shift]] = {}
    for span in spans:
        what = {"forecast_mw": "forecasts", "actual_mw": "actuals"}.get(span.series.split()[-1])
        groups.setdefault((f"{what or span.series + ' readings'} are", span.hours, span.evidence), []).append(span)
    return groups


def _periods(spans: Sequence[Shift], zone: str) -> str:
    edges = sorted({(span.start, span.end) for span in spans})
    days = [[time.date() for time in as_times(pair).tz_convert(zone)] for pair in edges]
    if len(days) > _MOST_SPANS_NAMED:
        return f"in {len(days)} spans between {day_label(days[0][0])} and {day_label(days[-1][1] - timedelta(1))}"
    return " and ".join(f"from {day_label(first)} to {day_label(after - timedelta(1))}" for first, after in days)


def _set_aside(view: View, areas: Sequence[str], months: Sequence[str]) -> pd.DataFrame:
    asked = view.narrow(areas, months if view[SCREENING] else ())
    return asked.sql("FROM faults WHERE kind IN $kinds", faults=faults(ZONE_FORECASTS), kinds=list(SET_ASIDE))


def _without(series: Series, column: str, stretches: pd.DataFrame | None) -> np.ndarray:
    if stretches is None:
        return series.values[column]
    mw = series.values[column].copy()
    for first, after in np.searchsorted(series.minutes, stretches[["start", "end"]].to_numpy()):
        mw[first:after] = np.nan
    return mw


def _moved(view: View, area: str, months: Sequence[str], key: tuple[object, ...], series: Series) -> Series:
    origin, end = int(series.minutes[0]) - 24 * 60, int(series.minutes[-1]) + 24 * 60
    minutes, grids = np.arange(origin, end, 60), {}
    for column in series.values:
        spans = corrections(view, ZONE_FORECASTS, area, f"{key[1]} {key[2]} {column}")
        grids[column] = clock_shifts.moved(series.on_grid(column, origin, end, 60), origin, 60, spans)
    edges = np.array([month_edges(view.zone(area), month) for month in months]).ravel()
    kept = np.isin(minutes, series.minutes) | ~np.isnan(list(grids.values())).all(axis=0)
    kept &= np.searchsorted(edges, minutes, side="right") % 2 == 1
    return Series(minutes[kept], {column: mw[kept] for column, mw in grids.items()})
