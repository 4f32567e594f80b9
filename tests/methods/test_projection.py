import numpy as np
import pandas as pd
import pytest

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.methods import projection


def test_study_days_draw_on_the_same_weekday_and_clock():
    study, base = (np.arange(f"{year}-03", f"{year}-04", dtype="datetime64[D]") for year in (2023, 2021))
    study_summer, base_summer = study >= np.datetime64("2023-03-12"), base >= np.datetime64("2021-03-14")
    paired = projection.aligned_days(study, base, study_summer * 60, base_summer * 60)
    assert (pd.DatetimeIndex(base[paired]).day_of_week == pd.DatetimeIndex(study).day_of_week).all()
    assert (base_summer[paired] == study_summer).all()
    assert paired[:29].tolist() == list(range(2, 31))


def buildout(*rows):
    return pd.DataFrame(rows, columns=["month", "resource_type", "fuel", "capacity_mw"]).assign(area="CISO")


def test_capacity_counts_every_type_but_only_new_dynamic_schedules():
    rows = buildout(
        ("2020-12", "standalone", "solar", 900),
        ("2020-12", "standalone", "solar_thermal", 100),
        ("2020-12", "dynamic", "solar", 50),
        ("2020-12", "standalone", "wind", 7777),
        ("2022-06", "co_located", "solar", 300),
        ("2023-03", "hybrid", "solar", 40),
        ("2023-03", "dynamic", "solar", 70),
        ("2023-04", "hybrid", "solar", 9999),
    )
    assert projection.capacities_mw(rows, "solar", "2021-03", "2023-03") == (1000, 1360)
    with pytest.raises(RampwatchError, match="no solar row for 2020-03"):
        projection.capacities_mw(rows, "solar", "2020-03", "2023-03")


def test_load_is_scaled_only_by_an_hour_whose_actual_is_above_zero():
    scaled = projection.scaled_load_mw(np.full(3, 90.0), np.array([100.0, 0, -5]), np.full(3, 120.0))
    np.testing.assert_array_equal(scaled, [108, np.nan, np.nan])
