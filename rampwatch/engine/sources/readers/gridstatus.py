"""Frames from the gridstatus library, for CAISO and NYISO. Its prices need no reader: their columns are among ours.

Every frame has its intervals' starts and ends with offsets, and a forecast has the time of its publication.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from zoneinfo import ZoneInfo

import pandas as pd

from rampwatch.engine.areas import area_code
from rampwatch.engine.clock import EASTERN, PACIFIC
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import context, values
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.oasis_reports import declarations
from rampwatch.engine.sources.reader import Batch, Options, Reader
from rampwatch.engine.sources.readers import nyiso_load, oasis, oasis_rows
from rampwatch.engine.sources.readers.named_columns import has_columns, take_columns
from rampwatch.engine.store.tables.net_load import ACTUALS, FORECASTS
from rampwatch.engine.store.tables.prices import GAS_PRICES
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS
from rampwatch.engine.zones import NEW_YORK, zone_name

_START, _END = _INTERVAL = ("Interval Start", "Interval End")
_PUBLISHED = ("Publish Time", "Forecast Time")
_PLACES = ("TAC Area Name", "Location")
_VALUES = {
    **{"Load": "load_mw", "Load Forecast": "load_mw"},
    **{"Solar": "solar_mw", "Solar MW": "solar_mw", "Wind": "wind_mw", "Wind MW": "wind_mw"},
}
_COMPONENTS = {"load_mw": "net_load", "solar_mw": "solar", "wind_mw": "land_wind"}
_MARKETS = {5: "rtd", 15: "fmm"}
_HUBS = ("NP15", "SP15", "ZP26")
_HOUR_AHEAD = pd.Timedelta(minutes=60)


def _header(file: SourceFile) -> list[str]:
    """The row with the interval's start and end, in gridstatus's exact spelling."""
    return next((row for row in file.head[:3] if _START in row and _END in row), [])


def _names(file: SourceFile) -> set[str]:
    """The column names, without the index that pandas may have saved."""
    return {name for name in _header(file) if name and not name.startswith(("Unnamed:", "__index", "index"))}


def _clock(file: SourceFile) -> str:
    """The operator's zone, if the first time is written on it."""
    header = _header(file)
    cells = [cell for row in file.head[file.head.index(header) + 1 :][:1] for cell in row[header.index(_START) :][:1]]
    with suppress(ValueError, OverflowError):
        if (first := datetime.fromisoformat("".join(cells))).tzinfo:
            offsets = {first.astimezone(ZoneInfo(zone)).utcoffset(): zone for zone in (PACIFIC, EASTERN)}
            return offsets.get(first.utcoffset(), "")
    return ""


def _is_series(file: SourceFile) -> bool:
    names = _names(file)
    if not names & _VALUES.keys():
        return False
    rest = names - {*_INTERVAL, "Time", *_VALUES}
    if _is_named(file) or (rest and rest <= {*_PUBLISHED}):
        return rest <= {*_PUBLISHED, *_PLACES}
    # Load and the fuel mix name no place. Of the operators that gridstatus covers, only CAISO is on the Pacific clock.
    is_load, is_fuel_mix = not rest and "Load" in names, {"Geothermal", "Small Hydro"} <= rest
    return "Time" in names and (is_load or is_fuel_mix) and _clock(file) == PACIFIC


def _is_named(file: SourceFile) -> bool:
    return bool(_names(file) & {*_PLACES})


def _times(text: pd.Series, file: str, zone: str) -> pd.Series:
    """A workbook cannot keep offsets, so its times are on the operator's clock."""
    values.require(text, file)
    options = context.current().options
    if not values.has_offset(text.head(1)).all():
        options.note(f"Times without a zone are read as {options.timezone or zone}.")
    return values.times(text, file, pd.Series(options.timezone or zone, text.index))


