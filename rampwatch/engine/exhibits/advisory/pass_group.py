"""How often the pass-group differs between regression and forecast, and what that does to its requirement."""

from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import areas_label
from rampwatch.engine.clock import PACIFIC, wall_clock
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Metric, Printed
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.exhibits.failures import counting
from rampwatch.engine.exhibits.failures.choices import DIRECTION
from rampwatch.engine.exhibits.layouts import date_axis, month_axis
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import INTERVAL_START
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.methods.pass_group import IMPACTS
from rampwatch.engine.months import day_label, first_day, month_label
from rampwatch.engine.notes import Kind
from rampwatch.engine.programmes import PASS_GROUP_START
from rampwatch.engine.results import expected, pass_group
from rampwatch.engine.results.sufficiency import counts, footprint
from rampwatch.engine.results.view import View
from rampwatch.engine.totals import UNKNOWN, Tally
from rampwatch.engine.words import counted

_IMPACT_STYLES = {
    "decreased": ("Decreased requirement", charts.BLUE),
    "increased": ("Increased requirement", charts.RED),
    "none": ("No impact", charts.GREEN),
    "unknown": ("Unknown impact", charts.GREY),
}
_COMPOSITION_COLUMNS = {
    "interval_of_hour": ("Interval of the hour", "{}"),
    "forecast_run": ("Forecasts and procurement follow", "{}"),
    "regression_run": ("Regressions follow", "{}"),
    "intervals": ("Intervals compared", "{:,.0f}"),
    "differs_up_pct": ("Groups differ upward (%)", "{:.1f}"),
    "differs_down_pct": ("Groups differ downward (%)", "{:.1f}"),
    "differs_pct": ("Groups differ either way (%)", "{:.1f}"),
}
_GROUP = (
    "The pass-group is the footprint's areas that passed both the capacity and the flexibility test in a direction. "
    "In an hour's first two intervals its regressions take the group from an earlier run than its forecasts do. "
)
_REQUIREMENTS = (
    "The market's requirement is the mosaic regression on the earlier group's summed history, evaluated at the later "
    "group's summed forecasts. The consistent one takes both from the later group. Each is recomputed, and capped by "
    "the thresholds of its own history or, as a setting, of the whole footprint. No impact means that a threshold or "
    "the floor made them equal, which is rare unless they share thresholds. The impact is unknown where an area's "
    "result or forecasts are missing, or a group is empty."
)
_FOUND = "DMM found that the two groups differed in about 18% of the intervals of April 2023."


def _composition(view: View) -> pd.DataFrame:
    """Every interval's composition, with the caveats that all these exhibits share."""
    compared = pass_group.composition(view)
    compared["differs"] = compared["differs_up"] | compared["differs_down"]
    tested = {area for month in view.months for area in pass_group.tested_members(view, month)}
    if not tested:
        view.note(
            "No area of the footprint has test results in these months. The market footprint setting chooses its areas."
        )
    elif tested != set(view.areas):
        view.note(f"The pass-group spans the footprint ({areas_label(tested)}), whichever areas are chosen.")
    if tested and (absent := {area for month in view.months for area in pass_group.absent_members(view, month)}):
        view.note(
            f"The footprint lacks tests or forecasts for {areas_label(absent)}. Only areas with tests are compared, "
            "and the requirement of an incomplete footprint is unknown. The market footprint setting chooses "
            "its areas.",
            Kind.GAP,
        )
    if unknown := compared["differs"].isna().sum():
        view.note(
            f"{unknown:,} of {len(compared):,} intervals are left out: a missing result could hide a difference.",
            Kind.GAP,
        )
    if first_day(view.months[0]) < PASS_GROUP_START:
        view.note(
            f"The market had no pass-group before {day_label(PASS_GROUP_START)}, so earlier months are hypothetical."
        )
    return compared


def _composition_query(view: View) -> pd.DataFrame:
    compared = _composition(view)
    shares = {f"{name}_pct": (name, "mean") for name in ("differs_up", "differs_down", "differs")}
    rows = compared.groupby("interval_of_hour", as_index=False).agg(intervals=("differs", "count"), **shares)
    rows[list(shares)] = 100 * rows[list(shares)].astype(float)
    return rows.merge(pass_group.SCHEDULE)


def _composition_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = rows.astype({"interval_of_hour": "str"})
    if view.data.source != "published":
        return table_figure(rows, _COMPOSITION_COLUMNS)
    printed = {name: _COMPOSITION_COLUMNS[name] for name in pass_group.SCHEDULE}
    return table_figure(rows, printed).update_layout(title_text="Source of the pass-group in each interval of the hour")


def _tally(rows: pd.DataFrame, view: View) -> Tally:
    tally = Tally.out_of(expected.intervals(view, 15, ["CISO"]), rows["intervals"].sum())
    tests = counts.monthly(pass_group.whole_footprint(view), all_runs=True).query("test == @counts.EITHER")
    # An area without tests can only add to the intervals in which the groups differ.
    is_whole = all(len(pass_group.tested_members(view, m)) == len(footprint.members(view, m)) for m in view.months)
    return replace(tally, bounded=0 if is_whole else tally.known, assumed=min(Tally.of(tests).assumed, tally.known))


def _composition_headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    if not (intervals := rows["intervals"].sum()):
        return []
    # An hour's last two intervals rest on one run, and so can never differ.
    if not rows["intervals"][rows["forecast_run"] != rows["regression_run"]].any():
        return [Metric("Pass-group inconsistent", UNKNOWN, "the advisory runs have no results", says=FIGURE)]
    share = (rows["differs_pct"] * rows["intervals"]).sum() / intervals
    return [
        Metric(
            "Pass-group inconsistent",
            f"{share:.1f}%",
            f"of {intervals:,.0f} intervals, either direction",
            is_share=True,
            says=f"the pass-group was inconsistent in {FIGURE} of intervals",
        )
    ]


