"""A calendar of what is stored, by table, area and day."""

import math

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name, by_name
from rampwatch.engine.clock import day_hours
from rampwatch.engine.epoch import DAY_MS, HOUR_US
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.months import first_day, last_day
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice
from rampwatch.engine.store.duck import quoted
from rampwatch.engine.store.schema import Table, all_tables

_TABLES = dict(sorted(all_tables().items()))
_COLUMNS = ["table", "area", "day", "rows", "covered_pct"]
_MOST_LANES = 40
_MOST_CELLS = 400  # Narrower ones fall between pixels, and a missing day would vanish.
_LOGS = tuple(name for name, table in _TABLES.items() if table.is_sparse)
"""They have rows only when something happened, so a day without one is no gap."""
_SCALE = [[0, charts.RED], [0.6, charts.ORANGE], [0.994, "#F0E442"], [0.995, charts.BLUE], [1, charts.BLUE]]

TABLE = choice(
    "coverage_table",
    "Table",
    {"all": "All tables"} | {name: name for name in _TABLES},
    "With many areas, choose one table to see each of them.",
    selects=True,
)


def _query(view: View) -> pd.DataFrame:
    tables = _TABLES.values() if view[TABLE] == "all" else [_TABLES[view[TABLE]]]
    every_area = set(COVERAGE.areas(view.data)) <= set(view.areas)
    # Nodes and hubs belong to no area, so they show unless areas were singled out.
    shown = [t for t in tables if view.data.entities(t) and (t.by_area or every_area or view[TABLE] != "all")]
    parts = [rows for table in shown if len(rows := _of_table(view, table))]
    if undated := [part["table"].iloc[0] for part in parts if part["day"].isna().all()]:
        view.note(f"Also stored, but not by day: {', '.join(undated)}.")
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=_COLUMNS)


def _of_table(view: View, table: Table) -> pd.DataFrame:
    is_series = table.dated_by is not None and table.dated_by.name == "interval_start"
    has_value = " OR ".join(f"{quoted(column.name)} IS NOT NULL" for column in table.values)
    # One bit for each hour that has a row: a trade day has at most 25, so 32 bits tell them apart.
    hours = f"bit_count(bit_or(1::BIGINT << (epoch_us(interval_start) // {HOUR_US} & 31)))::INT"
    rows = view.sql(
        f"""
        SELECT {quoted(table.key[0].name)} AS area, {"trade_day" if table.dated_by else "NULL::DATE"} AS day,
            count(*) AS rows, {hours if is_series else "NULL"} AS hours
        FROM stored WHERE {"true" if table.is_log else has_value} GROUP BY ALL
        """,
        stored=table,
    )
    if is_series:
        covered_pct = 100 * rows["hours"] / day_hours(rows["day"], rows["area"].map(view.zone))
    else:
        covered_pct = 100.0 if table.dated_by else np.nan
    return rows.assign(table=table.name, covered_pct=covered_pct)[_COLUMNS]


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    dated = rows[rows["day"].notna()]
    if dated.empty:
        return table_figure(rows, {"table": ("Table", "{}"), "area": ("Area", "{}"), "rows": ("Rows", "{:,.0f}")})
    days = pd.date_range(first_day(view.months[0]), last_day(view.months[-1]))
    lanes = _lanes(dated, days)
    names = np.array([charts.safe(name) for name in lanes])
    is_log = np.array([name.startswith(_LOGS) for name in lanes])
    step = 1 if len(days) <= _MOST_CELLS else 7 * math.ceil(len(days) / 7 / _MOST_CELLS)
    cell = "" if step == 1 else f"{step} days around "
    figure = charts.new(
        110 + max(22 * len(names), 90),
        x="Trade day (blank: no data)" if step == 1 else f"Trade days, {step} to a cell (blank: no data)",
        xaxis={"type": "date", "showgrid": False},
        yaxis=charts.category_axis(names.tolist()) | {"showgrid": False},
    )
    if view[TABLE] != "all":
        figure.update_layout(title_text=f"Days with data: {view[TABLE]}")
    cells = _pooled(np.array(list(lanes.values())), step)
    grid = {"x0": str(days[0] + pd.Timedelta(days=step / 2)), "dx": step * DAY_MS, "y": names.tolist()}
    grid |= {"ygap": 3, "xgap": 1 if len(days) <= 93 else 0, "zmin": 0, "zmax": 100, "hoverongaps": False}
    hover = "%{y}<br>" + cell + "%{x|%a %d %b %Y}<br>"
    if not is_log.all():
        charts.remark(figure, "Blue is complete: at least 99.5% of the hours have data.")
        figure.add_heatmap(
            z=np.where(is_log[:, None], np.nan, cells),
            colorscale=_SCALE,
            colorbar=forms.colour_bar("Hours with data (%)"),
            hovertemplate=hover + "%{z:.1f}% of hours have data<extra></extra>",
            **grid,
        )
    if is_log.any():
        figure.add_heatmap(
            z=np.where(is_log[:, None], cells, np.nan),
            name="Has an entry, in a table that lists only what happened",
            colorscale=[charts.GREY, charts.GREY],
            showscale=False,
            showlegend=True,
            hovertemplate=hover + "Has an entry<extra></extra>",
            **grid,
        )
    return figure


