"""Small forecast tables, and the uncertainty requirement worked out the slow way."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from tests.highs import highs_quadratic
from tests.support import PACIFIC

COMPONENTS = ["load_mw", "solar_mw", "wind_mw"]


def random_forecasts(first, last, *, area="AZPS", hours=(2, 3, 18), components=COMPONENTS, seed=0):
    """Advisory, evaluation and 5-minute forecasts for some hours ending of these trade days."""
    rng = np.random.default_rng(seed)
    end = pd.Timestamp(last) + pd.Timedelta(days=1)
    steps = pd.date_range(first, end, freq="5min", tz=PACIFIC, inclusive="left")
    steps = steps[np.isin(steps.hour + 1, hours)].tz_convert("UTC")
    level = rng.uniform([2000, 0, 50], [5000, 900, 700], (len(steps) // 3, 3))
    spread = level * [0.01, 0.1, 0.1]
    markets = {
        "fmm_advisory": (steps[::3], level),
        "rse": (steps[::3], rng.normal(level, spread)),
        "rtd": (steps, rng.normal(level.repeat(3, 0), spread.repeat(3, 0))),
    }
    frames = [
        pd.DataFrame(values.round(3), columns=COMPONENTS).assign(area=area, interval_start=times, market=market)
        for market, (times, values) in markets.items()
    ]
    return pd.concat(frames, ignore_index=True)[["area", "interval_start", "market", *components]]


def days_from(first, count):
    return [first + timedelta(days=step) for step in range(count)]


def days_before(day, count):
    return days_from(day - timedelta(days=count), count)


class Reference:
    """DMM's Equations B.1 to B.5 term by term, histogram terms included, on scipy's solver."""

    def __init__(self, forecasts, pooled=False):
        self.pooled = pooled
        rows = forecasts.reindex(columns=["interval_start", "market", *COMPONENTS], fill_value=0.0)
        rows["net"] = rows["load_mw"] - rows["solar_mw"] - rows["wind_mw"]
        by_market = {m: part.drop(columns="market").set_index("interval_start") for m, part in rows.groupby("market")}
        self.current, advisory = by_market["rse"], by_market["fmm_advisory"]
        rtd = by_market["rtd"].groupby(by_market["rtd"].index.floor("15min"))
        complete = advisory.index.intersection(rtd.size().loc[lambda size: size == 3].index)
        self.advisory = advisory.loc[complete]
        self.errors = {"max": (rtd.max() - advisory).loc[complete], "min": (rtd.min() - advisory).loc[complete]}

    def sample(self, days, hour):
        local = self.advisory.index.tz_convert(PACIFIC)
        return self.advisory.index[(local.hour + 1 == hour) & np.isin(local.date, days)]

    def percentile(self, sample, q, name="net"):
        sides = ["max", "min"] if self.pooled else ["max" if q > 0.5 else "min"]
        return np.quantile([self.errors[side].loc[sample, name] for side in sides], q)

    def mosaic(self, sample, q, forecast):
        """Signed: a downward requirement (q below a half) is negative."""
        own, opposite = ("max", "min") if q > 0.5 else ("min", "max")
        terms = [("load_mw", 1, own, q), ("solar_mw", -1, opposite, 1 - q), ("wind_mw", -1, opposite, 1 - q)]
        past = self.advisory.loc[sample]
        history = now = self.percentile(sample, q)
        for name, sign, side, tau in terms:
            curve = highs_quadratic(past[name].to_numpy(), self.errors[side].loc[sample, name].to_numpy(), tau)
            history = history + sign * (curve(past[name]) - self.percentile(sample, tau, name))
            now = now + sign * (curve(forecast[name]) - self.percentile(sample, tau, name))
        return highs_quadratic(history, self.errors[own].loc[sample, "net"].to_numpy(), q)(now)

    def seasonal(self, day, q, hours, by_mosaic):
        days = days_before(date(day.year, (day.month - 1) // 3 * 3 + 1, 1), 90)
        samples = [self.sample(days, hour) for hour in hours]
        if by_mosaic:
            values = [self.mosaic(s, q, self.advisory.loc[s].median().to_frame().T) for s in samples]
        else:
            values = [[self.percentile(s, q)] for s in samples]
        return np.max(np.sign(q - 0.5) * np.concatenate(values))

    def requirements(self, day, hour, sample_days, *, hours=(2, 3, 18), seasonal_by_mosaic=False):
        local = self.current.index.tz_convert(PACIFIC)
        now = self.current[(local.date == day) & (local.hour + 1 == hour)]
        sample, result = self.sample(sample_days, hour), pd.DataFrame(index=now.index)
        for direction, sign, q, extreme in (("up", 1, 0.975, 0.99), ("down", -1, 0.025, 0.01)):
            seasonal = self.seasonal(day, extreme, hours, seasonal_by_mosaic)
            cap = min(sign * self.percentile(sample, extreme), seasonal)
            result[f"histogram_{direction}_mw"] = sign * self.percentile(sample, q)
            result[f"seasonal_threshold_{direction}_mw"] = seasonal
            result[f"regression_{direction}_mw"] = sign * self.mosaic(sample, q, now)
            result[f"mosaic_{direction}_mw"] = np.maximum(0.1, np.minimum(result[f"regression_{direction}_mw"], cap))
        return result
