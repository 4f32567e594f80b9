"""A scenario is a set of settings, each of which defaults to "as it was"."""

from typing import Any

from rampwatch.engine.months import day_label
from rampwatch.engine.programmes import AET_START
from rampwatch.engine.results.uncertainty import RULES, TARGET, TRAINING
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting, choice, number, optional_number, switch

AS_IT_WAS = "actual"
_UNCHANGED = {AS_IT_WAS: "as it was"}

TARGET_PCT = optional_number(
    "whatif_target_pct",
    "Scenario coverage target (%)",
    "The share of errors to cover: 95 means the 2.5th and 97.5th percentiles. Empty: as it was.",
    low=50,
    high=99.8,
)
METHOD = choice(
    "whatif_method",
    "Scenario method",
    _UNCHANGED | {"histogram": "histogram", "mosaic": "mosaic", "challenger": "challenger (not a market rule)"},
    "The method that sets the uncertainty requirement. The challenger is our own, and is slow the first time.",
)
RULE_SET = choice(
    "whatif_rules", "Scenario rule set", _UNCHANGED | dict(RULES.choices), "The dated uncertainty rules that apply."
)
TRAINED_ON = choice(
    "whatif_training",
    "Scenario trained on",
    _UNCHANGED | dict(TRAINING.choices),
    "The forecast whose past errors form the samples.",
)
CAPACITY_UNCERTAINTY = choice(
    "whatif_capacity_uncertainty",
    "Uncertainty in the capacity test",
    {"off": "off", "net": "net of diversity", "gross": "in full"},
    "Add the uncertainty requirement to the capacity test, in full or less the diversity benefit.",
)
PUMP_LOAD = switch(
    "whatif_pump_load", "Pump load counted", False, "Count the 15-minute market's non-participating pump load."
)
CONFORMANCE_COUNTED = choice(
    "whatif_conformance",
    "Conformance counted",
    {"off": "off", "fmm": "15-minute", "hasp": "hour-ahead"},
    "Count the operators' load conformance in this market as load.",
)
RAMP = number(
    "whatif_ramp_mw",
    "Extra ramp (MW)",
    0,
    "Added to each area's ramping capability in the flexibility test, upward and downward. Negative removes it.",
    low=-100_000,
    high=100_000,
)
BID_RANGE = number(
    "whatif_bid_range_mw",
    "Extra bid range (MW)",
    0,
    "Added to each area's bid range in the capacity test, upward and downward. Negative removes it.",
    low=-100_000,
    high=100_000,
)
OPT_IN = choice(
    "whatif_opt_in",
    "Opted in to assistance",
    _UNCHANGED | {"always": "always", "never": "never"},
    f"The days on which each area is opted in to assistance energy transfers, which began on {day_label(AET_START)}.",
)

OF_UNCERTAINTY: tuple[Setting[Any], ...] = (TARGET_PCT, METHOD, RULE_SET, TRAINED_ON)
OF_TESTS: tuple[Setting[Any], ...] = (CAPACITY_UNCERTAINTY, PUMP_LOAD, CONFORMANCE_COUNTED)
OF_AREA: tuple[Setting[Any], ...] = (RAMP, BID_RANGE, OPT_IN)
SETTINGS = (*OF_UNCERTAINTY, *OF_TESTS, *OF_AREA)


def changed(view: View) -> list[Setting[Any]]:
    return [setting for setting in SETTINGS if view[setting] != setting.read(setting.default)]


def description(view: View) -> str:
    """As the settings that give the scenario."""
    return " ".join(f"{s.name}={view.settings[s.name].strip()}" for s in changed(view)) or "nothing changed"


def as_scenario(view: View) -> View:
    """The view with the scenario's uncertainty settings in place of the actual ones."""
    pairs = ((TARGET, TARGET_PCT), (RULES, RULE_SET), (TRAINING, TRAINED_ON))
    return view.narrow(None, None, **{a.name: view.settings[s.name] for a, s in pairs if s in changed(view)})


def changes_uncertainty(view: View) -> bool:
    scenario = as_scenario(view)
    settings: tuple[Setting[Any], ...] = (TARGET, RULES, TRAINING)
    return view[METHOD] != AS_IT_WAS or any(scenario[setting] != view[setting] for setting in settings)
