from dataclasses import replace

import numpy as np
import pytest

from rampwatch.engine.methods.challenger import challenger
from rampwatch.engine.methods.challenger_features import features
from rampwatch.engine.methods.net_load import net_load
from rampwatch.engine.methods.samples import Intervals
from rampwatch.engine.methods.trees import grow

MONTHS = ["2024-02", "2024-03", "2024-04"]
DAYS = np.repeat(np.arange("2024-01-01", "2024-05-01", dtype="datetime64[D]"), 96)
ADVISORY = np.zeros(len(DAYS), dtype=bool)


@pytest.fixture(scope="module")
def intervals():
    """Load errors that persist for hours, and wind errors that grow with the forecast."""
    random = np.random.default_rng(0)
    count = len(DAYS)
    forecast = random.uniform([[3000], [0], [0]], [[4000], [0], [800]], (3, count))
    rtd = np.repeat(forecast[:, None], 3, axis=1)
    rtd[0] += np.convolve(random.normal(0, 8, count), np.ones(40))[:count]
    rtd[2] *= random.normal(1, 0.1, (3, count))
    return Intervals(DAYS, np.arange(count) // 4 % 24 + 1, forecast, rtd, forecast)


def disturbed(intervals, first_rtd_step, first_forecast):
    rtd, current = intervals.rtd.transpose(0, 2, 1).reshape(3, -1).copy(), intervals.current.copy()
    rtd[0, first_rtd_step:] += 5000
    current[2, first_forecast:] *= 3
    return replace(intervals, rtd=rtd.reshape(3, -1, 3).transpose(0, 2, 1), current=current, advisory=current)


@pytest.mark.parametrize("target", [95, 80])
def test_it_reaches_the_target_with_less_than_a_fixed_band_chosen_in_hindsight(intervals, target):
    band = challenger(intervals, ADVISORY, ["2024-04"], target)
    april = np.datetime64("2024-04-01") <= DAYS
    errors = (net_load(intervals.rtd) - net_load(intervals.current))[:, april]
    up, down = band.up_mw[april], band.down_mw[april]
    assert 100 * ((errors <= up) & (errors >= -down)).mean() == pytest.approx(target, abs=2.5)
    assert (up + down).mean() < 0.9 * np.ptp(np.percentile(errors, [50 - target / 2, 50 + target / 2]))
    assert min(up.min(), down.min()) >= 0.1
    assert np.isnan(band.up_mw[~april]).all()


@pytest.mark.parametrize("from_rse", [False, True])
@pytest.mark.parametrize(
    "interval", [60 * 96, 70 * 96, 70 * 96 + 43]
)  # A month's first, a day's first, an hour's last.
def test_changing_the_future_does_not_move_the_past(intervals, from_rse, interval):
    kind = np.full(len(DAYS), from_rse)
    # The first 5-minute value to end later than 55 minutes before the hour, or 60 before the interval.
    first_unknown = interval // 4 * 12 - 11 if from_rse else interval * 3 - 12
    before = challenger(intervals, kind, ["2024-03"])
    after = challenger(disturbed(intervals, first_unknown, interval + 1), kind, ["2024-03"])
    for old, new in zip(before[:2], after[:2], strict=True):
        assert np.isfinite(old[interval])
        np.testing.assert_array_equal(old[: interval + 1], new[: interval + 1])
        assert old[interval + 8] != new[interval + 8]


def test_it_does_use_the_latest_value_that_it_may(intervals):
    changed = disturbed(intervals, 5000 * 3 - 13, len(DAYS))
    moved = np.nan_to_num(features(changed, ADVISORY).signed - features(intervals, ADVISORY).signed).any(0)
    assert np.flatnonzero(moved)[0] == 5000


def test_a_month_is_the_same_whichever_others_are_asked_for(intervals):
    together = challenger(intervals, ADVISORY, MONTHS).up_mw
    for month in MONTHS:
        own = DAYS.astype("datetime64[M]") == np.datetime64(month)
        assert np.isfinite(together[own]).all()
        np.testing.assert_array_equal(challenger(intervals, ADVISORY, [month]).up_mw[own], together[own])


def test_gaps_and_spikes_leave_no_interval_without_a_sane_value(intervals):
    rtd, current = intervals.rtd.copy(), intervals.current.copy()
    rtd[..., 62 * 96 : 70 * 96], rtd[0, 1, [900, 7200]], current[2, 7500] = np.nan, 1e6, np.nan
    band = challenger(replace(intervals, rtd=rtd, current=current), ADVISORY, ["2024-03"])
    widths = (band.up_mw + band.down_mw)[60 * 96 : 91 * 96]
    assert np.all(widths < 5 * np.median(widths))


def test_perfect_forecasts_need_only_the_floor(intervals):
    perfect = replace(intervals, rtd=np.repeat(intervals.current[:, None], 3, axis=1))
    assert set(challenger(perfect, ADVISORY, ["2024-03"]).up_mw[60 * 96 : 91 * 96]) == {0.1}


def test_a_tree_finds_the_split_and_shrinks_its_leaves():
    binned = np.array([[0, 1, 0, 1, 0], [3, 4, 9, 9, 20]], dtype=np.uint8)
    values = grow(binned, np.arange(4), np.arange(2), np.array([-3.0, -3, 6, 6]), 1, 1.0)
    assert list(values) == [-2, -2, 4, 4, 4]
