"""Balancing areas: codes, names, clocks and colours."""

import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

from rampwatch.engine import reference
from rampwatch.engine.clock import PACIFIC

_declared_names: Mapping[str, str] = {}


@dataclass(frozen=True)
class Area:
    code: str
    name: str
    market: str
    joined: str
    colour: str
    aliases: tuple[str, ...]
    timezone: str
    """The clock of its trade days: its market's, or else the area's own."""
    interconnection: str
    eia_code: str
    """Empty if it does not report to EIA-930."""
    eia_until: str
    """The month in which an area that no longer exists was retired."""
    longitude: float | str
    """Roughly, of its solar plants or else its load: four degrees are a quarter of an hour. Empty if scattered."""


@cache
def known_areas() -> dict[str, Area]:
    rows = reference.read_csv("areas.csv").astype(object).fillna("").to_dict("records")
    return {row["code"]: Area(**row | {"aliases": tuple(row["aliases"].split("|"))}) for row in rows}


def western_areas(month: str = "2025-06") -> tuple[str, ...]:
    """The areas of the Western Energy Imbalance Market in `month`."""
    return tuple(a.code for a in known_areas().values() if a.market == "WEIM" and a.joined <= month)


def western_eia_codes(since: str = "") -> tuple[str, ...]:
    """EIA's codes for the Western Interconnection's areas in EIA-930, less those retired before the month `since`."""
    western = (a for a in known_areas().values() if a.interconnection == "western" and a.eia_code)
    return tuple(sorted(a.eia_code for a in western if not a.eia_until or a.eia_until >= since))


def area_code(text: str) -> str:
    """The OASIS code for a code, name or EIA code. An unknown area keeps its text, in capitals."""
    return _codes().get(_squash(text), " ".join(text.split()).upper())


def area_name(code: str) -> str:
    return known_areas()[code].name if code in known_areas() else _declared_names.get(code) or code


def use_names(names: Mapping[str, str]) -> None:
    """Call unlisted areas by these names, those of the workspace that is open. Only labels depend on them."""
    global _declared_names
    _declared_names = names


@lru_cache(maxsize=4096)
def listed_zone(code: str) -> str:
    """The clock that our list gives an area. Ask a view or a snapshot instead: a workspace may declare another."""
    area = known_areas().get(area_code(code))
    return area.timezone if area else PACIFIC


def area_longitude(code: str) -> float | None:
    area = known_areas().get(area_code(code))
    return float(area.longitude) if area and area.longitude else None


def area_colour(code: str) -> str:
    colours = {area.code: area.colour for area in known_areas().values() if area.colour}
    return colours.get(code) or list(colours.values())[zlib.crc32(code.encode()) % len(colours)]


def by_name(codes: Iterable[str]) -> list[str]:
    """Distinct codes in the order of their names, as the reports list them."""
    return sorted(set(codes), key=lambda code: area_name(code).casefold())


def areas_label(codes: Iterable[str]) -> str:
    """Up to three names, else a count."""
    names = [area_name(code) for code in by_name(codes)]
    return ", ".join(names) if len(names) <= 3 else f"{len(names)} balancing areas"


@cache
def _codes() -> dict[str, str]:
    areas = known_areas().values()
    return {_squash(text): a.code for a in areas for text in (a.code, a.name, *a.aliases) if text}


def _squash(text: str) -> str:
    return re.sub(r"[\s.,_-]", "", text.casefold())
