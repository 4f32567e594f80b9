"""Text to typed values. A series is indexed by its rows in the file, so that an error can name one."""

import numpy as np
import pandas as pd

from rampwatch.engine.errors import FileError

_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def refuse(bad: pd.Series, text: pd.Series, file: str, cause: str) -> None:
    """Raise for the first row where `bad` holds."""
    if bad.any():
        first = int(np.argmax(bad.to_numpy()))
        raise FileError(file, f"{text.name} {text.iloc[first]!r} {cause}", int(text.index[first]))


def numbers(text: pd.Series, file: str) -> pd.Series:
    """An empty cell is missing."""
    values = pd.to_numeric(text.where(text != ""), errors="coerce").astype(float)
    refuse((text != "") & ~np.isfinite(values), text, file, "is not a number")
    return values


def flags(text: pd.Series, file: str) -> pd.Series:
    values = text.str.casefold().map(_FLAGS).astype("boolean")
    refuse((text != "") & values.isna(), text, file, "is not true or false")
    return values


def dates(text: pd.Series, file: str) -> pd.Series:
    """Days, as zone-less midnights."""
    values = pd.to_datetime(text, format="%Y-%m-%d", errors="coerce")
    refuse((text != "") & values.isna(), text, file, "is not a date such as 2025-04-01")
    return values


def times(text: pd.Series, file: str, zones: pd.Series) -> pd.Series:
    """Times in UTC. One without an offset is on the clock of its row in `zones`."""
    values = pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
    refuse((text != "") & values.isna(), text, file, "is not a time such as 2025-04-01T07:00:00Z")
    local = ~has_offset(text) & values.notna()
    for zone in zones[local].unique():
        rows = local & (zones == zone)
        placed = values[rows].dt.tz_localize(None).dt.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
        refuse(placed.isna(), text[rows], file, "is skipped or repeated by a clock change; add its UTC offset")
        values[rows] = placed.dt.tz_convert("UTC")
    return values


def has_offset(text: pd.Series) -> pd.Series:
    return text.str.contains(r":\d\d(?:\.\d+)? ?(?:Z|[+-]\d\d:?(?:\d\d)?)$")
