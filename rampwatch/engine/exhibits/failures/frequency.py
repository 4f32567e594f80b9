"""How often and by how much each area failed, by month."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric, Printed
from rampwatch.engine.exhibits.failures.heatmap import heatmaps
from rampwatch.engine.months import month_label
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice

TEST = choice("test", "Test", {"flexibility": "flexibility", "capacity": "capacity"}, "The test shown.", selects=True)
DIRECTION = choice("direction", "Direction", {"up": "upward", "down": "downward"}, "The direction shown.", selects=True)
MEASURE = choice(
    "measure", "Measure", {"frequency": "frequency", "shortfall": "mean shortfall"}, "What a cell holds.", selects=True
)

_KEY = ("area", "month", "test", "direction")
_VALUES = ("failed_intervals", "failed_pct", "mean_shortfall_mw", "status")
_UNITS = {
    "failed_intervals": ("15-minute intervals", "{:,.0f}"),
    "failed_pct": ("% of 15-minute intervals", "{:.1f}"),
    "mean_shortfall_mw": ("Mean shortfall, MW", "{:,.0f}"),
}
_METHOD = (
    "DMM's own figures for the final (T-40) run, without known invalid failures. The April 2023 report counts "
    "15-minute intervals. The Q2 2025 report gives their percentage, where 0.0 means some failures but under 0.05%."
)


def _with_zeros(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    """A dash in the report is a known zero, unlike a cell that is illegible or before the area joined."""
    rows = rows.copy()
    rows.loc[rows["status"] == "no_failures", ["failed_intervals", "failed_pct"]] = 0
    return rows


def _chosen(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    return _with_zeros(rows, view).loc[(rows["test"] == view[TEST]) & (rows["direction"] == view[DIRECTION])]


def _cells(rows: pd.DataFrame, report: str, measure: str) -> tuple[pd.DataFrame, str]:
    frequency = "failed_intervals" if report == "2023-04" else "failed_pct"
    column = "mean_shortfall_mw" if measure == "shortfall" else frequency
    unit, style = _UNITS[column]
    return rows.assign(value=rows[column], label=rows[column].map(style.format, na_action="ignore").fillna("?")), unit


def _all_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    return heatmaps(
        {
            f"{DIRECTION.choices[direction].capitalize()} {test} test, {report} report": _cells(
                part, report, "frequency"
            )
            for (report, test, direction), part in rows.groupby(["report", "test", "direction"])
        }
    )


def _one_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    parts = {f"{report} report": _cells(part, report, view[MEASURE]) for report, part in rows.groupby("report")}
    measure, direction = MEASURE.choices[view[MEASURE]], DIRECTION.choices[view[DIRECTION]]
    title = f"{measure.capitalize()} of {direction} {view[TEST]} test failures"
    return heatmaps(parts).update_layout(title_text=title)


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    report = rows["report"].max()
    cells, unit = _cells(rows[rows["report"] == report], report, "frequency")
    failed = cells[cells["status"] == "failed"]
    metrics = [
        Metric("Areas that failed", f"{failed['area'].nunique()} of {cells['area'].nunique()}", f"{report} report")
    ]
    if len(failed):
        often, large = (failed.loc[failed[column].fillna(0).idxmax()] for column in ("value", "mean_shortfall_mw"))
        for label, value, row in (
            (f"Worst month ({unit})", often["label"], often),
            ("Largest mean shortfall", f"{large['mean_shortfall_mw']:,.0f} MW", large),
        ):
            metrics.append(Metric(label, value, f"{area_name(row['area'])}, {month_label(row['month'])}"))
    return metrics


FREQUENCY = Exhibit(
    name="failure-frequency",
    title="Frequency of test failures",
    method=_METHOD,
    key=_KEY,
    values=_VALUES,
    published=Printed(("dmm-failures.csv",), _with_zeros),
    figure=_all_figure,
)

HEATMAP = Exhibit(
    name="failure-heatmap",
    title="Test failures by area and month",
    method=_METHOD,
    key=_KEY,
    values=_VALUES,
    published=Printed(("dmm-failures.csv",), _chosen),
    figure=_one_figure,
    settings=(TEST, DIRECTION, MEASURE),
    reproduces=("2023-04: Figures 3.1 to 3.8", "2025-Q2: Figures 2.1 to 2.8"),
    headline=_headline,
)
