"""What the challenger saves once every method is held to the same coverage."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import areas_label
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Metric
from rampwatch.engine.exhibits.layouts import say_left_out, say_own_scales, target_line
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import METHOD_COLOURS, METHOD_NAMES
from rampwatch.engine.exhibits.uncertainty import challenger, interval_rows, styles
from rampwatch.engine.methods import equal_coverage
from rampwatch.engine.methods.equal_coverage import MOST_STRETCH, RESAMPLES, Stretched
from rampwatch.engine.months import days_of
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.uncertainty import TARGET
from rampwatch.engine.results.view import View
from rampwatch.engine.words import counted

_STRETCHING = (
    f"{challenger.OURS} A narrower requirement may only be covering less. So in each area every method's bands are "
    "stretched or shrunk about their middles, by one factor chosen in hindsight, until they reach the same coverage "
    "of the same intervals. Width is the upward plus the downward requirement."
)
_COVERAGES = (80, 82.5, 85, 87.5, 90, 91, 92, 93, 94, 95, 96, 97, 97.5, 98, 98.5, 99)
_SAVED = ("saved_mw", "saved_low_mw", "saved_high_mw")
_TOTAL = tuple(f"total_{column}" for column in _SAVED)
_FEWEST_DAYS = 7


def _stretched(view: View) -> Iterator[tuple[str, dict[str, Stretched]]]:
    """By area and method."""
    rows = challenger.query(view, f"{challenger.ALL_THREE} ORDER BY area, interval_start")
    days = days_of(view.months)
    for area, part in rows.groupby("area"):
        errors = part.filter(like="error_").to_numpy(dtype=float).T
        day = np.searchsorted(days, part["trade_day"].to_numpy(dtype="datetime64[D]"))
        bands = {m: part[[f"{m}_up_mw", f"{m}_down_mw"]].to_numpy(dtype=float).T for m in challenger.METHODS}
        yield area, {m: equal_coverage.stretched(up, down, errors, day, len(days)) for m, (up, down) in bands.items()}


def _savings(view: View) -> pd.DataFrame:
    # All areas draw the same days, so the total allows for the weather that they share.
    samples, found, compared = equal_coverage.resampled_days(len(days_of(view.months))), [], []
    for area, methods in _stretched(view):
        mosaic, ours = (methods[name].width_at(view[TARGET], samples) for name in ("mosaic", "challenger"))
        saved, errors = mosaic - ours, methods["mosaic"].errors
        if (days := np.count_nonzero(errors)) < _FEWEST_DAYS:
            saved[1:] = np.nan
        if not np.isnan(saved[0]):
            compared.append(saved)
        found.append((area, mosaic[0], ours[0], *equal_coverage.with_interval(saved), days, int(errors.sum())))
    rows = pd.DataFrame(
        found, columns=["area", "mosaic_width_mw", "challenger_width_mw", *_SAVED, "days", "observations"]
    )
    if len(unreached := rows["area"][rows["saved_mw"].isna()]):
        text = f"no factor from 1/{MOST_STRETCH} to {MOST_STRETCH} gives both methods the target coverage"
        view.note(f"{areas_label(unreached)}: {text}, so there is no saving to show or add up.", Kind.GAP)
    if len(unsure := rows["area"][rows["saved_mw"].notna() & rows["saved_low_mw"].isna()]):
        view.note(f"{areas_label(unsure)}: too few days, or too uneven ones, for an interval.", Kind.GAP)
    total = equal_coverage.with_interval(np.sum(compared, axis=0)) if compared else (np.nan,) * 3
    return rows.assign(
        saved_pct=100 * rows["saved_mw"] / rows["mosaic_width_mw"], **dict(zip(_TOTAL, total, strict=True))
    )


def _total(rows: pd.DataFrame) -> tuple[str, str]:
    """The saving of all areas together, and its interval, in words."""
    saved, low, high = rows[list(_TOTAL)].iloc[0]
    return styles.mw(saved), "no interval" if np.isnan(low) else f"95% interval {styles.mw(low)} to {styles.mw(high)}"


def _savings_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = rows.dropna(subset="saved_mw")
    axis = f"Mean width saved against mosaic, both at {view[TARGET]:g}% coverage (MW)"
    figure = say_left_out(charts.by_area(rows["area"], x=axis), rows, view, "for want of a comparison")
    saved, low, high = (rows[column] for column in _SAVED)
    hover = "%{y}: %{x:,.1f} MW<br>Mosaic %{customdata[0]:,.1f} MW, challenger %{customdata[1]:,.1f} MW<extra></extra>"
    name, widths = "Saved, with its 95% interval", ["mosaic_width_mw", "challenger_width_mw"]
    bars = forms.area_bars(rows, "saved_mw", name, METHOD_COLOURS["challenger"], hover, widths)
    whiskers = {"array": high - saved, "arrayminus": saved - low, "color": charts.GREY, "width": 3, "thickness": 1.5}
    figure.add_trace(bars.update(error_x=whiskers, showlegend=True))
    ends = np.fmax(saved, high).clip(lower=0)
    texts = [f"  {styles.mw(mw)} ({pct:z.1f}%)" for mw, pct in zip(saved, rows["saved_pct"], strict=True)]
    figure.add_trace(forms.labels(ends, charts.area_labels(rows["area"]), texts))
    if len(rows):
        left, right = min(np.fmin(saved, low).min(), 0), ends.max()
        figure.update_xaxes(range=[1.05 * left, right + 0.18 * (right - left)])
    if len(rows) > 1:
        charts.remark(figure, "Sum of the areas, before any diversity benefit: {} ({}).".format(*_total(rows)))
    return charts.remark(figure, "Percentages are of mosaic's width. Below zero, mosaic is the narrower.")


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    compared = rows.dropna(subset="saved_mw")
    if compared.empty:
        return []
    share = 100 * compared["saved_mw"].sum() / compared["mosaic_width_mw"].sum()
    areas = counted(len(compared), "area") + ("" if len(compared) == len(view.areas) else f" of {len(view.areas)}")
    narrower, wider = (compared["saved_low_mw"] > 0).sum(), (compared["saved_high_mw"] < 0).sum()
    return [
        Metric(f"Width saved at {view[TARGET]:g}% coverage", *_total(rows)),
        Metric("Share of mosaic's width", f"{share:z.1f}%", f"in {areas}, before any diversity benefit"),
        Metric("Areas clearly narrower", f"{narrower} of {len(compared)}", f"{wider} clearly wider, at 95% confidence"),
    ]


def _curves(view: View) -> pd.DataFrame:
    each_day_once = np.ones((1, len(days_of(view.months))))
    found = [
        (area, method, float(pct), totals.width_at(pct, each_day_once)[0], int(totals.errors.sum()))
        for area, methods in _stretched(view)
        for method, totals in methods.items()
        for pct in sorted({*_COVERAGES, view[TARGET]})
    ]
    rows = pd.DataFrame(found, columns=[*CURVES.key, *CURVES.values])
    if len(unreached := rows["area"][rows["mean_width_mw"].isna()]):
        text = f"a curve stops where it would need a factor beyond 1/{MOST_STRETCH} to {MOST_STRETCH}"
        view.note(f"{areas_label(set(unreached))}: {text}.", Kind.GAP)
    return rows


def _curves_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = charts.area_panels(rows, x="Coverage (%)", y="Mean width (MW)", columns=4, height=190)
    for panel, part in panels:
        for method in challenger.METHODS:
            curve = part[part["method"] == method]
            x, y = curve["coverage_pct"], curve["mean_width_mw"]
            panel.add(forms.line(x, y, METHOD_NAMES[method], METHOD_COLOURS[method], "%{x:g}%: %{y:,.1f} MW"))
        ends = part["mean_width_mw"].agg(["min", "max"])
        panel.add(go.Scatter(x=[view[TARGET]] * 2, y=ends, mode="lines", hoverinfo="skip", **target_line(view[TARGET])))
    return say_own_scales(charts.remark(figure, "Each method is rescaled in hindsight; lower is better."))


SAVINGS = interval_rows.exhibit(
    name="uncertainty-savings",
    title="Megawatts saved at equal coverage by our challenger, which is not a market rule",
    method=f"{_STRETCHING} The saving is mosaic's mean width less the challenger's, both at the target. Its 95% "
    f"interval comes from {RESAMPLES:,} resamples of whole trade days, with the factors chosen anew in each. It takes "
    f"days as independent, and needs {_FEWEST_DAYS} of them. The `total_` columns repeat the sum of all the areas.",
    key=("area",),
    values=("mosaic_width_mw", "challenger_width_mw", *_SAVED, "saved_pct", "days", "observations", *_TOTAL),
    query=_savings,
    figure=_savings_figure,
    headline=_headline,
    basis=lambda rows, view: challenger.scored_tally(rows["observations"][rows["saved_mw"].notna()].sum(), view),
    keep=True,
)

CURVES = interval_rows.exhibit(
    name="uncertainty-width-curves",
    title="Width against coverage: histogram, mosaic and our challenger, which is not a market rule",
    method=f"{_STRETCHING} The methods are not fitted again for each coverage.",
    key=("area", "method", "coverage_pct"),
    values=("mean_width_mw", "observations"),
    query=_curves,
    figure=told_apart(_curves_figure),
    basis=lambda rows, view: challenger.scored_tally(rows.groupby("area")["observations"].max().sum(), view),
    keep=True,
)
