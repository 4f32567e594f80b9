"""The seasons of the flexible capacity study, from `data/flexible-capacity.toml`."""

import calendar
from collections.abc import Mapping, Sequence

from rampwatch.engine import reference

Seasons = Mapping[str, Sequence[int]]
"""Each season's month numbers, in order of time."""

CATEGORY_SEASONS: Seasons = reference.read_toml("flexible-capacity.toml")["category_seasons"]
ASSESSMENT_SEASONS: Seasons = reference.read_toml("flexible-capacity.toml")["assessment_seasons"]


def by_month(seasons: Seasons) -> dict[int, str]:
    return {month: name for name, months in seasons.items() for month in months}


def in_words(seasons: Seasons) -> str:
    """Such as "spring is March to April, summer is May to October"."""
    names = calendar.month_name
    return ", ".join(f"{season} is {names[months[0]]} to {names[months[-1]]}" for season, months in seasons.items())
