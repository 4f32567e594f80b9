"""Each interval's requirements on the chosen days, with notes on what limits them."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rampwatch.engine.areas import areas_label
from rampwatch.engine.arrays import Bools, Days
from rampwatch.engine.clock import interval_starts, is_weekend, trade_day_and_hour
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.methods.net_load import COMPONENTS
from rampwatch.engine.methods.uncertainty import MIN_DAYS, MIN_WEEKEND_DAYS, mosaic_rules_for
from rampwatch.engine.months import day_label, days_of, period_label
from rampwatch.engine.notes import Kind
from rampwatch.engine.results import by_month, uncertainty
from rampwatch.engine.results.expected import whole_period
from rampwatch.engine.results.reported import first_days
from rampwatch.engine.results.sufficiency.footprint import supplying_areas
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS
from rampwatch.engine.totals import Tally

DAYS = choice(
    "days",
    "Days",
    {"all": "all days", "weekdays": "weekdays", "weekends": "weekends and holidays"},
    "Which trade days to summarise. It does not change the samples.",
)
SETTINGS = (*uncertainty.SETTINGS, DAYS)
_MOST_AREA_MONTHS = 1000


def query(view: View, sql: str, **bound: Any) -> pd.DataFrame:
    """Run `sql` with `intervals` as the requirements on the chosen days, and note what limits them.

    `sql` must keep the areas apart: a long history is read a few at a time.
    """
    _note_caveats(view, _counts(view))
    step = max(_MOST_AREA_MONTHS // max(len(view.months), 1), 1)
    groups = (view.narrow(view.areas[at : at + step]) for at in range(0, len(view.areas) or 1, step))
    parts = [group.sql(f"{_INTERVALS} FROM ({sql})", **_relations(group), **bound) for group in groups]
    return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)


def basis(rows: pd.DataFrame, view: View) -> Tally:
    """An interval is known with both requirements and all three errors."""
    counts, months, expected = _counts(view), whole_period(view).months, 0
    for zone, areas in Counter(map(view.zone, view.areas)).items():
        days, _ = trade_day_and_hour(interval_starts(months, zone, 15), zone)
        expected += areas * int(_is_chosen(view, days).sum())
    known, total, assumed = (int(counts[name].sum()) for name in ("known", "total", "assumed"))
    return replace(Tally.out_of(expected, known, total - known), assumed=assumed)


exhibit = partial(Exhibit, needs=(FORECASTS,), settings=SETTINGS, basis=basis)
"""An exhibit that summarises the intervals on the chosen days."""


def _is_chosen(view: View, days: Days) -> Bools:
    kind = view.only([DAYS])[DAYS]
    return np.ones(len(days), dtype=bool) if kind == "all" else is_weekend(days, holidays=True) == (kind == "weekends")


def _relations(view: View) -> dict[str, Any]:
    days = days_of(view.months)
    return {
        "computed": view.files(uncertainty.REQUIREMENTS),
        "days": pd.DataFrame({"day": days[_is_chosen(view, days)]}),
        "supplied": view.narrow(supplying_areas(view)).files(RSE_INPUTS),
    }


def _counts(view: View) -> pd.DataFrame:
    """By area. Remembered, as every chart of the page asks for them."""
    monthly = by_month.rows("uncertainty caveats", view.only(SETTINGS), _count, uncertainty.REQUIREMENTS)
    areas = monthly.drop(columns="month").groupby("area")
    return areas.sum().assign(shortest=areas["shortest"].min()).reset_index()


def _count(view: View) -> pd.DataFrame:
    return view.sql(_INTERVALS + _CAVEATS, **_relations(view))


_INTERVALS = """
    WITH intervals AS NOT MATERIALIZED (
        FROM computed LEFT JOIN (
            SELECT area, interval_start, uncertainty_up_mw AS market_up_mw, uncertainty_down_mw AS market_down_mw
            FROM supplied WHERE run = 'T-40' AND uncertainty_up_mw + uncertainty_down_mw IS NOT NULL
        ) USING (area, interval_start)
        WHERE trade_day IN (SELECT day::DATE FROM days)
    )
