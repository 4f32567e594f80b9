"""The flexible capacity study, on an area whose ramps are 1,500 and 300 MW each day."""

import numpy as np
import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.errors import RampwatchError
from tests.ramping_area import actuals, put
from tests.support import PACIFIC, command, store, table


def between(rows, first, last=None):
    return rows["interval_start"].between(pd.Timestamp(first, tz=PACIFIC), pd.Timestamp(last or first, tz=PACIFIC))


def buildout(workspace, *rows):
    store(workspace, pd.DataFrame(rows, columns=["month", "resource_type", "fuel", "capacity_mw"]).assign(area="CISO"))


def shares(workspace, *rows):
    columns = ["entity", "authority", "peak_load_share_pct", "solar_share_pct", "wind_share_pct"]
    store(workspace, pd.DataFrame(rows, columns=columns).assign(area="CISO", month="2021-01"))


@pytest.mark.parametrize("minutes", [1, 5, 15, 60])
def test_need_and_categories(workspace, minutes):
    put(workspace, "actuals", actuals(minutes=minutes))
    (row,) = table("flex-need", workspace, epsilon_mw=50).to_dict("records")
    expected = {"ramp_mw": 1500, "secondary_ramp_mw": 300, "reserve_mw": 1150, "need_mw": 2700}
    expected |= {"base_mw": 540, "peak_mw": 2025, "super_peak_mw": 135}
    assert {name: row[name] for name in expected} == pytest.approx(expected)
    assert (row["month"], row["incomplete"], row["set_aside"]) == ("2021-01", False, 0)
    assert table("flex-need", workspace, mssc_mw=10)["reserve_mw"][0] == pytest.approx(0.035 * 2900, abs=0.1)


def test_seasonal_shares_do_not_change_with_the_filter(workspace):
    put(workspace, "actuals", pd.concat([actuals(), actuals("2021-02-01", "2021-03-01", morning_mw=600)]))
    put(workspace, "actuals", actuals("2021-06-01", "2021-07-01", morning_mw=750))
    rows = table("flex-category-shares", workspace)
    assert rows["monthly_base_pct"].tolist() == pytest.approx([20, 40, 50])
    assert rows["base_pct"].tolist() == pytest.approx([30, 30, 50])
    for year in ("actual", "study"):
        alone = table("flex-category-shares", workspace, "2021-02", "2021-02", flex_year=year, load_growth_pct=0)
        assert alone["base_pct"].tolist() == pytest.approx([30])


def test_a_ramp_is_three_elapsed_hours_and_belongs_to_the_day_it_starts(workspace):
    rows = actuals("2021-02-01", "2021-04-01")
    for start in ("2021-02-28 23:00", "2021-03-14 01:00"):
        elapsed = (rows["interval_start"] - pd.Timestamp(start, tz=PACIFIC)) / pd.Timedelta(hours=1)
        rows["wind_mw"] -= np.interp(elapsed, [0, 3, 30], [0, 3000, 0])
    put(workspace, "actuals", rows)
    need = table("flex-need", workspace)
    assert need["ramp_mw"].tolist() == pytest.approx([3000 - 225, 3000])
    assert list(need["ramp_start"]) == [pd.Timestamp("2021-03-01 07:00Z"), pd.Timestamp("2021-03-14 09:00Z")]


def test_screening_sets_a_spike_aside_and_can_be_turned_off(workspace):
    rows = actuals()
    rows.loc[between(rows, "2021-01-10 16:00"), "load_mw"] -= 1000
    put(workspace, "actuals", rows)
    assert table("flex-need", workspace)[["ramp_mw", "set_aside"]].to_numpy().tolist() == [[1500, 1]]
    assert table("flex-need", workspace, screening="off")[["ramp_mw", "set_aside"]].to_numpy().tolist() == [[2500, 0]]


