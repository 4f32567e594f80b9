from copy import copy
from datetime import date

import numpy as np
import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.exhibits.core.catalogue import all_exhibits
from rampwatch.engine.results.uncertainty import HISTOGRAM_ERRORS, REQUIREMENTS, RULES
from rampwatch.engine.results.view import View
from rampwatch.engine.store.workspace import Workspace
from rampwatch.engine.totals import Tally
from rampwatch.request import Request
from tests.forecasts import Reference, days_before, days_from, random_forecasts
from tests.support import PACIFIC, all_missing, notes, store, table

BANDS = ["histogram_up_mw", "histogram_down_mw", "mosaic_up_mw", "mosaic_down_mw"]


def requirements(workspace, start, end=None, **settings):
    rows = rampwatch.table(
        "uncertainty-requirements", start=start, end=end or start, settings=settings, workspace=workspace
    )
    return rows.set_index("interval_start")


def assert_matches(rows, expected):
    assert len(expected)
    np.testing.assert_allclose(rows.loc[expected.index, expected.columns], expected, atol=1e-5, equal_nan=False)


def trade_days(times):
    return pd.DatetimeIndex(times).tz_convert(PACIFIC).date


def pooling(reference):
    pooled = copy(reference)
    pooled.pooled = True
    return pooled


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    forecasts = random_forecasts("2023-01-01", "2024-11-30")
    forecasts = forecasts.drop(forecasts[forecasts["market"] != "rse"].sample(300, random_state=1).index)
    workspace = tmp_path_factory.mktemp("history") / "workspace"
    store(workspace, forecasts)
    return workspace, Reference(forecasts)


@pytest.mark.parametrize(
    "day, hour, year_ago",
    [
        (date(2024, 9, 17), 18, date(2023, 9, 17)),
        (date(2024, 2, 29), 18, date(2023, 2, 28)),  # A leap day.
        (date(2024, 11, 3), 2, date(2023, 11, 3)),  # The repeated hour, here and in its sample.
        (date(2024, 3, 11), 3, date(2023, 3, 11)),  # The day after the skipped hour.
    ],
)
def test_symmetric_sampling(history, day, hour, year_ago):
    workspace, reference = history
    expected = reference.requirements(day, hour, days_before(day, 90) + days_from(year_ago, 90))
    assert_matches(requirements(workspace, f"{day:%Y-%m}", rules="2024-08-14"), expected)


def test_pooled_errors_change_the_histogram_and_both_thresholds(history):
    workspace, reference = history
    day = date(2024, 9, 17)
    expected = pooling(reference).requirements(day, 18, days_before(day, 90) + days_from(date(2023, 9, 17), 90))
    assert_matches(requirements(workspace, "2024-09", histogram_errors="pooled"), expected)


def test_every_exhibit_that_takes_the_rules_takes_the_reading_of_errors():
    takers = [exhibit for exhibit in all_exhibits().values() if RULES in exhibit.settings]
    assert len(takers) > 40
    assert [exhibit.name for exhibit in takers if HISTOGRAM_ERRORS not in exhibit.settings] == []


def test_the_2023_seasonal_threshold_binds_where_errors_grow_with_the_forecast(history):
    assert (requirements(history[0], "2024-07")["limit_up"] == "seasonal").any()


def test_clock_changes_add_and_remove_an_hour(history):
    for day, count in ((date(2024, 11, 3), 16), (date(2024, 3, 10), 8), (date(2024, 3, 11), 12)):
        rows = requirements(history[0], f"{day:%Y-%m}")
        assert rows["mosaic_up_mw"][trade_days(rows.index) == day].count() == count


@pytest.mark.parametrize("day", [date(2024, 7, 3), date(2024, 7, 4), date(2024, 7, 6)])
def test_day_types_put_holidays_with_weekends(history, day):
    workspace, reference = history
    holidays = [date(2024, 5, 27), date(2024, 7, 4)]
    off = [d for d in days_before(date(2024, 7, 7), 200) if d.weekday() >= 5 or d in holidays]
    sample = [d for d in days_before(day, 180) if (d in off) == (day in off)]
    assert_matches(requirements(workspace, "2024-07"), reference.requirements(day, 18, sample, seasonal_by_mosaic=True))


@pytest.mark.parametrize("day, count", [(date(2024, 7, 10), 40), (date(2024, 7, 14), 20)])
def test_histogram_rules_take_the_last_40_weekdays_or_20_weekend_days(history, day, count):
    workspace, reference = history
    sample = [d for d in days_before(day, 100) if (d.weekday() >= 5) == (day.weekday() >= 5)][-count:]
    rows = requirements(workspace, "2024-07", rules="histogram")
    assert_matches(rows, pooling(reference).requirements(day, 18, sample)[BANDS[:2]])
    pd.testing.assert_frame_equal(rows[BANDS[2:]], requirements(workspace, "2024-07", rules="2023-02-01")[BANDS[2:]])


