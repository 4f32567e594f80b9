"""Names and choices, in any case or spacing."""

import re
import unicodedata
from functools import lru_cache

from rampwatch.engine.areas import area_code, known_areas
from rampwatch.engine.store.schema import Column

MISSING = frozenset({"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "none", "-", "--", "–", "—", "\\n"})
"""What people and programs write for a missing value, in lower case."""

NO_VALUE = re.compile(
    r"missing|no ?data|no value|not available|unavailable|unknown|tbd|n\.?d\.?|n/d|bad( input)?|error|invalid|blank"
    r"|\((blank|null)\)|empty|[.?*]|\.\.\.?|---|\*\*\*|#[a-z/0_]+[!?]|#n/a n/a|err:\d+"
)
"""Excel's error cells, and further words that mean missing in place of a number or a flag. An import names them."""

ACCOUNTING_ZERO = "$ -"

_SYNONYMS = {
    "fmm": "rtpd 15min 15minute realtime15min fifteenminute",
    "rtd": "5min 5minute realtime5min fiveminute",
    "up": "upward",
    "down": "downward dn",
    "capacity": "bidrangecapacity capacitytest bidrange",
    "flexibility": "flex flexramp flexibleramp flexibleramping flexibilitytest",
    "day_ahead": "da",
    "land_wind": "onshorewind landbasedwind",
}


@lru_cache(maxsize=20_000)
def squash(text: str) -> str:
    """Letters and digits alone, in lower case."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def choice_of(column: Column, text: str) -> str | None:
    said = squash(text)
    exact = (choice for choice in column.choices if squash(choice) == said)
    similar = (choice for choice in column.choices if said in _SYNONYMS.get(choice, "").split())
    return next(exact, None) or next(similar, None)


def is_known_value(column: Column, text: str) -> bool:
    """Whether the text names a listed area or one of the column's choices."""
    return area_code(text) in known_areas() if column.kind == "area" else bool(choice_of(column, text))


def name_of(column: Column, text: str) -> str | None:
    """An area, choice or free text as it is stored; None if it is missing or no choice."""
    if column.kind == "choice":
        return choice_of(column, text)
    # Our own CSV files put an apostrophe before what a spreadsheet would take for a formula.
    text = re.sub(r"^'(?=[=+\-@])", "", text)
    text = " ".join(unicodedata.normalize("NFKC" if column.kind == "area" else "NFC", text).split())
    if column.kind == "area":
        return None if text.casefold() in MISSING else area_code(text)
    return text or None
