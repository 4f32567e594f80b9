"""The checks behind the attention list. Each yields plain sentences with their numbers."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits.overview import measures
from rampwatch.engine.exhibits.overview.thresholds import (
    AET_COST,
    CONFORMANCE_PCT,
    COVERAGE_GAP,
    FAILURE_PCT,
    UNUSUAL_FACTOR,
    UNUSUAL_INTERVALS,
)
from rampwatch.engine.exhibits.terms import MARKET_NAMES
from rampwatch.engine.methods.inference import coverage_interval
from rampwatch.engine.months import month_label, period_label
from rampwatch.engine.results.uncertainty import TARGET
from rampwatch.engine.results.view import View
from rampwatch.engine.words import counted


class Finding(NamedTuple):
    kind: str
    area: str
    severity: float
    """The figure over its threshold."""
    sentence: str
    page: str
    parameters: dict[str, str]
    """For the page's URL, beyond the area and the view's months."""


def failure_rates(view: View) -> Iterator[Finding]:
    keys = ["area", "test", "direction"]
    earlier = [(period, measures.failures(period)) for period in measures.earlier_periods(view)]
    totals = [(period, counts.groupby(keys)[["failed", "tested"]].sum()) for period, counts in earlier]
    for (area, test, way), months in measures.failures(view).query("test != 'either' and tested > 0").groupby(keys):
        failed = (
            f"{area_name(area)} failed the {way}ward {test} test in{' at least' if months['undecided'].any() else ''}"
        )
        link = {"test": test, "direction": way}
        rates = 100 * months["failed"] / months["tested"]
        worst, count = months.loc[rates.idxmax()], months["failed"].sum()
        rate = 100 * count / months["tested"].sum()
        if rates.max() > view[FAILURE_PCT]:
            sentence = f"{failed} {rates.max():.1f}% of intervals in {month_label(worst['month'])}"
            sentence += f" ({worst['failed']:,} of {worst['tested']:,})"
            sentence += f", and {rate:.1f}% over the period." if len(months) > 1 else "."
            yield Finding("failures", area, rates.max() / view[FAILURE_PCT], sentence, "failures", link)
            continue
        usual = {
            period_label(period.months): 100 * own["failed"] / own["tested"]
            for period, counts in totals
            if (area, test, way) in counts.index and (own := counts.loc[area, test, way])["tested"]
        }
        if usual and count >= view[UNUSUAL_INTERVALS] and rate >= view[UNUSUAL_FACTOR] * max(usual.values()):
            against = " and ".join(f"{share:.2f}% in {period}" for period, share in usual.items())
            sentence = f"{failed} {count:,} intervals ({rate:.2f}%), against {against}."
            yield Finding("unusual_failures", area, rate / view[FAILURE_PCT], sentence, "failures", link)


def low_coverage(view: View) -> Iterator[Finding]:
    for area, days in measures.daily_coverage(view).groupby("area"):
        coverage = 100 * days["covered"].sum() / days["errors"].sum()
        if (gap := view[TARGET] - coverage) <= view[COVERAGE_GAP]:
            continue
        low, high = (100 * end for end in coverage_interval(days["covered"].to_numpy(), days["errors"].to_numpy()))
        if high < view[TARGET]:
            sentence = (
                f"The uncertainty requirement of {area_name(area)} covered {coverage:.1f}% of realised errors "
                f"(95% interval {low:.1f} to {high:.1f}), against a target of {view[TARGET]:g}%."
            )
            yield Finding("coverage", area, gap / view[COVERAGE_GAP], sentence, "uncertainty", {"tab": "errors"})


def costly_assistance(view: View) -> Iterator[Finding]:
    for row in measures.assistance(view).dropna(subset="cost_usd").itertuples():
        if row.cost_usd > view[AET_COST]:
            sentence = (
                f"Assistance energy cost {area_name(row.area)} ${row.cost_usd:,.0f} in "
                f"{counted(row.failed_intervals, 'failed interval')}"
            )
            sentence += f", and added {row.added_mwh:,.0f} MWh of imports." if pd.notna(row.added_mwh) else "."
            yield Finding(
                "assistance_energy", row.area, row.cost_usd / view[AET_COST], sentence, "assistance-energy", {}
            )


def persistent_conformance(view: View) -> Iterator[Finding]:
    for area, markets in measures.conformance(view).groupby("area"):
        share, verb, size_mw, market = max(
            (row[f"{sign}_pct"], verb, abs(row[f"{sign}_mean_mw"]), row["market"])
            for row in markets.fillna(0).to_dict("records")
            for sign, verb in (("positive", "raised"), ("negative", "lowered"))
        )
        if share > view[CONFORMANCE_PCT]:
            sentence = (
                f"Operators of {area_name(area)} {verb} the {MARKET_NAMES[market]} market's load in {share:.0f}% of "
                f"intervals, by {size_mw:,.0f} MW on average."
            )
            yield Finding("conformance", area, share / view[CONFORMANCE_PCT], sentence, "load-conformance", {})
