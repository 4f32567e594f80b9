"""The settings of the flexible capacity study."""

from typing import Any

from rampwatch.engine import reference
from rampwatch.engine.results.load_series import CISO_LOAD
from rampwatch.engine.results.screened import SCREENING_SETTINGS
from rampwatch.engine.settings import Setting, choice, number, optional_number

LARGEST_CONTINGENCY_MW: dict[str, float] = reference.read_toml("flexible-capacity.toml")["largest_contingency_mw"]
_CONTINGENCIES = ", ".join(f"{mw:,.0f} MW for {area}" for area, mw in LARGEST_CONTINGENCY_MW.items())


def _year(text: str) -> int | None:
    if text and not (text.isdecimal() and 1990 <= int(text) <= 2090):
        raise ValueError("give a year from 1990 to 2090")
    return int(text) if text else None


MSSC = optional_number(
    "mssc_mw",
    "Largest contingency (MW)",
    f"The most severe single contingency. Left empty, it is {_CONTINGENCIES} and unknown elsewhere.",
    low=0,
    high=100_000,
)
EPSILON = number(
    "epsilon_mw", "Error term ε (MW)", 0, "Added to each month's need. CAISO sets it to zero.", low=-50_000, high=50_000
)
CASE = choice(
    "flex_year",
    "Year",
    {
        "auto": "the study year if you set one, growth or added MW, else actual",
        "actual": "Actual",
        "study": "Study year",
        "advisory_1": "First advisory year",
        "advisory_2": "Second advisory year",
    },
    "The actual months, or their projection to a later year.",
    selects=True,
)
STUDY_YEAR = Setting(
    "study_year", "Study year", "", "Left empty, it is two years after the year in which the actuals begin.", _year
)
LOAD_GROWTH = optional_number(
    "load_growth_pct",
    "Load growth (% a year)",
    "Scales all load alike, in place of an hourly forecast.",
    low=-50,
    high=100,
)
ADDED = {
    fuel: number(
        f"{fuel}_added_mw_per_year",
        f"{fuel.capitalize()} added (MW a year)",
        0,
        "Added for each year from the actuals to the projected year, on top of any build-out.",
        low=0,
        high=1_000_000,
    )
    for fuel in ("solar", "wind")
}
INSTALLED = {
    fuel: optional_number(
        f"{fuel}_installed_mw",
        f"{fuel.capitalize()} installed (MW)",
        "The capacity behind the actuals, where there is no build-out. Left empty, their highest output stands in.",
        low=1,
        high=1_000_000,
    )
    for fuel in ("solar", "wind")
}

READINGS: tuple[Setting[Any], ...] = (*SCREENING_SETTINGS, CISO_LOAD)
"""The settings of every exhibit that reads actuals."""
TYPED_PROJECTION: tuple[Setting[Any], ...] = (STUDY_YEAR, LOAD_GROWTH, *ADDED.values())
PROJECTION = (*READINGS, *TYPED_PROJECTION, *INSTALLED.values())
RAMPS_OF_ONE_YEAR: tuple[Setting[Any], ...] = (*PROJECTION, CASE)
ALL_YEARS: tuple[Setting[Any], ...] = (MSSC, EPSILON, *PROJECTION)
ONE_YEAR = (*ALL_YEARS, CASE)
