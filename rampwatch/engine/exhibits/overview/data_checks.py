"""Checks for data that is missing, stale or stamped with the wrong hour."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import product

import numpy as np
import pandas as pd

from rampwatch.engine.areas import area_name, areas_label
from rampwatch.engine.exhibits.overview import measures
from rampwatch.engine.exhibits.overview.checks import Finding
from rampwatch.engine.exhibits.overview.thresholds import MISSING_PCT, STALE_DAYS
from rampwatch.engine.exhibits.quality import findings
from rampwatch.engine.months import day_label, first_day, last_day
from rampwatch.engine.notes import Kind
from rampwatch.engine.results import clock_shifts
from rampwatch.engine.results.reported import filled_days
from rampwatch.engine.results.screened import note_shifts
from rampwatch.engine.results.view import View
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.tables.net_load import ACTUALS
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS
from rampwatch.engine.totals import Tally
from rampwatch.engine.words import counted

_WORDS = {
    "rse_inputs": "test input",
    "forecasts": "forecast",
    "transfers": "transfer",
    "actuals": "actual load",
    "zone_forecasts": "hourly forecast",
}
_SHIFT_SEVERITY = 2.0  # A shift has no threshold. It ranks above a small gap, as it spoils every hour that it touches.


def unknown_results(view: View) -> Iterator[Finding]:
    for area, rows in measures.failures(view).query("test == 'either' and not lists_failures").groupby("area"):
        tally = Tally.of(rows).decided()
        share = 100 * tally.unknown / max(tally.known + tally.unknown, 1)
        if share > view[MISSING_PCT]:
            sentence = (
                f"{share:.1f}% of the evaluations of {area_name(area)} lack a test's result, as an input is missing."
            )
            yield Finding("unknown_results", area, _damped(share / view[MISSING_PCT]), sentence, "failures", {})


def missing_data(view: View) -> Iterator[Finding]:
    # Reported results often list failures alone, so their gaps mean nothing.
    tables = [t for t in measures.TABLES if t.name != "rse_results" and set(view.data.entities(t)) & set(view.areas)]
    last_days = {(t.name, area): day for t in tables for area, day in _last_days(view, t).items()}
    if not last_days:
        return
    newest = max(last_days.values())
    yield from _stale(view, last_days, newest)
    span = "the period" if newest.date() >= last_day(view.months[-1]) else f"the period up to {day_label(newest)}"

    gaps = findings(view.quiet(), tables, gaps_only=True)
    # One EIA-930 file fills both tables, and its gap is one finding.
    is_hourly = gaps["table"].isin([ACTUALS.name, ZONE_FORECASTS.name])
    in_both = gaps["table"].where(is_hourly).groupby(gaps["area"]).transform("nunique") > 1
    gaps["table"] = gaps["table"].mask(is_hourly & in_both, "load and forecast")
    for (table, area), rows in gaps.groupby(["table", "area"]):
        zone = view.zone(area)
        opens = pd.Timestamp(first_day(view.months[0]), tz=zone)
        closes = pd.Timestamp(min(newest.date(), last_day(view.months[-1])) + timedelta(days=1), tz=zone)
        hours = _hours_covered(rows["start"].clip(opens, closes), rows["end"].clip(opens, closes))
        if (share := 100 * hours / ((closes - opens) / pd.Timedelta(hours=1))) > view[MISSING_PCT]:
            sentence = f"{_data_of(table, [area])} has gaps of {counted(round(hours), 'hour')}, {share:.1f}% of {span}."
            yield Finding("missing_data", area, _damped(share / view[MISSING_PCT]), sentence, "data", {})


def shifted_clocks(view: View) -> Iterator[Finding]:
    for area, table in product(view.areas, (ACTUALS, ZONE_FORECASTS)):
        own = view.narrow([area]).quiet()
        if view.data.partitions(table, [area], view.months):
            note_shifts(own, clock_shifts.shifts(view.data, table, area), view.months)
        warnings = (note.text for note in own.notes if note.kind == Kind.WARNING)
        yield from (Finding("clock_shift", area, _SHIFT_SEVERITY, text, "data", {}) for text in warnings)


def _stale(view: View, last_days: dict[tuple[str, str], pd.Timestamp], newest: pd.Timestamp) -> Iterator[Finding]:
    """A feed that stops for many areas at once is one finding, which then has no area."""
    stopped = defaultdict(list)
    for (table, area), day in last_days.items():
        stopped[table, day].append(area)
    for (table, day), areas in stopped.items():
        if (behind := (newest - day).days) > view[STALE_DAYS]:
            sentence = f"{_data_of(table, areas)} ends on {day_label(day)}, {counted(behind, 'day')} before the newest."
            area = areas[0] if len(areas) == 1 else ""
            yield Finding("stale_data", area, _damped(behind / view[STALE_DAYS]), sentence, "data", {})


def _data_of(table: str, areas: Sequence[str]) -> str:
    return f"The {_WORDS.get(table, table)} data of {areas_label(areas)}"


def newest_day(view: View) -> date | None:
    """The last trade day of which the overview has any data for these areas, whatever months are chosen."""
    ends = {table: months[-1] for table in measures.TABLES if (months := view.data.months(table, view.areas))}
    latest = view.narrow(months=[max(ends.values(), default="")])
    days = [day for table in ends if ends[table] == latest.month for day in _last_days(latest, table).values()]
    return max(days).date() if days else None


def _last_days(view: View, table: Table) -> dict[str, pd.Timestamp]:
    """Each area's last trade day up to the end of the period. Data that ended before the period before is history."""
    first = measures.earlier_periods(view)[0].months[0]
    # Forecasts run days ahead, which must not make all else look stale.
    column, found = "actual_mw" if table is ZONE_FORECASTS else "trade_day", {}
    for area in view.areas:
        months = [month for month in view.data.months(table, [area]) if first <= month <= view.months[-1]]
        for path in view.data.files(table, [area], months[-1:]).paths:
            if days := filled_days(path, column):
                found[area] = pd.Timestamp(days[1])
    return found


def _hours_covered(starts: pd.Series, ends: pd.Series) -> float:
    """Gaps of different series overlap, and each hour counts once."""
    order = starts.sort_values().index
    reached = ends[order].cummax()
    fresh_from = starts[order].mask(starts[order] < reached.shift(), reached.shift())
    return (reached - fresh_from).sum() / pd.Timedelta(hours=1)


def _damped(ratio: float) -> float:
    """Data faults run to hundreds of times their threshold, and would otherwise bury every market finding."""
    return 1 + np.log(ratio)
