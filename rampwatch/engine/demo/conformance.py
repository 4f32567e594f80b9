"""Simulated load conformance, pump load, losses and energy emergency alerts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Floats
from rampwatch.engine.demo import forecasts, rows, weather
from rampwatch.engine.demo.builder import MONTHS, Part, generator
from rampwatch.engine.demo.evaluation import EVALUATION_PART
from rampwatch.engine.demo.operators import HUB, Operator, calendar, hourly_mean, operators
from rampwatch.engine.methods.net_load import net_load
from rampwatch.engine.progress import Progress
from rampwatch.engine.results.view import View
from rampwatch.engine.store.partitions import Piece, pieces_of
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS
from rampwatch.engine.store.tables.transfers import CONFORMANCE, EMERGENCY_ALERTS
from rampwatch.engine.threads import in_threads

_ALERT_LEVELS = ("EEA 1", "EEA Watch", "EEA Watch")  # From the tightest day down.
_QUARTER = 3


def _adjustments(operator: Operator, pull: Floats, conformed_pct: float) -> Floats:
    """Operators leave the forecast alone until the standard normal `pull` is strong enough, then move it in steps."""
    if not conformed_pct:
        return np.zeros(len(pull))
    urge = pull + operator.conformance_lean
    acts = np.abs(urge) > np.quantile(np.abs(urge), 1 - conformed_pct / 100)
    step = 1 if operator.scale_mw < 100 else 5
    size = np.ceil(0.18 * operator.scale_mw * np.abs(urge) / step) * step
    return np.where(acts, np.sign(urge) * size, 0.0)


def _ramp_conformance(net_load_mw: Floats) -> Floats:
    """The hub adds load in the morning and evening ramps, to position units and imports ahead of real time."""
    hours = calendar()[1]
    shape = 0.45 * np.exp(-(((hours - 7) / 1.4) ** 2)) + np.exp(-(((hours - 19.5) / 2.3) ** 2))
    caution = np.exp(0.25 * weather.weather(weather.profiles()[HUB], "caution", 48)[::3])
    added = hourly_mean(1900 * shape * caution * (0.6 + 0.4 * net_load_mw / net_load_mw.mean()))
    return np.where(added > 250, added.round(-2), 0.0)


def _pump_load() -> Floats:
    """The hub's water projects pump most in summer and in the cheap middle of the day."""
    hours, season = calendar()[1], np.cos((calendar()[0].astype(int) - 190) * 2 * np.pi / 365.25)
    water = weather.weather(weather.profiles()[HUB], "water", 24 * 10)[::3]
    return hourly_mean((750 + 200 * season + 250 * np.exp(-(((hours - 13) / 4) ** 2))) * np.exp(0.12 * water)).round()


def _area_pieces(data: Snapshot, area: str) -> list[Piece]:
    operator, outlook = operators()[area], forecasts.stored(data, area)
    random = generator("conformance", area)
    count = len(calendar()[0])
    habit = np.repeat(weather.persistent(random.standard_normal(count // 4), 5), 4)
    # In the 5-minute market operators also chase the error that they saw a quarter of an hour ago.
    seen = np.r_[0, (net_load(outlook.rtd)[1::3] - net_load(outlook.fmm_advisory))[:-1]]
    pull = 0.9 * habit + 0.43 * (seen - seen.mean()) / seen.std()

    fmm = _adjustments(operator, habit, operator.fmm_conformed_pct)
    rtd = np.repeat(_adjustments(operator, pull, operator.rtd_conformed_pct), 3)
    markets = {"fmm": (fmm, outlook.fmm[0]), "rtd": (rtd, outlook.rtd[0])}
    if area == HUB:
        ramps = _ramp_conformance(net_load(outlook.rse))
        second_thoughts = np.where(ramps > 0, (80 * habit).round(-2), 0)
        markets |= {"hasp": (ramps, outlook.rse[0]), "fmm": (np.maximum(ramps + second_thoughts, 0), outlook.fmm[0])}
    pumps = _pump_load() if area == HUB else np.zeros(count)
    loss_share = 0.002 * weather.persistent(random.standard_normal(count), 16) - 0.001

    def columns(conformance: Floats, load: Floats) -> rows.Series:
        steps = len(load) // count
        return {
            "conformance_mw": conformance,
            **({"load_mw": load} if load.any() else {}),
            "pump_load_mw": np.repeat(pumps, steps),
            "loss_adjustment_mw": (np.repeat(loss_share, steps) * load).round(1) + 0.0,
        }

    return rows.pieces(CONFORMANCE, area, {market: columns(*series) for market, series in markets.items()})


def _alerts(data: Snapshot) -> pd.DataFrame:
    """Alerts around the hub's thinnest evening margins of each year, and each quarter's deepest shortage elsewhere."""
    days = View(data, tuple(operators()), tuple(MONTHS)).sql(
        """
        SELECT area, trade_day, month, min(margin_mw) AS margin_mw, arg_min(interval_start, margin_mw) AS tightest
        FROM (
            SELECT *, generation_base_mw + import_base_mw - export_base_mw + bid_range_up_mw - load_mw AS margin_mw
            FROM inputs WHERE run = 'T-40' AND NOT is_invalid AND hour_ending BETWEEN 17 AND 22
        )
        GROUP BY ALL ORDER BY margin_mw, area, trade_day
        """,
        inputs=RSE_INPUTS,
    )
    hub = days[days["area"] == HUB]
    rank = hub.groupby(hub["month"].str[:4]).cumcount()
    hub = hub.assign(level=rank.map(dict(enumerate(_ALERT_LEVELS)))).dropna(subset="level")
    short = days[(days["area"] != HUB) & (days["margin_mw"] < 0)]
    others = short.groupby(short["month"].map(MONTHS.index) // _QUARTER).head(1).assign(level="EEA 1")
    alerts = pd.concat([hub, others])
    hour = alerts["tightest"].dt.floor("h")
    return alerts.assign(alert_start=hour - pd.Timedelta(minutes=30), alert_end=hour + pd.Timedelta(hours=2))


def _build(data: Snapshot, progress: Progress) -> Iterator[Piece]:
    areas = list(operators())
    for done, pieces in enumerate(in_threads(lambda area: _area_pieces(data, area), areas), 1):
        yield from pieces
        progress("Simulating load conformance", done / len(areas))
    yield from pieces_of(EMERGENCY_ALERTS, _alerts(data))


CONFORMANCE_PART = Part("conformance", 1, (CONFORMANCE, EMERGENCY_ALERTS), _build, after=(EVALUATION_PART,))
