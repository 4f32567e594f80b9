"""Which nodes, gas hubs and net load a price cap reads."""

import re
from collections.abc import Sequence

from rampwatch.engine.errors import NoDataError, RampwatchError
from rampwatch.engine.methods.price_cap import GAS, NET_LOAD, Methodology
from rampwatch.engine.results.load_series import AREA as AREA
from rampwatch.engine.results.load_series import CISO_LOAD
from rampwatch.engine.results.screened import SCREENING_SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting, choice, number
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.tables.net_load import ACTUALS, FORECASTS
from rampwatch.engine.store.tables.prices import GAS_PRICES, LOAD_POINTS, PRICES, TRADING_HUBS

NET_LOAD_TABLES = {"fmm": FORECASTS, "outlook": ACTUALS, "hourly": ACTUALS}
"""The sources of net load, best first. CISO's two actual loads are two sources."""
_CITYGATE_REGIONS = {"pg(and)?e": ("FRPGE2", "FRPGE1"), "socal(gas)?": ("FRSCE1", "FRSCE2")}
"""OASIS's fuel regions that are priced on each Citygate's index, plus transport."""
_MOST_LISTED = 8


def _names(text: str) -> tuple[str, ...]:
    return tuple(sorted({name.strip() for name in text.split(",")} - {""}))


NODES = Setting(
    "cap_nodes",
    "Price nodes",
    "",
    "Nodes to average, with commas between. Empty: the four load aggregation points, else the three trading hubs.",
    _names,
)
HUBS = Setting(
    "cap_gas_hubs",
    "Gas hubs",
    "",
    "Hubs to average, with commas between. Empty: the PG&E and SoCal Citygates or their OASIS fuel regions, else all.",
    _names,
)
SOCAL_HUB = Setting("cap_socal_hub", "SoCal gas hub", "", "Empty: SoCal Citygate, or its OASIS fuel region.", _names)
NET_LOAD_FROM = choice(
    "cap_net_load",
    "Net load",
    {"auto": "forecasts, else actuals", "fmm": "15-minute forecasts", "actuals": "actuals"},
    "Where CISO's net load comes from.",
)
MIN_DAYS = number(
    "cap_min_days",
    "Fewest days in a sample",
    15,
    "With fewer there is no cap. Half of the look-back is always enough.",
    low=1,
    high=365,
)
SETTINGS = (NODES, HUBS, SOCAL_HUB, NET_LOAD_FROM, CISO_LOAD, MIN_DAYS, *SCREENING_SETTINGS)


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more


def nodes(view: View) -> tuple[str, ...]:
    stored = view.data.entities(PRICES)
    if view[NODES]:
        return _find(view[NODES], stored, NODES)
    by_plain_name = {_plain(node): node for node in stored}
    for usual in (LOAD_POINTS, TRADING_HUBS):
        if all(_plain(node) in by_plain_name for node in usual):
            return tuple(by_plain_name[_plain(node)] for node in usual)
    if len(stored) == 1:
        return tuple(stored)
    raise NoDataError(
        "The prices have neither the four load aggregation points nor the three trading hubs. "
        f"Choose nodes with the setting {NODES.name} ({NODES.label}) from {listed(stored)}."
    )


def hubs(view: View, feature: str) -> tuple[str, ...]:
    """The hubs that a gas feature averages; none if the workspace lacks them."""
    stored, setting = view.data.entities(GAS_PRICES), HUBS if feature == GAS else SOCAL_HUB
    named = view[setting]
    if stored and named:
        return _find(named, stored, setting)
    pge, socal = (
        [hub for hub in stored if re.fullmatch(f"{utility}(citygate|cg)?", _plain(hub))][:1]
        or [region for region in regions if region in stored][:1]
        for utility, regions in _CITYGATE_REGIONS.items()
    )
    if feature != GAS or (pge and socal):
        return tuple(pge + socal if feature == GAS else socal)
    # The mean of OASIS's many fuel regions is no hub's price.
    return () if sum(hub.startswith("FR") for hub in stored) > 2 else tuple(stored)


def net_load_sources(view: View) -> list[str]:
    """The allowed sources of net load whose table has CISO's load, best first."""
    return [
        source
        for source, table in NET_LOAD_TABLES.items()
        if view[NET_LOAD_FROM] in ("auto", "fmm" if table is FORECASTS else "actuals")
        and (table is FORECASTS or view[CISO_LOAD] in ("auto", source))
        and "load_mw" in view.data.filled(table, AREA)
    ]


def obstacle(view: View, methodology: Methodology) -> str:
    """Why a methodology cannot be computed at all, or "" if it can."""
    if methodology.terms > 2:
        return "a regression takes at most two of gas, net load, the weekend indicator and a square"
    for feature in methodology.features:
        if feature == NET_LOAD:
            if not net_load_sources(view):
                tables = {"auto": "forecasts (fmm) or actuals", "fmm": "forecasts (fmm)", "actuals": "actuals"}
                return f"there is no {AREA} net load in the table {tables[view[NET_LOAD_FROM]]}"
        elif not view.data.entities(GAS_PRICES):
            return f"the table gas_prices is empty. {GAS_PRICES.how_to_get.rstrip('.')}"
        elif feature == GAS and not hubs(view, feature):
            regions = listed(view.data.entities(GAS_PRICES))
            return f"gas_prices lacks the two Citygates; choose hubs with the setting {HUBS.name} from {regions}"
        elif not hubs(view, feature):
            return f"gas_prices has no SoCal Citygate hub; name one with the setting {SOCAL_HUB.name}"
    return ""


def stored(view: View, methodology: Methodology) -> list[tuple[Table, tuple[str, ...]]]:
    """Each table that a methodology reads, with its nodes, hubs or area."""
    read = [(PRICES, nodes(view))]
    for feature in methodology.features:
        if feature == NET_LOAD:
            read += [(NET_LOAD_TABLES[source], (AREA,)) for source in net_load_sources(view)]
        else:
            read.append((GAS_PRICES, hubs(view, feature)))
    return read


def _plain(name: str) -> str:
    """A node or hub without the case, punctuation and OASIS affixes in which its spellings differ."""
    bare = re.sub(r"^(th|dlap)_|(_gen|_dlap)?(-apnd)?$", "", name.casefold())
    return re.sub(r"[^a-z0-9]", "", bare)


def _find(names: Sequence[str], stored: Sequence[str], setting: Setting[tuple[str, ...]]) -> tuple[str, ...]:
    found = set()
    for name in names:
        matches = [name] if name in stored else [entity for entity in stored if _plain(entity) == _plain(name)]
        if len(matches) != 1:
            raise RampwatchError(f"Setting {setting.name} cannot be {name!r}: choose from {listed(stored)}.")
        found.add(matches[0])
    return tuple(sorted(found))
