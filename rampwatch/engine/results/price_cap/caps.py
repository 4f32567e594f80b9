"""A methodology's cap for each 15-minute interval, beside the price that was realised."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import DAY, Bools, Days
from rampwatch.engine.methods import price_cap
from rampwatch.engine.methods.price_cap import CARRY_DAYS, INCOMPLETE_DAY, NET_LOAD, Market, Methodology
from rampwatch.engine.months import days_of, month_of, month_range
from rampwatch.engine.progress import silent
from rampwatch.engine.results import screened
from rampwatch.engine.results.price_cap import inputs
from rampwatch.engine.results.price_cap.market import read_market
from rampwatch.engine.results.reported import first_days
from rampwatch.engine.results.series import day_column, month_column
from rampwatch.engine.results.view import Result, View
from rampwatch.engine.settings import Setting
from rampwatch.engine.store.duck import Files
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.tables.net_load import ACTUALS


def _parse(text: str) -> Methodology:
    fields = json.loads(text)
    return Methodology(**fields | {"features": tuple(fields["features"])})


_METHODOLOGY = Setting("cap_definition", "Methodology", "", "Every field of a methodology, as JSON.", _parse)


def markets(view: View, methodology: Methodology) -> dict[str, Market]:
    """By source of net load, best first; under "" for a methodology that uses none."""
    sources = inputs.net_load_sources(view) if NET_LOAD in methodology.features else [""]
    found = {source: read_market(view, methodology, source) for source in sources}
    has_load = {s: market for s, market in found.items() if not s or np.isfinite(market.features[NET_LOAD]).any()}
    return has_load or found


def caps_for(by_source: dict[str, Market], methodology: Methodology, days: Days, min_days: float) -> pd.DataFrame:
    """A row for each interval of `days`. An hour takes its sample and its regressors from one source of net load."""
    market = next(iter(by_source.values()))
    wanted = np.isin(market.day, days)
    rows, *fallbacks = (_caps(m, source, methodology, wanted, min_days) for source, m in by_source.items())
    for fallback in fallbacks:
        better = fallback["hourly_cap"].notna() | (rows["reason"] == price_cap.NO_NET_LOAD)
        rows = rows.mask(rows["hourly_cap"].isna() & better, fallback, axis=0)

    day = market.day[wanted]
    rows["daily_cap"] = price_cap.daily_cap(rows["hourly_cap"].to_numpy(), day)
    rows["cap"] = rows["daily_cap" if methodology.daily else "hourly_cap"]
    rows.loc[rows["cap"].isna() & (rows["reason"] == ""), "reason"] = INCOMPLETE_DAY
    return rows.assign(
        method=methodology.name,
        interval_start=market.starts[wanted],
        month=month_column(day),
        trade_day=day_column(day),
        hour_ending=market.hour_ending[wanted],
        price=market.price[wanted],
        look_back_days=methodology.look_back_days,
    )


def _caps(market: Market, source: str, methodology: Methodology, wanted: Bools, min_days: float) -> pd.DataFrame:
    values = {"net_load" if name == NET_LOAD else "gas": series[wanted] for name, series in market.features.items()}
    rows = price_cap.caps(market, methodology, wanted, min_days)
    return rows.assign(net_load_from=source, **{"gas": np.nan, "net_load": np.nan, **values})


def _inputs(view: View) -> object:
    methodology, days = view[_METHODOLOGY], days_of(view.months)
    first, last = price_cap.look_back(days[[0, -1]], methodology.recent_days, methodology.year_ago_days)
    runs = [(first[2], last[3]), *([(first[0], last[1])] if methodology.year_ago_days else [])]
    months = {
        m for start, end in runs for m in month_range(month_of((start - CARRY_DAYS * DAY).item()), month_of(end.item()))
    }

    def of_rows(table: Table, names: Sequence[str]) -> object:
        if table is ACTUALS:
            return screened.fingerprint(view, table, inputs.AREA, months)
        return view.data.fingerprint(table, names, months)

    return [
        (table.name, names, of_rows(table, names), first_days(view.data, table, names[0], months))
        for table, names in inputs.stored(view, methodology)
    ]


def _compute(view: View) -> pd.DataFrame:
    methodology = view[_METHODOLOGY]
    return caps_for(markets(view, methodology), methodology, days_of(view.months), view[inputs.MIN_DAYS])


_CAPS = Result("price-cap", "Computing price caps", _inputs, _compute, (_METHODOLOGY, *inputs.SETTINGS), by_area=False)


def cap_files(view: View, methodologies: Sequence[Methodology]) -> Files:
    """A row for each methodology and interval of the view's months. None may have an `inputs.obstacle`.

    Columns: method, interval_start, month, trade_day, hour_ending, price, cap (the one that applies), hourly_cap,
    daily_cap, reason ("" with a cap), gas, net_load, net_load_from, sample_days and look_back_days.
    """
    if len(methodologies) == 1:
        return _files(view, methodologies[0])
    paths: list[Path] = []
    for done, methodology in enumerate(methodologies):
        view.progress(_CAPS.label, done / len(methodologies))
        paths += _files(replace(view, progress=silent), methodology).paths
    return Files(paths, {})


def _files(view: View, methodology: Methodology) -> Files:
    return view.narrow(cap_definition=json.dumps(asdict(methodology))).files(_CAPS)