def test_the_rules_in_force_change_within_a_month(history):
    rows = requirements(history[0], "2024-08")
    later = trade_days(rows.index) >= date(2024, 8, 14)
    for name, part in (("2023-02-01", ~later), ("2024-08-14", later)):
        assert_matches(rows, requirements(history[0], "2024-08", rules=name).loc[part, BANDS])


@pytest.mark.parametrize("components", [["solar_mw", "wind_mw"], ["load_mw", "wind_mw"], ["load_mw"]])
def test_a_component_that_is_never_reported_is_absent(workspace, components):
    forecasts = random_forecasts("2025-01-01", "2025-04-02", components=components)
    store(workspace, forecasts)
    expected = Reference(forecasts).requirements(date(2025, 4, 2), 18, days_before(date(2025, 4, 2), 90))
    assert_matches(requirements(workspace, "2025-04"), expected)


def test_the_current_forecast_is_chosen_for_each_interval(workspace):
    forecasts = random_forecasts("2025-02-01", "2025-04-30")
    store(workspace, forecasts[forecasts["market"] != "rse"])
    before = requirements(workspace, "2025-04")
    store(workspace, forecasts[forecasts["market"] == "rse"].tail(1))
    after = requirements(workspace, "2025-04")
    assert after["current_forecast"].tolist() == ["fmm_advisory"] * 359 + ["rse"]
    pd.testing.assert_frame_equal(after.iloc[:-1], before.iloc[:-1])
    assert "359 of 360 intervals use the advisory" in notes(after)
    assert table("uncertainty-performance", workspace, "2025-04")["observations"].tolist() == [1080, 1080]


def test_a_component_counts_from_the_day_it_starts(workspace):
    forecasts = random_forecasts("2025-02-01", "2025-06-30")
    store(workspace, forecasts.drop(columns="solar_mw"))
    before = requirements(workspace, "2025-04", "2025-06")
    later = forecasts[trade_days(forecasts["interval_start"]) >= date(2025, 6, 15)]
    store(workspace, later.drop(later[later["market"] == "rse"].index[-1]))
    after = requirements(workspace, "2025-04", "2025-06")
    earlier = trade_days(after.index) < date(2025, 6, 15)
    pd.testing.assert_frame_equal(after[earlier], before[earlier])
    assert after["mosaic_up_mw"].isna().tolist() == [False] * (91 * 12 - 1) + [True]
    assert "solar counts from 15 Jun 2025" in notes(after)


def test_without_a_single_error_the_empty_column_is_named(workspace):
    forecasts = random_forecasts("2025-01-01", "2025-02-05")
    store(workspace, forecasts.assign(load_mw=forecasts["load_mw"].where(forecasts["market"] != "rtd")))
    assert "the rtd forecasts of these months have no load" in notes(table("uncertainty-performance", workspace))


def test_a_gap_in_a_sample_marks_the_intervals_that_rest_on_it(workspace):
    forecasts = random_forecasts("2023-12-01", "2025-03-31", hours=range(1, 25), components=["load_mw"])
    # In March 2025, only the samples of the first two days reach back to 2 March 2024.
    gap = (forecasts["interval_start"] == "2024-03-02T20:05Z") & (forecasts["market"] == "rtd")
    store(workspace, forecasts[~gap])
    found = Request((), "2025-03", "2025-03", {}, workspace, False, False).answer("uncertainty-performance")
    assert found.tally == Tally(known=31 * 96 - 4, assumed=2 * 4)
    assert all(metric.value.endswith("*") for metric in found.metrics())


def test_short_history_gives_no_requirement_and_says_why(workspace):
    store(workspace, random_forecasts("2025-01-01", "2025-01-31"))
    rows = rampwatch.table("uncertainty-requirements", workspace=workspace)
    assert set(trade_days(rows.dropna(subset=BANDS, how="all")["interval_start"])) == {date(2025, 1, 31)}
    assert (rows["sample_days"].iloc[-1], rows["full_sample_days"].iloc[-1]) == (30, 180)
    said = notes(rows)
    assert "360 of 372 intervals lack a requirement" in said
    assert "12 of 372 intervals rest on a short sample" in said


def test_a_gap_in_the_current_forecast_is_not_zero(workspace):
    forecasts = random_forecasts("2025-01-01", "2025-02-05")
    gap = forecasts[forecasts["market"] == "rse"].index[-1]
    forecasts.loc[gap, "wind_mw"] = np.nan
    store(workspace, forecasts)
    assert requirements(workspace, "2025-02")["mosaic_up_mw"].isna().tolist()[-2:] == [False, True]


