"""The price cap through the Python interface, on small markets and against HiGHS."""

import numpy as np
import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.errors import NoDataError, RampwatchError
from rampwatch.engine.store.tables.prices import LOAD_POINTS, PRICES
from tests.highs import highs_fit
from tests.support import PACIFIC, all_missing, command, notes, store

CAP = "cap_usd_per_mwh"


def intervals(first, last):
    end = pd.Timestamp(last) + pd.Timedelta(days=1)
    starts = pd.date_range(first, end, freq="15min", tz=PACIFIC, inclusive="left")
    day = starts.tz_localize(None).normalize()
    return pd.DataFrame({"interval_start": starts.tz_convert("UTC"), "day": day, "hour": starts.hour + 1})


def store_prices(workspace, rows, price, node="X"):
    store(workspace, rows[["interval_start"]].assign(node=node, price_usd_per_mwh=price))


def store_gas(workspace, rows, gas, hub="henry"):
    store(workspace, rows[["day"]].assign(hub=hub, price_usd_per_mmbtu=gas).drop_duplicates("day"))


def store_net_load(workspace, rows, net_load, **columns):
    parts = {"load_mw": net_load + 300, "solar_mw": 200, "wind_mw": 100}
    store(workspace, rows[["interval_start"]].assign(area="CISO", **parts, **columns))


def table(name, workspace, start=None, end=None, **settings):
    return rampwatch.table(f"price-cap-{name}", workspace=workspace, start=start, end=end, settings=settings)


def linear_market(workspace, first="2022-01-01", last="2022-02-28"):
    """The price is 10 times gas plus the hour ending, so every quantile line is that."""
    rows = intervals(first, last)
    rows["gas"] = 3 + rows["day"].dt.day % 5
    rows["price"] = 10 * rows["gas"] + rows["hour"]
    store_prices(workspace, rows, rows["price"])
    return rows


@pytest.fixture(scope="module")
def rough(tmp_path_factory):
    """Negative prices, $2,000 spikes and gaps, from the year-ago run to the trade day."""
    workspace, random = tmp_path_factory.mktemp("rough") / "workspace", np.random.default_rng(5)
    rows = pd.concat([intervals("2021-03-01", "2021-05-31"), intervals("2021-12-01", "2022-03-31")], ignore_index=True)
    day = rows["day"].factorize()[0]
    rows["socal"], pge = (random.uniform(2, 9, day.max() + 1).round(2)[day] for _ in range(2))
    rows["gas"], rows["weekend"] = (rows["socal"] + pge) / 2, (rows["day"].dt.day_of_week >= 5).astype(float)
    rows["square"], rows["net_load"] = rows["gas"] ** 2, random.normal(20_000, 4000, len(rows)).round()
    price = 8 * rows["gas"] + rows["net_load"] / 500 - 10 * rows["weekend"] + random.normal(-50, 30, len(rows))
    rows["price"] = price.mask(random.random(len(rows)) < 0.01, 2000).round(2)
    rows["price"] = rows["price"].mask((random.random(len(rows)) < 0.03) | (rows["day"] == "2022-03-02"))
    store_prices(workspace, rows, rows["price"])
    store_gas(workspace, rows, rows["socal"], "SoCal Citygate")
    store_gas(workspace, rows, pge, "PG&E Citygate")
    store_gas(workspace, rows, 99, "henry")
    store_net_load(workspace, rows, rows["net_load"], market="fmm")
    return workspace, rows


def sample(rows, day, hour, back, forward):
    year_ago = day.replace(year=day.year - 1)
    recent, earlier = (day - rows["day"]).dt.days.between(1, back), (rows["day"] - year_ago).dt.days
    return rows[(recent | earlier.between(0, forward - 1)) & (rows["hour"] == hour)].dropna(subset="price")


# From the report's Table 1: regressors, quantile, look-back, hourly data, scalar.
KINDS = {
    1: (["gas"], 0.975, 30, 30, False, 1),
    2: (["gas"], 0.975, 45, 45, False, 1),
    6: (["gas"], 0.975, 90, 0, False, 1),
    8: (["gas"], 0.9, 30, 30, False, 1.1),
    11: (["gas"], 0.9, 60, 60, False, 1.2),
    12: (["gas"], 0.975, 60, 60, True, 1),
    16: (["gas", "weekend"], 0.9, 60, 60, True, 1),
    17: (["gas", "square"], 0.975, 60, 60, False, 1),
    22: (["socal"], 0.9, 60, 60, False, 1),
    23: (["net_load"], 0.975, 30, 30, False, 1),
    29: (["gas", "net_load"], 0.9, 60, 60, False, 1.2),
    30: (["gas", "net_load"], 0.975, 60, 60, True, 1),
}