def _read_series(file: SourceFile, options: Options) -> Iterator[Batch]:
    text = take_columns(file, _INTERVAL, [*_PUBLISHED, *_PLACES, *(name for name in _VALUES if name in _names(file))])
    starts, ends = (_times(text[name], file.name, PACIFIC) for name in _INTERVAL)
    minutes = (ends - starts).median() // pd.Timedelta(minutes=1)
    published = next((_times(text[name], file.name, PACIFIC) for name in _PUBLISHED if name in text), None)
    if published is None and "Load Forecast" in text:
        raise FileError(file.name, "is a forecast without its Publish Time; keep that column")
    areas = _areas(file, text, options)
    for theirs in (name for name in _VALUES if name in text):
        ours = _VALUES[theirs]
        rows = pd.DataFrame({"area": areas, "interval_start": starts, ours: values.numbers(text[theirs], file.name)})
        rows = rows[areas != ""]
        if published is not None:
            rows = rows[_is_wanted(rows, published[rows.index], minutes, file.name, options)]
        rows = _with_hubs_summed(rows, ours, file.name, options)
        if published is None:
            yield Batch(ACTUALS, rows.assign(interval_minutes=minutes))
        elif minutes in _MARKETS:
            options.note(f"A {minutes}-minute forecast with a publication time is stored as {_MARKETS[minutes]}.")
            yield Batch(FORECASTS, rows.assign(market=_MARKETS[minutes]))
        else:
            options.note(f"A day-ahead forecast is stored as {_COMPONENTS[ours]}, with each area as one zone.")
            labels = {"zone": rows["area"], "horizon": "day_ahead", "component": _COMPONENTS[ours]}
            yield Batch(ZONE_FORECASTS, rows.rename(columns={ours: "forecast_mw"}).assign(**labels))


def _areas(file: SourceFile, text: pd.DataFrame, options: Options) -> pd.Series:
    """Each row's area or trading hub, and "" for a row that is to be left out."""
    if place := next((name for name in _PLACES if name in text), None):
        areas = oasis.whole_areas(text[place], file.name, options)
        # Beside the hubs, gridstatus's total is their sum even where one of them is missing.
        return areas.mask((areas == "CISO") & areas.isin(_HUBS).any(), "")
    is_forecast = any(name in text for name in _PUBLISHED)
    if is_forecast and options.area:
        return pd.Series(area_code(options.area), text.index, dtype="str")
    if _clock(file) == EASTERN and "Forecast Time" in text:
        cause = "is NYISO's total forecast, which would be added to its zones; use get_zonal_load_forecast"
        raise FileError(file.name, cause)
    if _clock(file) != PACIFIC:
        raise FileError(file.name, "is a forecast that names no area; give it with --area")
    options.note(f"{file.name} names no area, and is taken for CISO by its Pacific times; --area changes that.")
    return pd.Series("CISO", text.index, dtype="str")


def _is_wanted(rows: pd.DataFrame, published: pd.Series, minutes: int, file: str, options: Options) -> pd.Series:
    """Each interval's last forecast of the real-time markets, or of the day before."""
    starts = rows["interval_start"]
    if minutes in _MARKETS:
        fits = starts - published < _HOUR_AHEAD
    else:
        days = [times.dt.tz_convert(PACIFIC).dt.tz_localize(None).dt.normalize() for times in (starts, published)]
        fits = (days[0] - days[1] == pd.Timedelta(days=1)) & (starts - published > 2 * _HOUR_AHEAD) & (minutes == 60)
    if not fits.any():
        cause = "holds hour-ahead or several-day forecasts, which no table takes"
        raise FileError(file, f"{cause}; use the 5-minute, 15-minute or day-ahead ones")
    is_last = published == published.where(fits).groupby([rows["area"], starts]).transform("max")
    if not is_last.all():
        options.note(f"{file}: left out {(~is_last).sum():,} forecasts of other lead times.")
    return is_last


def _with_hubs_summed(rows: pd.DataFrame, ours: str, file: str, options: Options) -> pd.DataFrame:
    """Sum the trading hubs into CISO, as for the OASIS report. A hub without such plants has an empty cell."""
    if not (at_hub := rows["area"].isin(_HUBS)).any():
        return rows
    rows = rows[~at_hub | rows[ours].notna()].rename(columns={ours: "mw"}).assign(market="")
    report = declarations(context.current().workspace)["SLD_REN_FCST"]
    summed = oasis_rows.with_ciso(rows, ours.removesuffix("_mw"), report, file, options)
    return summed.drop(columns="market").rename(columns={"mw": ours})


