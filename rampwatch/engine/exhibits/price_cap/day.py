"""One trade day's caps. The day may be one that has no prices yet."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.layouts import FROM_ZERO, every_hour
from rampwatch.engine.exhibits.price_cap import naming, selection
from rampwatch.engine.exhibits.price_cap.over_time import BY_HOUR, HOUR_VALUES
from rampwatch.engine.exhibits.terms import HOUR_ENDING
from rampwatch.engine.methods.price_cap import NET_LOAD, NO_GAS, Market, Methodology
from rampwatch.engine.months import day_label, month_of
from rampwatch.engine.notes import texts
from rampwatch.engine.results.price_cap import caps, inputs
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import Setting, optional_number
from rampwatch.engine.store.tables.prices import GAS_PRICES, PRICES

NEXT = "next"


def _day(text: str) -> date | str:
    if text.casefold() in ("", NEXT):
        return text.casefold()
    with suppress(ValueError):
        if 1990 <= (day := date.fromisoformat(text)).year < 2100:
            return day
    raise ValueError(f"give a date such as 2025-04-01, or {NEXT}")


DAY = Setting(
    "cap_day",
    "Trade day",
    "",
    f"A date, or {NEXT} for the day after the last price. Empty: the last day with a price in the chosen months.",
    _day,
    selects=True,
)
GAS_PRICE = optional_number(
    "cap_gas_price",
    "Gas price ($/MMBtu)",
    "The trade day's gas price, for a coming day or a what-if. Empty: the stored one.",
    low=-100,
    high=2000,
)
SETTINGS: tuple[Setting[Any], ...] = (DAY, GAS_PRICE, *selection.SETTINGS)


@dataclass(frozen=True)
class TradeDay:
    methodology: Methodology
    day: np.datetime64
    markets: dict[str, Market]
    hours: pd.DataFrame


def chosen_day(view: View) -> date:
    if isinstance(day := view[DAY], date):
        return day
    prices = view.data.files(PRICES, inputs.nodes(view), None if day == NEXT else view.months)
    last = view.sql("SELECT max(trade_day) FROM prices WHERE price_usd_per_mwh IS NOT NULL", prices=prices).iloc[0, 0]
    if pd.isna(last):
        raise NoDataError(f"These months have no price for {inputs.listed(inputs.nodes(view))}.")
    return last.date() + timedelta(days=day == NEXT)


def with_weekday(day: pd.Timestamp) -> str:
    return f"{day:%a} {day_label(day)}"


def trade_day(view: View) -> TradeDay:
    """A day's 24 regressions take milliseconds, so they are not cached."""
    methodology, day = selection.one_usable(view), chosen_day(view)
    markets = caps.markets(view.narrow(months=[month_of(day)]), methodology)
    if (gas := view[GAS_PRICE]) is not None:
        markets = {source: _with_gas(market, day, gas) for source, market in markets.items()}
    intervals = caps.caps_for(markets, methodology, np.array([day], "datetime64[D]"), view[inputs.MIN_DAYS])
    hours = view.sql(f"{BY_HOUR} ORDER BY hour_ending", caps=intervals).astype({"intervals_above_cap": "Int64"})
    _note(view, methodology, day, hours)
    return TradeDay(methodology, np.datetime64(day), markets, naming.numbered(hours))


def _with_gas(market: Market, day: date, gas: float) -> Market:
    today = market.day == np.datetime64(day)
    features = {name: v if name == NET_LOAD else np.where(today, gas, v) for name, v in market.features.items()}
    return replace(market, features=features)


def _note(view: View, methodology: Methodology, day: date, hours: pd.DataFrame) -> None:
    capped = hours[hours["hourly_cap_usd_per_mwh"].notna()]
    for source in capped["net_load_from"].unique():
        selection.note_net_load(view, source)
    for reason, part in hours[hours["no_cap_reason"] != ""].groupby("no_cap_reason"):
        hint = f" Give one as the gas price ({GAS_PRICE.name})." if reason == NO_GAS else ""
        view.note(f"{len(part)} of the {len(hours)} hours of {day} have no cap: {reason}.{hint}")
    if len(capped) and (fewest := capped["sample_days"].min()) < methodology.look_back_days:
        view.note(f"The shortest sample has {fewest} of the look-back's {methodology.look_back_days} days.")
    if hours["max_price_usd_per_mwh"].isna().all():
        view.note(f"There are no realised prices for {day}.")
    if len(capped) and methodology.features[0] != NET_LOAD:
        origin = "as given" if view[GAS_PRICE] is not None else _gas_origin(view, methodology, day)
        view.note(f"The day's gas price is {capped['gas_usd_per_mmbtu'].iloc[0]:,.3f} $/MMBtu, {origin}.")


def _gas_origin(view: View, methodology: Methodology, day: date) -> str:
    hubs = inputs.hubs(view, methodology.features[0])
    gas = view.data.files(GAS_PRICES, hubs, [month_of(day)])
    stored = view.sql("SELECT count(price_usd_per_mmbtu) FROM gas WHERE day = $day", gas=gas, day=day).iloc[0, 0]
    return "as stored" if stored == len(hubs) else "carried forward from an earlier day"


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    hours = every_hour(rows)
    if hours[["hourly_cap_usd_per_mwh", "max_price_usd_per_mwh"]].isna().all(axis=None):
        raise NoDataError(" ".join(texts(view.notes)))
    figure = charts.new(380, x=HOUR_ENDING, y="$/MWh", xaxis=charts.hour_axis(), yaxis=FROM_ZERO)
    styles = {
        "hourly_cap": ("Hourly cap", {"mode": "lines+markers", "line": {"color": charts.BLUE, "shape": "hvh"}}),
        "daily_cap": ("Daily cap", {"mode": "lines", "line": {"color": charts.PURPLE, "dash": "dash"}}),
        "max_price": ("Highest price", {"mode": "markers", "marker": {"color": charts.ORANGE, "symbol": "diamond"}}),
        "mean_price": ("Mean price", {"mode": "lines", "line": {"color": charts.GREY}}),
    }
    for column, (name, style) in styles.items():
        if (values := hours[f"{column}_usd_per_mwh"]).notna().any():
            figure.add_scatter(x=hours.index, y=values, name=name, hovertemplate="%{y:,.2f} $/MWh", **style)
    title = selection.title("One day's caps", view)
    return figure.update_layout(title_text=title, hovermode="x unified", showlegend=True)


ONE_DAY = selection.cap_exhibit(
    name="price-cap-day",
    title="One day's hourly price caps and daily cap",
    method=f"{selection.CAP_NOTE} The daily cap is the greatest of the hourly caps. No price from the day or later is "
    "used, so a coming day needs only its gas price.",
    key=("method", "interval_start"),
    values=HOUR_VALUES,
    query=lambda view: trade_day(view).hours,
    figure=_figure,
    settings=SETTINGS,
    period=lambda rows: with_weekday(rows["trade_day"].iloc[0]),
)
