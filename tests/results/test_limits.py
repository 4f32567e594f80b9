"""The ledger against a plain row-by-row version of each rule, on random inputs with gaps."""

import random
from collections import defaultdict

import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.results.assistance import surcharge_ledger
from rampwatch.engine.results.limits import limit_ledger
from rampwatch.engine.store.tables.transfers import TRANSFERS
from tests.support import PACIFIC
from tests.transfers import QUARTER, around, at, load, optin, result, transfer

SPANS = {"autumn": ("2025-10-31 20:00", "2025-11-03 03:00"), "spring": ("2025-03-08 20:00", "2025-03-10 03:00")}
OPTINS = [
    optin("2025-11-01", "2025-11-02"),
    optin("2025-10-01", "2025-11-01", "PNM"),
    optin("2025-03-09", "2025-03-09"),
    optin("2025-03-10", "2025-03-20", "PNM"),
]


def random_market(span):
    draw = random.Random(span)
    results, transfers = [], []

    def maybe(value):
        return value if draw.random() > 0.04 else None

    for area in ("NEVP", "PNM"):
        for start in pd.date_range(*map(at, SPANS[span]), freq="15min"):
            for test in ("capacity", "flexibility"):
                for direction in ("up", "down"):
                    failed = draw.random() < 0.4
                    results.append(result(start, failed * draw.randrange(10, 200, 10), test, direction, failed, area))
            base = maybe(draw.randrange(-100, 110, 10))
            shared = {"base_import_mw": base, "import_capacity_mw": 180, "export_capacity_mw": 170}
            for market, step in (("fmm", 0), ("rtd", 0), ("rtd", 1), ("rtd", 2)):
                own = {"aet_credit_mw": draw.choice([0, 10, 40]), "bid_cap_usd_per_mwh": draw.choice([1000, 2000])}
                if maybe(True):
                    net = maybe(draw.randrange(-200, 210, 10))
                    transfers.append(transfer(start + step * QUARTER / 3, market, net, area, **shared, **own))
    return results, transfers


def row_by_row(results, transfers, direction, previous_rule):
    """By area, time and market. None is unknown."""
    stored = {(row["area"], row["interval_start"], row["market"]): row for row in transfers}
    shortfalls = defaultdict(list)
    for row in results:
        if row["failed"] and row["direction"] == direction:
            shortfalls[row["area"], row["interval_start"]].append(row["shortfall_mw"])
    sign, capacity = (1, 180) if direction == "up" else (-1, 170)
    expected = {}
    for (area, start), sizes in shortfalls.items():
        keys = [(area, start, "fmm")] + [(area, start + pd.Timedelta(minutes=m), "rtd") for m in (0, 5, 10)]
        base = next((stored[key]["base_import_mw"] for key in keys if key in stored), None)
        before = (start.replace(minute=0) if previous_rule == "hour" else start) - QUARTER
        previous = stored.get((area, before, "fmm"), {}).get("net_import_mw")
        day = start.tz_convert(PACIFIC).date().isoformat()
        opted_in = sign == 1 and any(o["area"] == area and o["first_day"] <= day <= o["last_day"] for o in OPTINS)
        limit, source = None, "unknown"
        if base is not None and previous is not None:
            limit = max(sign * base, sign * previous)
            source = "not_imposed" if limit >= capacity else "base" if limit == sign * base else "previous"
        for key in keys:
            net = stored.get(key, {}).get("net_import_mw")
            added = cost = None
            if net is not None and limit is not None:
                added = 0 if source == "not_imposed" else max(0, net - limit)
            if net is not None and base is not None:
                dynamic = max(0, net - base)
                quantity = max(sizes) if dynamic >= max(sizes) else max(0, dynamic - stored[key]["aet_credit_mw"])
                cost = quantity / 12 * stored[key]["bid_cap_usd_per_mwh"]
            outcome = outcome_of(None if net is None else sign * net, limit, source, opted_in)
            expected[key] = {"limit_mw": limit, "limit_source": source, "opted_in": opted_in, "outcome": outcome}
            expected[key] |= {"added_mw": added, "cost_usd": cost}
    return (
        pd.DataFrame.from_dict(expected, orient="index").rename_axis(["area", "interval_start", "market"]).sort_index()
    )


