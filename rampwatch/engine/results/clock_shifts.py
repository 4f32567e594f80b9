"""The spans in which an area's actuals or hourly forecasts are stamped whole hours early or late."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rampwatch.engine.areas import area_longitude
from rampwatch.engine.arrays import DAY, Floats, Ints, runs
from rampwatch.engine.clock import midnights
from rampwatch.engine.methods import clock_shift
from rampwatch.engine.months import first_day, last_day
from rampwatch.engine.results.series import Series, as_minutes, read_series
from rampwatch.engine.results.view import Result, View
from rampwatch.engine.store.schema import UNDATED, Table
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.net_load import ACTUALS
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS

TABLES = (ACTUALS, ZONE_FORECASTS)
_MONTHS_AT_ONCE = 12  # Bounds memory on long histories.


class Shift(NamedTuple):
    series: str
    """For actuals "60-minute", with all its components; else such as "day_ahead net_load forecast_mw", in all zones."""
    start: int
    end: int
    """As stamped, in minutes since 1970 UTC."""
    hours: int
    """Positive when the stamps are late."""
    evidence: str


def shifts(data: Snapshot, table: Table, area: str, series: str | None = None) -> list[Shift]:
    return [shift for shift in _shifts(data, table, area) if series in (None, shift.series)]


def fingerprint(data: Snapshot, table: Table, area: str) -> object:
    """A shift is traced through the whole record."""
    return [data.fingerprint(source, [area]) for source in (ACTUALS, table)]


def moved(grid: NDArray[Any], origin: int, step_minutes: int, spans: Iterable[Shift]) -> NDArray[Any]:
    """With shifted readings at their true times. Where two meet, the one that was stamped rightly stays."""
    source, stamps = np.arange(len(grid)), origin + step_minutes * np.arange(len(grid))
    inside = [(np.flatnonzero((stamps >= s.start) & (stamps < s.end)), s.hours * 60 // step_minutes) for s in spans]
    for places, _ in inside:
        source[places] = -1
    for places, lag in inside:
        targets = (places - lag)[(places >= lag) & (places - lag < len(grid))]
        targets = targets[source[targets] < 0]
        source[targets] = targets + lag
    return np.where(source < 0, False if grid.dtype == bool else np.nan, grid[source])


@lru_cache(maxsize=256)
def _shifts(data: Snapshot, table: Table, area: str) -> list[Shift]:
    if not data.partitions(table, [area]):
        return []
    rows = View(data, (area,), (UNDATED,)).sql("FROM shifts", shifts=_result(table))
    return [Shift(*row) for row in rows[list(Shift._fields)].itertuples(index=False)]


@cache
def _result(table: Table) -> Result:
    def compute(view: View) -> pd.DataFrame:
        record = _Record(view.data, view.area)
        rows = pd.DataFrame(list(_of_actuals(record) if table is ACTUALS else _of_zones(record)), columns=Shift._fields)
        types = {"series": "str", "start": "int64", "end": "int64", "hours": "int64", "evidence": "str"}
        return rows.astype(types).assign(month=pd.Series(UNDATED, rows.index, "str"))

    def inputs(view: View) -> object:
        return fingerprint(view.data, table, view.area)

    return Result(f"clock-shifts-{table.name}", "Looking for clock shifts", inputs, compute)


class _Record:
    """An area's whole record as [day, hour] on its standard time."""

    def __init__(self, data: Snapshot, area: str) -> None:
        self.data, self.area = data, area
        months = sorted(month for table in TABLES for month in data.months(table, [area]))
        self.days = np.arange(np.datetime64(first_day(months[0])), np.datetime64(last_day(months[-1])) + DAY)
        edges = np.append(self.days, self.days[-1] + DAY)
        self._midnights = as_minutes(midnights(edges, data.zone(area)))
        year = np.arange("2025-01", "2026-01", dtype="datetime64[M]").astype("datetime64[m]")
        behind_utc = int((as_minutes(midnights(year, data.zone(area))) - year.astype(np.int64)).max())
        self._origin = int(self.days[0].astype("datetime64[m]").astype(np.int64)) + behind_utc
        longitude = area_longitude(area)
        self._noon = None if longitude is None else 12 - longitude / 15 - behind_utc / 60

    def read(self, table: Table, columns: Sequence[str], keys: slice) -> dict[tuple[Any, ...], Floats]:
        """Hourly means by `keys` and column, added up over the other keys."""
        found: dict[tuple[Any, ...], Floats] = defaultdict(lambda: np.full(24 * len(self.days), np.nan))
        months = self.data.months(table, [self.area])
        for first in range(0, len(months), _MONTHS_AT_ONCE):
            stored = read_series(self.data, table, self.area, months[first : first + _MONTHS_AT_ONCE], columns)
            for key, series in stored.items():
                for column in columns:
                    hours, mean_mw = self._hourly(series, column)
                    if len(hours):
                        total = found[*key[keys], column]
                        total[hours] = np.nan_to_num(total[hours]) + mean_mw
        return {key: mw.reshape(-1, 24) for key, mw in found.items()}

    def behind_sun(self, solar_mw: Floats) -> Ints:
        return clock_shift.lags_behind_sun(clock_shift.solar_noons(solar_mw, self.days), self._noon)

    def spans(self, series: str, lags: Ints, evidence: str) -> Iterator[Shift]:
        for lag in sorted(set(lags.tolist()) - {0}):
            for first, after in zip(*runs(lags == lag), strict=True):
                yield Shift(series, int(self._midnights[first]), int(self._midnights[after]), lag, evidence)

    def _hourly(self, series: Series, column: str) -> tuple[Ints, Floats]:
        hours, mw = (series.minutes - self._origin) // 60, series.values[column]
        known = np.isfinite(mw) & (hours >= 0) & (hours < 24 * len(self.days))
        hours, mw = hours[known], mw[known]
        firsts = np.flatnonzero(np.diff(hours, prepend=-1))
        return hours[firsts], np.add.reduceat(mw, firsts) / np.diff(firsts, append=len(mw))


