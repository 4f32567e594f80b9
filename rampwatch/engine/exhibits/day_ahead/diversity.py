"""What a group of areas saves by pooling its day-ahead errors, and each member's part in it."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name, areas_label
from rampwatch.engine.clock import clock_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Metric
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.exhibits.day_ahead import accuracy, hours
from rampwatch.engine.exhibits.layouts import month_axis
from rampwatch.engine.exhibits.terms import DIRECTION_NAMES, METHOD_COLOURS, METHOD_NAMES
from rampwatch.engine.exhibits.uncertainty.styles import SIGNS, mw
from rampwatch.engine.methods.day_ahead import caused_mw
from rampwatch.engine.methods.uncertainty import MIN_DAYS
from rampwatch.engine.months import month_label, shift
from rampwatch.engine.notes import Kind
from rampwatch.engine.results import expected
from rampwatch.engine.results.day_ahead.requirements import REQUIREMENTS, group_clock, pooled
from rampwatch.engine.results.view import View
from rampwatch.engine.totals import Tally, written

_UNLIMITED = "Pooling assumes unlimited transfers between the areas."


class _Shared(NamedTuple):
    """The hours in which the group and every member have an error and a requirement."""

    members: list[str]
    group: pd.DataFrame
    """By hour: month, error_mw, up, down, and whether a sample is short."""
    own: pd.DataFrame
    """By hour, with columns of (error_mw, up or down; area)."""


def _shared(view: View) -> _Shared:
    method = view[hours.METHOD]
    usable = f"error_mw + {method}_up_mw IS NOT NULL"
    members = list(view.sql(f"SELECT DISTINCT area FROM r WHERE {usable} ORDER BY area", r=REQUIREMENTS)["area"])
    if not members:
        return _Shared([], pd.DataFrame(), pd.DataFrame())
    months = set(view.months)
    if len({view.zone(area) for area in members}) > 1:
        months |= {shift(month, step) for month in view.months for step in (-1, 1)}
    own = view.narrow(members, sorted(months)).sql(
        f"SELECT area, interval_start, error_mw, {method}_up_mw AS up, {method}_down_mw AS down FROM r WHERE {usable}",
        r=REQUIREMENTS,
    )
    own = own.pivot(index="interval_start", columns="area").dropna()
    group = pooled(view.narrow(members)).rename(columns={f"{method}_{way}_mw": way for way, _ in SIGNS})
    group = group.set_index("interval_start").dropna(subset=["error_mw", "up"])
    both = group.index.intersection(own.index).sort_values()
    group = group.assign(short=group["sample_days"] < group["full_sample_days"])
    return _Shared(members, group.loc[both, ["month", "error_mw", "up", "down", "short"]], own.loc[both])


def _shared_with_notes(view: View) -> _Shared:
    shared = _shared(view)
    if len(shared.members) == 1:
        view.note(f"The group is {area_name(shared.members[0])} alone, so pooling saves nothing.", Kind.COMPARISON)
    if shared.members and (left_out := set(view.areas) - set(shared.members)):
        view.note(f"Left out of the group, having no hour to score: {areas_label(left_out)}.", Kind.COMPARISON)
    if shared.members and (lost := sorted(set(view.months) - set(shared.group["month"]))):
        view.note(
            f"No result for {', '.join(map(month_label, lost))}: the group needs hours in which every member has an "
            f"error, then and on {MIN_DAYS} days before. Leave out the areas with long gaps.",
            Kind.GAP,
        )
    if len({view.zone(area) for area in shared.members}) > 1:
        view.note(f"The members' clocks differ. The group's is {clock_name(group_clock(view, shared.members))}.")
    if len(shared.members) > 1 and len(biased := accuracy.one_sided_bias_mw(view.narrow(shared.members))):
        largest = biased.abs().idxmax()
        view.note(
            f"A steady bias in {areas_label(biased.index)} (up to {biased[largest]:+,.0f} MW, in {area_name(largest)}) "
            "passes for uncertainty here, and distorts the saving.",
            Kind.COMPARISON,
        )
    hours.note_requirements(view, view[hours.METHOD])
    return shared


def _basis(rows: pd.DataFrame, view: View) -> Tally:
    shared = _shared(view)
    lead = next(area for area in shared.members if view.zone(area) == group_clock(view, shared.members))
    tally = Tally.out_of(expected.intervals(view, 60, [lead]), len(shared.group), unit="hour")
    # A member without any data leaves a smaller group standing in for the one asked for.
    is_whole = len(shared.members) == len(view.areas)
    return tally + Tally(assumed=int(shared.group["short"].sum()) if is_whole else len(shared.group))


_VALUES = ("sum_mw", "pooled_mw", "saving_pct", "saving_mw", "pooled_exceeded_pct", "areas", "observations")


def _query(view: View) -> pd.DataFrame:
    members, group, own = _shared_with_notes(view)
    if group.empty:
        return pd.DataFrame(columns=["month", "direction", *_VALUES])
    parts = []
    for way, sign in SIGNS:
        exceeded = 100.0 * (sign * group["error_mw"] > group[way])
        hourly = pd.DataFrame(
            {"sum_mw": own[way].sum(axis=1), "pooled_mw": group[way], "pooled_exceeded_pct": exceeded}
        )
        monthly = hourly.groupby(group["month"])
        parts.append(monthly.mean().assign(direction=way, observations=monthly.size()).reset_index())
    rows = pd.concat(parts).assign(areas=len(members), saving_mw=lambda r: r["sum_mw"] - r["pooled_mw"])
    return rows.assign(saving_pct=100 * rows["saving_mw"] / rows["sum_mw"])


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    method, axis = view[hours.METHOD], month_axis(rows["month"], 6)
    figure, panels = charts.panels(["Upward", "Downward"], x="", y="Mean requirement (MW)", columns=2, xaxis=axis)
    for panel, (way, _) in zip(panels, SIGNS, strict=True):
        part = rows[rows["direction"] == way]
        x, hover = part["month"].map(month_label), "%{x}: %{y:,.0f} MW"
        labels = {"text": [written(s, "{:z.0f}%") for s in part["saving_pct"]], "textposition": "outside"}
        grey = charts.translucent(charts.GREY, 0.45)
        panel.add(forms.columns(x, part["sum_mw"], "Sum of the areas' own, with the saving", grey, hover, **labels))
        panel.add(forms.columns(x, part["pooled_mw"], "Pooled", METHOD_COLOURS[method], hover, width=0.55))
    figure.update_yaxes(range=[0, 1.1 * rows[["sum_mw", "pooled_mw"]].max(axis=None)], tickformat=",~f")
    figure.update_layout(barmode="overlay", title_text=f"What pooling saves a day ahead: {METHOD_NAMES[method]}")
    return charts.remark(figure, f"{_UNLIMITED} {hours.ASSUMED}")


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    metrics = []
    for way, _ in SIGNS:
        part = rows[rows["direction"] == way]
        own, together, exceeded = np.average(
            part[["sum_mw", "pooled_mw", "pooled_exceeded_pct"]].astype(float), axis=0, weights=part["observations"]
        )
        detail = f"{mw(together)} pooled against {mw(own)} apart; exceeded in {exceeded:.1f}% of hours"
        saving = written(100 * (1 - together / own) if own else None, "{:z.0f}%")
        metrics.append(Metric(f"Saved by pooling, {DIRECTION_NAMES[way]}", saving, detail))
    return metrics


_PARTS = {
    "own_mw": "alone (MW)",
    "pro_rata_saving_mw": "saving pro rata (MW)",
    "caused_mw": "part of the pool by cause (MW)",
    "saving_mw": "saving by cause (MW)",
}


def _members_query(view: View) -> pd.DataFrame:
    _, group, own = _shared_with_notes(view)
    if group.empty:
        return pd.DataFrame(columns=["area", "direction", *_PARTS])
    parts = []
    for way, sign in SIGNS:
        own_mw, pooled_mw = own[way].mean(), group[way].mean()
        caused = caused_mw(sign * own["error_mw"].to_numpy().T, pooled_mw)
        values = own_mw, own_mw * (1 - pooled_mw / own_mw.sum()), caused, own_mw - caused
        parts.append(pd.DataFrame(dict(zip(_PARTS, values, strict=True))).assign(direction=way).reset_index())
    return pd.concat(parts)


def _members_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    wide = rows.pivot(index="area", columns="direction", values=list(_PARTS))
    columns = {
        f"{way}_{name}": (f"{DIRECTION_NAMES[way].capitalize()}: {heading}", "{:z,.0f}")
        for way, _ in SIGNS
        for name, heading in _PARTS.items()
    }
    wide.columns = [f"{way}_{name}" for name, way in wide.columns]
    figure = table_figure(wide.reset_index(), {"area": ("Balancing area", "{}"), **columns})
    figure.update_layout(title_text=f"Each member's part in the saving: {METHOD_NAMES[view[hours.METHOD]]}")
    return charts.remark(figure, f"A negative part offsets the others' errors, as an opposite bias does. {_UNLIMITED}")


DIVERSITY = hours.exhibit(
    name="day-ahead-diversity",
    title="What pooling saves a day ahead",
    method="The group is the chosen areas. Its requirement is the same method on their summed forecasts and errors, "
    "and is set against the sum of their own requirements, as means over the hours that all of them have. "
    f"{_UNLIMITED} Opposite biases cancel too, which adds to the saving.",
    key=("month", "direction"),
    values=_VALUES,
    query=_query,
    figure=_figure,
    settings=(hours.METHOD,),
    headline=_headline,
    basis=_basis,
    whole_period=True,
)

MEMBERS = hours.exhibit(
    name="day-ahead-diversity-members",
    title="Each member's part in the saving",
    method="Two ways to share the group's mean saving, each of which adds up to it. Pro rata follows the members' own "
    "requirements, as the real-time market's diversity benefit does. By cause is ours: a member's part of the pooled "
    "requirement is the error expected of it, by least squares, when the group's error equals that requirement.",
    key=("area", "direction"),
    values=tuple(_PARTS),
    query=_members_query,
    figure=_members_figure,
    settings=(hours.METHOD,),
    basis=_basis,
    whole_period=True,
)
