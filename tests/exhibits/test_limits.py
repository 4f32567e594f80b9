"""Transfer limits, on cases worked by hand."""

import pytest

import rampwatch
from tests.support import all_missing, notes
from tests.transfers import QUARTER, around, at, load, optin, result, transfer

START = at("2025-04-10 18:30")


def limit_of(rows):
    (row,) = rows[rows["market"] == "fmm"].itertuples()
    return row


@pytest.mark.parametrize(
    ("direction", "base", "previous", "limit", "source", "dynamic"),
    [
        ("up", 100, 320, 320, "previous", 220),
        ("up", 250, 200, 250, "base", 0),
        ("up", -80, -30, -30, "previous", 50),
        ("up", 100, 100, 100, "base", 0),
        ("up", 100, 500, 500, "not_imposed", 400),
        ("down", -100, -320, 320, "previous", 220),
        ("down", 50, 90, -50, "base", 0),
        ("down", 0, -400, 400, "not_imposed", 400),
    ],
)
def test_the_limit_is_the_greater_of_base_and_previous(workspace, direction, base, previous, limit, source, dynamic):
    columns = {"base_import_mw": base, "import_capacity_mw": 500, "export_capacity_mw": 400}
    transfers = around(START, previous, base, [base] * 3, **columns)
    table = load(workspace, rse_results=[result(START, direction=direction)], transfers=transfers)
    rows = table("limit-intervals", limit_side="import" if direction == "up" else "export")
    assert rows[["limit_mw", "limit_source", "dynamic_limit_mw"]].values.tolist() == [[limit, source, dynamic]] * 4


@pytest.mark.parametrize("start", [START, at("2025-05-01 00:00")], ids=["mid-month", "month's edge"])
def test_a_missing_previous_interval_is_unknown_until_it_is_imported(workspace, start):
    # An older interval and a 5-minute one are at hand, and neither may stand in.
    decoys = [transfer(start - 2 * QUARTER, "fmm", 900), transfer(start - QUARTER, "rtd", 900)]
    transfers = decoys + around(start, None, 0, [0, 0, 0], base_import_mw=0)
    table = load(workspace, rse_results=[result(start)], transfers=transfers)
    month = {"start": f"{start:%Y-%m}", "end": f"{start:%Y-%m}"}

    rows = table("limit-intervals", **month)
    assert rows["limit_mw"].isna().all() and set(rows["limit_source"]) == set(rows["outcome"]) == {"unknown"}
    assert "unknown in 1 of 1" in notes(rows)
    for exhibit in ("limit-source", "limit-size", "limit-binding"):
        rows = table(exhibit, **month)
        assert all_missing(rows.filter(like="_pct"))
        assert (rows["intervals"] == 0).all() and (rows["unknown_intervals"] > 0).all()
        assert "unknown" in rampwatch.chart(exhibit, workspace=workspace).to_json()

    load(workspace, transfers=[transfer(start - QUARTER, "fmm", 320)])
    assert limit_of(table("limit-intervals", **month)).limit_mw == 320


def test_the_limit_is_unknown_without_a_base_transfer(workspace):
    table = load(workspace, rse_results=[result(START)], transfers=around(START, 320, 320, [320] * 3))
    assert all_missing(table("limit-intervals")["limit_mw"])
    assert all_missing(table("failure-transfer-status")["importer_pct"])


def test_the_base_comes_from_the_five_minute_rows_where_the_fifteen_minute_row_is_missing(workspace):
    transfers = around(START, 120, 0, [0, 0, 0], base_import_mw=150)
    del transfers[1]
    rows = load(workspace, rse_results=[result(START)], transfers=transfers)("limit-intervals")
    assert list(rows["limit_mw"]) == [150] * 4
    assert list(rows["outcome"]) == ["unknown", *["under_limit"] * 3]


def test_previous_can_be_the_last_interval_before_the_hour(workspace):
    transfers = [transfer(at("2025-04-10 17:45"), "fmm", 410), *around(START, 320, 0, [], base_import_mw=100)]
    table = load(workspace, rse_results=[result(START)], transfers=transfers)
    assert limit_of(table("limit-intervals")).limit_mw == 320
    assert limit_of(table("limit-intervals", limit_previous="hour")).limit_mw == 410


def test_only_valid_final_failures_of_the_two_tests_limit_transfers(workspace):
    results = [
        result(START, run="T-55"),
        result(START, test="balancing"),
        result(START, test="feasibility"),
        result(START, test="capacity", is_invalid=True),
        result(START, direction="down"),
    ]
    table = load(workspace, rse_results=results, transfers=around(START, 320, 0, [0] * 3, base_import_mw=100))
    for exhibit in ("limit-source", "limit-size", "limit-binding", "limit-intervals", "failure-transfer-amount"):
        rows = table(exhibit)
        assert rows.empty and "No upward failures" in notes(rows)


def test_shares_of_four_failed_intervals(workspace):
    days = [at(f"2025-04-{day} 18:00") for day in (10, 11, 12, 13)]
    columns = {"base_import_mw": 100, "import_capacity_mw": 800}
    table = load(
        workspace,
        rse_results=[*map(result, days), result(days[0], test="capacity")],
        transfers=[
            *around(days[0], 150, 150, [150, 149.95, 20], **columns),  # At a limit of 150.
            *around(days[1], 0, 100, [100, 130, -200], **columns),  # At a limit of 100, and once over it.
            *around(days[2], 400, 500, [500, 400, 300], **columns),  # Opted in, past a limit of 400.
            *around(days[3], 800, -50, [0, 0, 0], **columns),  # Not imposed.
        ],
        aet_optins=[optin("2025-04-12", "2025-04-12")],
    )

    def shares(exhibit, row=0, **settings):
        found = table(exhibit, **settings).iloc[row].filter(like="_pct")
        return pytest.approx(found[found > 0].to_dict())

    third = 100 / 3
    assert shares("limit-source") == {"base_pct": 25, "previous_pct": 50, "not_imposed_pct": 25}
    assert shares("limit-size") == {"zero_pct": third, "to_50_mw_pct": third, "to_500_mw_pct": third}
    assert shares("failure-transfer-status") == {"exporter_pct": 25, "zero_pct": 25, "importer_pct": 50}
    assert shares("failure-transfer-amount") == dict.fromkeys(
        ("export_to_250_mw_pct", "zero_pct", "import_to_100_mw_pct", "import_over_250_mw_pct"), 25
    )
    assert shares("limit-binding") == {"at_limit_pct": 2 * third, "would_be_limited_pct": third}
    assert shares("limit-binding", 1) == {
        "at_limit_pct": 300 / 9,
        "would_be_limited_pct": 200 / 9,
        "over_limit_pct": 100 / 9,
        "under_limit_pct": 300 / 9,
    }
    assert table("limit-binding", limit_tolerance_mw=0)["at_limit_pct"][1] == pytest.approx(200 / 9)
