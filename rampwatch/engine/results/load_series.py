"""CISO has two loads, and a result uses one of them.

Today's Outlook gives a 5-minute demand. OASIS, the EMS workbooks and EIA-930 give an hourly load, which can lie
thousands of MW higher at midday. The length of a reading's interval tells them apart.
"""

from collections.abc import Mapping

from rampwatch.engine.months import period_label
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice

AREA = "CISO"
NAMES = {
    "outlook": "the demand in readings under an hour, as Today's Outlook publishes it",
    "hourly": "the hourly load, as OASIS, the EMS workbooks and EIA-930 publish it",
}
CISO_LOAD = choice(
    "ciso_load",
    "California ISO's load",
    {"auto": "whichever suits the month", "hourly": "hourly (OASIS, EMS, EIA-930)", "outlook": "Today's Outlook"},
    "The two differ by thousands of MW at midday. No figure is computed from both.",
)


def kind_of(step_minutes: int) -> str:
    return "hourly" if step_minutes == 60 else "outlook"


def allows(chosen: str, area: str, step_minutes: int) -> bool:
    return area != AREA or chosen in ("auto", kind_of(step_minutes))


def note_loads(view: View, step_minutes_by_month: Mapping[str, int]) -> None:
    """For a view of one area: say which load each month used."""
    if view.area != AREA or view.data.source != "imported":
        return
    used = {
        name: months
        for kind, name in NAMES.items()
        if (months := [month for month, step in step_minutes_by_month.items() if kind_of(step) == kind])
    }
    if len(used) == 1:
        view.note_for_area(f"the load is {next(iter(used))}")
    elif used:
        parts = "; ".join(f"{len(months)} of the months {period_label(months)} use {n}" for n, months in used.items())
        remedy = f"They differ by thousands of MW, so compare months of one kind, or choose one with {CISO_LOAD.name}"
        view.note_for_area(f"{parts}. {remedy}", Kind.WARNING)
