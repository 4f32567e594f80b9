"""EIA-930's six-month files, workbooks and chart downloads. Every stamp is the hour's end."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import values
from rampwatch.engine.sources.cells.context import leave_out
from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.reader import Batch, Options, Reader
from rampwatch.engine.sources.readers import eia930_rows as eia
from rampwatch.engine.sources.readers.named_columns import has_columns, utc_times
from rampwatch.engine.sources.readers.quick_columns import columns_of, header_of
from rampwatch.engine.words import counted

_CHART_STAMP = "Timestamp (Hour Ending)"


@dataclass(frozen=True)
class _Layout:
    area: str
    end: str
    measures: Mapping[str, str]
    """By measure of `eia930_rows`, a pattern for its columns' squashed names."""
    adjusted: Mapping[str, str] = field(default_factory=dict)
    """The same for the values that EIA has cleaned."""


def _balance(suffix: str) -> dict[str, str]:
    # The fuels were split by storage in 2024, and EIA spells one of the new headers "witho".
    fuel = "netgenerationmwfrom{}" + suffix
    return {
        "demand": f"demandmw{suffix}",
        **{name: fuel.format(f"{name}(withoutintegratedbatterystorage)?") for name in eia.FUELS},
        **{f"{name}_battery": fuel.format(f"{name}witho?integratedbatterystorage") for name in eia.FUELS},
    }


_CHART = {
    "demand": "(total[a-z0-9]{2,4})?demandmwh",
    "forecast": "demandforecastmwh",
    **{name: f"{name}generationmwh" for name in eia.FUELS},
    **{f"{name}_battery": f"{name}(with)?(integrated)?battery(storage)?generationmwh" for name in eia.FUELS},
}
_LAYOUTS = (
    _Layout(
        "Balancing Authority",
        "UTC Time at End of Hour",
        {**_balance(""), "forecast": "demandforecastmw"},
        _balance("adjusted"),
    ),
    _Layout(
        "BA",
        "UTC time",
        {"demand": "d|demand", "forecast": "df|demandforecast"}
        | {name: f"ng{code.lower()}" for code, name in eia.FUEL_CODES.items()},
        {"demand": "adjusted(d|demand)"}
        | {name: f"adjusted{code.lower()}gen" for code, name in eia.FUEL_CODES.items()},
    ),
    _Layout("BA Code", _CHART_STAMP, _CHART),
    _Layout("Region Code", _CHART_STAMP, _CHART),
)
_OTHER_FUELS = "netgenerationmwfrom.*|ng[a-z]{2,3}"
_ROUTINE = f"datadate|hour(number)?|local.*|timezone|region|generationonly|.*imputed.*|.*adjusted.*|{_OTHER_FUELS}"


def _layout(file: SourceFile) -> _Layout | None:
    for layout in _LAYOUTS:
        keys = layout.area, layout.end
        # "BA" and "UTC time" could be anybody's headers.
        if has_columns(file, keys) and (layout.area != "BA" or _matching(header_of(file, keys), layout.measures)):
            return layout
    return None


def _matching(header: Collection[str], patterns: Mapping[str, str]) -> dict[str, str]:
    return {name: cell for name, pattern in patterns.items() for cell in header if re.fullmatch(pattern, squash(cell))}


def _read(file: SourceFile, options: Options, areas: Collection[str] = ()) -> Iterator[Batch]:
    layout = _layout(file)
    if not layout:
        raise FileError(file.name, f"is not an EIA-930 file. Its header is: {','.join([*file.head, []][0])[:600]}")
    header = header_of(file, (layout.area, layout.end))
    reported, adjusted = _matching(header, layout.measures), _matching(header, layout.adjusted)
    eia.refuse_other_files(header, file.name)
    if not reported:
        raise FileError(file.name, f"has no demand, forecast, wind or solar. Its header is: {','.join(header)[:600]}")
    text = columns_of(file, (layout.area, layout.end), [*reported.values(), *adjusted.values()], _ROUTINE)
    if any(re.fullmatch(_OTHER_FUELS, squash(cell)) and cell not in text for cell in header):
        leave_out(["generation from other fuels"])
    codes = eia.area_codes(text[layout.area], file.name)
    if areas:
        text, codes = text[codes.isin(areas)], codes[codes.isin(areas)]
        if text.empty:
            raise FileError(file.name, f"has none of the areas {', '.join(sorted(areas))}")
    ends = _hour_ends(text[layout.end], file.name, options.timezone if layout.end == _CHART_STAMP else "UTC")
    measures = {}
    for name, column in reported.items():
        measures[name] = mw = eia.megawatts(text[column], file.name)
        if name in adjusted and (replaced := (mw - eia.megawatts(text[adjusted[name]], file.name)).abs() >= 1).any():
            what = name.removesuffix("_battery")
            hours = counted(replaced.sum(), "hour")
            options.note(f"{file.name}: left empty {hours} whose reported {what} EIA replaced.")
            measures[name] = mw.mask(replaced)
    yield from eia.batches(codes, ends, pd.DataFrame(measures), file.name, options)


def _hour_ends(text: pd.Series, file: str, zone: str | None) -> pd.Series:
    if not zone:
        values.require(text, file)
        is_bare = ~text.str.contains(r"(?:[A-Z]T|UTC|Z|[+-]\d\d:\d\d)$")
        values.refuse(is_bare, text, file, "names no time zone; name the chart's with --timezone")
    return utc_times(text, file, zone or "UTC")


def _is_chart(file: SourceFile) -> bool:
    return has_columns(file, [_CHART_STAMP])


EIA_930 = Reader("EIA-930", lambda file: bool(_layout(file)) and not _is_chart(file), _read, clock="UTC")
EIA_930_CHART = Reader("EIA-930 chart download", lambda file: _is_chart(file) and bool(_layout(file)), _read)


def download_reader(areas: Collection[str]) -> Reader:
    """For a six-month file that was just downloaded. Keeps these areas, or with none all."""
    return Reader(EIA_930.name, lambda file: True, partial(_read, areas=areas), clock="UTC")
