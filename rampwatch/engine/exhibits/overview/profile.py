"""An area's failures of both tests in both directions, on one chart."""

from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Printed
from rampwatch.engine.exhibits.failures.frequency import FREQUENCY, with_zeros
from rampwatch.engine.exhibits.layouts import month_axis, say_own_scales
from rampwatch.engine.exhibits.terms import DIRECTION_NAMES, TEST_COLOURS
from rampwatch.engine.methods.sufficiency import LIMITING_TESTS
from rampwatch.engine.months import month_label, period_label
from rampwatch.engine.results.view import View

_PATTERNS = {
    ("up", "capacity"): {"shape": ".", "fillmode": "overlay", "fgcolor": "white", "size": 5, "solidity": 0.2},
    ("up", "flexibility"): {},
    ("down", "capacity"): {"shape": "-", "size": 5, "solidity": 0.6},
    ("down", "flexibility"): {"shape": "/", "solidity": 0.6},
}


def _printed_shares(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    """A report of counts has no share for a month with failures, and its other months would pass for a clean record."""
    counted = rows["report"] == "2023-04"
    if counted.any():
        view.note("The April 2023 report counts intervals, so its months are on the Failures page only.")
    return with_zeros(rows[~counted])


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    known = rows[rows["test"].isin(LIMITING_TESTS)].dropna(subset="failed_pct")
    if known.empty:
        raise NoDataError("No share of failed intervals is known for these areas and months.")
    axis = month_axis(known["month"], most_ticks=12 if known["area"].nunique() == 1 else 3)
    # The labels tell a month without failures from one without results.
    labelled = known["area"].nunique() == 1 and len(axis["categoryarray"]) <= 6
    share = "%{y:.1f}" if "report" in rows else "%{y:.2f}"
    hover = f"%{{x}}: {share}% of intervals"
    figure, panels = charts.area_panels(known, x="", y="% of 15-minute intervals", xaxis=axis)
    for panel, part in panels:
        for direction, test in _PATTERNS:
            own = part[(part["test"] == test) & (part["direction"] == direction)]
            name = f"{DIRECTION_NAMES[direction].capitalize()} {test} test"
            bars = forms.columns(own["month"].map(month_label), own["failed_pct"], name, TEST_COLOURS[test], hover)
            bars.update(marker_pattern=_PATTERNS[direction, test], **forms.outside(None))
            text = share if labelled and part["failed_pct"].any() else None
            panel.add(bars.update(texttemplate=text, customdata=own[["area", "month", "test", "direction"]]))
        if not part["failed_pct"].any():
            reason = "Under 0.05% in every month" if (part["status"] == "failed").any() else "No known failure"
            place = {"xref": f"x{panel.suffix} domain", "yref": f"y{panel.suffix} domain", "x": 0.5, "y": 0.5}
            figure.add_annotation(text=reason, showarrow=False, **place)
    return say_own_scales(figure).update_yaxes(rangemode="nonnegative")


AREA_FAILURES = replace(
    FREQUENCY,
    name="area-failures",
    title="Test failures by month",
    figure=_figure,
    published=Printed(("dmm-failures.csv",), _printed_shares),
    period=lambda rows: period_label(sorted(set(rows["month"]))),
)
