"""Whether errors are normal and independent, as the composite formula takes them to be."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.reserves import by_region, products
from rampwatch.engine.exhibits.zonal import zonal_exhibit
from rampwatch.engine.methods.reserves import in_sample, standardised, z_score
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.reserves.composite import BIN_EDGES, FEWEST_HOURS, PERCENTILE, bins_for
from rampwatch.engine.results.reserves.zone_history import COMPONENT_NAMES, COMPONENTS, ZoneHistory
from rampwatch.engine.results.view import View

_PERCENTILES = (0.1, 0.2, 0.5, *range(1, 100), 99.5, 99.8, 99.9)
_WEAK = 0.2


def _quantiles(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    shown, years, target = past.during(view.months), past.years, view[PERCENTILE]
    percentiles = np.unique([*_PERCENTILES, target])
    findings = []
    for component in past.components:
        forecast_mw, error_mw = past.series(products.horizon(view), component)
        scores = np.full(len(years), np.nan)
        for hours in (years == year for year in np.unique(years[shown])):
            scores[hours] = standardised(
                forecast_mw[hours], error_mw[hours], bins_for(component, view[BIN_EDGES]), view[FEWEST_HOURS]
            )
        scores = scores[shown & np.isfinite(scores)]
        name = COMPONENT_NAMES[COMPONENTS[component]].lower()
        if len(scores) < view[FEWEST_HOURS]:
            past.note(view, f"too few {products.horizon_name(view)} {name} errors to plot", Kind.GAP)
            continue
        findings.append(f"{np.mean(scores <= z_score(target)):.1%} of {name}")
        yield pd.DataFrame(
            {
                "component": COMPONENTS[component],
                "percentile": percentiles,
                "normal_z": [z_score(percentile) for percentile in percentiles],
                "observed_z": np.percentile(scores, percentiles),
                "hours": len(scores),
            }
        )
    if findings:
        text = f"the limit that would hold {target:g}% of normal errors holds {', '.join(findings)} errors"
        past.note(view, text, Kind.WARNING)


def _quantile_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    title = f"Normal quantile plot of {products.horizon_name(view)} errors"
    x, y = "Normal quantile (std. dev.)", "Observed (std. dev.)"
    figure, panels = by_region.panels(rows, "component", title, x=x, y=y, columns=2, height=270)

    def points(own: pd.DataFrame, name: str, colour: str, **style: object) -> go.Scatter:
        hover = "Percentile %{customdata}: %{y:.2f} observed, %{x:.2f} if normal<extra></extra>"
        return forms.points(
            own["normal_z"], own["observed_z"], name, colour, hover, customdata=own["percentile"], **style
        )

    for panel, part in panels:
        ends = [part["normal_z"].min(), part["normal_z"].max()]
        panel.add(forms.guide(ends, ends, "If normal"), points(part, "Observed percentiles", charts.BLUE, size=5))
        chosen = part[part["percentile"] == view[PERCENTILE]]
        panel.add(points(chosen, f"Percentile {view[PERCENTILE]:g}", charts.RED, size=10, symbol="diamond"))
    return figure


def _correlations(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    if len(past.components) < 2:
        view.note(f"{area_name(past.area)} has only one component, so there is no correlation to assume away.")
        return
    shown, errors_mw = past.during(view.months), {}
    for component in past.components:
        forecast_mw, error_mw = (v[shown] for v in past.series(products.horizon(view), component))
        errors_mw[COMPONENTS[component]] = np.where(in_sample(forecast_mw, error_mw), error_mw, np.nan)
    rows = []
    for one, other in combinations(errors_mw, 2):
        both = np.stack([errors_mw[one], errors_mw[other]])
        both = both[:, np.isfinite(both).all(axis=0)]
        if both.shape[1] >= view[FEWEST_HOURS] and np.ptp(both, axis=1).all():
            rows.append((one, other, np.corrcoef(both)[0, 1], both.shape[1]))
        else:
            text = f"some pairs have too few {products.horizon_name(view)} errors in common, or constant ones"
            past.note(view, text, Kind.GAP)
    if strong := [f"{COMPONENT_NAMES[a]} with {COMPONENT_NAMES[b]}".lower() for a, b, r, _ in rows if r > _WEAK]:
        text = f"{', '.join(strong)} correlate above {_WEAK}, so the formula understates their spread"
        past.note(view, text, Kind.WARNING)
    yield pd.DataFrame(rows, columns=["component", "other_component", "correlation", "hours"])


def _correlation_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = by_region.in_order(rows, component=COMPONENTS, other_component=COMPONENTS)
    names = rows["component"].map(COMPONENT_NAMES) + " and " + rows["other_component"].map(COMPONENT_NAMES).str.lower()
    if rows["area"].nunique() > 1:
        names = pd.Series(charts.area_labels(rows["area"]), rows.index) + ": " + names
    x = "Correlation coefficient (the formula assumes 0)"
    figure = forms.named_rows(names.tolist(), 110 + 30 * len(rows), x=x, xaxis_range=[-1.1, 1.1])
    hover = "%{y}: %{x:.3f} over %{customdata:,} hours<extra></extra>"
    bars = forms.bars(rows["correlation"], names, None, charts.BLUE, hover, customdata=rows["hours"])
    figure.add_trace(bars.update(text=rows["correlation"].map("{:z.2f}".format), textposition="outside"))
    return figure.update_layout(title_text=f"Correlation of the components' {products.horizon_name(view)} errors")


NORMALITY = zonal_exhibit(
    name="reserve-normality",
    title="Normal quantile plot of the errors",
    method="Each area-wide percentage error, less the mean of its own year's bin and over that bin's standard "
    "deviation, against the quantiles of a normal distribution. Where the points lie above the line on the right, "
    "the normal score gives too small a requirement; where below, too large.",
    key=("area", "component", "percentile"),
    values=("normal_z", "observed_z", "hours"),
    of_area=_quantiles,
    figure=_quantile_figure,
    settings=(products.HORIZON, PERCENTILE, BIN_EDGES, FEWEST_HOURS),
)

CORRELATION = zonal_exhibit(
    name="reserve-correlation",
    title="Correlation of the components' errors",
    method="Pearson correlation of area-wide errors in MW, each signed so that positive means more upward need, "
    "over the hours in which both forecasts reach 1% of their largest. The formula adds variances, which is right at "
    "zero correlation, too little above it and too much below.",
    key=("area", "component", "other_component"),
    values=("correlation", "hours"),
    of_area=_correlations,
    figure=_correlation_figure,
    settings=(products.HORIZON, FEWEST_HOURS),
)
