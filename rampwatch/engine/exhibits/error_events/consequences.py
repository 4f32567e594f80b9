"""Operator actions and shortage prices in the largest error events against the rest."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from rampwatch.engine.areas import area_name
from rampwatch.engine.arrays import Bools
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Metric, Printed
from rampwatch.engine.exhibits.core.tables import table_by_area
from rampwatch.engine.exhibits.error_events import forecast_errors
from rampwatch.engine.exhibits.layouts import titles_by_area
from rampwatch.engine.exhibits.zonal import error_hours, leading_area, zonal_exhibit
from rampwatch.engine.methods.demand_curves import step_reached
from rampwatch.engine.methods.error_events import counts_during, is_top, rates
from rampwatch.engine.months import first_day, period_label, shift
from rampwatch.engine.notes import Kind
from rampwatch.engine.results.reserves.demand_curves import PRODUCT_NAMES, products
from rampwatch.engine.results.reserves.zone_history import WHOLE_AREA, ZoneHistory
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting, choice, number
from rampwatch.engine.store.tables.zones import OPERATOR_EVENTS, SHORTAGE_PRICES
from rampwatch.engine.words import counted, with_verb
from rampwatch.engine.zones import NEW_YORK

TOP = replace(
    number("top_events_pct", "Top events", 5, "The share of events, by energy, that count as large.", low=0.1, high=99),
    choices={"5": "5%", "10": "10%"},
)
PRODUCT = choice("shortage_product", "Product", PRODUCT_NAMES, "NYISO studied 30-minute prices.", selects=True)
REGION = Setting("shortage_region", "Region", "", "Such as SENY. Empty takes the whole area.", str, selects=True)

_ACTIONS = {"reserve_pickup": "Reserve pickups", "supplemental_commitment": "Supplemental commitments"}
_RATES = {
    "events": ("Error events", "{:,.0f}"),
    "hours": ("Hours", "{:,.0f}"),
    "count": ("Actions", "{:,.0f}"),
    "share_pct": ("Share of actions (%)", "{:.0f}"),
    "events_per_count": ("Events per action", "{:,.1f}"),
    "ratio_per_event": ("Times the rest, per event", "{:,.1f}"),
    "ratio_per_hour": ("Times the rest, per hour", "{:,.1f}"),
}
_VALUES = ("top_pct", *_RATES, "per_event", "per_1000_hours")
_ACTION_KEY = ("area", "action", "group")
_PRINTED_NOTES = (
    "The 96 pickups are NYISO's 142 less 46. Its 19 events per pickup rests on a slip, 1,837 events for 1,736; "
    "the right count gives 18.",
    "NYISO does not say whether its tenfold rate of supplemental commitments is per event or per hour.",
)
_GROUPS = (
    "Events of both signs are ranked by the size of their energy, and the top share is rounded down. Only events "
    "that start from the first to the last month of that record count. Large events are long, so the rate per hour "
    "is given too. A higher rate shows association, not cause."
)


def _recorded(
    view: View, past: ZoneHistory, events: pd.DataFrame, months: pd.Series, what: str
) -> tuple[pd.DataFrame, Bools]:
    """The events within the months that a record spans, and which are the top ones. Outside them, none is not zero."""
    first, end = (pd.Timestamp(first_day(m), tz=past.timezone) for m in (months.min(), shift(months.max(), 1)))
    kept = events[events["start"].between(first, end, inclusive="left")]
    if len(kept) < len(events):
        spans = f"the record of {what} spans {period_label(months.tolist())}"
        past.note(view, f"{spans}, so {len(kept):,} of {len(events):,} events count", Kind.GAP)
    top = is_top(kept["energy_mwh"].to_numpy(), view[TOP])
    if len(kept) and not top.any():
        past.note(view, f"{with_verb(len(kept), 'event', 'is', 'are')} too few to have a top {view[TOP]:g}%")
    return kept, top


def _rates(view: View, events: pd.DataFrame, top: Bools, moments: pd.Series) -> pd.DataFrame:
    found = rates(events["hours"].to_numpy(), counts_during(events, moments), top).assign(top_pct=view[TOP])
    return found if len(events) else found.iloc[:0]


def _actions(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    events = forecast_errors.events(view, past)
    log = view.sql("FROM log", log=view.data.files(OPERATOR_EVENTS, [past.area]))
    for action, name in _ACTIONS.items():
        moments = log["start"][log["action"] == action]
        if moments.empty:
            view.note(f"{area_name(past.area)} has no record of {name.lower()}.", Kind.GAP)
            continue
        kept, top = _recorded(view, past, events, log["month"][moments.index], name.lower())
        in_months = moments[log["month"].isin(view.months)]
        if outside := len(in_months) - int(counts_during(kept, in_months).sum()):
            past.note(view, f"{outside:,} of these months' {name.lower()} fall in no counted event", Kind.GAP)
        yield _rates(view, kept, top, moments).assign(action=action)


def _group_names(rows: pd.DataFrame) -> list[str]:
    return [f"Top {r.top_pct:g}%" if r.group == "top" else f"Other {100 - r.top_pct:g}%" for r in rows.itertuples()]


def _action_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    rows = rows.sort_values(list(_ACTION_KEY), ascending=[True, True, False])
    columns = {"name": ("Action", "{}"), "size": ("Events by energy", "{}")}
    columns |= {name: style for name, style in _RATES.items() if rows[name].notna().any()}
    if "item" in rows:
        # NYISO rounds these, and does not say what its ratio is per.
        printed = {"events_per_count": ("Events per action", "{:g}"), "ratio_per_event": ("Times the rest", "{:g}")}
        columns |= {name: style for name, style in printed.items() if name in columns}
    return table_by_area(rows.assign(name=rows["action"].map(_ACTIONS), size=_group_names(rows)), columns)


def _action_headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    rows = leading_area(rows)
    metrics, tally = [], None if view.data.source == "published" else error_hours(rows, view)
    for row in rows[rows["group"] == "top"].itertuples():
        action, top = _ACTIONS[row.action].lower(), f"the top {row.top_pct:g}% of events"
        label = f"{_ACTIONS[row.action]} in {top}"
        if np.isfinite(row.share_pct):
            value, detail = f"{row.share_pct:.0f}%", f"{row.count:,.0f} in {counted(row.events, 'event')}"
            metrics.append(Metric(label, value, detail, tally=tally, says=f"{FIGURE} of {action} came in {top}"))
        elif np.isfinite(row.ratio_per_event):
            value, says = f"{row.ratio_per_event:.3g}×", f"{action} were {FIGURE} as likely in {top} as in the rest"
            metrics.append(Metric(label, value, "as likely as in the rest", tally=tally, says=says))
    return metrics


def _step_prices(view: View, past: ZoneHistory, region: str) -> list[float]:
    listed = {(name.casefold(), product): found for (name, product), found in products().items()}
    product = listed.get((region.casefold(), view[PRODUCT])) if past.area == NEW_YORK else None
    if product is None:
        text = f"{region} has no listed curve for this product, so NYCA's 30-minute steps are used"
        past.note(view, text, Kind.WARNING)
        product = products()["NYCA", "30min"]
    return [step.price_usd_per_mwh for step in product.current]


def _shortages(view: View, past: ZoneHistory) -> Iterator[pd.DataFrame]:
    record = view.sql("FROM record", record=view.data.files(SHORTAGE_PRICES, [past.area]))
    region, product = view[REGION] or past.regions[WHOLE_AREA], view[PRODUCT]
    prices = record[(record["region"].str.casefold() == region.casefold()) & (record["product"] == product)]
    if prices.empty:
        held = ", ".join(sorted(set(record["region"] + " " + record["product"].replace(PRODUCT_NAMES)))) or "none"
        view.note(
            f"{area_name(past.area)} has no shortage prices for {region} {PRODUCT_NAMES[product]}. It has: {held}.",
            Kind.GAP,
        )
        return
    region, values = prices["region"].iloc[0], prices["price_usd_per_mwh"].to_numpy(float, na_value=np.nan)
    steps = _step_prices(view, past, region)
    reached = np.where(np.isnan(values), np.nan, step_reached(steps, values))
    if unpriced := int((np.isnan(reached) & (values != 0)).sum()):
        are = with_verb(unpriced, "interval", "is", "are")
        past.note(view, f"{are} left out, with no price or under the lowest step", Kind.GAP)
    events, top = _recorded(view, past, forecast_errors.events(view, past), prices["month"], "these shortage prices")
    for step in steps:
        moments = prices["interval_start"][reached == step]
        yield _rates(view, events, top, moments).assign(region=region, product=product, step_usd_per_mwh=step)


def _shortage_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    measures = {"count": "Shortage intervals", "per_event": "Per event", "per_1000_hours": "Per 1,000 hours"}
    areas = rows["area"].unique()
    titles = titles_by_area(itertools.product(areas, measures.values()))
    figure, panels = charts.panels(titles, x="Error events by energy", y="Intervals", xaxis={"type": "category"})
    steps = sorted(set(rows["step_usd_per_mwh"]))
    colours = dict(zip(steps, sample_colorscale("Viridis", np.linspace(0.95, 0.25, len(steps)).tolist()), strict=True))
    for panel, (area, measure) in zip(panels, itertools.product(areas, measures), strict=True):
        for step, part in rows[rows["area"] == area].groupby("step_usd_per_mwh"):
            part = part.sort_values("group", ascending=False)
            panel.add(forms.columns(_group_names(part), part[measure], f"${step:g}", colours[step], "%{y:,.3~f}"))
    where = charts.safe(", ".join(rows["region"].unique()))
    title = f"{where} {PRODUCT_NAMES[view[PRODUCT]]} reserve shortages by price step ($/MWh) and size of error event"
    return figure.update_layout(barmode="stack", hovermode="x unified", title_text=title)


ACTIONS = zonal_exhibit(
    name="error-event-actions",
    title="Operator actions in the largest error events against the rest",
    method=f"An action belongs to the event during which it began. {_GROUPS}",
    key=_ACTION_KEY,
    values=_VALUES,
    needs=(OPERATOR_EVENTS,),
    of_area=_actions,
    figure=_action_figure,
    published=Printed(("nyiso-2024-actions.csv",), notes=_PRINTED_NOTES),
    settings=(TOP,),
    reproduces=(
        "nyiso-2024: Correlation between Forecast Error and Operator Actions",
        "nyiso-2024: Reserve Pickups during High MHFE",
    ),
    headline=_action_headline,
    basis=error_hours,
)

SHORTAGES = zonal_exhibit(
    name="error-event-shortages",
    title="Reserve shortage prices in the largest error events against the rest",
    method="Each real-time interval counts once, at the dearest step of the region's demand curve that its price "
    f"reaches. {_GROUPS}",
    key=("area", "region", "product", "step_usd_per_mwh", "group"),
    values=_VALUES,
    needs=(SHORTAGE_PRICES,),
    of_area=_shortages,
    figure=_shortage_figure,
    settings=(TOP, PRODUCT, REGION),
    reproduces=("nyiso-2024: Reserve Shortage Prices during High MHFE Events",),
    basis=error_hours,
)
