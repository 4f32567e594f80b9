"""Headline figures, with their change from the period before and a year before."""

import math
from typing import Any, NamedTuple

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits.assistance.shared import is_incomplete
from rampwatch.engine.exhibits.assistance.summary import SUMMARY as AET_SUMMARY
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.exhibits.overview import measures
from rampwatch.engine.months import period_label
from rampwatch.engine.notes import texts
from rampwatch.engine.results.view import View


class Measure(NamedTuple):
    label: str
    level: str
    change: str


MEASURES = {
    "failed_up_pct": Measure("Upward test failures", "{:.2f}%", "{:+z.2f} points"),
    "failed_down_pct": Measure("Downward test failures", "{:.2f}%", "{:+z.2f} points"),
    "coverage_pct": Measure("Uncertainty coverage", "{:.1f}%", "{:+z.1f} points"),
    "aet_cost_usd": Measure("Assistance energy cost", "${:,.0f}", "${:+z,.0f}"),
}
_PERIODS = ("value", "period_before", "year_before")


class Reading(NamedTuple):
    value: float
    basis: object
    """The areas and months that it rests on."""
    is_lower_bound: bool = False


def _measure(view: View) -> dict[str, Reading]:
    found: dict[str, Reading] = {}
    period = period_label(view.months)
    for way, counts in measures.failures(view).query("test == 'either' and tested > 0").groupby("direction"):
        share = 100 * counts["failed"].sum() / counts["tested"].sum()
        found[f"failed_{way}_pct"] = Reading(share, (set(counts["area"]), len(counts)), counts["undecided"].any())
    if len(days := measures.daily_coverage(view)):
        areas = days.groupby("area")[["covered", "errors"]].sum()
        months = days.groupby(["area", "month"]).ngroups
        found["coverage_pct"] = Reading(100 * (areas["covered"] / areas["errors"]).mean(), (set(areas.index), months))
    if len(cost := measures.assistance(view)):
        # An area without a failure while opted in owes nothing. One whose cost is unknown makes the total unknown.
        total = cost["cost_usd"].mask(cost["failed_intervals"] == 0, 0).sum(skipna=False)
        basis = found["failed_up_pct"].basis if "failed_up_pct" in found else None
        found["aet_cost_usd"] = Reading(total, basis, is_incomplete(cost))
        if is_incomplete(cost):
            view.note(f"{period}: the assistance energy cost leaves out intervals in which it is unknown.")
    elif "failed_up_pct" in found and not AET_SUMMARY.missing(view.data):
        found["aet_cost_usd"] = Reading(0.0, found["failed_up_pct"].basis)
        view.note(f"{period}: no opt-in is on record, so assistance energy cost nothing.")
    return found


def _unlike(period: View) -> str:
    return f"{period_label(period.months)} has data for other areas or months, so compare with care."


def _query(view: View) -> pd.DataFrame:
    now = _measure(view)
    readings = [(name, now[name].value, now[name].is_lower_bound) for name in MEASURES if name in now]
    rows = pd.DataFrame(readings, columns=["measure", "value", "is_lower_bound"])
    measures.note_failures(view)
    for column, period in zip(_PERIODS[1:], measures.earlier_periods(view), strict=True):
        then = _measure(period)
        rows[column] = [then[name].value if name in then else math.nan for name in rows["measure"]]
        rows[f"change_from_{column}"] = rows["value"] - rows[column]
        if any(then[name].basis != now[name].basis for name in now.keys() & then.keys()):
            view.note(_unlike(period))
        if any(then[name].is_lower_bound for name in now.keys() & then.keys()):
            view.note(f"{period_label(period.months)} has unknown results, so its figures may be too low.")
    return rows.assign(position=rows["measure"].map(list(MEASURES).index) + 1)


def styled(row: dict[str, Any], column: str) -> str:
    measure = MEASURES[row["measure"]]
    style = measure.change if column.startswith("change") else measure.level
    if pd.isna(row[column]):
        return "no data"
    sign = "≥ " if column == "value" and row["is_lower_bound"] else ""
    return sign + style.format(row[column]).replace("$+", "+$").replace("$-", "-$")


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    before, year_before = (period_label(period.months) for period in measures.earlier_periods(view))
    headings = {"value": period_label(view.months), "period_before": before, "change_from_period_before": "Change"}
    headings |= {"year_before": year_before, "change_from_year_before": "Change"}
    text = pd.DataFrame(
        {"label": MEASURES[row["measure"]].label} | {column: styled(row, column) for column in headings}
        for row in rows.to_dict("records")
    )
    columns = {name: (heading, "{}") for name, heading in ({"label": "Measure"} | headings).items()}
    figure = table_figure(text, columns, figures=list(headings))
    charts.remark(figure, "Failures are a share of 15-minute intervals. Changes are taken before rounding.")
    for note in dict.fromkeys(map(_unlike, measures.earlier_periods(view))):
        if note in texts(view.notes):
            charts.remark(figure, note)
    return figure


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    before, year_before = (
        " (not like for like)" if _unlike(period) in texts(view.notes) else ""
        for period in measures.earlier_periods(view)
    )
    return [
        Metric(
            MEASURES[row["measure"]].label,
            styled(row, "value"),
            f"On the period before: {styled(row, 'change_from_period_before')}{before}\n"
            f"On a year before: {styled(row, 'change_from_year_before')}{year_before}",
        )
        for row in rows.to_dict("records")
    ]


FIGURES = Exhibit(
    name="overview-figures",
    title="Headline figures against the period before and a year before",
    method="Failures are the share of 15-minute intervals, over all the areas, in which the capacity or the "
    "flexibility test failed in the final run. Coverage is the mean of the areas' coverage by the uncertainty "
    "requirement that we compute under the rules in force, even where the market supplied its own. The period before "
    "is as many months, ending where this one starts. A figure marked ≥ may be higher, as some results are unknown.",
    key=("position",),
    values=("measure", *_PERIODS, "change_from_period_before", "change_from_year_before", "is_lower_bound"),
    needs=(measures.TABLES,),
    query=_query,
    figure=_figure,
    settings=measures.SETTINGS,
    headline=_headline,
    keep=True,
)
