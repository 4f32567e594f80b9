"""How the frequency of failures changed from a year earlier."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import areas_label, by_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Printed
from rampwatch.engine.exhibits.failures import counting
from rampwatch.engine.exhibits.failures.caveats import note_caveats
from rampwatch.engine.exhibits.failures.choices import DIRECTION
from rampwatch.engine.exhibits.failures.frequency import monthly
from rampwatch.engine.exhibits.terms import TEST_COLOURS
from rampwatch.engine.methods.sufficiency import LIMITING_TESTS
from rampwatch.engine.months import period_label, shift
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.view import View
from rampwatch.engine.totals import Tally

_COUNTS = ["area", "month", "test", "direction", "failed_intervals", "tested_intervals"]


def _year_earlier(view: View) -> list[str]:
    return [shift(month, -12) for month in view.months]


def _query(view: View) -> pd.DataFrame:
    now, then = (
        monthly(period, LIMITING_TESTS, [view[DIRECTION]]) for period in (view, view.narrow(months=_year_earlier(view)))
    )
    if not (tally := Tally.of(then, "result")).is_complete:
        view.note(f"A year earlier: {tally.why}.", Kind.COMPARISON)
    now, then = (rows[~rows["lists_failures"]][_COUNTS] for rows in (now, then))
    then = then.assign(month=pd.array([shift(month, 12) for month in then["month"]], dtype="str"))
    paired = now[now["tested_intervals"] > 0].merge(
        then[then["tested_intervals"] > 0], on=_COUNTS[:4], how="left", suffixes=("", "_then")
    )
    paired["is_matched"] = paired["tested_intervals_then"].notna()
    # Unlike months would compare seasons, not years. Only an area with no match at all keeps its other months.
    comparable = paired.groupby(["area", "test"])["is_matched"].transform("any").astype(bool)
    if areas := set(paired["area"][~comparable]):
        view.note(
            f"{areas_label(areas)}: no results for {period_label(_year_earlier(view))} to compare with.", Kind.GAP
        )
    if areas := set(paired["area"][comparable & ~paired["is_matched"]]):
        view.note(f"{areas_label(areas)}: only the months with results in both years are compared.", Kind.COMPARISON)
    note_caveats(view)

    kept = paired[paired["is_matched"] | ~comparable].drop(columns="month")
    totals = kept.groupby(["area", "test", "direction"], as_index=False).sum(min_count=1)
    failed_pct = 100 * totals["failed_intervals"].astype(float) / totals["tested_intervals"]
    earlier_pct = 100 * totals["failed_intervals_then"].astype(float) / totals["tested_intervals_then"].astype(float)
    return totals.assign(year_earlier_pct=earlier_pct, failed_pct=failed_pct, change_pct=failed_pct - earlier_pct)


def _printed(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    view.note("DMM rounds each figure separately, so a printed change can differ by 0.1 from that of its parts.")
    return rows[rows["direction"] == view[DIRECTION]]


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    names = charts.area_labels(by_name(rows["area"]))
    tests = [test for test in TEST_COLOURS if (rows["test"] == test).any()]
    top = max(rows[["year_earlier_pct", "failed_pct"]].max().max(), 0.1)
    titles, x = [f"{test.capitalize()} test" for test in tests], "% of intervals (label: change in points)"
    figure, panels = forms.side_by_side(
        titles, names, x=x, height=22 * len(names), xaxis={"range": [-0.03 * top, 1.18 * top]}
    )
    figure.update_layout(height=max(22 * len(names), 80) + 130)
    decimals = 1 if "report" in rows else 2
    for panel, test in zip(panels, tests, strict=True):
        _draw(panel, rows[rows["test"] == test], view, decimals)
    if "report" in rows:
        charts.remark(figure, "The report rounds each figure separately, so a change can differ from its two ends.")
    which = "" if len(tests) > 1 else f" {tests[0]} test"
    return figure.update_layout(title_text=f"Change in {DIRECTION.choices[view[DIRECTION]]}{which} failures in a year")


def _draw(panel: charts.Panel, rows: pd.DataFrame, view: View, decimals: int) -> None:
    names, then, now = charts.area_labels(rows["area"]), rows["year_earlier_pct"], rows["failed_pct"]
    links = np.column_stack([then, now, np.full(len(rows), np.nan)]).ravel()
    panel.add(forms.line(links, np.repeat(names, 3), None, charts.GREY, None, width=2))
    test, hover = rows["test"].iloc[0], f"%{{y}}: %{{x:.{decimals}f}}% of intervals"
    ring = {"symbol": "circle-open", "size": 11, "marker_line_width": 2}
    panel.add(forms.points(then, names, period_label(_year_earlier(view)), charts.GREY, hover, **ring))
    panel.add(forms.points(now, names, f"{period_label(view.months)}, {test} test", TEST_COLOURS[test], hover, size=8))
    changes = [
        "n/a" if pd.isna(change) else f"{change:+.{decimals}f}" if round(change, decimals) else f"{0:.{decimals}f}"
        for change in rows["change_pct"]
    ]
    panel.add(forms.labels(np.fmax(then, now), names, [f"   {change}" for change in changes]))


CHANGE = counting.results_exhibit(
    name="failure-change",
    title="Change in failures from a year earlier",
    method=(
        "The percentage of 15-minute intervals failed in the final (T-40) run, against the same months a year "
        f"earlier. The change is in percentage points. {counting.COUNTING}"
    ),
    key=("area", "test", "direction"),
    values=("year_earlier_pct", "failed_pct", "change_pct"),
    query=_query,
    basis=counting.either_tally,
    published=Printed(("dmm-2025-failure-change.csv",), _printed),
    figure=_figure,
    settings=(DIRECTION,),
    reproduces=("2025-Q2: Figures 2.9 and 2.10",),
)
