"""EIA's wholesale market price files: title lines, then a row per interval with a column per hub."""

import re
from collections.abc import Iterator

import pandas as pd

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import values
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.reader import Batch, Options, Reader
from rampwatch.engine.sources.readers.named_columns import has_columns, take_columns, utc_times
from rampwatch.engine.store.tables.prices import PRICES, TRADING_HUBS

_STAMP = "UTC Timestamp (Interval Ending)"
_PRICE_COLUMN = re.compile(r"(.+?)[\s_]+LMP", re.IGNORECASE)
_INTERVAL = pd.Timedelta(minutes=15)
_OASIS_NAMES = {node.split("_")[1]: node for node in TRADING_HUBS}


def _header(file: SourceFile) -> tuple[int, dict[str, str]]:
    """The header's place in the file and the hub of each price column; no hubs if there is no header."""
    for place, row in enumerate(file.head):
        hubs = {cell: match[1] for cell in row if (match := _PRICE_COLUMN.fullmatch(cell))}
        if hubs and any(cell.casefold().startswith("utc") for cell in row):
            return place, hubs
    return 0, {}


def _recognises(file: SourceFile) -> bool:
    return has_columns(file, [_STAMP]) and bool(_header(file)[1])


def _read(file: SourceFile, options: Options) -> Iterator[Batch]:
    place, hubs = _header(file)
    text = take_columns(file, [_STAMP, *hubs])
    ends = utc_times(text[_STAMP], file.name)
    title = " ".join(cell for row in file.head[:place] for cell in row).casefold()
    _require_real_time_quarter_hours(file, title, ends)
    for column, hub in hubs.items():
        node = _OASIS_NAMES.get(re.sub(r"[\W_]", "", hub.upper()), hub)
        if node in TRADING_HUBS:
            options.note(f"EIA's hub prices are stored under their OASIS names: {', '.join(TRADING_HUBS)}.")
        prices = values.numbers(text[column], file.name)
        rows = pd.DataFrame({"node": node, "interval_start": ends - _INTERVAL, "price_usd_per_mwh": prices})
        yield Batch(PRICES, rows[prices.notna()])


def _require_real_time_quarter_hours(file: SourceFile, title: str, ends: pd.Series) -> None:
    """An hourly file's stamps would pass for those of quarter-hours."""
    step = ends.drop_duplicates().sort_values().diff().min()
    if re.search(r"day.ahead|hourly|\b5.minute", title) or not ("15-minute" in title or step == _INTERVAL):
        raise FileError(file.name, "does not hold 15-minute real-time prices; import EIA's rt_15min files")


EIA_PRICES = Reader("EIA wholesale prices", _recognises, _read, "UTC")
