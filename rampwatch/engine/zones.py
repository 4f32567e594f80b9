"""Load zones and the nested reserve regions that they form."""

import re
from functools import cache

from rampwatch.engine import reference

NEW_YORK = "NYIS"


def regions(area: str) -> dict[str, tuple[str, ...]]:
    """Each region's zones, the whole area first. Empty for an area whose regions we do not know."""
    listed = reference.read_toml("reserve-regions.toml").get(area, {"regions": {}})
    return {name: tuple(listed["zones"][letter] for letter in letters) for name, letters in listed["regions"].items()}


def zone_name(area: str, text: str) -> str | None:
    """The operator's own spelling of a zone given by letter or name, or None if the area has no such zone."""
    return _spellings(area).get(_squash(text).removeprefix("ZONE"))


@cache
def _spellings(area: str) -> dict[str, str]:
    zones = reference.read_toml("reserve-regions.toml").get(area, {}).get("zones", {})
    return {_squash(text): name for letter, name in zones.items() for text in (letter, name)}


def _squash(text: str) -> str:
    return re.sub(r"[\s._-]", "", text.upper())