"""


_CAVEATS = """
    SELECT area, month, count(*) AS total,
        count(histogram_up_mw + mosaic_up_mw + error_1_mw + error_2_mw + error_3_mw) AS known,
        count(histogram_up_mw + mosaic_up_mw + error_1_mw + error_2_mw + error_3_mw) FILTER (assumed) AS assumed,
        count(mosaic_up_mw) FILTER (error_1_mw + error_2_mw + error_3_mw IS NULL) AS no_error,
        count(*) FILTER (histogram_up_mw IS NULL OR histogram_threshold_up_mw IS NULL) AS no_sample,
        count(*) FILTER (histogram_threshold_up_mw IS NOT NULL AND mosaic_up_mw IS NULL) AS incomplete,
        count(histogram_up_mw) FILTER (sample_days < full_sample_days) AS short,
        count(histogram_up_mw) FILTER (sample_days = full_sample_days AND NOT whole_sample) AS patchy,
        min(sample_days / full_sample_days) FILTER (histogram_up_mw IS NOT NULL) AS shortest,
        count(mosaic_up_mw) FILTER (seasonal_threshold_up_mw IS NULL) AS no_season,
        count(*) FILTER (NOT from_rse) AS advisory,
        count(*) FILTER (rules = 'histogram') AS before_mosaic
    FROM intervals GROUP BY area, month
"""


def _note_caveats(view: View, counts: pd.DataFrame) -> None:
    first_mosaic = mosaic_rules_for(uncertainty.rule_sets(), uncertainty.rule_sets()[0]).name
    caveats = {
        "no_sample": f"lack a requirement: their sample has under {MIN_DAYS} days ({MIN_WEEKEND_DAYS} for weekends) "
        "with an advisory forecast and all three 5-minute values of every reported component",
        "incomplete": "have no mosaic requirement: their current forecast lacks a component",
        "no_error": "lack a 5-minute value of a reported component, and only their other errors are scored",
        "short": f"rest on a short sample (as little as {counts['shortest'].min():.0%} of its days)",
        "patchy": "have a sample of all its days, but gaps in it or in that of the seasonal threshold",
        "no_season": f"have no seasonal threshold: the 90 days before their quarter hold under {MIN_DAYS} days of data",
        "advisory": "use the advisory 15-minute forecast as the current one, for lack of an evaluation forecast",
        "before_mosaic": f"fall under the histogram rules; for comparison, mosaic follows those of {first_mosaic}",
    }
    note_counts(view, counts, caveats, remarks=("advisory", "before_mosaic"))
    for area in counts["area"][counts["known"] == 0]:
        _note_empty_columns(view.narrow([area]))
    for area in counts["area"]:
        begun = first_days(view.data, FORECASTS, area, uncertainty.months_read(view))
        for column, day in begun.items():
            if day > min(begun.values()):
                text = f"{column.removesuffix('_mw')} counts from {day_label(day)}, and earlier errors are without it"
                view.narrow([area]).note_for_area(text, Kind.WARNING)
    if view[uncertainty.STAND_IN]:
        text = "The binding 15-minute forecast stands in for a missing advisory one. This understates uncertainty."
        view.note(text, Kind.WARNING)


def _note_empty_columns(view: View) -> None:
    """Names what keeps an area from having a single error to score."""
    filled = view.sql("SELECT market, count(COLUMNS('_mw$')) FROM f GROUP BY market", f=FORECASTS).set_index("market")
    for market in dict.fromkeys(("fmm_advisory", "rtd", *filled.index.intersection(["rse"]))):
        if market not in filled.index:
            view.note_for_area(f"these months have no {market} forecasts", Kind.GAP)
        elif empty := [c for c in reported_components(view, view.area) if not filled[f"{c}_mw"][market]]:
            text = f"the {market} forecasts of these months have no {' or '.join(empty)}, which the area does report"
            view.note_for_area(text, Kind.GAP)


def note_counts(view: View, counts: pd.DataFrame, caveats: dict[str, str], remarks: Collection[str] = ()) -> None:
    """`counts` has a row for each area with intervals: their `total`, and how many each caveat applies to."""
    for column, text in caveats.items():
        if len(affected := counts[counts[column] > 0]):
            share = f"{affected[column].sum():,} of {affected['total'].sum():,} intervals"
            view.note(
                f"{areas_label(affected['area'])}: {share} {text}.", Kind.REMARK if column in remarks else Kind.GAP
            )
    if silent := set(view.areas) - set(counts["area"]):
        view.note(
            f"{areas_label(silent)}: no evaluation or advisory forecast in these months, so no requirement.", Kind.GAP
        )
        if counts.empty:
            _note_other_months(view)


def _note_other_months(view: View) -> None:
    usable = view.sql(
        "SELECT DISTINCT month FROM f WHERE market IN ('rse', 'fmm_advisory')", f=view.data.files(FORECASTS, view.areas)
    )
    if len(usable):
        view.note(f"There are such forecasts for {period_label(list(usable['month']))}.")


def reported_components(view: View, area: str) -> list[str]:
    begun = first_days(view.data, FORECASTS, area, view.months)
    return [c for c in COMPONENTS if f"{c}_mw" in begun]
