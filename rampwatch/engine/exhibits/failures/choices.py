"""The choice of test and direction, and the words for it."""

from rampwatch.engine.exhibits.terms import DIRECTION_NAMES
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice

TEST = choice(
    "test",
    "Test",
    {test: test for test in ("flexibility", "capacity", "balancing", "feasibility")},
    "The test shown. Balancing is hourly, and feasibility can only be imported as a result.",
    selects=True,
)
DIRECTION = choice("direction", "Direction", DIRECTION_NAMES, "The direction shown.", selects=True)


def chosen_test(view: View) -> str:
    """Such as "upward flexibility test"."""
    return f"{DIRECTION.choices[view[DIRECTION]]} {view[TEST]} test"


def period_of(test: str) -> str:
    """What a count of this test's results counts."""
    return "hours" if test == "balancing" else "15-minute intervals"
