"""The chart of two cases by area and month."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import by_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.layouts import month_axis
from rampwatch.engine.exhibits.what_if.cases import HELD_FIXED
from rampwatch.engine.months import month_label, month_range
from rampwatch.engine.results.view import View
from rampwatch.engine.results.what_if import scenario
from rampwatch.engine.results.what_if.outcomes import CASES

COLOURS = {"actual": charts.GREY, "scenario": charts.BLUE}
_BARS = {"actual": {"width": 0.8, "opacity": 0.55}, "scenario": {"width": 0.36}}
_MOST_LABELLED_MONTHS = 8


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
    """Each area's total in both cases: for sums a narrow bar inside a wide one, and for means two markers."""
    figure = charts.by_area(rows["area"].unique(), x=measure.axis, barmode="overlay")
    areas = dict(list(rows.groupby("area")))
    names = charts.area_labels(list(areas))
    cases = {case: [measure.total(here, case) for here in areas.values()] for case in CASES}
    for case, totals in cases.items():
        common = {
            "y": names,
            "name": case_name(case, view),
            "text": [measure.text(total) for total in totals],
            "hovertemplate": "%{y}: %{text}",
            "marker": {"color": COLOURS[case]},
        }
        if measure.weight:
            shape = {"actual": ("circle-open", 13), "scenario": ("diamond", 9)}[case]
            figure.add_scatter(x=totals, mode="markers", marker_symbol=shape[0], marker_size=shape[1], **common)
        else:
            figure.add_bar(x=np.nan_to_num(totals), orientation="h", textposition="none", **common, **_BARS[case])
    if measure.weight:
        return figure
    ends = np.nan_to_num(list(cases.values())).max(axis=0)
    texts = [" → ".join(dict.fromkeys(map(measure.text, pair))) for pair in zip(*cases.values(), strict=True)]
    figure.add_trace(forms.labels(ends, names, [f" {text}" for text in texts], cliponaxis=False))
    reach = ends.max() * (1.1 + 0.022 * max(map(len, texts)))
    return figure.update_layout(xaxis={"range": [0, max(reach, 1)], "dtick": 1 if ends.max() < 8 else None})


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
