"""Assistance energy, on cases worked by hand and on DMM's Q2 2025 tables."""

import pandas as pd
import pytest

import rampwatch
from rampwatch.request import Request
from tests.support import command, listed, notes
from tests.transfers import QUARTER, around, at, load, optin, result

START = at("2025-04-10 18:30")
APRIL = [optin("2025-04-01", "2025-04-30")]


def example(start=START, previous=120, rtd=(180, 150, 90), **more):
    return around(start, previous, 140, rtd, **{"base_import_mw": 100, "aet_credit_mw": 10} | more)


def headline(workspace):
    return [metric.value for metric in Request(workspace=workspace).answer("aet-summary").metrics()]


def test_worked_example(workspace):
    table = load(workspace, rse_results=[result(START, 60)], transfers=example(), aet_optins=APRIL)
    ledger = table("aet-ledger")
    assert list(ledger["added_mw"]) == [60, 30, 0]
    assert list(ledger["quantity_mw"]) == [60, 40, 0]
    expected = {
        "days_opted_in": 30,
        "failed_intervals": 1,
        "added_pct": 200 / 3,
        "mean_added_mw": 30,
        "max_added_mw": 60,
        "added_mwh": 7.5,
        "cost_usd": 8333.33,
        "cost_usd_per_mwh": 1111.11,
    }
    assert table("aet-summary").iloc[0][list(expected)].to_dict() == pytest.approx(expected, abs=0.005)
    assert table("aet-summary", aet_bid_cap=2000)["cost_usd"][0] == pytest.approx(16666.67, abs=0.005)


def test_nv_energy_s_row_of_table_4_2(workspace):
    """Imports made to fit the printed count, share, mean and maximum must give the printed 65 MWh."""
    later = START + 8 * QUARTER
    transfers = example(START, 100, (424, 300, 200)) + example(later, 100, (200, 156, 60))
    table = load(workspace, rse_results=[result(START), result(later)], transfers=transfers, aet_optins=APRIL)
    columns = ["failed_intervals", "added_pct", "mean_added_mw", "max_added_mw", "added_mwh"]
    printed = rampwatch.table("aet-summary", areas="NEVP", published=True)
    assert [round(x) for x in table("aet-summary").iloc[0][columns]] == [2, 83, 130, 324, 65]
    assert list(printed.iloc[0][columns]) == [2, 83, 130, 324, 65]


def test_the_hard_cap_applies_where_the_data_gives_it(workspace):
    transfers = example()
    transfers[2]["bid_cap_usd_per_mwh"] = 2000
    table = load(workspace, rse_results=[result(START)], transfers=transfers, aet_optins=APRIL)
    assert list(table("aet-ledger")["cost_usd"]) == pytest.approx([10_000, 40_000 / 12, 0])


@pytest.mark.parametrize(
    ("rule", "quantities"), [("larger", [60, 40, 0]), ("smaller", [30, 30, 0]), ("sum", [70, 40, 0])]
)
def test_the_shortfall_when_both_tests_fail(workspace, rule, quantities):
    results = [result(START, 60), result(START, 30, "capacity")]
    table = load(workspace, rse_results=results, transfers=example(), aet_optins=APRIL)
    assert list(table("aet-ledger", aet_shortfall=rule)["quantity_mw"]) == quantities


def test_imports_that_just_reach_the_shortfall_get_no_credit(workspace):
    transfers = example(rtd=[160.1] * 3, base_import_mw=100.2)  # In binary, the difference is just under 59.9.
    table = load(workspace, rse_results=[result(START, 59.9)], transfers=transfers, aet_optins=APRIL)
    assert list(table("aet-ledger")["quantity_mw"]) == [59.9] * 3


def test_with_nothing_added_the_cost_per_mwh_is_empty(workspace, capsys):
    load(workspace, rse_results=[result(START)], transfers=example(previous=200), aet_optins=APRIL)
    code, output, _ = command(capsys, "table", "aet-summary", "--workspace", workspace)
    row = dict(zip(*(line.split(",") for line in output.splitlines()), strict=True))
    assert (code, row["failed_intervals"], float(row["added_mwh"]), row["cost_usd_per_mwh"]) == (0, "1", 0, "")
    assert float(row["cost_usd"]) == pytest.approx(100_000 / 12)


def test_an_unknown_limit_adds_an_unknown_amount_and_the_surcharge_stands(workspace):
    table = load(workspace, rse_results=[result(START)], transfers=example(previous=None), aet_optins=APRIL)
    rows = table("aet-summary")
    assert rows[["added_pct", "mean_added_mw", "max_added_mw", "added_mwh", "cost_usd_per_mwh"]].isna().all(axis=None)
    assert rows["cost_usd"][0] == pytest.approx(100_000 / 12)
    assert "Added imports are unknown in 3 of 3" in notes(rows)
    assert headline(workspace)[1] == "unknown"

    later = START + 8 * QUARTER
    load(workspace, rse_results=[result(later)], transfers=example(later))
    row = table("aet-summary").iloc[0]
    assert (row["added_mwh"], row["unknown_rtd_intervals"]) == (7.5, 3)
    assert row["cost_usd_per_mwh"] == pytest.approx(100_000 / 12 / 7.5)
    assert headline(workspace)[1].startswith("≥")


