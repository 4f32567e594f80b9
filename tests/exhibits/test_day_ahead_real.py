import pandas as pd

import rampwatch
from tests.support import store, table


def test_belgium_matches_an_independent_calculation(real_data, workspace):
    store(workspace, pd.DataFrame({"area": ["BE"], "timezone": "Europe/Brussels"}))
    rampwatch.import_files(real_data / "more-data/belgium-day-ahead-2022-2023.csv.gz", workspace=workspace)
    rows = table("day-ahead-requirements", workspace, "2023-03", "2023-03", screening="off").set_index("interval_start")
    expected = pd.read_csv(real_data / "expected/day-ahead-belgium-2023-03.csv", index_col=0, parse_dates=True)
    assert list(rows.index) == list(expected.index)
    assert ((rows[expected.columns] - expected).abs() < 0.1).all(axis=None)


def test_the_challenger_on_a_year_of_the_west(real_data, workspace):
    rampwatch.import_files(real_data / "more-data/eia930-west-2017-2019.zip", workspace=workspace)
    rows = table("day-ahead-performance", workspace, "2018-07", "2019-06")
    ours = rows[rows["method"] == "challenger"]
    assert len(ours) == 21 and ours["score_ratio"].mean() <= 0.85
    assert ours["coverage_pct"].mean() >= 94.5 and ours["coverage_pct"].min() >= 93
