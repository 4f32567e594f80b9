"""Requirements, their components and realised errors by hour of the day."""

from collections.abc import Iterator

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.layouts import every_hour, hour_panels
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import COMPONENT_COLOURS, METHOD_COLOURS
from rampwatch.engine.exhibits.uncertainty import interval_rows, styles
from rampwatch.engine.methods.net_load import COMPONENTS, DIRECTIONS
from rampwatch.engine.results.view import View

_PERCENTILES = {"p2_5": 0.025, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p97_5": 0.975}


def _means(*names: str) -> dict[str, str]:
    return {f"{name}_{d}_mw": f"avg({name}_{d}_mw)" for name in names for d in DIRECTIONS}


def _ranges(*names: str) -> dict[str, str]:
    return {f"{n}_{d}_{end}_mw": f"{end}({n}_{d}_mw)" for n in names for d in DIRECTIONS for end in ("min", "max")}


_BANDS = _means(*styles.BAND_STYLES) | _ranges("histogram", "mosaic") | {"intervals": "count(mosaic_up_mw)"}
_BY_COMPONENT = _means(*COMPONENTS, "mosaic")
_ERRORS = (
    {f"error_{name}_mw": f"quantile_cont(error, {q})" for name, q in _PERCENTILES.items()}
    | {"error_min_mw": "min(error)", "error_max_mw": "max(error)"}
    | _means("mosaic")
    | _ranges("mosaic")
)


def _by_hour(view: View, columns: dict[str, str], rows: str = "intervals") -> pd.DataFrame:
    selected = ", ".join(f"{sql} AS {name}" for name, sql in columns.items())
    return interval_rows.query(
        view, f"SELECT area, hour_ending, {selected} FROM {rows} GROUP BY ALL HAVING count(histogram_up_mw) > 0"
    )


def _hour_panels(rows: pd.DataFrame) -> tuple[go.Figure, Iterator[tuple[charts.Panel, pd.DataFrame]]]:
    figure, panels = hour_panels(rows, styles.MIRRORED_AXIS)
    return figure, ((panel, every_hour(part)) for panel, part in panels)


def _mirrored(panel: charts.Panel, rows: pd.DataFrame, column: str, band: styles.Band) -> None:
    """A mean in both directions, inside its minimum-to-maximum range where the rows have one."""
    for direction, sign in styles.SIGNS:
        stem = f"{column}_{direction}"
        if f"{stem}_min_mw" in rows:
            low, high = sign * rows[f"{stem}_min_mw"], sign * rows[f"{stem}_max_mw"]
            panel.band(rows.index, low, high, f"{band.name} range", band.colour)
        hover = f"{band.name}, {direction}ward<br>Hour ending %{{x}}: mean %{{y:,.1f}} MW<extra></extra>"
        panel.add(forms.line(rows.index, sign * rows[f"{stem}_mw"], band.name, band.colour, hover, dash=band.dash))


def _bands_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = _hour_panels(rows)
    for panel, part in panels:
        for column, band in styles.BAND_STYLES.items():
            _mirrored(panel, part, column, band)
    return figure


def _errors_query(view: View) -> pd.DataFrame:
    return _by_hour(view, _ERRORS, "(SELECT *, unnest([error_1_mw, error_2_mw, error_3_mw]) AS error FROM intervals)")


def _errors_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = _hour_panels(rows)
    for panel, part in panels:
        _mirrored(panel, part, "mosaic", styles.BAND_STYLES["mosaic"])
        levels = part[[f"error_{name}_mw" for name in _PERCENTILES]].dropna()
        name = "Realised error: quartiles, 2.5th and 97.5th percentile"
        whiskers = "2.5th percentile", "97.5th percentile"
        forms.hour_boxes(panel, levels, name, whiskers, "{:,.0f} MW", color=charts.RED, width=1.2)
    return figure


def _components_query(view: View) -> pd.DataFrame:
    rows = _by_hour(view, _BY_COMPONENT)
    for area in view.areas:
        for absent in set(COMPONENTS) - set(interval_rows.reported_components(view, area)):
            rows.loc[rows["area"] == area, [f"{absent}_{d}_mw" for d in DIRECTIONS]] = None
    return rows


def _components_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = _hour_panels(rows)
    for panel, part in panels:
        for component in COMPONENTS:
            if part[f"{component}_up_mw"].notna().any():
                _mirrored(panel, part, component, styles.Band(component.capitalize(), COMPONENT_COLOURS[component]))
        _mirrored(panel, part, "mosaic", styles.Band("Net load (mosaic)", METHOD_COLOURS["mosaic"], "dash"))
    return figure


BANDS = interval_rows.exhibit(
    name="uncertainty-bands",
    title="Uncertainty requirements by hour",
    method="Lines are the mean requirement of each method over the period, and shading runs from its minimum to "
    "its maximum. The histogram threshold is the 1st and 99th percentile of the same sample. The seasonal "
    "threshold is set each quarter by the most extreme hour of the 90 days before. Both cap mosaic only.",
    key=("area", "hour_ending"),
    values=tuple(_BANDS),
    query=lambda view: _by_hour(view, _BANDS),
    figure=told_apart(_bands_figure),
    reproduces=("2023-04: even Figures 4.4 to 4.20 and 4.24 to 4.48", "2025-Q2: Figures 5.5 to 5.27"),
)

ERRORS = interval_rows.exhibit(
    name="uncertainty-errors",
    title="Realised net load error against the mosaic requirement",
    method="An error is a 5-minute net load less the current forecast for its interval, so a positive one means "
    "more load or less wind and solar than the evaluation expected. Whiskers end at the 2.5th and 97.5th "
    "percentile, where a requirement that meets a 95% target would lie on average.",
    key=("area", "hour_ending"),
    values=tuple(_ERRORS),
    query=_errors_query,
    figure=_errors_figure,
    reproduces=("2023-04: odd Figures 4.5 to 4.49",),
)

BY_COMPONENT = interval_rows.exhibit(
    name="uncertainty-components",
    title="Mean uncertainty by component",
    method="The first-stage quantile regression of each component at the current forecast, signed as it moves net "
    "load. Errors offset each other, so the components add up to more than the net load requirement. A "
    "component that an area never reports is left out.",
    key=("area", "hour_ending"),
    values=tuple(_BY_COMPONENT),
    query=_components_query,
    figure=told_apart(_components_figure),
    reproduces=("2023-04: Figure 4.22",),
)