def _of_actuals(record: _Record) -> Iterator[Shift]:
    """A series with solar is held against the sun. One without is held against the finest other load."""
    stored = record.read(ACTUALS, ["load_mw", "solar_mw"], slice(None))
    lags = {step: record.behind_sun(mw) for (step, column), mw in stored.items() if column == "solar_mw"}
    for step, of_step in lags.items():
        yield from record.spans(f"{step}-minute", of_step, "the sun")
    loads = sorted((step for step, column in stored if column == "load_mw"), key=lambda step: (step not in lags, step))
    for step in loads[1:]:
        if step not in lags:
            votes = clock_shift.lags_behind(stored[step, "load_mw"], stored[loads[0], "load_mw"])
            own = clock_shift.settled(votes + lags.get(loads[0], 0))
            yield from record.spans(f"{step}-minute", own, f"the {loads[0]}-minute load")


def _of_zones(record: _Record) -> Iterator[Shift]:
    """Actuals follow their solar, or the table `actuals`. A forecast is then held against its actual."""
    stored = record.read(ZONE_FORECASTS, ["forecast_mw", "actual_mw"], slice(1, None))
    suns = {key: record.behind_sun(mw) for key, mw in stored.items() if key[1] == "solar"}
    actual_sun = next((lags for key, lags in sorted(suns.items()) if key[2] == "actual_mw"), None)
    for horizon, component in sorted({key[:2] for key in stored}):
        forecast, actual = ((horizon, component, column) for column in ("forecast_mw", "actual_mw"))
        lags = np.zeros(len(record.days), dtype=np.int64)
        if actual in stored:
            if actual_sun is not None:
                lags = actual_sun
            elif component == "net_load":
                lags = _behind_actuals(record, stored[actual])
            yield from record.spans(" ".join(actual), lags, "the sun")
        if forecast in suns:
            yield from record.spans(" ".join(forecast), suns[forecast], "the sun")
        elif forecast in stored and actual in stored:
            votes = clock_shift.lags_behind(stored[forecast], stored[actual])
            yield from record.spans(" ".join(forecast), clock_shift.settled(votes + lags), "the actual")


def _behind_actuals(record: _Record, load_mw: Floats) -> Ints:
    """One publisher's load often lies in both tables, and only `actuals` has the solar that shows its shift."""
    is_shifted = shifts(record.data, ACTUALS, record.area, "60-minute")
    stored = record.read(ACTUALS, ["load_mw", "solar_mw"], slice(None)) if is_shifted else {}
    if not {(60, "load_mw"), (60, "solar_mw")} <= stored.keys():
        return np.zeros(len(record.days), dtype=np.int64)
    votes = clock_shift.lags_behind(load_mw, stored[60, "load_mw"])
    return clock_shift.settled(votes + record.behind_sun(stored[60, "solar_mw"]))
