"""The home page's figures from DMM's reports. They are counted or taken from other pages' headlines, never modelled."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits.assistance.summary import SUMMARY as AET_SUMMARY
from rampwatch.engine.exhibits.conformance.summary import SUMMARY as CONFORMANCE
from rampwatch.engine.exhibits.core.answer import Answer, answer
from rampwatch.engine.exhibits.core.exhibit import Metric
from rampwatch.engine.exhibits.failures.frequency import FREQUENCY, HEATMAP
from rampwatch.engine.exhibits.overview import cards
from rampwatch.engine.exhibits.overview.cards import Card, Change
from rampwatch.engine.exhibits.terms import DIRECTION_NAMES
from rampwatch.engine.exhibits.uncertainty.performance import PERFORMANCE
from rampwatch.engine.months import period_label, shift
from rampwatch.engine.results.view import View
from rampwatch.engine.totals import marked
from rampwatch.engine.words import counted

_TESTS = (("flexibility", "up"), ("capacity", "up"), ("flexibility", "down"))


def latest_quarter(view: View) -> View:
    """The view's last three months. DMM reports by the quarter, and its two reports are years apart."""
    return view.narrow(months=[month for month in view.months if month > shift(view.months[-1], -3)])


def headline_cards(view: View) -> tuple[list[Card], list[Answer]]:
    """For the view's latest quarter, with the answers behind them."""
    quarter = latest_quarter(view)
    failures = answer(FREQUENCY, cards.trailing(quarter))
    coverage, cost = answer(PERFORMANCE, quarter), answer(AET_SUMMARY, quarter)
    found = [card for test, way in _TESTS for card in _failing_areas(failures.rows, test, way, quarter)]
    mosaic = coverage.rows[coverage.rows["method"] == "mosaic"].set_index("area")["coverage_pct"]
    for metric in coverage.metrics()[:1]:
        card = cards.of_metric(metric, "uncertainty", mosaic)
        found.append(replace(card, label="Mosaic coverage", detail=f"{_period(coverage)}\n{card.detail}"))
    for metric in cost.metrics()[2:3]:
        card = cards.of_metric(metric, "assistance-energy", cost.rows.set_index("area")["cost_usd"])
        detail = f"{_period(cost)}\nsum of the areas' rows"
        found.append(replace(card, label="Assistance energy cost", detail=detail))
    return found, [each for each in (failures, coverage, cost) if len(each.rows)]


def _failing_areas(rows: pd.DataFrame, test: str, direction: str, quarter: View) -> Iterator[Card]:
    """The one figure that both reports give alike, as one counts intervals and the other prints shares."""
    rows = rows[(rows["test"] == test) & (rows["direction"] == direction) & (rows["status"] != "not_in_market")]

    def count(months: Sequence[str]) -> tuple[int, int, bool] | None:
        """Those that failed, those tested, and whether an illegible cell could hide another."""
        own = rows[rows["month"].isin(months)]
        failed, illegible = (set(own["area"][own["status"] == status]) for status in ("failed", "illegible"))
        return (len(failed), own["area"].nunique(), bool(illegible - failed)) if {*own["month"]} == {*months} else None

    if not (now := count(quarter.months)):
        return
    changes = []
    for back, label in zip((len(quarter.months), 12), cards.against(quarter), strict=True):
        if not (then := count([shift(month, -back) for month in quarter.months])):
            changes.append(Change("no data", label))
            continue
        step = now[0] - then[0]
        text = marked(f"{'-' if step < 0 else '+'}{counted(abs(step), 'area')}", "*" if now[2] or then[2] else "")
        label += " (not like for like)" if then[1] != now[1] else ""
        changes.append(Change(text, label, (step > 0) - (step < 0), step > 0))
    cells = rows.assign(value=rows["status"] == "failed", is_marked=rows["status"] == "illegible")
    months = cells.groupby("month").agg({"value": "sum", "is_marked": "any"})
    yield Card(
        f"Failed {DIRECTION_NAMES[direction]} {test}",
        marked(f"{now[0]} of {counted(now[1], 'area')}", "≥" if now[2] else ""),
        f"failures?test={test}&direction={direction}",
        changes,
        "Some cells are illegible in our copy" if now[2] else "",
        cards.as_trend(months, quarter.months),
    )


def extremes(view: View) -> Iterator[tuple[str, str, str]]:
    """What stands out in the reports, from other pages' headlines: a kind, a sentence and a link."""
    failures = "Highest monthly rate", "Most failures in a month", "Largest mean shortfall"
    for test, way in _TESTS:
        found = answer(HEATMAP, view.narrow(test=test, direction=way))
        said = " ".join(_sentence(metric) for metric in found.metrics() if metric.label in failures)
        if said:
            yield f"{DIRECTION_NAMES[way].capitalize()} {test}", said, f"failures?test={test}&direction={way}"
    for kind, exhibit, labels, link in (
        ("Coverage", PERFORMANCE, ("Areas under target", "Lowest coverage"), "uncertainty"),
        ("Assistance energy", AET_SUMMARY, ("Failed intervals while", "Imports added"), "assistance-energy"),
        ("Load conformance", CONFORMANCE, ("Largest mean", "Mean"), "load-conformance"),
    ):
        found = answer(exhibit, view if exhibit is CONFORMANCE else latest_quarter(view))
        if said := " ".join(_sentence(metric) for metric in found.metrics() if metric.label.startswith(labels)):
            yield kind, f"{_period(found)}. {said}", link


def of_area(view: View) -> str:
    """One area's published record, in a sentence."""
    rows = answer(FREQUENCY, cards.trailing(view)).rows
    rows = rows[rows["status"] != "not_in_market"]
    if rows.empty:
        return f"The reports print no test results of {area_name(view.area)} for these months."
    failed, months = set(rows["month"][rows["status"] == "failed"]), set(rows["month"])
    least = "at least " if set(rows["month"][rows["status"] == "illegible"]) - failed else ""
    return (
        f"{area_name(view.area)} failed the capacity or the flexibility test in {least}{len(failed)} of "
        f"{counted(len(months), 'reported month')}, {period_label(sorted(months))}."
    )


def _sentence(metric: Metric) -> str:
    return f"{metric.label}: {metric.value}" + (f" ({metric.detail})." if metric.detail else ".")


def _period(found: Answer) -> str:
    return period_label(found.view.months)
