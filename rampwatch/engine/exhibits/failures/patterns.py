"""Whether the two tests fail together, and at what time of day."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import by_name
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.failures import shared
from rampwatch.engine.exhibits.failures.heatmap import SCALE
from rampwatch.engine.exhibits.failures.shared import DIRECTION, TEST
from rampwatch.engine.results.sufficiency import SETTINGS, TEST_TABLES
from rampwatch.engine.results.view import View

_OVERLAPS = {
    "flexibility_only_pct": ("Flexibility test only", shared.TEST_COLOURS["flexibility"]),
    "capacity_only_pct": ("Capacity test only", shared.TEST_COLOURS["capacity"]),
    "both_pct": ("Both tests", charts.PURPLE),
    "other_unknown_pct": ("One test, the other unknown", charts.GREY),
}


def _concurrence_query(view: View) -> pd.DataFrame:
    way = view[DIRECTION]
    rows = shared.query(
        view,
        f"""
        SELECT area, '{way}' AS direction, count(*) AS failed_intervals,
            100 * count(*) FILTER (NOT capacity_{way}_failed) / count(*) AS flexibility_only_pct,
            100 * count(*) FILTER (NOT flexibility_{way}_failed) / count(*) AS capacity_only_pct,
            100 * count(*) FILTER (capacity_{way}_failed AND flexibility_{way}_failed) / count(*) AS both_pct,
            100 * count(*) FILTER (capacity_{way}_failed IS NULL OR flexibility_{way}_failed IS NULL) / count(*)
                AS other_unknown_pct
        FROM outcomes WHERE run = 'T-40' AND failed_{way} GROUP BY area
        """,
    )
    if rows.empty:
        view.note(f"No area is known to have failed either test {DIRECTION.choices[way]} in these months.")
    shared.note_caveats(view)
    return rows


def _concurrence_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = rows.sort_values("failed_intervals", ascending=False, kind="stable")
    names = charts.area_labels(rows["area"])
    figure = charts.new(
        130 + max(22 * len(rows), 60),
        x="% of the area's failed intervals",
        barmode="stack",
        title_text=f"{DIRECTION.choices[view[DIRECTION]].capitalize()} failures by concurrence of the two tests",
        yaxis=charts.category_axis(names),
        xaxis={"domain": [0, 0.68], "range": [0, 100]},
        xaxis2={
            "domain": [0.72, 1],
            "anchor": "y",
            "title_text": "Intervals with either failure",
            "range": [0, 1.2 * rows["failed_intervals"].max()],
        },
    )
    for column, (name, colour) in _OVERLAPS.items():
        if column != "other_unknown_pct" or rows[column].any():
            hover = "%{y}: %{x:.1f}%"
            figure.add_bar(
                x=rows[column], y=names, orientation="h", name=name, marker_color=colour, hovertemplate=hover
            )
    return figure.add_bar(
        x=rows["failed_intervals"],
        y=names,
        xaxis="x2",
        orientation="h",
        marker_color=charts.GREY,
        texttemplate="%{x:,}",
        textposition="outside",
        hovertemplate="%{y}: %{x:,} intervals<extra></extra>",
        showlegend=False,
    )


CONCURRENCE = Exhibit(
    name="failure-concurrence",
    title="Capacity and flexibility failures by concurrence",
    method=(
        "Of the 15-minute intervals in which an area failed either test in the final (T-40) run, the share in which "
        f"it failed each alone or both. Areas that never failed are left out. {shared.COUNTING}"
    ),
    key=("area", "direction"),
    values=("failed_intervals", *_OVERLAPS),
    needs=(TEST_TABLES,),
    query=_concurrence_query,
    figure=_concurrence_figure,
    settings=(DIRECTION, *SETTINGS),
    reproduces=("2023-04: Figures 3.9 and 3.10", "2025-Q2: Figures 2.11 and 2.12"),
)


def _hours_query(view: View) -> pd.DataFrame:
    rows = shared.query(
        view,
        """
        SELECT area, hour_ending, test, direction, sum(failed::INTEGER)::BIGINT AS failed_intervals,
            100 * failed_intervals / count(*) AS failed_pct, favg(shortfall_mw) FILTER (failed) AS mean_shortfall_mw
        FROM results WHERE run = 'T-40' AND failed IS NOT NULL GROUP BY area, hour_ending, test, direction
        """,
        [view[TEST]],
        [view[DIRECTION]],
    )
    if rows.empty:
        view.note(f"No final (T-40) result of the {shared.chosen_test(view)} is known for these areas and months.")
    shared.note_caveats(view)
    return rows


def _hours_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    areas, hours = by_name(rows["area"]), list(range(1, 25))
    names, unit = charts.area_labels(areas), f"Failed {shared.period_of(view[TEST])}"
    counts, shares = (
        rows.pivot(index="area", columns="hour_ending", values=column).reindex(index=areas, columns=hours).astype(float)
        for column in ("failed_intervals", "failed_pct")
    )
    grid = max(21 * len(areas), 50)
    split = grid / (grid + 170)
    figure = charts.new(
        grid + 230,
        x="Hour ending (market clock)",
        title_text=f"{shared.chosen_test(view).capitalize()} failures by hour of day",
        xaxis=charts.hour_axis(),
        yaxis=charts.category_axis(names) | {"domain": [0, split], "showgrid": False},
        yaxis2={
            "domain": [(grid + 20) / (grid + 170), 1],
            "range": [0, 1.2 * max(counts.sum().max(), 1)],
            "title_text": "Total",
            "showticklabels": False,
            "showgrid": False,
        },
        showlegend=False,
    )
    totals = counts.sum(min_count=1).dropna()
    figure.add_bar(
        x=totals.index,
        y=totals,
        yaxis="y2",
        marker_color=shared.TEST_COLOURS[view[TEST]],
        texttemplate="%{y:,}",
        textposition="outside",
        hovertemplate="Hour ending %{x}: %{y:,} failed<extra></extra>",
    )
    return figure.add_heatmap(
        x=hours,
        y=names,
        z=counts.where(counts > 0).to_numpy(),
        customdata=shares.to_numpy(),
        text=counts.map(lambda count: f"{count:.0f}" if count > 0 else "").to_numpy(),
        texttemplate="%{text}",
        textfont_size=11,
        zmin=0,
        zmax=max(counts.max().max(), 1),
        xgap=2,
        ygap=2,
        colorscale=SCALE,
        colorbar={"title": {"text": unit, "side": "right"}, "thickness": 12, "outlinewidth": 0},
        hoverongaps=False,
        hovertemplate="%{y}, hour ending %{x}<br>%{z:,} failed (%{customdata:.1f}%)<extra></extra>",
    )


BY_HOUR = Exhibit(
    name="failure-hours",
    title="Test failures by hour of day",
    method=(
        "Failures in the final (T-40) run by hour ending on the market's clock. The repeated autumn hour belongs to "
        f"hour ending 2. {shared.COUNTING}"
    ),
    key=("area", "hour_ending", "test", "direction"),
    values=("failed_intervals", "failed_pct", "mean_shortfall_mw"),
    needs=(TEST_TABLES,),
    query=_hours_query,
    figure=_hours_figure,
    settings=(TEST, DIRECTION, *SETTINGS),
)
