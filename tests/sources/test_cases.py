"""Made-up files that were once misread or refused, each with its right result."""

import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import rampwatch
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store.workspace import Workspace
from tests.sources.saved import selected, stored
from tests.support import notes

CASES = Path(__file__).parent / "cases"


@pytest.fixture
def take(workspace):
    """Imports cases by name, and returns the notes."""

    def imported(*names, **options):
        paths = [next(CASES.glob(f"*/{name}")) for name in names]
        return notes(rampwatch.import_files(*paths, workspace=workspace, **options))

    return imported


@pytest.fixture
def refused(workspace, take):
    def message(name, **options):
        before = Workspace(workspace).snapshot().version
        with pytest.raises(RampwatchError) as refusal:
            take(name, **options)
        assert Workspace(workspace).snapshot().version == before
        return str(refusal.value)

    return message


# File, table, columns, their rows, and part of a note.
READ = [
    (
        "ems-he24-next-day.csv",
        "actuals",
        "strftime(interval_start, '%d %H'), load_mw",
        [("09 05", 25000), ("09 06", 23500), ("09 07", 22000), ("09 08", 21000), ("10 06", 24400), ("10 07", 23300)],
        "hour 24 is dated on the next day",
    ),
    (
        "outlook-renamed-20250603.csv",
        "actuals",
        "area, clock, solar_mw",
        [("CISO", "19:00", 15000), ("CISO", "19:05", 15100)],
        "Today's Outlook: Nuclear.",
    ),
    (
        "outlook-blank-time.csv",
        "actuals",
        "clock, load_mw",
        [("06:40", 22100), ("06:45", 22000), ("06:50", 21900), ("06:55", 21800)],
        "without a time",
    ),
    ("zp26-solar-absent.csv", "actuals", "clock, solar_mw", [("19:00", None), ("20:00", 17000)], "ZP26"),
    (
        "forecast-as-actual.csv",
        "forecasts",
        "area, clock, market, load_mw",
        [("CISO", "19:00", "rtd", 27500), ("CISO", "19:05", "rtd", 27600)],
        "as gridstatus",
    ),
    (
        "gridstatus-lmp.csv",
        "prices",
        "node, clock, price_usd_per_mwh",
        [("TH_SP15_GEN-APND", "00:00", 180), ("TH_SP15_GEN-APND", "00:15", 190)],
        "Location Type",
    ),
    (
        "nyiso-pal.csv",
        "actuals",
        "area, clock, interval_minutes, load_mw",
        [("NYIS", "18:00", 5, 22000), ("NYIS", "18:05", 5, 22011), ("NYIS", "18:10", 5, 22033)],
        "between the 5-minute marks",
    ),
    (
        "eia-api-hour.csv",
        "actuals",
        "area, clock, load_mw",
        [("CISO", "07:00", 24000), ("CISO", "08:00", 23000)],
        "EIA",
    ),
    ("day-month/failures.csv", "rse_results", "trade_day::VARCHAR", [("2025-07-08",), ("2025-08-08",)], "month first"),
    (
        "day-month/gas.csv",
        "gas_prices",
        "day::VARCHAR",
        [(f"2025-{month:02d}-01",) for month in range(1, 13)],
        "month first",
    ),
    ("one-day/a.csv", "actuals", "trade_day::VARCHAR, count(*) OVER ()", [("2025-06-05", 24)] * 24, "month first"),
    ("thousands/a.csv", "actuals", "load_mw", [(4014,), (4242,)], "thousands separator"),
    *(
        (f"kw/{name}.csv", "actuals", "load_mw", [(2000,), (2200,), (2400,), (2600,)], "from kW to MW")
        for name in ("title", "unit-column", "units-above")
    ),
    ("utc-title/a.csv", "actuals", "clock", [("15:00",), ("16:00",), ("17:00",), ("18:00",)], "read as UTC"),
    (
        "passed/a.csv",
        "rse_results",
        "clock, failed",
        [("01:00", False), ("01:15", False), ("01:30", True)],
        "no is read as a failure",
    ),
    ("dash-zero/a.csv", "conformance", "conformance_mw", [(0,), (0,), (0,), (1200,)], "read as zero"),
    ("sentinel/a.csv", "conformance", "conformance_mw", [(100,), (100,), (None,)], "-9999 is read as missing"),
    (
        "wide/wide.csv",
        "actuals",
        "area, load_mw",
        [("PACE", 5000), ("PACE", 5100), ("PNM", 2000), ("PNM", 2100)],
        "read as load_mw",
    ),
    ("headers/lmp.csv", "prices", "node, price_usd_per_mwh", [("N", 65)], "the table prices"),
    ("headers/mwh.csv", "actuals", "load_mw, wind_mw", [(2000, 5), (2100, 5)], "from MWh to MW"),
    *(
        (f"headers/{name}.csv", "conformance", "clock, conformance_mw", [("00:15", 5)], "the table conformance")
        for name in ("trade-dt", "trading")
    ),
    (
        "no-constant/sheet-per-market.xlsx",
        "conformance",
        "DISTINCT market, count(*) OVER (PARTITION BY market)",
        [("fmm", 16), ("rtd", 48)],
        "from the sheet's name",
    ),
    ("excel-layouts/div0.csv", "conformance", "conformance_mw", [(5,), (None,)], "'#DIV/0!' is read as missing"),
    ("excel-layouts/html.xls", "conformance", "area, clock, conformance_mw", [("PNM", "01:00", 5)], "HTML"),
    (
        "excel-layouts/merged.xlsx",
        "conformance",
        "DISTINCT area, market, count(*) OVER (PARTITION BY area, market)",
        [("PACE", "fmm", 8), ("PACE", "rtd", 24), ("PNM", "fmm", 8), ("PNM", "rtd", 24)],
        "merged cell",
    ),
    (
        "excel-layouts/open-optin.csv",
        "aet_optins",
        "first_day::VARCHAR, last_day::VARCHAR",
        [("2025-06-01", "2199-12-01")],
        "open-ended",
    ),
    ("excel-layouts/percent.xlsx", "entity_shares", "peak_load_share_pct", [(25,), (75,)], "from 0 to 100"),
    ("excel-layouts/subtotals.csv", "conformance", "area, conformance_mw", [("PNM", 5)], "3 ('PNM Total')"),
]