@pytest.mark.parametrize("method", KINDS)
def test_each_kind_of_cap_lies_on_a_line_that_highs_finds_optimal(rough, method):
    (workspace, rows), (columns, tau, back, forward, hourly, scalar) = rough, KINDS[method]
    caps = table("hourly", workspace, "2022-03", method=method).set_index(["trade_day", "hour_ending"])[CAP]
    for day, hour in ((pd.Timestamp("2022-03-12"), 19), (pd.Timestamp("2022-03-22"), 3)):
        past = sample(rows, day, hour, back, forward)[["day", "price", *columns]]
        past = past.groupby("day").mean() if hourly else past
        today = rows[(rows["day"] == day) & (rows["hour"] == hour)][columns].mean()
        # Measured from the trade day's regressors, the intercept is the cap. Losses compare even where optima tie.
        x, y = ((past[columns] - today) / past[columns].std()).to_numpy(), past["price"].to_numpy()
        best = highs_fit(np.column_stack([np.ones(len(y)), x]), y, tau)[1]
        assert highs_fit(x, y - caps[day, hour] / scalar, tau)[1] == pytest.approx(best, rel=1e-9)


def test_methodology_19_takes_the_greatest_cap_of_methodology_11(rough):
    hourly, daily = (table("hourly", rough[0], "2022-03", method=method) for method in (11, 19))
    assert len(daily) == 31 * 24 - 1
    assert daily[CAP].to_numpy() == pytest.approx(hourly.groupby("trade_day")[CAP].transform("max"))


@pytest.mark.parametrize("method", [7, 13, 18, 28])
def test_a_month_does_not_depend_on_the_months_asked_for(rough, method):
    # Another setting gives another cache entry, so the month is computed twice.
    together = table("hourly", rough[0], method=method, cap_min_days=14)
    alone = table("hourly", rough[0], "2022-02", "2022-02", method=method)
    assert len(alone) == 28 * 24
    assert alone[CAP].to_numpy() == pytest.approx(together[together["trade_day"].dt.month == 2][CAP], abs=1e-7)


def test_metrics_and_boxes_compare_the_hours_cap_with_each_15_minute_price(rough):
    workspace, rows = rough
    caps = table("hourly", workspace, "2022-03", method=15).rename(columns={"trade_day": "day", "hour_ending": "hour"})
    both = rows.dropna(subset="price").merge(caps, on=["day", "hour"])
    difference, scale = both[CAP] - both["price"], both["price"] / both[CAP]
    found = table("performance", workspace, "2022-03", method=15).iloc[0]
    assert found[["coverage_pct", "closeness", "difference", "scale", "intervals"]].tolist() == pytest.approx(
        [100 * (difference >= 0).mean(), difference.abs().mean(), difference.mean(), scale.mean(), len(both)]
    )
    for name, values in (("difference", difference), ("scale", scale)):
        box, values = table(name, workspace, "2022-03", method=15).iloc[18], values[both["hour"] == 19]
        q1, median, q3 = np.percentile(values, [25, 50, 75])
        inside = values[values.between(q1 - 1.5 * (q3 - q1), q3 + 1.5 * (q3 - q1))]
        assert box["minimum":"outliers"].tolist() == pytest.approx(
            [values.min(), inside.min(), q1, median, q3, inside.max(), values.max(), len(values) - len(inside)]
        )


def test_the_scatter_is_the_sample_and_its_lines(rough):
    workspace, rows = rough
    found = table("sample", workspace, cap_day="2022-03-12", cap_hour=19)
    past = sample(rows, pd.Timestamp("2022-03-12"), 19, 60, 60)
    assert found["interval_start"].tolist() == past["interval_start"].tolist()
    least_squares = np.polyval(np.polyfit(past["gas"], past["price"], 1), past["gas"])
    assert found["least_squares_usd_per_mwh"].to_numpy() == pytest.approx(least_squares)
    line = np.polyfit(found["gas_usd_per_mmbtu"], found["q90_usd_per_mwh"], 1)
    assert 1.2 * np.polyval(line, found["cap_regressor"][0]) == pytest.approx(found["hourly_cap_usd_per_mwh"][0])

    month = table("month-scatter", workspace, method=25, cap_month="2022-01", cap_month_hour=1)
    january = rows[(rows["day"].dt.month == 1) & (rows["hour"] == 1)].dropna()
    coefficients, _ = highs_fit(np.vander(january["net_load"] / 1000, 2), january["price"].to_numpy(), 0.975)
    assert month["q97_5_usd_per_mwh"].to_numpy() == pytest.approx(np.polyval(coefficients, january["net_load"] / 1000))


