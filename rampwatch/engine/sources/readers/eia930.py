"""EIA-930 hourly demand and day-ahead demand forecast. Its UTC stamps are the hour's end."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import values
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.reader import Batch, Options, Reader
from rampwatch.engine.sources.readers.named_columns import has_columns, take_columns, utc_times
from rampwatch.engine.store.schema import AREA
from rampwatch.engine.store.tables.net_load import ACTUALS
from rampwatch.engine.store.tables.zones import ZONE_FORECASTS

_GROSS_RATIO = 3
"""Demand this many times above or below an area's median is pointed out."""


@dataclass(frozen=True)
class _Layout:
    area: str
    end: str
    demand: str
    forecast: str
    adjusted: str

    @property
    def required(self) -> tuple[str, ...]:
        return self.area, self.end, self.demand


# The six-month balance files, then the newer and older workbooks of one balancing authority.
_LAYOUTS = (
    _Layout(
        "Balancing Authority",
        "UTC Time at End of Hour",
        "Demand (MW)",
        "Demand Forecast (MW)",
        "Demand (MW) (Adjusted)",
    ),
    _Layout("BA", "UTC time", "Demand", "Demand forecast", "Adjusted demand"),
    _Layout("BA", "UTC time", "D", "DF", "Adjusted D"),
)


def _layout(file: SourceFile) -> _Layout | None:
    return next((layout for layout in _LAYOUTS if has_columns(file, layout.required)), None)


def _read(file: SourceFile, options: Options) -> Iterator[Batch]:
    layout = _layout(file)
    assert layout
    text = take_columns(file, layout.required, (layout.forecast, layout.adjusted, "Sub-Region"))
    if "Sub-Region" in text:
        raise FileError(file.name, "is EIA-930's subregion file. Import its balance file, which has whole areas")
    names = text[layout.area]
    values.refuse(names == "", names, file.name, "is empty")
    keys = pd.DataFrame(
        {
            "area": values.names(names, file.name, AREA),
            "interval_start": _hour_ends(text[layout.end], file.name) - pd.Timedelta(hours=1),
        }
    )
    demand = _megawatts(text[layout.demand], file.name)
    if layout.adjusted in text:
        adjusted = _megawatts(text[layout.adjusted], file.name)
        replaced = (demand - adjusted).abs() >= 1
        if replaced.any():
            options.note(f"{file.name}: left empty {replaced.sum():,} hours whose reported demand EIA replaced.")
        demand = demand.mask(replaced)
    _point_out_outliers(demand, keys["area"], file.name, options)
    if demand.notna().any():
        yield Batch(ACTUALS, keys.assign(interval_minutes=60, load_mw=demand)[demand.notna()])
    if layout.forecast in text:
        yield from _forecasts(keys, _megawatts(text[layout.forecast], file.name), demand, options)


def _forecasts(keys: pd.DataFrame, forecast: pd.Series, demand: pd.Series, options: Options) -> Iterator[Batch]:
    new_york = keys["area"] == "NYIS"
    if new_york.any():
        options.note("EIA-930's forecast for New York is left out: it would be added to NYISO's own zones.")
    rows = keys.assign(
        zone=keys["area"], horizon="day_ahead", component="net_load", forecast_mw=forecast, actual_mw=demand
    )[forecast.notna() & ~new_york]
    if len(rows):
        options.note("EIA-930's day-ahead demand forecast is stored as net_load, with each area as one zone.")
        yield Batch(ZONE_FORECASTS, rows)


def _hour_ends(text: pd.Series, file: str) -> pd.Series:
    """EIA writes the month first, so its dates are never ambiguous."""
    iso = text.str.replace(r"^(\d\d?)/(\d\d?)/(\d{4})\b", r"\3-\1-\2", regex=True)
    twelve_hour = pd.to_datetime(iso.drop_duplicates(), format="%Y-%m-%d %I:%M:%S %p", errors="coerce").dropna()
    rewritten = dict(zip(iso[twelve_hour.index], twelve_hour.dt.strftime("%Y-%m-%dT%H:%M:%S"), strict=True))
    return utc_times(iso.mask(iso.isin(rewritten), iso.map(rewritten).astype("str")), file)


def _megawatts(text: pd.Series, file: str) -> pd.Series:
    """EIA writes whole megawatts, so a comma before three digits separates thousands."""
    grouped = text.str.fullmatch(r"-?\d{1,3}(,\d{3})+")
    return values.numbers(text.mask(grouped, text.str.replace(",", "")), file)


def _point_out_outliers(demand: pd.Series, areas: pd.Series, file: str, options: Options) -> None:
    typical = demand.groupby(areas).transform("median")
    gross = (demand > _GROSS_RATIO * typical) | (demand < typical / _GROSS_RATIO)
    if gross.any():
        options.note(
            f"{file}: {gross.sum():,} hours have a demand over {_GROSS_RATIO} times above or below their area's "
            f"median, the first in row {gross.idxmax()}. They are stored as reported; see the data-quality exhibit."
        )


EIA_930 = Reader("EIA-930", lambda file: _layout(file) is not None, _read)
