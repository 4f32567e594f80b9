"""The results of the day-ahead market's sufficiency evaluation. They never join the real-time ones."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name, by_name
from rampwatch.engine.clock import day_hours
from rampwatch.engine.epoch import DAY_MS
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Exhibit, Metric
from rampwatch.engine.exhibits.layouts import DATE_AXIS
from rampwatch.engine.months import day_label
from rampwatch.engine.results import expected
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.market import DAY_AHEAD_RESULTS
from rampwatch.engine.totals import Tally, written

# No failure has a colour of its own, so that one failed hour stands out and a day without a result stays blank.
_SCALE = [(0, "#DCE9F2"), (0.001, "#FBC98E"), (1, "#A33B00")]


def _query(view: View) -> pd.DataFrame:
    rows = view.sql(
        """
        SELECT area, product, month, trade_day, count(failed) AS tested_hours,
            CASE WHEN count(failed) > 0 THEN count(*) FILTER (failed) END AS failed_hours,
            100 * avg(failed::INTEGER) AS failed_pct, max(abs(insufficiency_mw)) FILTER (failed) AS largest_shortfall_mw
        FROM results GROUP BY ALL
        """,
        results=DAY_AHEAD_RESULTS,
    )
    hours = day_hours(pd.to_datetime(rows["trade_day"]), rows["area"].map(view.zone))
    return rows.assign(is_lower_bound=rows["failed_hours"].notna() & (rows["tested_hours"] < hours))


def _cell(row: pd.Series) -> str:
    failed = "unknown" if pd.isna(row["failed_hours"]) else f"{'≥ ' * row['is_lower_bound']}{row['failed_hours']:.0f}"
    size = f"<br>Short by up to {mw:,.0f} MW" if pd.notna(mw := row["largest_shortfall_mw"]) else ""
    return f"{row['name']}, {day_label(row['trade_day'])}<br>Failed hours: {failed} ({row['tested_hours']} known){size}"


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = rows.assign(name=[charts.safe(f"{area_name(a)}: {p}") for a, p in rows[["area", "product"]].to_numpy()])
    rows = rows.assign(hover=rows.apply(_cell, axis=1), failed_hours=rows["failed_hours"].astype(float))
    names = [name for area in by_name(rows["area"]) for name in rows.loc[rows["area"] == area, "name"].unique()]
    days = pd.date_range(rows["trade_day"].min(), rows["trade_day"].max())

    def grid(column: str) -> pd.DataFrame:
        return rows.pivot(index="name", columns="trade_day", values=column).reindex(index=names, columns=days)

    figure = forms.named_rows(names, 130 + 22 * max(len(names), 3), x="Trade day", xaxis=DATE_AXIS)
    figure.add_heatmap(
        x0=days[0],
        dx=DAY_MS,
        y=names,
        z=grid("failed_hours").to_numpy(),
        hovertext=grid("hover").fillna("No result").to_numpy(),
        hovertemplate="%{hovertext}<extra></extra>",
        colorscale=_SCALE,
        zmin=0,
        zmax=max(4, rows["failed_hours"].fillna(0).max()),
        colorbar={"title": "Failed hours", "thickness": 12},
        showlegend=False,
        xgap=1 if len(days) < 200 else 0,
        ygap=2,
    )
    if len(partial := rows[rows["is_lower_bound"]]):
        name = "Some hours have no result"
        figure.add_trace(
            forms.points(partial["trade_day"], partial["name"], name, "black", None, size=4, showlegend=True)
        )
    figure.update_xaxes(showgrid=False, dtick=DAY_MS * -(-len(days) // 12), tick0=days[0], tickformat="%-d %b")
    figure.update_yaxes(showgrid=False)
    return charts.remark(figure, "The day-ahead market's own results. Pale blue is no failure, and blank no result.")


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    by_area = rows.groupby("area")["failed_hours"].sum(min_count=1)
    total = by_area.sum(min_count=1)
    most = f"Most in {area_name(by_area.idxmax())}" if (by_area > 0).any() else ""
    return [
        Metric(
            "Day-ahead failures (hour and product)",
            written(total, "{:,.0f}"),
            most,
            is_sum=True,
            says=f"day-ahead failures, by hour and product, came to {FIGURE}" + (f" (m{most[1:]})" if most else ""),
        ),
        Metric("Areas that failed day-ahead", f"{(by_area > 0).sum()}", is_sum=True),
    ]


def _basis(rows: pd.DataFrame, view: View) -> Tally:
    series = rows[["area", "product"]].drop_duplicates()
    return Tally.out_of(expected.intervals(view, 60, series["area"]), rows["tested_hours"].sum(), unit="hour")


FAILURES = Exhibit(
    name="day-ahead-failures",
    title="Failed hours of the day-ahead sufficiency evaluation",
    method="The hours of each trade day that the day-ahead market reported as failed, by area and product (OASIS's "
    "DAM_AGG_BAA_LVL_FINAL_BIND_GRP). Nothing is recomputed: an hour without a published result is unknown, whatever "
    "its supply and requirement. This evaluation is hourly and has its own tests, so it is in no real-time figure.",
    key=("area", "product", "trade_day"),
    values=("month", "failed_hours", "tested_hours", "failed_pct", "largest_shortfall_mw", "is_lower_bound"),
    needs=(DAY_AHEAD_RESULTS,),
    query=_query,
    figure=_figure,
    headline=_headline,
    basis=_basis,
    whole_period=True,
)
