"""The rules of CAISO's 2023 assessment, on its own numbers and on cases worked by hand."""

import numpy as np
import pytest

from rampwatch.engine.methods import flexibility
from rampwatch.engine.seasons import CATEGORY_SEASONS, by_month
from tests.ramping_area import printed


def test_reserve_and_need():
    reserve_mw = flexibility.reserve_mw(np.array([30_000.0, 40_000.0]), 1150)
    assert reserve_mw == pytest.approx([1150, 1400])
    assert flexibility.need_mw(np.array([100.0, 200.0]), reserve_mw, 50) == pytest.approx([1300, 1650])


def test_attachment_b_needs():
    rows = printed("attachment-b-need")
    need_mw = flexibility.need_mw(rows["ramp_mw"].to_numpy(), rows["reserve_mw"].to_numpy())
    assert need_mw == pytest.approx(rows["need_mw"].to_numpy(), abs=1)


def seasons(*months):
    return np.array([by_month(CATEGORY_SEASONS)[month] for month in months])


def test_table_2_gives_the_seasonal_shares():
    monthly = printed("table-2")["monthly_base_pct"].to_numpy() / 100
    seasonal = flexibility.seasonal_share(monthly, seasons(*range(1, 13)), np.full(12, True))
    assert 100 * seasonal == pytest.approx(printed("attachment-b-allocation")["base_pct"].to_numpy(), abs=0.5)
    assert np.round(flexibility.categories(100.0, seasonal).peak).tolist() == printed("table-2")["peak_pct"].tolist()


def test_an_incomplete_month_stays_out_of_its_season_unless_it_is_alone():
    shares = flexibility.seasonal_share(np.array([0.3, 0.9, 0.5]), seasons(1, 2, 6), np.array([True, False, False]))
    assert shares == pytest.approx([0.3, 0.3, 0.5])


def test_no_category_is_negative():
    shares = flexibility.base_share(np.array([100.0, -20.0]), np.array([100.0, 100.0]))
    assert np.array(flexibility.categories(200.0, shares)) == pytest.approx(np.array([[190, 0], [0, 190], [10, 10]]))


def test_table_6_turns_into_table_7():
    windows = [
        flexibility.must_offer_window(dict(zip(rows["hour_ending"], rows["days"], strict=True)))
        for _, rows in printed("table-6").groupby("month")
    ]
    assert windows == list(printed("table-7")[["first_hour_ending", "last_hour_ending"]].itertuples(index=False))


def test_a_window_holds_a_ramp_only_whole():
    assert flexibility.holds((15, 19), np.array([839, 840, 960, 961])).tolist() == [False, True, True, False]
    assert flexibility.must_offer_window({22: 4, 23: 4}) == (22, 2)
    assert flexibility.holds((22, 2), np.array([23 * 60, 0])).tolist() == [True, False]
