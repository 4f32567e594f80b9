"""Every way of writing an interval, on ordinary days and across both clock changes."""

import pandas as pd
import pytest

from tests.sources.saved import import_notes, read, refusal
from tests.support import PACIFIC


def table(header, *times, market="fmm", area="CISO"):
    """Forecasts whose load is the number of their row, so that a test can tell where each row went."""
    rows = "".join(f"{area},{market},{load},{time}\n" for load, time in enumerate(times))
    return f"area,market,load_mw,{header}\n{rows}"


def hourly(header, *times):
    return f"area,load_mw,{header}\n" + "".join(f"CISO,{load},{time}\n" for load, time in enumerate(times))


def starts(workspace, content, **options):
    """In the order of the file's rows."""
    return [row[1] for row in sorted(read(workspace, content, **options), key=lambda row: row[3])]


def steps(first, count, minutes=60):
    return list(pd.date_range(first, periods=count, freq=f"{minutes}min").strftime("%Y-%m-%d %H:%M"))


@pytest.mark.parametrize(
    ("header", "time"),
    [
        *(
            ("interval_start", time)
            for time in (
                "2025-04-15T20:15:00Z",
                "2025-04-15 13:15:00-07:00",
                "2025-04-15 16:15 -0400",
                "2025-04-15 13:15 PDT",
                "2025-04-15T20:15:00.000 UTC",
                "2025-04-15 13:15",
                "2025/04/15 13:15",
                "4/15/2025 13:15",
                "04/15/25 1:15:00 PM",
                "15.04.2025 13:15",
                "15-Apr-2025 1:15pm",
                '"Tuesday, April 15, 2025 1:15 p.m."',
                "15APR2025:13:15:00",
                "20250415T20:15-0000",
                "202504151315",
                "45762.55208333",
                "45762.5521",
                "1744748100",
            )
        ),
        ("Interval Start (UTC)", "2025-04-15 20:15"),
        ("Interval Start (ET)", "2025-04-15 16:15"),
        ("start_local,start_utc", "2025-04-15 14:15,2025-04-15 20:15"),
        ("Timestamp,Time Zone", "2025-04-15 13:15,MST"),
        ("Interval End", "2025-04-15 13:30"),
        ("interval_start,interval_end", "2025-04-15 13:15,2025-04-15 13:30"),
        ("Date", "4/15/2025 13:15"),
        ("Timestamp,HE,Interval", "2025-04-15 00:00:00,14,2"),
        ("Date,Time", "4/15/2025,1:15 PM"),
        ("Date,Interval ending", "4/15/2025,13:30"),
        ("Trade Date,Hour Ending,Interval", "4/15/2025,14,2"),
        ("OPR_DT,HE,OPR_INTERVAL", "45762,HE14,2"),
        ("Date,Hour Beginning,Interval", "2025-04-15,13,2"),
    ],
)
def test_ways_to_write_a_quarter_past_one(workspace, header, time):
    assert starts(workspace, table(header, time)) == ["2025-04-15 20:15"]


def test_noon_and_midnight(workspace):
    content = table("interval_start", "4/15/2025 12:00 AM", "4/15/2025 12:00 PM", "4/15/2025 24:00", "4/17/2025")
    assert starts(workspace, content) == [
        "2025-04-15 07:00",
        "2025-04-15 19:00",
        "2025-04-16 07:00",
        "2025-04-17 07:00",
    ]


@pytest.mark.parametrize("last", ["2025-04-15,24:00", "2025-04-15,00:00", "2025-04-16,00:00"])
def test_the_end_of_a_days_last_interval(workspace, last):
    assert starts(workspace, table("Date,End", "2025-04-15,23:45", last)) == steps("2025-04-16 06:30", 2, 15)


def test_hour_ending_as_a_whole_time(workspace):
    assert starts(workspace, hourly("Hour Ending", "4/15/2025 23:00", "4/15/2025 24:00")) == steps(
        "2025-04-16 05:00", 2
    )


def test_an_end_goes_back_by_its_own_markets_interval(workspace):
    content = table("interval_end", "2025-04-15T20:30Z") + "CISO,rtd,1,2025-04-15T20:30Z\n"
    assert starts(workspace, content) == ["2025-04-15 20:15", "2025-04-15 20:25"]


def test_times_without_a_zone_are_on_each_markets_clock_and_the_import_says_so(workspace):
    content = table("interval_start", "2025-01-15 00:00") + "NYISO,fmm,1,2025-01-15 00:00\n"
    assert starts(workspace, content) == ["2025-01-15 08:00", "2025-01-15 05:00"]
    assert "market's clock (Pacific)" in import_notes(workspace, content)
    assert "market's clock (Eastern)" in import_notes(workspace, content)


