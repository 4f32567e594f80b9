"""CAISO's own 2021 files, against an independent calculation and the report's Table 8."""

import shutil

import numpy as np
import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.store.partitions import pieces_of
from rampwatch.engine.store.tables.net_load import ACTUALS
from rampwatch.engine.store.workspace import Workspace
from tests.support import PACIFIC, stored_rows


@pytest.fixture(scope="module")
def outlook(real_data, tmp_path_factory):
    workspace = tmp_path_factory.mktemp("outlook")
    rampwatch.import_files(real_data / "data/outlook-2021.zip", workspace=workspace)
    return workspace


@pytest.fixture(scope="module")
def ems(real_data, tmp_path_factory):
    workspace = tmp_path_factory.mktemp("ems")
    rampwatch.import_files(real_data / "data/ems-load", workspace=workspace)
    return workspace


def test_ramps_of_2021(outlook, real_data):
    need, expected = (
        rampwatch.table("flex-need", workspace=outlook),
        pd.read_csv(real_data / "expected/flex-need-2021.csv"),
    )
    assert need["month"].tolist() == expected["month"].tolist()
    for column in ("ramp_mw", "secondary_ramp_mw", "peak_load_mw"):
        assert need[column].tolist() == pytest.approx(expected[column].tolist(), rel=0.01)
    assert need.loc[need["warning"].str.contains("largest ramp .* frozen"), "month"].tolist() == ["2021-08"]
    unscreened = rampwatch.table("flex-need", workspace=outlook, settings={"screening": "off"})
    assert unscreened["ramp_mw"][[3, 6]].tolist() == [23093, 14149]


@pytest.mark.parametrize("seed", range(3))
def test_faults_planted_on_other_days_move_no_maximum(outlook, workspace, seed):
    need, rows = rampwatch.table("flex-need", workspace=outlook), stored_rows(outlook, "actuals")
    days_of_maxima = need["ramp_start"].dt.tz_convert(PACIFIC).dt.tz_localize(None).dt.normalize()
    random = np.random.default_rng(seed)
    for _, day in rows[~rows["trade_day"].isin(days_of_maxima)].groupby("trade_day"):
        first = day.index[random.integers(6 * 12, 21 * 12)]
        places, column = slice(first, first + random.integers(4)), random.choice(["load_mw", "solar_mw", "wind_mw"])
        good_mw = rows.loc[places, column]
        rows.loc[places, column] = (0 * good_mw, good_mw + 3000, good_mw - 8000, good_mw + 30_000)[random.integers(4)]
    Workspace(workspace).commit(pieces_of(ACTUALS, rows), {})
    assert rampwatch.table("flex-need", workspace=workspace)["ramp_mw"].tolist() == need["ramp_mw"].tolist()


def test_top_hours_of_2021(ems):
    ours = rampwatch.table("top-load-hours", workspace=ems, end="2021-12")
    cells = ours.merge(rampwatch.table("top-load-hours", published=True), on=["month", "hour_ending"])
    assert ours["hours"].sum() == 436
    assert np.minimum(cells["hours_x"], cells["hours_y"]).sum() >= 434
    assert len(stored_rows(ems, "actuals")) == 8760 + 743
    seasons = rampwatch.table("assessment-seasons", workspace=ems, end="2021-12").set_index("season")
    assert seasons["first_hour_ending"].to_dict() == {"spring": 18, "summer": 17, "winter": 17}  # Table 9.


def test_both_sources_in_either_order(outlook, ems, real_data, tmp_path):
    first, second = shutil.copytree(outlook, tmp_path / "first"), shutil.copytree(ems, tmp_path / "second")
    rampwatch.import_files(real_data / "data/ems-load", workspace=first)
    Workspace(second).commit(pieces_of(ACTUALS, stored_rows(outlook, "actuals")), {})
    for both in (first, second):
        for exhibit, alone in (("flex-need", outlook), ("top-load-hours", ems)):
            pd.testing.assert_frame_equal(*(rampwatch.table(exhibit, workspace=w) for w in (both, alone)))
