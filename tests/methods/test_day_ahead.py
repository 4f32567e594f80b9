from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rampwatch.engine.methods import day_ahead
from rampwatch.engine.methods.day_ahead_challenger import challenger
from tests.day_ahead import as_hours, hourly, series

TIMES = hourly("2024-01-01", "2025-04-01")
HOURS = as_hours(TIMES, load=series(TIMES), wind=series(TIMES, 1, 500, 30), solar=series(TIMES, 2, 300, 10))
DAY = np.datetime64("2025-02-10")


def covered(hours, band, since="2024-04-01"):
    inside = (hours.error_mw <= band[0]) & (hours.error_mw >= -band[1])
    return 100 * inside[(hours.day >= np.datetime64(since)) & np.isfinite(hours.error_mw)].mean()


def test_the_histogram_is_of_trade_days_181_to_2_before():
    rows = day_ahead.histogram_and_mosaic(HOURS, (HOURS.day == DAY) & (HOURS.hour_ending == 18))
    error = HOURS.actual_mw - HOURS.forecast_mw
    sample = (error[0] - error[1] - error[3])[
        (HOURS.day >= DAY - np.timedelta64(181, "D"))
        & (HOURS.day <= DAY - np.timedelta64(2, "D"))
        & (HOURS.hour_ending == 18)
    ]
    assert len(sample) == 180
    assert rows[["histogram_up_mw", "histogram_down_mw"]].iloc[0].tolist() == pytest.approx(
        np.percentile(sample, [97.5, 2.5]) * [1, -1]
    )
    assert rows["mosaic_up_mw"].item() <= np.percentile(sample, 99) + 1e-9


def test_a_requirement_needs_thirty_finished_days():
    rows = day_ahead.histogram_and_mosaic(HOURS, HOURS.day < np.datetime64("2024-03-01"))
    for known in (rows["histogram_up_mw"].notna(), rows["mosaic_down_mw"].notna(), np.isfinite(challenger(HOURS)[0])):
        assert HOURS.day[np.argmax(known)] == np.datetime64("2024-02-01")


def test_a_forecast_that_is_always_low_leaves_the_floor_downward():
    forecast, actual = series(TIMES)
    hours = as_hours(TIMES, load=(forecast - 900, actual))
    rows = day_ahead.histogram_and_mosaic(hours, hours.day == DAY)
    assert {*rows["histogram_down_mw"], *rows["mosaic_down_mw"], *challenger(hours)[1, hours.day == DAY]} == {0.1}


def test_nyisos_formula_takes_the_year_before_and_is_mirrored():
    times = hourly("2024-12-30", "2025-01-02")
    # A mean of 1% and a standard deviation of 2% in 2024. The wild errors of 2025 must not count.
    share = np.r_[0.01 + 0.02 * np.resize([1, -1], 48) * (47 / 48) ** 0.5, np.full(24, 0.5)]
    hours = as_hours(times, load=(np.full(72, 1000.0), 1000 * (1 + share)))
    band = day_ahead.nyiso(hours, np.ones(72, dtype=bool))
    assert np.isnan(band[:, :48]).all()
    assert band[:, -1] == pytest.approx([10 + 1.959964 * 20, -10 + 1.959964 * 20])


def test_a_members_part_follows_its_bias_and_how_it_moves_with_the_group():
    swing = np.resize([10.0, -10.0], 50)
    # The group's error is 5 ± 20, and a requirement of 45 is twice that swing.
    assert day_ahead.caused_mw(np.array([3 * swing, -swing, 0 * swing + 5]), 45) == pytest.approx([60, -20, 5])


@pytest.mark.parametrize("day", ["2024-02-05", "2024-03-11", "2024-11-04", "2025-02-10"])
def test_the_challenger_knows_neither_later_forecasts_nor_the_day_befores_errors(day):
    day, noise = np.datetime64(day), np.random.default_rng(0).normal(0, 500, HOURS.actual_mw.shape)
    other = replace(
        HOURS,
        forecast_mw=HOURS.forecast_mw - noise * (HOURS.day > day),
        actual_mw=HOURS.actual_mw + noise * (HOURS.day >= day - np.timedelta64(1, "D")),
    )
    past, before = HOURS.day <= day, challenger(HOURS)
    assert np.isfinite(before[:, HOURS.day == day]).all()
    np.testing.assert_array_equal(challenger(other)[:, past], before[:, past])
    assert (
        challenger(other)[:, HOURS.day == day + np.timedelta64(1, "D")]
        != before[:, HOURS.day == day + np.timedelta64(1, "D")]
    ).any()
    ended = day_ahead.Hours(
        HOURS.day[past], HOURS.hour_ending[past], HOURS.forecast_mw[:, past], HOURS.actual_mw[:, past]
    )
    np.testing.assert_allclose(challenger(ended), before[:, past], rtol=1e-9)


@pytest.mark.parametrize("target", [80, 95])
def test_the_challenger_meets_its_target(target):
    assert covered(HOURS, challenger(HOURS, target)) == pytest.approx(target, abs=1.5)


def test_the_challenger_follows_a_new_bias_sooner_than_the_histogram():
    forecast, actual = series(TIMES)
    hours = as_hours(TIMES, load=(forecast, actual + 400 * (pd.Timestamp("2024-12-01", tz="UTC") > TIMES)))
    march = hours.day >= np.datetime64("2025-03-01")
    band, histogram = challenger(hours), day_ahead.histogram_and_mosaic(hours, march)
    assert band[0, march].mean() < 0.5 * histogram["histogram_up_mw"].mean()
    assert covered(hours, band, "2025-02-01") > 92


def test_wild_readings_and_gaps_hardly_move_the_challenger():
    actual = HOURS.actual_mw.copy()
    actual[0, 5000:5004], actual[0, 7000:7024], actual[0, 3000:3300] = 9e6, 0, np.nan
    band, clean = challenger(replace(HOURS, actual_mw=actual))[:, 1000:], challenger(HOURS)[:, 1000:]
    assert np.isfinite(band).all() and np.abs(band.sum(axis=0) / clean.sum(axis=0) - 1).mean() < 0.05


def test_a_forecast_copied_from_the_actual_for_a_time_does_not_blow_the_challenger_up():
    forecast, actual = series(TIMES)
    copied = (np.arange(len(TIMES)) < 24 * 90) * 1.0
    hours = as_hours(TIMES, load=(copied * actual + (1 - copied) * forecast, actual))
    later = hours.day >= np.datetime64("2024-07-01")
    width, usual = (
        challenger(h)[:, later].sum(axis=0).mean() for h in (hours, as_hours(TIMES, load=(forecast, actual)))
    )
    assert width < 1.5 * usual


@pytest.mark.parametrize(("share", "is_screened"), [(0.3, False), (1, True)])
@pytest.mark.parametrize("column", ["forecast_mw", "actual_mw"])
@pytest.mark.parametrize("wild_mw", [0, 1e6])
def test_six_weeks_of_bad_readings_do_not_become_the_usual(share, is_screened, column, wild_mw):
    bad = (
        (HOURS.day > DAY - np.timedelta64(120, "D"))
        & (HOURS.day < DAY - np.timedelta64(78, "D"))
        & (np.random.default_rng(0).random(len(TIMES)) < share)
    )
    mw = getattr(HOURS, column).copy()
    mw[0, bad] = wild_mw
    band = challenger(replace(HOURS, **{column: mw}), set_aside=bad if is_screened else None)
    after = HOURS.day >= DAY - np.timedelta64(78, "D")
    assert band[:, after].mean() < 1.5 * challenger(HOURS)[:, after].mean()
