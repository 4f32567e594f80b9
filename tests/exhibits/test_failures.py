import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.months import first_day, last_day
from tests.sufficiency import START, inputs, reported
from tests.support import command, listed, notes, store, table


def test_frequency_counts_the_final_run_without_invalid_or_unknown_results(workspace):
    store(workspace, inputs(6, ramp_up_mw=[170, 150, 100, None, 500, 500], is_invalid=[0, 0, 1, 0, 0, 0]))
    store(workspace, inputs(6, run="T-55", ramp_up_mw=0))
    row = table("failure-heatmap", workspace).iloc[0]
    assert (row["failed_intervals"], row["failed_pct"], row["mean_shortfall_mw"]) == (2, 40, 20)
    assert (row["tested_intervals"], row["unknown_intervals"], row["invalid_intervals"]) == (5, 1, 1)


def test_unknown_results_never_look_like_a_clean_month(workspace):
    store(
        workspace, pd.concat([inputs(2, ramp_up_mw=[500, None]), inputs(2, area="SRP", without=["uncertainty_up_mw"])])
    )
    rows = table("failure-heatmap", workspace)
    assert listed(rows["status"]) == ["partly_unknown", "unknown"]
    assert listed(rows["failed_intervals"]) == listed(rows["failed_pct"]) == [0, None]


def test_reported_results_count_and_their_differences_are_listed(workspace):
    store(workspace, inputs(ramp_up_mw=[170, 170, 500, 500]))
    store(workspace, reported([True, False, True, False], shortfall_mw=[12, None, 30, None]))
    rows = table("failed-intervals", workspace)
    assert rows[["shortfall_mw", "basis"]].values.tolist() == [[12, "reported"], [30, "reported"]]
    rows = table("test-disagreements", workspace)
    assert rows[["reported_failed", "capability_mw"]].values.tolist() == [[False, 170], [True, 500]]
    assert rows.attrs["notes"] == [
        "2 of the 4 results that were both reported and recomputed differ.",
        "Apr 2025 has data on 1 of 30 days.",
        "Incomplete data: 2,876 of 2,880 results missing.",
    ]


def test_feasibility_results_are_imported_and_cannot_be_broken_down(workspace):
    store(workspace, reported([True, False], test="feasibility"))
    rows = table("failure-frequency", workspace)
    assert rows[["test", "failed_pct"]].values.tolist() == [["feasibility", 50]]
    assert rampwatch.chart("failed-intervals", workspace=workspace, settings={"test": "feasibility"}).data
    rows = table("failure-waterfall", workspace, test="feasibility")
    assert rows.empty and "network model" in rows.attrs["notes"][0]


def test_concurrence(workspace):
    load, ramp = [1300, 1300, 1100, 1100, 1300, 1100], [500, 0, 0, 0, None, 500]
    store(workspace, pd.concat([inputs(6, load_mw=load, ramp_up_mw=ramp), inputs(area="SRP")]))
    columns = ["area", "failed_intervals", "capacity_only_pct", "flexibility_only_pct", "both_pct", "other_unknown_pct"]
    assert table("failure-concurrence", workspace)[columns].values.tolist() == [["AZPS", 5, 20, 40, 20, 20]]


def test_the_change_compares_only_like_months(workspace):
    months = {"2024-04": [1, 1, 0, 0], "2025-04": [1, 0, 0, 0, 0], "2025-05": [1, 1, 0]}
    frames = [reported(failed, start=f"{month}-10T00:00Z") for month, failed in months.items()]
    store(workspace, pd.concat([*frames, reported([1, 0], area="SRP")]))
    rows = rampwatch.table("failure-change", workspace=workspace, start="2025-04")
    found = [listed(row) for row in rows[["area", "year_earlier_pct", "failed_pct", "change_pct"]].values]
    assert found == [["AZPS", 50, 20, -30], ["SRP", None, 50, None]]
    assert "only the months with results in both years" in notes(rows)


@pytest.mark.parametrize("direction", ["up", "down"])
def test_the_published_changes_agree_with_the_published_months(direction):
    """Figures 2.9 and 2.10 against Figures 2.1 to 2.7, which the report rounds separately."""
    change = rampwatch.table("failure-change", published=True, settings={"direction": direction})
    assert len(change) == 46
    change = change.set_index(["area", "test"])
    for year, column in ((2024, "year_earlier_pct"), (2025, "failed_pct")):
        months = rampwatch.table("failure-frequency", published=True, start=f"{year}-04", end=f"{year}-06")
        months = months[months["direction"] == direction]
        days = months["month"].map(lambda month: (last_day(month) - first_day(month)).days + 1)
        quarter = (months["failed_pct"] * days / 91).groupby([months["area"], months["test"]]).sum()
        assert ((quarter - change[column]).abs() <= 0.1).sum() == 46
    assert (change["failed_pct"] - change["year_earlier_pct"] - change["change_pct"]).abs().lt(0.11).all()


