"""One screening behind every page: what it lists is what the studies leave out, and shifts are warned of or moved."""

import numpy as np
import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.results.price_cap.market import _net_load
from rampwatch.engine.store.workspace import Workspace
from tests.support import PACIFIC, notes, store, stored_rows, table

STARTS = pd.date_range("2024-01-01", "2024-05-01", freq="h", tz=PACIFIC, inclusive="left")
LATE = STARTS.to_series().between("2024-02-10", "2024-04-04 23:00").to_numpy()
SPAN = [pd.Timestamp("2024-02-10 08:00Z"), pd.Timestamp("2024-04-05 07:00Z")]


def load_mw(starts):
    hours = starts.as_unit("s").asi8 / 3600
    shape = 3000 * np.cos((hours - 2) * np.pi / 12) + 1500 * np.cos((hours - 2) * np.pi / 6)
    return 25_000 + shape + 500 * np.sin(hours / 50)


def solar_mw(starts):
    """The sun is highest at 20:00 UTC, as in California."""
    return 9000 * np.maximum(np.cos((starts.as_unit("s").asi8 / 3600 + 0.5 - 20) * np.pi / 12), 0)


def actuals(hours_late=0, area="CISO"):
    true = STARTS - pd.to_timedelta(hours_late * np.ones(len(STARTS)), unit="h")
    return pd.DataFrame({"area": area, "interval_start": STARTS, "load_mw": load_mw(true), "solar_mw": solar_mw(true)})


def day_ahead(forecast_mw, actual_mw):
    keys = {"area": "CISO", "interval_start": STARTS, "zone": "CISO", "horizon": "day_ahead", "component": "net_load"}
    return pd.DataFrame({**keys, "forecast_mw": forecast_mw, "actual_mw": actual_mw})


def shifts(workspace, *months):
    rows = table("data-quality", workspace, *months).query("kind == 'clock_shift'")
    return rows[["series", "start", "end", "hours_late"]].to_numpy().tolist()


@pytest.mark.parametrize(("area", "hours"), [("CISO", 1), ("CISO", -1), ("CISO", 8), ("UNLISTED", 1)])
def test_solar_against_the_sun(workspace, area, hours):
    store(workspace, actuals(hours * LATE, area))
    assert shifts(workspace) == shifts(workspace, "2024-03", "2024-03") == [["60-minute", *SPAN, hours]]
    assert shifts(workspace, "2024-01", "2024-01") == []


def test_a_record_that_is_late_throughout_shows_against_the_longitude(workspace):
    store(workspace, actuals(1))
    assert shifts(workspace) == [["60-minute", STARTS[0], STARTS[-1] + pd.Timedelta(hours=1), 1]]