COMPOSITION = counting.results_exhibit(
    name="pass-group-composition",
    title="Source of the pass-group, and how often regression and forecast differ",
    method=f"{_GROUP}An interval is compared when every area has a result in both runs, or one is known to differ.",
    key=("interval_of_hour",),
    values=tuple(_COMPOSITION_COLUMNS)[1:],
    query=_composition_query,
    published=Printed(("dmm-2023-table-3-1.csv",), notes=(_FOUND,)),
    figure=_composition_figure,
    reproduces=("2023-04: Table 3.1",),
    headline=_composition_headline,
    basis=_tally,
)


def _inconsistent(view: View) -> pd.DataFrame:
    return view.sql("SELECT *, market_mw - consistent_mw AS change_mw FROM impact", impact=pass_group.IMPACT)


def _impact_query(view: View) -> pd.DataFrame:
    compared = _composition(view)
    totals = pd.concat(
        compared.groupby("month", as_index=False).agg(compared=(f"differs_{way}", "count")).assign(direction=way)
        for way in DIRECTIONS
    )
    keys = ["month", "direction", "impact"]
    found = _inconsistent(view).groupby(keys, as_index=False)["change_mw"].agg(intervals="size", mean_change_mw="mean")
    rows = totals[totals["compared"] > 0].merge(pd.DataFrame({"impact": IMPACTS}), how="cross")
    rows = rows.merge(found, on=keys, how="left")
    intervals = rows["intervals"].fillna(0).astype(int)
    return rows.assign(intervals=intervals, intervals_pct=100 * intervals / rows["compared"].astype(int))


def _impact_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    top = rows.groupby(["month", "direction"])["intervals_pct"].sum().max()
    figure, panels = charts.panels(
        [f"{DIRECTION.choices[way].capitalize()} requirement" for way in DIRECTIONS],
        x="",
        y="% of all 15-minute intervals",
        xaxis=month_axis(rows["month"], most_ticks=6),
        yaxis={"range": [0, 1.08 * top or 1]},
    )
    for panel, way in zip(panels, DIRECTIONS, strict=True):
        for impact, (name, colour) in _IMPACT_STYLES.items():
            part = rows[(rows["direction"] == way) & (rows["impact"] == impact)]
            text = [
                counted(count, "interval") + ("" if pd.isna(mw) else f", mean change {mw:+,.0f} MW")
                for count, mw in zip(part["intervals"], part["mean_change_mw"], strict=True)
            ]
            x, hover = part["month"].map(month_label), "%{x}: %{y:.2f}%<br>%{hovertext}"
            panel.add(forms.columns(x, part["intervals_pct"], name, colour, hover, hovertext=text))
    return figure.update_layout(barmode="stack")


IMPACT = counting.results_exhibit(
    name="pass-group-impact",
    title="Impact of an inconsistent pass-group on its uncertainty requirement",
    method=_GROUP + _REQUIREMENTS,
    key=("month", "direction", "impact"),
    values=("intervals", "intervals_pct", "mean_change_mw"),
    query=_impact_query,
    basis=lambda rows, view: _tally(_composition_query(view), view),
    figure=told_apart(_impact_figure),
    settings=(pass_group.THRESHOLDS,),
    reproduces=("2023-04: Figure 3.13",),
)


def _intervals_query(view: View) -> pd.DataFrame:
    _composition(view)
    rows = _inconsistent(view)
    rows = rows[rows["direction"] == view[DIRECTION]]
    if rows.empty:
        view.note(f"The {DIRECTION.choices[view[DIRECTION]]} pass-group is not known to differ in any interval.")
    return rows


def _intervals_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure = charts.new(
        x=INTERVAL_START,
        y="Market less consistent requirement (MW)",
        title_text=f"Intervals with an inconsistent {DIRECTION.choices[view[DIRECTION]]} pass-group",
        xaxis=date_axis(view.months),
        showlegend=True,
    )
    for impact, (name, colour) in _IMPACT_STYLES.items():
        if len(points := rows[rows["impact"] == impact]):
            left_out = points[["out_of_regression", "out_of_forecast"]].map(lambda areas: charts.safe(areas or "none"))
            x, y = wall_clock(points["interval_start"], PACIFIC), points["change_mw"].fillna(0)
            size, zero, symbol = (
                ("", " (drawn at zero)", "x") if impact == "unknown" else (": %{y:+,.0f} MW", "", "circle")
            )
            hover = f"%{{x|%d %b %Y %H:%M}}{size}<br>Out of the regression: %{{customdata[0]}}"
            hover += "<br>Out of the forecast: %{customdata[1]}<extra></extra>"
            marks = forms.points(x, y, name + zero, colour, hover, size=6, opacity=0.7, symbol=symbol)
            figure.add_trace(marks.update(cliponaxis=False, customdata=left_out))
    return figure


INTERVALS = counting.results_exhibit(
    name="pass-group-intervals",
    title="Intervals with an inconsistent pass-group",
    method=_GROUP + _REQUIREMENTS,
    key=("interval_start", "direction"),
    values=("out_of_regression", "out_of_forecast", "market_mw", "consistent_mw", "change_mw", "impact"),
    query=_intervals_query,
    figure=_intervals_figure,
    settings=(DIRECTION, pass_group.THRESHOLDS),
)
