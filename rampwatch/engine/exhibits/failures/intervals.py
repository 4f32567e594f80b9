"""The failed intervals behind a cell of the heatmap."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_colour, area_name, by_name
from rampwatch.engine.clock import wall_clock
from rampwatch.engine.epoch import INTERVAL_OF_HOUR
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.failures import choices, counting
from rampwatch.engine.exhibits.failures.caveats import note_caveats
from rampwatch.engine.exhibits.failures.choices import DIRECTION, TEST
from rampwatch.engine.exhibits.failures.counting import COUNTING
from rampwatch.engine.exhibits.layouts import date_axis
from rampwatch.engine.exhibits.terms import INTERVAL_START
from rampwatch.engine.months import month_label, parse_month
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import area_and, optional

UTC_FORMAT = "%Y-%m-%dT%H:%M:%SZ"


CELL = optional(
    "failure_cell",
    "Area and month",
    "A cell of the heatmap, such as SRP,2025-04. Empty takes all the chosen areas and months.",
    area_and(parse_month),
    "an area and a month, such as SRP,2025-04",
)


def in_cell(view: View) -> View:
    """The view cut to the chosen cell, if there is one."""
    if (cell := view[CELL]) is None:
        return view
    area, month = cell
    if area not in view.areas or month not in view.months:
        raise RampwatchError(f"The cell {area},{month} is outside the chosen areas and months that have test data.")
    return view.narrow([area], [month])


def _query(view: View) -> pd.DataFrame:
    view = in_cell(view)
    rows = counting.query(
        view,
        f"""
        SELECT * REPLACE (trade_day::VARCHAR AS trade_day), {INTERVAL_OF_HOUR} AS interval_of_hour,
            CASE WHEN reported_failed THEN 'reported' ELSE 'recomputed' END AS basis
        FROM results WHERE failed
        """,
        [view[TEST]],
        [view[DIRECTION]],
    )
    if rows.empty:
        view.note(f"No failure of the {choices.chosen_test(view)} is known in these areas and months.")
        note_caveats(view)
    return rows


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    where = f": {area_name(cell[0])}, {month_label(cell[1])}" if (cell := view[CELL]) else ""
    figure = charts.new(
        330 if rows["area"].nunique() == 1 else 480,
        x=INTERVAL_START,
        y="Shortfall (MW)",
        title_text=f"Failures of the {choices.chosen_test(view)}{where}",
        xaxis=date_axis(in_cell(view).months),
        yaxis={"rangemode": "tozero"},
    )
    for area in by_name(rows["area"]):
        failed = rows[rows["area"] == area]
        sized = failed["shortfall_mw"].notna()
        figure.add_scatter(
            x=wall_clock(failed["interval_start"], view.zone(area)),
            y=failed["shortfall_mw"].fillna(0),
            mode="markers",
            marker={"color": area_colour(area), "size": 9, "opacity": 0.8, "symbol": np.where(sized, "circle", "x")},
            cliponaxis=False,
            name=charts.safe(area_name(area)),
            customdata=failed["interval_start"].dt.strftime(UTC_FORMAT).to_frame(),
            hovertext=failed["shortfall_mw"].map("short by {:,.1f} MW".format).where(sized, "size not reported"),
            hovertemplate="%{x|%d %b %Y %H:%M}: %{hovertext}",
        )
    if rows["shortfall_mw"].isna().any():
        figure.update_layout(yaxis_title_text="Shortfall (MW; cross: not reported)")
    return figure


FAILED_INTERVALS = counting.results_exhibit(
    name="failed-intervals",
    title="Failed intervals",
    method=(
        f"Each failure in the final (T-40) run. {COUNTING} Requirement and capability are the recomputed ones, "
        "and each row says whether its failure was reported or recomputed."
    ),
    key=("area", "interval_start", "test", "direction"),
    values=("trade_day", "hour_ending", "interval_of_hour", "requirement_mw", "capability_mw", "shortfall_mw", "basis"),
    query=_query,
    figure=_figure,
    settings=(TEST, DIRECTION, CELL),
)
