"""Every past interval errs by -20, 0 and +30 MW, so both methods require 30 up and 20 down."""

import numpy as np
import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS
from tests.forecasts import random_forecasts
from tests.support import store

ERRORS = [0, 10, -10, 30, 0, 0, 40, 0, 0, 50, -26, 0]  # Hour ending 18 of Saturday 1 February.


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    workspace = tmp_path_factory.mktemp("steady") / "workspace"
    rows = random_forecasts("2024-12-01", "2025-02-01", hours=[18], components=["load_mw"]).assign(load_mw=1000.0)
    rtd = rows.index[rows["market"] == "rtd"]
    rows.loc[rtd, "load_mw"] += np.r_[np.resize([-20, 0, 30], len(rtd) - 12), ERRORS]
    store(workspace, rows)
    inputs = rows[rows["market"] == "rse"].tail(4)[["area", "interval_start"]].assign(run="T-40")
    inputs = inputs.assign(**{column.name: 0 for column in RSE_INPUTS.values if not column.optional})
    store(workspace, inputs.assign(uncertainty_up_mw=[45, 45, 45, 25], uncertainty_down_mw=20))
    return lambda name, **settings: rampwatch.table(name, start="2025-02", settings=settings, workspace=workspace)


def test_performance(table):
    rows = table("uncertainty-performance").set_index("method")
    for method in ("histogram", "mosaic"):
        found = rows.loc[method, ["mean_up_mw", "mean_down_mw", "coverage_pct", "interval_score_mw"]].tolist()
        assert found == pytest.approx([30, 20, 75, 50 + 40 * (10 + 20 + 6) / 12])
    assert rows.loc["market", "coverage_pct"] == pytest.approx(100 * 10 / 12)


def test_distance_and_exceedance(table):
    row = table("uncertainty-exceedance").iloc[0]
    assert [row["distance_up_mw"], row["distance_down_mw"]] == pytest.approx([30 - 30 / 9, 20 + 30 / 9])
    assert [row["exceeded_up_pct"], row["exceedance_up_mw"]] == pytest.approx([100 * 2 / 12, 15])
    assert [row["exceeded_down_pct"], row["exceedance_down_mw"]] == pytest.approx([100 / 12, 6])


def test_coverage_by_interval_and_lead_time(table):
    rows = table("uncertainty-coverage-by-interval").query("method == 'mosaic'")
    assert rows["coverage_pct"].tolist() == pytest.approx([100, 100, 200 / 3, 100 / 3])
    assert (rows["rse_lead_min_minutes"].min(), rows["rse_lead_max_minutes"].max()) == (47.5, 102.5)


def test_hourly_exhibits(table):
    bands = table("uncertainty-bands").iloc[0]
    assert bands[["hour_ending", "mosaic_up_max_mw", "seasonal_threshold_down_mw"]].tolist() == [18, 30, 20]
    errors = table("uncertainty-errors").iloc[0]
    assert errors[["error_min_mw", "error_p50_mw", "error_p75_mw", "error_max_mw"]].tolist() == [-26, 0, 15, 50]
    components = table("uncertainty-components").iloc[0]
    assert components["load_up_mw"] == 30 and pd.isna(components["solar_up_mw"])


def test_the_day_filter(table):
    assert len(table("uncertainty-requirements", days="weekends")) == 4
    assert table("uncertainty-requirements", days="weekdays").empty


def test_the_markets_requirement_against_ours(table):
    up = table("uncertainty-market-difference").set_index("direction").loc["up"]
    assert up[["mean_difference_mw", "mean_absolute_difference_mw", "max_absolute_difference_mw"]].tolist() == [
        10,
        12.5,
        15,
    ]


def test_threshold_shares_count_the_recorded_limits(workspace):
    store(workspace, random_forecasts("2024-11-01", "2025-02-28"))
    asked = {"start": "2025-02", "workspace": workspace}
    rows = rampwatch.table("uncertainty-requirements", **asked)
    cap = rows[["histogram_threshold_up_mw", "seasonal_threshold_up_mw"]].min(axis=1)
    shares = rampwatch.table("uncertainty-thresholds", **asked).set_index("direction").loc["up"]
    capped = shares["histogram_threshold_pct"] + shares["seasonal_threshold_pct"]
    assert 0 < capped == pytest.approx(100 * (rows["regression_up_mw"] > cap).mean())


def test_published_tables_keep_dmms_numbers():
    printed = rampwatch.table("dmm-2023-table-4-1", areas="CAISO", published=True).iloc[0]
    assert printed[["histogram_up_mw", "mosaic_down_mw", "source"]].tolist() == [1132.1, -783.0, "published"]
    rows = rampwatch.table("uncertainty-performance", areas="CISO", published=True).query("method == 'mosaic'")
    found = rows.sort_values("report")[["mean_up_mw", "mean_down_mw", "coverage_pct"]].to_numpy().tolist()
    assert found == [[940.9, 783.0, 85], [1247, 679, 91]]