def test_a_maximum_on_frozen_readings_or_at_a_gap_is_warned_of(workspace):
    rows = actuals(end="2021-03-01")
    rows.loc[between(rows, "2021-01-10 18:00", "2021-01-10 23:00"), "wind_mw"] = 60
    rows.loc[between(rows, "2021-02-10 19:00"), "load_mw"] += 20
    put(workspace, "actuals", rows[~between(rows, "2021-02-10 19:05", "2021-02-10 21:00")])
    need = table("flex-need", workspace)
    assert "largest ramp starts or ends on a frozen reading" in need["warning"][0]
    assert "largest ramp spans or borders a gap" in need["warning"][1]
    assert any("Jan 2021" in note and "frozen" in note for note in need.attrs["notes"])


def test_a_fault_too_long_to_set_aside_is_warned_of(workspace):
    rows = actuals(end="2021-03-01")
    rows.loc[between(rows, "2021-01-10 15:00", "2021-01-10 17:00"), "solar_mw"] += 1000
    rows.loc[between(rows, "2021-02-10 15:00", "2021-02-10 17:00"), "load_mw"] -= 1000  # Load never does that.
    put(workspace, "actuals", rows)
    need = table("flex-need", workspace)
    assert need["ramp_mw"].tolist() == pytest.approx([2500, 1500])
    assert need["warning"].str.contains("in one step").tolist() == [True, False]


def test_a_month_that_is_largely_missing_is_marked_and_missing_solar_is_not_zero(workspace):
    rows = actuals(end="2021-04-01")
    rows.loc[between(rows, "2021-02-01", "2021-02-28 23:55"), "solar_mw"] = np.nan
    put(workspace, "actuals", rows[~between(rows, "2021-03-08", "2021-04-01")])
    need = table("flex-need", workspace)
    assert dict(zip(need["month"], need["incomplete"], strict=True)) == {"2021-01": False, "2021-03": True}
    assert any("no net load for Feb 2021" in note for note in need.attrs["notes"])
    top = table("top-load-hours", workspace).groupby("month").agg({"hours": "sum", "incomplete": "all"})
    assert top.to_numpy().tolist() == [[37, False], [33, False], [8, True]]


def test_too_few_readings_get_a_message(workspace, capsys):
    put(workspace, "actuals", actuals().head(5))
    for exhibit, cause in (("flex-need", "no three-hour ramp"), ("assessment-windows", "no load")):
        code, _, errors = command(capsys, "table", exhibit, "--workspace", workspace)
        assert code and cause in errors


def test_ramps_use_the_finest_series_and_top_hours_the_hourly_one(workspace):
    hourly = actuals(minutes=60, morning_mw=0).drop(columns=["solar_mw", "wind_mw"])
    hourly["load_mw"] += 700 * (hourly["interval_start"].dt.hour == 3) + np.arange(len(hourly)) / 1000
    put(workspace, "actuals", pd.concat([actuals(), hourly, actuals(end="2021-01-02", minutes=1)]))
    assert table("flex-need", workspace)[["ramp_mw", "interval_minutes"]].to_numpy().tolist() == [[1500, 5]]
    top = table("top-load-hours", workspace, screening="off").set_index("hour_ending")["hours"]
    assert (top[4], top.sum()) == (31, 37)


@pytest.mark.parametrize("minutes", [1, 5])
def test_projection_by_build_out_and_hourly_forecast(workspace, minutes):
    put(workspace, "actuals", actuals(minutes=minutes))
    buildout(workspace, ("2021-01", "standalone", "solar", 1000), ("2022-12", "co_located", "solar", 500))
    buildout(workspace, ("2024-01", "hybrid", "solar", 100), ("2025-01", "dynamic", "solar", 400))
    future = actuals("2023-01-01", "2023-02-01", minutes).set_index("interval_start")["load_mw"].resample("h").mean()
    put(workspace, "load_forecast", (1.5 * future).rename("forecast_load_mw").reset_index())
    rows = table("flex-ramps-by-year", workspace)
    assert rows["month"].tolist() == ["2021-01", "2023-01", "2024-01", "2025-01"]
    assert rows["ramp_mw"].tolist() == pytest.approx([1500, 900 + 1350, 600 + 1440, 600 + 1800])
    assert any("2024 has no hourly load forecast" in note for note in rows.attrs["notes"])
    (row,) = table("flex-contributions", workspace, flex_year="study").to_dict("records")
    assert (row["load_pct"], row["solar_pct"], row["wind_pct"]) == pytest.approx((40, -60, 0))


