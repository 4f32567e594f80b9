"""What the forms of EIA-930 have in common: where hourly demand, its forecast, solar and wind are stored."""

from collections.abc import Collection, Iterator

import pandas as pd

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import values
from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.sources.reader import Batch, Options
from rampwatch.engine.store.schema import AREA
from rampwatch.engine.store.tables.net_load import ACTUALS
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS
from rampwatch.engine.words import with_verb

FUELS = ("solar", "wind")
FUEL_CODES = {"SUN": "solar", "SNB": "solar_battery", "WND": "wind", "WNB": "wind_battery"}

_REGIONS = {"CAL", "CAR", "CENT", "FLA", "MIDA", "MIDW", "NE", "NW", "NY", "SE", "SW", "TEN", "TEX", "US48"}
_GROSS_RATIO = 3
"""Demand this many times above or below an area's median is pointed out."""


def refuse_other_files(header: Collection[str], file: str) -> None:
    names = set(map(squash, header))
    if names & {"directlyinterconnectedbalancingauthority", "toba"}:
        raise FileError(
            file,
            "is EIA-930's interchange file: metered flows between neighbouring areas, which are not market transfers "
            "and fill none of our tables. Import its balance file (EIA930_BALANCE) for demand, wind and solar",
        )
    if names & {"subregion", "subba"}:
        raise FileError(file, "is EIA-930's subregion file. Import its balance file, which has whole areas")


def area_codes(text: pd.Series, file: str) -> pd.Series:
    values.require(text, file)
    return values.names(text, file, AREA)


def megawatts(text: pd.Series, file: str) -> pd.Series:
    """EIA writes whole megawatts, so a comma before three digits separates thousands."""
    grouped = text.str.fullmatch(r"-?\d{1,3}(,\d{3})+")
    return values.numbers(text.mask(grouped, text.str.replace(",", "")), file)


def batches(areas: pd.Series, ends: pd.Series, mw: pd.DataFrame, file: str, options: Options) -> Iterator[Batch]:
    """`mw` has any of demand, forecast and the measures of `FUEL_CODES`."""
    mw = mw.reindex(columns=["demand", "forecast", *FUEL_CODES.values()])
    keys = pd.DataFrame({"area": areas, "interval_start": ends - pd.Timedelta(hours=1)})
    if regions := sorted(_REGIONS & set(areas.unique())):
        options.note(f"{', '.join(regions)}: EIA's sum of several balancing areas, stored as an area of its own.")
    _point_out_outliers(mw["demand"], areas, file, options)
    actuals = pd.DataFrame({"load_mw": mw["demand"], **{f"{f}_mw": _output(mw, f, areas, options) for f in FUELS}})
    if (known := actuals.notna().any(axis=1)).any():
        yield Batch(ACTUALS, keys.assign(interval_minutes=60, **actuals)[known])
    wanted = mw["forecast"].notna()
    if (new_york := wanted & (areas == "NYIS")).any():
        options.note("EIA-930's forecast for New York is left out: it would be added to NYISO's own zones.")
    if (wanted := wanted & ~new_york).any():
        options.note("EIA-930's day-ahead demand forecast is stored as net_load, with each area as one zone.")
        rows = keys.assign(zone=areas, horizon="day_ahead", component="net_load", forecast_mw=mw["forecast"])
        yield Batch(ZONE_FORECASTS, rows.assign(actual_mw=mw["demand"])[wanted])


def _output(mw: pd.DataFrame, fuel: str, areas: pd.Series, options: Options) -> pd.Series:
    """Plants with and without batteries together. Each kind counts between the area's first and last value of it."""
    parts = mw[[fuel, f"{fuel}_battery"]]
    if parts.iloc[:, 1].isna().all():
        return parts[fuel]
    options.note(f"EIA-930's {fuel} includes plants with integrated batteries, as it did before EIA listed them apart.")
    by_area = parts.groupby(areas)
    lacking = parts.isna() & by_area.ffill().notna() & by_area.bfill().notna()
    return parts.sum(axis=1, min_count=1).mask(lacking.any(axis=1))


def _point_out_outliers(demand: pd.Series, areas: pd.Series, file: str, options: Options) -> None:
    typical = demand.groupby(areas).transform("median")
    gross = (demand > _GROSS_RATIO * typical) | (demand < typical / _GROSS_RATIO)
    if gross.any():
        options.note(
            f"{file}: {with_verb(gross.sum(), 'hour', 'has', 'have')} a demand over {_GROSS_RATIO} times above or "
            f"below the area's median, the first in row {gross.idxmax()}. Such hours are stored as reported; see the "
            "data-quality exhibit."
        )