@pytest.mark.parametrize("method", [13, 17, 29])
@pytest.mark.parametrize("name", ["sample", "month-scatter"])
def test_scatters_draw_with_two_terms(rough, name, method):
    figure = rampwatch.chart(f"price-cap-{name}", workspace=rough[0], settings={"method": method})
    assert {"Quantile 90", "Quantile 97.5", "Least squares"} <= {trace.name for trace in figure.data}


def test_a_custom_methodology_is_computed_and_named_as_such(rough):
    changes = {"cap_features": "gas+net_load", "cap_quantile": 97.5, "cap_scalar": 1, "cap_look_back": "30/30"}
    own, same = (
        table("performance", rough[0], "2022-03", **changes),
        table("performance", rough[0], "2022-03", method=26),
    )
    assert own["method"].tolist() == ["11-custom"]
    assert own["closeness"][0] == pytest.approx(same["closeness"][0])
    compared = table("comparison", rough[0], "2022-03", cap_compare="26,2,11", **changes)
    assert compared["method"].tolist() == ["2", "11", "11-custom", "26"]
    assert all_missing(table("beside-published", rough[0], "2022-03", **changes)["published_coverage_pct"])
    for name in ("frontier", "comparison", "difference", "beside-published", "monthly-table"):
        figure = rampwatch.chart(f"price-cap-{name}", workspace=rough[0], start="2022-03", settings=changes)
        assert "11-custom" in figure.to_json()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"method": 31}, "1 to 30"),
        ({"cap_look_back": "300/300"}, "1 to 365"),
        ({"cap_nodes": "Y"}, "choose from X"),
        ({"cap_day": "2022-02-30"}, "give a date"),
        ({"method": 28, "cap_weekend": "on"}, "at most two"),
    ],
)
def test_a_bad_setting_is_explained(rough, settings, message):
    with pytest.raises(RampwatchError, match=message):
        table("day", rough[0], **settings)


def test_a_cap_uses_no_price_from_its_day_or_later_and_follows_a_correction(workspace):
    rows = linear_market(workspace)
    store_gas(workspace, rows, rows["gas"])
    before = table("hourly", workspace, "2022-02", method=4)
    store_prices(workspace, rows[rows["day"] >= "2022-02-10"], 2000)
    after = table("hourly", workspace, "2022-02", method=4)
    until = before["trade_day"] <= "2022-02-10"
    assert until.sum() == 10 * 24
    assert after[CAP][until].to_numpy() == pytest.approx(before[CAP][until])
    assert after[CAP].iloc[-1] == pytest.approx(2000)
    store_prices(workspace, rows[rows["day"] < "2022-02-01"], 7)
    assert table("hourly", workspace, "2022-02", method=4)[CAP].iloc[0] == pytest.approx(7)


def test_a_coming_day_needs_only_its_gas_price(workspace):
    rows = linear_market(workspace)
    store_gas(workspace, rows, rows["gas"])
    hours = np.arange(1, 25)
    given = table("day", workspace, cap_day="next", cap_gas_price=10)
    assert given["trade_day"][0] == pd.Timestamp("2022-03-01")
    assert given[CAP].to_numpy() == pytest.approx(1.2 * (100 + hours))
    assert given["daily_cap_usd_per_mwh"].to_numpy() == pytest.approx(1.2 * 124)
    assert given["intervals_above_cap"].isna().all()
    assert "extrapolation" in notes(table("sample", workspace, cap_day="next", cap_gas_price=10))
    carried = table("day", workspace, cap_day="2022-03-04")
    assert carried[CAP].to_numpy() == pytest.approx(1.2 * (60 + hours)) and "carried forward" in notes(carried)
    late = table("day", workspace, cap_day="2022-03-05")
    assert all_missing(late[CAP]) and "no gas price" in notes(late)
    store_gas(workspace, intervals("2022-03-05", "2022-03-05"), 2)
    assert table("day", workspace, cap_day="2022-03-05")[CAP].to_numpy() == pytest.approx(1.2 * (20 + hours))


