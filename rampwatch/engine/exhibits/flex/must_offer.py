"""When daily ramps start, and the hours in which each category must offer."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.core.exhibit import Printed
from rampwatch.engine.exhibits.flex import drawing, study_rows
from rampwatch.engine.methods import flexibility
from rampwatch.engine.months import days_of
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.flex import settings, study
from rampwatch.engine.results.view import View

_KNOWN_PCT = 75


def _days(view: View) -> pd.DataFrame:
    days = pd.concat([found.days for found in study.chosen(view)], ignore_index=True)
    # A day that lacks its evening would seem to ramp in the morning.
    days["counted"] = days["coverage_pct"] >= _KNOWN_PCT
    if not days["counted"].any():
        raise NoDataError(f"No day has {_KNOWN_PCT}% of its ramps, so none has a known start hour.")
    if left_out := (~days["counted"]).sum():
        view.note(f"Days with under {_KNOWN_PCT}% of their ramps known have no start hour: {left_out} here.", Kind.GAP)
    return days.assign(hour_ending=days["start_clock_minutes"] // 60 + 1)


def _start_hours(view: View) -> pd.DataFrame:
    days = _days(view)
    return days[days["counted"]].groupby(["area", "month", "base_month", "hour_ending"]).size().reset_index(name="days")


START_HOURS = study_rows.study_exhibit(
    name="flex-start-hours",
    title="Days on which the largest three-hour ramp starts in each hour",
    method="The hour ending in which each day's primary ramp starts: a start at 14:20 counts in hour ending 15.",
    key=("area", "month", "hour_ending"),
    values=("days", "base_month"),
    query=_start_hours,
    figure=lambda rows, view: drawing.hour_heatmap(rows, "days", "days"),
    published=Printed(("flex-2023-table-6.csv",)),
    settings=settings.RAMPS_OF_ONE_YEAR,
    reproduces=("flex-2023: Table 6",),
)


def _obligations(month: str, window: tuple[int, int]) -> list[dict[str, Any]]:
    return [each._asdict() for each in flexibility.obligations(days_of([month]), window)]


def _must_offer(view: View) -> pd.DataFrame:
    rows = []
    for (area, month, base_month), days in _days(view).groupby(["area", "month", "base_month"]):
        if starts := days.loc[days["counted"], "hour_ending"].value_counts().to_dict():
            largest = days.nlargest(flexibility.TOP_RAMPS, "ramp_mw")["start_clock_minutes"].to_numpy()
            for row in _obligations(month, flexibility.must_offer_window(starts)):
                held = flexibility.holds((row["first_hour_ending"], row["last_hour_ending"]), largest)
                check = {"top_ramps": len(held), "top_ramps_held": held.sum(), "holds_top_ramps": held.all()}
                rows.append({"area": area, "month": month, "base_month": base_month, **row, **check})
    return pd.DataFrame(rows)


def _printed(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    made = [
        row | obligation | {"days": np.nan, "hours": np.nan, "item": "Table 7 and the assessment hours slides"}
        for row in rows.to_dict("records")
        for obligation in _obligations(row["month"], (row["first_hour_ending"], row["last_hour_ending"]))
    ]
    return pd.DataFrame(made)


def _table(rows: pd.DataFrame, view: View) -> go.Figure:
    text = pd.Series(drawing.hours_label(rows["first_hour_ending"], rows["last_hour_ending"]), rows.index)
    columns = {"month": ("Month", "{}")} | {
        name: (f"{label}, {flexibility.REQUIRED_DAYS[name]}", "{}") for name, (label, _) in drawing.CATEGORIES.items()
    }
    computed = view.data.source != "published"
    if computed:
        text += " on " + rows["days"].astype(str) + " days"
    wide = rows.assign(text=text).pivot(index=["area", "month"], columns="category", values="text")
    if computed:
        peak = rows[rows["category"] == "peak"].set_index(["area", "month"])
        count = peak["top_ramps_held"].astype(str) + " of " + peak["top_ramps"].astype(str)
        wide["held"] = peak["holds_top_ramps"].map({True: "Yes, ", False: "No, "}) + count
        columns["held"] = ("Peak window holds the largest ramps", "{}")
    return drawing.table(wide.reset_index(), columns)


MUST_OFFER = study_rows.study_exhibit(
    name="flex-must-offer",
    title="Must-offer hours and days of each category",
    method="Peak and super-peak resources must offer for five hours from the month's most common ramp start hour (the "
    "earliest, in a tie), and base resources from hour ending 6 to 22. Super-peak is excused on weekends and NERC's "
    "six holidays. A window holds one of the five largest daily ramps if all three hours lie in it, on any day.",
    key=("area", "month", "category"),
    values=(
        *("first_hour_ending", "last_hour_ending", "required_days", "days", "hours"),
        *("top_ramps", "top_ramps_held", "holds_top_ramps", "base_month"),
    ),
    query=_must_offer,
    figure=_table,
    published=Printed(("flex-2023-table-7.csv",), _printed),
    settings=settings.RAMPS_OF_ONE_YEAR,
    reproduces=("flex-2023: Table 7",),
)
