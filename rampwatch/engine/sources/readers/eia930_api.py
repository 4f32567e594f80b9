"""EIA-930 from EIA's API, version 2, as its JSON or as the same rows in a table. `period` is the hour's end."""

import json
from collections.abc import Iterator

import pandas as pd

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import values
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.reader import Batch, Options, Reader
from rampwatch.engine.sources.readers import eia930_rows as eia
from rampwatch.engine.sources.readers.named_columns import has_columns, utc_times
from rampwatch.engine.sources.readers.quick_columns import columns_of, header_of

_MEASURES = {"D": "demand", "DF": "forecast", **eia.FUEL_CODES}
_SUBJECTS = ("respondent", "fromba", "subba")
_KINDS = ("type", "fueltype")
_UNIT = "value-units"
_HOUR = r"^(\d{4}-\d\d-\d\d)T(\d\d)([+-]\d\d)?(?::00)?$"


def _is_json(file: SourceFile) -> bool:
    if file.kind != "text":
        return False
    with file.path.open(encoding=file.dialect.encoding, errors="replace") as content:
        start = content.read(20_000).lstrip()
    return start[:1] in ("{", "[") and '"period"' in start and any(f'"{name}"' in start for name in _SUBJECTS)


def _recognises(file: SourceFile) -> bool:
    return _is_json(file) or any(has_columns(file, ("period", name, "value")) for name in _SUBJECTS)


def _records(file: SourceFile, options: Options) -> pd.DataFrame:
    """The reply's records as text, numbered from 1."""
    try:
        reply = json.loads(file.path.read_text(encoding=file.dialect.encoding))
        reply = {"data": reply} if isinstance(reply, list) else reply.get("response", reply)
        rows = [{name: "" if cell is None else str(cell) for name, cell in row.items()} for row in reply["data"]]
        total = int(reply.get("total", 0))
    except (ValueError, LookupError, TypeError, AttributeError):
        raise FileError(file.name, "is not a whole reply of EIA's API; download it again") from None
    if total > len(rows):
        options.note(
            f"{file.name} holds {len(rows):,} of the {total:,} rows that EIA has; the rest are on other pages."
        )
    return pd.DataFrame(rows, range(1, len(rows) + 1)).fillna("").astype("str")


def _read(file: SourceFile, options: Options) -> Iterator[Batch]:
    text = _records(file, options) if _is_json(file) else None
    header = header_of(file, ("period", "value")) if text is None else list(text.columns)
    eia.refuse_other_files(header, file.name)
    if text is None:
        text = columns_of(file, ("period", "respondent", "value"), (*_KINDS, _UNIT), "(respondent|type)name")
    kind = next((name for name in _KINDS if name in text), None)
    if not kind or not {"period", "respondent", "value"} <= set(text):
        raise FileError(file.name, f"needs period, respondent, type or fueltype, and value. It has {', '.join(header)}")
    values.require(text[kind], file.name)
    measures = text[kind].str.upper().map(_MEASURES)
    others = ", ".join(sorted(text[kind][measures.isna()].unique()))
    if measures.isna().all():
        raise FileError(file.name, f"has only the series {others}. Ask EIA for any of {', '.join(_MEASURES)}")
    if others:
        options.note(f"Left out EIA-930's series {others}.")
    text, measures = text[measures.notna()], measures.dropna()
    if _UNIT in text:
        values.refuse(text[_UNIT].str.lower() != "megawatthours", text[_UNIT], file.name, "is not megawatthours")
    period = text["period"]
    values.refuse(~period.str.contains(r"[T ]\d"), period, file.name, "has no hour; ask EIA for hourly data")
    ends = utc_times(period.str.replace(_HOUR, r"\1T\2:00\3", regex=True), file.name)
    rows = pd.DataFrame({"area": eia.area_codes(text["respondent"], file.name), "end": ends, "measure": measures})
    rows = rows.assign(mw=eia.megawatts(text["value"], file.name)).drop_duplicates()
    clashes = rows.dropna().duplicated(["area", "end", "measure"])
    values.refuse(clashes, text["value"][clashes.index], file.name, "is a second value for its hour; remove one")
    wide = rows.groupby(["area", "end", "measure"])["mw"].first().unstack().reset_index()
    wide.index = rows.index.to_series().groupby([rows["area"], rows["end"]]).min().to_numpy()
    yield from eia.batches(wide["area"], wide["end"], wide, file.name, options)


EIA_930_API = Reader("EIA-930 API", _recognises, _read, clock="UTC")