def test_neither_cloud_nor_part_of_an_hour_is_a_shift(workspace):
    rows = actuals(-0.55 * LATE)
    rows["solar_mw"] *= np.random.default_rng(0).uniform(0.2, 1, len(rows) // 6 + 1).repeat(6)[: len(rows)]
    store(workspace, rows)
    assert shifts(workspace) == []


@pytest.mark.parametrize(("exhibit", "column"), [("top-load-hours", "hour_ending"), ("flex-need", "ramp_start")])
def test_pages_warn_of_a_shift_and_the_setting_corrects_it(workspace, tmp_path, exhibit, column):
    store(workspace, actuals(1 * LATE))
    store(tmp_path / "true", actuals())
    before = stored_rows(workspace, "actuals")
    true, warned = (table(exhibit, w, "2024-03", "2024-03") for w in (tmp_path / "true", workspace))
    corrected = table(exhibit, workspace, "2024-03", "2024-03", clock_shift="correct")
    assert "1 hour late against the sun from 10 Feb 2024 to 4 Apr 2024. Set clock_shift" in notes(warned)
    assert warned[column].tolist() != true[column].tolist() == corrected[column].tolist()
    assert "moved to match" in notes(corrected)
    assert "late" not in notes(table(exhibit, workspace, "2024-01", "2024-01"))
    pd.testing.assert_frame_equal(stored_rows(workspace, "actuals"), before)


def test_one_load_against_another(workspace):
    fine = pd.date_range(STARTS[0], STARTS[-1], freq="15min")
    finer = {"area": "CISO", "interval_start": fine, "load_mw": load_mw(fine - pd.Timedelta(minutes=22.5))}
    store(workspace, pd.DataFrame(finer))
    store(workspace, actuals(1 * LATE).drop(columns="solar_mw"))
    assert shifts(workspace) == [["60-minute", *SPAN, 1]]


def test_a_forecast_against_its_actual(workspace):
    store(workspace, day_ahead(actuals(-1 * LATE)["load_mw"] - 100, load_mw(STARTS)))
    assert shifts(workspace) == [["day_ahead net_load forecast_mw", *SPAN, -1]]
    assert "forecasts are stamped 1 hour early against the actual" in notes(table("error-events", workspace))
    hours = table("error-event-hours", workspace, event_day="2024-03-20", clock_shift="correct")
    assert hours["error_mw"].tolist() == pytest.approx([100] * 24)


def test_the_same_late_load_in_both_tables_is_late_in_both(workspace):
    rows = actuals(1 * LATE)
    store(workspace, rows)
    store(workspace, day_ahead(load_mw(STARTS), rows["load_mw"]))
    assert shifts(workspace) == [["60-minute", *SPAN, 1], ["day_ahead net_load actual_mw", *SPAN, 1]]


def test_bad_forecasts_and_actuals_leave_the_error_events_but_bias_stays(workspace):
    rows = day_ahead(load_mw(STARTS) - 2000, load_mw(STARTS))
    rows.loc[740:747, "forecast_mw"] = 0  # Across the end of January.
    rows.loc[1000:1004, "actual_mw"] *= 10
    store(workspace, rows)
    listed = table("data-quality", workspace)
    assert listed[["kind", "minutes", "is_bad"]].to_numpy().tolist() == [["bad_run", 300, True], ["dropout", 480, True]]
    events = table("error-events", workspace)
    assert events["hours"].tolist() == [740, 252, len(STARTS) - 1005]
    assert events["peak_mw"].tolist() == pytest.approx([2000] * 3)
    assert "screening set aside 13 hours" in notes(events)
    assert table("error-events", workspace, screening="off")["hours"].tolist() == [len(STARTS)]


@pytest.mark.parametrize("factor", [0, 0.001, 1000])
def test_a_forecast_that_is_wrong_from_the_start_shows_against_its_actual(workspace, factor):
    store(workspace, day_ahead(load_mw(STARTS) * factor, load_mw(STARTS)))
    (found,) = table("data-quality", workspace).to_dict("records")
    assert (found["kind"], found["minutes"]) == ("bad_run", 60 * len(STARTS))
    assert table("error-events", workspace).empty


def test_later_rows_change_no_earlier_month(workspace):
    rows = actuals().assign(wind_mw=np.where(STARTS.month > 2, 900 + 200 * np.sin(np.arange(len(STARTS)) / 9), np.nan))
    rows.loc[[300, 1200], "load_mw"] *= 1.3
    rows.loc[STARTS.month > 2, "load_mw"] *= 5
    store(workspace, rows[STARTS.month <= 2].drop(columns="wind_mw"))
    columns = ["month", "ramp_mw", "set_aside", "peak_load_mw"]
    before = table("flex-need", workspace)[columns]
    store(workspace, rows[STARTS.month > 2])
    pd.testing.assert_frame_equal(table("flex-need", workspace, end="2024-02")[columns], before)
    assert before["set_aside"].tolist() == [1, 1]
    assert "wind starts on 1 Mar 2024" in notes(table("flex-need", workspace))


def test_real_ciso_is_an_hour_late_for_two_years(real_data, workspace):
    rampwatch.import_files(real_data / "more-data/eia930-ciso-2021-2025.csv.gz", workspace=workspace)
    assert shifts(workspace) == [["60-minute", pd.Timestamp("2023-11-01 07:00Z"), pd.Timestamp("2025-12-02 08:00Z"), 1]]


def test_real_western_ramps_against_a_published_cleaning(real_data, workspace):
    rampwatch.import_files(real_data / "more-data/eia930-west-2017-2019.zip", workspace=workspace)
    cleaned = pd.read_csv(real_data / "expected/eia930-west-ramps.csv")
    both = table("flex-need", workspace).merge(cleaned, on=["area", "month"], suffixes=("", "_cleaned"))
    ratios = both["ramp_mw"] / both["ramp_mw_cleaned"]
    assert len(both) == 630 and ratios.max() < 1.5
    # Those further below are mostly faults that the published cleaning keeps: see docs/screening.md.
    assert ratios.between(0.9, 1.1).mean() > 0.95


def test_the_price_cap_reads_the_same_screened_and_corrected_net_load(workspace):
    rows, true = actuals(1 * LATE), actuals().set_index("interval_start")
    rows.loc[1500, "load_mw"] *= 10
    store(workspace, rows)
    data, march = Workspace(workspace).snapshot(), true[STARTS.month == 3]
    expected = (march["load_mw"] - march["solar_mw"]).mask(march.index == STARTS[1499])
    corrected = _net_load(data, "hourly", ("2024-03",), (("screening", "on"), ("clock_shift", "correct")))
    assert corrected[::4].tolist() == pytest.approx(expected.tolist(), nan_ok=True)
    assert _net_load(data, "hourly", ("2024-03",), (("screening", "off"), ("clock_shift", "warn"))).max() > 150_000
