"""Files as people save them give the rows of the clean file, or a refusal with row, cause and remedy."""

from datetime import date, datetime, time, timedelta

import pytest

from tests.sources.saved import import_notes, read, refusal, stored, workbook

HEADER = "area,interval_start,market,load_mw,solar_mw\n"
FIRST = "CISO,2025-04-01T07:00:00Z,rtd,21250.5,-12\n"
SECOND = "CISO,2025-04-01T07:05:00Z,rtd,1250,\n"
CLEAN = HEADER + FIRST + SECOND
ROWS = [("CISO", "2025-04-01 07:00", "rtd", 21250.5, -12, None), ("CISO", "2025-04-01 07:05", "rtd", 1250, None, None)]
SEMICOLONS = CLEAN.replace(",", ";")

FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows code page": ("Prévisions – avril\n" + CLEAN).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "quoted": "".join(",".join(f'"{cell}"' for cell in line.split(",")) + "\n" for line in CLEAN.splitlines()),
    "padded": CLEAN.replace(",", " ,\u00a0"),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "short rows": HEADER + FIRST + SECOND.replace(",\n", "\n"),
    "decimal comma": SEMICOLONS.replace("21250.5", "21250,5"),
    "thousands with commas": CLEAN.replace("21250.5", '"21,250.5"').replace(",1250", ',"1,250"'),
    "thousands with points": SEMICOLONS.replace("21250.5", "21.250,5").replace(";1250", ";1.250"),
    "thousands with spaces": CLEAN.replace("21250.5", "21\u202f250.5").replace(",1250", ",1'250"),
    "settled by another column": SEMICOLONS.replace("21250.5", "21250,5").replace("-12", "-12,000"),
    "currency and brackets": CLEAN.replace("21250.5", '"$21,250.50"').replace("-12", "($12.00)"),
    "minus sign": CLEAN.replace("-12", "−12"),
    "unit in the cell": CLEAN.replace(",1250,", ",1250 MW,"),
    "words for missing": CLEAN.replace("1250,\n", "1250,#N/A\n"),
    "title rows": "Load forecasts, April\nExported 2025-04-02,,,,\n\n" + CLEAN,
    "footers": CLEAN + "\nTotal,,,22500.5,-12\nSource: our EMS, as of 2025-04-02\n2 rows selected\n",
    "footers that look like rows": CLEAN
    + ",,,22500.5,-12\nRun date,2025-04-02\nRows:,2\nSecret, do not, ever, share, or, print\n",
    "footer as wide as a row": CLEAN + "Run date,2025-04-02T07:00Z,rtd,,\n",
    "blank rows": "\n" + HEADER + ",,,,\n" + FIRST + "\n\n" + SECOND + "\n",
    "joined files": "Title\n" + HEADER + FIRST + "Title\n\ufeff" + HEADER.upper() + SECOND,
    "joined with other columns": HEADER
    + FIRST
    + "load_mw,market,area,interval_start\n1250,rtd,CISO,2025-04-01 00:05\n",
    "headers with units": " Area ,Interval Start (UTC),MARKET,Load (MW),solarMW\n" + (FIRST + SECOND).replace("Z", ""),
    "headers that name the table": CLEAN.replace("load_mw,solar_mw", "Load Forecast (MW),Forecast solar"),
    "row of units": "BAA,interval_start,market,Load,Solar\n,,,MW,MW\n" + FIRST + SECOND,
    "gigawatts": CLEAN.replace("load_mw", "Load [GW]").replace("21250.5", "21.2505").replace("1250,", "1.25,"),
    "values in any case": CLEAN.replace("CISO", "ciso", 1).replace("rtd", " RTD", 1),
    "area as the reports spell it": CLEAN.replace("CISO", "California  ISO"),
    "unknown and index columns": f",note,{HEADER}0,checked,{FIRST}1,,{SECOND}",
    "exact duplicates": CLEAN + FIRST,
    "reversed": HEADER + SECOND + FIRST,
}


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_rows_of_the_clean_file(workspace, form):
    assert read(workspace, FORMS[form]) == ROWS


