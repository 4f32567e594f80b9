"""How the market's published requirement moves between runs, and when transfer capability caps its discount."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Exhibit, Metric
from rampwatch.engine.exhibits.market.requirements import TERMS
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import DIRECTION_NAMES
from rampwatch.engine.methods.sufficiency import FINAL_RUN
from rampwatch.engine.results import expected
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.market import MARKET_REQUIREMENTS
from rampwatch.engine.totals import Tally

_COLOURS = {"up": charts.BLUE, "down": charts.ORANGE}


def _both_ways(rows: pd.DataFrame, view: View) -> Tally:
    return Tally.out_of(len(DIRECTION_NAMES) * expected.intervals(view, 15), rows["intervals"].sum())


def _bars(rows: pd.DataFrame, column: str, x: str, hover: str, more: list[str]) -> go.Figure:
    figure = charts.by_area(rows["area"], x=x, row_height=30, barmode="group", showlegend=True)
    for direction, name in DIRECTION_NAMES.items():
        part, colour = rows[rows["direction"] == direction], _COLOURS[direction]
        figure.add_trace(forms.area_bars(part, column, name.capitalize(), colour, f"%{{y}}<br>{hover}", more))
    return figure


def _largest(rows: pd.DataFrame, column: str, label: str, style: str) -> Metric:
    row = rows.loc[rows[column].idxmax()]
    where = f"{area_name(row['area'])}, {DIRECTION_NAMES[row['direction']]}"
    says = f"the {label[0].lower()}{label[1:]} was {FIGURE} ({where})"
    return Metric(label, style.format(row[column]), where, says=says)


def _moves(view: View) -> pd.DataFrame:
    rows = view.sql(
        """
        SELECT area, direction, avg(first) AS first_run_mw, avg(final) AS final_run_mw,
            avg(final - first) AS mean_move_mw, avg(abs(final - first)) AS mean_size_mw,
            max(final - first) AS largest_rise_mw, 100 * avg((final > first)::INTEGER) AS rose_pct,
            count(*) AS intervals
        FROM (
            SELECT area, direction, interval_start, max(requirement_mw) FILTER (run = 'T-75') AS first,
                max(requirement_mw) FILTER (run = $final) AS final
            FROM published GROUP BY ALL
        )
        WHERE first IS NOT NULL AND final IS NOT NULL GROUP BY ALL
        """,
        published=MARKET_REQUIREMENTS,
        final=FINAL_RUN,
    )
    if rows.empty:
        view.note("No interval has a published requirement of both the T-75 and the T-40 run.")
    return rows


MOVES = Exhibit(
    name="market-requirement-moves",
    title="How the market's requirement moves from T-75 to T-40",
    method="For each interval with both runs, the published flexibility requirement at T-40 less that at T-75. "
    "The bars are the mean size of that move, whichever way it went.",
    key=("area", "direction"),
    values=("first_run_mw", "final_run_mw", "mean_move_mw", "mean_size_mw", "largest_rise_mw", "rose_pct", "intervals"),
    needs=(MARKET_REQUIREMENTS,),
    query=_moves,
    figure=told_apart(
        lambda rows, view: _bars(
            rows,
            "mean_size_mw",
            "Mean size of the move (MW)",
            "Mean size %{x:,.1f} MW<br>From %{customdata[0]:,.0f} to %{customdata[1]:,.0f} MW on average"
            "<br>Rose in %{customdata[2]:.0f}% of intervals",
            ["first_run_mw", "final_run_mw", "rose_pct"],
        )
    ),
    headline=lambda rows, view: [
        _largest(rows, "final_run_mw", "Largest mean requirement at T-40", "{:,.0f} MW"),
        _largest(rows, "mean_size_mw", "Largest mean move since T-75", "{:,.0f} MW"),
    ],
    basis=_both_ways,
)


def _caps(view: View) -> pd.DataFrame:
    rows = view.sql(
        f"""
        SELECT area, direction, 100 * count(is_capped) / count(*) AS capped_pct, count(is_capped) AS capped_intervals,
            count(*) AS intervals, count(is_capped) < count(*) AS is_lower_bound
        FROM ({TERMS}) WHERE run = $final AND credit_mw + transfer_capability_mw IS NOT NULL GROUP BY ALL
        """,
        published=MARKET_REQUIREMENTS,
        final=FINAL_RUN,
    )
    if rows.empty:
        view.note("No interval of the T-40 run has both a published credit and a transfer capability.")
    return rows


def _caps_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    hover = "At least %{x:.1f}% (%{customdata[0]:,} of %{customdata[1]:,} intervals)"
    figure = _bars(rows, "capped_pct", "Intervals capped, at least (%)", hover, ["capped_intervals", "intervals"])
    figure.update_xaxes(range=[0, max(1, 1.05 * rows["capped_pct"].max())])
    return charts.remark(figure, "A lower bound: only intervals in which the credit alone fills the capability count.")


CAPS = Exhibit(
    name="market-discount-caps",
    title="How often transfer capability caps the discount",
    method="The diversity benefit and the credit lower an area's requirement only as far as its net import (upward) "
    "or export (downward) capability. OASIS publishes the credit and the capability, but not the benefit by itself. "
    "So an interval of the T-40 run counts where the credit alone reaches the capability, and the true share may be "
    "higher.",
    key=("area", "direction"),
    values=("capped_pct", "capped_intervals", "intervals", "is_lower_bound"),
    needs=(MARKET_REQUIREMENTS,),
    query=_caps,
    figure=told_apart(_caps_figure),
    basis=_both_ways,
)
