import json

import pandas as pd
import pytest

import rampwatch
from tests.sources.saved import import_lines, import_notes, refusal, selected, stored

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


FUELS = "Net Generation (MW) from"


def test_wind_and_solar_of_the_old_columns(workspace):
    import_lines(
        workspace,
        f"{BALANCE},{FUELS} Coal,{FUELS} Solar,{FUELS} Wind,{FUELS} Wind (Adjusted)",
        'PACE,07/01/2020,07/01/2020 8:00:00 PM,6100,6000,6000,9,"1,200",300,300',
        "PACE,07/01/2020,07/01/2020 9:00:00 PM,6100,6050,6050,9,-2,77000,310",
        "AVRN,07/01/2020,07/01/2020 8:00:00 PM,,,,,,900,900",
    )
    assert selected(workspace, "actuals", "area, clock, load_mw, solar_mw, wind_mw") == [
        ("AVRN", "19:00", None, None, 900),
        ("PACE", "19:00", 6000, 1200, 300),
        ("PACE", "20:00", 6050, -2, None),
    ]


def test_plants_with_and_without_batteries_add_up_and_half_a_sum_is_missing(workspace):
    kinds = ",".join(f"{FUELS} Solar {word} Integrated Battery Storage" for word in ("without", "with"))
    cells = {"AZPS": ["100,20", "110,", "120,25"], "SRP": ["50,"]}
    rows = [
        f"{area},,07/01/2025 {hour}:00:00 PM,,,,{pair}" for area in cells for hour, pair in enumerate(cells[area], 7)
    ]
    import_lines(workspace, f"{BALANCE},{kinds}", *rows)
    assert selected(workspace, "actuals", "area, clock, solar_mw") == [
        ("AZPS", "18:00", 120),
        ("AZPS", "20:00", 145),
        ("SRP", "18:00", 50),
    ]


def test_a_large_file_reads_alike_untouched_and_with_a_remark(tmp_path):
    ends = pd.date_range("2024-01-01 09:00", periods=3000, freq="h").strftime("%m/%d/%Y %I:%M:%S %p")
    rows = [f'PNM,,{end},"1,500","{1000 + n:,}","{1000 + n:,}"' for n, end in enumerate(ends)]
    for name, remark in (("plain", []), ("remark", ["", "Source: EIA"])):
        import_lines(tmp_path / name, BALANCE, *rows, *remark)
        assert selected(tmp_path / name, "actuals", "count(*), sum(load_mw)") == [(3000, 3000 * 2499.5)]
    assert "row 3002" in refusal(tmp_path / "bad", "\n".join([BALANCE, *rows, "PNM,,06/01/2024 1:00:00 AM,1,x,1", ""]))


def test_a_chart_download_names_its_zone_in_each_stamp(workspace):
    header = '"BA Code","Timestamp (Hour Ending)","Demand (MWh)","Demand Forecast (MWh)"'
    stamps = ["11/3/2024 12 a.m. PDT", "11/3/2024 1 a.m. PDT", "11/3/2024 1 a.m. PST", "11/3/2024 12 p.m. PST"]
    import_lines(workspace, header, *(f'SCL,"{stamp}",{900 + n},950' for n, stamp in enumerate(stamps)))
    assert selected(workspace, "zone_forecasts", "clock, actual_mw") == [
        ("06:00", 900),
        ("07:00", 901),
        ("08:00", 902),
        ("19:00", 903),
    ]
    assert "--timezone" in refusal(workspace, f"{header}\nSCL,11/4/2024 1 a.m.,1,1\n")


def test_the_api_stamps_the_end_of_the_hour(workspace):
    import_lines(workspace, "period,respondent,type,value", "2025-06-17T08,CISO,D,24000", "2025-06-17T09,CISO,D,23000")
    assert selected(workspace, "actuals", "clock, load_mw") == [("07:00", 24000), ("08:00", 23000)]


@pytest.mark.parametrize("indent", [None, 2])
def test_the_api_json(workspace, indent):
    series = [("SUN", "700"), ("WND", 40), ("COL", 5)]
    data = [{"period": "2025-06-17T13-07", "respondent": "LDWP", "fueltype": f, "value": mw} for f, mw in series]
    said = import_notes(workspace, json.dumps({"response": {"total": "9", "data": data}}, indent=indent))
    assert selected(workspace, "actuals", "area, clock, solar_mw, wind_mw") == [("LADWP", "19:00", 700, 40)]
    assert "COL" in said and "3 of the 9 rows" in said


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"{BALANCE[:53]},Directly Interconnected Balancing Authority,Interchange (MW)\nAVA,,,BPAT,1", "interchange"),
        ("period,fromba,toba,value\n2025-06-17T08,AVA,BPAT,1", "interchange file"),
        ("period,subba,parent,value\n2025-06-17T08,PGAE,CISO,1", "subregion file"),
        ("period,respondent,type,value\n2025-06-17,CISO,D,600000", "hourly data"),
        ("period,respondent,type,value\n2025-06-17T08,CISO,TI,1", "only the series TI"),
        ("period,respondent,type,value,value-units\n2025-06-17T08,CISO,D,1,gigawatthours", "not megawatthours"),
        ('{"response": {"data": [{"period": "2025-06-17T08", "respondent": "CISO"', "not a whole reply"),
    ],
    ids=range(7),
)
def test_other_files_of_the_survey_are_named(workspace, content, message):
    assert message in refusal(workspace, content + "\n")


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("api-v2-bpat.json", ("BPAT", "2023-05-01 09:00", 60, 4792, None, None)),
        ("balance-2020-old-columns.csv", ("AEC", "2020-07-01 05:00", 60, 497, None, None)),
        ("balance-2026-new-columns.csv", ("AECI", "2026-01-01 06:00", 60, 2625, None, 602)),
        ("chart-demand-cal.csv", ("CAL", "2022-04-09 06:00", 60, 31695, None, None)),
        ("workbook-swpp-cut.xlsx", ("SWPP", "2023-05-29 23:00", 60, 35521, 210, 5892)),
    ],
)
def test_real_forms(real_data, workspace, name, first):
    rampwatch.import_files(real_data / "more-data" / "eia930-forms" / name, workspace=workspace)
    assert stored(workspace, "actuals")[0] == first
