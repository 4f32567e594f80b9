"""The price cap for eligibility to supply imbalance reserve up (IRU)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import DAY, Bools, Days, Floats, Ints
from rampwatch.engine.clock import DAY_SPAN, is_weekend, year_earlier
from rampwatch.engine.methods import quantile

GAS, SOCAL_GAS, NET_LOAD, WEEKEND = "gas", "socal_gas", "net_load", "weekend"
CARRY_DAYS = 4

NO_GAS = f"no gas price for the day or the {CARRY_DAYS} days before it"
NO_NET_LOAD = "no net load for the hour"
TOO_FEW_DAYS = "too few days in the look-back have a price and every regressor"
INCOMPLETE_DAY = "another hour of the day has no cap, so their greatest is unknown"


@dataclass(frozen=True)
class Methodology:
    """A row of the report's Table 1, or a user's own."""

    name: str
    features: tuple[str, ...]
    quadratic: bool
    quantile_pct: float
    recent_days: int
    year_ago_days: int
    hourly: bool
    weekend: bool
    scalar: float
    daily: bool

    @property
    def regressors(self) -> tuple[str, ...]:
        return (*self.features, WEEKEND) if self.weekend else self.features

    @property
    def terms(self) -> int:
        """Besides the intercept."""
        return len(self.regressors) + self.quadratic

    @property
    def look_back_days(self) -> int:
        return self.recent_days + self.year_ago_days


@dataclass(frozen=True)
class Market:
    """An unbroken run of 15-minute intervals over whole trade days. NaN is missing."""

    starts: pd.DatetimeIndex
    day: Days
    hour_ending: Ints
    price: Floats
    features: Mapping[str, Floats]

    def regressors(self, methodology: Methodology) -> Floats:
        """As [interval, regressor]."""
        columns = [self.features[name] for name in methodology.features]
        if methodology.weekend:
            columns.append(is_weekend(self.day, holidays=False).astype(float))
        return np.column_stack(columns)


class Observations(NamedTuple):
    """What a regression can learn from, sorted by hour ending and then time."""

    row: Ints
    """The market's interval, or the first of its hour."""
    key: Ints
    x: Floats
    price: Floats


def look_back(days: Days, recent_days: int, year_ago_days: int) -> Days:
    """For each day, the start and exclusive end of its year-ago days, then of its recent ones, missing or not.

    Source: CAISO, price cap study, section 2, footnote 5.
    """
    year_ago = year_earlier(days)
    recent = days - recent_days * DAY
    return np.column_stack([year_ago, np.minimum(year_ago + year_ago_days * DAY, recent), recent, days])


def carry_forward(daily_prices: pd.DataFrame) -> pd.DataFrame:
    """Gas does not trade on weekends and holidays, so a hub's last price stands for a few days."""
    return daily_prices.ffill(limit=CARRY_DAYS)


