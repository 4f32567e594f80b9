"""CAISO's historical EMS hourly load: a row for each date and hour ending, on the Pacific clock."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from rampwatch.engine.areas import area_code, known_areas
from rampwatch.engine.arrays import Ints
from rampwatch.engine.clock import PACIFIC
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import values
from rampwatch.engine.sources.cells.context import leave_out
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.reader import Batch, Options, Reader
from rampwatch.engine.sources.readers.named_columns import has_columns
from rampwatch.engine.store.tables.net_load import ACTUALS

_HEADINGS = {"Date": ("date",), "hour": ("hr", "he"), "CAISO": ("caiso", "caiso total")}
_PARTS = ("PGE", "SCE", "SDGE", "VEA", "MWD")
_HOUR = pd.Timedelta(hours=1)
_NO_HOUR = -1


def _header(head: Sequence[Sequence[str]]) -> tuple[int, list[int]] | None:
    """The header's place among the first rows, and the places of the date, hour and load in it."""
    for place, row in enumerate(head):
        if "caiso" not in "".join(row).casefold():
            continue
        labels = [" ".join(cell.casefold().replace("_", " ").split()) for cell in row]
        columns = [labels.index(name) for names in _HEADINGS.values() for name in [n for n in names if n in labels][:1]]
        if len(columns) == len(_HEADINGS):
            return place, columns
    return None


def _has_parts(file: SourceFile) -> bool:
    return has_columns(file, ["SCE"]) or has_columns(file, ["PGE", "CAISO Total"])


def _recognises(file: SourceFile) -> bool:
    """Without CAISO's utilities beside it, a column for CAISO may be one of a wide table of anything."""
    if not (found := _header(file.head)):
        return False
    place, columns = found
    others = [cell for number, cell in enumerate(file.head[place]) if cell and number not in columns and cell != "PGE"]
    is_mixed = any(area_code(cell) in known_areas() for cell in others if cell.upper() not in _PARTS)
    return not is_mixed and (_has_parts(file) or not (others or any(map(any, file.head[:place]))))


def _read(file: SourceFile, options: Options) -> Iterator[Batch]:
    found = _header(file.head)
    assert found
    place, columns = found
    leave_out(cell for number, cell in enumerate(file.head[place]) if number not in columns)
    text = file.cells().iloc[place + 1 :, columns].set_axis(list(_HEADINGS), axis=1)
    text = text[text["CAISO"] != ""]  # Leaves out blank rows, the footer and hours without a reading.
    if text.empty:
        raise FileError(file.name, "has no rows with a CAISO load")
    values.require(text["Date"], file.name)
    days = values.dates(text["Date"], file.name)
    labels = values.numbers(text["hour"], file.name)
    load_mw = values.numbers(text["CAISO"], file.name)
    # In early 2019, hour 24 bears the date on which it ends.
    day = pd.Timedelta(days=1)
    follows_23 = (labels.shift() == 23) & (days.shift() == days - day)
    leads_day = (labels.shift(-1) == 1) & (days.shift(-1) == days) & (days.shift() != days)
    if (is_late := (labels == 24) & (follows_23 | leads_day)).any():
        options.note(f"{file.name}: hour 24 is dated on the next day, and is read as the last hour of the day before.")
        days = days.mask(is_late, days - day)
    midnights = days.dt.tz_localize(PACIFIC)
    day_hours = ((days + day).dt.tz_localize(PACIFIC) - midnights) // _HOUR
    is_hour = labels.isin(range(1, 25)) | ((labels == 25) & (day_hours == 25))
    values.refuse(~is_hour, text["hour"], file.name, "is not an hour ending from 1 to 24")
    elapsed = labels.astype("int64") - 1
    for changing, rows in elapsed[day_hours != 24].groupby(days):
        if day_hours[rows.index[0]] == 25:
            elapsed[rows.index] = _autumn(rows.to_numpy() + 1)
        else:
            elapsed[rows.index] = _spring(rows.to_numpy() + 1, load_mw[rows.index].to_numpy())
        if (elapsed[rows.index] == _NO_HOUR).any():
            options.note(f"{file.name}: left out the hour that the clock skipped on {changing:%Y-%m-%d}.")
    starts = midnights.dt.tz_convert("UTC") + elapsed * _HOUR
    rows = pd.DataFrame({"area": "CISO", "interval_start": starts, "interval_minutes": 60, "load_mw": load_mw})
    yield Batch(ACTUALS, rows[elapsed != _NO_HOUR])


def _spring(labels: Ints, load_mw: np.ndarray) -> Ints:
    """Hours since midnight on the 23-hour day. Years differ: some skip label 2, some 3, and some count to 23."""
    if set(labels) == set(range(1, 24)):
        return labels - 1
    elapsed = np.where(labels <= 2, labels - 1, labels - 2)
    if 2 in labels and 3 in labels:
        # One of the two is a filler: the one that reads zero, else the hour that no clock shows.
        elapsed[labels == (2 if load_mw[labels == 2][0] == 0 else 3)] = _NO_HOUR
    return elapsed


def _autumn(labels: Ints) -> Ints:
    """Hours since midnight on the 25-hour day, which repeats label 1 or 2, slips in a 25, or counts to 25."""
    if labels[-1] == 25:
        return labels - 1
    elapsed = np.where(labels <= 2, labels - 1, labels)
    elapsed[labels == 25] = 2
    early = np.flatnonzero(labels <= 2)
    if len(early) == 3:
        elapsed[early[np.argsort(labels[early], kind="stable")]] = (0, 1, 2)
    return elapsed


EMS_LOAD = Reader("CAISO EMS hourly load", _recognises, _read, PACIFIC, _has_parts)
