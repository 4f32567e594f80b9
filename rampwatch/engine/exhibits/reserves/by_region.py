"""Rows by reserve region: their order, their panels and their tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name, by_name
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.tables import table_by_area
from rampwatch.engine.exhibits.layouts import say_own_scales
from rampwatch.engine.exhibits.zonal import leading_area
from rampwatch.engine.results.reserves.zone_history import COMPONENT_NAMES
from rampwatch.engine.zones import NEW_YORK, regions


def region_names(rows: pd.DataFrame) -> dict[str, str]:
    """The widest region first, then those within it."""
    return {name: name for name in (*regions(NEW_YORK), *rows["region"].unique())}


def panels(
    rows: pd.DataFrame, column: str, title: str, names: Mapping[str, str] | None = None, **options: Any
) -> tuple[go.Figure, list[tuple[charts.Panel, pd.DataFrame]]]:
    """A panel for each area and region, component or key of `names`, in their order. The title names a lone one."""
    names = names or (COMPONENT_NAMES if column == "component" else region_names(rows))
    areas = by_name(rows["area"].unique())
    groups = dict(iter(rows.groupby(["area", column], sort=False)))
    keys = [(area, value) for area in areas for value in names if (area, value) in groups]
    titles = [f"{area_name(a)}: {names[v]}" if len(areas) > 1 and a != v else names[v] for a, v in keys]
    figure, made = charts.panels(titles, **options)
    figure.update_layout(title_text=charts.safe(f"{title}: {titles[0]}" if len(keys) == 1 else title))
    return say_own_scales(figure), [(panel, groups[key]) for panel, key in zip(made, keys, strict=True)]


def table(rows: pd.DataFrame, columns: Mapping[str, tuple[str, str]]) -> go.Figure:
    """A table that names its components, and has the area only where there are several."""
    if "component" in columns:
        rows = rows.assign(component=rows["component"].map(COMPONENT_NAMES))
    return table_by_area(rows, columns)


def whole_area(rows: pd.DataFrame) -> pd.DataFrame:
    """The leading area's rows for its widest region that has any."""
    rows = leading_area(rows)
    present = set(rows["region"].unique())
    return rows[rows["region"] == next(name for name in region_names(rows) if name in present)]


def in_order(rows: pd.DataFrame, **orders: Sequence[str] | Mapping[str, str]) -> pd.DataFrame:
    """Sorted by area, then by each named column in the order given for it."""

    def place(column: pd.Series) -> pd.Series:
        return (
            column.map({value: at for at, value in enumerate(orders[column.name])}) if column.name in orders else column
        )

    return rows.sort_values(["area", *orders], key=place, kind="stable")
