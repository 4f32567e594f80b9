"""The yearly error statistics that the next year's requirements rest on."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits.core.exhibit import FIGURE, Metric, Printed
from rampwatch.engine.exhibits.reserves import by_region
from rampwatch.engine.exhibits.zonal import zonal_exhibit
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.reserves import composite
from rampwatch.engine.results.reserves.composite import BIN_EDGES, FEWEST_HOURS
from rampwatch.engine.results.reserves.zone_history import (
    COMPONENT_NAMES,
    COMPONENTS,
    HORIZON_NAMES,
    HORIZONS,
    ZoneHistory,
)
from rampwatch.engine.results.view import View


def _rows(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    view.note("Statistics take the whole of each calendar year, and set the requirements of the year after.")
    for year in np.unique(past.years[past.during(view.months)]).tolist():
        found = composite.statistics(past, year, view[BIN_EDGES])
        if not found:
            past.note(view, f"no hour of {year} has both a forecast and an actual for every zone", Kind.GAP)
        composite.note_partial_year(view, past, year, found)
        for (horizon, component), stats in found.items():
            thin = stats.hours < view[FEWEST_HOURS]
            if thin.any():
                text = f"{year} has thin bins (under {view[FEWEST_HOURS]:g} hours), which set nothing"
                past.note(view, text, Kind.GAP)
            yield pd.DataFrame(
                {
                    "year": year,
                    "horizon": HORIZONS[horizon],
                    "component": COMPONENTS[component],
                    "bin": np.arange(len(stats.hours)) + 1,
                    "mean_pct": stats.mean_pct,
                    "std_pct": stats.std_pct,
                    "hours": stats.hours,
                    "above_mw": np.r_[np.nan, stats.edges_mw],
                    "up_to_mw": np.r_[stats.edges_mw, np.nan],
                    "is_thin": thin,
                }
            )[stats.hours > 0]


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    """A row for each bin, with the horizons side by side."""
    index = ["area", "year", "component", "bin"]
    first = by_region.in_order(rows, horizon=HORIZONS).drop_duplicates(index).set_index(index)
    table = first[["hours"]].assign(forecast=[_span(*edges) for edges in first[["above_mw", "up_to_mw"]].to_numpy()])
    lead = HORIZON_NAMES[first["horizon"].iloc[0]]
    columns = {"year": ("Errors of", "{}"), "component": ("Component", "{}"), "bin": ("Bin", "{}")}
    columns |= {"forecast": (f"{lead} forecast (MW)", "{}"), "hours": ("Hours", "{:,.0f}")}
    for horizon, name in HORIZON_NAMES.items():
        part = rows[rows["horizon"] == horizon].set_index(index)
        for measure, heading in (("mean_pct", "mean (%)"), ("std_pct", "std. dev. (%)")) if len(part) else ():
            table[f"{horizon}_{measure}"] = part[measure].where(~part["is_thin"])
            columns[f"{horizon}_{measure}"] = (f"{name} {heading}", "{:z,.2f}")
    table = table.reset_index().sort_values("bin")
    table = by_region.in_order(table, year=sorted(set(rows["year"])), component=COMPONENTS)
    return by_region.table(table, columns)


def _span(above_mw: float, up_to_mw: float) -> str:
    if np.isnan(above_mw):
        return "any" if np.isnan(up_to_mw) else f"up to {up_to_mw:,.0f}"
    return f"over {above_mw:,.0f}" if np.isnan(up_to_mw) else f"{above_mw:,.0f} to {up_to_mw:,.0f}"


def _printed_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = by_region.in_order(rows, component=COMPONENTS)
    columns = {"component": ("Component", "{}"), "mean_pct": ("Mean (%)", "{:g}"), "std_pct": ("Std. dev. (%)", "{:g}")}
    return by_region.table(rows, columns).update_layout(
        title_text="Day-ahead error statistics in NYISO's worked example"
    )


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    """For the published example, which has one row for each component."""
    if view.data.source != "published":
        return []
    return [
        Metric(
            f"{COMPONENT_NAMES[row.component]} error, std. dev.",
            f"{row.std_pct:g}%",
            f"mean {row.mean_pct:g}%, in NYISO's example",
            says=f"the example’s net load error has a standard deviation of {FIGURE}"
            if row.component == "net_load"
            else "",
        )
        for row in by_region.in_order(rows, component=COMPONENTS).itertuples()
    ]


def _period(rows: pd.DataFrame) -> str:
    """Whole years, whatever months were asked for. The published example has none."""
    years = sorted(set(rows["year"].dropna()))
    return f"Errors of {' to '.join(dict.fromkeys([str(years[0]), str(years[-1])]))}" if years else ""


STATISTICS = zonal_exhibit(
    name="reserve-statistics",
    title="Forecast error statistics by year, component and bin",
    method="The area-wide error as a percentage of the forecast, positive when more upward capacity is needed: "
    "load above its forecast, wind and solar below theirs. Standard deviations divide by n − 1. Net load has one "
    "bin; wind and solar have four, by quartile of that year's forecast at that horizon. Forecasts under 1% of the "
    "year's largest are left out, and so is an hour that any zone lacks.",
    key=("area", "year", "horizon", "component", "bin"),
    values=("mean_pct", "std_pct", "hours", "above_mw", "up_to_mw", "is_thin"),
    of_area=_rows,
    figure=_figure,
    published=Printed(("nyiso-2024-statistics.csv",), figure=_printed_figure),
    settings=(BIN_EDGES, FEWEST_HOURS),
    reproduces=("nyiso-2024: DAM NYCA Example", "nyiso-2024: Annual process of the three calculation flows"),
    headline=_headline,
    period=_period,
)
