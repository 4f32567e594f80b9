"""Whether the capacity and the flexibility test fail together."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.failures import counting
from rampwatch.engine.exhibits.failures.caveats import note_caveats
from rampwatch.engine.exhibits.failures.choices import DIRECTION
from rampwatch.engine.exhibits.layouts import say_left_out
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import TEST_COLOURS
from rampwatch.engine.results.view import View

_OVERLAPS = {
    "flexibility_only_pct": ("Flexibility test only", TEST_COLOURS["flexibility"]),
    "capacity_only_pct": ("Capacity test only", TEST_COLOURS["capacity"]),
    "both_pct": ("Both tests", charts.PURPLE),
    "other_unknown_pct": ("One test, the other unknown", charts.GREY),
}


def _query(view: View) -> pd.DataFrame:
    way = view[DIRECTION]
    rows = counting.query(
        view,
        f"""
        SELECT area, '{way}' AS direction, count(*) AS failed_intervals,
            100 * count(*) FILTER (NOT capacity_{way}_failed) / count(*) AS flexibility_only_pct,
            100 * count(*) FILTER (NOT flexibility_{way}_failed) / count(*) AS capacity_only_pct,
            100 * count(*) FILTER (capacity_{way}_failed AND flexibility_{way}_failed) / count(*) AS both_pct,
            100 * count(*) FILTER (capacity_{way}_failed IS NULL OR flexibility_{way}_failed IS NULL) / count(*)
                AS other_unknown_pct
        FROM outcomes WHERE failed_{way} GROUP BY area
        """,
    )
    if rows.empty:
        view.note(f"No area is known to have failed either test {DIRECTION.choices[way]} in these months.")
    note_caveats(view)
    return rows


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = rows.sort_values("failed_intervals", ascending=False, kind="stable")
    names = charts.area_labels(rows["area"])
    figure = forms.named_rows(
        names,
        130 + max(22 * len(rows), 60),
        x="% of the area's failed intervals",
        barmode="stack",
        title_text=f"{DIRECTION.choices[view[DIRECTION]].capitalize()} failures by concurrence of the two tests",
        xaxis={"domain": [0, 0.68], "range": [0, 100]},
        xaxis2={
            "domain": [0.72, 1],
            "anchor": "y",
            "title_text": "Intervals with either failure",
            "range": [0, 1.2 * rows["failed_intervals"].max()],
        },
    )
    for column, (name, colour) in _OVERLAPS.items():
        if column != "other_unknown_pct" or rows[column].any():
            bar = forms.bars(rows[column], names, name, colour, "%{y}: %{x:.1f}%")
            figure.add_trace(forms.labelled(bar, [f"{share:.0f}" if share >= 6 else "" for share in rows[column]]))
    say_left_out(figure, rows, view, "with no known failure")
    totals = forms.bars(rows["failed_intervals"], names, None, charts.GREY, "%{y}<br>Intervals: %{x:,}<extra></extra>")
    return figure.add_trace(totals.update(xaxis="x2", texttemplate="%{x:,}", textposition="outside"))


CONCURRENCE = counting.results_exhibit(
    name="failure-concurrence",
    title="Capacity and flexibility failures by concurrence",
    method=(
        "Of the 15-minute intervals in which an area failed either test in the final (T-40) run, the share in which "
        f"it failed each alone or both. Areas that never failed are left out. {counting.COUNTING}"
    ),
    key=("area", "direction"),
    values=("failed_intervals", *_OVERLAPS),
    query=_query,
    basis=counting.either_tally,
    figure=told_apart(_figure),
    settings=(DIRECTION,),
    reproduces=("2023-04: Figures 3.9 and 3.10", "2025-Q2: Figures 2.11 and 2.12"),
)
