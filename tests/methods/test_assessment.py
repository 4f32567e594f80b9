import numpy as np
import pytest

from rampwatch.engine.methods import assessment
from rampwatch.engine.seasons import ASSESSMENT_SEASONS, by_month
from tests.ramping_area import printed


def test_table_8_has_ties_that_the_season_settles():
    counts = printed("table-8").pivot(index="month", columns="hour_ending", values="hours")
    counts = counts.reindex(columns=range(1, 25)).fillna(0).to_numpy(int)
    assert counts.sum() == 436
    tied = [1, 2, 3, 10]  # In October, HE16 to HE20 and HE17 to HE21 both hold 30.
    assert [number for number, month in enumerate(counts, 1) if len(assessment.best_windows(month)) > 1] == tied
    winter, spring = counts[[0, 1, 10, 11]].sum(axis=0), counts[[2, 3]].sum(axis=0)
    assert assessment.best_windows(counts[1], winter) == [17, 16, 18]  # Of winter's hours: 140, 136 and 136.
    assert assessment.best_windows(counts[2], spring) == [18, 19]
    summer = counts[4:10].sum(axis=0)
    summer[20] -= 1  # As in the published hourly loads, where both windows hold 188.
    assert assessment.best_windows(summer) == assessment.best_windows(counts[9], summer) == [17, 16]  # As Table 9.
    assert [by_month(ASSESSMENT_SEASONS)[number] for number in range(1, 13)] == printed("table-10")["season"].tolist()


@pytest.mark.parametrize(("hours", "count"), [(672, 33), (720, 36), (721, 36), (743, 37), (744, 37)])
def test_the_top_share_is_rounded_down(hours, count):
    assert sorted(assessment.top_hours(np.arange(float(hours)), hours)) == list(range(hours - count, hours))
