"""NYISO's 5-minute actual load (`pal`), which is stored as the sum of its zones."""

from collections.abc import Iterator

import pandas as pd

from rampwatch.engine.clock import EASTERN
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import stamps, values
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.reader import Batch, Options, Reader
from rampwatch.engine.sources.readers.named_columns import has_columns, take_columns
from rampwatch.engine.store.tables.net_load import ACTUALS
from rampwatch.engine.zones import NEW_YORK, regions, zone_name

_STAMP, _CLOCK, _ZONE, _LOAD = _COLUMNS = ("Time Stamp", "Time Zone", "Name", "Load")


def zones(text: pd.Series, file: str) -> pd.Series:
    found = text.map({name: zone_name(NEW_YORK, name) for name in text.unique()})
    values.refuse(found.isna(), text, file, "is not one of NYISO's eleven load zones")
    return found


def total(by_zone: pd.DataFrame, times: pd.Series, file: str, options: Options) -> Batch:
    """From a column for each zone. A sum that lacks a zone would look like a dip, and is missing."""
    all_zones = list(next(iter(regions(NEW_YORK).values())))
    if absent := [zone for zone in all_zones if zone not in by_zone]:
        raise FileError(file, f"lacks the zones {', '.join(absent)}, so it does not give New York's load")
    is_on_grid = times == times.dt.floor("5min")
    if not is_on_grid.all():
        options.note("NYISO's extra readings between the 5-minute marks are left out.")
    load_mw = by_zone[all_zones].sum(axis=1, skipna=False).round(6)
    if load_mw[is_on_grid].hasnans:
        options.note("New York's load is left empty in intervals that lack one of its zones.")
    rows = pd.DataFrame({"area": NEW_YORK, "interval_start": times, "interval_minutes": 5, "load_mw": load_mw})
    return Batch(ACTUALS, rows[is_on_grid])


def _read(file: SourceFile, options: Options) -> Iterator[Batch]:
    text = take_columns(file, _COLUMNS)
    clocks = text[_CLOCK].str.upper()
    values.refuse(~clocks.isin(["EST", "EDT"]), text[_CLOCK], file.name, "is not EST or EDT")
    values.require(text[_STAMP], file.name)
    times = values.times(text[_STAMP], file.name, clocks.map(stamps.zone_named))
    rows = pd.DataFrame(
        {"time": times, "zone": zones(text[_ZONE], file.name), "mw": values.numbers(text[_LOAD], file.name)}
    )
    rows = rows.dropna(subset="time").drop_duplicates()
    cause = "is a second value for its zone and time; remove one"
    values.refuse(rows.duplicated(["time", "zone"]), text[_LOAD][rows.index], file.name, cause)
    firsts = rows["time"].drop_duplicates()
    by_zone = rows.pivot(index="time", columns="zone", values="mw").reindex(firsts).set_axis(firsts.index)
    yield total(by_zone, firsts, file.name, options)


PAL = Reader("NYISO 5-minute actual load (pal)", lambda file: has_columns(file, (*_COLUMNS, "PTID")), _read, EASTERN)
