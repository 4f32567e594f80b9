"""At what time of day the tests fail."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import by_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.failures import choices, counting
from rampwatch.engine.exhibits.failures.caveats import note_caveats
from rampwatch.engine.exhibits.failures.choices import DIRECTION, TEST
from rampwatch.engine.exhibits.failures.heatmap import SCALE
from rampwatch.engine.exhibits.terms import HOUR_ENDING, TEST_COLOURS
from rampwatch.engine.results.sufficiency import counts
from rampwatch.engine.results.view import View
from rampwatch.engine.totals import written


def _query(view: View) -> pd.DataFrame:
    rows = counting.query(
        view,
        """
        SELECT area, hour_ending, test, direction, sum(failed::INTEGER)::BIGINT AS failed_intervals,
            100 * failed_intervals / count(*) AS failed_pct, favg(shortfall_mw) FILTER (failed) AS mean_shortfall_mw
        FROM results WHERE failed IS NOT NULL GROUP BY area, hour_ending, test, direction
        """,
        [view[TEST]],
        [view[DIRECTION]],
    )
    if rows.empty:
        view.note(f"No final (T-40) result of the {choices.chosen_test(view)} is known for these areas and months.")
    note_caveats(view)
    listed = counts.of_test(counts.monthly(view), view[TEST], view[DIRECTION]).query("lists_failures")["area"]
    return rows.assign(failed_pct=rows["failed_pct"].mask(rows["area"].isin(listed)))


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    areas, hours = by_name(rows["area"]), list(range(1, 25))
    names, unit = charts.area_labels(areas), f"Failed {choices.period_of(view[TEST])}"
    failed, shares = (
        rows.pivot(index="area", columns="hour_ending", values=column).reindex(index=areas, columns=hours).astype(float)
        for column in ("failed_intervals", "failed_pct")
    )
    grid = max(21 * len(areas), 50)
    split = grid / (grid + 170)
    figure = charts.new(
        grid + 230,
        x=HOUR_ENDING,
        title_text=f"{choices.chosen_test(view).capitalize()} failures by hour of day",
        xaxis=charts.hour_axis(),
        yaxis=charts.category_axis(names) | {"domain": [0, split], "showgrid": False},
        yaxis2={
            "domain": [(grid + 20) / (grid + 170), 1],
            "range": [0, 1.2 * max(failed.sum().max(), 1)],
            "title_text": "Total",
            "showticklabels": False,
            "showgrid": False,
        },
        showlegend=False,
    )
    totals = failed.sum(min_count=1).dropna()
    hover = "Hour ending %{x}: %{y:,} failed<extra></extra>"
    bars = forms.columns(totals.index, totals, None, TEST_COLOURS[view[TEST]], hover, yaxis="y2")
    figure.add_trace(bars.update(texttemplate="%{y:,}", textposition="outside"))
    return figure.add_heatmap(
        x=hours,
        y=names,
        z=failed.where(failed > 0).to_numpy(),
        customdata=shares.map(lambda share: written(share, "{:.1f}%")).to_numpy(),
        text=failed.map(lambda count: f"{count:.0f}" if count > 0 else "").to_numpy(),
        texttemplate="%{text}",
        textfont_size=11,
        zmin=0,
        zmax=max(failed.max().max(), 1),
        xgap=2,
        ygap=2,
        colorscale=SCALE,
        colorbar=forms.colour_bar(unit),
        hoverongaps=False,
        hovertemplate="%{y}, hour ending %{x}<br>%{z:,} failed (%{customdata})<extra></extra>",
    )


BY_HOUR = counting.results_exhibit(
    name="failure-hours",
    title="Test failures by hour of day",
    method=(
        "Failures in the final (T-40) run by hour ending on the market's clock. The repeated autumn hour belongs to "
        f"hour ending 2. {counting.COUNTING}"
    ),
    key=("area", "hour_ending", "test", "direction"),
    values=("failed_intervals", "failed_pct", "mean_shortfall_mw"),
    query=_query,
    basis=counting.chosen_tally,
    figure=_figure,
    settings=(TEST, DIRECTION),
)
