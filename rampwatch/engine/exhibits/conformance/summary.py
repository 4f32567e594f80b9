"""How often and how far operators adjusted the load forecast, by sign."""

from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name, by_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.conformance.adjustments import share_of_load, signed
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Exhibit, Metric, Printed
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import MARKET_NAMES
from rampwatch.engine.results import expected
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.transfers import CONFORMANCE
from rampwatch.engine.totals import Tally


def _query(view: View) -> pd.DataFrame:
    by_sign = ", ".join(
        f"""
        100 * avg(({where})::INTEGER) AS {sign}_pct,
        avg(conformance_mw) FILTER ({where}) AS {sign}_mean_mw,
        {share_of_load("abs(conformance_mw)", where)} AS {sign}_load_pct
        """
        for sign, where in (("positive", "conformance_mw > 0"), ("negative", "conformance_mw < 0"))
    )
    return view.sql(
        f"""
        SELECT area, market, {by_sign}, avg(conformance_mw) AS mean_mw, count(*) AS intervals
        FROM c WHERE conformance_mw IS NOT NULL GROUP BY area, market
        """,
        c=CONFORMANCE,
    )


def tally(rows: pd.DataFrame, view: View) -> Tally:
    """The intervals with a value, out of all those of the markets that each area reports."""
    series = set(zip(rows["area"], rows["market"], strict=True))
    due = sum(expected.intervals(view, 5 if market == "rtd" else 15, [area]) for area, market in series)
    return Tally.out_of(due, rows["intervals"].sum())


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    in_time_order = rows.sort_values("market", key=lambda m: m.map(["hasp", "fmm", "rtd"].index), kind="stable")
    # DMM prints whole percentages, and as many decimals as a rare adjustment needs.
    percent = "{:g}" if view.data.source == "published" else "{:.2f}"
    columns = {"area": ("Balancing area", "{}"), "market": ("Market", "{}")}
    for sign in ("positive", "negative"):
        columns |= {
            f"{sign}_pct": (f"{sign.capitalize()}: % of intervals", percent),
            f"{sign}_mean_mw": (f"{sign.capitalize()}: mean (MW)", "{:z,.0f}"),
            f"{sign}_load_pct": (f"{sign.capitalize()}: % of load", "{:.1f}"),
        }
    columns["mean_mw"] = ("All intervals: mean (MW)", "{:z,.0f}")
    figure = table_figure(in_time_order.assign(market=rows["market"].map(MARKET_NAMES)), columns)
    return charts.remark(figure, "Positive conformance raises the load. n/a: no adjustment of that sign, or no load.")


def _bars(rows: pd.DataFrame, view: View) -> go.Figure:
    markets = [market for market in ("hasp", "fmm", "rtd") if market in set(rows["market"])]
    names = charts.area_labels(by_name(rows["area"].unique()))
    titles = [f"{MARKET_NAMES[market].capitalize()} market" for market in markets]
    x = "% of intervals" if len(markets) > 1 else f"% of {MARKET_NAMES[markets[0]]} intervals"
    figure, panels = forms.side_by_side(titles, names, x=x, height=22 * len(names), xaxis={"range": [0, 100]})
    hover = "%{y}: %{x:.3g}% of intervals, by %{customdata:,.0f} MW on average"
    for panel, market in zip(panels, markets, strict=True):
        own = rows[rows["market"] == market]
        panel.add(forms.area_bars(own, "positive_pct", "Load raised", charts.BLUE, hover, "positive_mean_mw"))
        panel.add(forms.area_bars(own, "negative_pct", "Load lowered", charts.ORANGE, hover, "negative_mean_mw"))
    return figure.update_layout(barmode="stack")


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    metrics: list[Metric] = []
    for market in ("fmm", "rtd", "hasp"):
        here = rows[rows["market"] == market]
        if len(here) and len(metrics) < 2:
            row = here.loc[here["mean_mw"].abs().idxmax()]
            label = f"{'Largest mean' if len(here) > 1 else 'Mean'}, {MARKET_NAMES[market]} market"
            is_named = metrics and metrics[0].detail == area_name(row["area"])
            whose = "" if is_named else f" ({area_name(row['area'])})"
            opening = "and" if metrics else f"the {'largest ' if len(here) > 1 else ''}mean load adjustment was"
            says = f"{opening} {FIGURE} in the {MARKET_NAMES[market]} market{whose}"
            metrics.append(Metric(label, f"{signed(row['mean_mw'])} MW", area_name(row["area"]), says=says))
    adjusted_pct = rows["positive_pct"] + rows["negative_pct"]
    most = rows.loc[adjusted_pct.idxmax()]
    detail = f"{area_name(most['area'])}, {MARKET_NAMES[most['market']]} market" if adjusted_pct.max() else ""
    return [*metrics, Metric("Most intervals adjusted", f"{adjusted_pct.max():.0f}%", detail)]


SUMMARY = Exhibit(
    name="conformance-summary",
    title="Frequency and size of load conformance",
    method=(
        "The share of a market's intervals with a positive or a negative adjustment, and the mean adjustment in "
        "those intervals. *% of load* is their total adjustment, as a magnitude, over their total load forecast. "
        "The last column is the mean of all intervals, zeros included. An interval without a value is left out, "
        "so a file must list its zeros."
    ),
    key=("area", "market"),
    values=(
        *("positive_pct", "positive_mean_mw", "negative_pct", "negative_mean_mw", "mean_mw"),
        *("positive_load_pct", "negative_load_pct", "intervals"),
    ),
    needs=(CONFORMANCE,),
    query=_query,
    published=Printed(("dmm-2023-table-6-1.csv",), notes=("These are DMM's own figures, with its rounding.",)),
    figure=_figure,
    reproduces=("2023-04: Table 6.1",),
    headline=_headline,
    basis=tally,
)
FREQUENCY = replace(
    SUMMARY,
    name="conformance-frequency",
    title="How often load was adjusted",
    figure=told_apart(_bars),
    reproduces=(),
    headline=None,
)
