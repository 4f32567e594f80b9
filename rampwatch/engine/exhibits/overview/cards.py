"""The four or five figures that the home page opens with, each with its change and its trend."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from rampwatch.engine.areas import area_name
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.conformance.summary import SUMMARY as CONFORMANCE
from rampwatch.engine.exhibits.core.answer import Answer, answer
from rampwatch.engine.exhibits.core.exhibit import Metric
from rampwatch.engine.exhibits.day_ahead.accuracy import ACCURACY
from rampwatch.engine.exhibits.flex.need import NEED
from rampwatch.engine.exhibits.overview.figures import EARLIER, FIGURES, styled, unlike_periods
from rampwatch.engine.exhibits.overview.headlines import MEASURES
from rampwatch.engine.months import month_range, period_label, shift
from rampwatch.engine.results.view import View
from rampwatch.engine.totals import Tally

FEWEST, MOST = 4, 5
_TREND_MONTHS = 15  # As DMM's heatmaps: a quarter, and the same quarter a year before.


class Change(NamedTuple):
    text: str
    against: str
    sign: int = 0
    """The sign of the change after rounding."""
    is_worse: bool = False


@dataclass(frozen=True)
class Card:
    label: str
    value: str
    link: str
    changes: Sequence[Change] = ()
    detail: str = ""
    """What the figure is of, or what it lacks."""
    trend: pd.DataFrame | None = None
    """By month, without skipping one: `value`, `is_marked`, and `is_chosen` for the months of the figure."""
    by_area: pd.Series | None = None
    """In place of a trend, for a figure that has none."""


def trailing(view: View) -> View:
    """At least 15 months, ending with the view's."""
    last = view.months[-1]
    return view.narrow(months=month_range(min(view.months[0], shift(last, 1 - _TREND_MONTHS)), last))


def against(view: View) -> tuple[str, str]:
    """Short names for the period before and a year before."""
    length = len(month_range(view.months[0], view.months[-1]))
    return f"prior {({1: 'month', 3: 'quarter'}).get(length, f'{length} months')}", "a year before"


def as_trend(rows: pd.DataFrame, chosen: Sequence[str]) -> pd.DataFrame | None:
    """From `value` and `is_marked` by month. A month without a figure is a gap."""
    if rows["value"].count() < 2:
        return None
    rows = rows.reindex(month_range(rows.index.min(), max(rows.index.max(), chosen[-1])))
    return rows.assign(is_marked=rows["is_marked"].eq(True), is_chosen=rows.index >= chosen[0])


def of_figures(figures: Answer, trend: pd.DataFrame) -> list[Card]:
    """From the answer of `overview-figures`, compared or not, and the rows of `overview-trend`."""
    cards, unlike, view = [], unlike_periods(figures.view), figures.view
    whose = next((f"{n.fields['day_ahead_areas']} only" for n in view.notes if "day_ahead_areas" in n.fields), "")
    for row, metric in zip(figures.rows.to_dict("records"), figures.metrics(), strict=True):
        name, measure, changes = row["measure"], MEASURES[row["measure"]], []
        for period, label in zip(EARLIER, against(view), strict=True):
            text = styled(row, f"change_from_{period}") if figures.exhibit is FIGURES else "being computed"
            sign = (-1 if text.startswith("-") else 1) if set(text) & set("123456789") else 0
            label += " (not like for like)" if (name, period) in unlike else ""
            changes.append(Change(text, label, sign, sign == (-1 if measure.has_target else 1)))
        months = trend[trend["measure"] == name].set_index("month")
        months = pd.DataFrame({"value": months["value"].astype(float), "is_marked": months["mark"] != ""})
        why = Tally.of(row, row["unit"]).why
        scope = whose if name.startswith("day_ahead") else ""
        detail = "\n".join(filter(None, [scope, ("* " if metric.value.endswith("*") else "") + why]))
        cards.append(Card(measure.label, metric.value, measure.link, changes, detail, as_trend(months, view.months)))
    return cards[:MOST]


def of_metric(metric: Metric, link: str, by_area: pd.Series | None = None) -> Card:
    """Another page's headline figure, as it stands there."""
    spread = by_area.astype(float).dropna().sort_values(ascending=False) if by_area is not None else ()
    shown = spread.rename(area_name) if isinstance(spread, pd.Series) and len(spread) > 2 else None
    return Card(metric.label, metric.value, link, detail=metric.detail, by_area=shown)


_OTHERS = (
    (ACCURACY, ("Largest day-ahead error", "Day-ahead bias"), "day-ahead?tab=league-table", "absolute_error_pct"),
    (NEED, ("Largest three-hour ramp",), "flexible-capacity", "ramp_mw"),
    (CONFORMANCE, ("Most intervals adjusted",), "load-conformance", ""),
)


def others(view: View) -> Iterator[Card]:
    """Headlines of other pages, for a workspace that fills few of the overview's own. Computed as they are taken."""
    for exhibit, labels, link, column in _OTHERS:
        try:
            found = answer(exhibit, view)
        except RampwatchError:
            continue
        for metric in found.metrics():
            if metric.label in labels:
                yield of_metric(metric, link, found.rows.groupby("area")[column].max() if column else None)


def described(card: Card) -> str:
    """The card's small chart, in words."""
    if card.trend is not None:
        known = card.trend["value"].dropna()
        peak = "level" if math.isclose(known.min(), known.max()) else f"highest in {period_label([known.idxmax()])}"
        return f"By month, {period_label(list(card.trend.index))}: {peak}"
    return "" if card.by_area is None else f"By area, from {card.by_area.index[0]} down to {card.by_area.index[-1]}"
