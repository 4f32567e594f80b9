"""The report's sections and their exhibits, from `data/report-outline.toml`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from rampwatch.engine import reference
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.catalogue import find_exhibit
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.overview.attention import ATTENTION
from rampwatch.engine.exhibits.overview.figures import FIGURES
from rampwatch.engine.store.snapshot import Snapshot

SUMMARY_EXHIBITS = (FIGURES, ATTENTION)


@dataclass(frozen=True)
class Item:
    exhibit: Exhibit
    settings: Mapping[str, str] = field(default_factory=dict)
    areas: str = "together"
    """`together` in one figure, a figure for `each`, or the `largest` market alone (CISO, else the first)."""
    headline: bool = False
    """Its numbers open the section: with a figure for each area, those of the largest market."""


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    introduction: str
    items: tuple[Item, ...]
    optional: bool = False
    follows_data: bool = False
    """Though optional, it joins the standard sections where it has data for one of their areas."""

    @property
    def in_overview(self) -> bool:
        return self.follows_data or not self.optional

    def areas(self, data: Snapshot) -> set[str]:
        return {area for exhibit in self.exhibits for area in exhibit.areas(data)}

    @property
    def exhibits(self) -> list[Exhibit]:
        return [item.exhibit for item in self.items]

    def has_data(self, data: Snapshot) -> bool:
        return any(
            e.published if data.source == "published" else e.query and not e.missing(data) for e in self.exhibits
        )


@cache
def all_sections() -> dict[str, Section]:
    sections = {}
    for name, entry in reference.read_toml("report-outline.toml").items():
        items = tuple(Item(**item | {"exhibit": find_exhibit(item["exhibit"])}) for item in entry["items"])
        sections[name] = Section(name, **entry | {"items": items})
    return sections


def choose_sections(names: Sequence[str], data: Snapshot) -> list[Section]:
    """The named sections, where `standard` is those of DMM's quarterly report and `all` is every one.

    With no names: the standard ones, or where none of those has data, the others that do.
    """
    sections = list(all_sections().values())
    if unknown := set(names) - {*all_sections(), "standard", "all"}:
        raise RampwatchError(
            f"There is no section {min(unknown)!r}. Choose from standard, all, {', '.join(all_sections())}."
        )
    if names:
        return [s for s in sections if {s.name, "all"} & set(names) or ("standard" in names and not s.optional)]
    standard = [section for section in sections if not section.optional]
    if any(section.has_data(data) for section in standard):
        areas = {area for section in standard for area in section.areas(data)}
        return [s for s in sections if not s.optional or (s.follows_data and s.areas(data) & areas)]
    return [section for section in sections if section.has_data(data)] or standard
