"""Hourly requirements for each region and product, and what each component contributes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.clock import wall_clock
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Metric
from rampwatch.engine.exhibits.layouts import DATE_AXIS, FROM_ZERO
from rampwatch.engine.exhibits.reserves import by_region, products
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import HOUR_ENDING
from rampwatch.engine.exhibits.zonal import requirement_hours, zonal_exhibit
from rampwatch.engine.results.reserves import composite
from rampwatch.engine.results.reserves.zone_history import COMPONENT_NAMES, COMPONENTS, HORIZONS, ZoneHistory
from rampwatch.engine.results.view import View
from rampwatch.engine.totals import Tally

_PARTS = tuple(f"from_{component}_mw" for component in COMPONENTS)
_VALUES = ("requirement_mw", *_PARTS)
_MOST_HOURS = 24 * 63  # Beyond two months the hours merge on screen, and the chart shows days.
_FORMULA = (
    "Σ μF + z √Σ (σF)² over net load, land wind, offshore wind and solar, and never below zero. F is the region's "
    "day-ahead forecast in MW, μ and σ are the area-wide error statistics of the prior calendar year for the bin of "
    "the area's forecast, and z is the normal score of the percentile."
)


def _rows(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    found = composite.requirements(view, past)
    total_mw = found.total_mw
    region, horizon, hour = np.nonzero(np.isfinite(total_mw))
    columns = {
        "region": pd.array(past.regions, "str").take(region),
        "horizon": pd.array(HORIZONS, "str").take(horizon),
        "interval_start": past.times[found.hours][hour],
        "requirement_mw": total_mw[region, horizon, hour],
        **{name: found.parts_mw[region, horizon, component, hour] for component, name in enumerate(_PARTS)},
    }
    yield pd.DataFrame(columns, copy=False)


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    daily = rows["interval_start"].nunique() > _MOST_HOURS
    title = f"{'Daily mean' if daily else 'Hourly'} uncertainty reserve requirement"
    x = "Trade day" if daily else "Hour start (market clock)"
    figure, panels = by_region.panels(rows, "region", title, x=x, y="MW", xaxis=DATE_AXIS, yaxis=FROM_ZERO)
    for panel, part in panels:
        wide = part.pivot(index="interval_start", columns="horizon", values="requirement_mw").asfreq("h")
        wide.index = wall_clock(wide.index, view.zone(part["area"].iloc[0]))
        panel.add(*products.lines(wide.resample("D").mean() if daily else wide, forms.MW, width=1.3))
    return figure.update_layout(hovermode="x unified")


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    rows = by_region.whole_area(rows)
    by_horizon = rows.groupby("horizon")["requirement_mw"].agg(["mean", "max"])
    region = area_name(rows["region"].iloc[0])  # An area without zones is its own region.
    leading = next(horizon for horizon in products.PRODUCTS if horizon in by_horizon.index)
    return [
        Metric(
            f"{product}, {region}",
            f"{by_horizon['mean'][horizon]:,.0f} MW",
            f"mean; highest hour {by_horizon['max'][horizon]:,.0f} MW",
            tally=_basis(rows[rows["horizon"] == horizon], view),
            says=f"the {product.lower()} requirement in {region} averaged {FIGURE}" if horizon == leading else "",
        )
        for horizon, product in products.PRODUCTS.items()
        if horizon in by_horizon.index
    ]


def _basis(rows: pd.DataFrame, view: View) -> Tally:
    """Counts the hours of the region that has the fewest."""
    return requirement_hours(
        view, rows.groupby(["area", "region", "horizon"]).size().groupby(["area", "horizon"]).min()
    )


def _by_hour(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    found, horizon = composite.requirements(view, past), products.horizon(view)
    hour_ending = pd.Index(past.hour_ending[found.hours], name="hour_ending")
    for region, parts_mw in zip(past.regions, found.parts_mw[:, horizon], strict=True):
        means = pd.DataFrame(parts_mw.T, hour_ending, _PARTS).dropna().groupby("hour_ending").mean()
        yield means.assign(requirement_mw=means.sum(axis=1), region=region).reset_index()


def _by_hour_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    title = f"What each component adds to the {products.PRODUCTS[view[products.HORIZON]].lower()} requirement"
    figure, panels = by_region.panels(rows, "region", title, x=HOUR_ENDING, y="Mean MW", xaxis=charts.hour_axis(4))
    for panel, part in panels:
        for component, column in zip(COMPONENTS, _PARTS, strict=True):
            if part[column].any():
                name, colour = COMPONENT_NAMES[component], products.COMPONENT_COLOURS[component]
                panel.add(forms.columns(part["hour_ending"], part[column], name, colour, "%{y:,.1f} MW"))
    return figure.update_layout(barmode="relative", hovermode="x unified")


REQUIREMENTS = zonal_exhibit(
    name="reserve-requirements",
    title="Uncertainty reserve requirement",
    method=f"{_FORMULA} Day-ahead errors set the day-ahead 30-minute product, 60-minute errors the real-time "
    "30-minute product, and 30-minute errors the real-time 10-minute product. Regions are nested, so their "
    "requirements do not add up. An hour without a prior year or with a thin bin has no row.",
    key=("area", "region", "interval_start", "horizon"),
    values=_VALUES,
    of_area=_rows,
    figure=told_apart(_figure),
    settings=composite.SETTINGS,
    reproduces=("nyiso-2024: Composite DAM, RT 30-min and RT 10-min Uncertainty Reserve Requirement Calculation",),
    headline=_headline,
    basis=_basis,
)

CONTRIBUTIONS = zonal_exhibit(
    name="reserve-contributions",
    title="What each component adds to the requirement",
    method=f"The requirement is {_FORMULA} A component's part is its own μF plus a share of the square-root term in "
    "proportion to its variance (σF)², so the parts add up to the requirement. This split is ours: NYISO gives none.",
    key=("area", "region", "hour_ending"),
    values=_VALUES,
    of_area=_by_hour,
    figure=told_apart(_by_hour_figure),
    settings=(*composite.SETTINGS, products.HORIZON),
)
