"""Units as headers, titles and cells name them, and their size in ours."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

Measure = Literal["power", "energy", "power price", "gas price"]

_WATTS = {"": 1e-6, "k": 0.001, "m": 1.0, "g": 1000.0}
_DOLLARS = {"$": 1.0, "us$": 1.0, "usd": 1.0, "dollar": 1.0, "¢": 0.01, "c": 0.01, "cent": 0.01, "mill": 0.001}
_MMBTU = {"mmbtu": 1.0, "dth": 1.0, "therm": 0.1, "gj": 0.947817}
_UNIT = re.compile(
    r"(?P<money>(?<![a-z])(?:us\$|usd|dollars?|cents?|mills?|c(?= ?/)|eur|euros?|cad|ca?\$|gbp|aud|mxn)|[$¢€£])"
    r" ?(?:/|per)? ?(?P<per>[kmg]wh?|mmbtu|dth|therm|gj|mcf)(?![a-z])"
    r"|(?<![a-z])(?:a(?=mw))?(?P<size>[kmg])(?:w|(?:ilo|ega|iga)watts?)"
    r"(?:a|ac|(?P<hours>h|[- ]?(?:hours?|hrs?)(?! (?:end|beg))))?(?![a-z])"
    r"|(?P<watts>(?<![a-z])watts(?![a-z])|(?<=[(\[])w(?P<watt_hours>h)?(?=[)\]]))"
)
CELL = r"(?i)^\W*([kmg]wh?|wh?|(kilo|mega|giga)?watts?|\S{1,7} ?(/|per) ?([kmg]wh|mmbtu|dth|therm|gj|mcf))\W*$"
"""A quick test for cells that may be a unit and nothing else."""


class Unit(NamedTuple):
    name: str
    measure: Measure
    size: float | None
    """In MW, MWh, $/MWh or $/MMBtu. None where no fixed factor leads there."""

    def suits(self, column: str) -> bool:
        return self.measure in _measures(column)


def ours(column: str) -> str:
    """The unit of one of our columns, or "" if it has none."""
    return {"power": "MW", "power price": "$/MWh", "gas price": "$/MMBtu"}.get(next(iter(_measures(column)), ""), "")


@lru_cache(maxsize=20_000)
def named_in(text: str) -> tuple[Unit, ...]:
    """The units that the text names, except one that follows a number, as in "a 500 kW plant"."""
    text = _spaced(text)
    found = (
        m
        for m in _UNIT.finditer(text)
        if not re.search(r"(?<![\w:/.-])(?!(19|20)\d\d )[\d,.]*\d ?$", text[: m.start()])
    )
    return tuple(dict.fromkeys(map(_unit, found)))


def of_cell(text: str) -> Unit | None:
    """The cell's unit, if it holds a unit and nothing else."""
    found = _UNIT.search(bracketed := f"({_spaced(text).strip('()[] ')})")
    return _unit(found) if found and found[0] == bracketed[1:-1] else None


def without(text: str) -> str:
    """The text, in its own case, without its units."""
    spaced = _parted(text)
    for found in reversed(list(_UNIT.finditer(_spaced(text)))):
        spaced = spaced[: found.start()] + spaced[found.end() :]
    return re.sub(r"(?i)(\bin )?[(\[] ?(in )?[)\]]|\bin $", "", spaced).strip(" _,-")


def _parted(text: str) -> str:
    return re.sub(r"(?<=[a-z]{3})(?=[kKMG]Wh?\b)", " ", text)


def _spaced(text: str) -> str:
    return "".join(letter.lower()[0] for letter in _parted(text)).replace("_", " ")


def _measures(column: str) -> tuple[Measure, ...]:
    if column.endswith("_mw"):
        return "power", "energy"
    return ("power price",) if column.endswith("_per_mwh") else ("gas price",) if column.endswith("_mmbtu") else ()


def _unit(found: re.Match[str]) -> Unit:
    if not found["money"]:
        size, is_energy = found["size"] or "", bool(found["hours"] or found["watt_hours"])
        name = f"{size if size == 'k' else size.upper()}W{'h' * is_energy}"
        return Unit(name, "energy" if is_energy else "power", _WATTS[size])
    dollars, per = _DOLLARS.get(found["money"].removesuffix("s")), found["per"]
    is_power = per[1] == "w"
    amount = _WATTS[per[0]] if is_power else _MMBTU.get(per)
    shown = f"{per[0] if per[0] == 'k' else per[0].upper()}Wh" if is_power else {"mmbtu": "MMBtu"}.get(per, per)
    name = f"{'$' if dollars == 1 else found['money']}/{shown}"
    return Unit(name, "power price" if is_power else "gas price", dollars / amount if dollars and amount else None)
