"""What a column's name means in each table, however it is spelled."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.store.schema import Table, all_tables

TIME_PARTS = ("interval_end", "trade_day", "hour_ending", "hour_beginning", "interval", "time_of_day", "time_zone")
"""Columns that can stand in for `interval_start`."""

_ALIASES = {
    "area": "baa, ba, balancing area, balancing authority, balancing authority area, baa id, baa grp id, area code",
    "interval_start": "interval start time, interval beginning, interval begin, start, start time",
    "interval_end": "interval end time, interval ending, end, end time",
    "timestamp": "date time, date and time",
    "trade_day": "trade date, trading date, trading day, operating date, operating day, opr dt, date, day",
    "hour_ending": "he, hour end, opr hr, trade hour, trading hour, operating hour",
    "hour_beginning": "hb, hour begin, hour start, hour starting",
    "hour": "hr",
    "interval": "opr interval, interval number, trade interval, int",
    "time_of_day": "time",
    "time_zone": "tz",
    "day": "date, delivery date, delivery day, flow date",
    "first_day": "first date, start date",
    "last_day": "last date, end date",
    "outcome": "result, test result, pass fail, status",
}
_UNIT = re.compile(r"_(mw|mwh|pct|usd|usd_per_[a-z]+)$")
_MEGAWATTS = {"kw": 0.001, "gw": 1000.0}
_HEADER_ZONES = {
    "UTC": "utc gmt z",
    "America/Los_Angeles": "pt ppt pacific pacifictime",
    "America/Denver": "mt mpt mountain mountaintime",
    "America/Chicago": "ct cpt central centraltime",
    "America/New_York": "et ept eastern easterntime",
    "": "local localtime",
    **{name: name.casefold() for name in ("PST", "PDT", "MST", "MDT", "CST", "CDT", "EST", "EDT")},
}


class Meaning(NamedTuple):
    distance: int
    """0 for our own name, 1 for another spelling."""
    ours: str
    scale: float = 1.0
    zone: str = ""


def targets(table: Table | None = None) -> list[str]:
    """The names to which a column can be mapped."""
    tables = [table] if table else all_tables().values()
    names = [name for t in tables for name in (*t.names, *(TIME_PARTS if "interval_start" in t.names else ()))]
    return list(dict.fromkeys(names))


@lru_cache(maxsize=20_000)
def meaning_of(table: str, name: str) -> Meaning | None:
    vocabulary = _vocabulary(table)
    plain = name.replace("$", " usd ").replace("%", " pct ")
    for spelling in (name, plain.replace("/", " per "), plain):
        if squash(spelling) in vocabulary:
            return vocabulary[squash(spelling)]
    bare, zone = _split_zone(name)
    if (found := vocabulary.get(bare)) and found.ours in ("interval_start", "timestamp", "hour", *TIME_PARTS):
        return found._replace(zone=zone)
    return None


@lru_cache(maxsize=20_000)
def is_known(name: str) -> bool:
    """Whether the name means something in any table."""
    return not name[:1].isdigit() and any(meaning_of(table, name) for table in all_tables())


def unit_and_zone(theirs: str, ours: str) -> tuple[float, str]:
    """The factor and the zone that their name gives to a column which the user has mapped."""
    scales = [scale for unit, scale in _MEGAWATTS.items() if unit in _words(theirs) and ours.endswith("_mw")]
    return scales[0] if scales else 1.0, _split_zone(theirs)[1]


def _words(name: str) -> list[str]:
    return re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold())


def _split_zone(name: str) -> tuple[str, str]:
    """The name without the zone that it gives, and that zone."""
    words = _words(name)
    for zone, spellings in _HEADER_ZONES.items():
        for said, rest in ((words[-2:], words[:-2]), (words[-1:], words[:-1]), (words[:1], words[1:])):
            if rest and "".join(said) in spellings.split():
                return "".join(rest), zone
    return "".join(words), ""


@cache
def _vocabulary(table: str) -> dict[str, Meaning]:
    names = targets(all_tables()[table])
    names += ["timestamp", "hour"] * ("interval_start" in names) + ["outcome"] * ("failed" in names)
    known = {squash(name): Meaning(0, name) for name in names}
    stems = [_UNIT.sub("", name) for name in names]
    for name, stem in zip(names, stems, strict=True):
        spellings = [stem] if stems.count(stem) == 1 else []
        spellings += [*_ALIASES.get(name, "").split(", "), name.removeprefix("is_")]
        if "_usd" in name:
            spellings += [f"{stem} usd", name.replace("_per_", "_")]
        if name.endswith("_mw") and table in ("forecasts", "actuals"):
            spellings += [f"{words} {unit}" for words in (stem + table[:-1], table[:-1] + stem) for unit in ("", "mw")]
        for spelling in filter(None, spellings):
            known.setdefault(squash(spelling), Meaning(1, name))
        for unit, scale in _MEGAWATTS.items() if name.endswith("_mw") else ():
            known.setdefault(squash(stem + unit), Meaning(1, name, scale))
    return known