@pytest.mark.parametrize(("name", "table", "columns", "rows", "note"), READ, ids=[case[0] for case in READ])
def test_read_without_options(workspace, take, name, table, columns, rows, note):
    said = take(name)
    assert selected(workspace, table, columns) == rows
    assert list(Workspace(workspace).snapshot().tables) == [table]
    assert note in said


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("daily-other-area-20250617.csv", "give it with --area"),
        ("day-ahead-as-15min.csv", "these are day-ahead prices"),
        ("other-lmp-report.csv", "PRC_RTPD_LMP"),
        ("formulas/a.xlsx", "row 2: conformance_mw is a formula without a saved value"),
        ("sheet-dropped/a.xlsx", "not known: Intrvl"),
        ("no-constant/no-run.csv", "--fill run="),
        ("negative-import-capability.csv", "row 2: import_capability_mw '-500' is negative"),
    ],
)
def test_refused(refused, name, cause):
    assert cause in refused(name)


@pytest.mark.parametrize(
    ("name", "options", "table", "columns", "first"),
    [
        (
            "missing-word.csv",
            {"area": "CISO"},
            "actuals",
            "list(load_mw ORDER BY interval_start)",
            [21000, None, 20000],
        ),
        ("mapped-units/kwh.csv", {"columns": {"Load (kWh)": "load_mw"}}, "actuals", "load_mw", 2000),
        (
            "mapped-units/price.csv",
            {"columns": {"Price ($/kWh)": "price_usd_per_mwh"}},
            "prices",
            "price_usd_per_mwh",
            65,
        ),
        (
            "passed/a.csv",
            {"columns": {"Passed": "failed"}},
            "rse_results",
            "list(failed ORDER BY interval_start)",
            [False, False, True],
        ),
        ("no-constant/no-run.csv", {"fill": {"run": "T-40"}}, "rse_results", "run", "T-40"),
        ("dash-zero/a.csv", {"dash": "missing"}, "conformance", "avg(conformance_mw)", 1200),
        ("sentinel/a.csv", {"sentinels": "keep"}, "conformance", "conformance_mw", -9999),
        (
            "negative-import-capability.csv",
            {"negative_capability": "magnitude"},
            "rse_inputs",
            "import_capability_mw",
            500,
        ),
        ("negative-import-capability.csv", {"negative_capability": "keep"}, "rse_inputs", "import_capability_mw", -500),
    ],
)
def test_read_with_options(workspace, take, name, options, table, columns, first):
    take(name, **options)
    assert selected(workspace, table, columns)[0] == (first,)