def test_timezone_option(workspace):
    content = table("interval_start", "2025-07-15 00:00", "2025-07-15T00:00Z")
    assert starts(workspace, content, timezone="America/Denver") == ["2025-07-15 06:00", "2025-07-15 00:00"]


@pytest.mark.parametrize(
    ("days", "options", "expected"),
    [
        (("04/01/2025", "04/02/2025"), {}, ("2025-04-01", "2025-04-02")),
        (("01/04/2025", "02/04/2025"), {}, ("2025-04-01", "2025-04-02")),
        (("04/01/2025", "04/20/2025"), {}, ("2025-04-01", "2025-04-20")),
        (("04/01/2025", "20/04/2025"), {}, ("2025-01-04", "2025-04-20")),
        (("04/04/2025",), {}, ("2025-04-04",)),
        (("04/01/2025",), {"date_order": "dmy"}, ("2025-01-04",)),
    ],
)
def test_day_or_month_first(workspace, days, options, expected):
    rows = read(workspace, "hub,day,price\n" + "".join(f"h,{day},3\n" for day in days), **options)
    assert tuple(row[1] for row in rows) == expected


def test_one_column_settles_the_dates_of_another(workspace):
    rows = read(workspace, "area,first_day,last_day\nPACE,01/01/2025,01/31/2025\nPACE,02/01/2025,02/03/2025\n")
    assert [row[1] for row in rows] == ["2025-01-01", "2025-02-01"]


AUTUMN = [f"2024-11-03 {hour:02d}:00" for hour in (0, 1, 1, 2, 3)]
AUTUMN_UTC = steps("2024-11-03 07:00", 5)


def test_repeated_hour_by_row_order(workspace):
    assert starts(workspace, hourly("interval_start", *AUTUMN)) == AUTUMN_UTC


def test_repeated_hour_with_the_latest_row_first(workspace):
    assert starts(workspace, hourly("interval_start", *AUTUMN[::-1])) == AUTUMN_UTC[::-1]


def test_repeated_hour_of_interleaved_areas_in_a_file_joined_twice(workspace):
    walls = pd.date_range("2024-11-03 07:00Z", periods=16, freq="15min").tz_convert(PACIFIC)
    lines = [f"{area},fmm,{n},{wall:%Y-%m-%d %H:%M}\n" for n, wall in enumerate(walls) for area in ("AVA", "SCL")]
    rows = read(workspace, table("interval_start") + "".join(lines * 2))
    assert [(row[1], row[3]) for row in rows] == [(t, n) for n, t in enumerate(steps("2024-11-03 07:00", 16, 15))] * 2


@pytest.mark.parametrize(("which", "start"), [("first", "2024-11-03 08:00"), ("second", "2024-11-03 09:00")])
def test_repeated_hour_that_appears_once(workspace, which, start):
    content = hourly("interval_start", *dict.fromkeys(AUTUMN))
    assert "row 3: interval_start '2024-11-03 01:00' is in the hour that" in refusal(workspace, content)
    assert starts(workspace, content, repeated_hour=which)[1] == start


@pytest.mark.parametrize(
    ("day", "labels", "first", "places"),
    [
        ("2024-11-03", [1, 2, 25, *range(3, 25)], "07:00", range(25)),
        ("2024-11-03", range(1, 26), "07:00", [0, 1, *range(3, 25), 2]),
        ("2024-11-03", [1, 2, 2, *range(3, 25)], "07:00", range(25)),
        ("2024-11-03", [1, "2*", 2, *range(3, 25)], "07:00", [0, 2, 1, *range(3, 25)]),
        ("2025-03-09", [1, 2, *range(4, 25)], "08:00", range(23)),
        ("2025-03-09", [1, *range(3, 25)], "08:00", range(23)),
        ("2025-03-09", range(1, 24), "08:00", range(23)),
    ],
)
def test_hours_ending_on_the_days_of_a_change(workspace, day, labels, first, places):
    content = hourly("trade_date,hour_ending", *(f"{day},{label}" for label in labels))
    assert starts(workspace, content) == [steps(f"{day} {first}", 25)[place] for place in places]


def test_a_file_that_counts_springs_hours_counts_autumns_too(workspace):
    times = [f"2024-03-10,{hour}" for hour in range(1, 24)] + [f"2024-11-03,{hour}" for hour in range(1, 26)]
    expected = steps("2024-03-10 08:00", 23) + steps("2024-11-03 07:00", 25)
    assert starts(workspace, hourly("date,he", *times)) == expected


