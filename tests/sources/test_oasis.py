"""OASIS files. Expected values are worked by hand from the rows written here."""

import zipfile

import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.errors import RampwatchError
from tests.services import NO_ERROR, error_xml
from tests.sources.saved import import_lines, selected

LOAD = "INTERVALSTARTTIME_GMT,OPR_HR,TAC_AREA_NAME,MW,EXECUTION_TYPE,GROUP"
RENEWABLES = "INTERVALSTARTTIME_GMT,TRADING_HUB,RENEWABLE_TYPE,MW,MARKET_RUN_ID,GROUP"
T0, T1 = "2025-04-01T07:00:00-00:00", "2025-04-01T07:15:00-00:00"


def test_load_keeps_whole_areas_and_real_time_runs(workspace):
    parts = ["PGE-TAC", "SCE-TAC", "BANCSMUD", "WALCDSW"]
    said = import_lines(
        workspace,
        LOAD,
        f"{T0},1,CA ISO-TAC,20000,RTD,1",
        f"{T0},1,PGE,2000,RTPD,2",
        f"{T0},1,BANC,1500,ACTUAL,3",
        f"{T0},1,PGE,2100,DAM,4",
        *(f"{T0},1,{part},7,RTD,5" for part in parts),
    )
    assert selected(workspace, "forecasts", "area, market, load_mw") == [("CISO", "rtd", 20000), ("PGE", "fmm", 2000)]
    assert selected(workspace, "actuals", "area, interval_minutes, load_mw") == [("BANC", 60, 1500)]
    assert all(name in said for name in [*parts, "DAM"])


def test_repeated_autumn_hour_follows_the_gmt_column(workspace):
    hours = [("10", 3, 30), ("09", 25, 25), ("08", 2, 20)]
    import_lines(
        workspace, LOAD, *(f"2024-11-03T{utc}:00:00-00:00,{label},AZPS,{mw},ACTUAL,1" for utc, label, mw in hours)
    )
    assert selected(workspace, "actuals", "clock, hour_ending, load_mw") == [
        ("08:00", 2, 20),
        ("09:00", 2, 25),
        ("10:00", 3, 30),
    ]


@pytest.mark.parametrize("order", [1, -1])
def test_load_and_renewables_fill_their_own_columns(workspace, order):
    hubs = [("NP15", "Solar", -1), ("SP15", "Solar", 20), ("ZP26", "Solar", 300), ("NP15", "Wind", 4)]
    hubs += [("SP15", "Wind", 50), ("PACE", "Wind", 600)]
    files = [
        [LOAD, f"{T0},1,CA ISO-TAC,20000,RTD,1"],
        [RENEWABLES, *(f"{T0},{hub},{kind},{mw},RTD,1" for hub, kind, mw in hubs)],
    ]
    for lines in files[::order]:
        import_lines(workspace, *lines)
    assert selected(workspace, "forecasts", "area, load_mw, solar_mw, wind_mw") == [
        ("CISO", 20000, 319, 54),
        ("PACE", None, None, 600),
    ]


def test_joined_downloads_do_not_count_a_hub_twice(workspace):
    def download(group):
        return [RENEWABLES, f"{T0},NP15,Wind,1,RTPD,{group}", f"{T0},SP15,Wind,2,RTPD,{group}", ""]

    import_lines(workspace, "Wind forecast", *download(1), *download(7), "End of report")
    assert selected(workspace, "forecasts", "market, wind_mw") == [("fmm", 3)]


def test_an_interval_that_lacks_a_hub_is_missing(workspace):
    rows = [f"{time},{hub},Solar,10,RTPD,1" for time in (T0, T1) for hub in ("NP15", "SP15", "ZP26")]
    assert "left empty" in import_lines(workspace, RENEWABLES, *rows[:-1])
    assert selected(workspace, "forecasts", "clock, solar_mw") == [("07:00", 30), ("07:15", None)]


def test_advisory_load_is_stamped_at_its_end_and_the_last_run_counts(workspace):
    import_lines(
        workspace,
        "INTERVAL_END_GMT,MKT_RUN_START_TIME_GMT,BAA_GRP_ID,MKT_TYPE,VALUE",
        f"{T1},2025-04-01T06:15:00-00:00,AZPS,RTPD,3100",
        f"{T1},2025-04-01T06:00:00-00:00,AZPS,RTPD,3000",
        f"{T1},2025-04-01T06:55:00-00:00,AZPS,RTD,3200",
    )
    assert selected(workspace, "forecasts", "clock, market, load_mw") == [("07:00", "fmm_advisory", 3100)]


