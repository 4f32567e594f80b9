"""What a file says of itself, wide tables, and options that are obeyed or refused."""

import pandas as pd
import pytest

import rampwatch
from tests.sources.saved import import_notes, read, refusal, save, selected, stored, workbook

HEADER = "area,Timestamp,Load\n"
BODY = "PNM,2025-06-17 15:00,2000\nPNM,2025-06-17 16:00,2100\n"
IN_KW = BODY.replace("00\n", "00000\n")
ROWS = [("PNM", "2025-06-17 22:00", 60, 2000, None, None), ("PNM", "2025-06-17 23:00", 60, 2100, None, None)]


def at(hour):
    return BODY.replace("16:00", f"{hour + 1}:00x").replace("15:00", f"{hour}:00").replace("x", "")


SAID = {
    "unit in a footer": HEADER + IN_KW + "Note: values are in kilowatts\n",
    "unit as a pair": "Units:,kW\n" + HEADER + IN_KW,
    "unit for each column": "Load in kW, solar in MW\n" + HEADER + IN_KW,
    "unit by row": "area,Timestamp,Load,UOM\nPNM,2025-06-17 15:00,2,GW\nPNM,2025-06-17 16:00,2100,MW\n",
    "a size is no unit": "Includes a 500 kW plant\n" + HEADER + BODY,
    "zone in a title": "Times are Mountain Prevailing Time\n" + HEADER + at(16),
    "zone in a footer": HEADER + at(22) + "All times GMT\n",
    "zone in a row of units": HEADER + ",UTC,MW\n" + at(22),
    "an export's zone is not the data's": HEADER + BODY + "Exported 2025-06-18 09:30 UTC\n",
    "hour ending in a title": "Hourly load, hour ending\n" + HEADER + at(16),
    "hour ending in a header": "area,Timestamp (hour ending),Load\n" + at(16),
    "a period's end is no hour ending": "Period ending June 30\n" + HEADER + BODY,
    "area in a title": "Area: PNM\nTimestamp,Load\n" + BODY.replace("PNM,", ""),
    "a long table": "area,Timestamp,Series,Value\n" + BODY.replace(":00,", ":00,Load,"),
    "a column for each hour": "Load\narea,Date,HE16,HE17,HE25,Total\nPNM,6/17/2025,2000,2100,,4100\n",
    "sheet named with its unit": workbook(**{"PNM (kW)": [r.split(",")[1:] for r in (HEADER + IN_KW).splitlines()]}),
    "a sheet of notes": workbook(
        Notes=[["All times UTC"]], Data=[r.split(",") for r in (HEADER + at(22)).splitlines()]
    ),
}


@pytest.mark.parametrize("form", SAID)
def test_what_a_file_says_counts(workspace, form):
    assert read(workspace, SAID[form]) == ROWS


