"""The report's 30 methodologies, and the settings that choose among them or define another."""

import re
from dataclasses import replace
from functools import cache
from typing import Any

from rampwatch.engine import reference
from rampwatch.engine.methods.price_cap import GAS, NET_LOAD, SOCAL_GAS, Methodology
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting, choice, optional_number

TABLE_1 = "price-cap-2022-methodologies.csv"
RECOMMENDED = 11
FEATURE_LABELS = {
    GAS: "average gas",
    SOCAL_GAS: "SoCal gas",
    NET_LOAD: "net load",
    f"{GAS}+{NET_LOAD}": "average gas and net load",
}


def _look_back(text: str) -> tuple[int, int] | None:
    if not text:
        return None
    match = re.fullmatch(r"([0-9]{1,3}) ?/ ?([0-9]{1,3})", text)
    if not match or not 1 <= int(match[1]) + int(match[2]) <= 365:
        raise ValueError("give days back and days forward from a year ago, such as 60/60, 1 to 365 in all")
    return int(match[1]), int(match[2])


@cache
def published() -> dict[int, Methodology]:
    return {
        row.method: Methodology(
            name=str(row.method),
            features=tuple(row.features.split("+")),
            quadratic=row.formula == "quadratic",
            quantile_pct=row.quantile_pct,
            recent_days=int(row.look_back.split("/")[0]),
            year_ago_days=int(row.look_back.split("/")[1]),
            hourly=row.granularity == "hourly",
            weekend=row.weekend,
            scalar=row.scalar,
            daily=row.daily,
        )
        for row in reference.read_csv(f"published/{TABLE_1}").itertuples()
    }


def describe(methodology: Methodology) -> str:
    """Such as "average gas, quantile 90, 60/60, × 1.2". Linear and 15-minute go without saying."""
    parts = [
        FEATURE_LABELS["+".join(methodology.features)],
        "quadratic" if methodology.quadratic else "",
        f"quantile {methodology.quantile_pct:g}",
        f"{methodology.recent_days}/{methodology.year_ago_days}",
        "hourly data" if methodology.hourly else "",
        "weekend indicator" if methodology.weekend else "",
        f"× {methodology.scalar:g}" if methodology.scalar != 1 else "",
        "daily cap" if methodology.daily else "",
    ]
    return ", ".join(filter(None, parts))


def parse_numbers(text: str) -> tuple[int, ...]:
    if text.casefold() == "all":
        return tuple(published())
    parts = [part.strip() for part in text.split(",")]
    if not all(part.isdecimal() and int(part) in published() for part in parts):
        raise ValueError(f"give a number from 1 to {len(published())}, several with commas between, or all")
    return tuple(sorted({int(part) for part in parts}))


METHOD = Setting(
    "method",
    "Methodology",
    str(RECOMMENDED),
    f"A number from the report's Table 1, several with commas between, or all. CAISO recommends {RECOMMENDED}.",
    parse_numbers,
    {m.name: f"{m.name}: {describe(m)}" for m in published().values()} | {"all": "all"},
    selects=True,
)

_KEEP = {"": "as in the methodology"}
_ON_OFF = _KEEP | {"on": "on", "off": "off"}
FEATURES = choice("cap_features", "Regressors", _KEEP | FEATURE_LABELS, "What the price is regressed on.")
FORMULA = choice(
    "cap_formula", "Formula", _KEEP | {"linear": "linear", "quadratic": "quadratic"}, "The shape of the regression."
)
QUANTILE = optional_number(
    "cap_quantile", "Quantile (%)", "Such as 95. Empty keeps the methodology's.", low=1, high=99.9
)
LOOK_BACK = Setting(
    "cap_look_back",
    "Look-back (a/b)",
    "",
    "a days before the trade day, and b days from its date a year earlier. Empty keeps the methodology's.",
    _look_back,
)
GRANULARITY = choice(
    "cap_granularity", "Data", _KEEP | {"15min": "15-minute", "hourly": "hourly"}, "Fit on intervals or hourly means."
)
WEEKEND = choice("cap_weekend", "Weekend indicator", _ON_OFF, "Adds a regressor for Saturdays and Sundays.")
SCALAR = optional_number("cap_scalar", "Scalar", "Multiplies the cap. Empty keeps the methodology's.", low=0.1, high=10)
DAILY = choice("cap_daily", "Daily cap", _ON_OFF, "One cap for the day: the greatest of its hourly caps.")
CHANGES: tuple[Setting[Any], ...] = (FEATURES, FORMULA, QUANTILE, LOOK_BACK, GRANULARITY, WEEKEND, SCALAR, DAILY)


def chosen(view: View) -> list[Methodology]:
    """The view's methodologies with its changes. A changed one is renamed, so it never passes for CAISO's."""
    changes = _changes(view)
    bases = [published()[number] for number in view[METHOD]]
    return [m if (m := replace(base, **changes)) == base else replace(m, name=f"{base.name}-custom") for base in bases]


def _changes(view: View) -> dict[str, Any]:
    def is_set_to(setting: Setting[str], value: str) -> bool | None:
        return view[setting] == value if view[setting] else None

    recent_days, year_ago_days = view[LOOK_BACK] or (None, None)
    changes = {
        "features": tuple(view[FEATURES].split("+")) if view[FEATURES] else None,
        "quadratic": is_set_to(FORMULA, "quadratic"),
        "quantile_pct": view[QUANTILE],
        "recent_days": recent_days,
        "year_ago_days": year_ago_days,
        "hourly": is_set_to(GRANULARITY, "hourly"),
        "weekend": is_set_to(WEEKEND, "on"),
        "scalar": view[SCALAR],
        "daily": is_set_to(DAILY, "on"),
    }
    return {name: value for name, value in changes.items() if value is not None}
