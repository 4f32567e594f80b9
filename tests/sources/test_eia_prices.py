import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.errors import RampwatchError
from tests.sources.saved import save
from tests.support import stored_rows

TITLE = "CAISO 15-Minute Real-Time Locational Marginal Prices ($/megawatt) for Zones\nA subtitle\nSource: EIA\n"
HEADER = (
    "UTC Timestamp (Interval Ending),Local Timestamp Pacific Time (Interval Beginning),"
    "NP-15 LMP,SP-15 LMP,NP-15 (Congestion)\n"
)
AUTUMN = "2021-11-07 08:15:00,2021-11-07 01:00:00,51.5,-3,9\n2021-11-07 09:15:00,2021-11-07 01:00:00,2000,,9\n"


def imported(workspace, text):
    rampwatch.import_files(save(workspace, text, "prices.csv"), workspace=workspace)
    return stored_rows(workspace, "prices", "node, interval_start")


def test_stamps_are_interval_ends_and_an_empty_price_is_no_row(workspace):
    rows = imported(workspace, TITLE + HEADER + AUTUMN)
    assert rows[["node", "interval_start", "hour_ending", "price_usd_per_mwh"]].to_numpy().tolist() == [
        ["TH_NP15_GEN-APND", pd.Timestamp("2021-11-07T08:00Z"), 2, 51.5],
        ["TH_NP15_GEN-APND", pd.Timestamp("2021-11-07T09:00Z"), 2, 2000],
        ["TH_SP15_GEN-APND", pd.Timestamp("2021-11-07T08:00Z"), 2, -3],
    ]


def test_without_its_title_a_file_is_known_by_its_steps(workspace):
    assert len(imported(workspace, HEADER + AUTUMN.replace("09:15", "08:30"))) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TITLE.replace("15-Minute Real-Time", "Hourly Day-Ahead") + HEADER + AUTUMN, "15-minute real-time"),
        (TITLE.replace("15-Minute", "5-Minute") + HEADER + AUTUMN, "15-minute real-time"),
        (HEADER + AUTUMN, "15-minute real-time"),
        (TITLE + HEADER + AUTUMN.replace("2000", "high"), "row 6.*NP-15 LMP 'high'"),
        (TITLE + HEADER + AUTUMN.replace("09:15", "09:20"), "row 6.*15-minute grid"),
        (TITLE + HEADER, "no rows"),
    ],
)
def test_other_files_are_refused_with_the_cause(workspace, text, message):
    with pytest.raises(RampwatchError, match=message):
        imported(workspace, text)