def test_a_failure_of_unknown_size_has_an_unknown_cost(workspace):
    table = load(workspace, rse_results=[result(START, None)], transfers=example(rtd=[180] * 3), aet_optins=APRIL)
    rows = table("aet-summary")
    assert pd.isna(rows["cost_usd"][0]) and rows["added_mwh"][0] == 15
    assert "unknown" in rampwatch.chart("aet-cost-by-month", workspace=workspace).data[-1].text


def test_an_absent_credit_is_zero_with_a_note(workspace):
    table = load(workspace, rse_results=[result(START)], transfers=example(aet_credit_mw=None), aet_optins=APRIL)
    rows = table("aet-ledger")
    assert list(rows["quantity_mw"]) == [60, 50, 0] and "credit counts as zero" in notes(rows)


def test_no_failure_differs_from_no_test(workspace):
    passes = [result(START, 0, test, failed=False) for test in ("capacity", "flexibility")]
    table = load(
        workspace,
        rse_results=[*passes, result(START, area="PNM", direction="down")],
        transfers=example(),
        aet_optins=[optin("2025-04-01", "2025-04-30", area) for area in ("NEVP", "PNM", "BANC")],
    )
    rows = table("aet-summary")
    assert list(rows["area"]) == ["NEVP", "PNM"] and "lack of any test results: BANC" in notes(rows)
    assert rows["failed_intervals"][0] == 0 and pd.isna(rows["failed_intervals"][1])
    assert listed(rows["cost_usd"]) == [0, None] and list(rows["is_lower_bound"]) == [True, False]
    assert headline(workspace) == ["≥ 0", "≥ 0 MWh", "≥ $0", "n/a"]
    for exhibit in ("aet-summary", "aet-added-imports", "aet-cost", "aet-cost-by-month"):
        assert rampwatch.chart(exhibit, workspace=workspace).data


def test_opt_ins_are_trade_days_from_the_programme_s_start(workspace):
    starts = [at(time) for time in ("2023-06-30 23:45", "2023-07-01 00:00", "2023-07-12 23:45", "2023-07-13 00:00")]
    periods = [("2023-06-01", "2023-07-08"), ("2023-07-05", "2023-07-12"), ("2023-07-30", "9999-12-31")]
    table = load(
        workspace,
        rse_results=list(map(result, starts)),
        transfers=[row for start in starts for row in example(start, None)],
        aet_optins=[optin(*period) for period in periods],
    )
    assert list(table("aet-ledger")["interval_start"][::3]) == starts[1:3]
    assert table("aet-summary")["days_opted_in"][0] == 14
    calendar = table("aet-opt-ins")[["first_day", "last_day"]].astype(str)
    assert calendar.values.tolist() == [["2023-07-01", "2023-07-12"], ["2023-07-30", "2023-07-31"]]
    for exhibit in ("aet-summary", "aet-opt-ins", "aet-cost-by-month", "aet-ledger"):
        assert table(exhibit, end="2023-06").empty


def test_published_tables_agree_with_each_other_and_with_the_report_s_text():
    rows = rampwatch.table("aet-summary", published=True).set_index("area")
    assert (len(rows), (rows["failed_intervals"] > 0).sum()) == (9, 7)
    assert list(rows.loc["PACW", ["failed_intervals", "mean_added_mw", "max_added_mw", "cost_usd"]]) == [
        14,
        9,
        143,
        23483,
    ]
    assert set(rows["source"]) == {"published"}

    periods = rampwatch.table("aet-opt-ins", published=True)
    days = (pd.to_datetime(periods["last_day"]) - pd.to_datetime(periods["first_day"])).dt.days + 1
    assert days.groupby(periods["area"]).sum().to_dict() == rows["days_opted_in"].to_dict()

    # Both relations hold to within the rounding of the printed whole numbers.
    added = rows[rows["added_mwh"] > 0]
    hours = added["failed_intervals"] / 4
    assert ((added["mean_added_mw"] * hours - added["added_mwh"]).abs() <= 0.5 + 0.5 * hours).all()
    assert ((added["cost_usd"] / added["cost_usd_per_mwh"] - added["added_mwh"]).abs() <= 0.5).all()


def test_a_failure_of_unknown_size_does_not_cost_nothing(workspace):
    """Only the third interval, which is under its base transfer, has a known cost: zero."""
    table = load(workspace, rse_results=[result(START, None)], transfers=example(), aet_optins=APRIL)
    row = table("aet-summary").iloc[0]
    assert pd.isna(row["cost_usd"])
    assert (row["added_mwh"], row["unknown_rtd_intervals"]) == (7.5, 2)


@pytest.mark.parametrize(
    ("first", "last", "days", "is_cut"),
    [
        ("2025-03-30", "2025-04-12", 12, True),
        ("2025-04-09", "2025-05-02", 22, True),
        ("2025-04-01", "2025-04-30", 30, False),
    ],
)
def test_opt_in_days_beyond_the_test_results_are_pointed_out(workspace, first, last, days, is_cut):
    table = load(workspace, rse_results=[result(START)], transfers=example(), aet_optins=[optin(first, last)])
    rows = table("aet-summary")
    assert list(rows["days_opted_in"]) == [days]
    assert any("counted for Apr 2025 only" in note for note in rows.attrs["notes"]) == is_cut
