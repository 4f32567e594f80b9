"""Finds exhibits by title, or by the number of the figure or table that they reproduce."""

import re
from dataclasses import dataclass

from rampwatch.engine import reference
from rampwatch.engine.exhibits.core.catalogue import all_exhibits
from rampwatch.engine.exhibits.core.exhibit import Exhibit

_NUMBER = r"(?:\b[a-z]\.)?\d+(?:\.\d+)?[ab]?\b"
_KINDS = {"fig": "figure", "tab": "table", "equ": "equation", "eq": "equation"}
_ASKED = re.compile(rf"(?:\b(fig|tab|equ|eq)[a-z]*\.?\s*|(?<!\S))(?!\d{{4}})({_NUMBER})(?![-%\w])")


@dataclass(frozen=True)
class Match:
    exhibit: Exhibit
    cited: str = ""
    """The report and item that matched, if it was not the title."""


def search(text: str) -> list[Match]:
    """Every word must begin a word of the title, name or citation. Numbered items come first, then titles."""
    text = text.casefold()
    by_number, by_title, by_citation = [], [], []
    asked = _ASKED.search(text)
    for exhibit in all_exhibits().values():
        own = f"{exhibit.title} {exhibit.name}"
        citations = [(_report(key), item) for key, item in (cited.split(": ", 1) for cited in exhibit.reproduces)]
        if asked:
            rest = text.replace(asked[0], " ", 1)
            by_number += [
                Match(exhibit, f"{report}, {kind.capitalize()} {asked[2].upper() if kind == 'equation' else asked[2]}")
                for report, item in citations
                for kind in [_kind(item)]
                if kind
                and kind == _KINDS.get(asked[1], kind)
                and asked[2] in numbers(item)
                and _has_words(f"{report} {own}", rest)
            ]
            if asked[1]:
                continue
        if _has_words(own, text):
            by_title.append(Match(exhibit))
        elif not asked:
            cited = [f"{report}, {item}" for report, item in citations]
            by_citation += [Match(exhibit, c) for c in cited if _has_words(f"{c} {own}", text)][:1]
    by_title.sort(key=lambda match: (not _has_words(match.exhibit.title, text), len(match.exhibit.title)))
    return [*by_number, *by_title, *by_citation] if _words(text) else []


def numbers(item: str) -> set[str]:
    """Each number of a citation such as "even Figures 4.4 to 4.20 and 4.24"."""
    item = item.casefold().split(" of section ")[0]
    found = set(re.findall(_NUMBER, item))
    found |= {number.rstrip("ab") for number in found}
    for chapter, first, last in re.findall(r"(\w+\.)?(\d+) to (?:\w+\.)?(\d+)", item):
        step = 2 if item.startswith(("even", "odd")) else 1
        found |= {f"{chapter}{number}" for number in range(int(first), int(last) + 1, step)}
    return found


def _kind(item: str) -> str | None:
    found = re.search(r"(figure|table|equation)s? ", item.casefold())
    return found[1] if found else None


def _report(key: str) -> str:
    return str(reference.read_toml("reports.toml")[key]["short"])


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text.casefold())


def _has_words(text: str, asked: str) -> bool:
    """A plural finds its singular."""
    words = _words(text)
    return all(any(word.startswith(part.removesuffix("s") or part) for word in words) for part in _words(asked))