@pytest.mark.parametrize("rules", ["histogram", "2023-02-01", "2024-08-14"])
def test_nothing_from_the_trade_day_or_later_enters_a_sample(workspace, rules):
    forecasts = random_forecasts("2024-12-01", "2025-04-30")
    store(workspace, forecasts)
    before = requirements(workspace, "2025-04", rules=rules)[BANDS]
    future = forecasts[(trade_days(forecasts["interval_start"]) >= date(2025, 4, 15)) & (forecasts["market"] != "rse")]
    store(workspace, future.assign(load_mw=np.random.default_rng(2).uniform(0, 9000, len(future))))
    after = requirements(workspace, "2025-04", rules=rules)[BANDS]
    known = trade_days(before.index) <= date(2025, 4, 15)
    assert before[known].notna().sum().tolist() == [15 * 12] * 4
    pd.testing.assert_frame_equal(after[known], before[known], check_exact=True)
    assert (after["histogram_up_mw"].iloc[-1] - before["histogram_up_mw"].iloc[-1]) > 100


def test_a_result_does_not_depend_on_the_months_asked_for(tmp_path):
    # Whole hundreds of MW make tied optima common.
    forecasts = random_forecasts("2024-12-01", "2025-04-30").round({"load_mw": -2, "solar_mw": -2, "wind_mw": -2})
    store(tmp_path / "a", forecasts)
    store(tmp_path / "b", forecasts)
    alone, together = requirements(tmp_path / "a", "2025-04"), requirements(tmp_path / "b", "2025-01", "2025-04")
    assert alone["mosaic_up_mw"].count() == 30 * 12
    pd.testing.assert_frame_equal(together.loc[alone.index], alone, check_exact=True)


def test_new_data_invalidates_only_the_results_that_read_it(workspace):
    forecasts = pd.concat(random_forecasts("2025-01-01", "2025-09-30", area=a, hours=[18]) for a in ("AZPS", "SRP"))
    store(workspace, forecasts)

    def files():
        data = Workspace(workspace).snapshot()
        view = View(data, ("AZPS", "SRP"), tuple(f"2025-0{month}" for month in range(1, 10)))
        places = [(area, month) for area in view.areas for month in view.months]
        return dict(zip(places, view.files(REQUIREMENTS).paths, strict=True))

    before = files()
    one_day = forecasts[(trade_days(forecasts["interval_start"]) == date(2025, 4, 1)) & (forecasts["area"] == "SRP")]
    store(workspace, one_day.assign(load_mw=1.0))
    # The 90 days before 1 July begin on 2 April, so the third quarter reads April but not this day.
    assert [place for place, path in files().items() if path != before[place]] == [
        ("SRP", "2025-04"),
        ("SRP", "2025-05"),
        ("SRP", "2025-06"),
    ]


def test_the_binding_forecast_stands_in_only_when_asked(workspace):
    forecasts = random_forecasts("2025-01-01", "2025-04-02")
    store(workspace, forecasts.replace({"market": {"fmm_advisory": "fmm"}}))
    assert all_missing(requirements(workspace, "2025-04")["mosaic_up_mw"])
    expected = Reference(forecasts).requirements(date(2025, 4, 2), 18, days_before(date(2025, 4, 2), 90))
    assert_matches(requirements(workspace, "2025-04", fmm_stand_in="on"), expected)


@pytest.fixture(scope="module")
def ciso(real_data, tmp_path_factory):
    workspace = tmp_path_factory.mktemp("ciso") / "workspace"
    rampwatch.import_files(real_data / "data" / "ciso-forecasts-2018-2019.csv.gz", workspace=workspace)
    return workspace


@pytest.mark.parametrize("suffix, settings", [("-one-sided", {}), ("", {"histogram_errors": "pooled"})])
def test_real_ciso_requirements_match_an_independent_calculation(real_data, ciso, suffix, settings):
    path = real_data / "expected" / f"uncertainty-ciso-2019-07{suffix}.csv"
    expected = pd.read_csv(path, index_col=0, parse_dates=True)
    rows = requirements(ciso, "2019-07", rules="2024-08-14", **settings)
    assert list(rows.index) == list(expected.index)
    np.testing.assert_allclose(rows[BANDS], expected[BANDS], rtol=0, atol=0.0051)


@pytest.mark.parametrize(
    "method, up, down, coverage, score",
    [("histogram", 820.4, 692.3, 96.95, 2030.6), ("mosaic", 727.4, 633.2, 96.10, 1949.0)],
)
def test_real_ciso_scores_match_an_independent_calculation(ciso, method, up, down, coverage, score):
    half_year = {"start": "2019-07", "end": "2019-12", "settings": {"rules": "2024-08-14"}, "workspace": ciso}
    found = rampwatch.table("uncertainty-performance", **half_year).set_index("method").loc[method]
    assert [found["mean_up_mw"], found["mean_down_mw"]] == pytest.approx([up, down], abs=0.05)
    assert found["coverage_pct"] == pytest.approx(coverage, abs=0.005)
    assert found["interval_score_mw"] == pytest.approx(score, abs=0.05)