def test_transfers_change_sign(workspace):
    import_lines(
        workspace, "INTERVAL_START_GMT,BAA_GRP_ID,MKT_TYPE,EIM_XFER_MW", f"{T0},NEVP,RTPD,120", f"{T0},NEVP,RTD,-80"
    )
    assert selected(workspace, "transfers", "market, net_import_mw, dynamic_import_mw") == [
        ("fmm", None, -120),
        ("rtd", None, 80),
    ]


def test_prices_keep_the_whole_price(workspace):
    import_lines(
        workspace, "INTERVALSTARTTIME_GMT,NODE,LMP_TYPE,PRC", f"{T0},A,MCE,30", f"{T0},A,LMP,32.5", f"{T0},A,MCC,2.5"
    )
    assert selected(workspace, "prices", "node, price_usd_per_mwh") == [("A", 32.5)]


def test_hourly_fuel_prices_become_daily(workspace):
    hours = ["2025-04-01,1,FRA,3.1", "2025-04-01,2,FRA,3.1", "2025-04-02,1,FRA,3", "2025-04-02,2,FRA,4"]
    assert "mean of its hours" in import_lines(workspace, "OPR_DT,OPR_HR,FUEL_REGION_ID,PRC", *hours)
    assert selected(workspace, "gas_prices", "day::VARCHAR, price_usd_per_mmbtu") == [
        ("2025-04-01", 3.1),
        ("2025-04-02", 3.5),
    ]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([LOAD], "no rows"),
        ([error_xml(1004, "Over 31 days")], "error 1004: Over 31 days"),
        ([NO_ERROR.format("<m:REPORT_DATA/>")], "Download it as CSV"),
        ([LOAD, f"{T0},1,AZPS,1,DAM,1"], "only rows with EXECUTION_TYPE DAM"),
        ([LOAD, f"{T0},1,PGE-TAC,1,RTD,1"], "only parts"),
        ([LOAD, f"{T0},1,AZPS,1,RTD,1", f"{T1},1,AZPS,30"], "row 3.*cut short"),
        ([LOAD, f"{T0},1,AZPS,lots,RTD,1"], "row 2.*lots"),
        ([RENEWABLES, f"{T0},NP15,Wind,1,RTD,1", f"{T0},NP15,Wind,2,RTD,1"], "row 3.*second value"),
    ],
)
def test_refusals_name_the_cause(workspace, lines, message):
    with pytest.raises(RampwatchError, match=message):
        import_lines(workspace, *lines)


def test_a_download_cut_inside_a_price_is_refused(workspace, tmp_path):
    (tmp_path / "cut.csv").write_text(f"INTERVALSTARTTIME_GMT,NODE,LMP_TYPE,PRC,GROUP\n{T0},A,LMP,32,1\n{T1},A,LMP,3")
    with pytest.raises(RampwatchError, match="row 3: ends in the middle"):
        rampwatch.import_files(tmp_path / "cut.csv", workspace=workspace)


def test_real_downloads_match_a_direct_sum(real_data, workspace):
    folder = real_data / "data" / "oasis"
    rampwatch.import_files(folder, workspace=workspace)
    with zipfile.ZipFile(next(folder.glob("*.zip"))) as archive:
        raw = pd.read_csv(archive.open(archive.namelist()[0]))
    solar = raw.query("MARKET_RUN_ID == 'RTD' and RENEWABLE_TYPE == 'Solar'")["MW"].sum()
    assert selected(workspace, "forecasts", "sum(solar_mw) FILTER (market = 'rtd')") == [(pytest.approx(solar),)]
    assert selected(workspace, "actuals", "count(*) FILTER (area = 'CISO' AND load_mw + wind_mw > 0)") == [(721,)]
    assert selected(workspace, "prices", "count(*)") == [(192,)]


def test_full_width_letters_in_a_header_are_read(workspace):
    import_lines(workspace, LOAD.replace(",MW,", ",ＭＷ,"), f"{T0},1,PGE,2000,RTPD,2")
    assert selected(workspace, "forecasts", "area, load_mw") == [("PGE", 2000)]