def test_projection_aligns_weekdays_and_the_clock(workspace):
    rows = actuals("2021-03-01", "2021-04-01")
    rows["solar_mw"] *= np.where(rows["interval_start"].dt.day_of_week == 6, 2, 1)
    put(workspace, "actuals", rows)
    future = actuals("2023-03-01", "2023-04-01").set_index("interval_start")["load_mw"].resample("h").mean()
    put(workspace, "load_forecast", future.rename("forecast_load_mw").reset_index())
    days = table("flex-daily-ramps", workspace, flex_year="study")
    assert days["ramp_mw"].tolist() == pytest.approx(
        np.where(pd.to_datetime(days["day"]).dt.day_of_week == 6, 2400, 1500)
    )
    assert set(days["ramp_start"].dt.tz_convert(PACIFIC).dt.strftime("%H:%M")) == {"16:00"}


def test_typed_growth_and_added_capacity(workspace):
    put(workspace, "actuals", actuals("2020-02-01", "2020-03-01"))
    assert table("flex-need", workspace, flex_year="study")["month"].tolist() == ["2020-02"]
    typed = {"load_growth_pct": 10, "solar_added_mw_per_year": 450}
    assert table("flex-need", workspace, **typed)[["month", "ramp_mw"]].to_numpy().tolist() == [
        ["2022-02", pytest.approx(726 + 1800)]
    ]
    later = table("flex-need", workspace, **typed, solar_installed_mw=1800, study_year=2024)
    assert later["ramp_mw"][0] == pytest.approx(600 * 1.1**4 + 1800)


def test_zero_capacity_names_its_row(workspace):
    put(workspace, "actuals", actuals())
    buildout(workspace, ("2020-12", "standalone", "wind", 0), ("2023-01", "standalone", "wind", 50))
    with pytest.raises(
        RampwatchError, match="row CISO, 2020-12, standalone, wind leaves zero wind capacity in 2021-01"
    ):
        table("flex-need", workspace, flex_year="study")
    with pytest.raises(RampwatchError, match=r"row 2.*capacity_mw"):
        buildout(workspace, ("2020-12", "standalone", "wind", -1))


def test_allocation_from_meters_with_the_floor_at_zero(workspace):
    rows = actuals()
    put(workspace, "actuals", rows)
    shares(workspace, ("Town", "City", 90, 100, 100), ("Pumps", "Water", 8, 0, 0), ("Depot", "Water", 2, 0, 0))
    by_peak = table("flex-allocation", workspace, mssc_mw=1000)
    assert by_peak["allocation_mw"].tolist() == pytest.approx([540 + 900 + 900, 60 + 100])
    assert any("split by peak load share" in note for note in by_peak.attrs["notes"])

    pumps_mw = 1200 - rows["load_mw"] / 3  # Falls by 200 MW over the ramp.
    loads = {"Pumps": pumps_mw, "Depot": 50, "Town": rows["load_mw"] - pumps_mw - 50}
    put(workspace, "entity_loads", pd.concat(rows.assign(entity=e, metered_load_mw=mw) for e, mw in loads.items()))
    entities = table("flex-allocation", workspace, mssc_mw=1000, allocate_to="entity").set_index("entity")
    assert entities["contribution_mw"].to_dict() == pytest.approx({"Town": 2600, "Pumps": -120, "Depot": 20})
    assert entities["allocation_mw"].to_dict() == pytest.approx({"Town": 2600, "Pumps": 0, "Depot": 20})
    authorities = table("flex-allocation-categories", workspace, mssc_mw=1000)
    assert authorities[["base_mw", "peak_mw", "super_peak_mw"]].to_numpy() == pytest.approx(
        np.array([[520, 1950, 130], [0, 0, 0]])
    )