def observations(market: Market, methodology: Methodology) -> Observations:
    """Intervals with a price in $/MWh and every regressor, or their means by hour. One with a NaN is left out.

    Source: CAISO, price cap study, section 2, "Sampling Schemes".
    """
    values = np.column_stack([market.regressors(methodology), market.price])
    rows = np.flatnonzero(np.isfinite(values).all(axis=1))
    values = values[rows]
    if methodology.hourly:
        # By elapsed hour, so the repeated autumn hour gives hour ending 2 a second observation.
        hours, group = np.unique(rows // 4, return_inverse=True)
        rows, values = hours * 4, _means(values, group, len(hours))
    keys = _key(market.hour_ending[rows], market.day[rows])
    order = np.argsort(keys, kind="stable")
    return Observations(rows[order], keys[order], values[order, :-1], values[order, -1])


def windows(known: Observations, days: Days, hours_ending: Ints, methodology: Methodology) -> Ints:
    """Each day and hour's sample, as two runs of rows of `known`."""
    bounds = look_back(days, methodology.recent_days, methodology.year_ago_days)
    return np.searchsorted(known.key, _key(hours_ending[:, None], bounds))


def caps(market: Market, methodology: Methodology, wanted: Bools, min_days: float) -> pd.DataFrame:
    """For each wanted interval: its hour's cap in $/MWh, and the days in its sample.

    The cap is NaN, with a reason, where the hour lacks a regressor or the sample has too few days.

    Source: CAISO, price cap study, section 2, "Regression Formulas".
    """
    keys, hour_of_row = np.unique(_key(market.hour_ending[wanted], market.day[wanted]), return_inverse=True)
    hours_ending, days = keys // DAY_SPAN, (keys % DAY_SPAN).astype("datetime64[D]")
    x = _means(market.regressors(methodology)[wanted], hour_of_row, len(keys))

    known = observations(market, methodology)
    samples = windows(known, days, hours_ending, methodology)
    days_before = np.r_[0, np.cumsum(np.diff(known.key, prepend=-1) > 0)][samples]
    sample_days = (days_before[:, 1::2] - days_before[:, ::2]).sum(axis=1)

    reason = np.where(sample_days < min(min_days, methodology.look_back_days / 2), TOO_FEW_DAYS, "").astype(object)
    for column, feature in enumerate(methodology.features):
        reason[np.isnan(x[:, column])] = NO_NET_LOAD if feature == NET_LOAD else NO_GAS
    cap, usable = np.full(len(keys), np.nan), reason == ""
    if usable.any():
        tau = methodology.quantile_pct / 100
        fitted = quantile.fit_rolling(known.x, known.price, samples[usable], tau, quadratic=methodology.quadratic)
        cap[usable] = methodology.scalar * fitted.predict(x[usable])
    hours = pd.DataFrame({"hourly_cap": cap, "sample_days": sample_days, "reason": pd.array(reason, dtype="str")})
    return hours.iloc[hour_of_row].reset_index(drop=True)


def daily_cap(hourly_cap: Floats, days: Days) -> Floats:
    """The greatest of the day's hourly caps in $/MWh, NaN if one of them is. `days` is sorted.

    Source: CAISO, price cap study, section 3, "Daily IRU Eligibility Price Cap".
    """
    _, first, day_of_row = np.unique(days, return_index=True, return_inverse=True)
    return np.maximum.reduceat(hourly_cap, first)[day_of_row]


def unbeaten(coverage_pct: Floats, closeness: Floats) -> Bools:
    """The Pareto front: no other methodology is as good on both coverage and closeness, and better on one."""
    as_good = (coverage_pct[:, None] >= coverage_pct) & (closeness[:, None] <= closeness)
    return np.asarray(~(as_good & ~as_good.T).any(axis=0))


def least_squares(x: Floats, price: Floats, at: Floats, *, quadratic: bool) -> Floats:
    """The ordinary least squares fit, evaluated at `at`. A regressor that never varies has no effect."""
    from statsmodels.regression.linear_model import OLS

    varies = np.ptp(x, axis=0) > 1e-10 * np.maximum(1, np.abs(x).max(axis=0))
    centre, spread = x.mean(axis=0)[varies], x.std(axis=0)[varies]
    curved = quadratic and len(np.unique(x)) > 2

    def design(values: Floats) -> Floats:
        scaled = (values[:, varies] - centre) / spread
        return np.column_stack([np.ones(len(values)), scaled, *([scaled**2] if curved else [])])

    return np.asarray(design(at) @ OLS(price, design(x)).fit().params)


def _key(hours_ending: Ints, days: Days) -> Ints:
    return hours_ending * DAY_SPAN + days.astype(np.int64)


def _means(values: Floats, group: Ints, count: int) -> Floats:
    """Each column's mean by group, over the values that are there."""
    present = np.isfinite(values)
    sums = [np.bincount(group, column, count) for column in np.where(present, values, 0).T]
    sizes = [np.bincount(group, column, count) for column in present.T]
    with np.errstate(invalid="ignore"):
        return np.column_stack(sums) / np.column_stack(sizes)