def _zones(file: SourceFile) -> dict[str, str]:
    header = next((row for row in file.head[:3] if "Time" in row or _START in row), [])
    return {name: zone for name in header if len(name) > 1 and (zone := zone_name(NEW_YORK, name))}


def _has_zones(file: SourceFile, *names: str) -> bool:
    return has_columns(file, names) and len(_zones(file)) > 1


def _read_new_york_load(file: SourceFile, options: Options) -> Iterator[Batch]:
    """Sum the zones here, since the file's own total, Load, adds up only those that reported."""
    zones = _zones(file)
    text = take_columns(file, ["Time", *zones])
    by_zone = pd.DataFrame({zone: values.numbers(text[name], file.name) for name, zone in zones.items()})
    yield nyiso_load.total(by_zone, _times(text["Time"], file.name, EASTERN), file.name, options)


def _read_zonal_forecast(file: SourceFile, options: Options) -> Iterator[Batch]:
    zones = _zones(file)
    text = take_columns(file, [_START, _PUBLISHED[0], *zones])
    starts = _times(text[_START], file.name, EASTERN)
    days = starts.dt.tz_convert(EASTERN).dt.tz_localize(None).dt.normalize()
    text = text[days == days.groupby(text[_PUBLISHED[0]]).transform("min")]
    options.note("NYISO: each publication's first day is kept as the day-ahead net load forecast; later days are not.")
    for name, zone in zones.items():
        yield _zone_rows(starts[text.index], zone, forecast_mw=values.numbers(text[name], file.name))


def _read_zonal_load(file: SourceFile, options: Options) -> Iterator[Batch]:
    text = take_columns(file, [_START, "Zone", "Load"])
    zones = nyiso_load.zones(text["Zone"], file.name)
    yield _zone_rows(_times(text[_START], file.name, EASTERN), zones, actual_mw=values.numbers(text["Load"], file.name))


def _zone_rows(starts: pd.Series, zone: str | pd.Series, **loads: pd.Series) -> Batch:
    key = {"area": NEW_YORK, "interval_start": starts, "zone": zone, "horizon": "day_ahead", "component": "net_load"}
    return Batch(ZONE_FORECASTS, pd.DataFrame(key | loads))


def _read_gas(file: SourceFile, options: Options) -> Iterator[Batch]:
    text = take_columns(file, [_START, "Fuel Region Id", "Price"])
    days = _times(text[_START], file.name, PACIFIC).dt.tz_convert(PACIFIC).dt.tz_localize(None).dt.normalize()
    rows = pd.DataFrame({"hub": values.names(text["Fuel Region Id"], file.name, GAS_PRICES.key[0]), "day": days})
    prices = values.numbers(text["Price"], file.name)
    by_day = prices.groupby([rows["hub"], days])
    options.note("OASIS fuel prices include transport. A day has the mean of its hours.")
    daily = by_day.transform("first").mask(by_day.transform("nunique") > 1, by_day.transform("mean"))
    yield Batch(GAS_PRICES, rows.assign(price_usd_per_mmbtu=daily).drop_duplicates())


SERIES = Reader("gridstatus load, wind and solar", _is_series, _read_series, is_certain=_is_named)
GAS = Reader("gridstatus gas prices", lambda file: _names(file) >= {"Fuel Region Id", "Price"}, _read_gas)
ZONAL_LOAD = Reader(
    "gridstatus NYISO zonal load", lambda file: _names(file) >= {"Zone", "PTID", "Load"}, _read_zonal_load
)
ZONAL_FORECAST = Reader(
    "gridstatus NYISO zonal forecast", lambda file: _has_zones(file, _START, _PUBLISHED[0]), _read_zonal_forecast
)
NEW_YORK_LOAD = Reader("gridstatus NYISO load", lambda file: _has_zones(file, "Time", "Load"), _read_new_york_load)
