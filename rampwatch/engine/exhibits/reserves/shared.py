"""What the exhibits on zonal forecasts share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name, by_name
from rampwatch.engine.clock import market_zone, wall_clock
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Query
from rampwatch.engine.exhibits.core.tables import table_by_area
from rampwatch.engine.results.view import View
from rampwatch.engine.results.zone_history import (
    COMPONENT_NAMES,
    COMPONENTS,
    HORIZON_NAMES,
    HORIZONS,
    ZoneHistory,
    history,
)
from rampwatch.engine.settings import choice
from rampwatch.engine.zones import NEW_YORK, regions

HORIZON = choice("reserve_horizon", "Forecast horizon", HORIZON_NAMES, "How far ahead the forecast was.", selects=True)
PRODUCTS = dict(zip(HORIZONS, ("Day-ahead 30-minute", "Real-time 30-minute", "Real-time 10-minute"), strict=True))
"""The reserve product that each horizon's errors set."""
HORIZON_COLOURS = dict(zip(HORIZONS, (charts.BLUE, charts.ORANGE, charts.GREEN), strict=True))
COMPONENT_COLOURS = dict(zip(COMPONENTS, (charts.GREEN, charts.SKY, charts.BLUE, charts.YELLOW), strict=True))
DATE_AXIS = {"type": "date", "ticklabelstandoff": 6}  # Clear of the other axis's zero.
THOUSANDS = {"tickformat": ",~f"}

_ONE_SIDED_PCT, _FEWEST_HOURS_TO_JUDGE = 80, 24 * 28


def per_area(rows: Callable[[View, ZoneHistory], Iterable[pd.DataFrame]], *columns: str) -> Query:
    """A query from a function that yields one area's rows."""

    def query(view: View) -> pd.DataFrame:
        parts = []
        for area in view.areas:
            past = history(view, area)
            if not past.during(view.months).any():
                view.note(f"{area_name(area)} has no data in these months.")
                continue
            own = [part.assign(area=area) for part in rows(view, past) if len(part)]
            parts += own
            # After the exhibit's own notes, so that the reason for an empty chart comes first.
            for note in (*past.notes, *(one_sided(view, past) if own else ())):
                view.note(note)
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=list(columns))

    return query


def one_sided(view: View, past: ZoneHistory) -> list[str]:
    """A warning if the forecast is nearly always on one side of the actual."""
    errors_mw = past.net_error_mw[past.during(view.months)]
    errors_mw = errors_mw[np.isfinite(errors_mw)]
    for side, hours in (("below", errors_mw > 0), ("above", errors_mw < 0)):
        if len(hours) >= _FEWEST_HOURS_TO_JUDGE and 100 * hours.mean() > _ONE_SIDED_PCT:
            return [
                f"{area_name(past.area)}: the error is one-sided. The day-ahead net load forecast is {side} the "
                f"actual in {hours.mean():.0%} of hours, with a mean error of {errors_mw.mean():+,.0f} MW; NYISO "
                "reports about half for its own. Check that the two series measure the same load: a steady offset "
                "shifts every requirement and joins events into very long ones."
            ]
    return []


def region_names(rows: pd.DataFrame) -> dict[str, str]:
    """From the widest inwards."""
    return {name: name for name in (*regions(NEW_YORK), *rows["region"].unique())}


def facets(
    rows: pd.DataFrame, column: str, names: Mapping[str, str], title: str, **options: Any
) -> tuple[go.Figure, list[tuple[charts.Panel, pd.DataFrame]]]:
    """A panel for each area and value of `column`, in the order of `names`. A lone one is named in the title."""
    areas = by_name(rows["area"].unique())
    groups = dict(iter(rows.groupby(["area", column], sort=False)))
    keys = [(area, value) for area in areas for value in names if (area, value) in groups]
    titles = [f"{area_name(a)}: {names[v]}" if len(areas) > 1 and a != v else names[v] for a, v in keys]
    figure, panels = charts.panels(titles, **options)
    figure.update_layout(title_text=charts.safe(f"{title}: {titles[0]}" if len(keys) == 1 else title))
    return figure, [(panel, groups[key]) for panel, key in zip(panels, keys, strict=True)]


def guide(x: Sequence[object], y: Sequence[float], name: str) -> go.Scatter:
    """A dashed line to read the data against."""
    line = {"color": charts.GREY, "dash": "dash", "width": 1.5}
    return go.Scatter(x=x, y=y, name=name, mode="lines", line=line, hoverinfo="skip")


def table(rows: pd.DataFrame, columns: Mapping[str, tuple[str, str]]) -> go.Figure:
    """With components by name, and the area only where there are several."""
    if "component" in columns:
        rows = rows.assign(component=rows["component"].map(COMPONENT_NAMES))
    return table_by_area(rows, columns)


def leading_area(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that a headline speaks of: New York's, else the first area's."""
    areas = set(rows["area"].unique())
    return rows if len(areas) == 1 else rows[rows["area"] == (NEW_YORK if NEW_YORK in areas else min(areas))]


def whole_area(rows: pd.DataFrame) -> pd.DataFrame:
    """The leading area's rows for its widest region that has any."""
    rows = leading_area(rows)
    present = set(rows["region"].unique())
    return rows[rows["region"] == next(name for name in region_names(rows) if name in present)]


def on_clock(rows: pd.DataFrame, column: str) -> pd.DatetimeIndex:
    """One area's times as its market's clock shows them."""
    return wall_clock(rows[column], market_zone(rows["area"].iloc[0]))


def day_label(local: pd.Timestamp) -> str:
    return f"{local.day} {local:%b %Y}"


def hour_label(area: str, start: pd.Timestamp) -> str:
    local = start.tz_convert(market_zone(area))
    return f"{day_label(local)}, hour ending {local.hour + 1}"


def in_order(rows: pd.DataFrame, **orders: Sequence[str] | Mapping[str, str]) -> pd.DataFrame:
    """Sorted by area, then by each named column in the order given for it."""

    def place(column: pd.Series) -> pd.Series:
        return (
            column.map({value: at for at, value in enumerate(orders[column.name])}) if column.name in orders else column
        )

    return rows.sort_values(["area", *orders], key=place, kind="stable")