@pytest.mark.parametrize(
    ("day", "hours", "first"),
    [
        ("2024-11-03", (1, 1, 2, 3), "07:00"),
        ("2024-11-03", (1, 2, 2, 3), "07:00"),
        ("2025-03-09", (1, 3, 4, 5), "08:00"),
        ("2025-03-09", (1, 2, 4, 5), "08:00"),
    ],
)
def test_interval_ends_across_a_change_by_either_clock(workspace, day, hours, first):
    content = hourly("interval_end", *(f"{day} {hour:02d}:00" for hour in hours))
    assert starts(workspace, content) == steps(f"{day} {first}", 4)


def test_a_blank_row_for_the_skipped_hour_is_dropped(workspace):
    content = "area,interval_start,load_mw\nCISO,2025-03-09 01:00,0\nCISO,2025-03-09 02:00,\nCISO,2025-03-09 03:00,1\n"
    assert starts(workspace, content) == steps("2025-03-09 09:00", 2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            table("interval_start", "04/01/2025 00:00", area="ELIA"),
            "row 2: interval_start '04/01/2025 00:00' may have the day",
        ),
        (table("interval_start", "04/01/2025", "06/09/2025", area="ELIA"), "--date-order mdy or --date-order dmy"),
        (table("interval_start", "04/13/2025", "04/14/2025", "15/04/2025"), "row 4: interval_start '15/04/2025' does"),
        (table("interval_start", "2025-04-15 07"), "is not a time"),
        (table("interval_start", "2025-02-30 00:00"), "is not a time"),
        (table("interval_start", "2025-04-15 13:00 PM"), "is not a time"),
        (table("interval_start", "2025-03-09 02:15"), "spring's clock change skips"),
        (table("Start (PST)", "2025-07-01 00:00"), "--timezone America/Los_Angeles or, for PST all year"),
        (table("start,end", "2025-04-15 13:00,2025-04-15 13:05"), "row 2: end '2025-04-15 13:05' is not one of"),
        (table("date,he", "2025-04-15,14"), "add an interval column"),
        (table("date,he,interval", "2025-04-15,14,5"), "row 2: interval '5' is not an interval of its hour"),
        (table("date,time", "2025-04-15,23:45", "2025-04-15,24:00"), '--map "time=interval_end"'),
        (hourly("date,he", "2025-04-15,25"), "row 2: he '25' is on a day without a repeated hour"),
        (hourly("date,he", "2025-04-15,0"), "is not an hour ending"),
        (hourly("date,hour", "2025-04-15,7"), '--map "hour=hour_ending"'),
        (hourly("date,he", *(f"2025-03-09,{hour}" for hour in range(1, 25))), "row 4: he '3' falls in the hour"),
        (hourly("interval_start", *(AUTUMN[n] for n in (1, 4, 0, 3, 2))), "--repeated-hour"),
        ("hub,day,price\nh,2025-04-01 09:00,3\n", "has a time of day"),
    ],
)
def test_refusals(workspace, content, cause):
    assert cause in refusal(workspace, content)


@pytest.mark.parametrize("zone", ["Z", ""])
def test_interval_minutes_is_inferred_for_each_series(workspace, zone):
    lines = [f"AVA,2025-04-15T07:{minute:02d}{zone},1\n" for minute in (0, 5, 10, 40)]
    lines += [f"SCL,2025-04-15T{hour:02d}:00{zone},1\n" for hour in (7, 8, 9, 12)]
    rows = read(workspace, "area,interval_start,load_mw\n" + "".join(lines))
    assert {(row[0], row[2]) for row in rows} == {("AVA", 5), ("SCL", 60)}


def test_interval_minutes_from_ends_from_numbered_intervals_or_from_the_user(workspace):
    read(workspace, hourly("start,end", "2025-04-15 00:00,2025-04-15 00:15"))
    read(workspace, hourly("date,he,interval", "2025-04-16,1,12"))
    rows = read(workspace, hourly("interval_start", "2025-04-17T07:00Z"), interval_minutes=1)
    assert [row[1:3] for row in rows] == [("2025-04-15 07:00", 15), ("2025-04-16 07:55", 5), ("2025-04-17 07:00", 1)]


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (steps("2025-04-15", 1), "CISO has a single time"),
        (steps("2025-04-15", 4, 30), "mostly 30 minutes apart"),
        (steps("2025-04-15", 24) + steps("2025-04-16", 48, 5), "both 5-minute and 60-minute stretches"),
        ([*steps("2025-04-15", 4, 5), "2025-04-15 00:17"], "row 6: interval_start is off the interval_minutes grid"),
    ],
)
def test_spacing_that_gives_no_length(workspace, times, cause):
    assert cause in refusal(workspace, hourly("interval_start", *times))
