"""The checks behind the attention list. Each yields plain sentences with their numbers."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits.assistance.caveats import marked
from rampwatch.engine.exhibits.conformance.summary import tally as conformance_tally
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
from rampwatch.engine.notes import Kind
from rampwatch.engine.results import coverage
from rampwatch.engine.results.sufficiency import counts
from rampwatch.engine.results.uncertainty import TARGET
from rampwatch.engine.results.view import View
from rampwatch.engine.totals import Tally, in_words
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


def unchecked(view: View, what: str, area: str, tally: Tally) -> None:
    """Records a figure that is within its threshold as far as it is known, and might not be."""
    if tally.missing:
        view.note(f"Not checked in full: {what} of {area_name(area)}.", Kind.UNCHECKED, what=what, area=area)


def lacking(tally: Tally) -> str:
    """Ends a sentence, with what its figure lacks."""
    return "." if tally.is_complete else f" ({tally.why})."


def failure_rates(view: View) -> Iterator[Finding]:
    keys = ["area", "test", "direction"]
    earlier = [(period, measures.failures(period).groupby(keys)) for period in measures.earlier_periods(view)]
    for key, months in measures.failures(view).query(f"test != '{counts.EITHER}'").groupby(keys):
        area, test, way = key
        tally, count = Tally.of(months), months["failed_intervals"].sum()
        if not (count or tally.missing):
            continue
        failed, link = f"{area_name(area)} failed the {way}ward {test} test in", {"test": test, "direction": way}
        rate = counts.failed_pct(months)[0]
        # A list of failures gives no rate, but it may be over the threshold even if every other interval passed.
        least = months["failed_intervals"].astype(float) * months["known_pct"] / months["tested_intervals"]
        rates = months["failed_pct"].fillna(least)
        if rates.max() > view[FAILURE_PCT]:
            worst = months.loc[rates.idxmax()]
            when, number = month_label(worst["month"]), worst["failed_intervals"]
            if worst["lists_failures"]:
                sentence = f"{failed} at least {counted(number, 'interval')} in {when}, by a list of failures only."
            else:
                sentence = (
                    f"{failed} {rates.max():.1f}% of intervals in {when} ({number:,} of {worst['tested_intervals']:,})"
                )
                sentence += f", and {rate:.1f}% over the period" if len(months) > 1 else ""
                sentence += "." if tally.is_complete else f"; {tally.why}."
            yield Finding("failures", area, rates.max() / view[FAILURE_PCT], sentence, "failures", link)
            continue
        # The worst case: every interval without a result failed.
        worst_pct = 100 - months["known_pct"] + least.fillna(0)
        if worst_pct.max() > view[FAILURE_PCT]:
            unchecked(view, "test failures", area, tally)
        usual = {
            period_label(period.months): share
            for period, groups in earlier
            if key in groups.indices and pd.notna(share := counts.failed_pct(groups.get_group(key))[0])
        }
        if usual and count >= view[UNUSUAL_INTERVALS] and rate >= view[UNUSUAL_FACTOR] * max(usual.values()):
            against = " and ".join(f"{share:.2f}% in {period}" for period, share in usual.items())
            number = in_words(tally.mark(f"{count:,}", is_sum=True))
            sentence = f"{failed} {number} intervals ({rate:.2f}%), against {against}{lacking(tally)}"
            yield Finding("unusual_failures", area, rate / view[FAILURE_PCT], sentence, "failures", link)


def low_coverage(view: View) -> Iterator[Finding]:
    for area, days in coverage.daily(view).groupby("area"):
        covered_pct, tally = coverage.of_days(days, view)
        if (gap := view[TARGET] - covered_pct) > view[COVERAGE_GAP]:
            low, high = (100 * end for end in coverage_interval(days["covered"].to_numpy(), days["errors"].to_numpy()))
            if high < view[TARGET]:
                sentence = (
                    f"The uncertainty requirement of {area_name(area)} covered {covered_pct:.1f}% of realised errors "
                    f"(95% interval {low:.1f} to {high:.1f}), against a target of {view[TARGET]:g}%{lacking(tally)}"
                )
                yield Finding("coverage", area, gap / view[COVERAGE_GAP], sentence, "uncertainty", {"tab": "errors"})
                continue
        # The worst case: the requirement covered none of the errors that are missing.
        if view[TARGET] - covered_pct * tally.known_pct / 100 > view[COVERAGE_GAP]:
            unchecked(view, "uncertainty coverage", area, tally)


def costly_assistance(view: View) -> Iterator[Finding]:
    for row in measures.assistance(view).to_dict("records"):
        area, tally = row["area"], Tally.of(row)
        if row["cost_usd"] > view[AET_COST]:
            cost, failed, added = (
                in_words(marked(row, column, style))
                for column, style in (
                    ("cost_usd", "${:,.0f}"),
                    ("failed_intervals", "{:,.0f}"),
                    ("added_mwh", "{:,.0f}"),
                )
            )
            sentence = f"Assistance energy cost {area_name(area)} {cost} in {failed} failed interval"
            sentence += "" if row["failed_intervals"] == 1 else "s"
            sentence += f", and added {added} MWh of imports" if pd.notna(row["added_mwh"]) else ""
            severity = row["cost_usd"] / view[AET_COST]
            yield Finding("assistance_energy", area, severity, sentence + lacking(tally), "assistance-energy", {})
        elif tally.bounded or not tally.known:
            sentence = f"The assistance energy cost of {area_name(area)} could not be checked: it is "
            sentence += in_words(marked(row, "cost_usd", "${:,.0f}")) + lacking(tally)
            yield Finding("unknown_results", area, 1.0, sentence, "assistance-energy", {})
        else:
            unchecked(view, "assistance energy", area, tally)


def persistent_conformance(view: View) -> Iterator[Finding]:
    for area, markets in measures.conformance(view).groupby("area"):
        share, verb, size_mw, market = max(
            (row[f"{sign}_pct"], verb, abs(row[f"{sign}_mean_mw"]), row["market"])
            for row in markets.fillna(0).to_dict("records")
            for sign, verb in (("positive", "raised"), ("negative", "lowered"))
        )
        tally = conformance_tally(markets, view)
        if share > view[CONFORMANCE_PCT]:
            sentence = (
                f"Operators of {area_name(area)} {verb} the {MARKET_NAMES[market]} market's load in {share:.0f}% of "
                f"intervals, by {size_mw:,.0f} MW on average{lacking(tally)}"
            )
            yield Finding("conformance", area, share / view[CONFORMANCE_PCT], sentence, "load-conformance", {})
        elif share * tally.known_pct / 100 + 100 - tally.known_pct > view[CONFORMANCE_PCT]:
            unchecked(view, "load conformance", area, tally)
