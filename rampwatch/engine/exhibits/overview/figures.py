"""Headline figures, with their change from the period before and a year before."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.exhibits.overview import day_ahead, measures
from rampwatch.engine.exhibits.overview.headlines import MEASURES, Reading
from rampwatch.engine.months import period_label
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.view import View
from rampwatch.engine.totals import COUNTS, MARKS, UNKNOWN, Tally, marked, written

_UNLIKE_POINTS = 10  # Two periods whose known shares differ by more are not like for like.
EARLIER = ("period_before", "year_before")
_VALUES = (
    *("measure", "value", *EARLIER, *(f"change_from_{period}" for period in EARLIER), "is_lower_bound", "known_pct"),
    *("mark", *(f"{period}_mark" for period in EARLIER), "unit", *COUNTS),
)


def _query(view: View, *, compared: bool = True) -> pd.DataFrame:
    if compared:
        measures.prepare(view)
    measures.note_failures(view)
    day_ahead.note_scope(view)
    rows = []
    for position, (name, measure) in enumerate(MEASURES.items(), 1):
        if (read := measure.read(view)) is None:
            continue
        now = Reading(*read)
        mark = measure.signs(now.tally)
        row = {"position": position, "measure": name, "value": now.value, "mark": mark, **now.tally.as_columns()}
        row |= {
            "is_lower_bound": "≥" in mark and pd.notna(now.value),
            "known_pct": now.tally.known_pct,
            "unit": now.tally.unit,
        }
        if mark:
            view.note(f"{measure.label}: {now.tally.why}.", Kind.INCOMPLETE, measure=name)
        for column, period in zip(EARLIER, measures.earlier_periods(view), strict=True):
            then = Reading(*(compared and measure.read(period)) or (math.nan, Tally(), now.areas))
            row |= {column: then.value, f"change_from_{column}": now.value - then.value}
            row[f"{column}_mark"] = measure.signs(then.tally)
            gap = abs(then.tally.known_pct - now.tally.known_pct)
            if pd.notna(then.value + now.value) and (then.areas != now.areas or gap > _UNLIKE_POINTS):
                text = f"{period_label(period.months)} has data for other areas or days, so compare with care."
                view.note(text, Kind.COMPARISON, period=column, measure=name)
        rows.append(row)
    return pd.DataFrame(rows, columns=["position", *_VALUES])


def styled(row: dict[str, Any], column: str) -> str:
    """One of a row's figures or changes, with its marks."""
    measure, period = MEASURES[row["measure"]], column.removeprefix("change_from_")
    own = row["mark" if column == "value" else f"{period}_mark"]
    if column == period:
        return marked(written(row[column], measure.level), own) if own or pd.notna(row[column]) else "no data"
    if pd.isna(row[column]):
        return "no data" if pd.isna(row[period]) and not own else UNKNOWN
    # The difference of two figures is no bound, even where they are.
    change = measure.change.format(row[column]).replace("$+", "+$").replace("$-", "-$")
    return marked(change, "*" if own or row["mark"] else "")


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
    if rows["measure"].str.startswith("failed").any():
        charts.remark(figure, "Failures are a share of 15-minute intervals.")
    charts.remark(figure, "Changes are taken before rounding.")
    if rows[["mark", *(f"{period}_mark" for period in EARLIER)]].any(axis=None):
        charts.remark(figure, MARKS)
    return figure


def unlike_periods(view: View) -> set[tuple[str, str]]:
    """The measures and earlier periods that cover other areas or days, from the notes of an answer."""
    return {(n.fields["measure"], n.fields["period"]) for n in view.notes if n.kind == Kind.COMPARISON}


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    unlike = unlike_periods(view)
    metrics = []
    for row in rows.to_dict("records"):
        measure = MEASURES[row["measure"]]
        changes = [
            f"On {name}: {styled(row, f'change_from_{period}')}"
            + (" (not like for like)" if (row["measure"], period) in unlike else "")
            for name, period in zip(("the period before", "a year before"), EARLIER, strict=True)
        ]
        value, tally = written(row["value"], measure.level), Tally.of(row, row["unit"])
        metrics.append(Metric(measure.label, value, "\n".join(changes), measure.is_sum, measure.is_share, tally))
    return metrics


FIGURES = Exhibit(
    name="overview-figures",
    title="Headline figures against the period before and a year before",
    method="Failures are the share of 15-minute intervals, over all the areas, in which the capacity or the "
    "flexibility test failed in the final run. Coverage is the mean of the areas' coverage by the uncertainty "
    "requirement that we compute under the rules in force, even where the market supplied its own. "
    "Day-ahead error is the median area's mean absolute error, and day-ahead coverage the mean of the areas' by "
    "mosaic. The period before "
    "is as many months, ending where this one starts. " + MARKS,
    key=("position",),
    values=_VALUES,
    needs=(measures.TABLES,),
    query=_query,
    figure=_figure,
    settings=measures.SETTINGS,
    headline=_headline,
    keep=True,
)


def uncompared() -> Exhibit:
    """`FIGURES` with the earlier periods left empty, to show while they are computed."""
    return replace(FIGURES, name="overview-figures, uncompared", query=partial(_query, compared=False), keep=False)