def test_a_price_equal_to_its_cap_is_covered_and_gaps_give_their_reasons(workspace):
    rows = linear_market(workspace)
    store_gas(workspace, rows[~rows["day"].between("2022-02-10", "2022-02-15")], rows["gas"])
    found = table("performance", workspace, method=10)
    assert found["intervals"].tolist() == [(31 - 15) * 96, (28 - 2) * 96]
    assert found["coverage_pct"][0] == 100
    assert "1,440 priced intervals (Jan 2022) have no cap: too few days" in notes(found)
    assert "192 priced intervals (Feb 2022) have no cap: no gas price" in notes(found)


def test_gas_from_another_year_gives_no_rows_and_the_reason(workspace):
    linear_market(workspace)
    store_gas(workspace, intervals("2015-01-01", "2015-01-02"), 3)
    for name in ("performance", "frontier", "difference", "sample", "beside-published"):
        found = table(name, workspace)
        assert found.empty and "no gas price" in notes(found)


@pytest.mark.parametrize("method", [10, 18])
def test_constant_gas_gives_the_plain_quantile(workspace, method):
    rows = intervals("2022-01-01", "2022-01-21")
    store_prices(workspace, rows, -rows.groupby("hour").cumcount() - 1.0)
    store_gas(workspace, rows, 4.1)
    # The 76th of the 84 prices from -84 to -1.
    assert table("day", workspace, method=method, cap_day="next", cap_gas_price=9)[CAP].tolist() == pytest.approx(
        [-9] * 24
    )
    found = table("performance", workspace, method=method)
    assert found["coverage_pct"][0] == 100 and np.isnan(found["scale"][0]) and "no scale" in notes(found)


@pytest.mark.parametrize(
    ("first", "change", "hours", "count"),
    [("2022-02-10", "2022-03-13", [1, 2, *range(4, 25)], 92), ("2022-10-10", "2022-11-06", list(range(1, 25)), 100)],
)
@pytest.mark.parametrize("method", [15, 19])
def test_clock_changes(workspace, first, change, hours, count, method):
    rows = linear_market(workspace, first, change)
    store_gas(workspace, rows, rows["gas"])
    day = table("day", workspace, method=method)
    assert day["hour_ending"].tolist() == hours
    assert day["hourly_cap_usd_per_mwh"].to_numpy() == pytest.approx(
        1.2 * (10 * rows["gas"].iloc[-1] + np.array(hours))
    )
    month = table("performance", workspace, change[:7], method=method)
    assert month["intervals"][0] == 96 * (int(change[-2:]) - 1) + count
    if count == 92:
        with pytest.raises(NoDataError, match="clocks went forward"):
            table("sample", workspace, cap_hour=3)
    else:
        after = table("sample", workspace, method=method, cap_day="next", cap_hour=2)
        assert (after["trade_day"] == change).sum() == (2 if method == 15 else 8)


def test_an_absent_input_stops_only_its_own_methodologies(workspace, capsys):
    rows = linear_market(workspace)
    with pytest.raises(NoDataError, match="gas_prices is empty"):
        table("performance", workspace)
    store_gas(workspace, rows, rows["gas"])
    code, out, err = command(
        capsys, "table", "price-cap-performance", "--set", "method=all", "--from", "2022-02", "--workspace", workspace
    )
    assert code == 0 and [line.split(",")[0] for line in out.splitlines()[1:]] == [str(n) for n in range(1, 20)]
    assert "Computing price caps" in err and "Gas: henry" in err
    assert "Methodologies 20 to 22 cannot be computed: gas_prices has no SoCal" in err
    assert "Methodologies 23 to 30 cannot be computed: there is no CISO net load" in err
    assert len(table("performance", workspace, "2022-02", method=20, cap_socal_hub="Henry")) == 1


def test_net_load_comes_from_forecasts_or_else_one_kind_of_actuals(workspace):
    rows = intervals("2022-01-01", "2022-02-28")
    net_load = 1000.0 * (10 + rows["day"].dt.day)
    store_prices(workspace, rows, net_load / 100)
    store_net_load(workspace, rows[::4], net_load, interval_minutes=60)
    store_net_load(workspace, rows[-96:], 50_000, interval_minutes=15)
    found = table("hourly", workspace, "2022-02", method=25)
    # The last day's 15-minute load is another series, and must not meet a line fitted to the hourly one.
    assert found[CAP].iloc[[0, -1]].tolist() == pytest.approx([110, 380]) and "as OASIS" in notes(found)
    assert set(found["ciso_load"]) == {"hourly"}
    assert all_missing(table("hourly", workspace, "2022-02", method=25, ciso_load="outlook")[CAP])

    store_net_load(workspace, rows[:-96], 2 * net_load, market="fmm")
    found = table("hourly", workspace, "2022-02", method=25).iloc[[0, -1]]
    assert found["net_load_from"].tolist() == ["fmm", "actuals"]
    assert found["net_load_mw"].tolist() == [22_000, 38_000]
    assert found[CAP].tolist() == pytest.approx([110, 380])
    assert "no net load" in notes(table("performance", workspace, "2022-02", method=25, cap_net_load="fmm"))


