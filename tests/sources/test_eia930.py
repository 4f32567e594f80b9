from tests.sources.saved import import_lines, selected

BALANCE = (
    "Balancing Authority,Data Date,UTC Time at End of Hour,Demand Forecast (MW),Demand (MW),Demand (MW) (Adjusted)"
)


def test_eia_930_balance_file(workspace):
    said = import_lines(
        workspace,
        BALANCE,
        'LDWP,01/01/2024,01/02/2024 12:00:00 AM,"2,400","2,500","2,500"',
        'LDWP,01/01/2024,01/02/2024 1:00:00 AM,"2,600","99,999","2,650"',
        'NYIS,01/02/2024,01/02/2024 1:00:00 PM,"17,000","17,100","17,100"',
        "AVRN,01/01/2024,01/02/2024 1:00:00 AM,,,",
    )
    assert selected(workspace, "actuals", "area, interval_start::VARCHAR, load_mw") == [
        ("LADWP", "2024-01-01 23:00:00+00", 2500),
        ("NYIS", "2024-01-02 12:00:00+00", 17100),
    ]
    assert selected(workspace, "zone_forecasts", "zone, forecast_mw, actual_mw") == [
        ("LADWP", 2400, 2500),
        ("LADWP", 2600, None),
    ]
    assert "EIA replaced" in said


def test_eia_930_workbook_layout_points_out_outliers(workspace):
    rows = [f"SRP,2024-07-01 0{hour}:00:00,5000,{mw}" for hour, mw in enumerate([5100, 5200, 900000], 1)]
    assert "row 4" in import_lines(workspace, "BA,UTC time,DF,D", *rows)
    assert selected(workspace, "actuals", "clock, load_mw") == [("00:00", 5100), ("01:00", 5200), ("02:00", 900000)]
