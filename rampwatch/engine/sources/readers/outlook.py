"""CAISO's Today's Outlook: a file a day of 5-minute demand or supply, on the Pacific clock.

The history files have a row for each time and the date in their name. The web page's download is the
transpose, with the date in its first cell.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Ints
from rampwatch.engine.clock import PACIFIC
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import values
from rampwatch.engine.sources.cells.context import leave_out
from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.own_layout.statements import days_in
from rampwatch.engine.sources.reader import Batch, Options, Reader
from rampwatch.engine.store.tables.net_load import ACTUALS

_COLUMNS = {
    "currentdemand": "load_mw",
    "demand": "load_mw",
    "demand5minavg": "load_mw",
    "actualdemand": "load_mw",
    "solar": "solar_mw",
    "solarpv": "solar_mw",
    "wind": "wind_mw",
}
_OWN_LABELS = {"currentdemand", "houraheadforecast", "demand5minavg"}
_OWN_FUELS = {"geothermal", "biomass", "biogas", "smallhydro", "largehydro"}
_OTHER_FUELS = {"coal", "nuclear", "naturalgas", "batteries", "imports"}
_CORNER = re.compile(r"(?i)(net )?(demand|renewables|supply)\b.*\d{4}")
_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::00)? ?([ap]m)?", re.IGNORECASE)
_DAY_MINUTES = 24 * 60


@lru_cache(maxsize=1024)
def _squashed(label: str) -> str:
    return squash(label.casefold().replace("(mw)", ""))


def _header(head: Sequence[Sequence[str]]) -> tuple[int, bool] | None:
    """The header's place among the first rows, and whether times run across it."""
    for place, row in enumerate(head):
        cells = [cell for cell in row if cell]
        if len(cells) > 3 and all(_CLOCK.fullmatch(cell) for cell in cells[1:4]):
            labels = {_squashed(cell) for below in head[place + 1 :] for cell in below[:1]}
            return (place, True) if labels & {*_COLUMNS, "renewables"} else None
        if "time" in (labels := {_squashed(cell) for cell in cells}) and labels & _COLUMNS.keys():
            if labels & {"day", "area"} or any("date" in label for label in labels):
                return None
            column = [_squashed(cell) for cell in row].index("time")
            clocks = [below[column] for below in head[place + 1 :] if len(below) > column and below[column]]
            # A day without data is a bare header, which must not stop the import of a year.
            return (place, False) if not clocks or any(map(_CLOCK.fullmatch, clocks)) else None
    return None


def _labels_and_clocks(file: SourceFile) -> tuple[list[str], list[str]]:
    if not (found := _header(file.head)):
        return [], []
    header, *below = file.head[found[0] :]
    cells = [cell for row in below for cell in row if not found[1] or cell is row[0]]
    labels, others = ([header[0], *cells], header) if found[1] else (header, cells)
    return labels, [cell for cell in others if _CLOCK.fullmatch(cell)]


def _is_certain(file: SourceFile) -> bool:
    labels = set(map(_squashed, _labels_and_clocks(file)[0]))
    return bool(labels & _OWN_LABELS) or len(labels & _OWN_FUELS) > 2


def _recognises(file: SourceFile) -> bool:
    """Time, Demand, Solar and Wind could be anyone's. CAISO's other rows, at 5-minute steps, make it likely."""
    labels, clocks = _labels_and_clocks(file)
    if not labels or _is_certain(file):
        return bool(labels)
    is_like = set(map(_squashed, labels)) & (_OWN_FUELS | _OTHER_FUELS) or _CORNER.match(labels[0])
    minutes = {int(found[2]) for found in map(_CLOCK.fullmatch, clocks) if found}
    is_five = not minutes or (any(minute % 15 for minute in minutes) and not any(minute % 5 for minute in minutes))
    return bool(is_like or "outlook" in file.name.rpartition("/")[2].casefold()) and is_five


