"""The simulated evaluation is one consistent market, and its failures come through the engine."""

import numpy as np
import pytest

import rampwatch
from rampwatch.engine.demo import ceiling, evaluation, exchange, forecasts
from rampwatch.engine.demo.builder import MONTHS
from rampwatch.engine.demo.operators import calendar
from rampwatch.engine.results.sufficiency.outcomes import FAILURES
from rampwatch.engine.results.uncertainty import REQUIREMENTS
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS, RSE_RESULTS
from rampwatch.engine.store.tables.transfers import AET_OPTINS, CONFORMANCE, EMERGENCY_ALERTS, TRANSFERS
from rampwatch.engine.store.workspace import Workspace

TESTS = ["flexibility_up", "flexibility_down", "capacity_up", "capacity_down"]


@pytest.fixture(scope="module")
def quarter(simulated):
    data = Workspace(simulated(RSE_INPUTS, CONFORMANCE)).snapshot()
    return View(data, tuple(data.entities(RSE_INPUTS)), MONTHS[-3:])


@pytest.fixture(scope="module")
def final(quarter):
    columns = ", ".join(f"{test}_failed AS {test}" for test in TESTS)
    return quarter.sql(
        f"""SELECT area, month, hour_ending, failed_up, failed_down, {columns}
        FROM tests WHERE run = 'T-40' ORDER BY area, interval_start""",
        tests=FAILURES,
    )


def test_every_interval_of_every_area_has_a_result(final):
    assert len(final) == 23 * 91 * 96
    assert not final.isna().any(axis=None)


def test_the_first_month_has_results_though_it_has_no_history(quarter):
    rows = quarter.narrow(["PNM"], MONTHS[:1]).sql(
        "SELECT failed_up, failed_down FROM tests ORDER BY interval_start", tests=FAILURES
    )
    # Only the very first hour lacks a credit, which may leave it unknown.
    assert len(rows) == 3 * 31 * 96
    assert not rows[12:].isna().any(axis=None)


def test_failures_are_as_rare_as_in_the_2025_report(final):
    # Means of the report's Figures 2.3, 2.7, 2.1 and 2.5, in percent.
    published = np.array([0.166, 0.083, 0.050, 0.020])
    ours = 100 * final[TESTS].astype(float).mean().to_numpy()
    assert np.all((ours > published / 2) & (ours < published * 2))
    assert ours[0] > 2 * ours[2] and ours[1] > 2 * ours[3]
    monthly = 100 * final.groupby(["area", "month"])["flexibility_up"].mean()
    assert 0 < (monthly > 1).mean() < 0.1
    assert (monthly == 0).mean() > 0.25


def test_assistance_is_within_a_factor_of_two_of_the_2025_report(quarter):
    found = rampwatch.table("aet-summary", start=MONTHS[-3], workspace=quarter.data.root)
    assert 68_295 / 2 < found["cost_usd"].sum() < 68_295 * 2
    assert 28 / 2 < found["failed_intervals"].sum() < 28 * 2


def test_failures_come_in_runs(final):
    failed = final["failed_up"].to_numpy(dtype=bool)
    assert failed[1:][failed[:-1]].mean() > 0.5


def test_earlier_runs_fail_more_often_and_some_failures_come_late(quarter):
    counts = quarter.sql(
        """
        SELECT sum(first::INT), sum(second::INT), sum(final::INT), sum((final AND NOT second)::INT) FROM (
            SELECT bool_or(failed_up AND run = 'T-75') AS first, bool_or(failed_up AND run = 'T-55') AS second,
                bool_or(failed_up AND run = 'T-40') AS final
            FROM tests GROUP BY area, interval_start
        )
        """,
        tests=FAILURES,
    ).iloc[0]
    first, second, final, late = counts
    assert first > second > final > late > 0


def test_transfers_respect_limits_unless_opted_in(quarter):
    rows = quarter.narrow(months=MONTHS[-4:]).sql(
        """
        WITH fmm AS (
            SELECT area, interval_start, base_import_mw AS base,
                lag(net_import_mw) OVER (PARTITION BY area ORDER BY interval_start) AS previous
            FROM transfers WHERE market = 'fmm'
        )
        SELECT failed_up, failed_down, net_import_mw - greatest(base, previous) AS over_import_limit,
            least(base, previous) - net_import_mw AS over_export_limit,
            EXISTS (FROM optins o WHERE o.area = f.area AND f.trade_day BETWEEN first_day AND last_day) AS opted_in
        FROM tests f JOIN fmm USING (area, interval_start)
        JOIN transfers t ON t.area = f.area
            AND epoch_ms(t.interval_start) // 900000 * 900000 = epoch_ms(f.interval_start)
        WHERE run = 'T-40' AND (failed_up OR failed_down)
        """,
        tests=quarter.files(FAILURES),
        transfers=TRANSFERS,
        optins=AET_OPTINS,
    )
    limited = rows.query("failed_up and not opted_in")["over_import_limit"]
    assert limited.max() == 0
    assert 0.2 < (limited == 0).mean() < 0.8
    assert rows.query("failed_down")["over_export_limit"].max() == 0
    assert rows.query("failed_up and opted_in")["over_import_limit"].max() > 0


