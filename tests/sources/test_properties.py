"""Whatever a file holds, the readers give rows or a clear refusal; and any mix of saved forms reads back the same."""

import csv
import gzip
import io
import os
import random
import zipfile

import pandas as pd
import pytest

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.sources.importer import preview
from rampwatch.engine.sources.reader import Options
from rampwatch.engine.store.workspace import Workspace
from tests.sources.saved import read, save, workbook
from tests.support import PACIFIC

ROUNDS = int(os.environ.get("RAMPWATCH_TEST_ROUNDS", 25))

SAMPLES = {
    "forecasts.csv": "area,interval_start,market,load_mw\n"
    "CISO,2025-04-01T07:00:00Z,rtd,5.5\nAVA,2025-04-01T07:15Z,fmm,6\n",
    "local.csv": "Area;Interval End;Load (MW)\n"
    "PGE;11/2/24 11:00 PM;1\nPGE;11/3/24 12:00 AM;1\n"
    "PGE;11/3/24 1:00 AM;1,5\nPGE;11/3/24 1:00 AM;2\nPGE;11/3/24 2:00 AM;3\n",
    "hours.csv": "BAA,Date,HE,Interval,Load\nPGE,2024-11-03,2,4,1\nPGE,2024-11-03,25,1,2\nPGE,2025-03-09,4,1,2\n",
    "spans.csv": "area,date,start,end,tz,wind\nPGE,2025-04-01,00:00,00:05,PDT,1\nPGE,2025-04-01,00:05,00:10,PDT,2\n",
    "results.csv": "area,interval_start,run,test,direction,failed\nSRP,2025-04-01 00:00,T-40,capacity,up,pass\n",
    "optins.csv": "area,first_day,last_day\nSRP,4/1/2025,4/30/2025\nPNM,2025-05-01,2025-05-02\n",
    "months.csv": "area,month,study,forecast_ramp_mw\nCISO,2025-04,A,5\nCISO,May-25,A,6\n",
    "oasis-load.csv": "INTERVALSTARTTIME_GMT,TAC_AREA_NAME,EXECUTION_TYPE,MW\n"
    "2025-04-01T07:00:00-00:00,AZPS,RTD,3009\n2025-04-01T07:00:00-00:00,CA ISO-TAC,ACTUAL,21000\n",
    "oasis-renewables.csv": "INTERVALSTARTTIME_GMT,TRADING_HUB,RENEWABLE_TYPE,MARKET_RUN_ID,MW\n"
    "2025-04-01T07:00:00-00:00,NP15,Wind,RTD,30\n2025-04-01T07:00:00-00:00,SP15,Wind,RTD,40\n",
    "oasis-fuel.csv": "OPR_DT,OPR_HR,FUEL_REGION_ID,PRC\n2025-04-01,1,FRPGE1,3.5\n2025-04-01,2,FRPGE1,3.6\n",
    "eia-930.csv": "BA,UTC time,D,DF\nLDWP,4/1/2025 8:00:00 AM,2100,2000\nLDWP,4/1/2025 9:00:00 AM,2000,1900\n",
    "20250401isolf.csv": "Time Stamp,Capitl,West\n04/01/2025 00:00,1100,1500\n04/01/2025 01:00,1000,1400\n",
    "20250401palIntegrated.csv": "Time Stamp,Time Zone,Name,Integrated Load\n04/01/2025 00:00:00,EDT,WEST,1500\n",
    "ems.csv": "Date,HR,PGE,SCE,CAISO\n2021-01-01,1,9644,9684,21447\n2021-01-01,2,9252,9315,20582\n",
    "20210101.csv": "Time,Day ahead forecast,Hour ahead forecast,Current demand\n00:00,1,2,3\n00:05,4,5,6\n",
}
CELLS = [
    *("", " ", "-", "0", "-1", "25", "1e999", "9" * 30, "nan", "1,250", "1.250", "(", "$", "²", "٣", "\0", '"', "\n"),
    *(
        "0001-01-01",
        "9999-12-31 23:59",
        "9999-12-31",
        "2025-03-09 02:30",
        "2024-11-03 01:00",
        "24:00",
        "1/2/03",
        "45748",
    ),
    *(
        "2025-04-01T07:00+25:00",
        "2025-04-01T07:00:00.123456789Z",
        "area",
        "time",
        "hour",
        "end",
        "Total",
        "MW",
        "x" * 300,
    ),
    "'; DROP TABLE rows; --",
]


