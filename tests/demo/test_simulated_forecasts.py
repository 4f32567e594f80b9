"""The simulated forecasts behave as real ones do."""

import numpy as np
import pandas as pd
import pytest

import rampwatch
from rampwatch.engine import reference
from rampwatch.engine.demo import forecasts
from rampwatch.engine.demo.builder import MONTHS
from rampwatch.engine.methods.net_load import net_load
from rampwatch.engine.results.uncertainty import REQUIREMENTS
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.store.workspace import Workspace


@pytest.fixture(scope="module")
def data(simulated):
    return Workspace(simulated(FORECASTS)).snapshot()


def errors(data, area, market="fmm_advisory"):
    stored = forecasts.stored(data, area)
    return pd.Series(net_load(stored.rtd).reshape(-1, 3).mean(1) - net_load(getattr(stored, market)))


def test_the_same_seed_gives_the_stored_forecasts_again(data):
    again, stored = forecasts.simulate("CISO"), forecasts.stored(data, "CISO")
    for market in ("rtd", "fmm", "fmm_advisory", "rse"):
        np.testing.assert_array_equal(getattr(again, market), getattr(stored, market))
    assert stored.rse.shape == (3, 731 * 96)
    assert data.filled(FORECASTS, "AVRN") == {"solar_mw", "wind_mw"}


@pytest.mark.parametrize("area", ["CISO", "AVRN", "SCL"])
def test_errors_are_heavy_tailed_and_persistent(data, area):
    error = errors(data, area)
    assert error.kurt() > 1
    assert error.autocorr(1) > 0.6 > error.autocorr(8)


def test_neighbours_err_together(data):
    seattle = errors(data, "SCL")
    assert seattle.corr(errors(data, "TPWR")) > 0.2 > 0.1 > seattle.corr(errors(data, "EPE"))


def test_errors_grow_with_lead_time(data):
    by_interval = errors(data, "CISO", "rse").to_numpy().reshape(-1, 4).std(0)
    assert np.all(np.diff([errors(data, "CISO", "fmm").std(), *by_interval]) > 0)


def test_requirements_resemble_the_published_ones(data):
    ours = rampwatch.table("uncertainty-means", start="2025-04", workspace=data.root).set_index("area")
    published = reference.read_csv("published/dmm-2025-table-5-1.csv").set_index("area")
    columns = ["histogram_up_mw", "histogram_down_mw"]
    assert len(ours) == 23
    np.testing.assert_allclose(ours.loc[published.index, columns], published[columns], rtol=0.25)
    histogram, mosaic = (ours[f"{method}_up_mw"] + ours[f"{method}_down_mw"] for method in ("histogram", "mosaic"))
    for ratio in (mosaic.sum() / histogram.sum(), (mosaic / histogram).mean(), mosaic["CISO"] / histogram["CISO"]):
        assert 0.85 < ratio < 0.95
    assert (ours["mosaic_coverage_pct"] < ours["histogram_coverage_pct"]).all()


def test_mosaic_coverage_falls_through_the_hour(data):
    coverage = View(data, tuple(data.entities(FORECASTS)), MONTHS[-3:]).sql(
        """
        SELECT epoch(interval_start) % 3600 AS second,
            avg((error_2_mw BETWEEN -mosaic_down_mw AND mosaic_up_mw)::INT) AS share
        FROM requirements GROUP BY ALL ORDER BY second
        """,
        requirements=REQUIREMENTS,
    )["share"]
    assert np.all(np.diff(coverage) < 0)
    assert coverage.iloc[0] > 0.94 > 0.92 > coverage.iloc[3]