def test_a_limit_follows_the_limited_interval_before_it():
    wanted = np.array([320.0, 500, 200, 400, -90])
    flows = exchange.Flows(np.array([100.0, 100, 100, 250, 100]), wanted, wanted.repeat(3) + 5, np.full(5, 999.0))
    held = exchange.limited(flows, np.array([0, 1, 1, 1, 0], dtype=bool), np.array([0, 0, 0, 0, 1], dtype=bool))
    assert list(held.fmm) == [320, 320, 200, 250, 100]
    assert list(held.rtd[::3]) == [325, 320, 205, 250, 100]


@pytest.mark.parametrize("month", ["2023-09", "2024-08"])
def test_the_ceiling_bounds_the_engine_under_both_rule_sets(quarter, month):
    engine = quarter.narrow(["PNM"], [month]).sql(
        "SELECT applied_up_mw, applied_down_mw FROM r ORDER BY interval_start", r=REQUIREMENTS
    )
    _, bound = ceiling.uncertainty_mw("PNM", forecasts.stored(quarter.data, "PNM"))
    room = bound[:, calendar()[0].astype("datetime64[M]") == np.datetime64(month)] - engine.to_numpy().T
    assert room.min() == pytest.approx(0, abs=1e-6)


def test_transfers_balance_and_stay_within_the_ties(quarter):
    rows = quarter.sql(
        """SELECT sum(net_import_mw) AS net, sum(base_import_mw) AS base,
            max(abs(net_import_mw) - import_capacity_mw) AS excess
        FROM transfers GROUP BY interval_start, market""",
        transfers=TRANSFERS,
    )
    assert (rows["base"] == 0).all()
    assert (rows["net"].abs() < 1e-6).mean() > 0.99
    assert rows["excess"].max() <= 0


def test_loads_are_those_of_the_forecasts(quarter):
    gaps = quarter.narrow(["CISO", "SRP"]).sql(
        """
        SELECT count(*) AS compared, max(abs(ours.load_mw - forecasts.load_mw)) AS gap FROM (
            SELECT area, interval_start, 'rse' AS market, load_mw FROM inputs WHERE run != 'T-75'
            UNION ALL SELECT area, interval_start, market, load_mw FROM conformance
        ) ours JOIN forecasts USING (area, interval_start, market)
        """,
        inputs=RSE_INPUTS,
        conformance=CONFORMANCE,
        forecasts=FORECASTS,
    )
    # Two runs and three 5-minute values for each area, and CISO's binding 15-minute forecast.
    assert gaps.iloc[0].tolist() == [11 * 91 * 96, 0]


def test_reported_results_differ_from_the_engine_in_a_few_hours_each_way(quarter):
    rows = quarter.sql(
        " UNION ALL ".join(
            f"SELECT {t}_reported AS reported, {t}_recomputed AS recomputed FROM tests WHERE {t}_reported IS NOT NULL"
            for t in TESTS
        ),
        tests=FAILURES,
    )
    assert len(rows) == 4 * 91 * 96
    assert 0 < (rows["reported"] & ~rows["recomputed"]).sum() <= 8
    assert 0 < (~rows["reported"] & rows["recomputed"]).sum() <= 4
    assert quarter.sql("FROM results WHERE test = 'feasibility' AND failed", results=RSE_RESULTS).size


def test_the_hub_passes_during_alerts_and_would_fail_with_its_pump_load(quarter):
    rows = quarter.narrow(["CISO"]).sql(
        """
        SELECT capacity_up_requirement_mw + pump_load_mw > capacity_up_capability_mw AS would_fail
        FROM tests t JOIN conformance USING (area, interval_start)
        JOIN alerts ON interval_start >= alert_start AND interval_start < alert_end
        WHERE run = 'T-40' AND market = 'fmm' AND NOT failed_up
        """,
        tests=FAILURES,
        conformance=CONFORMANCE,
        alerts=EMERGENCY_ALERTS,
    )
    assert rows["would_fail"].any()


def test_the_same_seed_gives_the_stored_evaluation_again(quarter):
    area, again = quarter.narrow(["SRP"], MONTHS), evaluation.simulate(quarter.data, "SRP")
    inputs = area.sql("FROM inputs WHERE run = 'T-55' ORDER BY interval_start", inputs=RSE_INPUTS)
    for column in ("generation_base_mw", "bid_range_down_mw", "ramp_up_mw", "uncertainty_up_mw"):
        np.testing.assert_array_equal(inputs[column], again.runs["T-55"][column])
    transfers = area.sql("FROM transfers WHERE market = 'rtd' ORDER BY interval_start", transfers=TRANSFERS)
    np.testing.assert_array_equal(transfers["net_import_mw"], again.flows.rtd)
