"""What the what-if exhibits share: their caveats, and the chart of two cases by area and month."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import areas_label, by_name
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.failures.shared import tally as test_tally
from rampwatch.engine.exhibits.layouts import month_axis
from rampwatch.engine.months import month_label, month_range
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.conformance import areas_with_pumps
from rampwatch.engine.results.sufficiency.counts import EITHER, of_test
from rampwatch.engine.results.sufficiency.footprint import supplying_areas
from rampwatch.engine.results.view import View
from rampwatch.engine.results.what_if import scenario
from rampwatch.engine.results.what_if.outcomes import CASES, Rerun, rerun
from rampwatch.engine.store.tables.net_load import FORECASTS
from rampwatch.engine.store.tables.transfers import CONFORMANCE
from rampwatch.engine.totals import Tally
from rampwatch.engine.words import counted

HELD_FIXED = "bids and dispatch held fixed"
CAVEAT = (
    "Bids, schedules, dispatch and transfers are held fixed: an area that knew of the rule might have acted "
    "otherwise. Only what is known in both cases is compared."
)
COLOURS = {"actual": charts.GREY, "scenario": charts.BLUE}
_MOST_LABELLED_MONTHS = 8


def with_scenario(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    """Every row names its scenario, so that a CSV stands alone."""
    if not scenario.changed(view):
        view.note("Nothing is changed, so the scenario equals the actual outcome. The scenario settings change it.")
    return rows.assign(scenario=f"{scenario.description(view)} ({HELD_FIXED})")


def note_uncertainty(view: View) -> None:
    if not scenario.changes_uncertainty(view):
        return
    if supplying := supplying_areas(view):
        view.note(
            f"{areas_label(supplying)}: where the market supplied its uncertainty, the scenario moves it by the "
            "change in our own."
        )
    if view[scenario.METHOD] == "challenger":
        view.note(
            "The challenger is rampwatch's own method, not a market rule. Rule set and training do not affect it."
        )


def outcomes(view: View) -> Rerun:
    """The tests in both cases, with notes on what the comparison assumes and leaves out."""
    for lack in lacking(view):
        view.note(lack, Kind.GAP)
    found = rerun(view)
    note_uncertainty(view)
    if scenario.changes_uncertainty(view):
        view.note("The diversity benefit is pooled again. One that the market supplied moves by the change in ours.")
    if len(unpooled := found.counts[found.counts["unpooled_intervals"] > 0]):
        view.note(
            f"{areas_label(unpooled['area'])}: where the footprint's forecasts are incomplete, the diversity benefit "
            "cannot be pooled again, and keeps its actual share of the uncertainty.",
            Kind.GAP,
        )
    if view[scenario.PUMP_LOAD] and (without := set(view.areas) - set(areas_with_pumps(view))):
        view.note(f"No pump load is reported for {areas_label(without)}, so none is counted there.")
    if silent := set(view.areas) - set(found.counts["area"]):
        view.note(f"{areas_label(silent)}: no results of the final (T-40) run in these months.")
    tests = found.counts[found.counts["test"] != EITHER]
    if len(gaps := tests[tests["unknown_intervals"] > 0]):
        failures = gaps["left_out_failures"].sum()
        total = tests["unknown_intervals"].sum() + tests["compared_intervals"].sum()
        view.note(
            f"{areas_label(gaps['area'].unique())}: {gaps['unknown_intervals'].sum():,} of {total:,} test results, "
            f"{counted(failures, 'actual failure')} among them, are left out of both cases. In one "
            "or both, a term is missing, or a reported result does not show how near it was.",
            Kind.GAP,
        )
    return found


def tally(view: View, direction: str) -> Tally:
    """The intervals in which it is known, in both cases, whether either test failed."""
    actual, own = test_tally(view, EITHER, direction), of_test(rerun(view).counts, EITHER, direction)
    found = actual.left_out(actual.known - own["compared_intervals"].sum())
    return replace(found, assumed=min(found.assumed + int(own["unpooled_intervals"].sum()), found.known))


def lacking(view: View) -> Iterator[str]:
    """A sentence on each table that the scenario reads and some area does not have."""
    read = [FORECASTS] if scenario.changes_uncertainty(view) else []
    read += [CONFORMANCE] if view[scenario.CONFORMANCE_COUNTED] != "off" else []
    for table in read:
        stored = {area for area, _, _ in view.data.partitions(table, view.areas, view.months)}
        if absent := set(view.areas) - stored:
            yield f"This scenario needs the table {table.name}, which has nothing for {areas_label(absent)}."


def left_out(view: View, direction: str) -> str:
    """For a headline, whose actual figure is then lower than on other pages."""
    count = of_test(rerun(view).counts, EITHER, direction)["left_out_failures"].sum()
    return f"\n{counted(count, 'actual failure')} left out, as unknown in the scenario" if count else ""


def both(*names: str) -> tuple[str, ...]:
    """Column names for the two cases."""
    return tuple(f"{case}_{name}" for name in names for case in CASES)


def titled(figure: go.Figure, subject: str) -> go.Figure:
    return figure.update_layout(title_text=f"What if: {subject}, {HELD_FIXED}")


def case_name(case: str, view: View) -> str:
    return case.capitalize() + (" (nothing changed)" if case == "scenario" and not scenario.changed(view) else "")


@dataclass(frozen=True)
class Measure:
    """A quantity with the columns actual_NAME and scenario_NAME."""

    name: str
    axis: str
    change: str
    digits: int = 0
    weight: str | None = None
    """Months are averaged with this column as their weight, and otherwise summed."""

    def total(self, rows: pd.DataFrame, case: str) -> float:
        values = rows[f"{case}_{self.name}"].astype(float).dropna()
        if values.empty:
            return np.nan
        return float(np.average(values, weights=rows[self.weight][values.index]) if self.weight else values.sum())

    def text(self, value: float, sign: str = "") -> str:
        if pd.isna(value):
            return "n/a"
        return f"{value:{sign},.{self.digits}f}" if round(value, self.digits) else "0"


def paired(rows: pd.DataFrame, view: View, measure: Measure) -> go.Figure:
    """Each area's total in both cases: bars for sums, and markers for means."""
    figure = charts.by_area(rows["area"].unique(), x=measure.axis, row_height=28, barmode="group", bargap=0.2)
    areas = dict(list(rows.groupby("area")))
    largest = 0.0
    for case in CASES:
        totals = [measure.total(here, case) for here in areas.values()]
        largest = np.nanmax([largest, *totals])
        common = {
            "y": charts.area_labels(list(areas)),
            "name": case_name(case, view),
            "text": [measure.text(total) for total in totals],
            "hovertemplate": "%{y}: %{text}",
            "marker": {"color": COLOURS[case]},
        }
        if measure.weight:
            shape = {"actual": ("circle-open", 13), "scenario": ("diamond", 9)}[case]
            figure.add_scatter(x=totals, mode="markers", marker_symbol=shape[0], marker_size=shape[1], **common)
        else:
            labels = {"textposition": "outside", "textfont_size": 10, "cliponaxis": False, "constraintext": "none"}
            figure.add_bar(x=np.nan_to_num(totals), orientation="h", **labels, **common)
    if measure.weight:
        return figure
    return figure.update_layout(xaxis={"range": [0, max(1.18 * largest, 1)], "dtick": 1 if largest < 8 else None})


