"""Runs of hours in which the forecast erred one way, and what operators did during them."""

import numpy as np
import pandas as pd
import pytest

import rampwatch
from tests.support import notes, scope, store, table
from tests.zones import NOW, rows


@pytest.fixture(scope="module")
def stormy(tmp_path_factory):
    """Twenty events from 22:00 on New Year's Eve: 4 hours of 1,400 MW, then single hours of ±10 MW."""
    workspace = tmp_path_factory.mktemp("events") / "workspace"
    times = pd.date_range("2024-01-01T03:00Z", periods=23, freq="h")
    load = rows("WEST", "net_load", 9000, 9000 + np.r_[[1000] * 4, np.resize([-10, 10], 19)], times)
    wind = rows("WEST", "land_wind", 500, 500 - np.r_[[400] * 4, [0] * 19], times)
    store(workspace, pd.concat([load, wind, rows("WEST", "solar", 5000, 0, times)]))
    moments = pd.to_datetime(["2024-01-01T03:00Z", "2024-01-01T06:59Z", "2024-01-01T07:00Z"])
    store(workspace, pd.DataFrame({"area": "NYIS", "start": moments, "action": "reserve_pickup"}))
    prices = {"area": "NYIS", "interval_start": times[[0, 1, 2, 9]], "region": "NYCA", "product": "30min"}
    store(workspace, pd.DataFrame(prices | {"price_usd_per_mwh": [750, 120, 0, 40]}))
    return workspace


def test_an_event_counts_wind_not_solar_and_runs_over_new_year(stormy):
    found = table("error-events", stormy, "2024-01")
    assert len(found) == 20
    assert found[["hours", "direction", "energy_mwh"]].iloc[0].tolist() == [4, "up", 5600]
    assert found["start"][0] == pd.Timestamp("2024-01-01T03:00Z")
    assert list(table("error-events-largest", stormy, largest_events=1)["energy_mwh"]) == [5600]
    assert list(table("error-event-hours", stormy, event_day="2023-12-31")["actual_mw"]) == [9900, 9900]


def test_summaries_of_events(stormy):
    assert list(table("errors-over-contingency", stormy)["excess_mw"]) == [90] * 4
    assert "in 0 of 23 hours" in notes(table("errors-over-contingency", stormy, largest_contingency_mw=1400))
    assert list(table("error-durations", stormy)["cumulative_pct"]) == [95, 100]
    cells = table("error-duration-energy", stormy)
    assert cells[["hours", "up_to_mwh", "events"]].to_numpy().tolist() == [[1, 400, 9], [4, 6000, 1]]


def test_actions_and_shortages_in_top_events(stormy):
    found = table("error-event-actions", stormy)
    assert found[["group", "events", "count"]].to_numpy().tolist() == [["rest", 19, 1], ["top", 1, 2]]
    assert found[["ratio_per_event", "ratio_per_hour"]].iloc[1].tolist() == pytest.approx([38, 9.5])
    assert "no record of supplemental commitments" in notes(found)
    assert list(table("error-event-actions", stormy, top_events_pct=10)["count"]) == [0, 3]
    steps = table("error-event-shortages", stormy).query("count > 0")
    assert steps[["step_usd_per_mwh", "group"]].to_numpy().tolist() == [[40, "rest"], [100, "top"], [750, "top"]]


def test_hours_without_any_row_are_counted_as_missing(workspace):
    """From 1 March to 2 April, without the 23-hour day of the clock change and the first hour of April."""
    times = pd.date_range("2024-03-01", "2024-04-02", freq="h", tz="America/New_York")
    kept = times[(times.strftime("%m-%d") != "03-10") & (times != "2024-04-01T04:00Z")].tz_convert("UTC")
    store(workspace, rows("WEST", "net_load", 9000, 9100, kept))
    moments = pd.to_datetime(["2024-03-10T15:00Z", "2024-03-11T15:00Z"])
    store(workspace, pd.DataFrame({"area": "NYIS", "start": moments, "action": "reserve_pickup"}))
    assert ": 24 hours lack" in notes(table("error-balance", workspace))
    assert ": 1 hour lacks" in notes(table("error-balance", workspace, "2024-04"))
    assert "1 of these months' reserve pickups fall in no counted event" in notes(
        table("error-event-actions", workspace)
    )


def test_years_far_from_the_view_still_decide_what_is_a_gap(workspace):
    """Wind that reported in 2018 alone is missing in 2024, though 2018 is not read for those months."""
    in_2015, in_2018, in_2030 = (NOW + pd.DateOffset(years=years) for years in (-9, -6, 6))
    load = [rows("WEST", "net_load", 9000, 9100, times) for times in (in_2015, in_2018, NOW, in_2030)]
    store(workspace, pd.concat([*load, rows("WEST", "land_wind", 500, 400, in_2018)]))
    found = rampwatch.table("error-events", workspace=workspace, start="2024-01", end="2024-01")
    assert found.empty
    assert ": 744 hours lack" in notes(found) and "no data before 10 Jan 2018" in notes(found)
    assert "land wind in WEST has no data after 10 Jan 2018" in notes(found)


def test_a_chart_names_the_days_of_its_event_and_not_the_months_asked_for(stormy):
    assert scope("error-event-hours", stormy, start="2024-01").endswith("31 Dec 2023 to 1 Jan 2024")


@pytest.mark.parametrize(
    ("exhibit", "time", "own", "other"),
    [
        ("error-event-actions", "start", {"action": "supplemental_commitment"}, {"action": "reserve_pickup"}),
        (
            "error-event-shortages",
            "interval_start",
            {"region": "NYCA", "product": "30min", "price_usd_per_mwh": 40},
            {"region": "SENY", "product": "30min", "price_usd_per_mwh": 40},
        ),
    ],
)
def test_each_record_has_its_own_span(workspace, exhibit, time, own, other):
    """Every hour is an event, so a record of January alone counts 744."""
    times = pd.date_range("2023-01-01T05:00Z", "2024-01-01T04:00Z", freq="h")
    store(workspace, rows("WEST", "net_load", 2000, 2000 + np.resize([30, -20], len(times)), times))
    store(workspace, pd.DataFrame({"area": "NYIS", time: times[5:700:20]} | own))
    before = table(exhibit, workspace)
    store(workspace, pd.DataFrame({"area": "NYIS", time: times[[-50]]} | other))
    assert before["events"][:2].sum() == 744
    pd.testing.assert_frame_equal(table(exhibit, workspace).tail(len(before)).reset_index(drop=True), before)