def _read(file: SourceFile, options: Options) -> Iterator[Batch]:
    found = _header(file.head)
    assert found
    place, across = found
    cells = file.cells()
    grid, rows = cells.to_numpy(dtype=object)[place:], cells.index.to_numpy()[place:]
    day = _trade_day(file, grid[0, 0] if across else "")
    if not _is_certain(file):
        options.note("A file with the columns of Today's Outlook is taken for CISO's; --area changes that.")
    if across:
        lines = {
            _squashed(line[0]): (line[1:], np.full(len(line) - 1, row))
            for line, row in zip(grid[1:], rows[1:], strict=True)
        }
        clocks, clock_rows = grid[0, 1:], np.full(grid.shape[1] - 1, rows[0])
    else:
        lines = {_squashed(line[0]): (line[1:], rows[1:]) for line in grid.T}
        clocks, clock_rows = lines["time"]
    taken = {_COLUMNS[label]: label for label in reversed(_COLUMNS) if label in lines}
    wanted = {ours: lines[label] for ours, label in taken.items()}
    labels = grid[1:, 0] if across else grid[0]
    leave_out(label for label in labels if _squashed(label) not in ("time", *taken.values()))
    if not wanted:
        options.note("Today's Outlook supply files that give renewables as one total were left out: import the "
                     "renewables download, which has solar and wind.")  # fmt: skip
        return
    used = np.any([text != "" for text, _ in wanted.values()], axis=0)
    timed = clocks != ""
    last = np.flatnonzero(used)[-1:]
    if len(last) and not timed[last[0] :].any() and (across or clocks[last[0] - 1].startswith(("23:55", "11:55"))):
        options.note("A last reading without a time, which would be the next midnight's, is left out.")
        used[last] = False
    if (used & ~timed).any():
        raise FileError(file.name, "has a reading without a time", int(clock_rows[np.argmax(used & ~timed)]))
    timed &= used | np.array([bool(_CLOCK.fullmatch(clock)) for clock in clocks], bool)  # Leaves out a footer.
    starts = np.full(len(clocks), np.datetime64("NaT", "us"))
    starts[timed] = _starts(day, _minutes(clocks[timed], clock_rows[timed], file.name))
    keep = used & ~np.isnat(starts)
    readings = {
        column: values.numbers(pd.Series(text[keep], at[keep], dtype="str", name=column), file.name).to_numpy()
        for column, (text, at) in wanted.items()
    }
    key = {"area": "CISO", "interval_start": pd.DatetimeIndex(starts[keep], tz="UTC"), "interval_minutes": 5}
    if keep.any():
        yield Batch(ACTUALS, pd.DataFrame(key | readings, index=clock_rows[keep]))
    else:
        options.note(f"{file.name} has no readings.")


def _trade_day(file: SourceFile, corner: str) -> date:
    """From the first cell, else the file's name, else its folder's, as in `20210101/demand.csv`."""
    for text in (corner, *reversed(re.split(r"[/\\]", file.name)[-2:])):
        if days := days_in(text):
            return days[0]
    raise FileError(file.name, "is a Today's Outlook file with no date: put the day in its name, as in 20210131.csv")


def _minutes(clocks: np.ndarray, rows: Ints, file: str) -> Ints:
    """Minutes after midnight. A closing 00:00 is the next midnight."""
    minutes = []
    for clock, row in zip(clocks, rows, strict=True):
        match = _CLOCK.fullmatch(clock)
        if not match or int(match[2]) > 59 or (int(match[1]), int(match[2])) > (24, 0):
            raise FileError(file, f"the time {clock!r} is not a time of day such as 13:05", int(row))
        hour = int(match[1]) % 12 + 12 * (match[3].casefold() == "pm") if match[3] else int(match[1])
        minutes.append(60 * hour + int(match[2]))
    if len(minutes) > 1 and minutes[-1] == 0 and minutes[-2] > _DAY_MINUTES // 2:
        minutes[-1] = _DAY_MINUTES
    return np.array(minutes, dtype=np.int64)


def _starts(day: date, minutes: Ints) -> np.ndarray:
    """Times in UTC. NaT for the skipped spring hour, and for the next midnight, which the next day's file has."""
    zone, midnight = ZoneInfo(PACIFIC), datetime.combine(day, time())
    before, after = (zone.utcoffset(midnight + timedelta(hours=hours)) for hours in (0, 12))
    changed = minutes >= 120
    if after and before and after < before:
        # The repeated autumn hour normally appears once, and is then its first pass.
        changed |= (minutes >= 60) & pd.Index(minutes).duplicated()
    skipped = (minutes // 60 == 2) & bool(after and before and after > before)
    offsets = np.where(changed, np.timedelta64(after, "us"), np.timedelta64(before, "us"))
    starts = np.datetime64(midnight, "us") + minutes.astype("timedelta64[m]") - offsets
    return np.where(skipped | (minutes == _DAY_MINUTES), np.datetime64("NaT", "us"), starts)


OUTLOOK = Reader("CAISO Today's Outlook", _recognises, _read, PACIFIC, _is_certain)
