"""NYISO's reserve demand curves as data, and as they stand in one hour with uncertainty reserves added."""

import re
from dataclasses import dataclass
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from rampwatch.engine import reference
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.methods.demand_curves import Curve, Step, with_base, with_uncertainty
from rampwatch.engine.results.reserves import composite
from rampwatch.engine.results.reserves.zone_history import HORIZONS, ZoneHistory
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting, choice, number, optional_number

CURVES_FILE = "nyiso-2024-demand-curves.csv"
PRODUCT_NAMES = {"30min": "30-minute", "10min": "10-minute total", "spin": "10-minute spin"}
_HORIZON_OF = {("day_ahead", "30min"): "day_ahead", ("real_time", "30min"): "60min", ("real_time", "10min"): "30min"}


def _parse_hour(text: str) -> tuple[date, int] | None:
    if not text:
        return None
    match = re.fullmatch(r"(\d{4}-\d\d-\d\d)[ ,]+(?:HE ?)?(\d\d?)", text, re.IGNORECASE)
    if not match or not 1 <= int(match[2]) <= 24:
        raise ValueError("give a trade day and an hour ending from 1 to 24, such as 2025-04-01 HE18")
    return date.fromisoformat(match[1]), int(match[2])


HOUR = Setting(
    "curve_hour",
    "Day and hour ending",
    "",
    "Such as 2025-04-01 HE18. Empty takes the hour with the largest requirement.",
    _parse_hour,
)
MARKET = choice(
    "curve_market",
    "Market",
    {"day_ahead": "Day-ahead", "real_time": "Real-time"},
    "The day-ahead market buys uncertainty reserves in the 30-minute product only.",
)
STEP_PRICE = choice(
    "uncertainty_price",
    "Uncertainty step's price",
    {"proposed": "As proposed", "20": "$20", "40": "$40"},
    "NYISO proposes $40/MWh for NYCA's and East's 10-minute total, and $20/MWh for the rest.",
)
STEP_MW = optional_number(
    "uncertainty_step_mw", "Uncertainty step (MW)", "In place of the hour's computed requirement.", low=0, high=50_000
)
SENY_BASE = number(
    "seny_base_mw", "SENY 30-minute base (MW)", 1800, "1,300, 1,550 or 1,800, by hour.", low=1300, high=1800
)
LI_BASE = number("li_base_mw", "LI 30-minute base (MW)", 540, "270 to 540, by hour.", low=270, high=540)
SETTINGS = (HOUR, MARKET, STEP_PRICE, STEP_MW, SENY_BASE, LI_BASE, *composite.SETTINGS)


@dataclass(frozen=True)
class Product:
    region: str
    product: str
    current: Curve
    uncertainty_usd_per_mwh: float | None
    """None for spinning reserves, which gain no step."""

    def proposed(self, uncertainty_mw: float) -> Curve:
        if self.uncertainty_usd_per_mwh is None:
            return self.current
        return with_uncertainty(self.current, uncertainty_mw, self.uncertainty_usd_per_mwh)


@cache
def products() -> dict[tuple[str, str], Product]:
    """By region and product. A requirement that varies by hour is at its largest."""
    found = {}
    for (region, product), rows in reference.read_csv(f"published/{CURVES_FILE}").groupby(
        ["region", "product"], sort=False
    ):
        prices, added = rows["price_usd_per_mwh"].astype(float), rows["kind"] == "uncertainty"
        steps = [Step(*step) for step in zip(rows["width_mw"][~added], prices[~added], strict=True)]
        found[region, product] = Product(region, product, steps, next(iter(prices[added]), None))
    return found


def in_hour(view: View, past: ZoneHistory) -> tuple[pd.Timestamp, list[tuple[Product, float]]]:
    """The hour's start, and each product with its uncertainty MW, which is NaN where there is no requirement."""
    start, needs_mw = (pd.NaT, {}) if view[STEP_MW] is not None else _needs_mw(view, past)
    bases_mw = {("SENY", "30min"): view[SENY_BASE], ("LI", "30min"): view[LI_BASE]}
    found = []
    for key, listed in products().items():
        price = listed.uncertainty_usd_per_mwh
        horizon = _HORIZON_OF.get((view[MARKET], listed.product))
        if price is None:
            uncertainty_mw = 0.0
        elif (given_mw := view[STEP_MW]) is not None:
            uncertainty_mw = given_mw
        else:
            uncertainty_mw = needs_mw.get((listed.region, horizon), np.nan) if horizon else 0.0
        if price is not None and view[STEP_PRICE] != "proposed":
            price = float(view[STEP_PRICE])
        current = with_base(listed.current, bases_mw[key]) if key in bases_mw else listed.current
        found.append((Product(*key, current, price), uncertainty_mw))
    return start, found


def _needs_mw(view: View, past: ZoneHistory) -> tuple[pd.Timestamp, dict[tuple[str, str], float]]:
    found = composite.requirements(view, past)
    total_mw, times = found.total_mw, past.times[found.hours]
    if asked := view[HOUR]:
        matches = (past.days[found.hours] == np.datetime64(asked[0])) & (past.hour_ending[found.hours] == asked[1])
        if not matches.any():
            raise RampwatchError(f"The chosen months have no data for {asked[0]}, hour ending {asked[1]}.")
        hour = int(matches.argmax())
    else:
        widest_mw = np.fmax.reduce(total_mw[:, HORIZONS.index(_HORIZON_OF[view[MARKET], "30min"])])
        if np.isnan(widest_mw).all():
            return pd.NaT, {}
        hour = int(np.nanargmax(widest_mw))
    return times[hour], {
        (past.regions[region], HORIZONS[horizon]): float(total_mw[region, horizon, hour])
        for region, horizon in np.ndindex(total_mw.shape[:2])
    }
