"""A setting is declared once, and serves `--set`, the page, its URL and the cache key."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from rampwatch.engine.areas import area_code
from rampwatch.engine.errors import RampwatchError

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Setting(Generic[T]):
    """Values travel as text. `parse` raises ValueError with what it would accept."""

    name: str
    label: str
    default: str
    help: str
    parse: Callable[[str], T]
    choices: Mapping[str, str] = field(default_factory=dict)
    selects: bool = False
    """It picks what is shown, and the chart's title says so. Others are listed under the title when changed."""

    def read(self, text: str) -> T:
        try:
            return self.parse(text.strip())
        except ValueError as error:
            raise RampwatchError(f"Setting {self.name} cannot be {text!r}: {error}.") from None

    def describe(self, text: str) -> str:
        return f"{self.label}: {self.choices.get(text, text)}"


def choice(name: str, label: str, choices: Mapping[str, str], help: str, *, selects: bool = False) -> Setting[str]:
    """One of `choices` (value to label). The first is the default."""

    def parse(text: str) -> str:
        for value in choices:
            if value.casefold() == text.casefold():
                return value
        raise ValueError(f"choose from {', '.join(choices)}")

    return Setting(name, label, next(iter(choices)), help, parse, choices, selects)


def switch(name: str, label: str, default: bool, help: str) -> Setting[bool]:
    """On or off."""

    def parse(text: str) -> bool:
        if text.casefold() not in ("on", "yes", "true", "1", "off", "no", "false", "0"):
            raise ValueError("choose on or off")
        return text.casefold() in ("on", "yes", "true", "1")

    return Setting(name, label, "on" if default else "off", help, parse, {"on": "on", "off": "off"})


def number(name: str, label: str, default: float, help: str, *, low: float, high: float) -> Setting[float]:
    """A number from `low` to `high`."""
    return Setting(name, label, f"{default:g}", help, lambda text: _number(text, low, high))


def optional_number(name: str, label: str, help: str, *, low: float, high: float) -> Setting[float | None]:
    """A number that is None until the user gives one."""
    return Setting(name, label, "", help, lambda text: _number(text, low, high) if text else None)


def optional(name: str, label: str, help: str, parse: Callable[[str], T], wanted: str) -> Setting[T | None]:
    """A day, an interval or the like that picks what is shown, and is None until given. `wanted` describes it."""

    def read(text: str) -> T | None:
        try:
            return parse(text) if text else None
        except (ValueError, OverflowError, RampwatchError):
            raise ValueError(f"give {wanted}") from None

    return Setting(name, label, "", help, read, selects=True)


def area_and(parse: Callable[[str], T]) -> Callable[[str], tuple[str, T]]:
    """A parser for an area, a comma, and what `parse` reads."""

    def both(text: str) -> tuple[str, T]:
        area, _, rest = text.rpartition(",")
        if not area.strip():
            raise ValueError
        return area_code(area), parse(rest.strip())

    return both


def _number(text: str, low: float, high: float) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise ValueError(f"give a number from {low:g} to {high:g}")
    return value
