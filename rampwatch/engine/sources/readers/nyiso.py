"""NYISO's daily files: the zonal load forecast (`isolf`) and hourly actual load (`palIntegrated`).

Each fills one column of the same `zone_forecasts` rows, so they pair up in either order.
A year is 730 small files, so the work per file stays in plain lists and arrays.
"""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta, timezone
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa

from rampwatch.engine.clock import EASTERN
from rampwatch.engine.epoch import SECOND_US
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import values
from rampwatch.engine.sources.cells.context import leave_out
from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.reader import Batch, Options, Reader
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS
from rampwatch.engine.zones import NEW_YORK, zone_name

_STAMP, _CLOCK, _ZONE, _LOAD = "timestamp", "timezone", "name", "integratedload"
_LABELS = {"area": pa.scalar(NEW_YORK), "horizon": pa.scalar("day_ahead"), "component": pa.scalar("net_load")}
_OFFSETS = {"EST": timezone(timedelta(hours=-5)), "EDT": timezone(timedelta(hours=-4))}
_PUBLISHED_TIME = re.compile(r"(\d\d?)/(\d\d?)/(\d{4}) (\d\d?):(\d\d)(?::(\d\d))?")

Row = tuple[int, list[str]]
"""A row's number in the file, and its cells."""


def _names(row: list[str]) -> list[str]:
    return list(map(squash, row))


def _header(file: SourceFile) -> list[str]:
    """The names in the row that has the time stamp, or none."""
    for row in file.head:
        if any(cell[:4].casefold() == "time" for cell in row) and _STAMP in _names(row):
            return row
    return []


def _zone_columns(file: SourceFile) -> list[str]:
    return [cell for cell in _header(file) if len(cell) > 1 and zone_name(NEW_YORK, cell)]


def _is_forecast(file: SourceFile) -> bool:
    """By its name, or by a header and stamps as only these files have them: "Hud Vl", where others have "HUD VL"."""
    if not (zones := _zone_columns(file)):
        return False
    header = _header(file)
    other_names = set(_names(header)) - {_STAMP, "nyiso", "", *_names(zones)}
    is_spelled_so = not other_names and all(zone == zone.title() for zone in zones)
    first = pd.Series([cell for row in file.head[file.head.index(header) + 1 :][:1] for cell in row], dtype="str")
    said = " ".join(
        [file.name.rpartition("/")[2], *(cell for row in file.head[: file.head.index(header)] for cell in row)]
    ).casefold()
    return "isolf" in said or (
        is_spelled_so and not values.has_offset(first).any() and not re.search(r"actual|meter|pal\b", said)
    )


def _refuse_zone_table(file: SourceFile, options: Options) -> Iterator[Batch]:
    zone = _zone_columns(file)[0]
    raise FileError(
        file.name,
        "has a column for each of NYISO's zones, but nothing says that these are forecasts. Import NYISO's own isolf "
        f"or palIntegrated files, or say what they are: --table zone_forecasts --area {NEW_YORK} "
        f'--fill horizon=day_ahead --fill component=net_load --map "{zone}=actual_mw"',
    )


def _is_actual(file: SourceFile) -> bool:
    return {_ZONE, _LOAD} <= set(_names(_header(file)))


def _blocks(file: SourceFile) -> list[list[Row]]:
    """The rows under the header. Files joined end to end repeat it, and give a block each."""
    header = _header(file)
    blocks: list[list[Row]] = []
    for number, row in file.numbered_rows():
        if row[: len(header)] == header:
            blocks.append([])
        elif blocks and any(row):
            blocks[-1].append((number, row))
    if not any(blocks):
        raise FileError(file.name, "has no rows of data")
    return [block for block in blocks if block]


@lru_cache(maxsize=1024)
def _as_published(text: str) -> datetime | None:
    if not (match := _PUBLISHED_TIME.fullmatch(text)):
        return None
    month, day, year, hour, minute, second = (int(part or 0) for part in match.groups())
    try:
        return datetime(year, month, day, hour, minute, second)
    except ValueError:
        return None


def _wall_times(block: list[Row], column: int, file: SourceFile, options: Options) -> list[datetime]:
    """Zone-less, unless a stamp carries its offset. Only a file that was saved anew needs the general parser."""
    quick = [wall for _, row in block if (wall := _as_published(row[column]))]
    if len(quick) == len(block) and options.date_order != "dmy":
        return quick
    text = pd.Series({number: row[column] for number, row in block}, dtype="str", name="Time Stamp")
    times = values.times(text, file.name, pd.Series("UTC", text.index))
    values.refuse(times.isna(), text, file.name, "is not a time such as 04/30/2025 13:00")
    return [
        time.tz_convert(EASTERN if placed else None).to_pydatetime()
        for time, placed in zip(times, values.has_offset(text), strict=True)
    ]


