"""Daily ramps, the day of a month's maximum, and what makes up that ramp."""

import calendar

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.clock import wall_clock
from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Printed
from rampwatch.engine.exhibits.flex import drawing, study_rows
from rampwatch.engine.exhibits.layouts import THOUSANDS
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import COMPONENT_COLOURS
from rampwatch.engine.methods.net_load import COMPONENTS, net_load
from rampwatch.engine.methods.ramps import RAMP_MINUTES
from rampwatch.engine.months import day_label
from rampwatch.engine.results.flex import settings, study
from rampwatch.engine.results.flex.readings import reported
from rampwatch.engine.results.series import as_times
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice

RAMP_MONTH = choice(
    "ramp_month",
    "Day of the maximum in",
    {"largest": "the month with the largest ramp"} | {str(n): calendar.month_name[n] for n in range(1, 13)},
    "The month whose largest ramp is drawn.",
    selects=True,
)
_RAMPS = {"primary": ("ramp_mw", charts.ORANGE), "secondary": ("secondary_ramp_mw", charts.BLUE)}
_RISES = {"load": (1, "Load rising"), "solar": (-1, "Solar falling"), "wind": (-1, "Wind falling")}


def _daily(view: View) -> pd.DataFrame:
    days = pd.concat([found.days for found in study.chosen(view)], ignore_index=True)
    secondary_starts = pd.Series(as_times(days["secondary_start"])).where(days["secondary_ramp_mw"].notna())
    return days.assign(ramp_start=as_times(days["start"]), secondary_ramp_start=secondary_starts)