def test_nodes_default_to_load_points_then_hubs_and_an_interval_needs_them_all(workspace):
    rows = intervals("2022-01-01", "2022-01-20")
    store_gas(workspace, rows, 3)
    store_prices(workspace, rows, 10, "NP15")
    store_prices(workspace, rows, 20, "SP-15")
    with pytest.raises(NoDataError, match="cap_nodes"):
        table("performance", workspace)
    assert table("day", workspace, cap_nodes="np15, sp15")[CAP][0] == pytest.approx(1.2 * 15)
    store_prices(workspace, rows[:-3], 60, "TH_ZP26_GEN-APND")
    assert table("day", workspace)[CAP][0] == pytest.approx(1.2 * 30)
    assert table("performance", workspace)["intervals"][0] == 5 * 96 - 3
    store(workspace, pd.concat(rows[["interval_start"]].assign(node=n, price_usd_per_mwh=50) for n in LOAD_POINTS))
    found = table("day", workspace)
    assert found[CAP][0] == pytest.approx(1.2 * 50) and "DLAP_VEA-APND" in notes(found)


def test_published_results_are_as_printed(rough):
    rows = rampwatch.table("price-cap-performance", published=True, settings={"method": "all"})
    assert len(rows) == 30 * 6 + 4 * 3
    printed = rows.set_index(["method", "month"])[["coverage_pct", "closeness", "difference", "scale", "item"]]
    assert printed.loc[11, "2022-09"].tolist() == [93.64, 127.64, 67.72, 0.68, "Table 17"]
    assert printed.loc[25, "2022-04"].tolist() == [44.51, 14.97, -3.70, 0.99, "Table 31"]
    beside = table("beside-published", rough[0], "2022-03").iloc[0]
    assert (beside["published_coverage_pct"], beside["published_item"]) == (97.21, "Table 17")

    frontier = rampwatch.table("price-cap-frontier", published=True).set_index("method")
    by_days = np.average([98.42, 96.13, 97.21, 97.57, 97.78, 95.21], weights=[31, 28, 31, 30, 31, 30])
    assert frontier.loc[11, "coverage_pct"] == pytest.approx(by_days)
    assert frontier.loc[[19, 25, 23], "unbeaten"].tolist() == [True, True, False]


def test_the_simulated_market_has_negative_prices_and_a_heat_wave_that_beats_the_cap(simulated):
    workspace = simulated(PRICES)
    hours = table("hourly", workspace, "2024-07")
    assert hours[CAP].notna().all() and hours["mean_price_usd_per_mwh"].min() < 0
    peak = hours.loc[hours["max_price_usd_per_mwh"].idxmax()]
    assert peak["max_price_usd_per_mwh"] > 1900 > peak[CAP] and 6 <= peak["trade_day"].month <= 9


def test_methodology_11_on_real_prices(real_data, workspace):
    files = ("eia-hub-prices-2021-2022.zip", "henry-hub-gas-2021-2022.csv")
    rampwatch.import_files(*(real_data / "data" / name for name in files), workspace=workspace)
    expected = pd.read_csv(real_data / "expected" / "price-cap-method-11.csv")
    found = table("performance", workspace, "2022-01")[expected.columns]
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=0, atol=0.01)


def test_of_all_fuel_regions_the_citygates_are_chosen_or_the_user_is_asked(workspace):
    rows = linear_market(workspace)
    for hub in ("FRAZ1", "FRNV1", "FRPGE2"):
        store_gas(workspace, rows, rows["gas"] if hub == "FRPGE2" else 99, hub)
    with pytest.raises(NoDataError, match="cap_gas_hubs"):
        table("hourly", workspace, method=1)
    store_gas(workspace, rows, rows["gas"], "FRSCE1")
    found = table("hourly", workspace, "2022-02", "2022-02", method=1)
    assert "FRPGE2, FRSCE1" in notes(found) and found["gas_usd_per_mmbtu"].max() == 7
