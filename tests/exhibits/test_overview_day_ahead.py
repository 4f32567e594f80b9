"""The overview and the report of a workspace that has nothing but day-ahead forecasts."""

import re

import numpy as np
import pandas as pd
import pytest

import rampwatch
from tests.day_ahead import area, hourly
from tests.small_market import save
from tests.support import notes, table
from tests.test_report import text_of

TIMES = hourly()


@pytest.fixture(scope="module")
def public(tmp_path_factory):
    """PSEI is biased, AZPS's errors triple in March, and SRP misses one afternoon."""
    frames = {code: area(code, TIMES, seed=seed) for seed, code in enumerate(("PSEI", "AZPS", "SRP"))}
    frames["PSEI"]["forecast_mw"] = 0.8 * frames["PSEI"]["actual_mw"]
    error = frames["AZPS"]["actual_mw"] - frames["AZPS"]["forecast_mw"]
    frames["AZPS"]["actual_mw"] += 2 * error * (np.arange(len(TIMES)) >= len(TIMES) - 743)
    frames["SRP"].loc[frames["SRP"]["interval_start"] == "2025-03-12T22:00Z", "actual_mw"] += 900
    return save({"zone_forecasts": pd.concat(frames.values())}, tmp_path_factory.mktemp("public"))


def test_the_headline_figures_are_those_of_the_day_ahead_page(public):
    march = (public, "2025-03", "2025-03")
    figures = table("overview-figures", *march).set_index("measure")["value"]
    mosaic = table("day-ahead-performance", *march).query("method == 'mosaic'")["coverage_pct"].mean()
    error = table("day-ahead-accuracy", *march)["absolute_error_pct"].median()
    assert figures.to_dict() == pytest.approx({"day_ahead_error_pct": error, "day_ahead_coverage_pct": mosaic})


def test_findings(public):
    rows = table("overview-attention", public, "2025-03", "2025-03", screening="off")
    first = rows.drop_duplicates("kind").set_index("kind")
    assert first["area"][["day_ahead_bias", "day_ahead_error", "day_ahead_miss"]].tolist() == ["PSEI", "AZPS", "SRP"]
    assert "MW low on average, 20.0% of load." in first["sentence"]["day_ahead_bias"]
    assert first["link"]["day_ahead_miss"].endswith("tab=largest-misses&miss_day=SRP%2C2025-03-12")
    assert (rows["kind"] == "day_ahead_coverage").sum() == 1
    assert "no real-time market data" in notes(rows) and "test failures" not in notes(rows)


def test_forecasts_for_coming_days_make_nothing_stale(workspace):
    ahead = area("PGE", TIMES)
    ahead.loc[len(TIMES) - 144 :, "actual_mw"] = np.nan
    save({"zone_forecasts": pd.concat([area("SRP", TIMES[:-144]), ahead])}, workspace)
    rows = table("overview-attention", workspace, "2025-03", "2025-03")
    assert "stale_data" not in set(rows["kind"]) and "forecasts are checked" in notes(rows)


def test_the_report_opens_on_the_day_ahead_and_has_no_empty_real_time_sections(public, tmp_path):
    rampwatch.report(tmp_path / "report.html", areas=["SRP", "PSEI"], start="2025-03", workspace=public)
    text = text_of(tmp_path / "report.html")
    assert re.findall(r"<h2[^>]*>\d+ (.*?)</h2>", text)[:2] == ["Summary", "Day-ahead uncertainty"]
    assert "the day-ahead forecast missed by" in text and "Puget Sound Energy ran" in text
    assert "Test failures" not in text
