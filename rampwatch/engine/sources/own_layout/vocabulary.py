"""What a column's name means in each table, however it is spelled."""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

from rampwatch.engine.sources.cells import units
from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.store.schema import Table, all_tables

TIME_PARTS = ("interval_end", "trade_day", "hour_ending", "hour_beginning", "interval", "time_of_day", "time_zone")
"""Columns that can stand in for `interval_start`."""

_ALIASES = {
    "area": "baa, ba, balancing area, balancing authority, balancing authority area, baa id, baa grp id, area code, "
    "baa name, ba code, area name",
    "interval_start": "interval start time, interval beginning, interval begin, start, start time",
    "interval_end": "interval end time, interval ending, end, end time",
    "timestamp": "date time, date and time",
    "trade_day": "trade date, trading date, trading day, operating date, operating day, opr dt, date, day, "
    "trade dt, opr date, delivery date",
    "hour_ending": "he, hour end, opr hr, trade hour, trading hour, operating hour, trade hr, opr hour, hr ending",
    "hour_beginning": "hb, hour begin, hour start, hour starting",
    "hour": "hr",
    "interval": "opr interval, interval number, trade interval, int, trading interval, trade int, opr int, "
    "operating interval, interval num, interval id",
    "time_of_day": "time",
    "time_zone": "tz",
    "market": "market run id, market run, market type, mkt type, mkt",
    "test": "test type, test name",
    "node": "pnode, apnode, node id, node name, pnode name, location, pricing node",
    "price_usd_per_mwh": "lmp, lbmp, lmp price, lmp prc, prc",
    "day": "date, delivery date, delivery day, flow date",
    "first_day": "first date, start date",
    "last_day": "last date, end date",
    "outcome": "result, test result, pass fail, status",
}
_OPPOSITES = {"outcome": "passed, pass, is passed, test passed, passed test", "is_invalid": "valid, is valid"}
_LOOSE = {("actuals", "load_mw"): "demand, actual demand, system load", ("forecasts", "load_mw"): "demand forecast"}
_GENERIC = ("", "value", "values", "amount", "reading")
_UNIT = re.compile(r"_(mw|mwh|pct|usd|usd_per_[a-z]+)$")
_EDGE = re.compile(
    r"(?i)(?<![a-z])(?:(?:hour|hr|interval|period|time|stamp)s?[ _-]?(?:(?P<end>ending|end)|beginning|starting|start)"
    r"|(?:(?P<end_of>end)|start|beginning)[ _-]of[ _-](?:the |each )?(?:hour|interval|period)|(?-i:(?P<he>HE)|HB))"
    r"(?![a-z]|:? ?(?:\d|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.? \d))"
)
_TOKEN = re.compile(r"[^\s_,;:/|()\[\]–—-]+")
_LONGEST_PHRASE = 7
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
    """0 for our own name, 1 for another spelling, 2 for a word that others use in other senses too."""
    ours: str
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
    if (found := vocabulary.get(squash(units.without(name)))) and units.ours(found.ours):
        return found if any(unit.suits(found.ours) for unit in units.named_in(name)) else None
    bare, zone = _split_zone(name)
    if (found := vocabulary.get(bare)) and found.ours in ("interval_start", "timestamp", "hour", *TIME_PARTS):
        return found._replace(zone=zone)
    # Such as "Timestamp (hour ending, UTC)" and "datetime_beginning_utc".
    bare, zone = _split_zone(f"time {_EDGE.sub('', name)}")
    if "interval_start" in all_tables()[table].names and (edge := edge_in(name) or _closing_edge(bare)):
        is_time = re.fullmatch(r"time(date|time|datetime|timestamp|at|local)*(ending|beginning)?", bare)
        return Meaning(1, f"interval_{edge}", zone) if is_time else None
    return None


@lru_cache(maxsize=20_000)
def is_known(name: str, within: int = 2) -> bool:
    """Whether the name means something in any table, at this `distance` or less."""
    meanings = () if name[:1].isdigit() else (meaning_of(table, name) for table in all_tables())
    return any(meaning and meaning.distance <= within for meaning in meanings)


def is_generic(name: str) -> bool:
    return squash(name) in _GENERIC


def says_passed(name: str) -> bool:
    """Whether yes under this name means the opposite of failed, or of invalid."""
    words = set(_words(name))
    is_good = words & {"pass", "passed", "passes", "ok", "success", "successful", "sufficient", "met", "valid"}
    return bool(is_good) and not words & {"not", "no", "fail", "failed", "invalid"}


def zone_in(name: str) -> str:
    return _split_zone(name)[1]


def edge_in(text: str) -> str:
    """`start` or `end`, if the text says which of them a time marks."""
    edges = {"end" if found["end"] or found["end_of"] or found["he"] else "start" for found in _EDGE.finditer(text)}
    return edges.pop() if len(edges) == 1 else ""


def phrases(text: str, is_wanted: Callable[[str], bool]) -> tuple[list[str], str]:
    """The longest runs of words that are wanted, and the text without them."""
    tokens, found, rest, start, place = list(_TOKEN.finditer(text))[:60], [], "", 0, 0
    while place < len(tokens):
        lasts = range(min(place + _LONGEST_PHRASE, len(tokens)) - 1, place - 1, -1)
        last = next((n for n in lasts if is_wanted(text[tokens[place].start() : tokens[n].end()])), None)
        if last is not None:
            found.append(text[tokens[place].start() : tokens[last].end()])
            rest, start, place = rest + text[start : tokens[place].start()], tokens[last].end(), last
        place += 1
    return found, re.sub(r"[(\[]\W*[)\]]", "", rest + text[start:]).strip(" _,;:/|–—-")


def _closing_edge(squashed: str) -> str:
    return "end" if squashed.endswith("ending") else "start" if squashed.endswith("beginning") else ""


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
        for spelling in filter(None, [*spellings, *_OPPOSITES.get(name, "").split(", ")]):
            known.setdefault(squash(spelling), Meaning(1, name))
        for spelling in filter(None, _LOOSE.get((table, name), "").split(", ")):
            known.setdefault(squash(spelling), Meaning(2, name))
    return known
