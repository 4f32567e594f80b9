from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from rampwatch.engine.methods.challenger import MONTHS_BEFORE, challenger
from rampwatch.engine.methods.challenger_features import features, wild_readings
from rampwatch.engine.methods.conformal import calibrate
from rampwatch.engine.methods.net_load import net_load
from rampwatch.engine.methods.samples import Intervals
from rampwatch.engine.methods.trees import grow, sample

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


def disturbed(intervals, first_rtd_step, first_forecast, mw=500):
    rtd, current = intervals.rtd.transpose(0, 2, 1).reshape(3, -1).copy(), intervals.current.copy()
    rtd[0, first_rtd_step:] += mw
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


@pytest.mark.parametrize("from_rse", [False, True], ids=["advisory", "rse"])
@pytest.mark.parametrize(
    "interval", [60 * 96, 70 * 96, 70 * 96 + 43]
)  # A month's first, a day's first, an hour's last.
@pytest.mark.parametrize("mw", [500, 1e6], ids=["real", "wild"])
def test_changing_the_future_does_not_move_the_past(intervals, from_rse, interval, mw):
    kind = np.full(len(DAYS), from_rse)
    # The first 5-minute value to end later than 55 minutes before the hour, or 60 before the interval.
    first_unknown = interval // 4 * 12 - 11 if from_rse else interval * 3 - 12
    before = challenger(intervals, kind, ["2024-03"])
    after = challenger(disturbed(intervals, first_unknown, interval + 1, mw), kind, ["2024-03"])
    for old, new in zip(before[:2], after[:2], strict=True):
        assert np.isfinite(old[interval])
        np.testing.assert_array_equal(old[: interval + 1], new[: interval + 1])
        assert old[interval + 8] != new[interval + 8]


def test_it_does_use_the_latest_value_that_it_may(intervals):
    changed = disturbed(intervals, 5000 * 3 - 13, len(DAYS))
    before, after = (np.vstack(features(each, ADVISORY).signed) for each in (intervals, changed))
    assert np.flatnonzero(np.nan_to_num(after - before).any(0))[0] == 5000


def test_a_month_is_the_same_whichever_others_are_asked_for(intervals):
    together = challenger(intervals, ADVISORY, MONTHS).up_mw
    for month in MONTHS:
        own = DAYS.astype("datetime64[M]") == np.datetime64(month)
        assert np.isfinite(together[own]).all()
        np.testing.assert_array_equal(challenger(intervals, ADVISORY, [month]).up_mw[own], together[own])


def test_a_month_is_the_same_to_the_last_digit_however_much_earlier_data_is_given(intervals):
    days = np.repeat(np.arange("2022-10-01", "2024-05-01", dtype="datetime64[D]"), 96)
    rows = np.arange(len(days)) % len(DAYS)
    kept = days >= np.datetime64("2024-04") - np.timedelta64(MONTHS_BEFORE, "M")
    bands = []
    for day, at in ((days, rows), (days[kept], rows[kept])):
        forecast = intervals.current[:, at]
        given = Intervals(day, intervals.hour_ending[at], forecast, intervals.rtd[..., at], forecast)
        bands.append(np.array(challenger(given, ADVISORY[at], ["2024-04"]))[:, -30 * 96 :])
    assert not kept.all() and np.isfinite(bands[0]).all()
    np.testing.assert_array_equal(*bands)


def test_gaps_and_spikes_leave_no_interval_without_a_sane_value(intervals):
    rtd, current = intervals.rtd.copy(), intervals.current.copy()
    rtd[..., 62 * 96 : 70 * 96], rtd[0, 1, [900, 7200]], current[2, 7500] = np.nan, 1e6, np.nan
    band = challenger(replace(intervals, rtd=rtd, current=current), ADVISORY, ["2024-03"])
    widths = (band.up_mw + band.down_mw)[60 * 96 : 91 * 96]
    assert np.all(widths < 5 * np.median(widths))