def test_the_waterfall_gives_every_term_in_every_run(workspace):
    for run, ramp in (("T-75", 250), ("T-55", 179.2), ("T-40", 170)):
        store(workspace, inputs(2, run=run, ramp_up_mw=[500, ramp]))
    rows = table("failure-waterfall", workspace)
    assert set(rows["interval_start"]) == {START + pd.Timedelta(minutes=15)}
    assert listed(rows["mw"][rows["run"] == "T-40"]) == [120, 100, -30, -40, 20, 10, 180, 170, 10]
    outcomes = dict(zip(rows["run"], rows["outcome"], strict=True))
    assert outcomes == {"T-75": "passed", "T-55": "passed within tolerance", "T-40": "failed"}


@pytest.mark.parametrize("test", ["flexibility", "capacity", "balancing"])
@pytest.mark.parametrize("direction", ["up", "down"])
def test_the_waterfalls_terms_add_up_to_the_requirement(workspace, test, direction):
    store(workspace, inputs(load_mw=975))
    settings = {"test": test, "direction": direction}
    *terms, requirement, capability, gap = table("failure-waterfall", workspace, **settings)["mw"]
    assert (sum(terms), gap) == (requirement, requirement - capability)
    assert test in rampwatch.chart("failure-waterfall", workspace=workspace, settings=settings).layout.title.text


def test_the_drill_down_works_from_the_command_line(workspace, capsys):
    store(workspace, pd.concat([inputs(2, ramp_up_mw=[100, 170]), inputs(2, area="SRP", ramp_up_mw=[0, 160])]))
    cell = ["--workspace", workspace, "--set", "failure_cell=APS,2025-04"]
    code, out, _ = command(capsys, "table", "failed-intervals", *cell)
    assert (code, [line[:25] for line in out.splitlines()[1:]]) == (
        0,
        ["AZPS,2025-04-10T01:00:00Z", "AZPS,2025-04-10T01:15:00Z"],
    )
    _, out, _ = command(capsys, "table", "failure-waterfall", *cell, "--set", "failure_interval=2025-04-09T18:15-07:00")
    assert out.splitlines()[-1].startswith(
        "AZPS,2025-04-10T01:15:00Z,T-40,flexibility,up,9,Requirement less capability,10"
    )


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"failure_cell": "AZPS"}, "an area and a month"),
        ({"failure_cell": "SRP,2025-04"}, "outside the chosen"),
        ({"failure_interval": "2025-04-10 01:00"}, "with its zone"),
    ],
)
def test_a_wrong_cell_or_interval_is_explained(workspace, settings, message):
    store(workspace, inputs())
    with pytest.raises(RampwatchError, match=message):
        table("failure-waterfall", workspace, **settings)


def test_a_downward_term_with_the_wrong_sign_is_pointed_out(workspace):
    store(workspace, inputs(bid_range_down_mw=-100))
    assert "4 of 4 intervals have a negative bid range" in table("failure-frequency", workspace).attrs["notes"][0]


def test_a_list_of_failures_alone_is_called_out(workspace):
    store(workspace, reported([True, True]))
    rows = table("failure-frequency", workspace)
    assert listed(rows[["failed_intervals", "failed_pct"]].iloc[0]) == [2, None]
    assert any("list failures only" in note for note in rows.attrs["notes"])
    store(workspace, reported([True, True, False, False]))
    rows = table("failure-frequency", workspace)
    assert list(rows["failed_pct"]) == [50]
    assert not any("list failures only" in note for note in rows.attrs["notes"])


def test_a_partial_hour_says_why_it_has_no_balancing_result(workspace):
    store(workspace, inputs(5))
    rows = table("failure-heatmap", workspace, test="balancing")
    assert rows[["tested_intervals", "unknown_intervals"]].values.tolist() == [[1, 1]]
    assert any("1 of 5 intervals start an hour that has no balancing result" in note for note in rows.attrs["notes"])


def test_short_forms_of_area_names_are_not_taken_for_new_areas(workspace):
    names = ["Arizona PS", "Avista Utilities", "Portland GE", "PSC New Mexico", "Turlock ID", "WAPA - Desert SW"]
    store(workspace, pd.concat([inputs(1, area=name) for name in names]))
    assert set(table("failure-heatmap", workspace)["area"]) == {"AZPS", "AVA", "PGE", "PNM", "TIDC", "WALC"}
