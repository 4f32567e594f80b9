"""The flexibility requirement as the market published it, and the ramping product's uncertainty."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.layouts import every_hour, hour_panels, say_own_scales
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import DIRECTION_NAMES, MARKET_COLOURS, MARKET_NAMES
from rampwatch.engine.methods.sufficiency import FINAL_RUN
from rampwatch.engine.results import expected
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.market import MARKET_REQUIREMENTS, RAMPING_PRODUCT
from rampwatch.engine.totals import Tally

RUN_COLOURS = {"T-75": charts.SKY, "T-55": charts.GREEN, "T-40": charts.BLUE}
TERMS = """
    SELECT *, net_uncertainty_mw AS uncertainty_mw,
        if(direction = 'up', import_capability_mw, export_capability_mw) AS transfer_capability_mw,
        CASE WHEN credit_mw >= transfer_capability_mw THEN true END AS is_capped
    FROM published
"""
"""`is_capped` is true or unknown, as the diversity benefit, which also counts towards the cap, is not published."""

_DASHES = {"up": "solid", "down": "dot"}


def _query(view: View) -> pd.DataFrame:
    view.note("The uncertainty is net of the diversity benefit: do not compare it with a gross one.")
    return view.sql(TERMS, published=MARKET_REQUIREMENTS)


def _line(rows: pd.DataFrame, column: str, name: str, colour: str) -> go.Scatter:
    """A line by hour, for rows of one direction."""
    way = rows["direction"].iloc[0]
    return forms.marked_line(every_hour(rows)[column], f"{name}, {DIRECTION_NAMES[way]}", colour, dash=_DASHES[way])


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    groups = rows.groupby(["area", "direction", "run", "hour_ending"], as_index=False)
    means = groups[["requirement_mw", "uncertainty_mw"]].mean()
    figure, panels = hour_panels(means, "Mean (MW)")
    for panel, own in panels:
        for direction in DIRECTION_NAMES:
            for run, colour in RUN_COLOURS.items():
                if len(part := own[(own["direction"] == direction) & (own["run"] == run)]):
                    panel.add(_line(part, "requirement_mw", run, colour))
                    if run == FINAL_RUN:
                        panel.add(_line(part, "uncertainty_mw", f"Net uncertainty at {run}", charts.ORANGE))
    charts.remark(figure, "Uncertainty is net of the diversity benefit.")
    return say_own_scales(figure).update_layout(hovermode="x unified", height=figure.layout.height + 20)


REQUIREMENTS = Exhibit(
    name="market-requirements",
    title="The market's own flexibility requirement",
    method="The requirement of the flexibility test and its terms, as OASIS publishes them for each 15-minute "
    "interval, run and direction (ENE_EIM_FLEX_RAMP_INPUT). Nothing is recomputed, and the chart shows means by hour. "
    "The uncertainty is net of the diversity benefit, unlike those on the Uncertainty page. OASIS gives neither the "
    "area's ramping capability nor the result, so this says nothing of who failed.",
    key=("area", "interval_start", "run", "direction"),
    values=("requirement_mw", "uncertainty_mw", "credit_mw", "transfer_capability_mw", "is_capped", "hour_ending"),
    needs=(MARKET_REQUIREMENTS,),
    query=_query,
    figure=told_apart(_figure),
    basis=lambda rows, view: Tally.out_of(
        expected.intervals(view, 15) * len(RUN_COLOURS) * len(DIRECTION_NAMES),
        rows["requirement_mw"].count(),
        unit="requirement",
    ),
)


def _product_query(view: View) -> pd.DataFrame:
    return view.sql(
        """
        SELECT area, market, direction, hour_ending, avg(product_uncertainty_mw) AS uncertainty_mw,
            count(product_uncertainty_mw) AS intervals
        FROM product GROUP BY ALL
        """,
        product=RAMPING_PRODUCT,
    )


def _product_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = hour_panels(rows, "Mean (MW)")
    for panel, own in panels:
        for (market, _), part in own.groupby(["market", "direction"]):
            panel.add(_line(part, "uncertainty_mw", MARKET_NAMES[market], MARKET_COLOURS[market]))
    return say_own_scales(figure).update_layout(hovermode="x unified")


PRODUCT = Exhibit(
    name="ramping-product-uncertainty",
    title="Uncertainty of the flexible ramping product",
    method="The mean by hour of the uncertainty that OASIS publishes for the flexible ramping product "
    "(ENE_FLEX_RAMP_REQT), with OASIS's own sign. It is what the market buys capacity for, and not a term of the "
    "test. Groups of areas are left out.",
    key=("area", "market", "direction", "hour_ending"),
    values=("uncertainty_mw", "intervals"),
    needs=(RAMPING_PRODUCT,),
    query=_product_query,
    figure=told_apart(_product_figure),
    basis=lambda rows, view: Tally.out_of(
        len(DIRECTION_NAMES) * (expected.intervals(view, 15) + expected.intervals(view, 5)), rows["intervals"].sum()
    ),
)