def _pooled(covered_pct: np.ndarray, step: int) -> np.ndarray:
    """The mean of each `step` days, in which a day without data counts as 0. Blank if none has any.

    Days before a lane's first and after its last are left out, or its two ends would look like gaps.
    """
    starts, known = np.arange(0, covered_pct.shape[1], step), np.isfinite(covered_pct)
    spanned = (known.cumsum(axis=1) > 0) & (known[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    days = np.add.reduceat(spanned.astype(int), starts, axis=1)
    means = np.add.reduceat(np.nan_to_num(covered_pct), starts, axis=1) / np.maximum(days, 1)
    return np.where(means > 0, means, np.nan).astype(np.float32)


def _lanes(rows: pd.DataFrame, days: pd.DatetimeIndex) -> dict[str, np.ndarray]:
    """A lane for each table and area. Where that is too many, the tables with most areas get one lane each."""
    counts = rows.groupby("table")["area"].nunique()
    merged: set[str] = set()
    for name in counts.sort_values(ascending=False).index if len(counts) > 1 else ():
        if counts.drop(list(merged)).sum() + len(merged) > _MOST_LANES and counts[name] > 1:
            merged.add(name)
    lanes = {}
    for name, of_table in rows.groupby("table"):
        grid = of_table.pivot(index="area", columns="day", values="covered_pct").reindex(columns=days).astype(float)
        if name in merged:
            lanes[f"{name} · mean of {len(grid)}"] = (grid.sum(min_count=1) / len(grid)).to_numpy()
        else:
            lanes |= {f"{name} · {area_name(area)}": grid.loc[area].to_numpy() for area in by_name(grid.index)}
    return lanes


COVERAGE = Exhibit(
    name="data-coverage",
    title="Days with data",
    method="""For each table, area and trade day: the rows that hold a value, and the share of the day's 23, 24 or 25
hours with at least one of them. Shorter gaps, and gaps in one market or column, are among the quality findings. A daily
price or a logged event counts as its whole day. Prices list nodes or hubs in place of areas. A lane marked *mean*
averages a table's areas, and one without data that day counts as 0. Curtailments, alerts, operator actions and
shortage prices have rows only when something happened, so the chart marks their days in grey.""",
    key=("table", "area", "day"),
    values=("rows", "covered_pct"),
    needs=((_TABLES["forecasts"], *(table for name, table in _TABLES.items() if name != "forecasts")),),
    query=_query,
    figure=_figure,
    settings=(TABLE,),
)
