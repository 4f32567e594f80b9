"""A small market that lacks nothing in one month, and in which plenty goes wrong."""

from itertools import product

import numpy as np
import pandas as pd

from rampwatch.engine.store.schema import all_tables
from tests.support import PACIFIC

MONTH = "2025-03"
AREAS = ("CISO", "NEVP")
_HISTORY, _RECORDS = "2023-12-01", "2025-02-27"


def market(first, end, seed=1):
    """Every table's rows from `first` to `end`. Only what a method looks back on starts before late February."""
    random = np.random.default_rng(seed)

    def rows(minutes, since=_RECORDS, clock=PACIFIC, **keys):
        times = pd.date_range(max(first, since), end, freq=f"{minutes}min", tz=clock, inclusive="left")
        hour = (times.hour + times.minute / 60).to_numpy()
        day = pd.DataFrame({"interval_start": times.tz_convert("UTC"), "wave": np.sin((hour - 11) * np.pi / 12)})
        parts = [day.assign(**dict(zip(keys, values, strict=True))) for values in product(*keys.values())]
        return pd.concat(parts, ignore_index=True)

    def filled(frame, **ranges):
        return frame.assign(**{f"{name}_mw": random.uniform(*ends, len(frame)) for name, ends in ranges.items()})

    def loaded(frame, column="load_mw"):
        return frame.assign(**{column: 2000 + 400 * frame["wave"] + random.normal(0, 15, len(frame))})

    def both(**ranges):
        return {f"{name}_{way}": ends for name, ends in ranges.items() for way in ("up", "down")}

    def markets(*quarter_hourly, area=AREAS, **options):
        return pd.concat(
            [rows(15, area=area, market=quarter_hourly, **options), rows(5, area=area, market=["rtd"], **options)],
            ignore_index=True,
        )

    inputs = filled(
        rows(15, area=AREAS, run=("T-75", "T-55", "T-40")),
        **{"load": (900, 1100), "generation_base": (900, 1000), "import_base": (50, 100), "export_base": (0, 50)},
        **{
            "load_change": (-50, 50),
            "undersupply": (0, 20),
            "import_capability": (0, 99),
            "export_capability": (0, 99),
        },
        **both(bid_range=(40, 200), ramp=(50, 250), uncertainty=(80, 120), diversity=(10, 40), credit=(0, 40)),
    )
    transfers = filled(markets("fmm", area=(*AREAS, "SRP")), net_import=(0, 300))
    # These terms hold for the hour, so a 5-minute row may take them from its 15-minute one.
    hour = transfers["interval_start"].dt.hour
    transfers = transfers.assign(
        base_import_mw=40.0 + hour, aet_credit_mw=1.0 * hour, import_capacity_mw=250.0 + 9 * hour
    )
    # SRP has the market's results alone. NEVP has them beside inputs, in a run that no total counts.
    results = pd.concat(
        rows(15, area=[area], run=runs, test=("capacity", "flexibility"), direction=("up", "down"))
        for area, runs in (("SRP", ("T-75", "T-55", "T-40")), ("NEVP", ["T-75"]))
    ).reset_index(drop=True)
    results = filled(results.assign(failed=random.random(len(results)) < 0.2), shortfall=(5, 50))
    zones = rows(
        60, _HISTORY, "America/New_York", area=["NYIS"], zone=["NYCA"], horizon=["day_ahead"], component=["net_load"]
    )
    prices = rows(15, _HISTORY, node=[f"TH_{hub}_GEN-APND" for hub in ("NP15", "SP15", "ZP26")])
    days = pd.date_range(max(first, _HISTORY), end, inclusive="left")
    noons = (days + pd.Timedelta(hours=20)).tz_localize("UTC")
    alerts = pd.DataFrame({"area": "CISO", "alert_start": noons[::3], "level": "EEA 1"})
    made = {
        "rse_inputs": inputs,
        "rse_results": results.assign(shortfall_mw=results["shortfall_mw"].where(results["failed"], 0)),
        "transfers": filled(transfers.assign(bid_cap_usd_per_mwh=2000.0), export_capacity=(250, 900)),
        "aet_optins": pd.DataFrame({"area": ["NEVP", "SRP"], "first_day": days[0], "last_day": days[-1]}),
        "emergency_alerts": alerts.assign(alert_end=alerts["alert_start"] + pd.Timedelta(hours=5)),
        "conformance": filled(loaded(markets("hasp", "fmm")), conformance=(-50, 200), pump_load=(0, 60)),
        "forecasts": filled(loaded(markets("fmm_advisory", since=_HISTORY)), wind=(100, 130)),
        "actuals": filled(loaded(rows(60, area=AREAS, interval_minutes=[60])), wind=(100, 130)),
        "load_forecast": loaded(rows(60, area=["CISO"]), "forecast_load_mw"),
        "zone_forecasts": loaded(loaded(zones, "forecast_mw"), "actual_mw"),
        "operator_events": pd.DataFrame({"area": "NYIS", "start": noons, "action": "reserve_pickup", "size_mw": 50.0}),
        "prices": prices.assign(price_usd_per_mwh=50 + 20 * prices["wave"] + random.exponential(9, len(prices))),
        "gas_prices": pd.DataFrame({"hub": "HUB", "day": days, "price_usd_per_mmbtu": random.uniform(3, 5, len(days))}),
    }
    ways, hours = ("up", "down"), rows(60, area=AREAS, product=("IRU", "IRD"))
    made |= {
        "market_requirements": filled(rows(15, area=AREAS, run=("T-75", "T-40"), direction=ways), requirement=(0, 300)),
        "transfer_limits": filled(rows(15, area=AREAS, market=["fmm"]), import_limit=(0, 400), export_limit=(0, 400)),
        "day_ahead_results": hours.assign(failed=random.random(len(hours)) < 0.1),
    }
    return {name: frame[frame.columns.intersection(all_tables()[name].names)] for name, frame in made.items()}
