"""What a workspace lacks for a page. It goes by tables alone, and so computes nothing."""

import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from rampwatch.engine import exhibits as topics
from rampwatch.engine.discovery import declared
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.snapshot import Snapshot

Need = tuple[Table, ...]
"""Any one of these tables."""

PUBLIC = {
    *("actuals", "zone_forecasts", "prices", "gas_prices", "market_requirements", "ramping_product"),
    *("transfer_limits", "load_adjustments", "day_ahead_results", "imbalance_reserves"),
}
"""A sync fills these. It brings only a part of forecasts, transfers and conformance."""


@dataclass(frozen=True)
class Readiness:
    lacks: Sequence[Need]
    """For the main chart."""
    extras: Sequence[Need]
    """For the other charts of its topic."""
    shown: Exhibit | None
    """The first of the page's exhibits that has its data."""


def readiness(exhibits: Sequence[Exhibit], data: Snapshot) -> Readiness:
    """`exhibits` are a page's, the main one first."""
    main = exhibits[0]
    lacks = main.missing(data)
    others = dict.fromkeys(need for each in (*exhibits, *_topic_of(main)) if each.query for need in each.missing(data))
    # A need that another one would meet is not worth naming.
    extras = [need for need in others if not any(set(o) <= set(need) for o in {*others, *lacks} if o != need)]
    shown = next((exhibit for exhibit in exhibits if not exhibit.missing(data)), None)
    return Readiness(lacks, [need for need in extras if need not in lacks], shown)


@cache
def _topic_of(exhibit: Exhibit) -> Sequence[Exhibit]:
    packages = (module.name for module in pkgutil.iter_modules(topics.__path__) if module.ispkg)
    found = (declared(f"{topics.__name__}.{package}", Exhibit) for package in packages)
    return next((topic for topic in found if exhibit in topic), ())


def is_public(exhibit: Exhibit) -> bool:
    """Whether a sync brings all that it needs."""
    return all(table.name in PUBLIC | {"transfers"} for (*_, table) in exhibit.choices_of_table())
