"""The observations behind one day and hour's cap, or of a whole month, with the lines fitted to them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.arrays import Floats, Ints
from rampwatch.engine.clock import is_weekend
from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.price_cap import day, naming, selection
from rampwatch.engine.exhibits.signals import told_apart
from rampwatch.engine.methods import price_cap, quantile
from rampwatch.engine.methods.price_cap import GAS, NET_LOAD, SOCAL_GAS, Market, Methodology, Observations
from rampwatch.engine.months import month_label, month_of, parse_month
from rampwatch.engine.results.price_cap import caps
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice, optional
from rampwatch.engine.store.tables.prices import PRICES

_HOURS = {str(hour): str(hour) for hour in range(1, 25)}
HOUR = replace(choice("cap_hour", "Hour ending", _HOURS, "The hour whose sample is shown.", selects=True), default="19")
MONTH = optional(
    "cap_month", "Month", "As YYYY-MM. Empty: the last of the chosen months.", parse_month, "a month such as 2025-04"
)
MONTH_HOUR = choice("cap_month_hour", "Hours", {"all": "all"} | _HOURS, "Every hour, or one hour ending.", selects=True)

_AXES = {GAS: "Average gas price ($/MMBtu)", SOCAL_GAS: "SoCal gas price ($/MMBtu)", NET_LOAD: "Net load (MW)"}
_REPORT_QUANTILES = {"q90_usd_per_mwh": 90.0, "q97_5_usd_per_mwh": 97.5}
_VALUES = (
    *("trade_day", "hour_ending", "gas_usd_per_mmbtu", "net_load_mw", "weekend", "price_usd_per_mwh"),
    *("fitted_usd_per_mwh", *_REPORT_QUANTILES, "least_squares_usd_per_mwh"),
)


def _fitted(market: Market, methodology: Methodology, known: Observations, rows: Ints, held: Floats) -> pd.DataFrame:
    """These observations, and each line at their first regressor with the second, if any, at `held`."""
    x, price, intervals = known.x[rows], known.price[rows], known.row[rows]
    along = np.column_stack([x[:, 0], np.tile(held, (len(x), 1))])
    quantiles = {"fitted_usd_per_mwh": methodology.quantile_pct, **_REPORT_QUANTILES}
    lines = {
        column: quantile.fit(x, price, percent / 100, quadratic=methodology.quadratic).predict(along)
        for column, percent in quantiles.items()
    }
    columns = {
        "method": methodology.name,
        "interval_start": market.starts[intervals],
        "trade_day": market.day[intervals],
        "hour_ending": market.hour_ending[intervals],
        "weekend": is_weekend(market.day[intervals], holidays=False),
        "price_usd_per_mwh": price,
        "least_squares_usd_per_mwh": price_cap.least_squares(x, price, along, quadratic=methodology.quadratic),
        **dict.fromkeys(("gas_usd_per_mmbtu", "net_load_mw"), np.nan),
        **{naming.regressor_column(feature): x[:, k] for k, feature in enumerate(methodology.features)},
    }
    return naming.numbered(pd.DataFrame(columns | lines))


def _sample_query(view: View) -> pd.DataFrame:
    today, hour = day.trade_day(view), int(view[HOUR])
    methodology = today.methodology
    if hour not in set(today.hours["hour_ending"]):
        raise NoDataError(f"{today.day} has no hour ending {hour}: the clocks went forward.")
    target = today.hours.set_index("hour_ending").loc[hour]
    if pd.isna(target["hourly_cap_usd_per_mwh"]):
        view.note(f"Hour ending {hour} has no cap, and so no regression to show.")
        return pd.DataFrame(columns=[*SAMPLE.key, *SAMPLE.values])
    market = today.markets[target["net_load_from"]]
    known = price_cap.observations(market, methodology)
    a, b, c, d = price_cap.windows(known, np.array([today.day]), np.array([hour]), methodology)[0]
    at = np.nanmean(market.regressors(methodology)[(market.day == today.day) & (market.hour_ending == hour)], axis=0)
    sample = np.r_[a:b, c:d]
    if ((at < known.x[sample].min(axis=0)) | (at > known.x[sample].max(axis=0))).any():
        view.note("A regressor of the trade day lies outside the sample's range, so the cap is an extrapolation.")
    _note_held(view, methodology, at[1:], "the trade day's value")
    return _fitted(market, methodology, known, sample, at[1:]).assign(
        cap_day=pd.Timestamp(today.day), cap_regressor=at[0], hourly_cap_usd_per_mwh=target["hourly_cap_usd_per_mwh"]
    )


def _month_query(view: View) -> pd.DataFrame:
    methodology, month = selection.one_usable(view), view[MONTH] or view.months[-1]
    if month in view.data.months(PRICES):
        for source, market in caps.markets(view.narrow(months=[month]), methodology).items():
            known = price_cap.observations(market, methodology)
            wanted = market.day[known.row].astype("datetime64[M]") == np.datetime64(month)
            if view[MONTH_HOUR] != "all":
                wanted &= market.hour_ending[known.row] == int(view[MONTH_HOUR])
            if wanted.any():
                held = np.median(known.x[wanted, 1:], axis=0)
                selection.note_net_load(view, source)
                _note_held(view, methodology, held, "its median")
                return _fitted(market, methodology, known, np.flatnonzero(wanted), held)
    view.note(f"No interval of {month_label(month)} has a price and every regressor.")
    return pd.DataFrame(columns=[*MONTH_SCATTER.key, *MONTH_SCATTER.values])


def _note_held(view: View, methodology: Methodology, held: Floats, described: str) -> None:
    if len(held):
        name, unit = ("the weekend indicator", "") if methodology.weekend else ("net load", " MW")
        view.note(f"The lines hold {name} at {described}, {held[0]:,.0f}{unit}.")


def _scatter(rows: pd.DataFrame, view: View, groups: Sequence[tuple[str, pd.DataFrame]]) -> go.Figure:
    methodology = selection.one(view)
    x = naming.regressor_column(methodology.features[0])
    figure = charts.new(460, x=_AXES[methodology.features[0]], y="Price ($/MWh)")
    for (name, part), colour in zip(groups, (charts.SKY, charts.GREY), strict=False):
        if len(part):
            text = part["trade_day"].dt.strftime("%Y-%m-%d") + ", hour ending " + part["hour_ending"].astype(str)
            hover = "%{text}<br>%{y:,.2f} $/MWh at %{x:,.2f}<extra></extra>"
            marks = forms.points(part[x], part["price_usd_per_mwh"], name, colour, hover, size=5, opacity=0.6)
            figure.add_trace(marks.update(text=text))
    lines = {f"Quantile {methodology.quantile_pct:g}": ("fitted_usd_per_mwh", charts.BLUE, "solid")}
    for (column, percent), colour in zip(_REPORT_QUANTILES.items(), (charts.ORANGE, charts.PURPLE), strict=True):
        lines.setdefault(f"Quantile {percent:g}", (column, colour, "dot"))
    lines["Least squares"] = ("least_squares_usd_per_mwh", charts.GREEN, "dash")
    along = rows.drop_duplicates(x).sort_values(x)
    for name, (column, colour, dash) in lines.items():
        mode = "lines" if len(along) > 1 else "markers"
        figure.add_trace(forms.line(along[x], along[column], name, colour, "%{y:,.2f} $/MWh", dash=dash, mode=mode))
    return figure


def _sample_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    methodology, first = selection.one(view), rows.iloc[0]
    recent = rows["trade_day"] >= first["cap_day"] - pd.Timedelta(days=methodology.recent_days)
    figure = _scatter(rows, view, [("Days before", rows[recent]), ("A year earlier", rows[~recent])])
    cap, hover = first["hourly_cap_usd_per_mwh"], "%{y:,.2f} $/MWh at %{x:,.2f}"
    name = f"The hour's cap, {cap:,.2f} $/MWh"
    figure.add_trace(forms.points([first["cap_regressor"]], [cap], name, charts.RED, hover, size=14, symbol="star"))
    return figure.update_layout(title_text=selection.title("Sample behind a cap", view))


def _month_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure = _scatter(rows, view, [("Hourly mean prices" if selection.one(view).hourly else "15-minute prices", rows)])
    return figure.update_layout(
        title_text=f"A month's prices against the regressors of methodology {rows['method'][0]}"
    )


def _month_period(rows: pd.DataFrame) -> str:
    hours = rows["hour_ending"].unique()
    return month_label(month_of(rows["trade_day"].iloc[0])) + (f", hour ending {hours[0]}" if len(hours) == 1 else "")


_LINES_NOTE = (
    "The quantile lines are exact solutions, before any scalar, and the least-squares line is from statsmodels. "
    "With two regressors the lines run along the first, and hold the second fixed."
)

SAMPLE = selection.cap_exhibit(
    name="price-cap-sample",
    title="The sample behind one hour's price cap",
    method=f"The past prices on which one day and hour's cap is fitted. {_LINES_NOTE} The cap is the methodology's "
    "own line at the day's regressors, times its scalar.",
    key=("method", "interval_start"),
    values=(*_VALUES, "cap_day", "cap_regressor", "hourly_cap_usd_per_mwh"),
    query=_sample_query,
    figure=told_apart(_sample_figure),
    settings=(HOUR, *day.SETTINGS),
    period=lambda rows: f"For {day.with_weekday(rows['cap_day'].iloc[0])}, hour ending {rows['hour_ending'].iloc[0]}",
)

MONTH_SCATTER = selection.cap_exhibit(
    name="price-cap-month-scatter",
    title="A month's prices against gas or net load",
    method=f"One month's prices, with lines fitted to that month alone, which set no cap. {_LINES_NOTE}",
    key=("method", "interval_start"),
    values=_VALUES,
    query=_month_query,
    figure=_month_figure,
    settings=(MONTH, MONTH_HOUR, *selection.SETTINGS),
    reproduces=("price-cap-2022: Figures 1 and 10",),
    period=_month_period,
)