def _in_utc(wall: datetime, file: SourceFile, row: int, *, repeated: bool) -> datetime:
    """The first of autumn's two 01:00 rows is on daylight time, and the second on standard time."""
    if wall.tzinfo:
        return wall.astimezone(UTC)
    instant = wall.replace(tzinfo=ZoneInfo(EASTERN), fold=int(repeated)).astimezone(UTC)
    if instant.astimezone(ZoneInfo(EASTERN)).hour != wall.hour:
        raise FileError(file.name, f"{wall:%m/%d/%Y %H:%M} is skipped by New York's clock change", row)
    return instant


def _batch(file: SourceFile, column: str, loads: list[tuple[int, datetime, str, str]]) -> Batch:
    """`loads` holds row number, start, zone and the MW as text."""
    numbers, starts, zones, text = zip(*loads, strict=True)
    index = pd.Index(np.array(numbers))
    load_mw = values.numbers(pd.Series(text, index, dtype="str", name="Load"), file.name)
    microseconds = {start: round(start.timestamp() * SECOND_US) for start in set(starts)}
    columns = {
        "interval_start": pa.array([microseconds[start] for start in starts], pa.timestamp("us", "UTC")),
        "zone": pa.array(zones, pa.string()),
        **{name: pa.repeat(label, len(index)) for name, label in _LABELS.items()},
    }
    rows = {name: pd.arrays.ArrowExtensionArray(array) for name, array in columns.items()}
    return Batch(ZONE_FORECASTS, pd.DataFrame(rows | {column: load_mw.to_numpy()}, index, copy=False))


def _check_named_day(file: SourceFile, first: date) -> None:
    """Catches day and month swapped, and a forecast that has lost its first day and so is not day-ahead."""
    named = re.search(r"(\d{8})(?:isolf|palIntegrated)\.\w+$", file.name, re.IGNORECASE)
    if named and named[1] != f"{first:%Y%m%d}":
        cause = f"starts on {first}, not on the day in its name; download it again, or give --date-order"
        raise FileError(file.name, cause)


def _read_forecast(file: SourceFile, options: Options) -> Iterator[Batch]:
    header = _header(file)
    stamp = _names(header).index(_STAMP)
    zones = {place: zone for place, cell in enumerate(header) if (zone := zone_name(NEW_YORK, cell))}
    leave_out(cell for place, cell in enumerate(header) if place != stamp and place not in zones)
    options.note("NYISO isolf: each file's first day is kept as the day-ahead net load forecast; later days are not.")
    for count, block in enumerate(_blocks(file)):
        walls = _wall_times(block, stamp, file, options)
        first = min(wall.date() for wall in walls)
        if count == 0:
            _check_named_day(file, first)
        loads, seen = [], set()
        for wall, (number, row) in zip(walls, block, strict=True):
            if wall.date() == first:
                start = _in_utc(wall, file, number, repeated=wall in seen)
                seen.add(wall)
                loads += [(number, start, zone, row[place]) for place, zone in zones.items()]
        yield _batch(file, "forecast_mw", loads)


def _read_actual(file: SourceFile, options: Options) -> Iterator[Batch]:
    names = _names(_header(file))
    if _CLOCK not in names:
        raise FileError(file.name, "has no Time Zone column, which tells autumn's two 01:00 hours apart")
    stamp, clock, name, load = (names.index(column) for column in (_STAMP, _CLOCK, _ZONE, _LOAD))
    leave_out(cell for place, cell in enumerate(_header(file)) if place not in (stamp, clock, name, load))
    rows = [row for block in _blocks(file) for row in block]
    walls = _wall_times(rows, stamp, file, options)
    _check_named_day(file, min(wall.date() for wall in walls))
    zones: dict[str, str] = {}
    loads = []
    for wall, (number, row) in zip(walls, rows, strict=True):
        if not (offset := _OFFSETS.get(row[clock].upper())):
            raise FileError(file.name, f"Time Zone {row[clock]!r} is not EST or EDT", number)
        if row[name] not in zones:
            if not (zone := zone_name(NEW_YORK, row[name])):
                raise FileError(file.name, f"Name {row[name]!r} is not one of NYISO's eleven load zones", number)
            zones[row[name]] = zone
        loads.append((number, wall if wall.tzinfo else wall.replace(tzinfo=offset), zones[row[name]], row[load]))
    yield _batch(file, "actual_mw", loads)


ISOLF = Reader("NYISO load forecast (isolf)", _is_forecast, _read_forecast, EASTERN)
ZONE_TABLE = Reader(
    "NYISO zones", lambda file: bool(_zone_columns(file)) and not _is_forecast(file), _refuse_zone_table
)
PAL_INTEGRATED = Reader("NYISO integrated actual load (palIntegrated)", _is_actual, _read_actual, EASTERN)