def damaged_cells(text, chance):
    delimiter = ";" if ";" in text else ","
    rows = [line.split(delimiter) for line in text.splitlines()]
    for _ in range(chance.randint(1, 2)):
        row = chance.choice(rows + rows[1:] * 2)
        place = chance.randrange(len(row))
        match chance.randrange(8):
            case 0:
                rows.insert(chance.randrange(len(rows) + 1), row[: place + 1])
            case 1:
                row.insert(place, chance.choice(CELLS))
            case 2:
                cell = chance.choice(CELLS)
                rows = [rows[0]] + [[*other[:place], cell, *other[place + 1 :]] for other in rows[1:]]
            case _:
                row[place] = chance.choice(CELLS)
    return "\n".join(map(delimiter.join, rows)).encode()


def damaged_bytes(content, chance):
    place = chance.randrange(len(content))
    return content[:place] + chance.choice([b"", chance.randbytes(2) + content[place + 2 :], content[place + 3 :]])


def containers():
    text = SAMPLES["forecasts.csv"]
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("a.csv"), text)
    return {
        "a.zip": packed.getvalue(),
        "a.gz": gzip.compress(text.encode(), mtime=0),
        "a.xlsx": workbook(Sheet=[line.split(",") for line in text.splitlines()]),
        "a.parquet": pd.read_csv(io.StringIO(text)).to_parquet(),
        "a.txt": text.encode("utf-16"),
    }


def rows_or_refusal(workspace, content, name):
    try:
        tables = preview(Workspace(workspace), [save(workspace, content, name)], Options()).tables
    except RampwatchError as error:
        assert name in str(error) or "no rows" in str(error)
        assert len(str(error)) < 1000
        return
    except Exception as error:
        error.add_note(f"The file was {content[:1000]!r}")
        raise
    for found in tables:
        assert found.rows > 0
        assert found.first_rows[found.table.key_names].notna().all(axis=None)
        assert not found.first_rows.duplicated(found.table.key_names).any()


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_tables(workspace, name):
    chance = random.Random(name)
    assert preview(Workspace(workspace), [save(workspace, SAMPLES[name], name)], Options()).tables
    for _ in range(ROUNDS):
        content = damaged_cells(SAMPLES[name], chance)
        rows_or_refusal(workspace, damaged_bytes(content, chance) if chance.random() < 0.15 else content, name)


def test_damaged_containers(workspace):
    chance = random.Random(1)
    for name, content in containers().items():
        assert preview(Workspace(workspace), [save(workspace, content, name)], Options()).tables[0].rows == 2
        for _ in range(ROUNDS):
            rows_or_refusal(workspace, damaged_bytes(content, chance), name)


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_any_mix_of_forms_reads_back(workspace, seed):
    chance = random.Random(seed)
    minutes = chance.choice([15, 60])
    first = chance.choice(["2024-11-02", "2025-03-08", "2024-02-28", "2024-12-31"])
    starts = pd.date_range(first, periods=70 * 60 // minutes, freq=f"{minutes}min", tz=PACIFIC)
    loads = [round(chance.uniform(-2000, 30000), 2) for _ in starts]
    is_end = chance.random() < 0.3
    pattern = chance.choice(["%Y-%m-%dT%H:%M%z", "%m/%d/%Y %I:%M %p", "%d.%m.%y %H:%M", "%d-%b-%Y %H:%M:%S %Z"])
    marks = str.maketrans(",.", chance.choice([",.", ".,", " ,", "'."]))
    negative = chance.choice(["-{}", "({})", "{}-"])
    rows = [
        [
            chance.choice(["PSEI", "Puget Sound Energy", "pse"]),
            (start + pd.Timedelta(minutes=minutes * is_end)).strftime(pattern),
            (negative if load < 0 else "{}").format(f"{abs(load):,.2f}".translate(marks)),
        ]
        for start, load in zip(starts, loads, strict=True)
    ][:: chance.choice([1, -1])]
    header = ["Area", "Interval End" if is_end else "INTERVAL_START", "Load (MW)"]
    for extra in chance.sample([[], header, ["", "", ""]], 2):
        rows.insert(chance.randrange(len(rows)), extra)
    writer = csv.writer(text := io.StringIO(), delimiter=chance.choice(",;\t"))
    writer.writerows([["Load – Puget"]] * chance.randrange(3) + [header, *rows, ["Source: EMS"]])
    found = read(workspace, text.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    utc = starts.tz_convert("UTC").strftime("%Y-%m-%d %H:%M")
    assert [row[:4] for row in found] == [("PSEI", t, minutes, load) for t, load in zip(utc, loads, strict=True)]
