"""The composite formula's own back-test: last year's statistics against this year's errors."""

from collections.abc import Iterator
from dataclasses import asdict
from functools import partial

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Metric
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.exhibits.reserves import by_region, products
from rampwatch.engine.exhibits.reserves.backtests import SCORE_COLUMNS, SCORES
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.zonal import requirement_hours, zonal_exhibit
from rampwatch.engine.methods.reserve_backtests import score
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.reserves import composite
from rampwatch.engine.results.reserves.zone_history import DAY_AHEAD, HORIZON_NAMES, HORIZONS, NET_LOAD, ZoneHistory
from rampwatch.engine.results.view import View
from rampwatch.engine.totals import Tally

_KEY = ("area", "region", "horizon")
_METHOD = (
    "The composite requirement, from the prior calendar year's statistics, against the region's error at that "
    "horizon summed over net load, wind and solar. An hour is covered when its signed error is at most the "
    "requirement. Percentages are of the day-ahead net load forecast, or of wind and solar where there is no load."
)


def _scores(view: View, past: ZoneHistory, *, monthly: bool = False) -> Iterator[pd.DataFrame]:
    found = composite.requirements(view, past)
    days, total_mw = past.days[found.hours], found.total_mw
    forecast_mw = past.forecast_mw[:, DAY_AHEAD][..., found.hours]
    base_mw = forecast_mw[:, NET_LOAD] if NET_LOAD in past.components else forecast_mw.sum(axis=1)
    error_mw = past.error_mw.sum(axis=2)[..., found.hours]
    months = past.months[found.hours]
    periods = {str(month): months == month for month in np.unique(months)} if monthly else {"": np.isfinite(days)}
    rows = []
    for region, horizon in np.ndindex(total_mw.shape[:2]):
        series = (base_mw[region], error_mw[region, horizon], total_mw[region, horizon])
        for month, hours in periods.items():
            if result := score(days[hours], *(values[hours] for values in series)):
                place = {"region": past.regions[region], "horizon": HORIZONS[horizon], "month": month}
                rows.append(place | asdict(result))
    if not rows and np.isfinite(total_mw).any():
        past.note(view, "the hours with a requirement have no actuals to test it on", Kind.GAP)
    yield pd.DataFrame(rows)


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = by_region.in_order(rows, horizon=HORIZONS, region=by_region.region_names(rows))
    columns = {"product": ("Product", "{}"), "region": ("Region", "{}"), **SCORE_COLUMNS}
    figure = table_figure(rows.assign(product=rows["horizon"].map(products.PRODUCTS)), columns)
    title = f"The composite reserve formula out of sample, against a target of {view[composite.PERCENTILE]:g}%"
    return figure.update_layout(title_text=title)


def _monthly_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    title = "Monthly coverage of the composite reserve formula"
    months = {"type": "date", "tickformat": "%b<br>%Y", "dtick": f"M{-(-len(view.months) // 4)}"}
    figure, panels = by_region.panels(rows, "region", title, x="", y="Hours covered (%)", xaxis=months)
    for panel, part in panels:
        wide = part.pivot(index="month", columns="horizon", values="coverage_pct")
        wide = wide.set_axis(pd.to_datetime(wide.index)).asfreq("MS")
        panel.add(*products.lines(wide, "%{y:.1f}%", mode="lines+markers"))
        ends = [wide.index[0] - pd.Timedelta(days=16), wide.index[-1] + pd.Timedelta(days=16)]
        panel.add(forms.target_across(ends, view[composite.PERCENTILE]))
    return figure.update_layout(hovermode="x unified")


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    row = by_region.in_order(by_region.whole_area(rows), horizon=HORIZONS).iloc[0]
    label = f"{HORIZON_NAMES[row['horizon']]} hours covered, {row['region']}"
    detail = f"of {row['hours']:,}; target {view[composite.PERCENTILE]:g}%"
    hours = f"{HORIZON_NAMES[row['horizon']].lower()} hours"
    says = f"reserves covered the error in {FIGURE} of {hours}, against a target of {view[composite.PERCENTILE]:g}%"
    return [Metric(label, f"{row['coverage_pct']:.1f}%", detail, tally=_basis(row.to_frame().T, view), says=says)]


def _basis(rows: pd.DataFrame, view: View) -> Tally:
    """Counts the hours of the region that has the fewest."""
    return requirement_hours(view, rows.groupby(list(_KEY))["hours"].sum().groupby(["area", "horizon"]).min())


COVERAGE = zonal_exhibit(
    name="reserve-coverage",
    title="The composite reserve formula out of sample",
    method=_METHOD,
    key=_KEY,
    values=SCORES,
    of_area=_scores,
    figure=_figure,
    settings=composite.SETTINGS,
    headline=_headline,
    basis=_basis,
)

MONTHLY = zonal_exhibit(
    name="reserve-coverage-monthly",
    title="Monthly coverage of the composite reserve formula",
    method=_METHOD,
    key=(*_KEY, "month"),
    values=SCORES,
    of_area=partial(_scores, monthly=True),
    figure=told_apart(_monthly_figure),
    settings=composite.SETTINGS,
    basis=_basis,
)
