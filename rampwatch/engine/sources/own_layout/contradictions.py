"""Signs that a file holds something other than the table which its columns fit."""

import re
from collections.abc import Iterator

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.sources.own_layout.layout import Layout
from rampwatch.engine.sources.reader import Options
from rampwatch.engine.store.schema import Table

_DAY_AHEAD = {"day-ahead values": r"da|e?dam|ifm|ruc|[27]da|day.?ahead.*"}
_FIVE_MINUTES = r"rtd|(real.?time.?)?(5|five).?min.*"
_OTHER = {
    "prices": {
        "day-ahead prices": _DAY_AHEAD["day-ahead values"],
        "hour-ahead prices": r"hasp|hour.?ahead.*",
        "5-minute prices": _FIVE_MINUTES,
        "hourly prices": r"(real.?time.?)?hourly.*",
        "a part of the price": r"mc[cel]|mghg|congestion|loss(es)?",
    },
    "actuals": {
        "forecasts": r"(load.?)?(forecasts?|fcst)|da|e?dam|[27]da|(day|hour).?ahead.*|hasp|fmm(.?advisory)?|rtp?d"
    },
    "forecasts": {**_DAY_AHEAD, "actuals": r"actuals?|metered"},
    **dict.fromkeys(("transfers", "conformance", "rse_inputs", "rse_results"), _DAY_AHEAD),
}
"""By table, what it does not hold, and the cells that say so."""
_PUBLISHED = re.compile(
    r"publi(sh|cation)|^issued?(at|on|time|date|$)|forecast(time|date|made|run|issue)|vintage|leadtime"
)
_IN_THOUSANDS = re.compile(r"(?i)\bin (thousands|millions)\b|thousands? (of )?[kmg]w|[('’ ]000'?s\b|[x×] ?1,?000\b")
_IN_WORDS = {
    "day-ahead values": (r"day.?ahead|\be?dam?\b", r"real.?time|15.?min|\bfmm\b|\brt|actual"),
    "forecasts": (r"forecast|fcst", r"actual|meter"),
}
"""For each kind of data, the words in a title that point to it, and those that overrule them."""


def first_contradiction(table: Table, cells: pa.Array) -> tuple[str, int] | None:
    """The kind of data that a cell names and the table does not hold, such as "day-ahead prices", and its place."""
    for what, pattern in _OTHER.get(table.name, {}).items():
        place = pc.index(pc.match_substring_regex(cells, rf"(?i)^\s*({pattern})\s*$"), True).as_py()
        if place >= 0:
            return what, place
    return None


def may_apply(layout: Layout) -> bool:
    """Whether the header or title already suggests another kind of data."""
    return bool(_published_column(layout) or any(_in_words(layout)))


def _published_column(layout: Layout) -> str | None:
    """A column of publication times in a file read as actuals. Only forecasts have one."""
    names = (name for name in layout.unknown if layout.table.name == "actuals" and _PUBLISHED.search(squash(name)))
    return next(names, None)


def check(layout: Layout, cells: pd.DataFrame, file: str, options: Options) -> None:
    table = layout.table
    as_forecasts = "give their market, such as --fill market=rtd, or " * (table.name == "actuals")
    if name := _published_column(layout):
        cause = f"the column {name!r} is a publication time, so these are forecasts, not actuals"
        raise FileError(file, f'{cause}; {as_forecasts}leave the column out with --map "{name}="')
    for place, name in enumerate(layout.header):
        column = cells.iloc[:, place] if name in layout.unknown else None
        if column is not None and (found := first_contradiction(table, pa.array(column, pa.large_string()))):
            cause = f"{name} {column.iloc[found[1]]!r} says that these are {found[0]}, which {table.name} does not hold"
            remedy = f'remove such rows, or if that is not what it means, use --map "{name}="'
            raise FileError(file, f"{cause}; {remedy}", int(column.index[found[1]]))
    for line in (line for line in layout.said.said if _IN_THOUSANDS.search(line) and "unit" not in options.fill):
        raise FileError(file, f"{line[:60]!r} gives no plain unit; name one with --fill unit=GW or the like")
    for text, what in _in_words(layout) if not options.table else ():
        cause = f"{text[:60]!r} says that these are {what}, which {table.name} does not hold"
        raise FileError(file, f"{cause}; {as_forecasts}if they are not, use --table {table.name}")


def _in_words(layout: Layout) -> Iterator[tuple[str, str]]:
    """Each title or value header that names another kind of data, with that kind."""
    name = layout.table.name
    kinds = list(_IN_WORDS)[: 2 if name == "actuals" else 1] if name in _OTHER else []
    headers = [layout.header[place] for place in layout.value_positions]
    for lines in (layout.said.on_content, *([header] for header in headers)):
        text = " ".join(lines).replace("_", " ").casefold()
        for what in kinds:
            sign, unless = _IN_WORDS[what]
            if not re.search(unless, text):
                yield from ((line, what) for line in lines if re.search(sign, line.replace("_", " ").casefold()))