@pytest.mark.parametrize(
    ("usual_mw", "limit_mw"), [(10, 250), (100, 800), (500, 3000)], ids=["a quarter of its size", "8 times", "3 sizes"]
)
def test_a_reading_is_wild_beyond_a_limit_set_by_earlier_days(usual_mw, limit_mw):
    forecast = np.repeat([[700.0], [0], [300]], 960, axis=1)
    rtd = np.repeat(forecast[:, None], 3, axis=1)
    rtd[0, 1] += usual_mw
    rtd[2, 2, [5, 900, 901]] += [1e6, limit_mw - 1, limit_mw + 1]  # The first day has no standard to go by.
    rtd[..., 902] = np.nan
    found = wild_readings(Intervals(DAYS[:960], np.arange(960) // 4 % 24 + 1, forecast, rtd, forecast))
    assert list(np.flatnonzero(found)) == [901]


@pytest.mark.parametrize(
    ("fault", "days"), [("readings", 40), ("flickering readings", 40), ("forecasts", 30), ("zero readings", 14)]
)
def test_after_weeks_of_wild_values_the_band_is_as_if_they_had_not_been(intervals, fault, days):
    rtd, current, random = intervals.rtd.copy(), intervals.current.copy(), np.random.default_rng(1)
    rows = np.arange((91 - days) * 96, 91 * 96)  # To the end of March.
    if fault == "forecasts":
        current[0, rows] *= random.uniform(10, 100, len(rows))
    elif fault == "zero readings":
        rtd[0][:, rows] = 0
    else:
        rows = rows[random.random(len(rows)) < (1 if fault == "readings" else 0.1)]
        rtd[0][:, rows] += random.normal(0, 1e6, len(rows))
    errors = (net_load(intervals.rtd) - net_load(intervals.current))[:, 92 * 96 :]
    sound, (up, down) = (
        np.array(challenger(each, ADVISORY, ["2024-04"])[:2])[:, 92 * 96 :]
        for each in (intervals, replace(intervals, rtd=rtd, current=current))
    )
    assert (up + down).mean() == pytest.approx(sound.sum(0).mean(), rel=0.15)
    assert 0.93 < ((errors <= up) & (errors >= -down)).mean() < 0.975


def test_the_first_two_hours_of_wild_readings_in_a_week_still_count_as_misses(intervals):
    rtd = intervals.rtd.copy()
    rtd[0, 0, [*range(3000, 3010), 3600, 4400]] = 1e6
    known = features(replace(intervals, rtd=rtd), ADVISORY)
    assert list(np.flatnonzero(known.in_fault)) == [3008, 3009, 3600]
    assert np.isnan(known.errors).any((0, 1)).sum() == 12


def test_days_of_nothing_but_misses_leave_no_lasting_mark_on_the_calibration():
    hour = np.arange(60 * 96) // 4 % 24 + 1
    errors = np.random.default_rng(0).normal(0, 100, (3, len(hour)))
    errors[:, 30 * 96 : 40 * 96] += 2000
    up, _ = calibrate(errors, np.zeros(len(hour)), np.full(len(hour), 196.0), hour, 0.025)
    assert up[46 * 96 : 53 * 96].mean() == pytest.approx(196, rel=0.2)


def test_perfect_forecasts_need_only_the_floor(intervals):
    perfect = replace(intervals, rtd=np.repeat(intervals.current[:, None], 3, axis=1))
    assert set(challenger(perfect, ADVISORY, ["2024-03"]).up_mw[60 * 96 : 91 * 96]) == {0.1}


def test_a_tree_finds_the_split_and_shrinks_its_leaves():
    binned = np.array([[0, 1, 0, 1, 0], [3, 4, 9, 9, 20]], dtype=np.uint8)
    part = sample(binned, np.arange(4), np.arange(2))
    assert list(grow(binned, part, np.array([-3.0, -3, 6, 6]), 1, 1.0)) == [-2, -2, 4, 4, 4]


def test_a_deep_tree_is_the_one_that_an_exhaustive_search_grows():
    random = np.random.default_rng(0)
    binned, target = random.integers(0, 32, (5, 900), dtype=np.uint8), random.normal(0, 1, 900)
    is_sampled, columns, expected = random.random(900) < 0.7, np.array([0, 2, 3]), np.empty(900)

    def fit(rows):
        return target[rows & is_sampled].sum() ** 2 / ((rows & is_sampled).sum() + 5)

    def search(rows, depth):
        expected[rows] = target[rows & is_sampled].sum() / ((rows & is_sampled).sum() + 5)
        lefts = [binned[column] <= edge for column in columns for edge in range(32)]
        left = max(lefts, key=lambda left: fit(rows & left) + fit(rows & ~left))
        if depth and fit(rows & left) + fit(rows & ~left) > fit(rows):
            search(rows & left, depth - 1)
            search(rows & ~left, depth - 1)

    search(np.ones(900, dtype=bool), 4)
    found = grow(binned, sample(binned, np.flatnonzero(is_sampled), columns), target[is_sampled], 4, 5.0)
    assert found == pytest.approx(expected, abs=1e-5)


def test_calibration_finds_each_hours_quantile_in_each_direction():
    """The evening's upward errors are twice as large, which the band that it starts from does not know."""
    hour = np.arange(600 * 96) // 4 % 24 + 1
    errors = np.random.default_rng(0).normal(0, 100, (3, len(hour)))
    is_evening = (hour >= 18) & (hour <= 20)
    errors[is_evening & (errors > 0)] *= 2
    up, down = calibrate(errors, np.zeros(len(hour)), np.full(len(hour), 150.0), hour, 0.025)
    for each in range(1, 25):
        own = (hour == each) & (np.arange(len(hour)) >= 300 * 96)
        assert up[own].mean() == pytest.approx(norm.ppf(0.975) * (200 if 18 <= each <= 20 else 100), rel=0.12)
        assert down[own].mean() == pytest.approx(norm.ppf(0.975) * 100, rel=0.12)
        assert 0.94 < ((errors <= up) & (errors >= -down))[:, own].mean() < 0.96


def test_hours_without_any_error_do_not_narrow_the_others():
    hour = np.arange(200 * 96) // 4 % 24 + 1
    is_day = (hour > 8) & (hour <= 16)
    errors = np.random.default_rng(0).normal(0, 100, (3, len(hour))) * is_day
    up, down = calibrate(errors, np.zeros(len(hour)), np.full(len(hour), 196.0), hour, 0.025)
    assert ((errors <= up) & (errors >= -down))[:, is_day].mean() == pytest.approx(0.95, abs=0.003)


@pytest.mark.parametrize("factor", [3, 1 / 2])
def test_it_is_back_near_the_target_a_week_after_the_errors_change_size(intervals, factor):
    errors = intervals.rtd - intervals.current[:, None]
    errors[..., 95 * 96 :] *= factor
    band = challenger(replace(intervals, rtd=intervals.current[:, None] + errors), ADVISORY, ["2024-04"])
    is_covered = (net_load(errors) <= band.up_mw) & (net_load(errors) >= -band.down_mw)
    assert 0.93 < is_covered[:, 102 * 96 :].mean() < 0.98