def _distributions(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = drawing.month_panels(rows, "Three-hour ramp (MW)", boxmode="group")
    for panel, part in panels:
        for name, (column, colour) in _RAMPS.items():
            box = go.Box(x=drawing.labels(part["month"]), y=part[column], name=f"{name.capitalize()} ramp")
            box.update(text=part["day"], yhoverformat=",.0f", hovertemplate="%{text}: %{y:,.0f} MW")
            panel.add(box.update(marker_color=colour, offsetgroup=name))
    return figure.update_layout(hovermode="closest")


DAILY = study_rows.study_exhibit(
    name="flex-daily-ramps",
    title="Distribution of daily primary and secondary three-hour ramps",
    method="A ramp belongs to the trade day on which it starts. The primary ramp is the day's largest, and the "
    "secondary its largest that does not overlap the primary. A box spans the middle half of the month's days; "
    "whiskers reach the furthest day within 1.5 times that span.",
    key=("area", "month", "day"),
    values=("ramp_mw", "ramp_start", "secondary_ramp_mw", "secondary_ramp_start", "coverage_pct", "base_month"),
    query=_daily,
    figure=_distributions,
    settings=settings.RAMPS_OF_ONE_YEAR,
    reproduces=("flex-2023: Figures 8 and 9",),
)


def _day_of_maximum(view: View) -> pd.DataFrame:
    parts = []
    for found in study.chosen(view):
        months = found.months
        if view[RAMP_MONTH] != "largest":
            months = months[months["month"].str[5:].astype(int) == int(view[RAMP_MONTH])].tail(1)
        if len(months):
            parts.append(_curve(found, months.loc[months["ramp_mw"].idxmax(), "day"]))
    if not parts:
        raise NoDataError(f"The chosen months have no ramp in {RAMP_MONTH.choices[view[RAMP_MONTH]]}.")
    return pd.concat(parts, ignore_index=True)


def _curve(found: study.Study, day: str) -> pd.DataFrame:
    """The day, and as much of the next as its ramps reach into."""
    ramps, curves, place = found.days.set_index("day").loc[day], found.curves(day[:7]), int(day[8:]) - 1
    starts = {"primary": ramps["start"]}
    if pd.notna(ramps["secondary_ramp_mw"]):
        starts["secondary"] = ramps["secondary_start"]
    end = max(curves.midnights[place + 1], max(starts.values()) + RAMP_MINUTES + 1)
    minutes = np.arange(curves.midnights[place], end, curves.readings.step_minutes)
    mw, present = curves.mw[:, place, : len(minutes)], reported(found.view)
    columns = {f"{name}_mw": mw[c] if name in present else np.nan for c, name in enumerate(COMPONENTS)}
    for name in _RAMPS:
        start = starts.get(name, np.inf)
        columns[f"in_{name}"] = (minutes >= start) & (minutes <= start + RAMP_MINUTES)
    key = {"area": curves.area, "interval_start": as_times(minutes), "month": day[:7], "day": day}
    return pd.DataFrame(key | columns | {"net_load_mw": net_load(mw), "base_month": ramps["base_month"]})


def _day_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    axes = {"xaxis": {"tickformat": "%H:%M", "hoverformat": "%d %b %Y %H:%M"}, "yaxis": THOUSANDS}
    figure, panels = charts.area_panels(rows, x="Time (market clock)", y="MW", columns=1, height=350, gap=96, **axes)
    figure.update_annotations(yshift=36)  # The panels' titles, above the ramps' labels.
    for panel, part in panels:
        part = part.assign(clock=wall_clock(part["interval_start"], view.zone(part["area"].iloc[0])))
        for name, (_, colour) in _RAMPS.items():
            if len(ramp := part[part[f"in_{name}"]].dropna(subset="net_load_mw")):
                _shade(panel, ramp, f"{name.capitalize()} ramp", colour)
        for name, colour in COMPONENT_COLOURS.items():
            if part[f"{name}_mw"].notna().any():
                label, width = name.replace("_", " ").capitalize(), 3 if name == "net_load" else 1.5
                panel.add(forms.line(part["clock"], part[f"{name}_mw"], label, colour, width=width))
    return figure.update_layout(hovermode="x unified", margin_t=40 if rows["area"].nunique() == 1 else 62)


def _shade(panel: charts.Panel, ramp: pd.DataFrame, name: str, colour: str) -> None:
    x, y = ramp["clock"], ramp["net_load_mw"]
    fill = {"fill": "tozeroy", "fillcolor": charts.translucent(colour, 0.25)}
    panel.add(go.Scatter(x=x, y=y, name=name, mode="none", hoverinfo="skip", **fill))
    panel.figure.add_annotation(
        text=f"<b>{y.iloc[-1] - y.iloc[0]:+,.0f} MW</b><br>from {x.iloc[0]:%H:%M}",
        x=x.iloc[0] + (x.iloc[-1] - x.iloc[0]) / 2,
        y=1,
        yanchor="bottom",
        xref=f"x{panel.suffix}",
        yref=f"y{panel.suffix} domain",
        showarrow=False,
        bgcolor=charts.translucent(colour, 0.25),
    )


def _day_period(rows: pd.DataFrame) -> str:
    days = [day_label(pd.Timestamp(day)) for day in rows["day"].unique()]
    projected = rows[rows["base_month"] != rows["month"]]
    origin = f", projected from the actuals of {study.listed(projected['base_month'])}" if len(projected) else ""
    return (", ".join(days) if len(days) <= 3 else "each area's own day") + origin


DAY = study_rows.study_exhibit(
    name="flex-ramp-day",
    title="Net load on the day of the largest three-hour ramp",
    method="Load, solar, wind and net load on the day of the month's largest ramp, with its primary and secondary "
    "ramps shaded. The month's largest secondary ramp may fall on another day. Readings set aside leave a break.",
    key=("area", "interval_start"),
    values=(
        *(f"{name}_mw" for name in COMPONENT_COLOURS),
        *(f"in_{name}" for name in _RAMPS),
        "day",
        "month",
        "base_month",
    ),
    query=_day_of_maximum,
    figure=told_apart(_day_figure),
    settings=(*settings.RAMPS_OF_ONE_YEAR, RAMP_MONTH),
    reproduces=("flex-2023: Figure 11",),
    period=_day_period,
)


def _contributions(view: View) -> pd.DataFrame:
    months = study_rows.monthly(study.chosen(view))
    ramp_mw = months["ramp_mw"].where(months["ramp_mw"] != 0)
    return months.assign(**{f"{name}_pct": 100 * months[f"{name}_change_mw"] / ramp_mw for name in COMPONENTS})


def _contributions_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = drawing.month_panels(rows, "Share of the ramp (%)", barmode="relative")
    for panel, part in panels:
        for name, (sign, label) in _RISES.items():
            x, colour = drawing.labels(part["month"]), COMPONENT_COLOURS[name]
            text = {"texttemplate": "%{y:.1f}", "textposition": "inside", "insidetextanchor": "middle", "textangle": 0}
            panel.add(drawing.bars(x, sign * part[f"{name}_pct"], label, colour, "%", **text))
    return figure.update_layout(uniformtext={"minsize": 10, "mode": "hide"})


CONTRIBUTIONS = study_rows.study_exhibit(
    name="flex-contributions",
    title="What load, solar and wind contribute to each month's largest ramp",
    method="Each component's change over the ramp, as a share of it. The data has the report's signs: load minus "
    "wind minus solar is 100%. The chart turns wind and solar over, so that a bar below zero eases the ramp.",
    key=("area", "month"),
    values=(
        *(f"{name}_pct" for name in ("load", "wind", "solar")),
        *(f"{name}_change_mw" for name in ("load", "wind", "solar")),
        *("ramp_mw", "base_month"),
    ),
    query=_contributions,
    figure=told_apart(_contributions_figure),
    published=Printed(("flex-2023-table-4.csv",)),
    settings=settings.RAMPS_OF_ONE_YEAR,
    reproduces=("flex-2023: Table 4",),
)
