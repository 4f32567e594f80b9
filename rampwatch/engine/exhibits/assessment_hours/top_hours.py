"""The top 5% of load hours."""

from dataclasses import replace

import pandas as pd

from rampwatch.engine.areas import areas_label
from rampwatch.engine.exhibits.assessment_hours.load_by_hour import best_window, hourly_rows, hours_known
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Exhibit, Metric, Printed
from rampwatch.engine.exhibits.flex import drawing, study_rows
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.flex.settings import READINGS
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.flexibility import LOAD_FORECAST
from rampwatch.engine.store.tables.net_load import ACTUALS
from rampwatch.engine.words import counted


def _top_hours(view: View, basis: str) -> pd.DataFrame:
    rows = hourly_rows(view, basis)
    if not rows["hours"].any():
        view.note("No month has the 20 hours of load that it takes for its top 5% to hold an hour.", Kind.GAP)
    return rows[rows["hours"] > 0]


def _top_headline(rows: pd.DataFrame, basis: str, view: View) -> list[Metric]:
    counts = rows.groupby("hour_ending")["hours"].sum().reindex(range(1, 25), fill_value=0)
    window = best_window(counts.to_numpy())
    whose = areas_label(rows["area"].unique())
    found = [
        Metric(
            "Five hours that hold the most",
            drawing.hours_label([window["first_hour_ending"]], [window["last_hour_ending"]])[0],
            f"{window['held_pct']:.0f}% of the top hours of {basis} load",
            says=f"the top loads of {whose} fall mostly in {FIGURE}",
        ),
        Metric(
            "Most frequent top hour",
            f"HE{counts.idxmax()}",
            counted(counts.max(), "time"),
            says=f"the most frequent top hour is {FIGURE}",
        ),
        Metric("Hours in the top 5%", f"{counts.sum():,}", study_rows.period(rows)),
    ]
    # The report sets its windows by season, so one of ours must not pass for its own.
    return found[1:] if view.data.source == "published" else found


TOP_HOURS = Exhibit(
    name="top-load-hours",
    title="Top 5% of actual load hours, by month and hour",
    method="Each month's hours are ranked by load, and the highest 5% (rounded down) are counted by hour ending. "
    "Load is the hourly actual, or else hourly means of a finer series. In an incomplete month, 5% of the "
    "known hours count.",
    key=("area", "month", "hour_ending"),
    values=("hours", "incomplete"),
    needs=(ACTUALS,),
    query=lambda view: _top_hours(view, "actual"),
    figure=lambda rows, view: drawing.hour_heatmap(rows, "hours", "of the top hours"),
    published=Printed(("flex-2023-table-8.csv",)),
    settings=READINGS,
    reproduces=("flex-2023: Table 8",),
    headline=lambda rows, view: _top_headline(rows, "actual", view),
    basis=hours_known("actual"),
)


FORECAST_TOP_HOURS = replace(
    TOP_HOURS,
    name="top-load-hours-forecast",
    title="Top 5% of forecast load hours, by month and hour",
    method="Each month's hours of forecast load are ranked, and the top 5% (rounded down) counted by hour ending.",
    needs=(LOAD_FORECAST,),
    query=lambda view: _top_hours(view, "forecast"),
    headline=lambda rows, view: _top_headline(rows, "forecast", view),
    published=None,
    settings=(),
    reproduces=("flex-2023: Assessment hours slides, top 5% of load hours",),
    basis=hours_known("forecast"),
)
