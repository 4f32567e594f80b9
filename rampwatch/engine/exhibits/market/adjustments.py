"""Operators' hour-ahead load adjustments, by the reason that they gave."""

import textwrap

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.layouts import hour_panels
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.months import days_label
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.market import LOAD_ADJUSTMENTS

_OTHER = "Other reasons"


def _query(view: View) -> pd.DataFrame:
    rows = view.sql(
        """
        SELECT area, reason, hour_ending, count(*) AS intervals, avg(adjustment_mw) AS mean_mw,
            sum(greatest(adjustment_mw, 0)) / 4 AS raised_mwh, sum(greatest(-adjustment_mw, 0)) / 4 AS lowered_mwh,
            min(trade_day) AS first_day, max(trade_day) AS last_day
        FROM adjustments WHERE adjustment_mw <> 0 GROUP BY ALL
        """,
        adjustments=LOAD_ADJUSTMENTS,
    )
    view.note("These are the adjustments that are stored: a day that was not downloaded looks like one without any.")
    return rows


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    sizes = (rows["raised_mwh"] + rows["lowered_mwh"]).groupby(rows["reason"]).sum()
    colours = dict(zip(sizes.nlargest(len(charts.PALETTE) - 1).index, charts.PALETTE, strict=False))
    rows = rows.assign(reason=rows["reason"].where(rows["reason"].isin(colours), _OTHER))
    figure, panels = hour_panels(rows, "Load added (MWh)")
    for panel, own in panels:
        for reason, part in own.groupby("reason"):
            by_hour = part.groupby("hour_ending")[["raised_mwh", "lowered_mwh"]].sum()
            for mwh in (by_hour["raised_mwh"], -by_hour["lowered_mwh"]):
                if len(mwh := mwh[mwh != 0]):
                    name, colour = charts.safe(textwrap.shorten(reason, 60)), colours.get(reason, charts.GREY)
                    panel.add(forms.columns(mwh.index, mwh, name, colour, "Hour ending %{x}: %{y:,.0f} MWh"))
    return figure.update_layout(barmode="relative", showlegend=True)


ADJUSTMENTS = Exhibit(
    name="hour-ahead-adjustments",
    title="Hour-ahead load adjustments by reason",
    method="What operators added to or took off the hour-ahead market's load forecast, summed by hour and by the "
    "reason that they gave (OASIS's HASP_LOAD_ADJUSTMENT_GRP). Each row counts for 15 minutes. The 15- and 5-minute "
    "markets' conformance is not public.",
    key=("area", "reason", "hour_ending"),
    values=("intervals", "mean_mw", "raised_mwh", "lowered_mwh", "first_day", "last_day"),
    needs=(LOAD_ADJUSTMENTS,),
    query=_query,
    figure=told_apart(_figure),
    period=lambda rows: days_label([rows["first_day"].min(), rows["last_day"].max()]),
)