REFUSED = {
    "text for a number": (CLEAN.replace(",1250,", ",12S0,"), "row 3: load_mw '12S0' is not a number"),
    "infinity": (CLEAN.replace(",1250,", ",inf,"), "row 3: load_mw 'inf' is not a number"),
    "absurd number": (CLEAN.replace(",1250,", ",1e300,"), "row 3: load_mw '1e300' is too large"),
    "row after a sep line": ("sep=,\n" + CLEAN.replace(",1250,", ",x,"), "row 4: load_mw 'x'"),
    "1,250 alone, outside North America": (
        HEADER + SECOND.replace("1250", '"1,250"').replace("CISO", "ELIA"),
        "row 2: load_mw '1,250' may have a decimal mark",
    ),
    "1.250 in semicolons": ((HEADER + SECOND).replace(",", ";").replace("1250", "1.250"), "--decimal point"),
    "two decimal marks": (SEMICOLONS.replace(";1250", ";12,5"), "row 3: load_mw '12,5' does not fit the decimal point"),
    "unquoted thousands": (CLEAN.replace("21250.5", "21,250.5"), "row 2: has more cells than the header"),
    "unquoted before a gap": (CLEAN.replace(",1250,", ",1,250,"), "row 3: has more cells than the header"),
    "two values": (
        CLEAN + FIRST.replace("-12", "3"),
        "row 4: two values for one key: solar_mw is 3.0 here and -12.0 in row 2",
    ),
    "off the grid": (CLEAN.replace("07:05", "07:07"), "row 3: interval_start is off the 15-minute (for rtd"),
    "unknown choice": (CLEAN.replace("rtd", "dam"), "row 2: market 'dam' is not one of fmm_advisory"),
    "empty key": (CLEAN.replace("\nCISO", "\n", 1), "row 2: area is empty"),
    "empty time": (CLEAN.replace("2025-04-01T07:05:00Z", ""), "row 3: interval_start is empty"),
    "bad last row": (CLEAN + "CISO,soon,rtd,5,\n", "row 4: interval_start 'soon' is not a time"),
    "bad last row of a new area": (CLEAN + "ZZ,soon,rtd,5,\n", "row 4: interval_start 'soon' is not a time"),
    "last row without values": (CLEAN + "AVA,soon,rtd,,\n", "row 4: interval_start 'soon' is not a time"),
    "row in another delimiter": (CLEAN + FIRST.replace(",", ";"), "row 4: "),
    "mistyped year": (CLEAN.replace("2025", "0225", 1), "row 2: interval_start is not between 1970 and 2199"),
    "cut off": (CLEAN[:-4], "row 3: the file ends in the middle of this row"),
    "open quote": (
        f'{HEADER[:-1]},note\n{FIRST[:-1]},"a\n{SECOND[:-1]},b\n',
        "row 2: a quotation mark is never closed",
    ),
    "column twice": (CLEAN.replace("solar_mw", "Load (MW)"), "row 1: the columns 'load_mw' and 'Load (MW)' mean"),
    "misnamed market": (CLEAN.replace("market", "Kind"), "row 1: the column 'Kind' looks like market"),
    "no area": (CLEAN.replace("area,", "").replace("CISO,", ""), "give it with --area"),
    "no table": ("a,b\n1,2\n", "its columns match no table"),
    "header alone": (HEADER, "has no rows of data"),
    "empty": ("", "is empty"),
    "binary": (bytes(range(256)), "is not CSV, xlsx, Parquet, zip or gz"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_refusal_names_file_row_and_cause(workspace, fault):
    content, cause = REFUSED[fault]
    message = refusal(workspace, content)
    assert "bad.csv" in message
    assert cause in message
    assert not workspace.exists()


@pytest.mark.parametrize(
    ("cell", "decimal", "value"), [("1,250", "point", 1250), ("1,250", "comma", 1.25), ("1.250", "comma", 1250)]
)
def test_decimal_option_settles_a_number(workspace, cell, decimal, value):
    assert read(workspace, HEADER + SECOND.replace("1250", f'"{cell}"'), decimal=decimal)[0][3] == value


def test_other_code_pages_are_named(workspace):
    content = "hub,day,price_usd_per_mmbtu\nŁódź,2025-04-01,3\n".encode("cp1250")
    assert read(workspace, content, encoding="cp1250") == [("Łódź", "2025-04-01", 3)]
    assert "name it with --encoding" in refusal(workspace, content)
    assert "read as Windows-1252" in import_notes(
        workspace, content.decode("cp1250").replace("Łódź", "Évry").encode("cp1252")
    )


def test_a_row_of_data_is_not_taken_for_a_note(workspace):
    rows = read(workspace, "hub,day,price\nSource A,2025-04-01,3\n*B,2025-04-01,4\n* provisional\n")
    assert [row[0] for row in rows] == ["*B", "Source A"]


def test_what_is_left_out_is_said(workspace):
    assert "left out rows that hold no data: 5 ('Total')" in import_notes(workspace, FORMS["footers"])
    assert "forecasts does not have: note" in import_notes(workspace, FORMS["unknown and index columns"])
    assert "stored as written: CSIO" in import_notes(workspace, CLEAN.replace("CISO", "csio"))


@pytest.mark.parametrize(
    ("header", "failed", "passed"),
    [
        ("failed", "Yes", "no"),
        ("failed", "FAIL", "Pass"),
        ("failed", "1", "0"),
        ("Failed?", "TRUE", "False"),
        ("failed", "F", "P"),
        ("failed", "T", "F"),
        ("Result", "fail", "pass"),
    ],
)
def test_flags(workspace, header, failed, passed):
    content = f"area,interval_start,run,test,direction,{header}\n" + "".join(
        f"BPA,2025-04-01T07:{minute}:00Z,t 40,Flex Ramp,Upward,{flag}\n"
        for minute, flag in (("00", failed), ("15", passed), ("30", ""))
    )
    rows = read(workspace, content)
    assert {row[2:5] for row in rows} == {("T-40", "flexibility", "up")}
    assert [row[5] for row in rows] == [True, False, None]


@pytest.mark.parametrize(("header", "flag"), [("failed", "F"), ("Result", "1"), ("failed", "2")])
def test_a_flag_that_may_mean_either_is_refused(workspace, header, flag):
    content = f"area,interval_start,run,test,direction,{header}\nBPAT,2025-04-01T07:00Z,T-40,capacity,up,{flag}\n"
    assert f"row 2: {header} '{flag}' is not pass/fail" in refusal(workspace, content)


def test_prices_with_units_and_names_in_any_case(workspace):
    read(workspace, "Node,Interval Start,Price ($/MWh)\nNP15,2025-04-01T07:00Z,$ -\n")
    rows = read(workspace, "node,interval_start,price\nnp15,2025-04-01T07:15Z,-$3.50\n")
    assert rows == [("NP15", "2025-04-01 07:00", 0), ("NP15", "2025-04-01 07:15", -3.5)]


@pytest.mark.parametrize("month", ["2025-04", "2025/4", "04/2025", "Apr-25", "April 2025", "4/1/2025", "2025-04-01"])
def test_months(workspace, month):
    rows = read(workspace, f"area,month,study,forecast_ramp_mw\nCISO,{month},A,5\n")
    assert rows == [("CISO", "2025-04", "A", 5)]


def test_workbook_with_several_sheets(workspace):
    header = ["Area", "Interval start", "Market", "Load (MW)", "Solar (MW)"]
    content = workbook(
        About=[["Prepared for the monitor"], ["Area", "California"]],
        Night=[["Forecasts"], [], header, ["CISO", datetime(2025, 4, 1), "rtd", 21250.5, -12]],
        CISO=[header[1:], [datetime(2025, 4, 1, 0, 4, 59, 999000), "rtd", 1250]],
        Gas=[[None, "hub", "day", "price"], [None, "henry", date(2025, 4, 1), 3.125]],
        Old=[header, ["CISO", datetime(2025, 4, 1), "rtd", 1]],
        Empty=[],
    )
    said = import_notes(workspace, content)
    assert stored(workspace, "forecasts") == ROWS
    assert stored(workspace, "gas_prices") == [("henry", "2025-04-01", 3.125)]
    assert "sheet About, which holds none of our tables" in said
    assert "hidden sheets Old" in said


def test_workbook_with_the_date_and_the_time_in_cells_of_their_own(workspace):
    day, header = date(2025, 3, 31), ["Area", "Date", "Interval end", "Wind"]
    content = workbook(Wind=[header, ["SRP", day, time(23, 54, 59, 999000), 1], ["SRP", day, timedelta(days=1), 2]])
    assert [row[1:3] for row in read(workspace, content)] == [("2025-04-01 06:50", 5), ("2025-04-01 06:55", 5)]


def test_a_bad_sheet_is_named_and_not_left_out(workspace):
    good = [["hub", "day", "price"], ["henry", date(2025, 4, 1), 3]]
    content = workbook(April=good, May=[good[0], ["henry", date(2025, 5, 1), "high"]])
    assert "gas.xlsx, sheet May, row 2: price 'high'" in refusal(workspace, content, "gas.xlsx")
    content = workbook(April=good, May=[["hub", "day", "cost"], good[1]])
    assert "sheet May, row 1: the table gas_prices needs" in refusal(workspace, content, "gas.xlsx")


OASIS = [["OPR_DT", "FUEL_REGION_ID", "PRC"], ["4/15/2025", "FRPGE1", "3,250"], ["4/1/2025", "FRSCE1", "4,5"]]


@pytest.mark.parametrize(
    "content",
    [("sep=;\n" + "\n".join(map(";".join, OASIS))).encode("utf-16"), workbook(About=[["Gas"]], Prices=OASIS)],
    ids=["text", "xlsx"],
)
def test_publishers_layouts_share_this_tolerance(workspace, content):
    assert read(workspace, content) == [("FRPGE1", "2025-04-15", 3.25), ("FRSCE1", "2025-04-01", 4.5)]
