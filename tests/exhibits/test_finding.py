"""The sentence that a page opens with."""

import pytest

from rampwatch.engine.exhibits.core.exhibit import FIGURE, Metric
from rampwatch.engine.exhibits.core.finding import sentence, small_print
from rampwatch.engine.totals import Tally
from rampwatch.request import Request
from tests.sufficiency import inputs
from tests.support import store


def answer(name, workspace=None, areas=()):
    return Request(areas, None, None, {}, workspace, workspace is None, False).answer(name)


def test_a_published_finding_names_its_report():
    """Table 6.1 of DMM's April 2023 report."""
    found = answer("conformance-summary")
    assert sentence(found, found.metrics()) == (
        "In DMM’s April 2023 report, the largest mean load adjustment was +556 MW in the 15-minute market "
        "(California ISO), and +95 MW in the 5-minute market."
    )


def test_one_failure_in_one_hour_of_a_month_is_a_lower_bound(workspace):
    store(workspace, inputs(ramp_up_mw=[0, 500, 500, 500]))
    found = answer("failure-heatmap", workspace)
    assert sentence(found, found.metrics()).startswith(
        "Arizona Public Service failed the upward flexibility test in ≥ 1 15-minute interval; "
    )
    assert small_print(found.metrics()) == "Incomplete data: 2,876 of 2,880 intervals missing."


@pytest.mark.parametrize(
    ("tally", "expected"),
    [(Tally(4), "It cost $5."), (Tally(3, absent=1), "It cost ≥ $5."), (Tally(absent=4), "“Cost” is unknown.")],
)
def test_a_clause_carries_its_figures_mark(workspace, tally, expected):
    store(workspace, inputs())
    metrics = [Metric("Cost", "$5", is_sum=True, says=f"it cost {FIGURE}"), Metric("Silent", "1")]
    assert sentence(answer("failure-heatmap", workspace), [metric.marked(tally) for metric in metrics]) == expected
