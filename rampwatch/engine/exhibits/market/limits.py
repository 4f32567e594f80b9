"""The transfer limits that the market published, against its transfers."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Exhibit, Metric
from rampwatch.engine.exhibits.layouts import every_hour, hour_panels, say_own_scales
from rampwatch.engine.exhibits.limits.limited import MARKET, TOLERANCE
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.exhibits.terms import MARKET_NAMES
from rampwatch.engine.methods.limits import ROUNDING_MW
from rampwatch.engine.results import expected
from rampwatch.engine.results.view import View
from rampwatch.engine.store.tables.market import TRANSFER_LIMITS
from rampwatch.engine.store.tables.transfers import TRANSFERS
from rampwatch.engine.totals import Tally, written

_SIDES = {"import": charts.BLUE, "export": charts.ORANGE}
_METHOD = (
    "The limits are OASIS's (ENE_EIM_TRANSFER_LIMITS). Both they and OASIS's transfers are taken to leave out base "
    "transfers; from your own records, the transfer is the net import less the base. A limit is not a test result: "
    "it is also low where there is little transmission."
)


def _by(view: View, keys: str, figures: str, **parameters: float) -> pd.DataFrame:
    rows = view.sql(
        f"""
        SELECT {keys}, {figures}
        FROM (
            SELECT l.*, coalesce(t.dynamic_import_mw, t.net_import_mw - t.base_import_mw) AS mw
            FROM l LEFT JOIN t USING (area, interval_start, market) WHERE market = $market
        )
        GROUP BY ALL
        """,
        l=TRANSFER_LIMITS,
        t=TRANSFERS,
        market=view[MARKET],
        **parameters,
    )
    if rows.empty:
        view.note(f"There are no published limits of the {MARKET_NAMES[view[MARKET]]} market in these months.")
    elif not rows["intervals"].any():
        view.note("There are no transfers to set against these limits: `rampwatch sync --only transfers` brings them.")
    return rows


_KNOWN = "count(mw + import_limit_mw + export_limit_mw) AS intervals"


def _basis(rows: pd.DataFrame, view: View) -> Tally:
    return Tally.out_of(expected.intervals(view, 5 if view[MARKET] == "rtd" else 15), rows["intervals"].sum())


def _query(view: View) -> pd.DataFrame:
    figures = f"""
        100 * avg((mw >= import_limit_mw - $near)::INTEGER) AS at_import_limit_pct,
        100 * avg((-mw >= export_limit_mw - $near)::INTEGER) AS at_export_limit_pct,
        avg(import_limit_mw) AS mean_import_limit_mw, avg(export_limit_mw) AS mean_export_limit_mw, {_KNOWN}
    """
    return _by(view, "area, market", figures, near=view[TOLERANCE] + ROUNDING_MW)


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    title = f"Transfers at their published limit, {MARKET_NAMES[view[MARKET]]} market"
    figure = charts.by_area(rows["area"], x="Intervals (%)", row_height=30, barmode="group", title_text=title)
    hover = "%{y}<br>%{x:.1f}% of intervals<br>Mean limit %{customdata:,.0f} MW"
    for side, colour in _SIDES.items():
        name = f"At the {side} limit"
        figure.add_trace(forms.area_bars(rows, f"at_{side}_limit_pct", name, colour, hover, f"mean_{side}_limit_mw"))
    return charts.remark(figure.update_xaxes(rangemode="nonnegative"), "A limit is not a test result.")


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    metrics: list[Metric] = []
    for side in _SIDES:
        row = rows.sort_values(share := f"at_{side}_limit_pct", ascending=False).iloc[0]
        detail = area_name(row["area"]) if row[share] > 0 else ""
        says = f"{detail or 'each area'} was at its published {side} limit in {FIGURE} of intervals"
        says += ", the most of any area" if detail and len(rows) > 1 and not metrics else ""
        label = f"Most often at its published {side} limit"
        metrics.append(Metric(label, written(row[share], "{:.1f}%"), detail, says=says))
    return metrics


AT_LIMIT = Exhibit(
    name="published-limits",
    title="Transfers at their published limit",
    method=f"The share of intervals in which the dynamic transfer reached its limit, within the tolerance. {_METHOD}",
    key=("area", "market"),
    values=("at_import_limit_pct", "at_export_limit_pct", "mean_import_limit_mw", "mean_export_limit_mw", "intervals"),
    needs=(TRANSFER_LIMITS, TRANSFERS),
    query=_query,
    figure=told_apart(_figure),
    settings=(MARKET, TOLERANCE),
    headline=_headline,
    basis=_basis,
)


def _hourly_query(view: View) -> pd.DataFrame:
    figures = f"""
        avg(import_limit_mw) AS import_limit_mw, avg(export_limit_mw) AS export_limit_mw, avg(mw) AS dynamic_import_mw,
        min(mw) AS lowest_import_mw, max(mw) AS highest_import_mw, {_KNOWN}
    """
    return _by(view, "area, market, hour_ending", figures)


def _hourly_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure, panels = hour_panels(rows, "Dynamic import (MW)")
    for panel, own in panels:
        hours = every_hour(own)
        x = hours.index
        panel.band(x, hours["lowest_import_mw"], hours["highest_import_mw"], "Range of transfers", charts.GREEN)
        panel.add(forms.line(x, hours["import_limit_mw"], "Mean import limit", _SIDES["import"], dash="dash"))
        panel.add(forms.line(x, hours["dynamic_import_mw"], "Mean transfer", charts.GREEN, dash="solid"))
        panel.add(forms.line(x, -hours["export_limit_mw"], "Mean export limit", _SIDES["export"], dash="dash"))
    title = f"Published limits and transfers by hour, {MARKET_NAMES[view[MARKET]]} market"
    figure.update_layout(title_text=title, hovermode="x unified")
    return charts.remark(say_own_scales(figure), "Exports are negative.")


BY_HOUR = Exhibit(
    name="published-limits-by-hour",
    title="Published limits and transfers by hour",
    method=f"Each hour's mean limits, and the mean and range of its dynamic transfers. {_METHOD}",
    key=("area", "market", "hour_ending"),
    values=(
        "import_limit_mw",
        "export_limit_mw",
        "dynamic_import_mw",
        "lowest_import_mw",
        "highest_import_mw",
        "intervals",
    ),
    needs=(TRANSFER_LIMITS, TRANSFERS),
    query=_hourly_query,
    figure=_hourly_figure,
    settings=(MARKET,),
    basis=_basis,
)