def outcome_of(flow, limit, source, opted_in):
    if source == "not_imposed":
        return source
    if flow is None or limit is None:
        return "unknown"
    if flow < limit:
        return "under_limit"
    if opted_in:
        return "would_be_limited"
    return "at_limit" if flow == limit else "over_limit"


@pytest.fixture(scope="module", params=SPANS)
def market(request, tmp_path_factory):
    results, transfers = random_market(request.param)
    workspace = tmp_path_factory.mktemp("limits") / "workspace"
    return results, transfers, load(workspace, rse_results=results, transfers=transfers, aet_optins=OPTINS)


def assert_same(found, expected, columns):
    pd.testing.assert_frame_equal(
        found[columns], expected.reset_index()[columns], check_dtype=False, check_exact=False, rtol=1e-12
    )


@pytest.mark.parametrize("previous", ["interval", "hour"])
@pytest.mark.parametrize(("direction", "side"), [("up", "import"), ("down", "export")])
def test_limits(market, direction, side, previous):
    results, transfers, table = market
    expected = row_by_row(results, transfers, direction, previous)
    assert set(expected["limit_source"]) == {"base", "previous", "not_imposed", "unknown"}
    found = table("limit-intervals", limit_side=side, limit_previous=previous)
    assert_same(
        found, expected, ["area", "interval_start", "market", "limit_mw", "limit_source", "opted_in", "outcome"]
    )


def test_surcharges_and_their_totals(market):
    results, transfers, table = market
    expected = row_by_row(results, transfers, "up", "interval").query("opted_in and market == 'rtd'")
    assert_same(table("aet-ledger"), expected, ["area", "interval_start", "added_mw", "cost_usd"])

    summary, monthly = table("aet-summary").set_index("area"), table("aet-cost-by-month")
    assert list(summary.index) == ["NEVP", "PNM"]
    for area, rows in expected.groupby("area"):
        added = rows["added_mw"].dropna()
        by_hand = {
            "failed_intervals": len(rows) / 3,
            "added_pct": 100 * (added > 0).sum() / len(added),
            "mean_added_mw": added.sum() / len(added),
            "max_added_mw": added.max(),
            "added_mwh": added.sum() / 12,
            "cost_usd": rows["cost_usd"].sum(),
        }
        assert summary.loc[area, list(by_hand)].to_dict() == pytest.approx(by_hand)
        assert monthly["cost_usd"][monthly["area"] == area].sum() == pytest.approx(by_hand["cost_usd"])


def test_a_month_alone_has_the_rows_that_it_has_among_others(market):
    *_, table = market
    whole = table("limit-intervals")
    months = sorted(set(whole["trade_day"].dt.strftime("%Y-%m")))
    parts = pd.concat(table("limit-intervals", start=month, end=month) for month in months)
    pd.testing.assert_frame_equal(parts.sort_values(["area", "interval_start", "market"], ignore_index=True), whole)


def test_the_ledger_runs_on_failures_and_opt_ins_that_are_not_stored():
    start = at("2025-04-10 18:30")
    failed = pd.DataFrame(
        {"area": ["NEVP"], "interval_start": start, "month": "2025-04", "trade_day": "2025-04-10", "hour_ending": 19}
    ).assign(capacity_failed=False, capacity_shortfall_mw=0.0, flexibility_failed=True, flexibility_shortfall_mw=60.0)
    failed = failed.assign(capacity_is_open=False, flexibility_is_open=False, has_one_result=False)
    transfers = pd.DataFrame(around(start, 120, 140, [180, 150, 90], base_import_mw=100, aet_credit_mw=10))
    ledger = limit_ledger(
        failed, transfers.reindex(columns=TRANSFERS.names), pd.DataFrame([optin("2025-04-10", "2025-04-10")])
    )
    assert list(surcharge_ledger(ledger)[["added_mwh", "cost_usd"]].sum()) == pytest.approx([7.5, 100_000 / 12])


def test_simulated_transfers_respect_their_limits_unless_opted_in(simulated):
    scope = {"workspace": simulated(TRANSFERS), "start": "2025-04"}
    for side, extra in (("import", {"would_be_limited"}), ("export", set())):
        outcomes = set(rampwatch.table("limit-intervals", settings={"limit_side": side}, **scope)["outcome"])
        assert outcomes - {"not_imposed"} == {"at_limit", "under_limit", *extra}
