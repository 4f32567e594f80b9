"""The coverage calendar."""

import numpy as np
import pandas as pd
import pytest

import rampwatch
from tests.support import store


def hourly(area, start, hours, load_mw=100.0):
    starts = pd.date_range(start, periods=hours, freq="h", tz="UTC")
    return pd.DataFrame({"area": area, "interval_start": starts, "interval_minutes": 60, "load_mw": load_mw})


def test_days_are_measured_against_their_own_length(workspace):
    spring, autumn = hourly("AZPS", "2024-03-10 08:00", 23), hourly("AZPS", "2024-11-03 07:00", 25 + 6)
    autumn.loc[:4, "load_mw"] = np.nan
    store(workspace, pd.concat([spring, autumn]))
    rows = rampwatch.table("data-coverage", workspace=workspace)
    assert rows["day"].astype(str).tolist() == ["2024-03-10", "2024-11-03", "2024-11-04"]
    assert rows[["rows", "covered_pct"]].to_numpy().tolist() == [[23, 100], [20, 80], [6, 25]]
    (calendar,) = rampwatch.chart("data-coverage", start="2024-11", workspace=workspace).data
    np.testing.assert_array_equal(calendar.z[0][:5], [np.nan, np.nan, 80, 25, np.nan])


def test_a_missing_day_still_shows_in_a_long_history(workspace):
    hours = hourly("AZPS", "2023-01-01 08:00", 24 * 500 - 1)  # It ends in daylight time.
    store(workspace, hours.drop(range(24 * 8, 24 * 9)))
    (calendar,) = rampwatch.chart("data-coverage", workspace=workspace).data
    assert list(calendar.z[0][:3]) == pytest.approx([100, 100 * 6 / 7, 100])
    assert calendar.z[0][500 // 7] == 100  # The data ends three days into this cell, which is no gap.


def test_a_quiet_day_in_a_log_is_not_drawn_as_a_gap(workspace):
    store(workspace, hourly("NYIS", "2025-04-01 04:00", 72))
    store(workspace, pd.DataFrame({"area": ["NYIS"], "action": "reserve_pickup", "start": "2025-04-02T12:00:00Z"}))
    series, log = rampwatch.chart("data-coverage", workspace=workspace).data
    assert np.isfinite(series.z)[:, :3].tolist() == [[True, True, True], [False, False, False]]
    assert np.isfinite(log.z)[:, :3].tolist() == [[False, False, False], [False, True, False]]
    assert len({colour for _, colour in log.colorscale}) == 1


def test_hubs_and_undated_tables_are_listed(workspace):
    store(workspace, pd.DataFrame({"area": ["NEVP"], "first_day": "2025-04-01", "last_day": "2025-04-09"}))
    assert rampwatch.chart("data-coverage", workspace=workspace).data[0].type == "table"
    store(workspace, pd.DataFrame({"hub": ["Henry"], "day": "2025-04-01", "price_usd_per_mmbtu": 3}))
    rows = rampwatch.table("data-coverage", workspace=workspace)
    assert rows[["table", "area", "rows"]].to_numpy().tolist() == [
        ["aet_optins", "NEVP", 1],
        ["gas_prices", "Henry", 1],
    ]
    assert "aet_optins" in rows.attrs["notes"][0]


def test_many_areas_share_a_lane_until_their_table_is_chosen(workspace):
    store(workspace, pd.concat(hourly(f"A{n}", "2025-04-01 07:00", 48 if n < 10 else 24) for n in range(40)))
    store(workspace, pd.DataFrame({"hub": ["Henry"], "day": "2025-04-01", "price_usd_per_mmbtu": 3}))
    (calendar,) = rampwatch.chart("data-coverage", workspace=workspace).data
    assert list(calendar.y) == ["actuals · mean of 40", "gas_prices · Henry"]
    assert list(calendar.z[0][:2]) == [100, 25]
    (calendar,) = rampwatch.chart("data-coverage", workspace=workspace, settings={"coverage_table": "actuals"}).data
    assert len(calendar.y) == 40