def test_another_areas_daily_file_leaves_ciso_alone(workspace, take):
    take("base-ciso-actuals.csv")
    ciso = stored(workspace, "actuals")
    take("daily-other-area-20250617.csv", area="PNM", timezone="America/Denver", interval_minutes=60)
    rows = stored(workspace, "actuals")
    assert rows[:3] == ciso
    assert rows[3] == ("PNM", "2025-06-17 18:00", 60, 1800, 600, 250)
    assert len(rows) == 6


def test_actual_load_by_zone_is_not_taken_for_forecasts(workspace, take, refused):
    take("base-20250708isolf.csv")
    assert "nothing says that these are forecasts" in refused("nyiso-wide-actuals.csv")
    fill = {"horizon": "day_ahead", "component": "net_load"}
    take("nyiso-wide-actuals.csv", table="zone_forecasts", area="NYIS", fill=fill, columns={"CAPITL": "actual_mw"})
    assert ("WEST", 2000, 2100) in selected(workspace, "zone_forecasts", "zone, forecast_mw, actual_mw")


def test_unknown_files_can_be_skipped(workspace, take, refused):
    assert "--skip-unknown" in refused("mixed-download.zip")
    assert "Left out" in take("mixed-download.zip", skip_unknown=True)
    assert selected(workspace, "actuals", "load_mw, solar_mw") == [(26000, None), (26100, None)]


def test_a_corrected_opt_in(workspace, take):
    def summary():
        return rampwatch.table("aet-summary", workspace=workspace)[["days_opted_in", "cost_usd"]].to_numpy().tolist()

    take("corrected-optin/inputs.csv", "corrected-optin/transfers.csv", "corrected-optin/optins.csv")
    assert "absent from the file: 1 stored row. They stay; --replace" in take("corrected-optin/optins-corrected.csv")
    assert summary() == [[2, 10_000]]
    take("corrected-optin/optins-corrected.csv", replace=True)
    assert stored(workspace, "aet_optins") == [("PNM", "2025-06-18", "2025-06-18")]
    ((days, cost),) = summary()
    assert days == 1 and not cost > 0


def test_a_cleared_cell(workspace, take):
    take("cleared-cell/a.csv")
    assert "1 stored value of is_invalid. They stay" in take("cleared-cell/corrected.csv")
    assert selected(workspace, "rse_results", "failed, is_invalid") == [(True, True)]
    take("cleared-cell/corrected.csv", replace=True)
    assert selected(workspace, "rse_results", "failed, is_invalid") == [(True, None)]


def test_two_corrected_readings_are_no_new_series(workspace, take):
    take("correction-new-series/day.csv")
    summary = rampwatch.import_files(CASES / "own-files/correction-new-series/fix.csv", workspace=workspace)
    assert summary.to_numpy().tolist() == [["actuals", 2, 0, 2]]


def test_mapping_one_column_of_a_wide_table_is_not_remembered(workspace, take):
    take("wide/wide.csv", area="PNM", columns={"PNM": "load_mw"})
    take("wide/wide.csv", area="PACE")
    assert selected(workspace, "actuals", "area, min(load_mw) OVER (PARTITION BY area)")[::2] == [
        ("PACE", 5000),
        ("PNM", 2000),
    ]


def test_csv_is_utf8_on_any_console(workspace, take):
    take("ascii-stdout/a.csv")
    command = [sys.executable, "-c", "from rampwatch.cli import main; main()", "table", "conformance-summary"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii", "RAMPWATCH_WORKSPACE": str(workspace)}
    output = subprocess.run(command, env=environment, capture_output=True, check=True).stdout.decode()
    assert "ROË" in output and "ЗАСИ" in output


def test_a_workbook_holds_text_that_looks_like_a_formula_as_text(workspace, take, tmp_path):
    take("xlsx-apostrophe/a.csv")
    rampwatch.report(tmp_path / "tables.xlsx", workspace=workspace)
    cells = [c for sheet in openpyxl.load_workbook(tmp_path / "tables.xlsx") for row in sheet.iter_rows() for c in row]
    assert {(c.value, c.data_type) for c in cells if str(c.value).endswith("=1+1")} == {("=1+1", "s")}