PRICES = "node,interval_start,price,Run\nA,2025-06-17T22:00Z,40,{}\n"
REFUSED = {
    "two units": ("All values in kW\narea,Timestamp,load_mw\n" + BODY, {}, "both MW and kW"),
    "two zones": ("Times are UTC\n" + HEADER + BODY + "Note: Pacific time\n", {}, "--timezone"),
    "thousands": ("In thousands of MW\n" + HEADER + BODY, {}, "--fill unit="),
    "starts or ends": ("Hour ending\narea,interval_start,Load\n" + BODY, {}, "both starts and ends"),
    "euros": ("node,interval_start,Price (EUR/MWh)\nA,2025-06-17T22:00Z,40\n", {}, "cannot be converted"),
    "day-ahead column": (PRICES.format("DAM"), {}, "day-ahead prices"),
    "5-minute column": (PRICES.format("RTD"), {}, "5-minute prices"),
    "day-ahead title": ("Day-ahead LMPs\n" + PRICES.format(""), {}, "day-ahead"),
    "forecast title": ("Load forecast\n" + HEADER + BODY, {}, "--fill market=rtd"),
    "publication": ("area,interval_start,wind,Issued at\nPNM,2025-06-17T22:00Z,5,x\n", {}, "publication time"),
    "unnamed values": ("Timestamp,PACE,PNM\n2025-06-17 04:00,0,0\n2025-06-17 05:00,9,7\n", {}, "nothing says what"),
    "other area": (HEADER + BODY, {"area": "SRP"}, "has rows of PNM, but --area SRP"),
    "other area's sheet": (SAID["area in a title"], {"area": "SRP"}, "gives the area as PNM"),
    "no areas": (PRICES.format(""), {"area": "SRP"}, "prices has no areas"),
    "other length": (PRICES.format(""), {"interval_minutes": 5}, "--interval-minutes 5"),
    "other zone": ("area,Start (UTC),Load\n" + BODY, {"timezone": "America/Denver"}, "is in UTC"),
    "other order": (HEADER + BODY.replace("2025-06-17", "6/17/2025"), {"date_order": "dmy"}, "--date-order dmy"),
    "other mark": (HEADER + BODY.replace("2000", "2000.5"), {"decimal": "comma"}, "--decimal comma"),
    "other fill": (PRICES.format(""), {"fill": {"node": "B"}}, "has a node of its own"),
    "ends as starts": ("area,Hour Ending,Load\n" + BODY, {"columns": {"Hour Ending": "interval_start"}}, "holds ends"),
    "publisher's area": ("Date,HE,SCE,CAISO\n2025-06-17,1,1,2\n", {"area": "PNM"}, "--area PNM was given"),
    "publisher's table": ("Date,HE,SCE,CAISO\n2025-06-17,1,1,2\n", {"table": "prices"}, "--table prices was given"),
    "publisher's zone": ("Date,HE,SCE,CAISO\n2025-06-17,1,1,2\n", {"timezone": "UTC"}, "--timezone UTC was given"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_contradictions_are_refused(workspace, fault):
    content, options, cause = REFUSED[fault]
    assert cause in refusal(workspace, content, **options)


def test_energy_in_quarter_hours_becomes_power(workspace):
    content = "area,interval_start,market,Net import (MWh)\nPNM,2025-06-17T22:00Z,fmm,25\n"
    assert read(workspace, content)[0][3] == 100


T, U = "2025-06-17T22:00Z", "2025-06-17T22:15Z"
WIDE = {
    "areas and values": (
        f"Start,PACE Load,PACE Wind,PNM Load\n{T},1,2,3\n{U},1,2,3\n",
        "actuals",
        "DISTINCT area, load_mw, wind_mw",
        [("PACE", 1, 2), ("PNM", 3, None)],
    ),
    "two header rows": (
        f",PACE,,PNM,\nStart,Load,Wind,Load,Wind\n{T},1,2,3,4\n{U},1,2,3,4\n",
        "actuals",
        "DISTINCT area, load_mw, wind_mw",
        [("PACE", 1, 2), ("PNM", 3, 4)],
    ),
    "value in the title": (
        f"Solar output\nStart,PACE,PNM\n{T},0,2\n{U},0,2\n",
        "actuals",
        "DISTINCT area, solar_mw",
        [("PACE", 0), ("PNM", 2)],
    ),
    "nodes": (f"Start,NP15,SP15\n{T},40,41\n", "prices", "node, price_usd_per_mwh", [("NP15", 40), ("SP15", 41)]),
    "nodes and value": (
        f"Start,Mona LMP,Malin LMP\n{T},40,41\n",
        "prices",
        "node, price_usd_per_mwh",
        [("Malin", 41), ("Mona", 40)],
    ),
    "markets": (
        f"Load conformance\narea,Start,FMM,RTD\nPNM,{T},5,6\nPNM,2025-06-17T22:05Z,,7\n",
        "conformance",
        "market, conformance_mw",
        [("fmm", 5), ("rtd", 6), ("rtd", 7)],
    ),
    "tests": (
        f"area,Start,run,Capacity up,Flex down\nPNM,{T},T-40,fail,pass\n",
        "rse_results",
        "test, direction, failed",
        [("capacity", "up", True), ("flexibility", "down", False)],
    ),
    "blocks under titles": (
        f"Area: PACE\nStart,Load\n{T},1\n{U},1\nArea: PNM\nStart,Load\n{T},2\n{U},2\n",
        "actuals",
        "DISTINCT area, load_mw",
        [("PACE", 1), ("PNM", 2)],
    ),
}


@pytest.mark.parametrize("form", WIDE)
def test_wide_tables(workspace, form):
    content, table, columns, rows = WIDE[form]
    import_notes(workspace, content)
    assert selected(workspace, table, columns) == rows


def test_a_bad_cell_of_a_wide_table_names_its_row_and_column(workspace):
    assert "row 3: PNM 'x' is not a number" in refusal(workspace, f"Start,PACE,PNM\n{T},1,2\n{U},1,x\n")
    assert "row 3: Start 'soon' is not a time" in refusal(workspace, f"Start,PACE,PNM\n{T},1,2\nsoon,1,2\n{U},1,2\n")


@pytest.mark.parametrize("folder", ["area={}", "{}"])
def test_a_parquet_folder_for_each_area(workspace, folder):
    for load, area in enumerate(["PACE", "PNM"]):
        rows = pd.DataFrame({"interval_start": pd.to_datetime([T]), "market": "fmm", "load_mw": load})
        path = save(workspace, rows.to_parquet(), f"all/{folder.format(area)}/part-0.parquet")
    rampwatch.import_files(path.parents[1], workspace=workspace)
    assert [(row[0], row[3]) for row in stored(workspace, "forecasts")] == [("PACE", 0), ("PNM", 1)]


@pytest.mark.parametrize("shape", ["pivot", "melt"])
def test_as_pandas_reshapes_a_table(workspace, shape):
    keys = {"interval_start": T, "market": "fmm", "area": ["PACE", "PNM"]}
    rows = pd.DataFrame({**keys, "conformance_mw": [1, 2], "load_mw": [3, 4]})
    reshaped = rows.melt(list(keys)) if shape == "melt" else rows.pivot(index=list(keys)[:2], columns="area")
    assert [(row[0], *row[3:5]) for row in read(workspace, reshaped.to_csv())] == [("PACE", 1, 3), ("PNM", 2, 4)]


def test_hourly_prices_are_pointed_out(workspace):
    content = "node,interval_start,price\n" + "".join(f"A,2025-06-17T0{hour}:00Z,40\n" for hour in range(3))
    assert "one price an hour" in import_notes(workspace, content)


def test_a_negative_export_capability_is_a_magnitude(workspace):
    content = f"area,interval_start,market,net_import_mw,export_capacity_mw\nPNM,{T},fmm,1,-50\n"
    assert "read as magnitudes" in import_notes(workspace, content)
    assert selected(workspace, "transfers", "export_capacity_mw") == [(50,)]