def test_shares_that_do_not_add_up_name_their_rows(workspace):
    put(workspace, "actuals", actuals())
    shares(workspace, ("Town", "City", 90, 80, 100), ("Pumps", "Water", 10, 15, 0))
    with pytest.raises(RampwatchError, match=r"CISO, 2021-01, solar_share_pct adds up to 95.*Town 80, Pumps 15"):
        table("flex-allocation", workspace)


def test_must_offer_hours_and_days(workspace):
    rows = actuals()
    elapsed = (rows["interval_start"] - pd.Timestamp("2021-01-20 05:00", tz=PACIFIC)) / pd.Timedelta(hours=1)
    rows["load_mw"] += np.interp(elapsed, [0, 3, 10], [0, 2000, 0])
    put(workspace, "actuals", rows)
    assert table("flex-start-hours", workspace)[["hour_ending", "days"]].to_numpy().tolist() == [[6, 1], [17, 30]]
    columns = ["category", "first_hour_ending", "last_hour_ending", "days", "top_ramps_held", "holds_top_ramps"]
    assert table("flex-must-offer", workspace)[columns].to_numpy().tolist() == [
        ["base", 6, 22, 31, 5, True],
        ["peak", 17, 21, 31, 4, False],
        ["super_peak", 17, 21, 20, 4, False],
    ]
    day = table("flex-ramp-day", workspace)
    assert set(day["day"]) == {"2021-01-20"}
    for column, mw in (("in_primary", 2300), ("in_secondary", 1500)):
        shaded = day.loc[day[column], "net_load_mw"]
        assert (len(shaded), shaded.iloc[-1] - shaded.iloc[0]) == (37, pytest.approx(mw))


def test_comparisons(workspace):
    rows = actuals()
    put(workspace, "actuals", pd.concat([rows, actuals("2020-01-01", "2020-02-01")]))
    put(workspace, "curtailments", rows[between(rows, "2021-01-05 12:00", "2021-01-05 16:00")].assign(curtailed_mw=500))
    earlier = {"area": "CISO", "month": ["2021-01", "2023-01"], "study": "Old", "forecast_ramp_mw": [1800, 1700]}
    store(workspace, pd.DataFrame(earlier))
    curtailment = table("flex-curtailment", workspace, "2021-01")
    assert curtailment[["uncurtailed_ramp_mw", "reduction_pct"]].to_numpy().tolist() == [[2000, 25]]
    assert curtailment[["study", "forecast_ramp_mw"]].to_numpy().tolist() == [["Old", 1800]]
    accuracy = table("flex-forecast-accuracy", workspace, "2021-01", load_growth_pct=10)
    assert dict(zip(accuracy["study"], accuracy["error_mw"], strict=True)) == pytest.approx(
        {"Old": 300, "Projected from a year before": 60}
    )
    studies = table("flex-study-comparison", workspace, "2021-01", load_growth_pct=10)
    assert studies["change_since_mw"].tolist() == pytest.approx([1626 - 1700, 726 - 798.6, 0])


def test_published_need_has_the_reports_range():
    rows = rampwatch.table("flex-need", published=True).set_index("month")
    assert (rows["need_mw"].idxmin(), rows["need_mw"].min(), rows["need_mw"].max()) == ("2023-07", 19034, 24732)
    assert (100 * rows["peak_mw"] / rows["need_mw"]).round(2).unique().tolist() == [62.74, 49.28]


def test_an_area_without_load_has_no_peak_and_the_contingency_as_its_reserve(workspace):
    store(workspace, actuals().drop(columns="load_mw"))
    need = table("flex-need", workspace).iloc[0]
    assert np.isnan(need["peak_load_mw"]) and need["reserve_mw"] == 1150