def by_area_and_month(rows: pd.DataFrame, view: View, measure: Measure) -> go.Figure:
    """`paired`, with each month's change beside it. `rows` has one row for each area and month."""
    areas, months = by_name(rows["area"].unique()), month_range(rows["month"].min(), rows["month"].max())
    actual, changed = (
        rows.pivot(index="area", columns="month", values=f"{case}_{measure.name}")
        .reindex(index=areas, columns=months)
        .to_numpy(dtype=float, na_value=np.nan)
        for case in CASES
    )
    change = changed - actual
    reach = np.nan_to_num(np.abs(change)).max() or 1
    text = np.vectorize(measure.text)
    labelled = len(months) <= _MOST_LABELLED_MONTHS
    # Translucent shades keep the theme's own text legible on them.
    shades = [charts.translucent(charts.SKY, 0.55), "rgba(128,128,128,0.06)", charts.translucent(charts.ORANGE, 0.55)]
    figure = paired(rows, view, measure).add_heatmap(
        x=[month_label(month) for month in months],
        y=charts.area_labels(areas),
        z=change,
        zmin=-reach,
        zmax=reach,
        colorscale=list(zip((0, 0.5, 1), shades, strict=True)),
        showscale=not labelled,
        colorbar={"thickness": 12, "outlinewidth": 0},
        xaxis="x2",
        yaxis="y2",
        xgap=2,
        ygap=2,
        customdata=np.dstack([text(actual), text(changed)]),
        hovertemplate="%{y}, %{x}<br>Actual %{customdata[0]}, scenario %{customdata[1]}<extra></extra>",
        hoverongaps=False,
    )
    if labelled:
        figure.add_scatter(
            x=[month_label(month) for month in months] * len(areas),
            y=np.repeat(charts.area_labels(areas), len(months)),
            text=text(change, "+").ravel(),
            mode="text",
            xaxis="x2",
            yaxis="y2",
            hoverinfo="skip",
            showlegend=False,
        )
    split = 0.62 if len(months) <= 3 else 0.4
    return figure.update_layout(
        height=max(figure.layout.height, 170 if labelled else 270),
        xaxis_domain=[0, split - 0.03],
        xaxis2={
            "domain": [split, 1],
            "anchor": "y2",
            **month_axis(months, most_ticks=_MOST_LABELLED_MONTHS if labelled else 6),
            "showgrid": False,
            "ticks": "",
            "title": {"text": measure.change},
        },
        # An axis of its own keeps the grid's lines from running through the cells.
        yaxis2=charts.category_axis(charts.area_labels(areas)) | {"anchor": "x2", "matches": "y", "visible": False},
        yaxis_showgrid=bool(measure.weight),
    )
