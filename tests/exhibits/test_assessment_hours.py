"""The hours of highest load, and the windows that hold most of them."""

from tests.ramping_area import actuals, put
from tests.support import table


def test_assessment_windows_and_shapes_for_actuals_and_forecast(workspace):
    def hourly(year, peak_hour):
        rows = actuals(f"{year}-03-01", f"{year}-05-01", 60)[["interval_start", "interval_minutes"]]
        clock = rows["interval_start"].dt
        return rows, 5000 + 1000 * ((clock.hour - peak_hour).abs() <= 2) + 25 * clock.day

    rows, load_mw = hourly(2021, 18)
    put(workspace, "actuals", rows.assign(load_mw=load_mw))
    rows, load_mw = hourly(2023, 19)
    put(workspace, "load_forecast", rows.assign(forecast_load_mw=load_mw))
    seasons = table("assessment-seasons", workspace)[["basis", "year", "season", "first_hour_ending", "top_hours"]]
    assert seasons.to_numpy().tolist() == [["actual", 2021, "spring", 17, 73], ["forecast", 2023, "spring", 18, 73]]
    assert table("assessment-windows-forecast", workspace)["last_hour_ending"].tolist() == [22, 22]
    shapes = table("load-shapes", workspace).set_index(["month", "hour_ending"])["mean_load_mw"]
    assert (shapes["2021-04", 17], shapes["2023-04", 17]) == (6000 + 25 * 15.5, 5000 + 25 * 15.5)
